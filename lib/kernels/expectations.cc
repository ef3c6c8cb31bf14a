// The update of expectation propagation. The lanes are symbols.

#include <gnuradio/turbo/kernels/expectations.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "expectations.cc"
#include <hwy/foreach_target.h>

#include "complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

void propagate_all(gaussians priors,
                   gaussians estimates,
                   gaussians posteriors,
                   bool real,
                   float damping,
                   size_t count,
                   sample* mean,
                   float* variance)
{
    // A real symbol meets only the half of the noise that lies along it.
    const vec along = all(real ? 0.5f : 1.f), least = all(1e-3f);
    for_records(count, [&](records at) HWY_ATTR {
        const vec spread = at.load(posteriors.variance),
                  left = all(1.f) - spread / (along * at.load(estimates.variance));
        const mask moves = hn::Gt(left, least);
        const vec widening = all(1.f) / left;
        const auto moved = [&](vec prior, vec goal) HWY_ATTR {
            return hn::IfThenElse(
                moves, hn::MulAdd(all(damping), goal - prior, prior), prior);
        };
        const cvec prior = load(at, priors.mean), estimate = load(at, estimates.mean),
                   centre = load(at, posteriors.mean);
        const cvec goal = multiply_add(
            cvec{ centre.re - estimate.re, centre.im - estimate.im }, widening, estimate);
        store(at, { moved(prior.re, goal.re), moved(prior.im, goal.im) }, mean);
        at.store(moved(at.load(priors.variance), widening * spread), variance);
    });
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(propagate_all);

void propagate_expectations(gaussians priors,
                            gaussians estimates,
                            gaussians posteriors,
                            bool real,
                            float damping,
                            size_t count,
                            sample* mean,
                            float* variance)
{
    HWY_DYNAMIC_DISPATCH(propagate_all)
    (priors, estimates, posteriors, real, damping, count, mean, variance);
}

} // namespace gr::turbo::kernels
#endif
