#pragma once

// What the decoders of BCH and Reed-Solomon codes share.

#include <gnuradio/turbo/kernels/galois_field.h>

namespace gr::turbo::kernels {

using polynomial = std::vector<uint32_t>; // over the field, the lowest power first

//! Adds `factor` times `term`, moved up by `shift` powers.
void add_multiple(const galois_field& field,
                  polynomial& sum,
                  const polynomial& term,
                  uint32_t factor,
                  size_t shift);

//! The shortest shift register that makes the syndromes, which start at entry 1. For a
//! binary code, every second step of the algorithm changes nothing and is left out.
polynomial
locator_of(const galois_field& field, const polynomial& syndromes, bool binary);

//! The powers of x, below `length`, whose coefficients the locator marks as wrong.
std::vector<size_t>
wrong_powers(const galois_field& field, const polynomial& locator, size_t length);

} // namespace gr::turbo::kernels
