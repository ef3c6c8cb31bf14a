#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <string>

namespace gr::turbo {

//! The items as bits. Packed bytes are refused.
inline const uint8_t* checked_bits(const void* items, size_t count)
{
    const auto* bits = static_cast<const uint8_t*>(items);
    uint8_t largest = 0;
    for (size_t at = 0; at < count; at++)
        largest = std::max(largest, bits[at]);
    if (largest > 1)
        throw std::invalid_argument("bits must be 0 or 1, one per item, not " +
                                    std::to_string(largest));
    return bits;
}

} // namespace gr::turbo
