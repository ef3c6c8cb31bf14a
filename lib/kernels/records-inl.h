// Transposes between records in memory and vectors that hold one record a lane.

#if defined(TURBO_RECORDS_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_RECORDS_INL_H
#undef TURBO_RECORDS_INL_H
#else
#define TURBO_RECORDS_INL_H
#endif

#include "lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

#if HWY_TARGET != HWY_SCALAR
//! Four floats from every fourth row, side by side.
template <class Tag, class Rows>
HWY_INLINE hn::Vec<Tag> load_quads(Tag tag, const Rows& row, size_t first, size_t at)
{
    if constexpr (hn::MaxLanes(Tag()) == 4) {
        return hn::LoadU(tag, row(first) + at);
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(tag,
                           load_quads(half, row, first + hn::MaxLanes(half), at),
                           load_quads(half, row, first, at));
    }
}

template <class Tag, class Rows>
HWY_INLINE void
store_quads(hn::Vec<Tag> quads, Tag tag, const Rows& row, size_t first, size_t at)
{
    if constexpr (hn::MaxLanes(Tag()) == 4) {
        hn::StoreU(quads, tag, row(first) + at);
    } else {
        const hn::Half<Tag> half;
        store_quads(hn::LowerHalf(half, quads), half, row, first, at);
        store_quads(
            hn::UpperHalf(half, quads), half, row, first + hn::MaxLanes(half), at);
    }
}

//! Transposes each 4 x 4 block of four vectors.
HWY_INLINE void transpose_quads(vec* v)
{
    const hn::Repartition<uint64_t, decltype(floats)> pairs;
    const auto low01 = hn::BitCast(pairs, hn::InterleaveLower(floats, v[0], v[1]));
    const auto high01 = hn::BitCast(pairs, hn::InterleaveUpper(floats, v[0], v[1]));
    const auto low23 = hn::BitCast(pairs, hn::InterleaveLower(floats, v[2], v[3]));
    const auto high23 = hn::BitCast(pairs, hn::InterleaveUpper(floats, v[2], v[3]));
    v[0] = hn::BitCast(floats, hn::InterleaveLower(pairs, low01, low23));
    v[1] = hn::BitCast(floats, hn::InterleaveUpper(pairs, low01, low23));
    v[2] = hn::BitCast(floats, hn::InterleaveLower(pairs, high01, high23));
    v[3] = hn::BitCast(floats, hn::InterleaveUpper(pairs, high01, high23));
}
#endif

//! Lane l of columns[c] becomes row(l)[c]. Lanes from `count` on become 0.
template <class Rows>
HWY_NOINLINE void load_slowly(const Rows& row, size_t width, size_t count, vec* columns)
{
    for (size_t c = 0; c < width; c++)
        for (size_t lane = 0; lane < lanes; lane++)
            lane_of(columns[c], lane) = lane < count ? row(lane)[c] : 0;
}

template <class Rows>
HWY_NOINLINE void store_slowly(vec* columns, size_t width, size_t count, const Rows& row)
{
    for (size_t c = 0; c < width; c++)
        for (size_t lane = 0; lane < count; lane++)
            row(lane)[c] = lane_of(columns[c], lane);
}

struct plain_values {
    HWY_INLINE vec operator()(vec value) const { return value; }
};

struct limited_values {
    HWY_INLINE vec operator()(vec llr) const { return limited(llr); }
};

//! Lane l of columns[c] becomes read(row(l)[c]), in every lane.
template <class Rows, class Read = plain_values>
HWY_INLINE void load_columns(const Rows& row, size_t width, vec* columns, Read read = {})
{
    if (lanes == 1 || width < 4) {
        load_slowly(row, width, lanes, columns);
        for (size_t c = 0; c < width; c++)
            columns[c] = read(columns[c]);
        return;
    }
#if HWY_TARGET != HWY_SCALAR
    for (size_t next = 0; next < width; next += 4) {
        const size_t at = std::min(next, width - 4); // the last four may overlap
        vec quads[4];
        TURBO_UNROLL(16)
        for (size_t i = 0; i < 4; i++)
            quads[i] = load_quads(floats, row, i, at);
        transpose_quads(quads);
        TURBO_UNROLL(16)
        for (size_t i = 0; i < 4; i++)
            columns[at + i] = read(quads[i]);
    }
#endif
}

template <class Rows>
HWY_INLINE void store_columns(vec* columns, size_t width, const Rows& row)
{
    if (lanes == 1 || width < 4)
        return store_slowly(columns, width, lanes, row);
#if HWY_TARGET != HWY_SCALAR
    for (size_t next = 0; next < width; next += 4) {
        const size_t at = std::min(next, width - 4);
        vec quads[4] = { columns[at], columns[at + 1], columns[at + 2], columns[at + 3] };
        transpose_quads(quads);
        TURBO_UNROLL(16)
        for (size_t i = 0; i < 4; i++)
            store_quads(quads[i], floats, row, i, at);
    }
#endif
}

//! Rows that follow each other in memory.
template <class Float>
struct adjacent_rows {
    Float* first;
    size_t width;
    HWY_INLINE Float* operator()(size_t lane) const { return first + lane * width; }
};

//! The records that one vector covers: `count` of them, from the one numbered `first`.
struct records {
    size_t first;
    size_t count;

    //! The same places in the `row`-th of several arrays of `size` records.
    HWY_INLINE records in_row(size_t row, size_t size) const
    {
        return { row * size + first, count };
    }

    HWY_INLINE void load(const float* array, size_t width, vec* columns) const
    {
        const adjacent_rows<const float> rows{ array + first * width, width };
        if (HWY_UNLIKELY(count < lanes))
            load_slowly(rows, width, count, columns);
        else if (width == 1)
            columns[0] = hn::LoadU(floats, rows.first);
        else if (width == 2)
            hn::LoadInterleaved2(floats, rows.first, columns[0], columns[1]);
        else if (width == 3)
            hn::LoadInterleaved3(floats, rows.first, columns[0], columns[1], columns[2]);
        else
            load_columns(rows, width, columns);
    }

    HWY_INLINE void store(vec* columns, size_t width, float* array) const
    {
        const adjacent_rows<float> rows{ array + first * width, width };
        if (HWY_UNLIKELY(count < lanes))
            store_slowly(columns, width, count, rows);
        else if (width == 1)
            hn::StoreU(columns[0], floats, rows.first);
        else if (width == 2)
            hn::StoreInterleaved2(columns[0], columns[1], floats, rows.first);
        else if (width == 3)
            hn::StoreInterleaved3(columns[0], columns[1], columns[2], floats, rows.first);
        else
            store_columns(columns, width, rows);
    }

    HWY_INLINE vec load(const float* array) const
    {
        vec value;
        load(array, 1, &value);
        return value;
    }

    HWY_INLINE void store(vec value, float* array) const { store(&value, 1, array); }
};

//! Calls `job` with the records of one vector after another.
template <class Job>
HWY_INLINE void for_records(size_t count, const Job& job)
{
    for (size_t first = 0; first < count; first += lanes)
        job(records{ first, std::min(lanes, count - first) });
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
