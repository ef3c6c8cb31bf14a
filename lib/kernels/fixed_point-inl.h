// Max-log decoding on 16-bit integers, with a frame in each lane.

#if defined(TURBO_FIXED_POINT_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_FIXED_POINT_INL_H
#undef TURBO_FIXED_POINT_INL_H
#else
#define TURBO_FIXED_POINT_INL_H
#endif

#include "recursions-inl.h"
#include "stretches-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

constexpr hn::ScalableTag<int16_t> shorts;
constexpr size_t short_lanes = hn::MaxLanes(shorts);
constexpr float steps_per_unit = 16;
using short_vec = hn::Vec<decltype(shorts)>;

struct fixed_max_log {
    static constexpr bool logarithmic = true;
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

HWY_INLINE short_vec clamp(short_vec llr, float limit)
{
    const short_vec most = hn::Set(shorts, static_cast<int16_t>(limit * steps_per_unit));
    return hn::Min(hn::Max(llr, hn::Neg(most)), most);
}

//! `llr` times a factor from 0 to 1, rounded.
HWY_INLINE short_vec scaled(short_vec llr, float factor)
{
    const short_vec fraction = hn::Set(shorts, static_cast<int16_t>(factor * 0x4000));
    return hn::ShiftRight<1>(hn::MulHigh(hn::ShiftLeft<3>(llr), fraction) +
                             hn::Set(shorts, 1));
}

//! Calls `job` for the pieces of up to short_lanes frames that vectors of floats can
//! hold.
template <class Job>
HWY_INLINE void for_pieces(size_t frames, size_t size, const Job& job)
{
    constexpr size_t piece = 128;
    vec columns[piece], spare[piece];
    for (size_t first = 0; first < size; first += piece)
        for (size_t lane = 0; lane < short_lanes; lane += lanes) {
            const size_t count = std::min(piece, size - first);
            stretch places[lanes];
            for (size_t i = 0; i < lanes; i++)
                places[i] = { std::min(lane + i, frames - 1),
                              static_cast<ptrdiff_t>(first),
                              lane + i < frames ? count : 0 };
            job(places, count, first * short_lanes + lane, columns, spare);
        }
}

constexpr hn::Rebind<int16_t, decltype(floats)> as_many_shorts;

inline void quantise(const float* values, size_t frames, size_t size, short_vec* out)
{
    for_pieces(
        frames,
        size,
        [&](const stretch* places,
            size_t count,
            size_t at,
            vec* columns,
            vec* spare) HWY_ATTR {
            load_stretches(
                { values, 1, size }, places, 0, count, columns, spare, limited_values());
            for (size_t i = 0; i < count; i++)
                hn::StoreU(hn::DemoteTo(as_many_shorts,
                                        hn::NearestInt(columns[i] * all(steps_per_unit))),
                           as_many_shorts,
                           reinterpret_cast<int16_t*>(out + i) + at);
        });
}

inline void restore(const short_vec* values, size_t frames, size_t size, float* out)
{
    for_pieces(
        frames,
        size,
        [&](const stretch* places, size_t count, size_t at, vec* columns, vec* spare)
            HWY_ATTR {
                for (size_t i = 0; i < count; i++) {
                    const auto steps =
                        hn::LoadU(as_many_shorts,
                                  reinterpret_cast<const int16_t*>(values + i) + at);
                    columns[i] = hn::ConvertTo(floats, hn::PromoteTo(integers, steps)) *
                                 all(1 / steps_per_unit);
                }
                store_stretches(columns, count, places, { out, 1, size }, spare);
            });
}

//! The BCJR algorithm for a recursive, terminated code. Only every chunk's first forward
//! metrics are kept; computing the others again is faster than fetching them from memory.
class fixed_point_decoder
{
    using ring = fixed_max_log;
    static constexpr size_t chunk = 16;

public:
    explicit fixed_point_decoder(const convolutional_code& code)
        : d_code(code), d_shape(trellis_of(code)), d_steps(d_shape),
          d_chunks((code.steps() + chunk - 1) / chunk),
          d_memory((d_chunks + chunk + 3) * d_shape.states + 2 * chunk * d_shape.weights),
          d_kept(take(d_chunks * d_shape.states)),
          d_alpha(take((chunk + 1) * d_shape.states)), d_beta(take(2 * d_shape.states)),
          d_gamma(take(chunk * d_shape.weights)),
          d_posteriors(take(chunk * d_shape.weights))
    {
    }

    //! As decode(), for limited `llr`.
    void operator()(const short_vec* llr,
                    const short_vec* prior,
                    short_vec* code_extrinsic,
                    short_vec* info_extrinsic,
                    float limit)
    {
        const size_t states = d_shape.states;
        for (size_t state = 0; state < states; state++)
            d_beta[state] = d_kept[state] = state ? ring::zero() : ring::one();
        with_fixed<2>(label_bits(d_code), [&](auto known) HWY_ATTR {
            const size_t bits = known ? known : label_bits(d_code),
                         info_bits = d_code.info_bits;
            const auto prior_at = [&](size_t step) HWY_ATTR {
                return step < info_bits ? clamp(prior[step], soft_limit) : ring::one();
            };
            const auto forward = [&](size_t index) HWY_ATTR {
                const size_t first = index * chunk,
                             count = std::min(chunk, d_code.steps() - first);
                for (size_t step = first; step < first + count; step++) {
                    short_vec inputs[16];
                    inputs[0] = llr[step * bits] + prior_at(step);
                    for (size_t bit = 1; bit < bits; bit++)
                        inputs[bit] = llr[step * bits + bit];
                    weigh_labels<ring>(inputs, bits, d_gamma + ((step - first) << bits));
                }
                copy(d_kept + index * states, d_alpha);
                d_steps.forward(d_shape, d_gamma, count, d_alpha);
                return count;
            };
            for (size_t index = 0; index + 1 < d_chunks; index++)
                copy(d_alpha + forward(index) * states, d_kept + (index + 1) * states);
            for (size_t index = d_chunks; index-- > 0;) {
                const size_t first = index * chunk, count = forward(index);
                for (size_t i = 0; i < count << bits; i++)
                    d_posteriors[i] = ring::zero();
                d_steps.backward(d_shape, d_gamma, count, d_alpha, d_beta, d_posteriors);
                for (size_t step = first; step < first + count; step++) {
                    short_vec found[16];
                    marginalise<ring>(
                        d_posteriors + ((step - first) << bits), bits, found);
                    for (size_t bit = 0; code_extrinsic && bit < bits; bit++)
                        code_extrinsic[step * bits + bit] = clamp(
                            ring::log_ratio(found[bit], llr[step * bits + bit]), limit);
                    if (step < info_bits)
                        info_extrinsic[step] =
                            clamp(ring::log_ratio(found[0], prior_at(step)), limit);
                }
            }
        });
    }

private:
    short_vec* take(size_t count)
    {
        return reinterpret_cast<short_vec*>(d_memory.take(count));
    }

    HWY_INLINE void copy(const short_vec* from, short_vec* to) const
    {
        for (size_t state = 0; state < d_shape.states; state++)
            to[state] = from[state];
    }

    const convolutional_code& d_code;
    const trellis d_shape;
    const recursions<ring> d_steps;
    const size_t d_chunks;
    scratch d_memory;
    short_vec *const d_kept, *const d_alpha, *const d_beta, *const d_gamma,
                                                                *const d_posteriors;
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
