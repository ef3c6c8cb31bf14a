#pragma once

#include <gnuradio/turbo/kernels/types.h>

namespace gr::turbo::kernels {

//! out[i] = in[index[i]], or `fill` where the index is not one of the input's. This
//! permutes, punctures and pads. Items have 1, 2, 4, 8 or 16 bytes.
void gather(const void* in,
            size_t in_count,
            const int32_t* index,
            size_t out_count,
            size_t item_size,
            const void* fill,
            void* out);

} // namespace gr::turbo::kernels
