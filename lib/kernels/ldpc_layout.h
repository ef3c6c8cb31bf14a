#pragma once

#include "slot_map.h"
#include <gnuradio/turbo/kernels/ldpc.h>

namespace gr::turbo::kernels {

//! Where the layered decoder keeps its beliefs.
//!
//! The lanes run along a circulant, whose shift is then an unaligned load. A vector that
//! passes the end of a column finds the column's head repeated there. A layer writes the
//! column to another place, in the order of its checks, so that stores are aligned. The
//! last layer to use a column writes it to its home, where it is between iterations.
//!
//! Only one circulant of a layer can move a column. Any other edge is copied out before
//! the layer's turn, and its change is added back afterwards.
struct ldpc_layout {
    ldpc_layout(const ldpc_graph& graph, size_t lanes);

    //! The slots that a vector of an edge's beliefs is read from and written to.
    struct move {
        uint32_t from, to;
    };

    //! What must be done before a layer can be read.
    struct reading {
        std::vector<uint32_t> heads; //!< of the columns that are read past their end
        std::vector<slot_map> copied;
    };

    //! The copied edges come last. At a width of 1, it is a run of checks of one degree.
    struct layer {
        size_t degree, vectors;
        reading in_turn, at_home;
        std::vector<slot_map> added; //!< where the changes of the copies go
        bool separate; //!< no two checks share a variable, so copies just go back
    };

    //! A copy's column is followed by one with its values before the update.
    size_t slot_of_copy(size_t copy) const { return absent + (1 + 2 * copy) * stride; }

    size_t width;
    size_t stride; //!< from column to column
    size_t absent; //!< the slot that stands for -1, behind the homes
    size_t slots;
    size_t highest_degree = 0;
    std::vector<layer> layers;
    std::vector<move> moves;       //!< [layer][vector][edge], as are the messages
    std::vector<uint32_t> at_home; //!< the same edges' slots between iterations

    // A frame's own arrays are like the homes, but at a width of 1 without other lanes.
    size_t frame_slots, frame_messages; //!< whole multiples of 64
    slot_map sent, info, known;
    bool repeats; //!< whether a variable is sent more than once
};

} // namespace gr::turbo::kernels
