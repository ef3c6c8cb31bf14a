#pragma once

// A trellis recursion is serial, so a frame is cut into windows that run side by side,
// one a lane. A window guesses the state metrics at its edges by a warm-up. No warm-up is
// long enough for every code and input, so each guess is then compared with what the
// neighbour found, and a window whose guess was wrong runs again from the neighbour's
// result.

#include <gnuradio/turbo/kernels/convolutional.h>
#include <functional>
#include <vector>

namespace gr::turbo::kernels {

//! State metrics at one end of a window, as logarithms whose largest is 0.
struct window_edge {
    float* entering; //!< where the recursion starts from
    float* leaving;  //!< what the recursion from the other end arrives with
    bool known;      //!< whether `entering` is given; else a warm-up writes it
};

struct window {
    size_t frame;
    size_t start;
    size_t length;
    window_edge first; //!< entered by the forward recursion
    window_edge last;  //!< entered by the backward recursion
    bool underflow;    //!< whether probabilities were too small to be trusted
};

//! How frames are cut. That depends on one frame's size alone, never on the batch.
struct window_plan {
    window_plan(
        size_t states, size_t steps, termination ending, size_t warm_up, size_t lanes);

    size_t states, steps;
    termination ending;
    size_t lanes;
    size_t count;       //!< windows a frame
    size_t length;      //!< of each but the last
    size_t last_length; //!< no longer than the others
    size_t warm_up;
};

//! Runs up to a vector's worth of windows, on probabilities or on logarithms.
using window_runner =
    std::function<void(window* const* group, size_t count, bool logarithms)>;

//! Runs the windows of all frames until their edges agree. A frame that underflows is run
//! again on logarithms. Returns the tail-biting frames that did not forget their start,
//! for which going round in a circle is not exact.
std::vector<size_t> run_windows(const window_plan& plan,
                                size_t frames,
                                bool logarithms,
                                const window_runner& run);

} // namespace gr::turbo::kernels
