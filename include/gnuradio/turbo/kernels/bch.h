#pragma once

#include <gnuradio/turbo/kernels/galois_field.h>
#include <vector>

namespace gr::turbo::kernels {

//! A shortened, narrow-sense binary BCH code. A word is the information bits and then the
//! parity, the highest power first. Only each input's lowest bit counts.
class bch_code
{
public:
    //! Throws std::invalid_argument if the field has no room for such a word.
    bch_code(uint32_t polynomial, size_t errors, size_t info_bits);

    size_t info_bits() const { return d_info_bits; }
    size_t code_bits() const { return d_info_bits + d_parity_bits; }

    void encode(const uint8_t* bits, uint8_t* word) const;

    //! Writes the information bits, and returns how many of the word's bits were wrong.
    //! If no code word is near enough, it leaves the bits as they are and returns -1.
    int32_t correct(const uint8_t* word, uint8_t* bits) const;

private:
    void find_parity(const uint8_t* bits, uint8_t* parity) const;

    galois_field d_field;
    size_t d_errors, d_info_bits, d_parity_bits, d_register_words;
    std::vector<uint64_t> d_remainders; //!< what each byte adds to the register
};

} // namespace gr::turbo::kernels
