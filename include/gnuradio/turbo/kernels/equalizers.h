#pragma once

#include <gnuradio/turbo/kernels/types.h>
#include <vector>

namespace gr::turbo::kernels {

//! Frames of symbols from one constellation, with ln P(point) for each symbol and point.
struct symbol_frames {
    std::vector<sample> points;
    const float* priors;
    const float* noise_var; //!< one a frame
    size_t symbols;
    size_t frames;
};

//! The BCJR algorithm on an ISI channel. A frame has symbols + taps - 1 samples, and is
//! preceded and followed by point 0. Writes ln p(samples | point) for each symbol and
//! point.
void equalize(const symbol_frames& frames,
              metric kind,
              const std::vector<sample>& taps,
              const sample* samples,
              float* likelihoods);

//! What a sweep of the soft canceller leaves, with one value a symbol in each array.
struct sweep_result {
    sample* cancelled;  //!< the matched filter's output without the neighbours
    float* disturbance; //!< its variance
    sample* mean;       //!< of the posterior
    float* variance;
};

//! One sweep of the RNN equalizer, from the estimates `mean` and `variance`. coupling[d -
//! 1] weighs the symbol d places earlier. A serial sweep uses each new estimate at once.
void rnn_sweep(const symbol_frames& frames,
               const std::vector<sample>& coupling,
               bool serial,
               const sample* matched,
               const sample* mean,
               const float* variance,
               const sweep_result& result);

//! Renews the result's mean and variance from its other two arrays, for new priors.
void posterior_symbols(const symbol_frames& frames, const sweep_result& result);

} // namespace gr::turbo::kernels
