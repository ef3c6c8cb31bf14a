#pragma once

#include <gnuradio/turbo/kernels/types.h>

namespace gr::turbo::kernels {

// The counter-based generator Threefry-2x32-20 of Salmon, Moraes, Dror and Shaw,
// "Parallel Random Numbers: As Easy as 1, 2, 3". The first word is a 64-bit value's lower
// half.

uint64_t threefry(uint64_t key, uint64_t counter);

//! The key of a stream, whose words 2i and 2i + 1 are threefry(key, i).
uint64_t random_key(uint64_t seed, uint32_t purpose, uint32_t part, uint64_t frame);

void random_words(uint64_t key, size_t count, uint32_t* words);

//! The words' bits, lowest first.
void random_bits(uint64_t key, size_t count, uint8_t* bits);

//! Box and Muller's transform of each two words, added to `mean`, which may be null.
void random_gaussian(
    uint64_t key, size_t count, float variance, const sample* mean, sample* out);

//! Fisher and Yates: for i = 1, 2, ..., swap i with (i + 1) * threefry(key, i) / 2^64.
void random_permutation(uint64_t key, size_t count, int32_t* table);

} // namespace gr::turbo::kernels
