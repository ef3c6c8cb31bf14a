#pragma once

#include <gnuradio/turbo/frame_block.h>
#include <gnuradio/turbo/kernels/convolutional.h>

namespace gr::turbo {

//! Information bits in, code bits out, one a byte.
frame_block::sptr make_convolutional_encoder(const kernels::convolutional_code& code);

//! In: the code bits' soft values, and optionally the information bits' priors.
//! Out: decisions, and optionally the extrinsics of code bits and of information bits.
frame_block::sptr make_bcjr_decoder(const kernels::convolutional_code& code,
                                    kernels::metric kind);

} // namespace gr::turbo
