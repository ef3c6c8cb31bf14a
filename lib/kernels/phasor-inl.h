// Points on the unit circle.

#if defined(TURBO_PHASOR_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_PHASOR_INL_H
#undef TURBO_PHASOR_INL_H
#else
#define TURBO_PHASOR_INL_H
#endif

#include "complex-inl.h"
#include "semirings-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! exp(2 pi j cycles), for cycles from -1/2 to 1/2, to a float's precision.
HWY_INLINE cvec phasor(vec cycles)
{
    // Both parts are sines of at most a quarter cycle, for which Taylor's series is
    // short.
    const auto sine = [](vec x) HWY_ATTR {
        return x * polynomial(x * x,
                              { -15.0946426f,
                                42.0586939f,
                                -76.7058598f,
                                81.6052493f,
                                -41.3417022f,
                                6.28318531f });
    };
    const vec size = hn::Abs(cycles);
    return { sine(all(0.25f) - size),
             sine(hn::CopySignToAbs(hn::Min(size, all(0.5f) - size), cycles)) };
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
