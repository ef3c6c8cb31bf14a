// Moves a turbo decoder's integers by a table.

#if defined(TURBO_REARRANGE_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_REARRANGE_INL_H
#undef TURBO_REARRANGE_INL_H
#else
#define TURBO_REARRANGE_INL_H
#endif

#include "fixed_point-inl.h"
#include "turbo_layout.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! Byte i becomes byte which[i] of the vector at `values`, or 0 if that is negative.
template <class Format>
HWY_INLINE typename Format::V shuffled(const void* values, const int8_t* which)
{
    // A lookup stays within a block of 16 bytes.
    const hn::CappedTag<int8_t, sizeof(typename Format::V)> bytes;
    const auto indexes = hn::LoadU(bytes, which);
    const auto within = hn::And(indexes, hn::Set(bytes, INT8_MIN + 15));
    const auto from_block = [&](size_t first) HWY_ATTR {
        return hn::TableLookupBytesOr0(
            hn::LoadDup128(bytes, static_cast<const int8_t*>(values) + first), within);
    };
    auto result = from_block(0);
    for (size_t first = 16; first < hn::MaxLanes(bytes); first += 16)
        result = hn::IfThenElse(
            hn::Lt(indexes, hn::Set(bytes, first)), result, from_block(first));
    return hn::BitCast(Format::tag, result);
}

//! Loads and stores are what this costs, so indexes come in pairs and the values leave
//! together.
template <class Number>
HWY_INLINE void gather_eight(const Number* from, const int32_t* indexes, Number* to)
{
    typedef Number group __attribute__((vector_size(8 * sizeof(Number))));
    group eight = {};
    TURBO_UNROLL(4)
    for (size_t i = 0; i < 8; i += 2) {
        uint64_t pair;
        std::memcpy(&pair, indexes + i, sizeof pair);
        eight[i] = from[pair & 0xffffffff];
        eight[i + 1] = from[pair >> 32];
    }
    std::memcpy(to, &eight, sizeof eight);
}

//! The table counts in units, which are single values or whole vectors.
template <class Format, class Unit, class V = typename Format::V>
HWY_NOINLINE void rearrange(const V* values, const rearrangement& table, V* result)
{
    const Unit* const HWY_RESTRICT from = reinterpret_cast<const Unit*>(values);
    Unit* const HWY_RESTRICT to = reinterpret_cast<Unit*>(result);
    const int32_t* const indexes = table.indexes.data();
    const size_t count = table.indexes.size();
    size_t next = 0;
    if constexpr (Format::lanes > 1 && !std::is_same_v<Unit, V>) {
        const int32_t* const vectors = table.vectors.data();
        const int8_t* const bytes = table.bytes.data();
        TURBO_UNROLL(2)
        for (size_t i = 0; i < count / Format::lanes; i++, next += Format::lanes)
            if (HWY_LIKELY(vectors[i] >= 0))
                result[i] = shuffled<Format>(values + vectors[i], bytes + i * sizeof(V));
            else
                for (size_t at = next; at < next + Format::lanes; at += 8)
                    gather_eight(from, indexes + at, to + at);
    }
    for (; next < count; next++)
        to[next] = from[indexes[next]];
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
