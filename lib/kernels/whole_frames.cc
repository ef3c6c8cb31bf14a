// The BCJR decoder for frames that are too short to fill the lanes with windows.

#include "whole_frames.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "whole_frames.cc"
#include <hwy/foreach_target.h>

#include "records-inl.h"
#include "state_lanes-inl.h"
#include <cmath>
#include <utility>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

template <class Ring>
class frame_decoder
{
public:
    explicit frame_decoder(const decoding& job)
        : d_code(job.code), d_trellis(d_code, job.code_extrinsic),
          d_vectors(d_trellis.vectors), d_steps(d_code.steps()),
          d_chunks((d_steps + lanes - 1) / lanes), d_rows(2 * d_trellis.bits),
          d_memory((d_steps + d_chunks + 4) * d_vectors + (2 * d_chunks + 1) * d_rows),
          d_alpha(d_memory.take((d_steps + 1) * d_vectors)),
          d_beta(d_memory.take((d_chunks + 1) * d_vectors)),
          d_logs(d_memory.take(2 * d_vectors)),
          d_weights(d_memory.take(d_chunks * d_rows)),
          d_sums(d_memory.take(d_chunks * d_rows)), d_share(d_memory.take(d_rows))
    {
    }

    //! Decodes the job's first frame, unless probabilities were too small to be trusted.
    bool decode(const decoding& job)
    {
        const float strongest = weigh(job);
        if (d_code.ending != termination::tail_biting) {
            start(alpha(0), d_code.ending == termination::unknown ? any : 0);
            start(beta(d_chunks), d_code.ending == termination::zero ? 0 : any);
            both_ways();
        } else if (d_steps < 16 * d_code.memory || !round_the_circle()) {
            return by_start_state(job.limit + strongest) && emit(job);
        }
        for (size_t chunk = 0; chunk < d_chunks; chunk++)
            if (!is_trusted(chunk, total_of(sums(chunk))))
                return false;
        return emit(job);
    }

private:
    using sum_ring = std::conditional_t<std::is_same_v<Ring, max_log>, max_log, log_sum>;
    static constexpr size_t any = -1;

    vec* alpha(size_t step) const { return d_alpha + step * d_vectors; }
    vec* beta(size_t chunk) const { return d_beta + chunk * d_vectors; } // at its start
    vec* sums(size_t chunk) const { return d_sums + chunk * d_rows; }

    static records chunk_of(size_t chunk, size_t steps)
    {
        const size_t first = std::min(chunk * lanes, steps);
        return { first, std::min(lanes, steps - first) };
    }

    //! A chunk's soft values: those of the code bits, then the priors.
    void load(const decoding& job, size_t chunk, vec* inputs) const
    {
        const size_t outputs = d_code.polynomials.size();
        chunk_of(chunk, d_steps).load(job.llr, outputs, inputs);
        inputs[outputs] =
            job.prior ? chunk_of(chunk, d_code.info_bits).load(job.prior) : all(0.f);
        for (size_t bit = 0; bit <= outputs; bit++)
            inputs[bit] = limited(inputs[bit]);
    }

    //! Returns the largest input whose extrinsic is wanted.
    float weigh(const decoding& job)
    {
        const size_t outputs = d_code.polynomials.size();
        vec inputs[16], strongest = all(0.f), *weights = d_weights;
        for (size_t chunk = 0; chunk < d_chunks; chunk++) {
            load(job, chunk, inputs);
            for (size_t bit = job.code_extrinsic ? 0 : outputs; bit <= outputs; bit++)
                strongest = hn::Max(strongest, hn::Abs(inputs[bit]));
            if (d_code.recursive)
                inputs[0] += inputs[outputs];
            for (size_t bit = 0; bit < d_trellis.bits; bit++) {
                *weights++ = Ring::from_log(hn::Min(hn::Neg(inputs[bit]), all(0.f)));
                *weights++ = Ring::from_log(hn::Min(inputs[bit], all(0.f)));
            }
        }
        return hn::GetLane(hn::MaxOfLanes(floats, strongest));
    }

    bool emit(const decoding& job) const
    {
        const size_t outputs = d_code.polynomials.size();
        vec inputs[16];
        for (size_t chunk = 0; chunk < d_chunks; chunk++) {
            load(job, chunk, inputs);
            for (size_t bit = d_trellis.first_row / 2; bit <= outputs; bit++) {
                // A recursive code's information bit is its first code bit.
                const vec* const of = sums(chunk) + (bit < d_trellis.bits ? 2 * bit : 0);
                inputs[bit] = clamp(of[1] - of[0] - inputs[bit], job.limit);
            }
            if (job.code_extrinsic)
                chunk_of(chunk, d_steps).store(inputs, outputs, job.code_extrinsic);
            chunk_of(chunk, d_code.info_bits).store(inputs[outputs], job.info_extrinsic);
        }
        return true;
    }

    static vec from_log(vec log)
    {
        return Ring::from_log(log + all(levelling<Ring>::log_level));
    }

    vec total_of(const vec* sums) const
    {
        return sum_ring::plus(sums[d_rows - 2], sums[d_rows - 1]);
    }

    bool is_trusted(size_t chunk, vec log_total) const
    {
        return Ring::logarithmic ||
               hn::AllFalse(floats,
                            hn::And(hn::FirstN(floats, chunk_of(chunk, d_steps).count),
                                    hn::Le(log_total, all(std::log(trusted)))));
    }

    //! Sets the metrics at an end of the frame, which is in one state or in `any`.
    void start(vec* metrics, size_t state) const
    {
        const vec certain = from_log(all(0.f)), never = from_log(all(impossible));
        std::fill_n(metrics, d_vectors, state == any ? certain : never);
        for (size_t copy = 0; state != any && copy < d_trellis.copies; copy++)
            lane_of(*metrics, state * d_trellis.copies + copy) = hn::GetLane(certain);
    }

    void backward(size_t chunk, vec* sums)
    {
        const auto [first, count] = chunk_of(chunk, d_steps);
        copy_vectors(beta(chunk + 1), d_vectors, beta(chunk));
        d_trellis.backward(
            d_weights, first, first + count, beta(chunk), alpha(first), sums);
    }

    void both_ways()
    {
        d_trellis.forward(d_weights, 0, d_steps, alpha(0));
        all_backward();
    }

    void all_backward()
    {
        for (size_t chunk = d_chunks; chunk-- > 0;)
            backward(chunk, sums(chunk));
    }

    //! Relative to the largest, and kept clear of the floor under probabilities.
    void to_logs(const vec* metrics, vec* logs) const
    {
        const vec least = all(Ring::logarithmic ? -1e4f : -90.f),
                  largest = hn::MaxOfLanes(floats, sum_of<max_log>(metrics, d_vectors));
        for (size_t i = 0; i < d_vectors; i++)
            logs[i] = hn::Max(Ring::to_log(metrics[i]) - Ring::to_log(largest), least);
    }

    //! Whether `update` leaves the metrics as they were, but for a common factor.
    template <class Update>
    bool keeps(const vec* metrics, const Update& update)
    {
        to_logs(metrics, d_logs);
        update();
        to_logs(metrics, d_logs + d_vectors);
        vec change = all(0.f);
        for (size_t i = 0; i < d_vectors; i++)
            change = hn::Max(change, hn::Abs(d_logs[i] - d_logs[d_vectors + i]));
        return hn::AllTrue(floats, hn::Lt(change, all(2e-3f)));
    }

    //! Runs each recursion from a guess, and on into a second lap until that agrees with
    //! the first. If the two overlaps lie well apart, then every step has a stretch
    //! elsewhere on the circle that forgets where it began, and the result is exact.
    bool round_the_circle()
    {
        // An even guess would seem right to a trellis that only permutes its states.
        for (size_t i = 0; i < d_vectors; i++) {
            const vec turns = hn::Iota(floats, i * lanes) * all(0.618034f);
            alpha(0)[i] = beta(d_chunks)[i] = from_log(hn::Floor(turns) - turns);
        }
        d_trellis.forward(d_weights, 0, d_steps, alpha(0));
        copy_vectors(alpha(d_steps), d_vectors, alpha(0));
        size_t ahead = 0;
        for (bool agrees = false; !agrees; ahead++) {
            if (ahead + 1 >= d_chunks)
                return false;
            const size_t first = ahead * lanes, end = first + lanes;
            agrees = keeps(alpha(end), [&]() HWY_ATTR {
                d_trellis.forward(d_weights, first, end, alpha(first));
            });
        }
        all_backward();
        copy_vectors(beta(0), d_vectors, beta(d_chunks));
        const size_t gap = (d_code.memory + 6 + lanes - 1) / lanes;
        for (size_t chunk = d_chunks; chunk-- > ahead + gap;)
            if (keeps(beta(chunk), [&]() HWY_ATTR { backward(chunk, sums(chunk)); }))
                return true;
        return false;
    }

    //! The logarithm of a state's metric, summed over its copies.
    float log_of(vec* metrics, size_t state) const
    {
        vec sum = all(lane_of(*metrics, state * d_trellis.copies));
        for (size_t copy = 1; copy < d_trellis.copies; copy++)
            sum =
                Ring::plus(sum, all(lane_of(*metrics, state * d_trellis.copies + copy)));
        return hn::GetLane(Ring::to_log(sum)) - levelling<Ring>::log_level;
    }

    //! For each state, a bound on the log-likelihood of the code words that start and end
    //! in it: the frame's halves may meet in any states. Returns a term common to all.
    double bound_starts(float* bounds)
    {
        const size_t middle = d_steps / 2, copies = d_trellis.copies;
        vec *const first = beta(0), *const last = alpha(d_steps);
        start(first, any);
        start(alpha(middle), any);
        const double scale = d_trellis.backward(d_weights, 0, middle, first) +
                             d_trellis.forward(d_weights, middle, d_steps, alpha(middle));
        for (size_t i = 0; i < d_vectors; i++)
            first[i] = Ring::to_log(first[i]), last[i] = Ring::to_log(last[i]);
        for (size_t state = 0; state < d_code.states(); state++) {
            const float *const from = &lane_of(*first, state * copies),
                               *const to = &lane_of(*last, state * copies);
            bounds[state] = *from + *std::max_element(to, to + copies);
        }
        return scale + 2 * (std::log(copies) - levelling<Ring>::log_level);
    }

    //! Adds up the frame's sums for each state that it may start and end in, but for
    //! those too unlikely to move a posterior within +-`reach` by 0.002.
    bool by_start_state(float reach)
    {
        const double negligible = reach + std::log(d_code.states() / 2e-3);
        float *const bounds = &lane_of(*d_logs, 0), *const end = bounds + d_code.states();
        const double reference = bound_starts(bounds);
        double best = impossible;
        std::fill_n(d_sums, d_chunks * d_rows, all(impossible));
        for (size_t tried = 0; tried < d_code.states(); tried++) {
            const size_t state = std::max_element(bounds, end) - bounds;
            if (reference + std::exchange(bounds[state], -INFINITY) < best - negligible)
                break;
            start(alpha(0), state);
            const double scale = d_trellis.forward(d_weights, 0, d_steps, alpha(0)),
                         likelihood = scale + log_of(alpha(d_steps), state);
            if (likelihood < best - negligible)
                continue;
            best = std::max(best, likelihood);
            start(beta(d_chunks), state);
            for (size_t chunk = d_chunks; chunk-- > 0;) {
                backward(chunk, d_share);
                const vec total = total_of(d_share),
                          weight = all(likelihood - reference) - total;
                if (!is_trusted(chunk, total + all(best - likelihood)))
                    return false;
                for (size_t row = d_trellis.first_row; row < d_rows; row++)
                    sums(chunk)[row] =
                        sum_ring::plus(sums(chunk)[row], d_share[row] + weight);
            }
        }
        return true;
    }

    const convolutional_code& d_code;
    const state_lanes<Ring> d_trellis;
    const size_t d_vectors, d_steps, d_chunks, d_rows;
    scratch d_memory;
    vec *const d_alpha, *const d_beta, *const d_logs, *const d_weights,
                                                          *const d_sums, *const d_share;
};

template <class Ring>
void decode_with(const decoding& job, size_t frames)
{
    frame_decoder<Ring> decoder(job);
    for (size_t frame = 0; frame < frames; frame++)
        if (!decoder.decode(job.from(frame)))
            frame_decoder<log_sum>(job).decode(job.from(frame));
}

void decode_each_frame(const decoding& job, size_t frames)
{
    job.kind == metric::exact ? decode_with<probability>(job, frames)
                              : decode_with<max_log>(job, frames);
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(decode_each_frame);

void decode_whole_frames(const decoding& job, size_t frames)
{
    HWY_DYNAMIC_DISPATCH(decode_each_frame)(job, frames);
}

} // namespace gr::turbo::kernels
#endif
