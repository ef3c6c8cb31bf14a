#pragma once

#include <gnuradio/turbo/kernels/mapping.h>
#include <vector>

namespace gr::turbo::kernels {

//! The real or the imaginary part of a mapping, if some of a label's bits decide it
//! alone.
struct axis {
    bool imaginary;
    std::vector<size_t> places; //!< of those bits in the label, from its first
    std::vector<float> levels;  //!< by the number that those bits spell
};

//! The axes that carry bits, as of QAM and ASK; none if any bit moves both parts. A sum
//! over the labels then splits into one over each axis's levels.
std::vector<axis> axes_of(const label_table& mapping);

//! The number of bits that every axis has, or 0 if they differ.
size_t common_bits(const std::vector<axis>& axes);

//! demap() for a mapping with these axes.
void demap_axes(const std::vector<axis>& axes,
                metric kind,
                const noisy_symbols& received,
                const float* prior,
                float* extrinsic);

} // namespace gr::turbo::kernels
