// The forward and backward recursions on the trellis of a shift register.

#if defined(TURBO_RECURSIONS_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_RECURSIONS_INL_H
#undef TURBO_RECURSIONS_INL_H
#else
#define TURBO_RECURSIONS_INL_H
#endif

#include "semirings-inl.h"
#include "trellis.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

// Probabilities are kept near 2^54, so that both halves of a float's range are used, and
// never fall below a floor. They can then only be too large, and by no more than e^-47 of
// a step's total, as long as that total stays above `trusted`. So underflow is never
// silent.
constexpr float log_set_point = 54 * 0.69314718f, floor_metric = 0x1p-120f,
                trusted = 0x1p50f;

//! Keeps state metrics in range. Logarithms in floats need nothing, within a few steps.
template <class Ring>
struct rescale {
    HWY_INLINE rescale(const vec*, size_t) {}
    HWY_INLINE vec operator()(vec metric) const { return metric; }
};

template <>
struct rescale<probability> {
    HWY_INLINE rescale(const vec* metrics, size_t states)
    { // any factor will do, so the total's exponent is just negated
        const auto total = hn::BitCast(words, sum_of<probability>(metrics, states));
        factor = hn::BitCast(floats, hn::Set(words, (2 * 127u + 54) << 23) - total);
    }
    HWY_INLINE vec operator()(vec metric) const
    {
        return hn::MulAdd(metric, factor, all(floor_metric));
    }
    vec factor;
};

//! Appends `count` steps to the state metrics that `alpha` begins with.
template <class Ring, size_t States, size_t Radix, class V = typename Ring::value>
HWY_NOINLINE void forward_steps(const trellis& shape,
                                const V* HWY_RESTRICT gamma,
                                size_t count,
                                V* HWY_RESTRICT alpha)
{
    const size_t states = States ? States : shape.states,
                 radix = Radix ? Radix : shape.radix, weights = shape.weights;
    const uint32_t* const weight_of = shape.weight_of.data();
    table<States, V> held;
    TURBO_UNROLL(16)
    for (size_t state = 0; state < States; state++)
        held.local[state] = alpha[state];
    for (size_t step = 0; step < count; step++, gamma += weights, alpha += states) {
        const V* const before = held.or_else(alpha);
        const rescale<Ring> scale(before, states);
        table<States, V> next;
        V* const after = next.or_else(alpha + states);
        size_t from = 0;
        TURBO_UNROLL(16)
        for (size_t to = 0; to < states; to++) {
            const uint32_t* const weight = weight_of + to * radix;
            V sum = Ring::times(before[from], gamma[weight[0]]);
            for (size_t i = 1; i < radix; i++)
                sum = Ring::times_plus(before[from + i], gamma[weight[i]], sum);
            after[to] = scale(sum);
            from = from + radix == states ? 0 : from + radix;
        }
        TURBO_UNROLL(16)
        for (size_t state = 0; state < States; state++)
            alpha[states + state] = held.local[state] = after[state];
    }
}

//! Moves `beta`, which has room for two steps, back over `count` steps. With
//! `Posteriors`, also adds each branch's posterior to its outcome's.
template <class Ring,
          size_t States,
          size_t Radix,
          bool Posteriors,
          class V = typename Ring::value>
HWY_NOINLINE void backward_steps(const trellis& shape,
                                 const V* HWY_RESTRICT gamma,
                                 size_t count,
                                 const V* HWY_RESTRICT alpha,
                                 V* HWY_RESTRICT beta,
                                 V* HWY_RESTRICT posteriors)
{
    const size_t states = States ? States : shape.states,
                 radix = Radix ? Radix : shape.radix;
    const size_t weights = shape.weights, outcomes = shape.outcomes,
                 stride = states / radix;
    const uint32_t *const weight_of = shape.weight_of.data(), *const outcome_of =
                                                                  shape.outcome_of.data();
    table<States, V> held, next;
    V *const after = held.or_else(beta), *const before = next.or_else(beta + states);
    TURBO_UNROLL(16)
    for (size_t state = 0; state < States; state++)
        after[state] = beta[state];
    for (size_t step = count; step-- > 0;) {
        const rescale<Ring> scale(after, states);
        const V* const weight = gamma + step * weights;
        // The states that differ in their oldest symbol lead to the same states.
        TURBO_UNROLL(16)
        for (size_t kept = 0; kept < stride; kept++) {
            for (size_t from = kept * radix; from < (kept + 1) * radix; from++) {
                V sum = Ring::zero();
                for (size_t input = 0; input < radix; input++) {
                    const size_t branch = input * states + from;
                    const V onward = Ring::times(weight[weight_of[branch]],
                                                 after[input * stride + kept]);
                    sum = input ? Ring::plus(sum, onward) : onward;
                    if constexpr (Posteriors) {
                        V& outcome = posteriors[step * outcomes + outcome_of[branch]];
                        outcome = Ring::times_plus(
                            alpha[step * states + from], onward, outcome);
                    }
                }
                before[from] = scale(sum);
            }
        }
        TURBO_UNROLL(16)
        for (size_t state = 0; state < states; state++)
            after[state] = before[state];
    }
    TURBO_UNROLL(16)
    for (size_t state = 0; state < States; state++)
        beta[state] = after[state];
}

// A binary trellis too large for the registers goes by butterflies. Those of a family
// share their weights and their sums, which then stay in registers instead.

template <class Ring, class V = typename Ring::value>
HWY_NOINLINE void forward_butterflies(const trellis& shape,
                                      const V* HWY_RESTRICT gamma,
                                      size_t count,
                                      V* HWY_RESTRICT alpha)
{
    const size_t states = shape.states;
    for (size_t step = 0; step < count; step++, gamma += shape.weights, alpha += states) {
        const rescale<Ring> scale(alpha, states);
        V *const low = alpha + states, *const high = low + states / 2;
        for (const butterfly_family& family : shape.families) {
            const auto& at = family.weights;
            const V weights[4] = {
                gamma[at[0]], gamma[at[1]], gamma[at[2]], gamma[at[3]]
            };
            for (const size_t k : family.members) {
                const V even = alpha[2 * k], odd = alpha[2 * k + 1];
                low[k] = scale(
                    Ring::times_plus(even, weights[0], Ring::times(odd, weights[1])));
                high[k] = scale(
                    Ring::times_plus(even, weights[2], Ring::times(odd, weights[3])));
            }
        }
    }
}

template <class Ring, bool Posteriors, class V = typename Ring::value>
HWY_NOINLINE void backward_butterflies(const trellis& shape,
                                       const V* HWY_RESTRICT gamma,
                                       size_t count,
                                       const V* HWY_RESTRICT alpha,
                                       V* beta,
                                       V* HWY_RESTRICT posteriors)
{
    const size_t states = shape.states;
    V *after = beta, *before = beta + states;
    for (size_t step = count; step-- > 0; std::swap(after, before)) {
        const rescale<Ring> scale(after, states);
        const V* const weight = gamma + step * shape.weights;
        for (const butterfly_family& family : shape.families) {
            const auto& at = family.weights;
            const V weights[4] = {
                weight[at[0]], weight[at[1]], weight[at[2]], weight[at[3]]
            };
            V sums[4] = { Ring::zero(), Ring::zero(), Ring::zero(), Ring::zero() };
            for (const size_t k : family.members) {
                const V next[2] = { after[k], after[k + states / 2] };
                TURBO_UNROLL(2)
                for (size_t i = 0; i < 2; i++)
                    before[2 * k + i] = scale(Ring::times_plus(
                        next[0], weights[i], Ring::times(next[1], weights[2 + i])));
                for (size_t i = 0; Posteriors && i < 4; i++)
                    sums[i] = Ring::times_plus(
                        alpha[step * states + 2 * k + i % 2], next[i / 2], sums[i]);
            }
            for (size_t i = 0; Posteriors && i < 4; i++) {
                V& outcome = posteriors[step * shape.outcomes + family.outcomes[i]];
                outcome = Ring::times_plus(sums[i], weights[i], outcome);
            }
        }
    }
    for (size_t state = 0; after != beta && state < states; state++)
        beta[state] = after[state];
}

//! The recursions that fit a trellis best.
template <class Ring>
struct recursions {
    explicit recursions(const trellis& shape)
    {
        use<0, 0>(shape);
        if constexpr (!std::is_same_v<Ring,
                                      log_sum>) { // whose sums dwarf the loops' cost
            if (shape.radix == 2) {
                forward = forward_butterflies<Ring>;
                backward = backward_butterflies<Ring, true>;
                warm_backward = backward_butterflies<Ring, false>;
            }
            use<2, 2>(shape), use<4, 2>(shape), use<8, 2>(shape), use<16, 2>(shape),
                use<0, 4>(shape);
        }
    }

    template <size_t States, size_t Radix>
    void use(const trellis& shape)
    {
        if ((States && States != shape.states) || (Radix && Radix != shape.radix))
            return;
        forward = forward_steps<Ring, States, Radix>;
        backward = backward_steps<Ring, States, Radix, true>;
        warm_backward = backward_steps<Ring, States, Radix, false>;
    }

    decltype(&forward_butterflies<Ring>) forward;
    decltype(&backward_butterflies<Ring, true>) backward, warm_backward;
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
