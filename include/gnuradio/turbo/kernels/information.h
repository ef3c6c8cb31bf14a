#pragma once

#include <gnuradio/turbo/kernels/types.h>

namespace gr::turbo::kernels {

//! The mutual information between soft values of any scale and their bits, in bit per
//! bit, from a histogram for each value of the bit. NaN counts as 0.
double histogram_information(const float* values, const uint8_t* bits, size_t count);

} // namespace gr::turbo::kernels
