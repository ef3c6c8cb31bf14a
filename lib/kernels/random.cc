// The seeded generator.

#include <gnuradio/turbo/kernels/random.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "random.cc"
#include <hwy/foreach_target.h>

#include "phasor-inl.h"
#include "packed_byte.h"
#include <cstring>
#include <numeric>
#include <utility>
#include <vector>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! Vectors of counters that are encrypted together. Each round waits for the one before,
//! so one vector alone would leave the processor idle.
constexpr size_t together = 4, block = together * lanes;

struct word_pairs {
    HWY_INLINE word_pairs() {}
    word_vec first[together], second[together];
};

template <uint32_t Round>
HWY_INLINE void mix_round(const uint32_t* keys, word_vec& first, word_vec& second)
{
    constexpr int rotations[8] = { 13, 15, 26, 6, 17, 29, 16, 24 };
    first += second;
    second = hn::Xor(hn::RotateRight<32 - rotations[Round % 8]>(second), first);
    if constexpr (constexpr uint32_t injection = Round / 4 + 1; Round % 4 == 3) {
        first += hn::Set(words, keys[injection % 3]);
        second += hn::Set(words, keys[(injection + 1) % 3] + injection);
    }
}

//! Threefry-2x32-20 on a counter in each lane of `Count` vectors.
template <size_t Count, uint32_t... Rounds>
HWY_INLINE void encrypt(uint64_t key,
                        word_vec* first,
                        word_vec* second,
                        std::integer_sequence<uint32_t, Rounds...>)
{
    const uint32_t low = key & 0xffffffff, high = key >> 32,
                   keys[3] = { low, high, low ^ high ^ 0x1bd11bda };
    TURBO_UNROLL(4)
    for (size_t i = 0; i < Count; i++) {
        first[i] += hn::Set(words, low);
        second[i] += hn::Set(words, high);
    }
    const auto round = [&](auto number) HWY_ATTR {
        TURBO_UNROLL(4)
        for (size_t i = 0; i < Count; i++)
            mix_round<decltype(number)::value>(keys, first[i], second[i]);
    };
    (round(fixed<Rounds>()), ...);
}

constexpr std::make_integer_sequence<uint32_t, 20> rounds;

HWY_FLATTEN uint64_t encrypt_one(uint64_t key, uint64_t counter)
{
    word_vec first = hn::Set(words, counter & 0xffffffff),
             second = hn::Set(words, counter >> 32);
    encrypt<1>(key, &first, &second, rounds);
    return uint64_t{ hn::GetLane(second) } << 32 | hn::GetLane(first);
}

//! The words of a block of counters.
HWY_INLINE word_pairs encrypted(uint64_t key, size_t counter)
{
    word_pairs pairs;
    TURBO_UNROLL(4)
    for (size_t i = 0; i < together; i++) {
        pairs.first[i] = hn::Iota(words, 0) + hn::Set(words, counter + i * lanes);
        pairs.second[i] = hn::Zero(words);
    }
    encrypt<together>(key, pairs.first, pairs.second, rounds);
    return pairs;
}

HWY_FLATTEN void fill_words(uint64_t key, size_t count, uint32_t* out)
{
    for (size_t at = 0; at < count; at += 2 * block) {
        const word_pairs pairs = encrypted(key, at / 2);
        uint32_t partial[2 * block];
        const bool whole = at + 2 * block <= count;
        uint32_t* const to = whole ? out + at : partial;
        TURBO_UNROLL(4)
        for (size_t i = 0; i < together; i++)
            hn::StoreInterleaved2(
                pairs.first[i], pairs.second[i], words, to + 2 * i * lanes);
        if (!whole)
            std::memcpy(out + at, partial, 4 * (count - at));
    }
}

//! ln(x) to a float's precision, also near 1, where the noise is small.
HWY_INLINE vec precise_log(vec x)
{
    const auto bits = hn::BitCast(integers, x);
    const auto twos = hn::ShiftRight<23>(bits - hn::BitCast(integers, all(0.70710678f)));
    const vec rest = hn::BitCast(floats, bits - hn::ShiftLeft<23>(twos));
    const vec ratio = (rest - all(1.f)) / (rest + all(1.f)); // ln(rest) = 2 artanh(ratio)
    return hn::MulAdd(hn::ConvertTo(floats, twos),
                      all(0.69314718f),
                      ratio *
                          polynomial(ratio * ratio, { 2.f / 7, 2.f / 5, 2.f / 3, 2.f }));
}

//! Box and Muller's transform of two words.
HWY_INLINE cvec gaussian(word_vec first, word_vec second, vec variance, cvec mean)
{
    const vec whole =
        hn::ConvertTo(floats, hn::BitCast(integers, hn::ShiftRight<1>(first)));
    const vec energy = hn::Abs(precise_log((whole + all(0.5f)) * all(0x1p-31f)));
    const vec cycles =
        hn::ConvertTo(floats, hn::BitCast(integers, second)) * all(0x1p-32f);
    return multiply_add(phasor(cycles), hn::Sqrt(energy * variance), mean);
}

HWY_FLATTEN void
fill_gaussian(uint64_t key, size_t count, float variance, const sample* mean, sample* out)
{
    sample partial[block];
    for (size_t first = 0; first < count; first += block) {
        const word_pairs pairs = encrypted(key, first);
        const size_t size = std::min(block, count - first);
        const sample* from = mean ? mean + first : nullptr;
        if (from && size < block) {
            std::copy_n(from, size, partial);
            from = partial;
        }
        sample* const to = size < block ? partial : out + first;
        TURBO_UNROLL(4)
        for (size_t i = 0; i < together; i++) {
            const records at{ i * lanes, lanes };
            const cvec centre = from ? load(at, from) : all(sample{});
            store(
                at, gaussian(pairs.first[i], pairs.second[i], all(variance), centre), to);
        }
        if (size < block)
            std::copy_n(partial, size, out + first);
    }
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
    for (size_t at = 0; at < count; at += 8) {
        const uint64_t eight = unpacked_byte(words[at / 32] >> at % 32);
        if (at + 8 <= count)
            std::memcpy(bits + at, &eight, 8);
        else
            std::memcpy(bits + at, &eight, count - at);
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
