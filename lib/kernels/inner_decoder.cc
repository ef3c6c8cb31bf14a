// The BCJR decoder of the rate-1 inner code. It reads and writes only the bits that are
// sent, which halves the traffic to the memory that bounds so small a trellis.

#include <gnuradio/turbo/kernels/inner.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "inner_decoder.cc"
#include <hwy/foreach_target.h>

#include "bcjr-inl.h"
#include "flush_denormals.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

struct inner_decoding {
    const inner_code& code;
    inner_side wanted;
    const float *llr, *prior;
    float* extrinsic;
};

//! The Model for bcjr. A label is the systematic bit and then the parity bit.
class inner_model
{
public:
    inner_model(const inner_decoding& job, const window_plan& plan)
        : d_job(job), d_steps(plan.steps), d_period(job.code.parity_period),
          d_span(plan.length + 2 * plan.warm_up), d_memory(3 * d_span + 1),
          d_llr(d_memory.take(d_span) + plan.warm_up),
          d_prior(d_memory.take(d_span) + plan.warm_up), d_spare(d_memory.take(d_span)),
          d_phases(d_memory.take(1))
    {
    }

    void load(const stretch* places, ptrdiff_t warm_up, size_t length)
    {
        for (const auto& [from, to] :
             { std::pair(d_job.llr, d_llr), std::pair(d_job.prior, d_prior) })
            load_stretches({ from, 1, d_steps },
                           places,
                           -warm_up,
                           length + 2 * warm_up,
                           to - warm_up,
                           d_spare,
                           limited_values());
        int32_t phases[lanes];
        for (size_t lane = 0; lane < lanes; lane++)
            phases[lane] = d_period - 1 - places[lane].start % d_period;
        *d_phases = hn::BitCast(floats, hn::LoadU(integers, phases));
    }

    template <class Ring>
    void weigh(ptrdiff_t first, size_t count, vec* HWY_RESTRICT gamma) const
    {
        for_steps(
            first, count, [=](size_t step, mask parity, vec& llr, vec prior) HWY_ATTR {
                const vec inputs[] = { prior + hn::IfThenZeroElse(parity, llr),
                                       hn::IfThenElseZero(parity, llr) };
                weigh_labels<Ring>(inputs, 2, gamma + 4 * step);
            });
    }

    template <class Ring>
    void emit(ptrdiff_t first, size_t count, vec* HWY_RESTRICT posteriors) const
    {
        const bool on_sent = d_job.wanted == inner_side::sent;
        for_steps(
            first, count, [=](size_t step, mask parity, vec& llr, vec prior) HWY_ATTR {
                const vec* const of = posteriors + 4 * step;
                const vec one = on_sent ? hn::IfThenElse(parity, of[1], of[2]) : of[2],
                          zero = on_sent ? hn::IfThenElse(parity, of[2], of[1]) : of[1];
                const vec found =
                    Ring::log_ratio(Ring::plus(one, of[3]), Ring::plus(zero, of[0]));
                llr = clamp(found - (on_sent ? llr : prior), soft_limit);
            });
    }

    void store(const stretch* places, size_t length)
    {
        store_stretches(d_llr, length, places, { d_job.extrinsic, 1, d_steps }, d_spare);
    }

private:
    //! Calls `job` for each step, with the lanes in which it sends the parity bit.
    template <class Job>
    HWY_INLINE void for_steps(ptrdiff_t first, size_t count, const Job& job) const
    {
        const ptrdiff_t period = d_period;
        const auto phases = hn::BitCast(integers, *d_phases);
        vec *const llr = d_llr + first, *const prior = d_prior + first;
        ptrdiff_t phase = (first % period + period) % period;
        for (size_t step = 0; step < count; step++) {
            const auto parity = hn::Eq(phases, hn::Set(integers, phase));
            job(step, hn::RebindMask(floats, parity), llr[step], prior[step]);
            phase = phase + 1 < period ? phase + 1 : 0;
        }
    }

    const inner_decoding& d_job;
    const size_t d_steps, d_period, d_span;
    scratch d_memory;
    vec *const d_llr, *const d_prior, *const d_spare;
    vec* const d_phases; // integers: the steps from each window's start to a parity bit
};

void decode_inner(const inner_code& code,
                  inner_side wanted,
                  const float* llr,
                  const float* prior,
                  float* extrinsic,
                  size_t frames)
{
    const inner_decoding job{ code, wanted, llr, prior, extrinsic };
    const flush_denormals flush;
    const convolutional_code& mother = code.mother;
    // Only parity bits tell the state, so a warm-up must see a few of them.
    const size_t warm_up =
        std::max(usual_warm_up(mother), std::min<size_t>(3 * code.parity_period, 128));
    const trellis shape = trellis_of(mother);
    const window_plan plan(
        mother.states(), mother.steps(), mother.ending, warm_up, lanes);
    inner_model model(job, plan);
    bcjr<inner_model>(shape, plan, metric::exact, model).run_frames(frames);
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(decode_inner);

void decode(const inner_code& code,
            inner_side wanted,
            const float* llr,
            const float* prior,
            float* extrinsic,
            size_t frames)
{
    HWY_DYNAMIC_DISPATCH(decode_inner)(code, wanted, llr, prior, extrinsic, frames);
}

} // namespace gr::turbo::kernels
#endif
