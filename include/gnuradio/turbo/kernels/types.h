#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::turbo::kernels {

// Kernels are free functions on plain arrays, and know nothing of GNU Radio. Frames lie
// end to end, and no frame's result depends on the others. A soft value is ln P(1)/P(0);
// on input it is limited to +-soft_limit, and NaN counts as 0.

using std::size_t;
using sample = std::complex<float>;

constexpr float soft_limit = 20;

//! Smaller noise variances count as this one, which keeps every metric finite.
constexpr float least_noise_var = 1e-20f;

enum class metric { exact, max_log };

} // namespace gr::turbo::kernels
