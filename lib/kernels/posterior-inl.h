// From the likelihoods of labels to the extrinsics of their bits: the core of every
// demapper.

#if defined(TURBO_POSTERIOR_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_POSTERIOR_INL_H
#undef TURBO_POSTERIOR_INL_H
#else
#define TURBO_POSTERIOR_INL_H
#endif

#include "records-inl.h"
#include "semirings-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The limited priors of each record's bits; zeros if there are none.
HWY_INLINE void load_priors(records at, const float* prior, size_t bits, vec* llr)
{
    if (prior)
        at.load(prior, bits, llr);
    TURBO_UNROLL(16)
    for (size_t bit = 0; bit < bits; bit++)
        llr[bit] = prior ? limited(llr[bit]) : all(0.f);
}

//! From logarithms, with the largest at 1.
HWY_INLINE void to_probabilities(vec* weights, size_t count)
{
    const vec largest = sum_of<max_log>(weights, count);
    TURBO_UNROLL(4)
    for (size_t i = 0; i < count; i++)
        weights[i] = quick_exp(weights[i] - largest);
}

//! The soft values of the bits, from the logarithms of the labels' weights, which are
//! overwritten.
HWY_INLINE void marginalise_logs(vec* weights, size_t bits, metric kind, vec* llr)
{
    if (kind == metric::max_log || bits == 1)
        return marginalise<max_log>(weights, bits, llr);
    to_probabilities(weights, size_t{ 1 } << bits);
    marginalise<probability>(weights, bits, llr);
}

//! Writes the extrinsics of one vector of records, with `weights` as working memory for
//! 2^bits values. The largest likelihood(label) must be 0, lest it swallow the priors.
template <class Likelihood>
HWY_INLINE void demap_labels(records at,
                             size_t bits,
                             metric kind,
                             const Likelihood& likelihood,
                             const float* prior,
                             vec* weights,
                             float* extrinsic)
{
    vec known[16], llr[16];
    load_priors(at, prior, bits, known);
    weigh_labels<max_log>(known, bits, weights);
    TURBO_UNROLL(16)
    for (size_t label = 0; label < size_t{ 1 } << bits; label++)
        weights[label] += likelihood(label);
    marginalise_logs(weights, bits, kind, llr);
    TURBO_UNROLL(16)
    for (size_t bit = 0; bit < bits; bit++)
        llr[bit] = clamp(llr[bit] - known[bit], soft_limit);
    at.store(llr, bits, extrinsic);
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
