// One frame's way into the LDPC decoder's numbers, which have the other sign, and out.

#if defined(TURBO_LDPC_FRAME_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_LDPC_FRAME_INL_H
#undef TURBO_LDPC_FRAME_INL_H
#else
#define TURBO_LDPC_FRAME_INL_H
#endif

#include "ldpc_layers-inl.h"
#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! Its arrays have the layout's frame_slots.
template <class Rule>
class frame_converter
{
    using number = typename Rule::number;
    static constexpr bool in_bytes = sizeof(number) == 1;

public:
    frame_converter(const ldpc_layout& layout, const ldpc_frames& frames)
        : d_layout(layout), d_frames(frames), d_summed(layout.repeats || frames.prior),
          d_size(std::max({ layout.frame_slots, layout.sent.items, layout.info.items })),
          d_items(d_size),
          d_messages(frames.code_extrinsic || frames.prior ? layout.frame_slots : 0),
          d_known(layout.known.items), d_sums(d_summed * layout.frame_slots),
          d_floats(d_summed * d_size)
    {
        std::fill_n(
            +d_known, layout.known.items, layered<Rule>::in_steps(Rule::range.known));
    }

    //! Writes each variable's input, and returns the steps for a soft value of 1. A frame
    //! whose values are all below 1 gets finer steps, lest 8 bits round it away.
    float read(size_t frame, number* inputs) const
    {
        const float* const values = d_summed ? sum_inputs(frame) : llr_of(frame);
        const size_t count = d_summed ? d_layout.frame_slots : d_layout.sent.items;
        const float most = Rule::range.input;
        const float limit = d_summed ? most : std::min(most, soft_limit);
        const float steps = Rule::range.steps * (in_bytes ? gain(values, count) : 1);
        quantise(values, count, limit, -steps, d_summed ? inputs : +d_items);
        if (!d_summed) {
            std::fill_n(inputs, d_layout.frame_slots, 0);
            d_layout.sent.copy_in(+d_items, inputs);
        }
        d_layout.known.copy_in(+d_known, inputs);
        return steps;
    }

    //! Moves the beliefs by as much as the inputs differ from those `before`.
    void resume(const number* HWY_RESTRICT inputs,
                number* HWY_RESTRICT before,
                number* HWY_RESTRICT beliefs) const
    {
        for (size_t slot = 0, end = d_layout.frame_slots; slot < end; slot++) {
            number rest = inputs[slot];
            if constexpr (in_bytes) {
                const int16_t whole = beliefs[slot] + inputs[slot] - before[slot];
                beliefs[slot] = std::clamp<int16_t>(whole, INT8_MIN, INT8_MAX);
                rest -= whole - beliefs[slot]; // what the belief has taken in
            } else {
                beliefs[slot] += inputs[slot] - before[slot];
            }
            before[slot] = rest;
        }
    }

    void
    write(size_t frame, float steps, const number* beliefs, const number* inputs) const
    {
        const slot_map &sent = d_layout.sent, &info = d_layout.info;
        if (d_frames.bits)
            decide(beliefs, d_frames.bits + frame * info.items);
        if (d_frames.info_extrinsic && !d_frames.prior)
            write_plain(
                info, beliefs, steps, d_frames.info_extrinsic + frame * info.items);
        if (!d_frames.code_extrinsic && !(d_frames.info_extrinsic && d_frames.prior))
            return;

        const number* const messages = sum_messages(beliefs, inputs);
        if (!d_summed)
            return write_plain(
                sent, messages, steps, d_frames.code_extrinsic + frame * sent.items);

        float* const posteriors = sum_inputs(frame);
        for (size_t at = 0; at < d_layout.frame_slots; at += lanes)
            hn::Store(hn::Load(floats, posteriors + at) -
                          load_floats(messages + at) * all(1 / steps),
                      floats,
                      posteriors + at);
        write_less(sent, d_frames.llr, frame, d_frames.code_extrinsic);
        write_less(info, d_frames.prior, frame, d_frames.info_extrinsic);
    }

private:
    const float* llr_of(size_t frame) const
    {
        return d_frames.llr + frame * d_layout.sent.items;
    }

    static float gain(const float* values, size_t count)
    {
        float peak = 0;
        for (size_t i = 0; i < count && peak < 1; i++)
            peak = std::max(peak, std::abs(values[i])); // which passes over NaN
        return 1 / std::clamp(peak, 1e-30f, 1.f);
    }

    //! A bit's copies and its prior are added before they are rounded.
    float* sum_inputs(size_t frame) const
    {
        const auto add = [&](const slot_map& map, const float* soft) HWY_ATTR {
            quantise(soft + frame * map.items, map.items, soft_limit, 1, +d_floats);
            map.add_in(d_floats, d_sums);
        };
        std::fill_n(+d_sums, d_layout.frame_slots, 0.f);
        add(d_layout.sent, d_frames.llr);
        if (d_frames.prior)
            add(d_layout.info, d_frames.prior);
        return d_sums;
    }

    //! The messages to each variable. A belief that is nearly full has refused a part of
    //! them, and is given in their place: its bit is certain anyway.
    const number* sum_messages(const number* beliefs, const number* inputs) const
    {
        using edges = check_edges<number>;
        constexpr auto tag = edges::tag;
        number* const sums = d_messages;
        for (size_t at = 0, end = d_layout.frame_slots; at < end; at += edges::lanes) {
            const auto belief = hn::Load(tag, beliefs + at);
            auto sum = edges::minus(belief, hn::Load(tag, inputs + at));
            if constexpr (in_bytes) {
                const auto full = hn::Or(hn::Gt(belief, hn::Set(tag, 120)),
                                         hn::Lt(belief, hn::Set(tag, -120)));
                sum = hn::IfThenElse(full, belief, sum);
            }
            hn::Store(sum, tag, sums + at);
        }
        return sums;
    }

    void
    write_plain(const slot_map& map, const number* slots, float steps, float* out) const
    {
        map.copy_out(slots, +d_items);
        restore(+d_items, map.items, soft_limit, -steps, out);
    }

    //! The posteriors in d_sums, less each bit's own input.
    void write_less(const slot_map& map, const float* own, size_t frame, float* out) const
    {
        if (!own || !out)
            return;
        map.copy_out(+d_sums, +d_floats);
        for_overlapping(map.items, [&](records at) HWY_ATTR {
            const records in_frame = at.in_row(frame, map.items);
            const vec posterior = hn::LoadU(floats, d_floats + at.first);
            in_frame.store(clamp(posterior - limited(in_frame.load(own)), soft_limit),
                           out);
        });
    }

    void decide(const number* beliefs, uint8_t* HWY_RESTRICT bits) const
    {
        const number* const items = d_items;
        d_layout.info.copy_out(beliefs, +d_items);
        for (size_t i = 0, end = d_layout.info.items; i < end; i++)
            bits[i] = items[i] < 0;
    }

    const ldpc_layout& d_layout;
    const ldpc_frames& d_frames;
    const bool d_summed;
    const size_t d_size;
    const numbers<number> d_items;
    const numbers<number> d_messages, d_known;
    const numbers<float> d_sums, d_floats;
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
