// Ways to add and multiply probabilities, and the sums over labels built on
// them.

#if defined(TURBO_SEMIRINGS_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_SEMIRINGS_INL_H
#undef TURBO_SEMIRINGS_INL_H
#else
#define TURBO_SEMIRINGS_INL_H
#endif

#include "lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The logarithm of zero, kept finite.
constexpr float impossible = -1e30f;

template <size_t Count>
HWY_INLINE vec polynomial(vec x, const float (&highest_first)[Count])
{
    vec sum = all(highest_first[0]);
    TURBO_UNROLL(16)
    for (size_t i = 1; i < Count; i++)
        sum = hn::MulAdd(sum, x, all(highest_first[i]));
    return sum;
}

// These two are good to 4e-6, which is ample here, and twice as fast as Highway's.

//! exp(x) for x up to 87; smaller x than -87 count as that.
HWY_INLINE vec quick_exp(vec x)
{
    const vec shifter =
        all(0x1.8p23f); // adding it leaves the nearest integer in the low bits
    const vec twos = hn::Max(x, all(-87.f)) * all(1.44269504f), whole = twos + shifter;
    const vec rest = polynomial(
        twos - (whole - shifter),
        { 0.00956051021f, 0.0559170392f, 0.240249811f, 0.693121968f, 0.999999191f });
    return hn::BitCast(floats,
                       hn::BitCast(integers, rest) +
                           hn::ShiftLeft<23>(hn::BitCast(integers, whole)));
}

//! ln(x) for x >= 0; about -88 for 0 and 89 for infinity.
HWY_INLINE vec quick_log(vec x)
{
    const auto bits = hn::BitCast(integers, x);
    const auto twos = hn::ShiftRight<23>(bits - hn::BitCast(integers, all(0.70710678f)));
    const vec rest = hn::BitCast(floats, bits - hn::ShiftLeft<23>(twos)) - all(1.f);
    return hn::MulAdd(hn::ConvertTo(floats, twos),
                      all(0.69314718f),
                      rest * polynomial(rest,
                                        { -0.142273628f,
                                          0.22324825f,
                                          -0.254877334f,
                                          0.332242734f,
                                          -0.499843903f,
                                          1.00001437f }));
}

//! Logarithms, where a sum is taken for its largest term.
struct max_log {
    static constexpr bool logarithmic = true;
    using value = vec;

    static HWY_INLINE vec zero() { return all(impossible); }
    static HWY_INLINE vec one() { return all(0.f); }
    static HWY_INLINE vec times(vec a, vec b) { return a + b; }
    static HWY_INLINE vec plus(vec a, vec b) { return hn::Max(a, b); }
    static HWY_INLINE vec times_plus(vec a, vec b, vec c) { return hn::Max(a + b, c); }
    static HWY_INLINE vec from_log(vec x) { return x; }
    static HWY_INLINE vec to_log(vec x) { return x; }
    static HWY_INLINE vec log_ratio(vec a, vec b) { return a - b; }

    //! Multiplies by the probability that a bit is 0, or 1, up to a common factor.
    struct bit {
        HWY_INLINE explicit bit(vec value) : llr(value) {}
        HWY_INLINE vec is_zero(vec x) const { return x; }
        HWY_INLINE vec is_one(vec x) const { return x + llr; }
        vec llr;
    };
};

//! Logarithms with true sums: exact at any size, and the slowest.
struct log_sum : max_log {
    static HWY_INLINE vec plus(vec a, vec b)
    {
        const vec ratio = quick_exp(hn::Neg(hn::Abs(a - b)));
        return hn::MulAdd(ratio,
                          polynomial(ratio,
                                     { -0.0178778912f,
                                       0.0841986317f,
                                       -0.19223858f,
                                       0.316877863f,
                                       -0.497702959f,
                                       0.999888915f }),
                          hn::Max(a, b));
    }
    static HWY_INLINE vec times_plus(vec a, vec b, vec c) { return plus(a + b, c); }
};

//! Plain probabilities: exact and fast, as long as nothing that matters underflows.
struct probability {
    static constexpr bool logarithmic = false;
    using value = vec;

    static HWY_INLINE vec zero() { return all(0.f); }
    static HWY_INLINE vec one() { return all(1.f); }
    static HWY_INLINE vec times(vec a, vec b) { return a * b; }
    static HWY_INLINE vec plus(vec a, vec b) { return a + b; }
    static HWY_INLINE vec times_plus(vec a, vec b, vec c) { return hn::MulAdd(a, b, c); }
    static HWY_INLINE vec from_log(vec x) { return quick_exp(x); }
    static HWY_INLINE vec to_log(vec x) { return quick_log(x); }
    static HWY_INLINE vec log_ratio(vec a, vec b) { return quick_log(a / b); }

    struct bit {
        HWY_INLINE explicit bit(vec llr)
        {
            const vec odds = quick_exp(hn::Neg(hn::Abs(llr)));
            const mask negative = hn::Lt(llr, all(0.f));
            of_zero = hn::IfThenElse(negative, all(1.f), odds);
            of_one = hn::IfThenElse(negative, odds, all(1.f));
        }
        HWY_INLINE vec is_zero(vec x) const { return x * of_zero; }
        HWY_INLINE vec is_one(vec x) const { return x * of_one; }
        vec of_zero, of_one;
    };
};

//! The sum of `count` terms, in four chains that the processor can overlap.
template <class Ring, class V = typename Ring::value>
HWY_INLINE V sum_of(const V* terms, size_t count)
{
    if (count < 4) {
        const V two = count > 1 ? Ring::plus(terms[0], terms[1]) : terms[0];
        return count > 2 ? Ring::plus(two, terms[2]) : two;
    }
    V sums[4] = { terms[0], terms[1], terms[2], terms[3] };
    const size_t whole = count - count % 4;
    TURBO_UNROLL(4)
    for (size_t next = 4; next < whole; next += 4) {
        TURBO_UNROLL(16)
        for (size_t i = 0; i < 4; i++)
            sums[i] = Ring::plus(sums[i], terms[next + i]);
    }
    for (size_t i = 0; i < count % 4; i++)
        sums[0] = Ring::plus(sums[0], terms[whole + i]);
    return Ring::plus(Ring::plus(sums[0], sums[1]), Ring::plus(sums[2], sums[3]));
}

//! Subtracts the largest of the logarithms from all of them, and returns it.
HWY_INLINE vec subtract_largest(vec* logs, size_t count)
{
    const vec largest = sum_of<max_log>(logs, count);
    TURBO_UNROLL(16)
    for (size_t i = 0; i < count; i++)
        logs[i] -= largest;
    return largest;
}

//! The prior of each of the 2^bits labels, from its bits' soft values, highest bit first.
template <class Ring, class V = typename Ring::value>
HWY_INLINE void weigh_labels(const V* llr, size_t bits, V* weights)
{
    weights[0] = Ring::one();
    TURBO_UNROLL(6)
    for (size_t place = 0; place < bits; place++) {
        const typename Ring::bit bit(llr[bits - 1 - place]);
        const size_t half = size_t{ 1 } << place;
        TURBO_UNROLL(8)
        for (size_t i = 0; i < half; i++) {
            weights[half + i] = bit.is_one(weights[i]);
            weights[i] = bit.is_zero(weights[i]);
        }
    }
}

//! The reverse: each bit's soft value from the labels' weights, which are overwritten.
template <class Ring, class V = typename Ring::value>
HWY_INLINE void marginalise(V* weights, size_t bits, V* llr)
{
    TURBO_UNROLL(6)
    for (size_t bit = 0; bit < bits; bit++) {
        const size_t half = size_t{ 1 } << (bits - 1 - bit);
        llr[bit] = Ring::log_ratio(sum_of<Ring>(weights + half, half),
                                   sum_of<Ring>(weights, half));
        TURBO_UNROLL(8)
        for (size_t i = 0; i < half; i++)
            weights[i] = Ring::plus(weights[i], weights[half + i]);
    }
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
