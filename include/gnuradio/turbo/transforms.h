#pragma once

#include <gnuradio/turbo/frame_block.h>

namespace gr::turbo {

//! out[i] = in[index[i]] in each frame, or `fill` where the index is not one of the
//! input's: an interleaver or a deinterleaver. An item is as large as `fill`.
frame_block::sptr make_reordering(const std::string& name,
                                  int in_length,
                                  std::vector<int32_t> index,
                                  std::string fill);

//! The Walsh-Hadamard transform, which both spreads and despreads, of each `length`
//! items.
frame_block::sptr
make_walsh_transform(const std::string& name, int length, int frame_length);

} // namespace gr::turbo
