// The BCJR algorithm on a vector of windows, for codes and for channels alike.

#if defined(TURBO_BCJR_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_BCJR_INL_H
#undef TURBO_BCJR_INL_H
#else
#define TURBO_BCJR_INL_H
#endif

#include "recursions-inl.h"
#include "segments-inl.h"
#include "window_plan.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The windows' recursions. A Model supplies the branch weights and takes the posteriors:
//!
//!     load(places, warm_up, length)          read the inputs of each lane's segment
//!     weigh<Ring>(step, count, gamma)        write some steps' branch weights
//!     emit<Ring>(step, count, posteriors)    turn some steps' posteriors into outputs
//!     store(places, length)                  write the outputs back
//!
//! Steps count from a window's start. They go in chunks that stay in the first-level
//! cache.
template <class Model>
class bcjr
{
public:
    bcjr(const trellis& shape, const window_plan& plan, metric kind, Model& model)
        : d_shape(shape), d_plan(plan), d_kind(kind), d_model(model),
          d_states(shape.states),
          d_chunk(
              std::clamp<size_t>(4096 / lanes / (shape.weights + shape.outcomes), 1, 32)),
          d_memory((plan.length + d_chunk + 4) * d_states +
                   d_chunk * (shape.weights + shape.outcomes)),
          d_alpha(d_memory.take((plan.length + d_chunk + 1) * d_states)),
          d_beta(d_memory.take(2 * d_states)), d_logs(d_memory.take(d_states)),
          d_gamma(d_memory.take(d_chunk * shape.weights)),
          d_posteriors(d_memory.take(d_chunk * shape.outcomes))
    {
    }

    //! Decodes whole frames; see run_windows().
    std::vector<size_t> run_frames(size_t frames)
    {
        return run_windows(d_plan,
                           frames,
                           d_kind == metric::max_log,
                           [this](window* const* group, size_t count, bool logarithms)
                               HWY_ATTR { run(group, count, logarithms); });
    }

    HWY_NOINLINE void run(window* const* group, size_t count, bool logarithms)
    {
        d_group = group;
        d_count = count;
        segment places[lanes];
        d_warm_up = 0;
        for (size_t lane = 0; lane < lanes; lane++) {
            const window& one = *group[lane < count ? lane : 0];
            places[lane] = { one.frame,
                             static_cast<ptrdiff_t>(one.start),
                             lane < count ? one.length : 0 };
            if (!one.first.known || !one.last.known)
                d_warm_up = d_plan.warm_up;
        }
        d_model.load(places, d_warm_up, d_plan.length);
        if (d_kind == metric::max_log)
            both_ways<max_log>();
        else if (logarithms)
            both_ways<log_sum>();
        else
            both_ways<probability>();
        d_model.store(places, d_plan.length);
    }

private:
    template <class Ring>
    void both_ways()
    {
        const recursions<Ring> steps(d_shape);
        const ptrdiff_t length = d_plan.length, shorter = d_plan.last_length,
                        warm_up = d_warm_up;

        start_uniform<Ring>(d_alpha);
        forward(steps, -warm_up, 0, false);
        enter<Ring>(d_alpha, &window::first, 0);
        forward(steps, 0, shorter, true);
        leave<Ring>(d_alpha + shorter * d_states, &window::last, shorter);
        forward(steps, shorter, length, true);
        leave<Ring>(d_alpha + length * d_states, &window::last, length);

        start_uniform<Ring>(d_beta);
        backward(steps, length, length + warm_up, false);
        enter<Ring>(d_beta, &window::last, length);
        const vec beyond = backward(steps, shorter, length, true);
        enter<Ring>(d_beta, &window::last, shorter);
        const vec within = backward(steps, 0, shorter, true);
        leave<Ring>(d_beta, &window::first, 0);

        vec failures[2] = { within, within + beyond };
        for (size_t lane = 0; lane < d_count; lane++)
            d_group[lane]->underflow =
                lane_of(failures[d_group[lane]->length == d_plan.length], lane) != 0;
    }

    template <class Ring>
    void start_uniform(vec* metrics) const
    {
        for (size_t state = 0; state < d_states; state++)
            metrics[state] = from_log<Ring>(all(0.f));
    }

    template <class Ring>
    void forward(const recursions<Ring>& steps, ptrdiff_t first, ptrdiff_t end, bool keep)
    {
        for (ptrdiff_t step = first; step < end; step += d_chunk) {
            const size_t count = std::min<size_t>(d_chunk, end - step);
            vec *const before = d_alpha + (keep ? step * d_states : 0), *const after =
                                                                            before +
                                                                            count *
                                                                                d_states;
            d_model.template weigh<Ring>(step, count, d_gamma);
            steps.forward(d_shape, d_gamma, count, before);
            if constexpr (Ring::logarithmic)
                subtract_largest(after, d_states);
            for (size_t state = 0; !keep && state < d_states; state++)
                before[state] = after[state];
        }
    }

    //! Returns, for each lane, the number of steps whose probabilities cannot be trusted.
    template <class Ring>
    vec backward(const recursions<Ring>& steps, ptrdiff_t first, ptrdiff_t end, bool emit)
    {
        const size_t outcomes = d_shape.outcomes;
        vec failures = all(0.f);
        while (end > first) {
            const size_t count = std::min<size_t>(d_chunk, end - first);
            end -= count;
            d_model.template weigh<Ring>(end, count, d_gamma);
            if (emit) {
                vec* const posteriors = d_posteriors;
                TURBO_UNROLL(4)
                for (size_t i = 0; i < count * outcomes; i++)
                    posteriors[i] = Ring::zero();
                steps.backward(d_shape,
                               d_gamma,
                               count,
                               d_alpha + end * d_states,
                               d_beta,
                               posteriors);
                for (size_t step = 0; !Ring::logarithmic && step < count; step++) {
                    const vec total =
                        sum_of<Ring>(posteriors + step * outcomes, outcomes);
                    failures += hn::IfThenZeroElse(hn::Gt(total, all(trusted)), all(1.f));
                }
                d_model.template emit<Ring>(end, count, posteriors);
            } else {
                steps.warm_backward(d_shape, d_gamma, count, nullptr, d_beta, nullptr);
            }
            if constexpr (Ring::logarithmic)
                subtract_largest(d_beta, d_states);
        }
        return failures;
    }

    template <class Ring>
    static vec from_log(vec log)
    {
        return Ring::logarithmic ? log : quick_exp(log + all(log_set_point));
    }

    template <class Ring>
    void to_logs(const vec* metrics)
    {
        for (size_t state = 0; state < d_states; state++)
            d_logs[state] = Ring::to_log(metrics[state]);
        subtract_largest(d_logs, d_states);
    }

    //! Whether a lane's window has this edge at this step.
    bool is_at(size_t lane, window_edge window::*edge, size_t step) const
    {
        return edge == &window::first || d_group[lane]->length == step;
    }

    //! Starts the lanes that have an edge here from its metrics; those that were not
    //! known are the warm-up's. All go through the same rounding, so a rerun repeats its
    //! first run.
    template <class Ring>
    void enter(vec* metrics, window_edge window::*edge, size_t step)
    {
        to_logs<Ring>(metrics);
        vec entering = all(0.f);
        for (size_t lane = 0; lane < d_count; lane++) {
            if (!is_at(lane, edge, step))
                continue;
            const window_edge& own = d_group[lane]->*edge;
            lane_of(entering, lane) = 1;
            for (size_t state = 0; state < d_states; state++) {
                float& log = lane_of(d_logs[state], lane);
                log = own.entering[state] = own.known ? own.entering[state] : log;
            }
        }
        for (size_t state = 0; state < d_states; state++)
            metrics[state] = hn::IfThenElse(hn::Gt(entering, all(0.f)),
                                            from_log<Ring>(d_logs[state]),
                                            metrics[state]);
    }

    template <class Ring>
    void leave(const vec* metrics, window_edge window::*edge, size_t step)
    {
        to_logs<Ring>(metrics);
        for (size_t lane = 0; lane < d_count; lane++)
            for (size_t state = 0; is_at(lane, edge, step) && state < d_states; state++)
                (d_group[lane]->*edge).leaving[state] = lane_of(d_logs[state], lane);
    }

    const trellis& d_shape;
    const window_plan& d_plan;
    const metric d_kind;
    Model& d_model;
    const size_t d_states, d_chunk;
    scratch d_memory;
    vec *const d_alpha, *const d_beta, *const d_logs, *const d_gamma, *const d_posteriors;
    window* const* d_group = nullptr;
    size_t d_count = 0, d_warm_up = 0;
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
