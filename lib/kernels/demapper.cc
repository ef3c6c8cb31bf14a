// The soft demapper.

#include <gnuradio/turbo/kernels/mapping.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "demapper.cc"
#include <hwy/foreach_target.h>

#include "axes.h"
#include "flush_denormals.h"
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

struct raised_probability : probability {
    static HWY_INLINE vec one() { return all(0x1p21f); }
};

//! As demap_labels(), exactly, with an exponential for each point and bit in place of one
//! for each label. Five priors span e^100, and a posterior matters up to e^47 beyond
//! that, so the weights take up all of a float's range.
template <size_t Bits>
HWY_INLINE void demap_shared_points(records at,
                                    const label_table& mapping,
                                    vec* of_point,
                                    vec largest,
                                    const float* prior,
                                    float* extrinsic)
{
    static_assert(Bits <= 5);
    vec known[Bits], llr[Bits], weights[fixed_labels(Bits)];
    for (size_t point = 0; point < mapping.point_count; point++)
        of_point[point] = quick_exp(of_point[point] - largest + all(68.f));
    load_priors(at, prior, Bits, known);
    weigh_labels<raised_probability>(known, Bits, weights);
    TURBO_UNROLL(32)
    for (size_t label = 0; label < size_t{ 1 } << Bits; label++)
        weights[label] *= of_point[mapping.point_of_label[label]];
    marginalise<probability>(weights, Bits, llr);
    TURBO_UNROLL(5)
    for (size_t bit = 0; bit < Bits; bit++)
        llr[bit] = clamp(llr[bit] - known[bit], soft_limit);
    at.store(llr, Bits, extrinsic);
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
    const flush_denormals flush;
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
            if constexpr (constexpr size_t width = decltype(bits)::value;
                          width >= 3 && width <= 5)
                if (kind == metric::exact && 2 * points <= labels)
                    return demap_shared_points<width>(
                        at, mapping, of_point, largest, prior, extrinsic);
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
