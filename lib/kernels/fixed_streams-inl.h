// Between a turbo code's arrays of floats and its decoder's vectors of integers.

#if defined(TURBO_FIXED_STREAMS_INL_H) ==                                                \
    defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_FIXED_STREAMS_INL_H
#undef TURBO_FIXED_STREAMS_INL_H
#else
#define TURBO_FIXED_STREAMS_INL_H
#endif

#include "exchange-inl.h"
#include "rearrange-inl.h"
#include "transpose-inl.h"
#include <limits>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The lanes are the windows of one frame, or else frames.
template <class Format, bool InWindows>
class fixed_streams
{
    using number = typename Format::number;
    using V = typename Format::V;
    using rows = transposer<typename Format::tag_type>;
    static constexpr size_t lanes = Format::lanes;

public:
    //! What the layout's tables move.
    using unit = std::conditional_t<InWindows, number, V>;

    explicit fixed_streams(const turbo_layout& layout)
        : d_layout(layout), d_row(layout.blank_steps * layout.words.per_step +
                                  layout.words.items + sizeof(vec)),
          d_in_order(InWindows ? d_row : d_row * lanes),
          d_transposed(InWindows ? d_row + rows::block * lanes : d_row * lanes)
    {
    }

    //! Chooses the steps of each of the next frames.
    void begin(const float* llr, size_t frames)
    {
        const size_t items = d_layout.words.items;
        d_frames = frames;
        for (size_t frame = 0; frame < frames; frame++)
            d_steps[frame] = Format::steps_for(llr + frame * items, items);
    }

    //! A positive soft value in each lane's steps.
    HWY_INLINE V in_steps(float value) const
    {
        number each[lanes];
        for (size_t lane = 0; lane < lanes; lane++)
            each[lane] = std::min<float>(value * d_steps[InWindows ? 0 : lane],
                                         std::numeric_limits<number>::max());
        return hn::LoadU(Format::tag, each);
    }

    //! `limit` bounds the values, and `most_steps` the integers.
    void read(const float* values,
              const turbo_layout::stream& stream,
              float limit,
              number most_steps,
              V* to) const
    {
        const cuts cut(*this, stream);
        for (size_t frame = 0; frame < d_frames; frame++)
            quantise(values + frame * stream.items,
                     stream.items,
                     std::min(limit, most_steps / d_steps[frame]),
                     d_steps[frame],
                     cut.starts[frame] + cut.blank);
        rows::to_lanes(cut.starts, cut.length, d_transposed);
        if constexpr (InWindows)
            std::copy(d_in_order + cut.end, d_in_order + cut.all, d_transposed + cut.end);
        std::fill_n(d_transposed + cut.all, InWindows ? 1 : lanes, 0);
        rearrange<Format, unit>(transposed(), stream.in, to);
    }

    //! As soft values within +-limit, or as bits. Null stands for an array that is not
    //! wanted.
    template <class Value>
    void write(const V* from,
               const turbo_layout::stream& stream,
               float limit,
               Value* values) const
    {
        if (!values)
            return;
        const cuts cut(*this, stream);
        rearrange<Format, unit>(from, stream.out, transposed());
        rows::from_lanes(d_transposed, cut.length, cut.starts);
        if constexpr (InWindows)
            std::copy(
                d_transposed + cut.end, d_transposed + cut.all, d_in_order + cut.end);
        for (size_t frame = 0; frame < d_frames; frame++, values += stream.items) {
            const number* const row = cut.starts[frame] + cut.blank;
            if constexpr (std::is_same_v<Value, float>)
                restore(row, stream.items, limit, d_steps[frame], values);
            else
                write_signs(row, stream.items, values);
        }
    }

private:
    //! Each lane's row in d_in_order. The rows hold `end` of `all` the numbers.
    struct cuts {
        cuts(const fixed_streams& own, const turbo_layout::stream& stream)
            : blank(own.d_layout.blank_steps * stream.per_step),
              length(InWindows ? own.d_layout.length * stream.per_step : stream.items),
              end(length * lanes), all(InWindows ? blank + stream.items : end)
        {
            for (size_t lane = 0; lane < lanes; lane++)
                starts[lane] = own.d_in_order + lane * (InWindows ? length : own.d_row);
        }

        const size_t blank, length, end, all;
        number* starts[lanes];
    };

    V* transposed() const { return reinterpret_cast<V*>(+d_transposed); }

    const turbo_layout& d_layout;
    const size_t d_row;
    const numbers<number> d_in_order, d_transposed;
    size_t d_frames = 0;
    float d_steps[lanes] = {};
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
