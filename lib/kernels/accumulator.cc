// The decoder of the doped accumulator. Only the sum of a period's bits moves the state,
// so the BCJR algorithm takes one step a period, and the rest is a parity check in each.
// Its lanes are periods.

#include <gnuradio/turbo/kernels/accumulator.h>
#include <gnuradio/turbo/kernels/convolutional.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "accumulator.cc"
#include <hwy/foreach_target.h>

#include "records-inl.h"
#include "semirings-inl.h"
#include "flush_denormals.h"
#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The probabilities that a sum of bits is 0 and 1, up to a common factor.
struct parity {
    static HWY_INLINE parity of(vec llr)
    {
        const probability::bit bit(llr);
        return { bit.of_zero, bit.of_one };
    }

    HWY_INLINE vec llr() const { return probability::log_ratio(odd, even); }

    HWY_INLINE parity plus(parity other) const
    {
        return { hn::MulAdd(even, other.even, odd * other.odd),
                 hn::MulAdd(even, other.odd, odd * other.even) };
    }

    //! Each bit can double the factor, so it is taken out now and then.
    HWY_INLINE void add(parity bit, size_t step)
    {
        *this = plus(bit);
        if (step % 32 == 31) {
            const vec scale = all(1.f) / (even + odd);
            even *= scale, odd *= scale;
        }
    }

    vec even, odd;
};

//! One vector of periods at a time, step by step. Zeros fill the frame's last period.
class periods
{
public:
    periods(const doped_accumulator& code, const float* llr, const float* prior)
        : d_size(code.size), d_period(code.period), d_given_llr(llr),
          d_given_prior(prior), d_memory(7 * d_period), d_llr(d_memory.take(d_period)),
          d_prior(d_memory.take(d_period)), d_padded(d_memory.take(d_period)),
          d_bits(reinterpret_cast<parity*>(d_memory.take(2 * d_period))),
          d_before(reinterpret_cast<parity*>(d_memory.take(2 * d_period)))
    {
    }

    //! Reads the periods, and returns the soft value of each one's sum.
    vec load(records at)
    {
        read(at, d_given_llr, d_llr);
        read(at, d_given_prior, d_prior);
        const size_t last = d_period - 1;
        parity sum{ all(1.f), all(0.f) };
        for (size_t step = 0; step <= last; step++) {
            fetch(at, step, d_given_llr), fetch(at, step, d_given_prior);
            const vec prior = d_prior[step];
            const parity bit = parity::of(step < last ? prior + d_llr[step] : prior);
            d_bits[step] = bit, d_before[step] = sum;
            sum.add(bit, step);
        }
        return sum.llr();
    }

    //! The soft value of the state that each period sends.
    vec state() const { return d_llr[d_period - 1]; }

    //! Writes the extrinsics, given those that the trellis found of the sums and states.
    void store(records at, accumulator_side wanted, vec on_sum, vec on_state, float* to)
    {
        const bool on_sent = wanted == accumulator_side::sent;
        const size_t last = d_period - 1;
        d_llr[last] = all(0.f); // it said nothing of the last information bit
        vec* const other_side = on_sent ? d_prior : d_llr;
        parity after = parity::of(on_sum);
        for (size_t step = last + 1; step-- > 0;) {
            fetch(at, last - step, to);
            const vec checked = d_before[step].plus(after).llr();
            other_side[step] = clamp(other_side[step] + checked, soft_limit);
            after.add(d_bits[step], step);
        }
        if (on_sent)
            other_side[last] = clamp(on_state, soft_limit);
        write(at, other_side, to);
    }

private:
    bool is_whole(records at) const { return (at.first + lanes) * d_period <= d_size; }
    float* padded() const { return reinterpret_cast<float*>(d_padded); }

    //! The hardware prefetcher misses a transpose's strides, so each step prefetches part
    //! of a later one.
    HWY_INLINE void fetch(records at, size_t step, const float* frame) const
    {
        const size_t place = (at.first + 2 * lanes) * d_period + step * lanes;
        hwy::Prefetch(frame + std::min(place, d_size - 1));
    }

    void read(records at, const float* frame, vec* steps) const
    {
        const float* first = frame + at.first * d_period;
        if (!is_whole(at)) {
            std::fill(std::copy(first, frame + d_size, padded()),
                      padded() + lanes * d_period,
                      0.f);
            first = padded();
        }
        load_columns(adjacent_rows<const float>{ first, d_period },
                     d_period,
                     steps,
                     limited_values());
    }

    void write(records at, vec* steps, float* frame) const
    {
        const size_t first = at.first * d_period;
        if (is_whole(at))
            return at.store(steps, d_period, frame);
        records{ 0, lanes }.store(steps, d_period, padded());
        std::copy_n(padded(), d_size - first, frame + first);
    }

    const size_t d_size, d_period;
    const float *const d_given_llr, *const d_given_prior;
    scratch d_memory;
    vec *const d_llr, *const d_prior, *const d_padded;
    parity *const d_bits, *const d_before;
};

void decode_periods(const doped_accumulator& code,
                    accumulator_side wanted,
                    const float* llr,
                    const float* prior,
                    float* extrinsic)
{
    const flush_denormals flush;
    const size_t count = (code.size + code.period - 1) / code.period;
    periods frame(code, llr, prior);
    // The trellis has two code bits a step: the sum, which is not sent, and the state.
    std::vector<float> sums(count), states(2 * count), on_sums(count),
        on_states(2 * count);
    for_records(count, [&](records at) HWY_ATTR {
        at.store(frame.load(at), sums.data());
        vec step[] = { all(0.f), frame.state() };
        at.store(step, 2, states.data());
    });
    kernels::decode(
        convolutional_code({ 3, 2 }, true, termination::open, count),
        metric::exact,
        states.data(),
        sums.data(),
        on_states.data(),
        on_sums.data(),
        1,
        2 * soft_limit); // a check takes the least of its values, and a little off
    for_records(count, [&](records at) HWY_ATTR {
        vec step[2];
        at.load(on_states.data(), 2, step);
        frame.load(at);
        frame.store(at, wanted, at.load(on_sums.data()), step[1], extrinsic);
    });
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(decode_periods);

void decode(const doped_accumulator& code,
            accumulator_side wanted,
            const float* llr,
            const float* prior,
            float* extrinsic)
{
    HWY_DYNAMIC_DISPATCH(decode_periods)(code, wanted, llr, prior, extrinsic);
}

} // namespace gr::turbo::kernels
#endif
