// One step on the trellis of a recursive code of rate 1/2 that is known when compiling,
// so that its metrics stay in registers.

#if defined(TURBO_WIRED_TRELLIS_INL_H) ==                                                \
    defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_WIRED_TRELLIS_INL_H
#undef TURBO_WIRED_TRELLIS_INL_H
#else
#define TURBO_WIRED_TRELLIS_INL_H
#endif

#include "lanes-inl.h"
#include <gnuradio/turbo/kernels/convolutional.h>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! `Ring` has the metrics' type `value`, plus(a, b) for two paths and whether that
//! `rounds`, joined(a, b) for two parts of one, and a step's `weights`, which take a
//! metric along(label, metric). A label is twice the systematic bit plus the parity.
template <class Ring, unsigned Feedback, unsigned Parity>
struct wired_trellis {
    using ring = Ring;
    using V = typename Ring::value;
    using weights = typename Ring::weights;
    static constexpr size_t states = size_t{ 1 } << (31 - __builtin_clz(Feedback));
    static_assert(states <= 16);

    static bool fits(const convolutional_code& code)
    {
        return code.polynomials == std::vector<unsigned>{ Feedback, Parity };
    }

    struct metrics {
        HWY_INLINE metrics() {}
        HWY_INLINE explicit metrics(const V* from)
        {
            TURBO_UNROLL(16)
            for (size_t state = 0; state < states; state++)
                of[state] = from[state];
        }
        HWY_INLINE void store(V* to) const
        {
            TURBO_UNROLL(16)
            for (size_t state = 0; state < states; state++)
                to[state] = of[state];
        }
        HWY_INLINE metrics less(V origin) const
        {
            metrics moved;
            TURBO_UNROLL(16)
            for (size_t state = 0; state < states; state++)
                moved.of[state] = of[state] - origin;
            return moved;
        }
        V of[states];
    };

    static HWY_INLINE metrics after(const metrics& alpha, const weights& gamma)
    {
        metrics next;
        TURBO_UNROLL(16)
        for (size_t i = 0; i < states; i++) {
            const size_t to = i / 2 + i % 2 * states / 2; // butterfly by butterfly
            next.of[to] =
                Ring::plus(gamma.along(label(2 * to), alpha.of[2 * to % states]),
                           gamma.along(label(2 * to + 1), alpha.of[2 * to % states + 1]));
        }
        return next;
    }

    static HWY_INLINE metrics before(const metrics& beta, const weights& gamma)
    {
        return visit_before(beta, gamma, [](size_t, V) HWY_ATTR {});
    }

    //! The sums over all paths in which a bit of this step is 0, and 1.
    struct sums {
        HWY_INLINE sums() {}
        V systematic[2], parity[2];
    };

    //! The same, and finds the sums, given `alpha` in front of the step.
    template <bool WithParity>
    static HWY_INLINE metrics
    before(const metrics& beta, const weights& gamma, const V* alpha, sums& found)
    {
        // Sums that round must keep their order, whether the parity is wanted or not.
        constexpr bool by_label = WithParity || Ring::rounds;
        V sum[4]; // or else by systematic bit
        bool begun[4] = {};
        const metrics next =
            visit_before(beta, gamma, [&](size_t branch, V onward) HWY_ATTR {
                const size_t own = label(branch) & (by_label ? 3 : 2);
                const V whole = Ring::joined(alpha[branch % states], onward);
                sum[own] = begun[own] ? Ring::plus(sum[own], whole) : whole;
                begun[own] = true;
            });
        for (size_t bit = 0; bit < 2; bit++) {
            found.systematic[bit] = sum[2 * bit];
            if constexpr (by_label) {
                found.systematic[bit] = Ring::plus(sum[2 * bit], sum[2 * bit + 1]);
                found.parity[bit] = Ring::plus(sum[bit], sum[bit + 2]);
            }
        }
        return next;
    }

private:
    //! As in a trellis, a branch leads from state branch % states to state branch / 2.
    static HWY_INLINE size_t label(size_t branch)
    {
        return 2 * __builtin_parity(branch & Feedback) +
               __builtin_parity(branch & Parity);
    }

    //! `visit` is given each branch with its metric to the end of the frame.
    template <class Visit>
    static HWY_INLINE metrics visit_before(const metrics& beta,
                                           const weights& gamma,
                                           const Visit& visit)
    {
        metrics next;
        TURBO_UNROLL(16)
        for (size_t from = 0; from < states; from++) {
            const V low = gamma.along(label(from), beta.of[from / 2]),
                    high =
                        gamma.along(label(from + states), beta.of[(from + states) / 2]);
            visit(from, low);
            visit(from + states, high);
            next.of[from] = Ring::plus(low, high);
        }
        return next;
    }
};

template <class Ring>
using lte_trellis = wired_trellis<Ring, 013, 015>;

template <class Ring>
using ccsds_trellis = wired_trellis<Ring, 023, 033>;

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
