// The recursions on 16-bit integers, a few steps at a time.

#if defined(TURBO_FIXED_STEPS_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_FIXED_STEPS_INL_H
#undef TURBO_FIXED_STEPS_INL_H
#else
#define TURBO_FIXED_STEPS_INL_H
#endif

#include "fixed_point-inl.h"
#include "recursions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The most steps that metrics take between two normalisations.
constexpr size_t chunk_steps = 16;

constexpr auto shorts = sixteen_bits::tag;
constexpr size_t short_lanes = sixteen_bits::lanes;
using short_vec = sixteen_bits::V;
using chunk = chunk_of<sixteen_bits>;

HWY_INLINE void write_extrinsic(const chunk& part, size_t step, short_vec posterior)
{
    part.extrinsic[step] = sixteen_bits::within(
        hn::SaturatedSub(posterior, part.prior[step]), 2 * sixteen_bits::input_limit);
}

struct fixed_max_log {
    static constexpr bool logarithmic = true, rounds = false;
    using value = short_vec;

    static HWY_INLINE value zero() { return hn::Set(shorts, -20000); }
    static HWY_INLINE value one() { return hn::Zero(shorts); }
    static HWY_INLINE value times(value a, value b) { return hn::SaturatedAdd(a, b); }
    static HWY_INLINE value plus(value a, value b) { return hn::Max(a, b); }
    static HWY_INLINE value times_plus(value a, value b, value c)
    {
        return plus(times(a, b), c);
    }
    static HWY_INLINE value log_ratio(value a, value b) { return hn::SaturatedSub(a, b); }

    struct bit {
        HWY_INLINE explicit bit(value given) : llr(given) {}
        HWY_INLINE value is_zero(value x) const { return x; }
        HWY_INLINE value is_one(value x) const { return times(x, llr); }
        value llr;
    };
};

//! The correction ln(1 + e^-d) for a distance d is taken as max(2.625 - d, 0) / 4, which
//! is right to 0.08: linear log-MAP.
struct fixed_log_map : fixed_max_log {
    static constexpr bool rounds = true;

    static HWY_INLINE value plus(value a, value b)
    {
        const hn::RebindToUnsigned<sixteen_bits::tag_type> sizes;
        const value larger = hn::Max(a, b);
        const auto distance =
            hn::BitCast(sizes, larger) - hn::BitCast(sizes, hn::Min(a, b));
        const auto correction =
            hn::ShiftRight<2>(hn::SaturatedSub(hn::Set(sizes, 42), distance));
        return hn::BitCast(shorts, hn::BitCast(sizes, larger) + correction);
    }
    static HWY_INLINE value times_plus(value a, value b, value c)
    {
        return plus(times(a, b), c);
    }
};

//! Metrics count from state 0's, which a terminated code can always reach.
template <>
struct rescale<fixed_max_log> {
    HWY_INLINE rescale(const short_vec* metrics, size_t) : origin(metrics[0]) {}
    HWY_INLINE short_vec operator()(short_vec metric) const
    {
        return hn::SaturatedSub(metric, origin);
    }
    short_vec origin;
};

template <>
struct rescale<fixed_log_map> : rescale<fixed_max_log> {
    HWY_INLINE rescale(const short_vec* metrics, size_t states)
        : rescale<fixed_max_log>(metrics, states)
    {
    }
};

//! The steps of any code, by its tables.
template <class Ring>
class tabled_steps
{
    using ring = Ring;

public:
    static constexpr int16_t impossible = -20000;

    explicit tabled_steps(const convolutional_code& code)
        : d_shape(trellis_of(code)), d_steps(d_shape), d_bits(label_bits(code)),
          d_memory((chunk_steps + 3) * states() + 2 * chunk_steps * d_shape.weights),
          d_alpha(take((chunk_steps + 1) * states())), d_beta(take(2 * states())),
          d_gamma(take(chunk_steps * d_shape.weights)),
          d_labels(take(chunk_steps * d_shape.weights))
    {
    }

    size_t states() const { return d_shape.states; }

    //! From the metrics at the chunk's start to those at its end, which count from state
    //! 0's. They may be in the same place.
    void forward(const chunk& part, const short_vec* alpha, short_vec* next) const
    {
        run_forward(part, alpha);
        normalise(d_alpha + part.count * states(), next);
    }

    //! The reverse.
    void backward(const chunk& part, const short_vec* beta, short_vec* next) const
    {
        weigh(part);
        copy(beta, d_beta);
        d_steps.warm_backward(d_shape, d_gamma, part.count, nullptr, d_beta, nullptr);
        normalise(d_beta, next);
    }

    //! The same, and writes the chunk's outputs, given `alpha` at its start.
    void decode(const chunk& part,
                const short_vec* alpha,
                const short_vec* beta,
                short_vec* next) const
    {
        run_forward(part, alpha);
        for (size_t i = 0; i < part.count << d_bits; i++)
            d_labels[i] = ring::zero();
        copy(beta, d_beta);
        d_steps.backward(d_shape, d_gamma, part.count, d_alpha, d_beta, d_labels);
        normalise(d_beta, next);
        for_steps(part, [=](size_t bits, size_t step) HWY_ATTR {
            short_vec found[16];
            marginalise<ring>(d_labels + (step << bits), bits, found);
            write_extrinsic(part, step, found[0]);
            for (size_t bit = 0; part.posterior && bit < bits; bit++)
                part.posterior[bit * part.stride + step] = found[bit];
        });
    }

private:
    short_vec* take(size_t count)
    {
        return reinterpret_cast<short_vec*>(d_memory.take(count));
    }

    void copy(const short_vec* from, short_vec* to) const
    {
        for (size_t state = 0; state < states(); state++)
            to[state] = from[state];
    }

    void normalise(const short_vec* from, short_vec* to) const
    {
        const rescale<ring> scale(from, states());
        for (size_t state = 0; state < states(); state++)
            to[state] = scale(from[state]);
    }

    template <class Job>
    HWY_INLINE void for_steps(const chunk& part, const Job& job) const
    {
        with_fixed<2>(d_bits, [&](auto known) HWY_ATTR {
            const Job own = job; // which no store to a vector can change
            for (size_t step = 0, end = part.count; step < end; step++)
                own(known ? known : d_bits, step);
        });
    }

    void weigh(const chunk& part) const
    {
        for_steps(part, [=](size_t bits, size_t step) HWY_ATTR {
            short_vec inputs[16];
            for (size_t bit = 0; bit < bits; bit++)
                inputs[bit] = part.input(bit, step);
            weigh_labels<ring>(inputs, bits, d_gamma + (step << bits));
        });
    }

    void run_forward(const chunk& part, const short_vec* alpha) const
    {
        weigh(part);
        copy(alpha, d_alpha);
        d_steps.forward(d_shape, d_gamma, part.count, d_alpha);
    }

    const trellis d_shape;
    const recursions<ring> d_steps;
    const size_t d_bits;
    scratch d_memory;
    short_vec *const d_alpha, *const d_beta, *const d_gamma, *const d_labels;
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
