// The BCJR's recursions on one frame, with the states side by side in the lanes.
//
// The code is linear, so the label of a branch is that of its vector's first branch, plus
// that of its lane. Each lane therefore sees the same small trellis of vectors, with its
// own bits of the label inverted.

#if defined(TURBO_STATE_LANES_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_STATE_LANES_INL_H
#undef TURBO_STATE_LANES_INL_H
#else
#define TURBO_STATE_LANES_INL_H
#endif

#include "recursions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

HWY_INLINE void copy_vectors(const vec* from, size_t count, vec* to)
{
    TURBO_UNROLL(16)
    for (size_t i = 0; i < count; i++)
        hn::Store(from[i], floats, reinterpret_cast<float*>(to + i));
}

//! The sums of neighbouring lanes: those of `first`, then those of `second`.
template <class Ring>
HWY_INLINE vec folded(vec first, vec second)
{
#if HWY_TARGET == HWY_SCALAR
    return Ring::plus(first, second);
#else
    return Ring::plus(hn::ConcatEven(floats, second, first),
                      hn::ConcatOdd(floats, second, first));
#endif
}

//! Lane i becomes the sum of all lanes of terms[i].
template <class Ring, size_t Count = lanes>
HWY_INLINE vec lane_sums(const vec* terms)
{
    if constexpr (Count == 1)
        return *terms;
    else
        return folded<Ring>(lane_sums<Ring, Count / 2>(terms),
                            lane_sums<Ring, Count / 2>(terms + Count / 2));
}

//! Brings the largest of the metrics back to a level, in every fourth step: a search of
//! the lanes takes longer than a step. The level leaves room for the growth in between.
template <class Ring>
class levelling
{
public:
    static constexpr float log_level = Ring::logarithmic ? 0 : 50 * 0.69314718f;

    //! Takes the measure of the metrics that a step starts from.
    HWY_INLINE void look(size_t step, const vec* metrics, size_t vectors)
    {
        d_by = Ring::one();
        if (step % 4)
            return;
        const vec largest = hn::MaxOfLanes(floats, sum_of<max_log>(metrics, vectors));
        if constexpr (Ring::logarithmic) {
            d_by = hn::Neg(largest);
            scale += hn::GetLane(largest);
        } else {
            const auto twos = hn::ShiftRight<23>(
                hn::BitCast(integers, hn::Max(largest, all(0x1p-60f))));
            d_by = hn::BitCast(floats,
                               hn::ShiftLeft<23>(hn::Set(integers, 2 * 127 + 50) - twos));
            scale += (hn::GetLane(twos) - 127 - 50) * 0.6931471805599453;
        }
    }

    HWY_INLINE vec operator()(vec metric) const
    {
        return Ring::logarithmic ? metric + d_by
                                 : hn::MulAdd(metric, d_by, all(floor_metric));
    }

    HWY_INLINE levelling() {}
    double scale = 0; //!< the logarithm of all that the metrics were divided by

private:
    vec d_by;
};

//! Weights and sums lie in chunks of `lanes` steps. A chunk has two vectors along its
//! steps for each bit of the label: for the bit being 0, and for it being 1.
template <class Ring>
class state_lanes
{
public:
    explicit state_lanes(const convolutional_code& code, bool with_code_bits)
        : vectors(std::max<size_t>(code.states() / lanes, 2)),
          copies(vectors * lanes / code.states()), bits(label_bits(code)),
          first_row(with_code_bits || code.recursive ? 0 : 2 * bits - 2),
          d_memory(bits + (2 << bits) + vectors + 2 * bits * lanes),
          d_inverted(d_memory.take(bits)), d_gamma(d_memory.take(1 << bits)),
          d_posteriors(d_memory.take(1 << bits)), d_before(d_memory.take(vectors)),
          d_terms(d_memory.take(2 * bits * lanes)), d_labels(2 * vectors)
    {
        for (size_t branch = 0; branch < 2 * vectors; branch++)
            d_labels[branch] = label_of(code, branch * lanes / copies);
        for (size_t lane = 0; lane < lanes; lane++)
            for (size_t bit = 0, label = label_of(code, lane / copies); bit < bits; bit++)
                lane_of(d_inverted[bit], lane) = label >> (bits - 1 - bit) & 1;
        std::fill_n(d_terms, 2 * bits * lanes, Ring::one());
    }

    //! Writes the metrics after each of the steps behind those before it, with which
    //! `alpha` begins. Returns the logarithm of what they were divided by.
    double forward(const vec* weights, size_t first, size_t end, vec* alpha) const
    {
        double scale;
        with_sizes([&](auto sizes) HWY_ATTR {
            scale = forward<sizes / 16, sizes % 16>(weights, first, end, alpha);
        });
        return scale;
    }

    //! Moves `beta` back over the steps, and returns its scale likewise.
    double backward(const vec* weights, size_t first, size_t end, vec* beta) const
    {
        return backward<false>(weights, first, end, beta, nullptr);
    }

    //! The same over one chunk, given its `alpha`. Writes the logarithms of its sums.
    void backward(const vec* weights,
                  size_t first,
                  size_t end,
                  vec* beta,
                  const vec* alpha,
                  vec* sums) const
    {
        backward<true>(weights, first, end, beta, alpha);
        for (size_t row = first_row; row < 2 * bits; row++)
            sums[row] = Ring::to_log(lane_sums<Ring>(d_terms + row * lanes));
    }

    const size_t vectors; //!< of states
    //! A code with too few states for two vectors gets further delays without taps, which
    //! make so many neighbouring copies of each state.
    const size_t copies;
    const size_t bits;      //!< of a label
    const size_t first_row; //!< of a chunk's sums that is written

private:
    //! Calls `job` with 16 × vectors + bits, for 64 states or fewer at the usual rates.
    template <class Job>
    HWY_INLINE void with_sizes(const Job& job) const
    {
        constexpr size_t usual = 16 * (64 / lanes);
        if constexpr (std::is_same_v<Ring, log_sum> || lanes == 1)
            run_fixed<0>(job);
        else
            with_fixed<0x23, usual + 3, usual + 4>(16 * vectors + bits, job);
    }

    //! Swaps the values for a bit's 0 and 1 in the lanes that invert it.
    template <size_t Bits>
    struct inversions {
        HWY_INLINE explicit inversions(const vec* flags) : flags(flags)
        {
            for (size_t bit = 0; bit < Bits; bit++)
                held[bit] = hn::Gt(flags[bit], all(0.f));
        }
        HWY_INLINE void operator()(size_t bit, vec* of) const
        {
            const mask inverted = Bits ? held[bit] : hn::Gt(flags[bit], all(0.f));
            const vec zero = hn::IfThenElse(inverted, of[1], of[0]);
            of[1] = hn::IfThenElse(inverted, of[0], of[1]);
            of[0] = zero;
        }
        const vec* flags;
        mask held[Bits + 1];
    };

    //! The weight of each label, as each lane sees it.
    template <class Invert>
    static HWY_INLINE void
    weigh(const vec* weights, size_t step, size_t bits, const Invert& invert, vec* gamma)
    {
        const float* const own =
            reinterpret_cast<const float*>(weights + step / lanes * 2 * bits) +
            step % lanes;
        TURBO_UNROLL(4)
        for (size_t place = 0; place < bits; place++) {
            const size_t bit = bits - 1 - place, half = size_t{ 1 } << place;
            vec of[2] = { all(own[2 * bit * lanes]), all(own[(2 * bit + 1) * lanes]) };
            invert(bit, of);
            TURBO_UNROLL(8)
            for (size_t i = 0; i < half; i++) {
                gamma[half + i] = place ? Ring::times(gamma[i], of[1]) : of[1];
                gamma[i] = place ? Ring::times(gamma[i], of[0]) : of[0];
            }
        }
    }

    template <size_t Vectors, size_t Bits>
    HWY_INLINE double
    forward(const vec* weights, size_t first, size_t end, vec* HWY_RESTRICT alpha) const
    {
        const size_t count = Vectors ? Vectors : vectors, width = Bits ? Bits : bits;
        const uint32_t* const label = d_labels.data();
        table<fixed_labels(Bits)> local;
        table<Vectors> held, next;
        vec* const gamma = local.or_else(d_gamma);
        copy_vectors(alpha, Vectors, held.local);
        const inversions<Bits> invert(d_inverted);
        levelling<Ring> level;
        for (size_t step = first; step < end; step++, alpha += count) {
            const vec* const before = held.or_else(alpha);
            vec* const after = next.or_else(alpha + count);
            level.look(step, before, count);
            weigh(weights, step, width, invert, gamma);
            TURBO_UNROLL(16)
            for (size_t to = 0; to < count; to++) {
                const vec* const from = before + (2 * to & (count - 1));
                after[to] =
                    level(folded<Ring>(Ring::times(from[0], gamma[label[2 * to]]),
                                       Ring::times(from[1], gamma[label[2 * to + 1]])));
            }
            TURBO_UNROLL(16)
            for (size_t i = 0; i < Vectors; i++)
                alpha[count + i] = held.local[i] = after[i];
        }
        return level.scale;
    }

    template <bool Sums>
    double backward(
        const vec* weights, size_t first, size_t end, vec* beta, const vec* alpha) const
    {
        double scale;
        with_sizes([&](auto sizes) HWY_ATTR {
            scale =
                backward<Sums, sizes / 16, sizes % 16>(weights, first, end, beta, alpha);
        });
        return scale;
    }

    template <bool Sums, size_t Vectors, size_t Bits>
    HWY_INLINE double backward(
        const vec* weights, size_t first, size_t end, vec* beta, const vec* alpha) const
    {
        const size_t count = Vectors ? Vectors : vectors, width = Bits ? Bits : bits;
        const uint32_t* const label = d_labels.data();
        const auto lower = hn::ShiftRight<1>(hn::Iota(integers, 0)),
                   upper = hn::ShiftRight<1>(hn::Iota(integers, lanes));
        const decltype(hn::IndicesFromVec(floats, lower)) doubled[2] = {
            hn::IndicesFromVec(floats, lower), hn::IndicesFromVec(floats, upper)
        };
        table<fixed_labels(Bits)> local[2];
        table<Vectors> held, next;
        vec *const gamma = local[0].or_else(d_gamma),
                   *const posteriors = local[1].or_else(d_posteriors),
                   *const after = held.or_else(beta),
                   *const before = next.or_else(d_before);
        copy_vectors(beta, Vectors, held.local);
        const inversions<Bits> invert(d_inverted);
        levelling<Ring> level;
        for (size_t step = end; step-- > first;) {
            level.look(step, after, count);
            weigh(weights, step, width, invert, gamma);
            TURBO_UNROLL(16)
            for (size_t i = 0; i < size_t{ Sums } << width; i++)
                posteriors[i] = Ring::zero();
            TURBO_UNROLL(16)
            for (size_t from = 0; from < count; from++) {
                vec onward[2];
                TURBO_UNROLL(2)
                for (size_t input = 0; input < 2; input++) {
                    const size_t branch = input * count + from, own = label[branch];
                    onward[input] = Ring::times(
                        gamma[own],
                        hn::TableLookupLanes(after[branch / 2], doubled[from % 2]));
                    if constexpr (Sums)
                        posteriors[own] =
                            Ring::times_plus(alpha[(step - first) * count + from],
                                             onward[input],
                                             posteriors[own]);
                }
                before[from] = level(Ring::plus(onward[0], onward[1]));
            }
            copy_vectors(before, count, after);
            if constexpr (Sums)
                sum_by_bit(posteriors, width, invert, d_terms + (step - first));
        }
        copy_vectors(held.local, Vectors, beta);
        return level.scale;
    }

    template <class Invert>
    HWY_INLINE void
    sum_by_bit(vec* posteriors, size_t bits, const Invert& invert, vec* terms) const
    {
        TURBO_UNROLL(4)
        for (size_t bit = 0; bit < bits; bit++) {
            const size_t half = size_t{ 1 } << (bits - 1 - bit);
            if (2 * bit >= first_row) {
                vec of[2] = { sum_of<Ring>(posteriors, half),
                              sum_of<Ring>(posteriors + half, half) };
                invert(bit, of);
                terms[2 * bit * lanes] = of[0];
                terms[(2 * bit + 1) * lanes] = of[1];
            }
            TURBO_UNROLL(8)
            for (size_t i = 0; i < half; i++)
                posteriors[i] = Ring::plus(posteriors[i], posteriors[half + i]);
        }
    }

    scratch d_memory;
    vec *const d_inverted, *const d_gamma, *const d_posteriors, *const d_before,
                                                                    *const d_terms;
    std::vector<uint32_t> d_labels; //!< of each vector of branches, in its first lane
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
