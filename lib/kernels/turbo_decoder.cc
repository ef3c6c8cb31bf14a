// The turbo decoder: two BCJR decoders in turn.

#include <gnuradio/turbo/kernels/turbo.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "turbo_decoder.cc"
#include <hwy/foreach_target.h>

#include "fixed_point-inl.h"
#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

// A constituent's output holds the systematic value too, and must still be whole without
// it.
constexpr float headroom = 2 * soft_limit;

HWY_INLINE float clamp(float llr, float limit)
{
    return std::max(-limit, std::min(llr, limit));
}
HWY_INLINE float scaled(float llr, float factor) { return llr * factor; }

//! The exchange between the two decoders. An Item is a soft value, or a vector of them
//! from as many frames. All inputs are limited already.
template <class Item>
class exchange
{
public:
    exchange(const turbo_code& code, size_t frames)
        : d_code(code), d_frames(frames), d_size(code.info_bits),
          d_width(code.constituent.polynomials.size()),
          d_word(code.constituent.code_bits()),
          d_memory(frames * (4 * d_word + 6 * d_size + code.code_bits()) * sizeof(Item) /
                       sizeof(vec) +
                   16),
          llr(take(code.code_bits())), prior(take(d_size)),
          d_llr{ take(d_word), take(d_word) }, d_on_code{ take(d_word), take(d_word) },
          d_systematic(take(d_size)), d_told(take(d_size)), d_first(take(d_size)),
          d_second(take(d_size)), d_heard(take(d_size))
    {
    }

    //! Replaces `llr` and `prior` by their extrinsics. `decode` runs a constituent.
    template <class Decoder>
    void run(Decoder& decode)
    {
        const float scale = d_code.extrinsic_scale;
        const size_t total = d_frames * d_size;
        for_code_bits([&](size_t own, size_t half, size_t place)
                          HWY_ATTR { d_llr[half][place] = llr[own]; });
        for_info_bits([&](size_t bit, size_t own)
                          HWY_ATTR { d_systematic[bit] = llr[own]; });
        for (size_t i = 0; i < total; i++)
            d_second[i] = scaled(prior[i], 0);
        for (size_t remaining = d_code.iterations; remaining--;) {
            const bool last = !remaining || d_code.early_stop;
            for (size_t i = 0; i < total; i++)
                d_told[i] = scaled(d_second[i], scale) + prior[i];
            decode(d_llr[0], d_told, last ? d_on_code[0] : nullptr, d_first, headroom);
            for (size_t i = 0; i < total; i++) {
                d_first[i] = scaled(d_first[i] - d_systematic[i], scale);
                d_heard[i] = d_first[i] + prior[i];
            }
            for_permuted([&](size_t second, size_t first)
                             HWY_ATTR { d_told[second] = d_heard[first]; });
            decode(d_llr[1], d_told, last ? d_on_code[1] : nullptr, d_heard, headroom);
            for_permuted([&](size_t second, size_t first)
                             HWY_ATTR { d_told[first] = d_heard[second]; });
            const bool done = d_code.early_stop && agree();
            for (size_t i = 0; i < total; i++)
                d_second[i] = d_told[i] - d_systematic[i];
            if (done)
                break;
        }
        for_code_bits([&](size_t own, size_t half, size_t place) HWY_ATTR {
            llr[own] = clamp(d_on_code[half][place], soft_limit);
        });
        for_info_bits([&](size_t bit, size_t own) HWY_ATTR {
            const Item both = d_first[bit] + d_second[bit];
            llr[own] = clamp(both + prior[bit], soft_limit);
            prior[bit] = clamp(both + d_systematic[bit], soft_limit);
        });
    }

private:
    Item* take(size_t count)
    {
        return reinterpret_cast<Item*>(d_memory.take(
            (d_frames * count * sizeof(Item) + sizeof(vec) - 1) / sizeof(vec)));
    }

    //! Whether the decisions before and after the second decoder are the same, and firm.
    bool agree() const
    {
        bool same = std::is_same_v<Item, float>;
        if constexpr (std::is_same_v<Item, float>)
            for (size_t i = 0; same && i < d_size; i++) {
                const float shared = d_first[i] + prior[i], after = shared + d_told[i];
                same = (shared + d_systematic[i] + d_second[i]) * after > 0 &&
                       std::abs(after) > soft_limit / 4;
            }
        return same;
    }

    template <class Job>
    HWY_INLINE void for_permuted(const Job& job) const
    {
        const int32_t* const order = d_code.order;
        for (size_t first = 0; first < d_frames * d_size; first += d_size)
            for (size_t i = 0; i < d_size; i++)
                job(first + i, first + order[i]);
    }

    //! Each information bit, with its place among the code bits.
    template <class Job>
    HWY_INLINE void for_info_bits(const Job& job) const
    {
        for (size_t frame = 0; frame < d_frames; frame++)
            for (size_t i = 0, own = frame * d_code.code_bits(); i < d_size;
                 i++, own += 2 * d_width - 1)
                job(frame * d_size + i, own);
    }

    //! Each bit of the two constituents' code words, with its place in the whole.
    template <class Job>
    HWY_INLINE void for_code_bits(const Job& job) const
    {
        const size_t step = 2 * d_width - 1, body = d_size * d_width,
                     tail = d_word - body;
        for (size_t frame = 0; frame < d_frames; frame++) {
            const size_t own = frame * d_code.code_bits(), place = frame * d_word;
            for (size_t i = 0; i < d_size; i++) {
                job(own + i * step, 0, place + i * d_width);
                job(own + d_code.order[i] * step, 1, place + i * d_width);
            }
            for (size_t half = 0; half < 2; half++) {
                for (size_t bit = 1; bit < d_width; bit++)
                    for (size_t i = 0; i < d_size; i++)
                        job(own + i * step + half * (d_width - 1) + bit,
                            half,
                            place + i * d_width + bit);
                for (size_t i = 0; i < tail; i++)
                    job(own + d_size * step + half * tail + i, half, place + body + i);
            }
        }
    }

    const turbo_code& d_code;
    const size_t d_frames, d_size, d_width, d_word;
    scratch d_memory;

public:
    Item *const llr, *const prior;

private:
    Item *const d_llr[2], *const d_on_code[2];
    Item *const d_systematic, *const d_told, *const d_first, *const d_second,
                                                                 *const d_heard;
};

void copy_limited(const float* in, size_t count, float* out)
{
    for_records(count, [&](records at) HWY_ATTR {
        at.store(in ? limited(at.load(in)) : all(0.f), out);
    });
}

void decode_floats(const turbo_code& code,
                   metric kind,
                   const float* llr,
                   const float* prior,
                   float* code_extrinsic,
                   float* info_extrinsic,
                   size_t frames)
{
    // Short frames go together, to fill the constituent's lanes, unless each may stop by
    // itself.
    const size_t together = code.early_stop || code.info_bits > 2048 ? 1 : lanes;
    for (size_t first = 0; first < frames; first += together) {
        const size_t count = std::min(together, frames - first);
        const size_t code_at = first * code.code_bits(), info_at = first * code.info_bits;
        exchange<float> both(code, count);
        copy_limited(llr + code_at, count * code.code_bits(), both.llr);
        copy_limited(
            prior ? prior + info_at : nullptr, count * code.info_bits, both.prior);
        const auto constituent = [&](const float* in,
                                     const float* told,
                                     float* on_code,
                                     float* on_info,
                                     float limit) HWY_ATTR {
            kernels::decode(
                code.constituent, kind, in, told, on_code, on_info, count, limit);
        };
        both.run(constituent);
        std::copy_n(both.llr, count * code.code_bits(), code_extrinsic + code_at);
        std::copy_n(both.prior, count * code.info_bits, info_extrinsic + info_at);
    }
}

void decode_shorts(const turbo_code& code,
                   const float* llr,
                   const float* prior,
                   float* code_extrinsic,
                   float* info_extrinsic,
                   size_t frames)
{
    exchange<short_vec> both(code, 1);
    fixed_point_decoder constituent(code.constituent);
    for (size_t first = 0; first < frames; first += short_lanes) {
        const size_t count = std::min(short_lanes, frames - first);
        const size_t code_at = first * code.code_bits(), info_at = first * code.info_bits;
        quantise(llr + code_at, count, code.code_bits(), both.llr);
        if (prior)
            quantise(prior + info_at, count, code.info_bits, both.prior);
        for (size_t i = 0; !prior && i < code.info_bits; i++)
            both.prior[i] = hn::Zero(shorts);
        both.run(constituent);
        restore(both.llr, count, code.code_bits(), code_extrinsic + code_at);
        restore(both.prior, count, code.info_bits, info_extrinsic + info_at);
    }
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(decode_floats);
HWY_EXPORT(decode_shorts);

void decode(const turbo_code& code,
            metric kind,
            const float* llr,
            const float* prior,
            float* code_extrinsic,
            float* info_extrinsic,
            size_t frames)
{
    HWY_DYNAMIC_DISPATCH(decode_floats)
    (code, kind, llr, prior, code_extrinsic, info_extrinsic, frames);
}

void decode_in_16_bits(const turbo_code& code,
                       const float* llr,
                       const float* prior,
                       float* code_extrinsic,
                       float* info_extrinsic,
                       size_t frames)
{
    HWY_DYNAMIC_DISPATCH(decode_shorts)
    (code, llr, prior, code_extrinsic, info_extrinsic, frames);
}

} // namespace gr::turbo::kernels
#endif
