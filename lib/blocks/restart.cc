// How a block finds its frames again after unlock(), or after stop() and start(). Both
// make GNU Radio empty every buffer, while the sources go on where they were.
#include <gnuradio/turbo/frame_scheduler.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::turbo {
namespace {

//! Whether items wait anywhere between the sources and this block.
bool has_items_upstream(block& reader)
try {
    const auto detail = reader.detail();
    for (int at = 0; detail && at < detail->ninputs(); at++)
        if (const auto input = detail->input(at);
            input && (input->items_available() >= int(reader.history()) ||
                      has_items_upstream(*input->buffer()->link())))
            return true;
    return false;
} catch (const std::bad_weak_ptr&) { // a block upstream has been deleted
    return true;
}

//! The block of ours at the far end of a block's first inputs, if there is one.
frame_scheduler* source_of(block& reader)
{
    const auto detail = reader.detail();
    return detail->ninputs() ? source_of(*detail->input(0)->buffer()->link())
                             : dynamic_cast<frame_scheduler*>(&reader);
}

} // namespace

bool frame_scheduler::stop()
{
    if (!detail()) // it is in no flowgraph
        return true;
    d_first_frame = next_frame();
    if (detail()->done() && d_streams[0].is_seeking) { // no tag has come since
        auto* source = source_of(*this);
        const int64_t due = d_first_frame + d_streams[0].shift;
        report_loss(source ? source->next_frame() - due : d_frames_just_lost);
    }
    report_leftover();
    return true;
}

// The one call that comes after all threads have ended and before the buffers are
// emptied.
bool frame_scheduler::check_topology(int, int)
{
    if (!detail())
        return true;
    d_ended_run = detail()->done() ? detail() : nullptr;
    const bool is_cut = has_items_upstream(*this);
    for (int at = 0; at < detail()->ninputs(); at++)
        d_streams[at].is_seeking |= is_cut && d_in[at].length > 1;
    if (detail()->ninputs() && detail()->input(0))
        d_frames_just_lost = detail()->input(0)->items_available() / d_in[0].length;
    // GNU Radio keeps a buffer's size as its maximum, which would overrule our minimum.
    for (int at = 0; at < detail()->noutputs(); at++)
        if (min_output_buffer(at) <= detail()->output(at)->bufsize())
            set_max_output_buffer(at, -1);
    return true;
}

bool frame_scheduler::start()
{
    // unlock() keeps a block's detail, and start() makes a new one.
    const bool is_anew = d_ended_run && d_ended_run != detail();
    d_ended_run = nullptr;
    d_first_frame = is_anew ? 0 : d_first_frame;
    d_first_item = !detail()              ? 0
                   : detail()->ninputs()  ? nitems_read(0)
                   : detail()->noutputs() ? nitems_written(0)
                                          : 0;
    d_tags_read = d_other_tags = 0;
    for (auto& stream : d_streams) {
        stream.tags.clear();
        stream.shift = is_anew ? 0 : stream.shift;
    }
    return true;
}

//! Drops the items before the input's next frame tag. Returns whether there were any.
bool frame_scheduler::seek_frame(size_t input)
{
    d_streams[input].is_seeking = false;
    for (const auto& tag : item_tags(input, 0, 1)) {
        if (tag.key != frame_key())
            continue;
        const int skipped = tag.offset - nitems_read(input);
        if (input == 0) {
            const int64_t due = d_first_frame + d_streams[0].shift;
            report_loss(frame_index(tag.value).value_or(due + d_frames_just_lost) - due);
            d_first_item += skipped;
        }
        consume(input, skipped);
        return skipped;
    }
    d_frames_lost += input ? 0 : d_frames_just_lost;
    d_logger->warn("restarting the flowgraph lost items of '{}', whose frames have no {} "
                   "tags, so they may be misaligned from here on",
                   d_in[input].name,
                   FRAME_TAG);
    return false;
}

void frame_scheduler::report_loss(int64_t frames)
{
    if (frames <= 0) // the source has started again
        return;
    d_frames_lost += frames;
    d_logger->warn("restarting the flowgraph lost {} frames before this block", frames);
}

} // namespace gr::turbo
