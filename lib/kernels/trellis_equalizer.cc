// The BCJR algorithm on the trellis of an ISI channel.

#include <gnuradio/turbo/kernels/equalizers.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "trellis_equalizer.cc"
#include <hwy/foreach_target.h>

#include "bcjr-inl.h"
#include "complex-inl.h"
#include "flush_denormals.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The Model of a channel for bcjr. A branch is the symbols under the taps, as digits
//! with the newest highest.
class channel_model
{
public:
    channel_model(const symbol_frames& frames,
                  const std::vector<sample>& taps,
                  const window_plan& plan,
                  const frame_array<const float>& samples,
                  float* likelihoods)
        : d_frames(frames), d_samples(samples), d_likelihoods(likelihoods),
          d_points(frames.points.size()), d_states(plan.states),
          d_span(plan.length + 2 * plan.warm_up),
          d_memory((2 + 2 * d_points) * d_span + 1),
          d_received(d_memory.take(2 * d_span) + 2 * plan.warm_up),
          d_priors(d_memory.take(d_points * d_span) + d_points * plan.warm_up),
          d_spare(d_memory.take(d_points * d_span)), d_precision(d_memory.take(1))
    {
        for (size_t branch = 0; branch < d_points * d_states; branch++) {
            sample sum = 0;
            for (size_t tap = 0, digit = d_states; tap < taps.size();
                 tap++, digit /= d_points)
                sum += taps[tap] * frames.points[branch / digit % d_points];
            d_expected.push_back(sum);
        }
    }

    void load(const segment* places, ptrdiff_t warm_up, size_t length)
    {
        const size_t span = length + 2 * warm_up;
        load_segments(
            d_samples, places, -warm_up, span, d_received - 2 * warm_up, d_spare);
        load_segments({ d_frames.priors, d_points, d_frames.symbols },
                      places,
                      -warm_up,
                      span,
                      d_priors - d_points * warm_up,
                      d_spare);
        for (size_t lane = 0; lane < lanes; lane++) {
            const float noise_var = d_frames.noise_var[places[lane].frame];
            lane_of(*d_precision, lane) =
                noise_var >= 0 ? 1 / std::max(noise_var, least_noise_var) : 0;
        }
    }

    template <class Ring>
    HWY_NOINLINE void weigh(ptrdiff_t first, size_t count, vec* HWY_RESTRICT gamma) const
    {
        const size_t points = d_points, states = d_states, branches = points * states;
        const sample* const expected = d_expected.data();
        const vec precision = *d_precision;
        for (ptrdiff_t step = first; step < first + static_cast<ptrdiff_t>(count);
             step++, gamma += branches) {
            const cvec received{ d_received[2 * step], d_received[2 * step + 1] };
            const vec* const priors = d_priors + step * static_cast<ptrdiff_t>(points);
            TURBO_UNROLL(4)
            for (size_t branch = 0; branch < branches; branch++)
                gamma[branch] =
                    norm(multiply_add(all(expected[branch]), all(-1.f), received));
            const vec likeliest = sum_of<max_log>(priors, points);
            vec nearest = gamma[0];
            TURBO_UNROLL(4)
            for (size_t branch = 1; branch < branches; branch++)
                nearest = hn::Min(nearest, gamma[branch]);
            for (size_t point = 0; point < points; point++) {
                const vec prior = priors[point] - likeliest;
                for (vec* weight = gamma + point * states;
                     weight < gamma + (point + 1) * states;
                     weight++)
                    *weight = Ring::from_log(
                        hn::Max((nearest - *weight) * precision, all(least_likelihood)) +
                        prior);
            }
        }
    }

    template <class Ring>
    HWY_NOINLINE void
    emit(ptrdiff_t first, size_t count, vec* HWY_RESTRICT posteriors) const
    {
        vec* priors = d_priors + first * d_points;
        for (size_t step = 0; step < count;
             step++, posteriors += d_points, priors += d_points) {
            const vec largest = sum_of<max_log>(posteriors, d_points);
            for (size_t point = 0; point < d_points; point++) {
                const mask possible = hn::Gt(priors[point], all(impossible / 2));
                priors[point] = hn::IfThenElse(
                    possible,
                    Ring::log_ratio(posteriors[point], largest) - priors[point],
                    all(impossible));
            }
        }
    }

    void store(const segment* places, size_t length)
    {
        store_segments(d_priors,
                       length,
                       places,
                       { d_likelihoods, d_points, d_frames.symbols },
                       d_spare);
    }

private:
    static constexpr float least_likelihood =
        -1e24f; // sums of it stay above `impossible`

    const symbol_frames& d_frames;
    const frame_array<const float> d_samples;
    float* const d_likelihoods;
    const size_t d_points, d_states, d_span;
    std::vector<sample> d_expected; // each branch's sample without noise
    scratch d_memory;
    vec *const d_received, *const d_priors, *const d_spare, *const d_precision;
};

void equalize_frames(const symbol_frames& frames,
                     metric kind,
                     const std::vector<sample>& taps,
                     const sample* samples,
                     float* likelihoods)
{
    const flush_denormals flush;
    const size_t points = frames.points.size(), steps = frames.symbols + taps.size() - 1;
    size_t states = points; // one tap still takes one symbol of state
    for (size_t tap = 2; tap < taps.size(); tap++)
        states *= points;
    std::vector<uint32_t> own(states * points), newest(own.size());
    for (uint32_t branch = 0; branch < own.size(); branch++)
        own[branch] = branch, newest[branch] = branch / states;
    const trellis shape(points, own.size(), points, own, newest);
    const termination ending = taps.size() > 1 ? termination::zero : termination::open;
    const window_plan plan(shape.states, steps, ending, 16 * taps.size() + 16, lanes);
    channel_model model(frames, taps, plan, { parts(samples), 2, steps }, likelihoods);
    bcjr<channel_model>(shape, plan, kind, model).run_frames(frames.frames);
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(equalize_frames);

void equalize(const symbol_frames& frames,
              metric kind,
              const std::vector<sample>& taps,
              const sample* samples,
              float* likelihoods)
{
    HWY_DYNAMIC_DISPATCH(equalize_frames)(frames, kind, taps, samples, likelihoods);
}

} // namespace gr::turbo::kernels
#endif
