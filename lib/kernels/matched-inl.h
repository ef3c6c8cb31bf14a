// Received symbols in the form that every demapper starts from.

#if defined(TURBO_MATCHED_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_MATCHED_INL_H
#undef TURBO_MATCHED_INL_H
#else
#define TURBO_MATCHED_INL_H
#endif

#include "complex-inl.h"
#include <gnuradio/turbo/kernels/mapping.h>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The log-likelihood of a point x is 2 Re(conj(matched) x) - power |x|^2.
struct matched_symbols {
    cvec matched;
    vec power;

    //! The share in it of x's real or imaginary part.
    HWY_INLINE vec along(bool imaginary, float part) const
    {
        const vec own = imaginary ? matched.im : matched.re;
        return all(part) * hn::NegMulAdd(power, all(part), own + own);
    }
};

HWY_INLINE matched_symbols match_records(records at, const noisy_symbols& received)
{
    const vec noise_var = received.noise_var_per_symbol ? at.load(received.noise_var)
                                                        : all(*received.noise_var);
    const vec least = all(least_noise_var);
    vec power = all(1.f) / hn::IfThenElse(hn::Lt(noise_var, least), least, noise_var);
    cvec matched = scaled(load(at, received.samples), power);
    if (received.gains) {
        const cvec gain = load(at, received.gains);
        matched = product(conj(gain), matched);
        power *= norm(gain);
    }
    const mask usable =
        hn::Lt(hn::Abs(matched.re) + hn::Abs(matched.im) + power, all(1e33f));
    return { { hn::IfThenElseZero(usable, matched.re),
               hn::IfThenElseZero(usable, matched.im) },
             hn::IfThenElseZero(usable, power) };
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
