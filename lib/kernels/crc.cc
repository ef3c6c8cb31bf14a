// Cyclic redundancy checks, 64 bits at a time: each of eight bytes has a table of what it
// leaves in the register (Kounavis and Berry's slicing).

#include <gnuradio/turbo/kernels/crc.h>

#include "packed_byte.h"
#include <stdexcept>

namespace gr::turbo::kernels {
namespace {

uint32_t mirrored(uint32_t value, unsigned width)
{
    uint32_t result = 0;
    for (unsigned bit = 0; bit < width; bit++)
        result = result << 1 | (value >> bit & 1);
    return result;
}

} // namespace

crc::crc(const parameters& given) : d_given(given)
{
    if (given.width < 1 || given.width > 32)
        throw std::invalid_argument("width must be from 1 to 32");
    d_taps = mirrored(given.polynomial, given.width);
    d_initial = mirrored(given.initial, given.width);
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t remainder = byte;
        for (unsigned bit = 0; bit < 8; bit++)
            remainder = shifted(remainder);
        d_tables[0][byte] = remainder;
    }
    for (size_t zeros = 1; zeros < 8; zeros++)
        for (size_t byte = 0; byte < 256; byte++) {
            const uint32_t before = d_tables[zeros - 1][byte];
            d_tables[zeros][byte] = before >> 8 ^ d_tables[0][before & 0xff];
        }
}

uint32_t crc::shifted(uint32_t remainder) const
{
    return remainder >> 1 ^ (remainder & 1) * d_taps;
}

void crc::check_bits(const uint8_t* bits, size_t count, uint8_t* check) const
{
    const bit_order order = d_given.reverses_bytes ? first_highest : first_lowest;
    uint32_t remainder = d_initial;
    size_t at = 0;
    for (; at + 64 <= count; at += 64) {
        const uint64_t before = remainder;
        remainder = 0;
#pragma GCC unroll 8
        for (size_t byte = 0; byte < 8; byte++) {
            const uint32_t entering = packed_byte(bits + at + 8 * byte, order);
            remainder ^= d_tables[7 - byte][entering ^ (before >> 8 * byte & 0xff)];
        }
    }
    for (; at + 8 <= count; at += 8)
        remainder = remainder >> 8 ^
                    d_tables[0][packed_byte(bits + at, order) ^ (remainder & 0xff)];
    for (; at < count; at++)
        remainder = shifted(remainder ^ (bits[at] & 1));

    remainder ^= d_given.inverted;
    const unsigned reversal = d_given.reverses_bytes ? 7 : 0;
    for (unsigned bit = 0; bit < d_given.width; bit++)
        check[bit] = remainder >> (bit ^ reversal) & 1;
}

} // namespace gr::turbo::kernels
