// Soft values as integers of 16 or 8 bits, for the turbo decoder.

#if defined(TURBO_FIXED_POINT_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_FIXED_POINT_INL_H
#undef TURBO_FIXED_POINT_INL_H
#else
#define TURBO_FIXED_POINT_INL_H
#endif

#include "quantise-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! What does not depend on the integers' size.
template <class Tag>
struct integer_lanes {
    using tag_type = Tag;
    using number = hn::TFromD<Tag>;
    using V = hn::Vec<Tag>;
    static constexpr Tag tag{};
    static constexpr size_t lanes = hn::MaxLanes(tag);

    static HWY_INLINE V within(V llr, number limit)
    {
        return hn::Min(hn::Max(llr, hn::Set(tag, -limit)), hn::Set(tag, limit));
    }

    //! Gives each lane's value to the next lane (1) or to the one before (-1).
    template <class Any>
    static HWY_INLINE Any passed_on(Any values, ptrdiff_t direction)
    {
        hn::TFromV<Any> padded[lanes + 2] = {};
        hn::StoreU(values, hn::DFromV<Any>(), padded + 1);
        return hn::LoadU(hn::DFromV<Any>(), padded + 1 - direction);
    }

    template <class Any>
    static HWY_INLINE Any with_lane_of(Any source, size_t lane, Any values)
    {
        const hn::DFromV<Any> own;
        const auto one = hn::AndNot(hn::FirstN(own, lane), hn::FirstN(own, lane + 1));
        return hn::IfThenElse(one, source, values);
    }
};

// The limits are in steps: of a code bit's input, of a prior, and of the kept state.

struct sixteen_bits : integer_lanes<hn::ScalableTag<int16_t>> {
    static constexpr number steps = 16, input_limit = soft_limit * steps,
                            prior_limit = input_limit, state_limit = 3 * input_limit;

    //! The steps for a soft value of 1, in a frame with these inputs.
    static float steps_for(const float*, size_t) { return steps; }

    static HWY_INLINE V sum(V a, V b) { return a + b; }
    static HWY_INLINE V difference(V a, V b) { return a - b; }

    //! `llr` times a factor from 0 to 1, rounded.
    static HWY_INLINE V scaled(V llr, float factor)
    {
        const V fraction = hn::Set(tag, static_cast<int16_t>(factor * 0x4000));
        return hn::ShiftRight<1>(hn::MulHigh(hn::ShiftLeft<3>(llr), fraction) +
                                 hn::Set(tag, 1));
    }
};

//! More lanes would cut a frame into windows that are too short.
struct eight_bits : integer_lanes<hn::CappedTag<int8_t, 32>> {
    static constexpr number input_limit = 37, prior_limit = 127 - input_limit,
                            state_limit = 127;

    //! Max-log does not mind the scale, so each frame gets the one that suits 8 bits: the
    //! mean of the inputs that are not 0 becomes `mean_steps`.
    static HWY_NOINLINE float steps_for(const float* llr, size_t count)
    {
        constexpr float mean_steps = 12;
        // Of a long frame, every 7th or 13th piece will do.
        constexpr size_t piece = 16, enough = 2048;
        const size_t stride = piece * (count < 7 * enough    ? 1
                                       : count < 13 * enough ? 7
                                                             : 13);
        vec total = all(0.f), present = total;
        for (size_t first = 0; first < count; first += stride)
            for_records(std::min(piece, count - first), [&](records at) HWY_ATTR {
                const vec size = hn::Abs(limited(at.load(llr + first)));
                total += size;
                present += hn::IfThenElseZero(hn::Gt(size, all(0.f)), all(1.f));
            });
        const float mean = hn::GetLane(hn::SumOfLanes(floats, total)) /
                           hn::GetLane(hn::SumOfLanes(floats, present));
        return mean_steps / (mean > 1e-30f ? mean : 2);
    }

    static HWY_INLINE V sum(V a, V b) { return hn::SaturatedAdd(a, b); }
    static HWY_INLINE V difference(V a, V b) { return hn::SaturatedSub(a, b); }

    //! The fraction is a little less than the factor, so that halves round towards 0.
    static HWY_INLINE V scaled(V llr, float factor)
    {
        const int16_t fraction = factor * 0x8000 - 1;
#if HWY_TARGET == HWY_SCALAR
        return hn::Set(tag, (hn::GetLane(llr) * fraction + 0x4000) >> 15);
#else
        const hn::Repartition<int16_t, tag_type> pairs;
        const auto both = hn::BitCast(pairs, llr), times = hn::Set(pairs, fraction);
        const auto high = hn::MulFixedPoint15(hn::ShiftRight<8>(both), times),
                   low = hn::MulFixedPoint15(hn::ShiftRight<8>(hn::ShiftLeft<8>(both)),
                                             times);
        return hn::BitCast(tag,
                           hn::OrAnd(hn::ShiftLeft<8>(high), low, hn::Set(pairs, 0xff)));
#endif
    }
};

//! Some steps of a recursive code. The values of its outputs lie `stride` apart.
template <class Format>
struct chunk_of {
    using V = typename Format::V;

    const V *llr, *prior; //!< both are limited already
    V* extrinsic;         //!< of the information bits, with their systematic values
    V* posterior;         //!< of the code bits; may be null
    size_t stride, count;

    HWY_INLINE V input(size_t output, size_t step) const
    {
        return output ? llr[output * stride + step] : llr[step] + prior[step];
    }
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
