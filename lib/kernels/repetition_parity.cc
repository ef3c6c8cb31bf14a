// The decoder of the repetition-parity code. Its lanes are words.

#include <gnuradio/turbo/kernels/repetition_parity.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "repetition_parity.cc"
#include <hwy/foreach_target.h>

#include "records-inl.h"
#include "semirings-inl.h"
#include "flush_denormals.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

constexpr float known_zero = -1e5f; // beyond any sum of soft values

//! The soft value of the sum of two bits, modulo 2.
template <class Ring>
HWY_INLINE vec box_plus(vec a, vec b)
{
    if constexpr (std::is_same_v<Ring, max_log>) {
        return hn::Neg(hn::CopySignToAbs(hn::Min(hn::Abs(a), hn::Abs(b)), a * b));
    } else {
        const vec zero = all(0.f);
        const vec apart = Ring::plus(zero, hn::Neg(hn::Abs(a - b))),
                  together = Ring::plus(zero, hn::Neg(hn::Abs(a + b)));
        return box_plus<max_log>(a, b) + (apart - together);
    }
}

//! Adds to each of a word's soft values what the others say through their parity check.
template <class Ring>
void check_parity(vec* bits, size_t count, vec* before)
{
    before[1] = bits[0];
    for (size_t i = 2; i < count; i++)
        before[i] = box_plus<Ring>(before[i - 1], bits[i - 1]);
    vec after = bits[count - 1];
    bits[count - 1] += before[count - 1];
    for (size_t i = count - 2; i > 0; i--) {
        const vec others = box_plus<Ring>(before[i], after);
        after = box_plus<Ring>(after, bits[i]);
        bits[i] += others;
    }
    bits[0] += after;
}

//! Turns the sums over the copies, totals[bit][word], into posteriors. The words are
//! those from `first_word` on, of a frame whose priors and information extrinsics are
//! given.
void check_words(const repetition_parity_code& code,
                 metric kind,
                 size_t first_word,
                 size_t count,
                 float* totals,
                 const float* prior,
                 float* info_extrinsic)
{
    const size_t degree = code.check_degree, all_words = code.words();
    scratch memory(3 * degree);
    vec *const bits = memory.take(degree), *const known = memory.take(degree),
               *const spare = memory.take(degree);
    for_records(count, [&](records at) HWY_ATTR {
        const auto information = [&](size_t bit) HWY_ATTR {
            const size_t first =
                std::min(bit * all_words + first_word + at.first, code.info_bits);
            return records{ first, std::min(at.count, code.info_bits - first) };
        };
        for (size_t bit = 0; bit < degree; bit++)
            bits[bit] = at.in_row(bit, count).load(totals);
        for (size_t bit = 0; bit + 1 < degree; bit++) {
            const records own = information(bit);
            known[bit] = prior ? limited(own.load(prior)) : all(0.f);
            bits[bit] = hn::IfThenElse(
                hn::FirstN(floats, own.count), bits[bit] + known[bit], all(known_zero));
        }
        (kind == metric::exact ? check_parity<log_sum>
                               : check_parity<max_log>)(bits, degree, spare);
        for (size_t bit = 0; bit < degree; bit++)
            at.in_row(bit, count).store(bits[bit], totals);
        for (size_t bit = 0; bit + 1 < degree; bit++)
            information(bit).store(clamp(bits[bit] - known[bit], soft_limit),
                                   info_extrinsic);
    });
}

void decode_words(const repetition_parity_code& code,
                  metric kind,
                  const float* llr,
                  const float* prior,
                  float* code_extrinsic,
                  float* info_extrinsic,
                  size_t frames)
{
    const flush_denormals flush;
    const size_t vectors = code.check_degree * code.words() / lanes + 1;
    scratch memory(vectors);
    float* const totals = reinterpret_cast<float*>(memory.take(vectors));
    for (size_t frame = 0; frame < frames; frame++) {
        const size_t info_at = frame * code.info_bits;
        size_t first_word = 0;
        for (const auto& counts : code.word_counts) {
            const size_t copies = counts.first, count = counts.second,
                         size = code.check_degree * count;
            for_records(size, [&](records at) HWY_ATTR {
                vec sum = all(0.f);
                for (size_t copy = 0; copy < copies; copy++)
                    sum += limited(at.in_row(copy, size).load(llr));
                at.store(sum, totals);
            });
            check_words(code,
                        kind,
                        first_word,
                        count,
                        totals,
                        prior ? prior + info_at : nullptr,
                        info_extrinsic + info_at);
            for (size_t copy = 0; copy < copies;
                 copy++, llr += size, code_extrinsic += size)
                for_records(size, [&](records at) HWY_ATTR {
                    at.store(clamp(at.load(totals) - limited(at.load(llr)), soft_limit),
                             code_extrinsic);
                });
            first_word += count;
        }
    }
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(decode_words);

size_t repetition_parity_code::words() const
{
    size_t total = 0;
    for (const auto& [degree, count] : word_counts)
        total += count;
    return total;
}

size_t repetition_parity_code::code_bits() const
{
    size_t total = 0;
    for (const auto& [degree, count] : word_counts)
        total += check_degree * degree * count;
    return total;
}

void decode(const repetition_parity_code& code,
            metric kind,
            const float* llr,
            const float* prior,
            float* code_extrinsic,
            float* info_extrinsic,
            size_t frames)
{
    HWY_DYNAMIC_DISPATCH(decode_words)
    (code, kind, llr, prior, code_extrinsic, info_extrinsic, frames);
}

} // namespace gr::turbo::kernels
#endif
