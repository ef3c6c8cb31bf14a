#pragma once

#include <gnuradio/turbo/kernels/types.h>
#include <array>

namespace gr::turbo::kernels {

//! A cyclic redundancy check of 1 to 32 bits, on arrays that hold one bit in each byte.
class crc
{
public:
    struct parameters {
        unsigned width;
        uint32_t polynomial; //!< without its highest term
        uint32_t initial;    //!< highest term first, as the polynomial
        uint32_t inverted;   //!< the check bits to invert, the register's first lowest
        bool reverses_bytes; //!< every eight bits enter, and leave, in reverse order
    };

    //! Throws std::invalid_argument if there is no such check.
    explicit crc(const parameters& given);

    const parameters& definition() const { return d_given; }

    //! Writes `width` check bits. If bytes are reversed, `count` is a multiple of eight.
    void check_bits(const uint8_t* bits, size_t count, uint8_t* check) const;

private:
    uint32_t shifted(uint32_t remainder) const;

    // The register is kept mirrored: its lowest bit is the next to leave.
    parameters d_given;
    uint32_t d_taps, d_initial;
    std::array<std::array<uint32_t, 256>, 8> d_tables; //!< a byte and 0 to 7 zero bytes
};

} // namespace gr::turbo::kernels
