// The turbo decoder in floats: two BCJR decoders in turn.

#include <gnuradio/turbo/kernels/turbo.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "turbo_decoder.cc"
#include <hwy/foreach_target.h>

#include "exchange-inl.h"
#include "records-inl.h"
#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

void copy_limited(const float* in, size_t count, float* out)
{
    for_records(count, [&](records at) HWY_ATTR {
        at.store(in ? limited(at.load(in)) : all(0.f), out);
    });
}

//! Both decoders, for frames that lie end to end. Only a single frame can stop early.
class float_pair
{
public:
    float_pair(const turbo_code& code, metric kind, const turbo_frames& frames)
        : d_code(code), d_kind(kind), d_frames(frames),
          d_size(frames.count * code.info_bits), d_word(code.constituent.code_bits()),
          d_memory(3, code.code_bits + 4 * frames.count * d_word),
          d_sent(d_memory.take(code.code_bits)),
          d_llr(d_memory.take(2 * frames.count * d_word)),
          d_on_code(d_memory.take(2 * frames.count * d_word)), d_exchange(d_size)
    {
    }

    void run(const turbo_schedule& schedule)
    {
        for (size_t frame = 0; frame < d_frames.count; frame++)
            load(frame);
        copy_limited(d_frames.prior, d_size, d_exchange.prior);
        std::fill_n(d_exchange.second, d_size, 0.f);
        if (d_frames.state)
            std::copy_n(d_frames.state, d_size, d_exchange.second);
        std::fill_n(d_frames.iterations, d_frames.count, schedule.iterations);
        d_exchange.run(*this, schedule, d_frames.code_extrinsic);
        for (size_t frame = 0; d_frames.code_extrinsic && frame < d_frames.count; frame++)
            store(frame);
        if (d_frames.info_extrinsic)
            std::copy_n(d_exchange.prior, d_size, d_frames.info_extrinsic);
        if (d_frames.bits)
            write_signs(d_exchange.prior, d_size, d_frames.bits);
        if (d_frames.state)
            std::copy_n(d_exchange.second, d_size, d_frames.state);
    }

    static float sum(float a, float b) { return a + b; }
    static float difference(float a, float b) { return a - b; }
    static float limited(float llr)
    {
        return std::max(-soft_limit, std::min(llr, soft_limit));
    }
    static float scaled(float llr, float factor) { return llr * factor; }
    static float unless_done(float next, float) { return next; }

    void decode(size_t which, const float* prior, bool with_code, float* extrinsic) const
    {
        kernels::decode(d_code.constituent,
                        d_kind,
                        d_llr + word_at(which, 0),
                        prior,
                        with_code ? d_on_code + word_at(which, 0) : nullptr,
                        extrinsic,
                        d_frames.count,
                        headroom);
    }

    void interleave(const float* from, float* to) const
    {
        for_permuted([=](size_t second, size_t first) { to[second] = from[first]; });
    }

    void deinterleave(const float* from, float* to) const
    {
        for_permuted([=](size_t second, size_t first) { to[first] = from[second]; });
    }

    template <class Before, class After>
    bool judge(const Before& before, const After& after, size_t iteration) const
    {
        for (size_t i = 0; i < d_size; i++)
            if (!(before(i) * after(i) > 0 && std::abs(after(i)) > firm))
                return false;
        d_frames.iterations[0] = iteration;
        return true;
    }

private:
    size_t word_at(size_t which, size_t frame) const
    {
        return (which * d_frames.count + frame) * d_word;
    }

    template <class Job>
    HWY_INLINE void for_permuted(const Job& job) const
    {
        const int32_t* const order = d_code.order.data();
        for (size_t first = 0, bits = d_code.info_bits; first < d_size; first += bits)
            for (size_t i = 0; i < bits; i++)
                job(first + i, first + order[i]);
    }

    //! Each value of the constituents' words and then each systematic one, with its place
    //! among the frame's code bits.
    template <class Job>
    HWY_INLINE void for_code_bits(size_t frame, float* words, const Job& job) const
    {
        for (size_t which = 0; which < 2; which++) {
            const int32_t* const places = d_code.places_of(which);
            float* const word = words + word_at(which, frame);
            for (size_t i = 0; i < d_word; i++)
                job(word[i], d_sent[places[i]]);
        }
        const size_t outputs = d_code.constituent.polynomials.size();
        float* const systematic = d_exchange.systematic + frame * d_code.info_bits;
        for (size_t i = 0; i < d_code.info_bits; i++)
            job(systematic[i], d_sent[d_code.places[i * outputs]]);
    }

    void load(size_t frame) const
    {
        copy_limited(d_frames.llr + frame * d_code.code_bits, d_code.code_bits, d_sent);
        for_code_bits(frame, d_llr, [](float& own, float sent) { own = sent; });
    }

    void store(size_t frame) const
    {
        for_code_bits(frame, d_on_code, [](float own, float& sent) { sent = own; });
        copy_limited(
            d_sent, d_code.code_bits, d_frames.code_extrinsic + frame * d_code.code_bits);
    }

    const turbo_code& d_code;
    const metric d_kind;
    const turbo_frames d_frames;
    const size_t d_size, d_word;
    padded_arrays<float> d_memory;
    float *const d_sent, *const d_llr, *const d_on_code;
    exchange<float_pair, float> d_exchange;
};

void decode_floats(const turbo_code& code,
                   const turbo_schedule& schedule,
                   metric kind,
                   const turbo_frames& frames)
{
    // Short frames go together, to fill the constituent's lanes, unless each may stop by
    // itself.
    const size_t together = schedule.early_stop || code.info_bits > 2048 ? 1 : lanes;
    for (size_t first = 0; first < frames.count; first += together)
        float_pair(code, kind, frames.part(code, first, together)).run(schedule);
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(decode_floats);

void decode(const turbo_code& code,
            const turbo_schedule& schedule,
            metric kind,
            const turbo_frames& frames)
{
    HWY_DYNAMIC_DISPATCH(decode_floats)(code, schedule, kind, frames);
}

} // namespace gr::turbo::kernels
#endif
