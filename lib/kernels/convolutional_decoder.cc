// The BCJR decoder of convolutional codes.

#include <gnuradio/turbo/kernels/convolutional.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "convolutional_decoder.cc"
#include <hwy/foreach_target.h>

#include "bcjr-inl.h"
#include "flush_denormals.h"
#include "whole_frames.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The Model of a code for bcjr. Outputs take the place of the inputs that they belong
//! to.
class code_model
{
public:
    code_model(const decoding& job, const window_plan& plan)
        : d_job(job), d_outputs(job.code.polynomials.size()), d_margin(plan.warm_up),
          d_span(plan.length + 2 * d_margin), d_memory((2 * d_outputs + 1) * d_span),
          d_llr(d_memory.take(d_outputs * d_span) + d_outputs * d_margin),
          d_prior(d_memory.take(d_span) + d_margin),
          d_spare(d_memory.take(d_outputs * d_span))
    {
    }

    void load(const segment* places, ptrdiff_t warm_up, size_t length)
    {
        const convolutional_code& code = d_job.code;
        const bool circular = code.ending == termination::tail_biting;
        const size_t span = length + 2 * warm_up;
        vec *const llr = d_llr - warm_up * d_outputs, *const prior = d_prior - warm_up;
        load_segments({ d_job.llr, d_outputs, code.steps(), circular },
                      places,
                      -warm_up,
                      span,
                      llr,
                      d_spare,
                      limited_values());
        if (d_job.prior)
            load_segments({ d_job.prior, 1, code.info_bits, circular },
                          places,
                          -warm_up,
                          span,
                          prior,
                          d_spare,
                          limited_values());
        for (size_t step = 0; !d_job.prior && step < span; step++)
            prior[step] = all(0.f);
    }

    template <class Ring>
    void weigh(ptrdiff_t first, size_t count, vec* HWY_RESTRICT gamma) const
    {
        for_steps(first,
                  count,
                  [=](size_t bits,
                      size_t outputs,
                      const vec* llr,
                      const vec& prior,
                      size_t step) HWY_ATTR {
                      vec inputs[16];
                      TURBO_UNROLL(16)
                      for (size_t bit = 0; bit < bits; bit++)
                          inputs[bit] = bit < outputs ? llr[bit] : prior;
                      if (bits == outputs)
                          inputs[0] += prior;
                      weigh_labels<Ring>(inputs, bits, gamma + (step << bits));
                  });
    }

    template <class Ring>
    void emit(ptrdiff_t first, size_t count, vec* HWY_RESTRICT posteriors) const
    {
        const float limit = d_job.limit;
        for_steps(
            first,
            count,
            [=](size_t bits, size_t outputs, vec* llr, vec& prior, size_t step) HWY_ATTR {
                vec found[16];
                marginalise<Ring>(posteriors + (step << bits), bits, found);
                TURBO_UNROLL(16)
                for (size_t bit = 0; bit < outputs; bit++)
                    llr[bit] = clamp(found[bit] - llr[bit], limit);
                prior = clamp(found[bits == outputs ? 0 : outputs] - prior, limit);
            });
    }

    void store(const segment* places, size_t length)
    {
        if (d_job.code_extrinsic)
            store_segments(d_llr,
                           length,
                           places,
                           { d_job.code_extrinsic, d_outputs, d_job.code.steps() },
                           d_spare);
        store_segments(d_prior,
                       length,
                       places,
                       { d_job.info_extrinsic, 1, d_job.code.info_bits },
                       d_spare);
    }

private:
    //! Calls `job` for each step, with the sizes fixed for the usual rates.
    template <class Job>
    HWY_INLINE void for_steps(ptrdiff_t first, size_t count, const Job& job) const
    {
        const size_t any_bits = label_bits(d_job.code), any_outputs = d_outputs;
        with_fixed<0x22, 0x32, 0x43>(
            16 * any_bits + any_outputs, [&](auto sizes) HWY_ATTR {
                const size_t bits = sizes ? sizes / 16 : any_bits,
                             outputs = sizes ? sizes % 16 : any_outputs;
                // Local copies, since a store to a vector might otherwise change any of
                // these.
                const Job own = job;
                vec *const llr = d_llr + first * static_cast<ptrdiff_t>(outputs),
                           *const prior = d_prior + first;
                for (size_t step = 0, end = count; step < end; step++)
                    own(bits, outputs, llr + step * outputs, prior[step], step);
            });
    }

    const decoding& d_job;
    const size_t d_outputs;
    const size_t d_margin, d_span;
    scratch d_memory;
    vec *const d_llr, *const d_prior, *const d_spare;
};

void decode_frames(const convolutional_code& code,
                   metric kind,
                   const float* llr,
                   const float* prior,
                   float* code_extrinsic,
                   float* info_extrinsic,
                   size_t frames,
                   float limit)
{
    // By the code's memory.
    constexpr size_t warm_up[] = {
        0, 32, 64, 96, 112, 128, 160, 192, 224, 224, 224, 224
    };
    constexpr size_t most_metrics = 1 << 20; // that a whole frame may keep
    const flush_denormals flush;
    const decoding job{ code, kind, llr, prior, code_extrinsic, info_extrinsic, limit };
    const window_plan plan(
        code.states(), code.steps(), code.ending, warm_up[code.memory], lanes);
    // With the states in the lanes, one frame is as fast as a batch. A full vector of
    // windows is faster still, by a half, but the choice must not depend on the batch.
    const bool leaves_lanes_idle = code.states() >= 64 && 4 * plan.count <= lanes;
    if (leaves_lanes_idle || (code.ending == termination::tail_biting && plan.count == 1))
        return decode_whole_frames(job, frames);
    const trellis shape = trellis_of(code);
    code_model model(job, plan);
    for (const size_t frame :
         bcjr<code_model>(shape, plan, kind, model).run_frames(frames))
        if (code.steps() * code.states() <= most_metrics)
            decode_whole_frames(job.from(frame), 1);
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(decode_frames);

void decode(const convolutional_code& code,
            metric kind,
            const float* llr,
            const float* prior,
            float* code_extrinsic,
            float* info_extrinsic,
            size_t frames,
            float limit)
{
    HWY_DYNAMIC_DISPATCH(decode_frames)
    (code, kind, llr, prior, code_extrinsic, info_extrinsic, frames, limit);
}

} // namespace gr::turbo::kernels
#endif
