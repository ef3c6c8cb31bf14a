#pragma once

#include <cstdint>
#include <cstring>

namespace gr::turbo::kernels {

//! Multipliers that move the lowest bits of a word's eight bytes into its highest byte.
enum bit_order : uint64_t {
    first_lowest = 0x0102040810204080,
    first_highest = 0x8040201008040201
};

//! Eight bits, which lie one in each byte, as one number.
inline uint32_t packed_byte(const uint8_t* bits, bit_order order)
{
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    uint64_t eight;
    std::memcpy(&eight, bits, sizeof eight);
    return (eight & 0x0101010101010101) * order >> 56;
}

//! The reverse, with the lowest bit in the first byte.
inline uint64_t unpacked_byte(uint8_t byte)
{
    return __builtin_bswap64(byte * uint64_t{ first_highest } >> 7 & 0x0101010101010101);
}

} // namespace gr::turbo::kernels
