// The BCJR algorithm on 16-bit integers, for a recursive, terminated code.

#if defined(TURBO_FIXED_BCJR_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_FIXED_BCJR_INL_H
#undef TURBO_FIXED_BCJR_INL_H
#else
#define TURBO_FIXED_BCJR_INL_H
#endif

#include "fixed_steps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! Each lane is a frame, or the lanes are the successive windows of one frame.
//!
//! A window first guesses the metrics at its edge. It then runs again from its
//! neighbour's, until its metrics at the edge of a chunk are what they were before. In
//! integers they become exactly so, and the result is that of the serial algorithm.
//!
//! Metrics are kept only between chunks; computing the others again is faster than
//! fetching them from memory.
template <class Steps>
class fixed_bcjr
{
public:
    using format = sixteen_bits;

    //! A lane has `length` steps and then a tail. Of windows, the first begins with
    //! `blank_steps` and only the last one's tail counts.
    fixed_bcjr(const convolutional_code& code,
               size_t length,
               size_t blank_steps,
               bool windows)
        : d_steps(code), d_windows(windows),
          d_edges(edges(blank_steps, length, code.memory)), d_chunks(d_edges.size() - 2),
          d_start(std::find(d_edges.begin(), d_edges.end(), blank_steps) -
                  d_edges.begin()),
          d_memory((2 * d_chunks + 5) * d_steps.states()), d_alpha(take(d_chunks + 1)),
          d_beta(take(d_chunks + 1)), d_spare(take(1)), d_terminated(take(1)),
          d_before_tail(take(1))
    {
        for (size_t state = 0; state < d_steps.states(); state++)
            d_terminated[state] = hn::Set(shorts, state ? Steps::impossible : 0);
    }

    void restart() {}

    //! `whole` has all steps of a lane.
    void operator()(size_t, const chunk& whole) const
    {
        run_forward(whole);
        d_steps.decode(
            part(whole, d_chunks), row(d_alpha, d_chunks), d_terminated, d_before_tail);
        run_backward(whole);
    }

private:
    static constexpr size_t warm_up_chunks = 4;

    static std::vector<size_t> edges(size_t blank_steps, size_t length, size_t tail)
    {
        std::vector<size_t> steps{ 0 };
        for (const size_t end : { blank_steps, length, length + tail })
            while (steps.back() < end)
                steps.push_back(std::min(steps.back() + chunk_steps, end));
        return steps;
    }

    short_vec* take(size_t rows)
    {
        return reinterpret_cast<short_vec*>(d_memory.take(rows * d_steps.states()));
    }

    short_vec* row(short_vec* metrics, size_t edge) const
    {
        return metrics + edge * d_steps.states();
    }

    chunk part(const chunk& whole, size_t index) const
    {
        const size_t first = d_edges[index];
        return { whole.llr + first,
                 whole.prior + first,
                 whole.extrinsic + first,
                 whole.posterior ? whole.posterior + first : nullptr,
                 whole.stride,
                 d_edges[index + 1] - first };
    }

    void run_forward(const chunk& whole) const
    {
        const auto advance = [&](size_t edge, short_vec* next) HWY_ATTR {
            d_steps.forward(part(whole, edge), row(d_alpha, edge), next);
            if (edge + 1 == d_start)
                put(d_terminated, 0, next);
        };
        const auto begin = [&](const short_vec* ends, short_vec* next) HWY_ATTR {
            pass_on(ends, 1, next);
            put(d_terminated, 0, next);
        };
        forget(d_spare);
        begin(d_spare, d_alpha);
        for (size_t edge = 0; edge < d_chunks; edge++)
            advance(edge, row(d_alpha, edge + 1));
        for (size_t edge = d_chunks; d_windows && edge == d_chunks;) {
            begin(row(d_alpha, d_chunks), d_spare);
            for (edge = 0; renew(row(d_alpha, edge)) && edge < d_chunks; edge++)
                advance(edge, d_spare);
        }
    }

    void run_backward(const chunk& whole) const
    {
        // Only windows look at these metrics again.
        const auto beta = [&](size_t edge)
                              HWY_ATTR { return row(d_beta, d_windows * edge); };
        const auto advance = [&](size_t edge, short_vec* next) HWY_ATTR {
            d_steps.decode(
                part(whole, edge - 1), row(d_alpha, edge - 1), beta(edge), next);
        };
        const auto begin = [&](const short_vec* ends, short_vec* next) HWY_ATTR {
            pass_on(ends, -1, next);
            put(d_before_tail, short_lanes - 1, next);
        };
        forget(d_spare);
        // A step with outputs costs several without, so a better guess pays.
        for (size_t index = d_windows * std::min(warm_up_chunks, d_chunks); index-- > 0;)
            d_steps.backward(part(whole, index), d_spare, d_spare);
        begin(d_spare, beta(d_chunks));
        for (size_t edge = d_chunks; edge > 0; edge--)
            advance(edge, beta(edge - 1));
        for (size_t edge = 0; d_windows && edge == 0;) {
            begin(beta(0), d_spare);
            for (edge = d_chunks; renew(beta(edge)) && edge > 0; edge--)
                advance(edge, d_spare);
        }
    }

    HWY_INLINE void forget(short_vec* metrics) const
    {
        for (size_t state = 0; state < d_steps.states(); state++)
            metrics[state] = hn::Zero(shorts);
    }

    //! Sets the metrics at an end of the frame: in that window, or in every frame.
    HWY_INLINE void put(const short_vec* known, size_t lane, short_vec* metrics) const
    {
        for (size_t state = 0; state < d_steps.states(); state++)
            metrics[state] =
                d_windows ? format::with_lane_of(known[state], lane, metrics[state])
                          : known[state];
    }

    HWY_INLINE void
    pass_on(const short_vec* from, ptrdiff_t direction, short_vec* to) const
    {
        for (size_t state = 0; state < d_steps.states(); state++)
            to[state] = format::passed_on(from[state], direction);
    }

    //! Replaces the metrics at an edge by d_spare, and tells whether they differed.
    HWY_INLINE bool renew(short_vec* kept) const
    {
        const short_vec* const found = d_spare;
        short_vec changes = hn::Zero(shorts);
        for (size_t state = 0; state < d_steps.states(); state++) {
            changes = hn::Or(changes, hn::Xor(kept[state], found[state]));
            kept[state] = found[state];
        }
        return !hn::AllTrue(shorts, hn::Eq(changes, hn::Zero(shorts)));
    }

    const Steps d_steps;
    const bool d_windows;
    const std::vector<size_t> d_edges; //!< the first step of each chunk, and the end
    const size_t d_chunks;             //!< without the tail, which is one more
    const size_t d_start;              //!< the edge behind the blank steps
    scratch d_memory;
    short_vec *const d_alpha, *const d_beta, *const d_spare, *const d_terminated,
                                                                 *const d_before_tail;
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
