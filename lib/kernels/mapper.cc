// From bits, hard or soft, to symbols.

#include <gnuradio/turbo/kernels/mapping.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mapper.cc"
#include <hwy/foreach_target.h>

#include "matched-inl.h"
#include "posterior-inl.h"
#include "axes.h"
#include "flush_denormals.h"
#include "packed_byte.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The labels' probabilities up to a factor, from their bits' priors and, if something
//! was `received`, their log-likelihoods.
template <class Likelihood>
HWY_INLINE void weigh_beliefs(const vec* llr,
                              size_t bits,
                              bool received,
                              const Likelihood& likelihood,
                              vec* weights)
{
    if (!received)
        return weigh_labels<probability>(llr, bits, weights);
    const size_t labels = size_t{ 1 } << bits;
    weigh_labels<max_log>(llr, bits, weights);
    TURBO_UNROLL(4)
    for (size_t label = 0; label < labels; label++)
        weights[label] += likelihood(label);
    to_probabilities(weights, labels);
}

HWY_INLINE matched_symbols match_any(records at, const noisy_symbols* received)
{
    return received ? match_records(at, *received)
                    : matched_symbols{ all(sample{}), all(0.f) };
}

void all_soft_symbols(const label_table& mapping,
                      const noisy_symbols* received,
                      const float* prior,
                      size_t symbols,
                      sample* mean,
                      float* variance)
{
    const flush_denormals flush;
    const size_t labels = size_t{ 1 } << mapping.bits;
    scratch memory(labels);
    vec* const spare = memory.take(labels);
    std::vector<sample> points(labels);
    for (size_t label = 0; label < labels; label++)
        points[label] = mapping.points[mapping.point_of_label[label]];
    with_fixed<1, 2, 4>(mapping.bits, [&](auto known) HWY_ATTR {
        const size_t bits = known ? known : mapping.bits;
        for_records(symbols, [&](records at) HWY_ATTR {
            vec llr[16], spread;
            table<fixed_labels(decltype(known)::value)> local;
            vec* const weights = local.or_else(spare);
            load_priors(at, prior, bits, llr);
            const matched_symbols seen = match_any(at, received);
            const auto likelihood = [&](size_t label) HWY_ATTR {
                const cvec point = all(points[label]);
                return dot_add(scaled(seen.matched, all(2.f)),
                               point,
                               hn::Neg(seen.power * norm(point)));
            };
            weigh_beliefs(llr, bits, received, likelihood, weights);
            moments sums;
            TURBO_UNROLL(16)
            for (size_t label = 0; label < size_t{ 1 } << bits; label++)
                sums.add(points[label], weights[label]);
            cvec centre;
            sums.finish(centre, spread);
            store(at, centre, mean);
            at.store(spread, variance);
        });
    });
}

//! The same for a mapping whose axes are independent.
void soft_axes(const std::vector<axis>& axes,
               const noisy_symbols* received,
               const float* prior,
               size_t symbols,
               sample* mean,
               float* variance)
{
    const flush_denormals flush;
    size_t label_bits = 0, most_levels = 0;
    for (const axis& one : axes) {
        label_bits += one.places.size();
        most_levels = std::max(most_levels, one.levels.size());
    }
    scratch memory(most_levels);
    vec* const spare = memory.take(most_levels);
    with_fixed<2, 3, 4>(common_bits(axes), [&](auto known) HWY_ATTR {
        for_records(symbols, [&](records at) HWY_ATTR {
            vec llr[16], centre[2] = { all(0.f), all(0.f) }, spread = all(0.f);
            load_priors(at, prior, label_bits, llr);
            const matched_symbols seen = match_any(at, received);
            for (const axis& one : axes) {
                const size_t bits = known ? known : one.places.size();
                vec own[16];
                TURBO_UNROLL(4)
                for (size_t bit = 0; bit < bits; bit++)
                    own[bit] = llr[one.places[bit]];
                table<fixed_labels(decltype(known)::value)> local;
                vec* const weights = local.or_else(spare);
                const auto likelihood = [&](size_t i) HWY_ATTR {
                    return seen.along(one.imaginary, one.levels[i]);
                };
                weigh_beliefs(own, bits, received, likelihood, weights);
                vec total = all(0.f), sum = total, energy = total;
                TURBO_UNROLL(16)
                for (size_t i = 0; i < size_t{ 1 } << bits; i++) {
                    const vec level = all(one.levels[i]), share = level * weights[i];
                    total += weights[i];
                    sum += share;
                    energy = hn::MulAdd(level, share, energy);
                }
                const vec scale = all(1.f) / total, middle = sum * scale;
                centre[one.imaginary] = middle;
                spread += hn::Max(energy * scale - middle * middle, all(0.f));
            }
            store(at, { centre[0], centre[1] }, mean);
            at.store(spread, variance);
        });
    });
}

void all_point_priors(const label_table& mapping,
                      metric kind,
                      const float* prior,
                      size_t symbols,
                      float* priors)
{
    const size_t labels = size_t{ 1 } << mapping.bits, points = mapping.point_count;
    const bool add_up = kind == metric::exact && points < labels;
    scratch memory(labels + points);
    vec *const spare = memory.take(labels), *const of_point = memory.take(points);
    with_fixed<1, 2, 3, 4>(mapping.bits, [&](auto known) HWY_ATTR {
        const size_t bits = known ? known : mapping.bits;
        for_records(symbols, [&](records at) HWY_ATTR {
            vec llr[16];
            table<fixed_labels(decltype(known)::value)> local;
            vec* const weights = local.or_else(spare);
            load_priors(at, prior, bits, llr);
            weigh_labels<max_log>(llr, bits, weights);
            for (size_t point = 0; point < points; point++)
                of_point[point] = all(impossible);
            TURBO_UNROLL(16)
            for (size_t label = 0; label < size_t{ 1 } << bits; label++) {
                vec& sum = of_point[mapping.point_of_label[label]];
                sum = add_up ? log_sum::plus(sum, weights[label])
                             : max_log::plus(sum, weights[label]);
            }
            at.store(of_point, points, priors);
        });
    });
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(all_soft_symbols);
HWY_EXPORT(soft_axes);
HWY_EXPORT(all_point_priors);

void map_labels(const uint8_t* bits,
                size_t bit_count,
                const sample* points,
                size_t bits_per_symbol,
                sample* symbols)
{
    size_t first = 0;
    if (bits_per_symbol == 1) {
#pragma GCC unroll 8
        for (; first < bit_count; first++)
            *symbols++ = points[bits[first] & 1];
    } else if (bits_per_symbol <= 8) {
        for (; first + 8 <= bit_count; first += bits_per_symbol)
            *symbols++ =
                points[packed_byte(bits + first, first_highest) >> (8 - bits_per_symbol)];
    }
    for (; first < bit_count; first += bits_per_symbol) {
        const size_t given = std::min(bits_per_symbol, bit_count - first);
        size_t label = 0;
        for (size_t bit = 0; bit < given; bit++)
            label = 2 * label + (bits[first + bit] & 1);
        *symbols++ = points[label << (bits_per_symbol - given)];
    }
}

void soft_symbols(const label_table& table,
                  const noisy_symbols* received,
                  const float* prior,
                  size_t symbols,
                  sample* mean,
                  float* variance)
{
    if (table.bits > 2) // fewer labels are as quickly summed
        if (const std::vector<axis> axes = axes_of(table); axes.size() == 2)
            return HWY_DYNAMIC_DISPATCH(soft_axes)(
                axes, received, prior, symbols, mean, variance);
    HWY_DYNAMIC_DISPATCH(all_soft_symbols)
    (table, received, prior, symbols, mean, variance);
}

void point_priors(const label_table& table,
                  metric kind,
                  const float* prior,
                  size_t symbols,
                  float* priors)
{
    HWY_DYNAMIC_DISPATCH(all_point_priors)(table, kind, prior, symbols, priors);
}

} // namespace gr::turbo::kernels
#endif
