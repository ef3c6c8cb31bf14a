// Permutation. Its time goes to the memory, so plain code does as well as vector gathers.

#include <gnuradio/turbo/kernels/gather.h>

#include <cstring>
#include <stdexcept>
#include <string>

namespace gr::turbo::kernels {
namespace {

template <size_t Size>
void gather_items(const char* __restrict in,
                  size_t in_count,
                  const int32_t* __restrict index,
                  size_t out_count,
                  const void* fill,
                  char* __restrict out)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < out_count; i++) {
        const size_t from = static_cast<uint32_t>(index[i]);
        std::memcpy(out + i * Size, from < in_count ? in + from * Size : fill, Size);
    }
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
          index,
          out_count,
          fill,
          static_cast<char*>(out));
}

} // namespace gr::turbo::kernels
