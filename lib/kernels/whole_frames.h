#pragma once

#include <gnuradio/turbo/kernels/convolutional.h>

namespace gr::turbo::kernels {

//! The arguments of decode().
struct decoding {
    const convolutional_code& code;
    metric kind;
    const float *llr, *prior;
    float *code_extrinsic, *info_extrinsic;
    float limit;

    //! The same from a later frame on.
    decoding from(size_t frame) const
    {
        const size_t on_code = frame * code.code_bits(), on_info = frame * code.info_bits;
        return { code,
                 kind,
                 llr + on_code,
                 prior ? prior + on_info : nullptr,
                 code_extrinsic ? code_extrinsic + on_code : nullptr,
                 info_extrinsic + on_info,
                 limit };
    }
};

//! decode() without windows. It keeps a float for each step and state of one frame.
void decode_whole_frames(const decoding& job, size_t frames);

} // namespace gr::turbo::kernels
