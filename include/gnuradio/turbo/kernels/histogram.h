#pragma once

#include <gnuradio/turbo/kernels/types.h>

namespace gr::turbo::kernels {

constexpr float bins_per_neper = 12;
constexpr size_t middle_bin = 840; //!< of zero; the outermost hold all beyond about 1e30
constexpr size_t histogram_bins = 2 * middle_bin + 1;

//! Adds soft values to counts[their bit][bin]. The bins are even in ln(1 + |value| /
//! unit), on either side of zero. NaN counts as 0.
void add_to_histogram(
    const float* values, const uint8_t* bits, size_t count, float unit, int64_t* counts);

} // namespace gr::turbo::kernels
