// Permutation. Its time goes to the memory, so plain code does as well as vector gathers.

#include <gnuradio/turbo/kernels/gather.h>

#include <cstring>
#include <stdexcept>
#include <string>

namespace gr::turbo::kernels {
namespace {

constexpr size_t block = 16;
constexpr size_t cached_bytes = 1 << 19; // larger inputs are prefetched
constexpr size_t ahead = 8 * block;

template <size_t Size>
void gather_items(const char* __restrict in,
                  size_t in_count,
                  const uint32_t* __restrict index,
                  size_t out_count,
                  const void* fill,
                  char* __restrict out)
{
    const auto move = [=](size_t i) {
        const size_t from = index[i];
        const bool inside = __builtin_expect(from < in_count, true);
        std::memcpy(out + i * Size, inside ? in + from * Size : fill, Size);
    };
    const auto fetch = [=](size_t i) { // an index of -1 makes an address, but no access
        __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(in) +
                                                         size_t{ index[i] } * Size));
    };
    const size_t fetched = in_count * Size > cached_bytes ? out_count : 0;
    size_t at = 0;
    for (; at + block <= out_count; at += block) {
        if (at + block + ahead <= fetched) {
#pragma GCC unroll 16
            for (size_t i = 0; i < block; i++)
                fetch(at + i + ahead), move(at + i);
        } else {
#pragma GCC unroll 16
            for (size_t i = 0; i < block; i++)
                move(at + i);
        }
    }
    for (; at < out_count; at++)
        move(at);
}

} // namespace

void gather(const void* in,
            size_t in_count,
            const int32_t* index,
            size_t out_count,
            size_t item_size,
            const void* fill,
            void* out)
{
    const auto items = item_size == 1    ? gather_items<1>
                       : item_size == 2  ? gather_items<2>
                       : item_size == 4  ? gather_items<4>
                       : item_size == 8  ? gather_items<8>
                       : item_size == 16 ? gather_items<16>
                                         : nullptr;
    if (!items)
        throw std::invalid_argument("items must have 1, 2, 4, 8 or 16 bytes, not " +
                                    std::to_string(item_size));
    items(static_cast<const char*>(in),
          in_count,
          reinterpret_cast<const uint32_t*>(index),
          out_count,
          fill,
          static_cast<char*>(out));
}

} // namespace gr::turbo::kernels
