// The soft demapper.

#include <gnuradio/turbo/kernels/mapping.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "demapper.cc"
#include <hwy/foreach_target.h>

#include "axes.h"
#include "matched-inl.h"
#include "posterior-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

void match_all(const noisy_symbols& received, sample* matched, float* power)
{
    for_records(received.count, [&](records at) HWY_ATTR {
        const matched_symbols symbols = match_records(at, received);
        store(at, symbols.matched, matched);
        at.store(symbols.power, power);
    });
}

//! Demaps the `received` symbols, or if that is null, rows of `likelihoods`.
void demap_all(const label_table& mapping,
               metric kind,
               const noisy_symbols* received,
               const float* likelihoods,
               size_t symbols,
               const float* prior,
               float* extrinsic)
{
    const size_t points = mapping.point_count, labels = size_t{ 1 } << mapping.bits;
    const int32_t* const point_of_label = mapping.point_of_label;
    scratch memory(points + labels);
    vec *const of_point = memory.take(points), *const spare = memory.take(labels);
    std::vector<float> terms; // of the log-likelihood 2 Re(conj(matched) x) - power |x|^2
    terms.reserve(3 * points);
    for (const sample* x = mapping.points; x < mapping.points + points; x++)
        terms.insert(terms.end(), { 2 * x->real(), 2 * x->imag(), -std::norm(*x) });

    const auto weigh_points = [&](records at) HWY_ATTR HWY_NOINLINE {
        if (received) {
            const auto [matched, power] = match_records(at, *received);
            const float* term = terms.data();
            TURBO_UNROLL(4)
            for (size_t point = 0; point < points; point++, term += 3)
                of_point[point] = dot_add(
                    matched, { all(term[0]), all(term[1]) }, power * all(term[2]));
        } else {
            at.load(likelihoods, points, of_point);
            for (size_t point = 0; point < points; point++) {
                const vec given = of_point[point];
                of_point[point] =
                    hn::IfThenElseZero(hn::Eq(given, given), clamp(given, -impossible));
            }
        }
        return sum_of<max_log>(of_point, points);
    };
    with_fixed<1, 2, 3, 4, 5, 6>(mapping.bits, [&](auto bits) HWY_ATTR {
        for_records(symbols, [&](records at) HWY_ATTR {
            const vec largest = weigh_points(at);
            const auto likelihood = [&](size_t label) HWY_ATTR {
                return of_point[point_of_label[label]] - largest;
            };
            table<fixed_labels(decltype(bits)::value)> weights;
            demap_labels(at,
                         bits ? bits : mapping.bits,
                         kind,
                         likelihood,
                         prior,
                         weights.or_else(spare),
                         extrinsic);
        });
    });
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(match_all);
HWY_EXPORT(demap_all);

void match(const noisy_symbols& received, sample* matched, float* power)
{
    HWY_DYNAMIC_DISPATCH(match_all)(received, matched, power);
}

void demap(const label_table& table,
           metric kind,
           const noisy_symbols& received,
           const float* prior,
           float* extrinsic)
{
    if (const std::vector<axis> axes = axes_of(table); !axes.empty())
        return demap_axes(axes, kind, received, prior, extrinsic);
    HWY_DYNAMIC_DISPATCH(demap_all)
    (table, kind, &received, nullptr, received.count, prior, extrinsic);
}

void demap_points(const label_table& table,
                  metric kind,
                  const float* likelihoods,
                  size_t symbols,
                  const float* prior,
                  float* extrinsic)
{
    HWY_DYNAMIC_DISPATCH(demap_all)
    (table, kind, nullptr, likelihoods, symbols, prior, extrinsic);
}

} // namespace gr::turbo::kernels
#endif
