// Vectors whose lanes are independent jobs: symbols, words, or windows of a frame.

#if defined(TURBO_LANES_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_LANES_INL_H
#undef TURBO_LANES_INL_H
#else
#define TURBO_LANES_INL_H
#endif

#include <gnuradio/turbo/kernels/types.h>
#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>
#include <algorithm>
#include <new>
#include <type_traits>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

#define TURBO_PRAGMA(text) _Pragma(#text)
#ifdef __SANITIZE_ADDRESS__ // where unrolled loops take minutes to compile
#define TURBO_UNROLL(times)
#else
#define TURBO_UNROLL(times) TURBO_PRAGMA(GCC unroll times)
#endif

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> floats;
constexpr hn::RebindToSigned<decltype(floats)> integers;
constexpr hn::RebindToUnsigned<decltype(floats)> words;
constexpr size_t lanes = hn::MaxLanes(floats);

using vec = hn::Vec<decltype(floats)>;
using word_vec = hn::Vec<decltype(words)>;
using mask = hn::Mask<decltype(floats)>;

HWY_INLINE vec all(float value) { return hn::Set(floats, value); }

HWY_INLINE vec clamp(vec value, float limit)
{
    return hn::Min(hn::Max(value, all(-limit)), all(limit));
}

//! A soft value as every kernel reads it.
HWY_INLINE vec limited(vec llr)
{
    return hn::IfThenElseZero(hn::Eq(llr, llr), clamp(llr, soft_limit));
}

//! One lane of a vector in memory.
HWY_INLINE float& lane_of(vec& values, size_t lane)
{
    return reinterpret_cast<float*>(&values)[lane];
}

//! Uninitialised vectors on the heap.
class scratch
{
public:
    explicit scratch(size_t vectors)
        : d_memory(hwy::AllocateAligned<float>((vectors + 1) * lanes))
    {
        if (!d_memory)
            throw std::bad_alloc();
    }

    //! Hands out the next `vectors` of them.
    vec* take(size_t vectors)
    {
        d_used += vectors;
        return reinterpret_cast<vec*>(d_memory.get()) + (d_used - vectors);
    }

private:
    hwy::AlignedFreeUniquePtr<float[]> d_memory;
    size_t d_used = 0;
};

//! A size known to the compiler, which then unrolls loops and keeps tables in registers.
//! fixed<0> stands for a size that is known only at run time.
template <size_t Size>
using fixed = std::integral_constant<size_t, Size>;

//! Inlines all that `job` calls, without which a fixed size would not reach the loops.
template <size_t Size, class Job>
HWY_NOINLINE HWY_FLATTEN bool run_fixed(const Job& job)
{
    job(fixed<Size>());
    return true;
}

//! Calls `job` with the one of the sizes that equals `size`, or else with fixed<0>.
template <size_t... Sizes, class Job>
HWY_INLINE void with_fixed(size_t size, const Job& job)
{
    if (!((size == Sizes && run_fixed<Sizes>(job)) || ...))
        run_fixed<0>(job);
}

//! A table of vectors: local if its size is fixed, and else in the memory that it is
//! given.
template <size_t Size, class V = vec>
struct table {
    HWY_INLINE table() {} // an implicit one would not be compiled for this target
    HWY_INLINE V* or_else(V* memory) { return Size ? local : memory; }
    V local[Size ? Size : 1];
};

//! The labels of a fixed number of bits; 0 stays 0.
constexpr size_t fixed_labels(size_t bits) { return bits ? size_t{ 1 } << bits : 0; }

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
