// A turbo code's two decoders in integers.

#if defined(TURBO_FIXED_PAIR_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_FIXED_PAIR_INL_H
#undef TURBO_FIXED_PAIR_INL_H
#else
#define TURBO_FIXED_PAIR_INL_H
#endif

#include "exchange-inl.h"
#include "fixed_streams-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The lanes are the windows of one frame, or else frames. A `Bcjr` has its `format`,
//! restart() for new frames, and decodes a chunk for one of the two decoders.
template <class Bcjr, bool InWindows>
class fixed_pair : public Bcjr::format
{
    using format = typename Bcjr::format;
    using number = typename format::number;
    using V = typename format::V;
    using streams = fixed_streams<format, InWindows>;
    using format::lanes, format::tag;
    static constexpr size_t windows = InWindows ? lanes : 1;

public:
    explicit fixed_pair(const turbo_code& code)
        : d_code(code), d_layout(code.layout(windows, sizeof(number))),
          d_size(d_layout.steps), d_word(d_size * code.constituent.polynomials.size()),
          d_memory(3, d_size + 4 * d_word), d_is_info(d_memory.take(d_size)),
          d_llr(d_memory.take(2 * d_word)), d_posterior(d_memory.take(2 * d_word)),
          d_streams(d_layout), d_exchange(d_size),
          d_bcjr(code.constituent, d_layout.length, d_layout.blank_steps, InWindows)
    {
        for (size_t step = 0; step < d_size; step++) {
            const auto none = hn::FirstN(
                tag, step >= d_layout.length ? lanes : step < d_layout.blank_steps);
            d_is_info[step] = hn::VecFromMask(tag, hn::Not(none));
        }
    }

    void run(const turbo_schedule& schedule, const turbo_frames& frames)
    {
        for (size_t first = 0; first < frames.count; first += lanes / windows) {
            d_frames = frames.part(d_code, first, lanes / windows);
            run_group(schedule);
        }
    }

    static HWY_INLINE V limited(V llr)
    {
        return format::within(llr, format::prior_limit);
    }

    HWY_INLINE V unless_done(V next, V last) const
    {
        return InWindows ? next : hn::IfThenElse(hn::MaskFromVec(d_done), last, next);
    }

    void decode(size_t which, const V* prior, bool with_code, V* extrinsic)
    {
        V* const posterior = with_code ? d_posterior + which * d_word : nullptr;
        d_bcjr(which,
               { d_llr + which * d_word, prior, extrinsic, posterior, d_size, d_size });
    }

    void interleave(const V* from, V* to) const
    {
        rearrange<format, typename streams::unit>(from, d_layout.interleaved, to);
    }

    void deinterleave(const V* from, V* to) const
    {
        rearrange<format, typename streams::unit>(from, d_layout.deinterleaved, to);
    }

    template <class Before, class After>
    bool judge(const Before& before, const After& after, size_t iteration)
    {
        const V zero = hn::Zero(tag), least = d_streams.in_steps(firm);
        V doubts = zero;
        for (size_t i = 0; i < d_size; i++) {
            const V earlier = before(i), later = after(i);
            const auto sure =
                hn::Or(hn::And(hn::Gt(earlier, zero), hn::Gt(later, least)),
                       hn::And(hn::Lt(earlier, zero), hn::Lt(later, hn::Neg(least))));
            doubts = hn::Or(doubts, hn::IfThenZeroElse(sure, d_is_info[i]));
            if (InWindows && !hn::AllTrue(tag, hn::Eq(doubts, zero)))
                return false;
        }
        number doubted[lanes], done[lanes];
        hn::StoreU(doubts, tag, doubted);
        hn::StoreU(d_done, tag, done);
        bool all_done = true;
        for (size_t frame = 0; frame < d_frames.count; frame++) {
            if (!done[frame] && !doubted[frame]) {
                done[frame] = -1;
                d_frames.iterations[frame] = iteration;
            }
            all_done &= done[frame] != 0;
        }
        d_done = hn::LoadU(tag, done);
        return all_done;
    }

private:
    static constexpr float most_state = headroom + soft_limit;

    void run_group(const turbo_schedule& schedule)
    {
        const turbo_frames& frames = d_frames;
        d_done = hn::Zero(tag);
        d_bcjr.restart();
        std::fill_n(frames.iterations, frames.count, schedule.iterations);
        d_streams.begin(frames.llr, frames.count);
        d_streams.read(
            frames.llr, d_layout.words, soft_limit, format::input_limit, d_llr);
        for (size_t i = 0; i < d_size; i++)
            d_exchange.systematic[i] = hn::And(d_llr[i], d_is_info[i]);
        read_info(frames.prior, soft_limit, format::prior_limit, d_exchange.prior);
        read_info(frames.state, most_state, format::state_limit, d_exchange.second);
        d_exchange.run(*this, schedule, frames.code_extrinsic);
        d_streams.write(
            d_exchange.prior, d_layout.info, soft_limit, frames.info_extrinsic);
        d_streams.write(d_exchange.prior, d_layout.info, soft_limit, frames.bits);
        d_streams.write(d_exchange.second, d_layout.info, most_state, frames.state);
        if (frames.code_extrinsic)
            write_code(frames.code_extrinsic);
    }

    void read_info(const float* values, float limit, number most_steps, V* to) const
    {
        if (values)
            d_streams.read(values, d_layout.info, limit, most_steps, to);
        else
            std::memset(static_cast<void*>(to), 0, d_size * sizeof(V));
    }

    void write_code(float* values) const
    {
        V* const own = d_posterior;
        for (size_t i = 0; i < 2 * d_word; i++)
            own[i] = hn::SaturatedSub(own[i], d_llr[i]);
        for (size_t i = 0; i < d_size; i++)
            own[i] = hn::IfVecThenElse(d_is_info[i], d_exchange.systematic[i], own[i]);
        d_streams.write(own, d_layout.words, soft_limit, values);
    }

    const turbo_code& d_code;
    const turbo_layout& d_layout;
    const size_t d_size, d_word; //!< in vectors
    padded_arrays<V> d_memory;
    V* const d_is_info; //!< all ones, except in tails and blank steps
    V *const d_llr, *const d_posterior;
    streams d_streams;
    exchange<fixed_pair, V> d_exchange;
    Bcjr d_bcjr;
    turbo_frames d_frames;
    V d_done; //!< all ones in the lane of a frame that has stopped
};

//! The first frames go side by side, and the others are cut into windows. A window must
//! have at least 16 bytes of steps, and no fewer than the blank steps.
template <class Bcjr>
void decode_fixed(const turbo_code& code,
                  const turbo_schedule& schedule,
                  const turbo_frames& frames,
                  size_t side_by_side)
{
    if (side_by_side)
        fixed_pair<Bcjr, false>(code).run(schedule, frames.part(code, 0, side_by_side));
    if constexpr (Bcjr::format::lanes > 1)
        if (side_by_side < frames.count)
            fixed_pair<Bcjr, true>(code).run(
                schedule, frames.part(code, side_by_side, frames.count));
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
