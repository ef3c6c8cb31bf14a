#pragma once

#include <gnuradio/turbo/kernels/types.h>

namespace gr::turbo::kernels {

//! Sends `size` bits as they are, but their running sum in place of the last bit of every
//! period. The sum starts at 0.
struct doped_accumulator {
    size_t size;
    size_t period;
};

enum class accumulator_side { sent, information };

//! Exact decoding of one frame. `llr` is on the sent bits, `prior` on the information
//! bits, and `extrinsic` on those of the `wanted` side.
void decode(const doped_accumulator& code,
            accumulator_side wanted,
            const float* llr,
            const float* prior,
            float* extrinsic);

} // namespace gr::turbo::kernels
