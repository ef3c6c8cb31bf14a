#pragma once

#include <gnuradio/turbo/kernels/turbo.h>

namespace gr::turbo::kernels {

//! Item i of the result is item indexes[i] of an array, or zero for that array's size.
struct rearrangement {
    index_table indexes;
    //! For each vector of the result, the one from which it takes all its lanes, as under
    //! LTE's interleaver; or -1. It is empty for a single window.
    index_table vectors;
    std::vector<int8_t> bytes; //!< of that vector, for each of the result; -1 gives zero
};

//! Where the decoders in integers keep a frame that is cut into windows of equal length:
//! step by step, with the windows side by side. Blank steps go in front of the first
//! window, and the tail behind the last.
struct turbo_layout {
    turbo_layout(const turbo_code& code, size_t windows, size_t bytes);

    //! One of a frame's arrays. With its blank steps it is cut into a row for each
    //! window. The rows are transposed, and the rest of the array follows them.
    struct stream {
        size_t items, per_step;
        rearrangement in, out; //!< from that order to the decoder's, and back
    };

    size_t windows, length, blank_steps;
    size_t steps; //!< of a window and the tail
    stream words; //!< the code bits become both encoders' words, output by output
    stream info;  //!< in the first decoder's order
    rearrangement interleaved;   //!< the second decoder's order, from the first's
    rearrangement deinterleaved; //!< the reverse
};

} // namespace gr::turbo::kernels
