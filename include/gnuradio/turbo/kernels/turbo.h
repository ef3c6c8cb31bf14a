#pragma once

#include <gnuradio/turbo/kernels/convolutional.h>

namespace gr::turbo::kernels {

//! Two recursive, terminated encoders in parallel. A step is the systematic bit, the
//! first encoder's parity bits and the second's; then come the first's tail and the
//! second's.
struct turbo_code {
    const convolutional_code& constituent;
    const int32_t* order; //!< the second encoder's input i is information bit order[i]
    size_t iterations;
    float extrinsic_scale;
    bool early_stop; //!< once both decoders agree firmly on every bit
    size_t info_bits = constituent.info_bits;

    size_t code_bits() const { return 2 * constituent.code_bits() - info_bits; }
};

//! `prior` may be null.
void decode(const turbo_code& code,
            metric kind,
            const float* llr,
            const float* prior,
            float* code_extrinsic,
            float* info_extrinsic,
            size_t frames);

//! The same by max-log on 16-bit integers, in steps of 1/16. Its lanes are frames, so it
//! pays only for a batch, and it never stops early.
void decode_in_16_bits(const turbo_code& code,
                       const float* llr,
                       const float* prior,
                       float* code_extrinsic,
                       float* info_extrinsic,
                       size_t frames);

} // namespace gr::turbo::kernels
