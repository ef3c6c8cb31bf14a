#pragma once

#include <gnuradio/turbo/kernels/types.h>

namespace gr::turbo::kernels {

struct reliability {
    float weakest; //!< the least size of a soft value
    float mean;
};

//! Soft values as every kernel reads them: within the limit, and 0 for NaN.
void limit(const float* llr, size_t count, float* out);

//! Hard decisions: 1 for a positive soft value.
reliability decide(const float* posterior, size_t count, uint8_t* bits);

size_t count_differences(const uint8_t* first, const uint8_t* second, size_t count);

//! The same, where the first has eight bits to a byte, lowest first.
size_t count_packed_differences(const uint8_t* packed, const uint8_t* bits, size_t count);

} // namespace gr::turbo::kernels
