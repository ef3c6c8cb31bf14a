#pragma once

#include <gnuradio/turbo/kernels/types.h>

namespace gr::turbo::kernels {

//! The orthonormal Walsh-Hadamard transform of each block; `length` is a power of two.
void walsh(const float* in, float* out, size_t length, size_t blocks);
void walsh(const sample* in, sample* out, size_t length, size_t blocks);

//! Soft parallel interference cancellation, on the results of match() and the soft
//! symbols `mean`. `load` sets the MMSE weights and `weight` counts the interference that
//! is left. Writes an unbiased estimate of each symbol, and its noise variance.
void spic(const sample* matched,
          const float* power,
          const sample* mean,
          float load,
          float weight,
          size_t length,
          size_t blocks,
          sample* estimates,
          float* noise_var);

} // namespace gr::turbo::kernels
