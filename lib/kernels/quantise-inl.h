// Between floats and the numbers that a decoder counts in: floats, or 16 or 8 bits.

#if defined(TURBO_QUANTISE_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_QUANTISE_INL_H
#undef TURBO_QUANTISE_INL_H
#else
#define TURBO_QUANTISE_INL_H
#endif

#include "records-inl.h"
#include <cmath>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! An aligned array on the heap, with room for a vector behind it. It starts as zeros.
template <class Number>
class numbers
{
public:
    explicit numbers(size_t count)
        : d_memory(hwy::AllocateAligned<uint8_t>(count * sizeof(Number) + sizeof(vec)))
    {
        if (!d_memory)
            throw std::bad_alloc();
        std::memset(d_memory.get(), 0, count * sizeof(Number) + sizeof(vec));
    }

    operator Number*() const { return reinterpret_cast<Number*>(d_memory.get()); }

private:
    hwy::AlignedFreeUniquePtr<uint8_t[]> d_memory;
};

//! The values must fit a Number.
template <class Number>
HWY_INLINE void store_rounded(vec values, Number* to)
{
    const hn::Rebind<Number, decltype(floats)> tag;
    if constexpr (std::is_same_v<Number, float>) {
        hn::StoreU(values, tag, to);
    } else { // this sum has the nearest integer in its low bits
        const word_vec bits = hn::BitCast(words, values + all(0x1.8p23f));
        const hn::RebindToUnsigned<decltype(tag)> low;
        hn::StoreU(hn::BitCast(tag, hn::TruncateTo(low, bits)), tag, to);
    }
}

template <class Number>
HWY_INLINE vec load_floats(const Number* from)
{
    const hn::Rebind<Number, decltype(floats)> tag;
    if constexpr (std::is_same_v<Number, float>)
        return hn::LoadU(tag, from);
    else
        return hn::ConvertTo(floats, hn::PromoteTo(integers, hn::LoadU(tag, from)));
}

//! As for_records, for a job that may be done twice: the last vector overlaps.
template <class Job>
HWY_INLINE void for_overlapping(size_t count, const Job& job)
{
    if (count < lanes)
        return job(records{ 0, count });
    TURBO_UNROLL(4)
    for (size_t first = 0; first < count - lanes; first += lanes)
        job(records{ first, lanes });
    job(records{ count - lanes, lanes });
}

//! Each value within +-limit, with 0 for NaN, times `steps`. `out` has room for a vector.
template <class Number>
HWY_NOINLINE void
quantise(const float* values, size_t count, float limit, float steps, Number* out)
{
    // Limiting comes last, or some processors would fuse the product with the rounding.
    const float most = limit * std::abs(steps);
    for_overlapping(count, [=](records at) HWY_ATTR {
        const vec value = at.load(values) * all(steps);
        store_rounded(hn::IfThenElseZero(hn::Eq(value, value), clamp(value, most)),
                      out + at.first);
    });
}

//! The reverse. `values` has room for a vector.
template <class Number>
HWY_NOINLINE void
restore(const Number* values, size_t count, float limit, float steps, float* out)
{
    const float unit = 1 / steps;
    for_overlapping(count, [=](records at) HWY_ATTR {
        // Adding 0 turns -0 into 0.
        const vec value = hn::MulAdd(load_floats(values + at.first), all(unit), all(0.f));
        at.store(clamp(value, limit), out);
    });
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
