// The demapper for one table of a hybrid mapping. Its symbols are collected a chunk at a
// time, which stays in the cache, so a long frame passes through the memory only once.

#include <gnuradio/turbo/kernels/gather.h>
#include <gnuradio/turbo/kernels/mapping.h>

#include <algorithm>

namespace gr::turbo::kernels {
namespace {

constexpr size_t chunk = 1024;

//! Calls `job` for each bit of a chunk, with its place in the frame and that in the
//! chunk.
template <class Job>
void for_bits(const int32_t* starts, size_t count, size_t bits, const Job& job)
{
    if (size_t(starts[count - 1] - starts[0]) >
        1.1 * count * bits) { // the tables alternate
        for (size_t bit = 0; bit < bits; bit++)
#pragma GCC unroll 4
            for (size_t symbol = 0; symbol < count; symbol++)
                job(starts[symbol] + bit, symbol * bits + bit);
        return;
    }
    for (size_t first = 0, end; first < count; first = end) { // runs, as in doping
        for (end = first + 1; end < count && starts[end] == starts[end - 1] + int(bits);)
            end++;
        for (size_t bit = 0, start = starts[first]; bit < (end - first) * bits; bit++)
            job(start + bit, first * bits + bit);
    }
}

} // namespace

void demap_some(const label_table& table,
                metric kind,
                const noisy_symbols& received,
                const symbol_places& places,
                const float* prior,
                float* extrinsic)
{
    const size_t most = std::min(chunk, places.count), bits = table.bits;
    std::vector<sample> samples(most), gains(received.gains ? most : 0);
    std::vector<float> noise_var(most), known(most * bits), found(most * bits);
    for (size_t first = 0; first < places.count; first += chunk) {
        const size_t count = std::min(chunk, places.count - first);
        const int32_t* const starts = places.first_bits + first;
        const auto collected = [&](const auto* all, auto& own) {
            gather(all,
                   received.count,
                   places.symbols + first,
                   count,
                   sizeof(*all),
                   all,
                   own.data());
            return own.data();
        };
        const noisy_symbols some{ collected(received.samples, samples),
                                  received.gains ? collected(received.gains, gains)
                                                 : nullptr,
                                  received.noise_var_per_symbol
                                      ? collected(received.noise_var, noise_var)
                                      : received.noise_var,
                                  received.noise_var_per_symbol,
                                  count };
        if (prior)
            for_bits(starts, count, bits, [&](size_t in_frame, size_t own) {
                known[own] = prior[in_frame];
            });
        demap(table, kind, some, known.data(), found.data());
        for_bits(starts, count, bits, [&](size_t in_frame, size_t own) {
            extrinsic[in_frame] = found[own];
        });
    }
}

} // namespace gr::turbo::kernels
