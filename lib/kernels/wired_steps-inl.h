// The same recursions as in fixed_steps-inl.h, for a trellis that is known when
// compiling.

#if defined(TURBO_WIRED_STEPS_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_WIRED_STEPS_INL_H
#undef TURBO_WIRED_STEPS_INL_H
#else
#define TURBO_WIRED_STEPS_INL_H
#endif

#include "fixed_steps-inl.h"
#include "wired_trellis-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! A step adds less than 1000 to a metric, and up to 16 states lie within 4000 of each
//! other, so a chunk needs neither saturation nor normalisation.
template <class Ring>
struct unsaturated : Ring {
    static HWY_INLINE short_vec joined(short_vec a, short_vec b) { return a + b; }

    struct weights {
        HWY_INLINE weights(const chunk& part, size_t step)
            : of{ part.input(1, step),
                  part.input(0, step),
                  part.input(0, step) + part.input(1, step) }
        {
        }
        HWY_INLINE short_vec along(size_t label, short_vec metric) const
        {
            return label ? metric + of[label - 1] : metric;
        }
        short_vec of[3];
    };
};

//! As tabled_steps.
template <class Trellis>
class wired_steps
{
    using metrics = typename Trellis::metrics;
    using weights = typename Trellis::weights;

public:
    static constexpr int16_t impossible = -10000;

    explicit wired_steps(const convolutional_code&) {}

    static constexpr size_t states() { return Trellis::states; }

    static HWY_NOINLINE void
    forward(const chunk& given, const short_vec* alpha, short_vec* next)
    {
        const chunk part = given; // which no store to a vector can change
        metrics held(alpha);
        for (size_t step = 0; step < part.count; step++)
            held = Trellis::after(held, weights(part, step));
        held.less(held.of[0]).store(next);
    }

    static HWY_NOINLINE void
    backward(const chunk& given, const short_vec* beta, short_vec* next)
    {
        const chunk part = given;
        metrics held(beta);
        for (size_t step = part.count; step-- > 0;)
            held = Trellis::before(held, weights(part, step));
        held.less(held.of[0]).store(next);
    }

    static void decode(const chunk& part,
                       const short_vec* alpha,
                       const short_vec* beta,
                       short_vec* next)
    {
        (part.posterior ? decode<true> : decode<false>)(part, alpha, beta, next);
    }

private:
    template <bool WithParity>
    static HWY_NOINLINE HWY_FLATTEN void decode(const chunk& given,
                                                const short_vec* start,
                                                const short_vec* beta,
                                                short_vec* next)
    {
        const chunk part = given;
        short_vec alpha[chunk_steps][states()];
        metrics held(start);
        for (size_t step = 0; step < part.count; step++) {
            held.store(alpha[step]);
            held = Trellis::after(held, weights(part, step));
        }
        held = metrics(beta);
        for (size_t step = part.count; step-- > 0;) {
            fetch_earlier(part, step);
            typename Trellis::sums sums;
            held = Trellis::template before<WithParity>(
                held, weights(part, step), alpha[step], sums);
            const short_vec posterior = sums.systematic[1] - sums.systematic[0];
            if constexpr (WithParity) {
                part.posterior[part.stride + step] = sums.parity[1] - sums.parity[0];
                part.posterior[step] = posterior;
            }
            write_extrinsic(part, step, posterior);
        }
        held.less(held.of[0]).store(next);
    }

    //! Chunks are decoded from the last, an order that processors do not foresee.
    static HWY_INLINE void fetch_earlier(const chunk& part, size_t step)
    {
        for (const short_vec* array : std::initializer_list<const short_vec*>{
                 part.llr, part.llr + part.stride, part.prior, part.extrinsic })
            __builtin_prefetch(array + step - chunk_steps);
    }
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
