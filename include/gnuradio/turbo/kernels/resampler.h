#pragma once

#include <gnuradio/turbo/kernels/types.h>

namespace gr::turbo::kernels {

//! Row p of `taps` is a real filter for an instant p / phases of a sample after sample n.
//! Its `width` taps, a multiple of 8, start at sample n + 1 - width / 2.
struct filter_bank {
    const float* taps;
    size_t phases;
    size_t width;
};

//! Turns sample n by -frequency * n cycles and filters at the instants start + i * step.
//! Beyond the ends of the input there is silence.
void resample(const sample* in,
              size_t in_count,
              double frequency,
              const filter_bank& filters,
              double start,
              double step,
              size_t count,
              sample* out);

} // namespace gr::turbo::kernels
