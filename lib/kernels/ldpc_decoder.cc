// Takes frames through the layered LDPC decoder.

#include <gnuradio/turbo/kernels/ldpc.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ldpc_decoder.cc"
#include <hwy/foreach_target.h>

#include "ldpc_frame-inl.h"
#include "transpose-inl.h"
#include "flush_denormals.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! Decodes a group of frames: one along the circulants, or else one in each lane.
//!
//! A frame's own memory has its beliefs, its inputs and, if they are kept, its messages.
template <class Rule>
class group_decoder
{
    using number = typename Rule::number;
    using tag_type = hn::ScalableTag<number>;
    using M = hn::Mask<tag_type>;
    static constexpr tag_type tag{};
    static constexpr size_t lanes = hn::MaxLanes(tag);

public:
    group_decoder(const ldpc_graph& graph,
                  const ldpc_schedule& schedule,
                  const ldpc_frames& frames)
        : d_layout(graph.layout(lanes)), d_schedule(schedule), d_frames(frames),
          d_layers(d_layout, schedule.offset), d_converter(d_layout, frames),
          d_together(graph.width == 1 ? lanes : 1), d_slots(d_layout.frame_slots),
          d_messages(d_layout.frame_messages * d_together),
          d_work(d_layout.slots + d_messages),
          d_settled(d_together > 1 && schedule.early_stop
                        ? d_layout.slots + (frames.memory ? d_messages : 0)
                        : 0),
          d_own(frames.memory ? 0 : 2 * d_slots * std::min(d_together, frames.count)),
          d_spare(2 * d_slots + (frames.memory ? d_layout.frame_messages : 0))
    {
    }

    void run()
    {
        for (size_t first = 0; first < d_frames.count; first += d_together) {
            const size_t count = std::min(d_together, d_frames.count - first);
            number* memory[lanes];
            float steps[lanes] = {};
            std::fill_n(memory, lanes, +d_spare); // for the lanes without a frame
            for (size_t i = 0; i < count; i++) {
                memory[i] = d_frames.memory
                                ? static_cast<number*>(d_frames.memory[first + i])
                                : d_own + 2 * d_slots * i;
                steps[i] = read(first + i, memory[i]);
            }
            load(memory, d_frames.memory ? 0 : d_slots, d_slots, d_work);
            if (d_frames.memory)
                load(memory, 2 * d_slots, d_layout.frame_messages, messages(d_work));
            else if (first)
                std::fill_n(messages(d_work), d_messages, 0);

            number* const result = iterate(first, count);
            store(result, memory, 0, d_slots);
            if (d_frames.memory)
                store(messages(result), memory, 2 * d_slots, d_layout.frame_messages);
            for (size_t i = 0; i < count; i++)
                d_converter.write(first + i, steps[i], memory[i], memory[i] + d_slots);
        }
    }

private:
    number* messages(number* beliefs) const { return beliefs + d_layout.slots; }

    float read(size_t frame, number* memory) const
    {
        if (!d_frames.memory)
            return d_converter.read(frame, memory + d_slots);
        const float steps = d_converter.read(frame, d_spare);
        d_converter.resume(d_spare, memory + d_slots, memory);
        return steps;
    }

    //! So many numbers of each frame's memory, from `first` on.
    void load(number* const* memory, size_t first, size_t count, number* to) const
    {
        number* rows[lanes];
        std::transform(
            memory, memory + lanes, rows, [=](number* row) { return row + first; });
        if (d_together > 1)
            transposer<tag_type>::to_lanes(rows, count, to);
        else
            std::copy_n(rows[0], count, to);
    }

    void
    store(const number* from, number* const* memory, size_t first, size_t count) const
    {
        number* rows[lanes];
        std::transform(
            memory, memory + lanes, rows, [=](number* row) { return row + first; });
        if (d_together > 1)
            transposer<tag_type>::from_lanes(from, count, rows);
        else
            std::copy_n(from, count, rows[0]);
    }

    //! Returns the beliefs and the messages that each frame has ended with.
    number* iterate(size_t first, size_t count) const
    {
        M going = hn::FirstN(tag, count);
        bool apart = false;
        for (size_t iteration = 1; !hn::AllFalse(tag, going); iteration++) {
            d_layers.iterate(d_work, messages(d_work));
            const bool last = iteration == d_schedule.iterations;
            const M valid = (last ? d_frames.valid != nullptr : d_schedule.early_stop)
                                ? d_layers.code_words(d_work, going)
                                : hn::FirstN(tag, 0);
            const M ended = last ? going : valid;
            if (hn::AllFalse(tag, ended))
                continue;
            going = hn::AndNot(ended, going);
            apart |= !hn::AllFalse(tag, going);
            if (apart)
                settle(ended);
            report(ended, d_frames.iterations, first, iteration);
            report(ended, d_frames.valid, first, false);
            report(valid, d_frames.valid, first, true);
        }
        return apart ? d_settled : d_work;
    }

    //! Sets the state of some lanes aside, since the others go on.
    HWY_INLINE void settle(M ended) const
    {
        const size_t size =
            d_frames.memory ? d_layout.slots + d_messages : d_layout.absent;
        const number* const from = d_work;
        number* const to = d_settled;
        for (size_t at = 0; at < size; at += lanes)
            hn::Store(
                hn::IfThenElse(ended, hn::Load(tag, from + at), hn::Load(tag, to + at)),
                tag,
                to + at);
    }

    template <class Result, class Value>
    static HWY_INLINE void report(M some, Result* results, size_t first, Value value)
    {
        number flags[lanes];
        hn::StoreU(hn::IfThenElseZero(some, hn::Set(tag, 1)), tag, flags);
        for (size_t lane = 0; results && lane < lanes; lane++)
            if (flags[lane])
                results[first + lane] = value;
    }

    const ldpc_layout& d_layout;
    const ldpc_schedule& d_schedule;
    const ldpc_frames& d_frames;
    const layered<Rule> d_layers;
    const frame_converter<Rule> d_converter;
    const size_t d_together, d_slots, d_messages;
    const numbers<number> d_work, d_settled, d_own, d_spare;
};

void decode_ldpc(const ldpc_graph& graph,
                 const ldpc_schedule& schedule,
                 const ldpc_frames& frames)
{
    const flush_denormals flush;
    switch (schedule.rule) {
    case check_rule::sum_product:
        return group_decoder<sum_product>(graph, schedule, frames).run();
    case check_rule::min_sum:
        return group_decoder<offset_min_sum<float>>(graph, schedule, frames).run();
    case check_rule::min_sum_16:
        return group_decoder<offset_min_sum<int16_t>>(graph, schedule, frames).run();
    case check_rule::sum_product_8:
        return group_decoder<tabled_sum_product>(graph, schedule, frames).run();
    case check_rule::min_sum_8:
        return group_decoder<offset_min_sum<int8_t>>(graph, schedule, frames).run();
    }
}

size_t lanes_of_size(size_t bytes) { return lanes == 1 ? 1 : sizeof(vec) / bytes; }

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(decode_ldpc);
HWY_EXPORT(lanes_of_size);

static size_t bytes_of(check_rule rule)
{
    return rule < check_rule::min_sum_16 ? 4 : rule == check_rule::min_sum_16 ? 2 : 1;
}

size_t lanes_of(check_rule rule)
{
    return HWY_DYNAMIC_DISPATCH(lanes_of_size)(bytes_of(rule));
}

size_t memory_bytes(const ldpc_graph& graph, check_rule rule)
{
    const ldpc_layout& layout = graph.layout(lanes_of(rule));
    return (2 * layout.frame_slots + layout.frame_messages) * bytes_of(rule);
}

void decode(const ldpc_graph& graph,
            const ldpc_schedule& schedule,
            const ldpc_frames& frames)
{
#if HWY_TARGETS & HWY_AVX2 // AVX-512's vectors would only be half empty
    if (graph.width == 1 && frames.count <= 32 && lanes_of(schedule.rule) == 64)
        return N_AVX2::decode_ldpc(graph, schedule, frames);
#endif
    HWY_DYNAMIC_DISPATCH(decode_ldpc)(graph, schedule, frames);
}

} // namespace gr::turbo::kernels
#endif
