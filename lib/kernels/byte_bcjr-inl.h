// The max-log BCJR algorithm in 8 bits, for a recursive, terminated code.

#if defined(TURBO_BYTE_BCJR_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_BYTE_BCJR_INL_H
#undef TURBO_BYTE_BCJR_INL_H
#else
#define TURBO_BYTE_BCJR_INL_H
#endif

#include "rearrange-inl.h"
#include "wired_trellis-inl.h"
#include <utility>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! Metrics are costs without a sign. They saturate, and the best state's is kept near 0,
//! so the whole byte is range.
struct byte_costs {
    static constexpr hn::RebindToUnsigned<eight_bits::tag_type> tag{};
    static constexpr bool rounds = false;
    using value = hn::Vec<decltype(tag)>;
    using soft = eight_bits::V;

    static HWY_INLINE value plus(value a, value b) { return hn::Min(a, b); }
    static HWY_INLINE value joined(value a, value b) { return hn::SaturatedAdd(a, b); }

    //! A 0 costs max(llr, 0), and a 1 max(-llr, 0), which is that less llr.
    static HWY_INLINE value of_zero(soft llr)
    {
        return hn::BitCast(tag, hn::Max(llr, hn::Zero(eight_bits::tag)));
    }

    static HWY_INLINE value less(value cost, soft llr)
    {
        return cost - hn::BitCast(tag, llr);
    }

    //! The soft value of a bit, from the costs of a 0 and a 1.
    static HWY_INLINE soft log_ratio(value zero, value one)
    {
        const value middle = hn::Set(tag, 128);
        return hn::SaturatedSub(hn::BitCast(eight_bits::tag, zero - middle),
                                hn::BitCast(eight_bits::tag, one - middle));
    }

    struct weights {
        HWY_INLINE weights(const chunk_of<eight_bits>& part, size_t step)
        {
            const soft systematic = part.input(0, step), parity = part.input(1, step);
            of[0] = of_zero(systematic) + of_zero(parity);
            of[1] = less(of[0], parity);
            of[2] = less(of[0], systematic);
            of[3] = less(of[1], systematic);
        }
        HWY_INLINE value along(size_t label, value metric) const
        {
            return joined(metric, of[label]);
        }
        value of[4];
    };
};

//! Each lane is a frame, or the lanes are the successive windows of one frame.
//!
//! A window takes the metrics at its edges from a short run through its neighbour. That
//! run starts from the neighbour's metrics of the iteration before.
template <class Trellis>
class byte_bcjr
{
    using ring = byte_costs;
    using cost = ring::value;
    using metrics = typename Trellis::metrics;
    using weights = ring::weights;
    static constexpr size_t states = Trellis::states;

public:
    using format = eight_bits;
    using chunk = chunk_of<format>;

    //! The arguments are as for fixed_bcjr.
    byte_bcjr(const convolutional_code& code,
              size_t length,
              size_t blank_steps,
              bool windows)
        : d_length(length), d_blank_steps(blank_steps),
          d_overlap(windows ? std::min<size_t>(length, length < 128 ? 32 : 16) : 0),
          d_memory((length + code.memory) * states),
          d_alpha(reinterpret_cast<cost*>(d_memory.take((length + code.memory) * states)))
    {
        for (size_t state = 0; state < states; state++)
            d_terminated.of[state] = hn::Set(ring::tag, state ? 255 : 0);
    }

    void restart() { d_guessed[0] = d_guessed[1] = false; }

    void operator()(size_t which, const chunk& whole)
    {
        auto& [early_beta, late_alpha] = d_guesses[which];
        const size_t late = d_length - d_overlap;
        metrics alpha(d_terminated.of), beta(d_terminated.of);
        if (d_overlap) {
            if (!std::exchange(d_guessed[which], true))
                guess(whole, early_beta, late_alpha);
            forward(whole, late, d_length, late_alpha);
            pass_on(late_alpha, 1, alpha);
            forward(whole, 0, d_blank_steps, alpha);
            put(d_terminated, 0, alpha);
        }
        forward(whole, d_blank_steps, whole.count, alpha);
        metrics(d_alpha + late * states).store(late_alpha.of);

        const auto decode = whole.posterior ? &byte_bcjr::backward<code_bits>
                                            : &byte_bcjr::backward<info_bits>;
        (this->*decode)(whole, d_length, whole.count, beta);
        if (d_overlap) {
            const metrics before_tail(beta.of);
            backward<nothing>(whole, 0, d_overlap, early_beta);
            pass_on(early_beta, -1, beta);
            put(before_tail, format::lanes - 1, beta);
        }
        (this->*decode)(whole, d_overlap, d_length, beta);
        beta.store(early_beta.of);
        (this->*decode)(whole, 0, d_overlap, beta);
    }

private:
    static constexpr size_t normalised_every = 8;
    enum outputs { nothing, info_bits, code_bits };

    static HWY_INLINE metrics normalised(const metrics& held)
    {
        metrics best = held;
        TURBO_UNROLL(4)
        for (size_t half = states / 2; half; half /= 2)
            TURBO_UNROLL(8)
        for (size_t state = 0; state < half; state++)
            best.of[state] = ring::plus(best.of[state], best.of[state + half]);
        return held.less(best.of[0]);
    }

    //! Takes `alpha` from step `first` to `end`, and keeps it in front of each step.
    HWY_NOINLINE HWY_FLATTEN void
    forward(const chunk& given, size_t first, size_t end, metrics& alpha) const
    {
        const chunk part = given; // which no store to a vector can change
        cost* const kept = d_alpha;
        metrics held(alpha.of);
        for (size_t step = first; step < end;) {
            const size_t stop = std::min(step + normalised_every, end);
            TURBO_UNROLL(2)
            for (; step < stop; step++) {
                held.store(kept + step * states);
                held = Trellis::after(held, weights(part, step));
            }
            held = normalised(held);
        }
        held.store(alpha.of);
    }

    //! Takes `beta` from step `end` back to `first`.
    template <outputs Wanted>
    HWY_NOINLINE HWY_FLATTEN void
    backward(const chunk& given, size_t first, size_t end, metrics& beta) const
    {
        const chunk part = given;
        const cost* const kept = d_alpha;
        metrics held(beta.of);
        for (size_t step = end; step > first;) {
            const size_t count = std::min(normalised_every, step - first);
            TURBO_UNROLL(2)
            for (size_t left = count; left; left--) {
                const weights gamma(part, --step);
                typename Trellis::sums sums;
                if constexpr (Wanted == nothing) {
                    held = Trellis::before(held, gamma);
                } else {
                    held = Trellis::template before<Wanted == code_bits>(
                        held, gamma, kept + step * states, sums);
                    write<Wanted>(part, step, sums);
                }
            }
            held = normalised(held);
        }
        held.store(beta.of);
    }

    //! The prior's cost comes off before the difference saturates, or a strong prior
    //! would leave no extrinsic.
    template <outputs Wanted>
    static HWY_INLINE void
    write(const chunk& part, size_t step, const typename Trellis::sums& sums)
    {
        const auto input = part.input(0, step);
        const cost own = ring::of_zero(input);
        const auto extrinsic = ring::log_ratio(
            sums.systematic[0] - own, sums.systematic[1] - ring::less(own, input));
        part.extrinsic[step] = format::sum(extrinsic, part.llr[step]);
        if constexpr (Wanted == code_bits) {
            part.posterior[step] = format::sum(extrinsic, input);
            part.posterior[part.stride + step] =
                ring::log_ratio(sums.parity[0], sums.parity[1]);
        }
    }

    //! With no iteration before, the runs begin further away, from metrics that say
    //! nothing.
    void guess(const chunk& whole, metrics& early_beta, metrics& late_alpha) const
    {
        metrics alpha, beta;
        for (size_t state = 0; state < states; state++)
            alpha.of[state] = beta.of[state] = hn::Zero(ring::tag);
        const size_t late = d_length - d_overlap, more = std::min(late, d_overlap);
        if (more < d_overlap) { // which takes the next window but one
            forward(whole, 0, d_length, alpha);
            backward<nothing>(whole, 0, d_length, beta);
            pass_on(alpha, 1, late_alpha);
            pass_on(beta, -1, early_beta);
        } else {
            alpha.store(late_alpha.of);
            beta.store(early_beta.of);
        }
        forward(whole, late - more, late, late_alpha);
        backward<nothing>(whole, d_overlap, d_overlap + more, early_beta);
    }

    //! Gives each lane's metrics to the next lane (1) or to the one before (-1).
    static HWY_INLINE void
    pass_on(const metrics& from, [[maybe_unused]] int direction, metrics& to)
    {
#if HWY_TARGET == HWY_SCALAR // which has no windows
        from.store(to.of);
#else
        int8_t sources[format::lanes];
        hn::StoreU(hn::Iota(format::tag, -direction), format::tag, sources);
        for (size_t state = 0; state < states; state++)
            to.of[state] =
                hn::BitCast(ring::tag, shuffled<format>(&from.of[state], sources));
#endif
    }

    static void put(const metrics& known, size_t lane, metrics& to)
    {
        for (size_t state = 0; state < states; state++)
            to.of[state] = format::with_lane_of(known.of[state], lane, to.of[state]);
    }

    const size_t d_length, d_blank_steps, d_overlap;
    scratch d_memory;
    cost* const d_alpha;
    metrics d_terminated;
    //! For each decoder: beta behind a window's first steps, and alpha before its last.
    metrics d_guesses[2][2];
    bool d_guessed[2] = {};
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
