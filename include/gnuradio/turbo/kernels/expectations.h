#pragma once

#include <gnuradio/turbo/kernels/types.h>

namespace gr::turbo::kernels {

//! A Gaussian belief about each of some symbols.
struct gaussians {
    const sample* mean;
    const float* variance;
};

//! The update of expectation propagation: each symbol's posterior is divided by its
//! linear estimate, and its prior moves by the share `damping` towards that. A prior
//! whose variance would turn negative stays.
void propagate_expectations(gaussians priors,
                            gaussians estimates,
                            gaussians posteriors,
                            bool real,
                            float damping,
                            size_t count,
                            sample* mean,
                            float* variance);

} // namespace gr::turbo::kernels
