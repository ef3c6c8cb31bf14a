#pragma once

#include <gnuradio/turbo/kernels/types.h>
#include <vector>

namespace gr::turbo::kernels {

//! A carrier whose phase is one of `phases` on a ring, at first any of them.
struct phase_ring {
    size_t phases; //!< a multiple of 16, up to 256
    //! Between two symbols it takes `moves` steps, each one up with probability `chance`,
    //! and as likely one down.
    size_t moves;
    float chance;
    std::vector<sample> points;
    //! Under differential coding, the phases by which each point turns the carrier for
    //! good; otherwise empty.
    std::vector<size_t> turns;
};

//! The BCJR algorithm on that ring. A point x at phase p has the log-likelihood
//! 2 Re(matched conj(x) exp(-jp)) - snr |x|^2. `priors` and the extrinsic `likelihoods`
//! are logarithms, a row of points for each symbol.
void detect_on_ring(const phase_ring& ring,
                    const sample* matched,
                    const float* snr,
                    const float* priors,
                    size_t symbols,
                    float* likelihoods);

//! The BCJR algorithm for the running sum, from 0 and modulo `order`, of a frame's steps.
//! All four arrays are logarithms, a row of `order` values for each symbol.
void decode_running_sum(size_t order,
                        const float* of_steps,
                        const float* of_sums,
                        size_t symbols,
                        float* on_steps,
                        float* on_sums);

} // namespace gr::turbo::kernels
