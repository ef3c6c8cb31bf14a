#pragma once

#include <gnuradio/turbo/kernels/galois_field.h>

namespace gr::turbo::kernels {

//! A Reed-Solomon code on octets. A word is its data and then the parity, the highest
//! power first, and is shortened to any length up to 255.
class reed_solomon_code
{
public:
    //! The generator's roots are x^(root_step * j) for 2 * errors values of j from
    //! first_root. Throws std::invalid_argument if there is no such code.
    reed_solomon_code(uint32_t polynomial,
                      uint32_t first_root,
                      uint32_t root_step,
                      size_t errors);

    size_t parity_octets() const { return d_parity_octets; }

    //! Writes the parity into the word's last octets.
    void encode(uint8_t* word, size_t length) const;

    //! Returns how many octets were wrong. If no code word is near enough, it leaves the
    //! word as it is and returns -1.
    int32_t correct(uint8_t* word, size_t length) const;

private:
    void find_remainder(const uint8_t* word, size_t length, uint8_t* remainder) const;

    galois_field d_field;
    uint32_t d_first_root;
    size_t d_parity_octets;
    std::vector<uint8_t> d_multiples; //!< of the generator without its leading 1
};

} // namespace gr::turbo::kernels
