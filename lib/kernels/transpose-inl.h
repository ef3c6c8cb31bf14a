// Transposes between rows of any numbers and vectors that hold one row a lane.

#if defined(TURBO_TRANSPOSE_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_TRANSPOSE_INL_H
#undef TURBO_TRANSPOSE_INL_H
#else
#define TURBO_TRANSPOSE_INL_H
#endif

#include "lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! Rows are moved in blocks of 16 bytes, so they need room for a whole number of those.
template <class Tag>
class transposer
{
    using T = hn::TFromD<Tag>;
    using V = hn::Vec<Tag>;
    static constexpr size_t lanes = hn::MaxLanes(Tag());

public:
    static constexpr size_t block = std::min(16 / sizeof(T), lanes);

    //! Lane l of columns[c] becomes rows[l][c].
    static HWY_NOINLINE void to_lanes(T* const* rows, size_t count, T* columns)
    {
        for (size_t at = 0; at < count; at += block) {
            V square[block];
            TURBO_UNROLL(16)
            for (size_t i = 0; i < block; i++)
                square[i] = load_blocks(Tag(), rows + i, at);
            transpose(square);
            TURBO_UNROLL(16)
            for (size_t i = 0; i < block; i++)
                hn::Store(square[i], Tag(), columns + (at + i) * lanes);
        }
    }

    //! The reverse. The last block goes first, so it may reach into a row that follows.
    static HWY_NOINLINE void from_lanes(const T* columns, size_t count, T* const* rows)
    {
        for (size_t left = (count + block - 1) / block; left--;) {
            const size_t at = left * block;
            V square[block];
            TURBO_UNROLL(16)
            for (size_t i = 0; i < block; i++)
                square[i] = hn::Load(Tag(), columns + (at + i) * lanes);
            transpose(square);
            TURBO_UNROLL(16)
            for (size_t i = 0; i < block; i++)
                store_blocks(square[i], Tag(), rows + i, at);
        }
    }

private:
    //! A block of every block-th row, side by side.
    template <class Part>
    static HWY_INLINE hn::Vec<Part> load_blocks(Part tag, T* const* rows, size_t at)
    {
#if HWY_TARGET != HWY_SCALAR
        if constexpr (hn::MaxLanes(Part()) > block) {
            const hn::Half<Part> half;
            return hn::Combine(tag,
                               load_blocks(half, rows + hn::MaxLanes(half), at),
                               load_blocks(half, rows, at));
        } else
#endif
            return hn::LoadU(tag, *rows + at);
    }

    template <class Part>
    static HWY_INLINE void
    store_blocks(hn::Vec<Part> blocks, Part tag, T* const* rows, size_t at)
    {
#if HWY_TARGET != HWY_SCALAR
        if constexpr (hn::MaxLanes(Part()) > block) {
            const hn::Half<Part> half;
            store_blocks(hn::LowerHalf(half, blocks), half, rows, at);
            store_blocks(
                hn::UpperHalf(half, blocks), half, rows + hn::MaxLanes(half), at);
        } else
#endif
            hn::StoreU(blocks, tag, *rows + at);
    }

    //! Each square of block x block numbers, by perfect shuffles.
    static HWY_INLINE void transpose([[maybe_unused]] V* square)
    {
#if HWY_TARGET != HWY_SCALAR
        TURBO_UNROLL(4)
        for (size_t done = 1; done < block; done *= 2) {
            V mixed[block];
            TURBO_UNROLL(8)
            for (size_t i = 0; i < block / 2; i++) {
                const V low = square[i], high = square[i + block / 2];
                mixed[2 * i] = hn::InterleaveLower(Tag(), low, high);
                mixed[2 * i + 1] = hn::InterleaveUpper(Tag(), low, high);
            }
            TURBO_UNROLL(16)
            for (size_t i = 0; i < block; i++)
                square[i] = mixed[i];
        }
#endif
    }
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
