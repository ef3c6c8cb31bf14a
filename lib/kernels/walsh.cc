// The fast Walsh transform, and the canceller built on it. The lanes are blocks.

#include <gnuradio/turbo/kernels/walsh.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "walsh.cc"
#include <hwy/foreach_target.h>

#include "complex-inl.h"
#include "flush_denormals.h"
#include <cmath>
#include <limits>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The transform, without its scale, of `size` vectors that form items of `width`.
HWY_INLINE void butterflies(vec* values, size_t size, size_t width)
{
    TURBO_UNROLL(3)
    for (size_t half = width; half < size; half *= 2) {
        TURBO_UNROLL(8)
        for (size_t pair = 0; pair < size / 2; pair++) {
            const size_t low = pair + (pair & ~(half - 1));
            const vec a = values[low], b = values[low + half];
            values[low] = a + b;
            values[low + half] = a - b;
        }
    }
}

void transform_blocks(
    const float* in, float* out, size_t length, size_t blocks, size_t width)
{
    const size_t size = length * width;
    const vec scale = all(1 / std::sqrt(static_cast<float>(length)));
    scratch memory(size);
    vec* const values = memory.take(size);
    for_records(blocks, [&](records at) HWY_ATTR {
        at.load(in, size, values);
        butterflies(values, size, width);
        for (size_t i = 0; i < size; i++)
            values[i] *= scale;
        at.store(values, size, out);
    });
}

void cancel_blocks(const sample* matched,
                   const float* power,
                   const sample* mean,
                   float load,
                   float weight,
                   size_t any_length,
                   size_t blocks,
                   sample* estimates,
                   float* noise_var)
{
    const flush_denormals flush;
    scratch memory(7 * any_length);
    vec* const spare = memory.take(7 * any_length);
    with_fixed<8>(any_length, [&](auto known) HWY_ATTR {
        const size_t length = known ? known : any_length;
        const vec scale = all(1 / std::sqrt(static_cast<float>(length))),
                  share = all(1.f / length);
        for_records(blocks, [&](records at) HWY_ATTR {
            table<7 * decltype(known)::value> local;
            vec *const symbols = local.or_else(spare), *const chips =
                                                           symbols + 2 * length;
            vec *const received = chips + 2 * length, *const powers =
                                                          received + 2 * length;
            at.load(parts(mean), 2 * length, symbols);
            at.load(parts(matched), 2 * length, received);
            at.load(power, length, powers);
            TURBO_UNROLL(16)
            for (size_t i = 0; i < 2 * length; i++)
                chips[i] = symbols[i] * scale;
            butterflies(chips, 2 * length, 2);

            // Sums over the chips of the equalized gain, its square, and the equalized
            // noise.
            vec gain = all(0.f), gain_squared = gain, noise = gain;
            TURBO_UNROLL(8)
            for (size_t chip = 0; chip < length; chip++) {
                const vec equalizer = all(1.f) / (powers[chip] + all(1 / load)),
                          equalized = powers[chip] * equalizer;
                for (size_t i = 2 * chip; i < 2 * chip + 2; i++)
                    chips[i] =
                        hn::NegMulAdd(powers[chip], chips[i], received[i]) * equalizer;
                gain += equalized;
                gain_squared = hn::MulAdd(equalized, equalized, gain_squared);
                noise = hn::MulAdd(equalized, equalizer, noise);
            }
            butterflies(chips, 2 * length, 2);

            gain *= share;
            const mask heard = hn::Gt(gain, all(1e-18f));
            const vec unbias = hn::IfThenElseZero(heard, all(1.f) / gain);
            const vec interference =
                hn::Max(gain_squared * share - gain * gain, all(0.f));
            const vec variance =
                hn::MulAdd(all(weight), interference, noise * share) * unbias * unbias;
            TURBO_UNROLL(16)
            for (size_t i = 0; i < 2 * length; i++)
                symbols[i] = hn::MulAdd(chips[i], scale * unbias, symbols[i]);
            TURBO_UNROLL(16)
            for (size_t i = 0; i < length; i++)
                powers[i] = hn::IfThenElse(
                    heard, variance, all(std::numeric_limits<float>::infinity()));
            at.store(symbols, 2 * length, parts(estimates));
            at.store(powers, length, noise_var);
        });
    });
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(transform_blocks);
HWY_EXPORT(cancel_blocks);

void walsh(const float* in, float* out, size_t length, size_t blocks)
{
    HWY_DYNAMIC_DISPATCH(transform_blocks)(in, out, length, blocks, 1);
}

void walsh(const sample* in, sample* out, size_t length, size_t blocks)
{
    HWY_DYNAMIC_DISPATCH(transform_blocks)
    (reinterpret_cast<const float*>(in),
     reinterpret_cast<float*>(out),
     length,
     blocks,
     2);
}

void spic(const sample* matched,
          const float* power,
          const sample* mean,
          float load,
          float weight,
          size_t length,
          size_t blocks,
          sample* estimates,
          float* noise_var)
{
    HWY_DYNAMIC_DISPATCH(cancel_blocks)
    (matched, power, mean, load, weight, length, blocks, estimates, noise_var);
}

} // namespace gr::turbo::kernels
#endif
