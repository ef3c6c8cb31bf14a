#pragma once

#include <gnuradio/turbo/kernels/convolutional.h>

namespace gr::turbo::kernels {

//! A recursive rate-1/2 code with an open end, of which each step sends one bit: the
//! systematic one, but the parity bit in the last step of every period.
struct inner_code {
    const convolutional_code& mother;
    size_t parity_period;
};

enum class inner_side { sent, information };

//! The exact BCJR algorithm. `llr` is on the sent bits, `prior` on the information bits,
//! and `extrinsic` on those of the `wanted` side.
void decode(const inner_code& code,
            inner_side wanted,
            const float* llr,
            const float* prior,
            float* extrinsic,
            size_t frames);

} // namespace gr::turbo::kernels
