// The seeded generator.

#include <gnuradio/turbo/kernels/random.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "random.cc"
#include <hwy/foreach_target.h>

#include "phasor-inl.h"
#include <cstring>
#include <numeric>
#include <vector>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! Threefry-2x32-20 on a counter in each lane.
HWY_INLINE void encrypt(uint64_t key, word_vec& first, word_vec& second)
{
    constexpr int rotations[8] = { 13, 15, 26, 6, 17, 29, 16, 24 };
    const uint32_t low = key & 0xffffffff, high = key >> 32,
                   keys[3] = { low, high, low ^ high ^ 0x1bd11bda };
    first += hn::Set(words, low);
    second += hn::Set(words, high);
    TURBO_UNROLL(20)
    for (uint32_t round = 0; round < 20; round++) {
        const int by = rotations[round % 8];
        first += second;
        second = hn::Xor(
            hn::Or(hn::ShiftLeftSame(second, by), hn::ShiftRightSame(second, 32 - by)),
            first);
        if (const uint32_t injection = round / 4 + 1; round % 4 == 3) {
            first += hn::Set(words, keys[injection % 3]);
            second += hn::Set(words, keys[(injection + 1) % 3] + injection);
        }
    }
}

uint64_t encrypt_one(uint64_t key, uint64_t counter)
{
    word_vec first = hn::Set(words, counter & 0xffffffff),
             second = hn::Set(words, counter >> 32);
    encrypt(key, first, second);
    return uint64_t{ hn::GetLane(second) } << 32 | hn::GetLane(first);
}

void fill_words(uint64_t key, size_t count, uint32_t* out)
{
    for (size_t at = 0; at < count; at += 2 * lanes) {
        word_vec first = hn::Iota(words, static_cast<uint32_t>(at / 2)),
                 second = hn::Zero(words);
        encrypt(key, first, second);
        uint32_t partial[2 * lanes];
        const bool whole = at + 2 * lanes <= count;
        hn::StoreInterleaved2(first, second, words, whole ? out + at : partial);
        if (!whole)
            std::memcpy(out + at, partial, 4 * (count - at));
    }
}

void fill_gaussian(
    uint64_t key, size_t count, float variance, const sample* mean, sample* out)
{
    for_records(count, [&](records at) HWY_ATTR {
        word_vec first = hn::Iota(words, static_cast<uint32_t>(at.first)),
                 second = hn::Zero(words);
        encrypt(key, first, second);
        const vec whole =
            hn::ConvertTo(floats, hn::BitCast(integers, hn::ShiftRight<1>(first)));
        const vec energy = hn::Abs(hn::Log(floats, (whole + all(0.5f)) * all(0x1p-31f)));
        const cvec direction =
            phasor(hn::ConvertTo(floats, hn::BitCast(integers, second)) * all(0x1p-32f));
        store(at,
              multiply_add(direction,
                           hn::Sqrt(energy * all(variance)),
                           mean ? load(at, mean) : all(sample{})),
              out);
    });
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(encrypt_one);
HWY_EXPORT(fill_words);
HWY_EXPORT(fill_gaussian);

uint64_t threefry(uint64_t key, uint64_t counter)
{
    return HWY_DYNAMIC_DISPATCH(encrypt_one)(key, counter);
}

uint64_t random_key(uint64_t seed, uint32_t purpose, uint32_t part, uint64_t frame)
{
    return threefry(threefry(seed, uint64_t{ part } << 32 | purpose), frame);
}

void random_words(uint64_t key, size_t count, uint32_t* words)
{
    HWY_DYNAMIC_DISPATCH(fill_words)(key, count, words);
}

void random_bits(uint64_t key, size_t count, uint8_t* bits)
{
    std::vector<uint32_t> words(count / 32 + 1);
    random_words(key, words.size(), words.data());
    for (size_t at = 0; at < count; at += 32) {
        uint8_t unpacked[32];
        const uint32_t word = words[at / 32];
        for (unsigned bit = 0; bit < 32; bit++)
            unpacked[bit] = word >> bit & 1;
        std::memcpy(bits + at, unpacked, std::min<size_t>(32, count - at));
    }
}

void random_gaussian(
    uint64_t key, size_t count, float variance, const sample* mean, sample* out)
{
    HWY_DYNAMIC_DISPATCH(fill_gaussian)(key, count, variance, mean, out);
}

void random_permutation(uint64_t key, size_t count, int32_t* table)
{
    std::vector<uint32_t> words(2 * count);
    random_words(key, words.size(), words.data());
    std::iota(table, table + count, 0);
    for (uint64_t i = 1; i < count; i++) {
        const uint64_t low = words[2 * i] * (i + 1), high = words[2 * i + 1] * (i + 1);
        std::swap(table[i], table[(high + (low >> 32)) >> 32]);
    }
}

} // namespace gr::turbo::kernels
#endif
