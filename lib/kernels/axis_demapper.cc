// The soft demapper for a mapping that separates into I and Q: two sums over 16 levels
// take the place of one over 256 points.

#include "axes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "axis_demapper.cc"
#include <hwy/foreach_target.h>

#include "matched-inl.h"
#include "posterior-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! Writes the extrinsics of an axis's bits at their places in `llr`. `known` holds the
//! label's priors or is null, and `spare` has room for twice the levels.
template <size_t Bits>
HWY_INLINE void demap_axis(const axis& own,
                           metric kind,
                           const matched_symbols& seen,
                           const vec* known,
                           vec* spare,
                           vec* llr)
{
    const size_t bits = Bits ? Bits : own.places.size(), levels = size_t{ 1 } << bits;
    const size_t* const places = own.places.data();
    const float* const values = own.levels.data();
    const bool imaginary = own.imaginary;
    table<fixed_labels(Bits)> local[2];
    vec* const weights = local[0].or_else(spare);
    TURBO_UNROLL(32)
    for (size_t i = 0; i < levels; i++)
        weights[i] = seen.along(imaginary, values[i]);
    vec prior[16], found[16];
    const bool has_priors = known && bits > 1; // a bit's own prior drops out
    TURBO_UNROLL(6)
    for (size_t bit = 0; bit < bits; bit++)
        prior[bit] = has_priors ? known[places[bit]] : all(0.f);
    if (has_priors) {
        vec* const priors = local[1].or_else(spare + levels);
        weigh_labels<max_log>(prior, bits, priors);
        const vec largest = sum_of<max_log>(weights, levels); // would swallow the priors
        TURBO_UNROLL(32)
        for (size_t i = 0; i < levels; i++)
            weights[i] = (weights[i] - largest) + priors[i];
    }
    marginalise_logs(weights, bits, kind, found);
    TURBO_UNROLL(6)
    for (size_t bit = 0; bit < bits; bit++)
        llr[places[bit]] = clamp(found[bit] - prior[bit], soft_limit);
}

void demap_by_axes(const std::vector<axis>& axes,
                   metric kind,
                   const noisy_symbols& given,
                   const float* prior,
                   float* extrinsic)
{
    size_t label_bits = 0, most_levels = 0;
    for (const axis& one : axes) {
        label_bits += one.places.size();
        most_levels = std::max(most_levels, one.levels.size());
    }
    scratch memory(2 * most_levels);
    vec* const spare = memory.take(2 * most_levels);
    with_fixed<1, 2, 3, 4, 5>(common_bits(axes), [&](auto bits) HWY_ATTR {
        const noisy_symbols received = given; // which no store to a vector can change
        const bool has_priors = prior && bits != 1;
        for_records(received.count, [&](records at) HWY_ATTR {
            const matched_symbols seen = match_records(at, received);
            vec known[16], llr[16];
            if (has_priors)
                load_priors(at, prior, label_bits, known);
            for (const axis& one : axes)
                demap_axis<decltype(bits)::value>(
                    one, kind, seen, has_priors ? known : nullptr, spare, llr);
            at.store(llr, label_bits, extrinsic);
        });
    });
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(demap_by_axes);

void demap_axes(const std::vector<axis>& axes,
                metric kind,
                const noisy_symbols& received,
                const float* prior,
                float* extrinsic)
{
    HWY_DYNAMIC_DISPATCH(demap_by_axes)(axes, kind, received, prior, extrinsic);
}

} // namespace gr::turbo::kernels
#endif
