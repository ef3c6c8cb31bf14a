// Scheduling within one run of a flowgraph. restart.cc has what lies between two runs.
#include <gnuradio/turbo/frame_scheduler.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/turbo/faults.h>

#include <algorithm>

namespace gr::turbo {
namespace {

int longest(const ports& all)
{
    int length = 0;
    for (const auto& one : all)
        length = std::max(length, one.length);
    return length;
}

io_signature::sptr signature(const ports& all)
{
    if (all.empty())
        return io_signature::make(0, 0, 0);
    std::vector<int> sizes;
    int needed = 0;
    for (const auto& one : all) {
        sizes.push_back(one.item_size);
        needed += !one.optional;
    }
    return io_signature::makev(needed, sizes.size(), sizes);
}

bool has_room(block_detail& detail, int items)
{
    for (int output = 0; output < detail.noutputs(); output++) {
        gr::thread::scoped_lock lock(*detail.output(output)->mutex());
        if (detail.output(output)->space_available() < items)
            return false;
    }
    return true;
}

std::string the_stream(const port& one) { return "the stream '" + one.name + "'"; }

//! Whether it gives a packet's length: a count under a key such as packet_len.
bool is_length(const tag_t& tag)
{
    if (!pmt::is_integer(tag.value) || !pmt::is_symbol(tag.key))
        return false;
    const std::string key = pmt::symbol_to_string(tag.key) + "_";
    return key.find("len_") != key.npos || key.find("length_") != key.npos;
}

} // namespace

const pmt::pmt_t& frame_key()
{
    static const pmt::pmt_t key = pmt::intern(FRAME_TAG);
    return key;
}

std::optional<int64_t> frame_index(const pmt::pmt_t& fields)
{
    const auto refusal = [](const std::string& rule, const pmt::pmt_t& given) {
        return std::invalid_argument(std::string("a ") + FRAME_TAG + rule + ", not " +
                                     pmt::write_string(given).substr(0, 80));
    };
    if (!pmt::is_dict(fields))
        throw refusal(" tag must hold a dictionary", fields);
    static const pmt::pmt_t key = pmt::intern("index");
    const pmt::pmt_t entry = pmt::assq(key, fields); // dict_ref takes twice as long
    if (!pmt::is_pair(entry))
        return {};
    const pmt::pmt_t given = pmt::cdr(entry);
    const int64_t index = pmt::is_integer(given)  ? pmt::to_long(given)
                          : pmt::is_uint64(given) ? int64_t(pmt::to_uint64(given))
                                                  : -1;
    if (index < 0)
        throw refusal(" tag's index must be a whole number from 0", given);
    return index;
}

frame_scheduler::frame_scheduler(const std::string& name,
                                 ports in,
                                 ports out,
                                 batch_size batch)
    : gr::block(name, signature(in), signature(out)), d_in(std::move(in)),
      d_out(std::move(out)), d_most_frames(size_buffers(batch)),
      d_streams(std::max<size_t>(d_in.size(), 1))
{
}

//! Returns the most frames that one call of work should take.
int frame_scheduler::size_buffers(batch_size batch)
{
    if (d_in.empty() && d_out.empty()) // it has only messages
        return 0;
    for (const auto& all : { d_in, d_out })
        for (const auto& one : all)
            if (one.length < 1)
                throw std::invalid_argument(the_stream(one) +
                                            " must have frames of at least one item");
    const int64_t in_length = longest(d_in), out_length = longest(d_out);
    const int length = std::max(in_length, out_length);
    // GNU Radio counts a buffer's items in an int.
    const int frames =
        std::clamp((1 << 27) / length, 1, std::max(batch.frames, batch.items / length));
    set_tag_propagation_policy(TPP_DONT);
    if (d_out.empty()) {
        // A sink with a longer multiple would be stopped while a frame still waits.
        int shortest = in_length;
        for (const auto& one : d_in)
            shortest = std::min(shortest, one.length);
        set_output_multiple(shortest);
        return frames;
    }
    set_output_multiple(out_length);
    // A flowgraph's own limit could be below a frame.
    set_max_noutput_items(frames * out_length);
    for (size_t output = 0; output < d_out.size(); output++)
        set_min_output_buffer(output, 2 * frames * out_length);
    // Tags are moved by hand, so the rate does nothing but size the buffers upstream.
    if (!d_in.empty())
        set_relative_rate(out_length, frames * in_length);
    return frames;
}

void frame_scheduler::forecast(int, gr_vector_int& required)
{
    for (size_t input = 0; input < required.size(); input++)
        required[input] = d_in[input].length;
}

int64_t frame_scheduler::next_frame()
{
    if (detail()->ninputs())
        return d_first_frame + (nitems_read(0) - d_first_item) / d_in[0].length;
    if (detail()->noutputs())
        return d_first_frame + (nitems_written(0) - d_first_item) / d_out[0].length;
    return 0;
}

int frame_scheduler::items_unread() const
{
    if (!detail() || !detail()->noutputs())
        return 0;
    const auto buffer = detail()->output(0);
    gr::thread::scoped_lock lock(*buffer->mutex());
    int most = 0;
    for (size_t at = 0; at < buffer->nreaders(); at++)
        most = std::max(most, buffer->reader(at)->items_available());
    return most;
}

int frame_scheduler::waiting_frames(int room, const gr_vector_int& available, int most)
{
    bool has_skipped = false;
    for (size_t input = 0; input < available.size(); input++)
        if (d_streams[input].is_seeking && available[input] >= d_in[input].length)
            has_skipped |= seek_frame(input);
    if (has_skipped)
        return 0;
    int frames = std::min(most, d_most_frames);
    if (detail()->noutputs())
        frames = std::min(frames, room / longest(d_out));
    for (size_t input = 0; input < available.size(); input++)
        frames = std::min(frames, available[input] / d_in[input].length);

    const int64_t first = next_frame();
    const int known = std::max<int64_t>(d_tags_read - first, 0);
    if (frames > known) {
        for (size_t input = 0; input < available.size(); input++)
            read_tags(input, known, frames);
        for (size_t input = 1; input < available.size(); input++)
            check_same_frames(input);
        d_tags_read = first + frames;
    }
    return frames;
}

//! All tags on an input's waiting frames from `first` up to `end`.
std::vector<tag_t> frame_scheduler::item_tags(size_t input, int64_t first, int64_t end)
{
    const uint64_t start = nitems_read(input), length = d_in[input].length;
    std::vector<tag_t> tags;
    get_tags_in_range(tags, input, start + first * length, start + end * length);
    return tags;
}

void frame_scheduler::read_tags(size_t input, int first, int end)
{
    const uint64_t start = nitems_read(input), length = d_in[input].length;
    const int64_t first_place = next_frame();
    auto& tags = d_streams[input].tags;
    for (const auto& tag : item_tags(input, first, end)) {
        if (tag.key != frame_key()) {
            d_other_tags = first_place + end;
            continue;
        }
        if ((tag.offset - start) % length)
            throw std::invalid_argument(
                the_stream(d_in[input]) + " must have frames of " +
                std::to_string(length) + " items, but its tags start one at item " +
                std::to_string(tag.offset) +
                "; a block is missing before it, or uses another link");
        const int64_t place = first_place + (tag.offset - start) / length;
        const int64_t shift = tags.empty() ? d_streams[input].shift
                                           : tags.back().second.index - tags.back().first;
        const auto index = frame_index(tag.value);
        tags.push_back(
            { place, { index.value_or(place + shift), tag.value, bool(index) } });
    }
}

//! Where an input and the first both have a tag, these must name the same frame.
void frame_scheduler::check_same_frames(size_t input) const
{
    auto ours = tagged_frames(0).begin();
    for (const auto& [place, theirs] : tagged_frames(input)) {
        while (ours != tagged_frames(0).end() && ours->first < place)
            ++ours;
        if (ours == tagged_frames(0).end())
            return;
        if (ours->first == place && ours->second.index != theirs.index)
            throw std::invalid_argument(the_stream(d_in[input]) + " must match '" +
                                        d_in[0].name + "', but brings frame " +
                                        std::to_string(theirs.index) + " beside frame " +
                                        std::to_string(ours->second.index));
    }
}

std::vector<frame_tag> frame_scheduler::tags_of(size_t input, int first, int end)
{
    const int64_t start = next_frame();
    auto tagged = tagged_frames(input).begin();
    int64_t shift = d_streams[input].shift;
    std::vector<frame_tag> tags;
    for (int64_t place = start + first; place < start + end; place++) {
        frame_tag tag{};
        for (; tagged != tagged_frames(input).end() && tagged->first <= place; ++tagged) {
            shift = tagged->second.index - tagged->first;
            if (tagged->first == place)
                tag = tagged->second;
        }
        tag.index = place + shift;
        tags.push_back(std::move(tag));
    }
    return tags;
}

void frame_scheduler::advance(int frames, const std::vector<pmt::pmt_t>& fields)
{
    const int inputs = detail()->ninputs(), outputs = detail()->noutputs();
    for (int output = 0; output < outputs; output++)
        for (size_t frame = 0; frame < fields.size(); frame++)
            add_item_tag(output,
                         nitems_written(output) + frame * d_out[output].length,
                         frame_key(),
                         fields[frame]);
    if (inputs && outputs && (fields.empty() || next_frame() < d_other_tags))
        for (const auto& tag : item_tags(0, 0, frames))
            if (fields.empty() || tag.key != frame_key())
                pass_on(tag);

    const int64_t end = next_frame() + frames;
    for (int input = 0; input < inputs; input++) {
        auto& stream = d_streams[input];
        auto taken = stream.tags.begin();
        for (; taken != stream.tags.end() && taken->first < end; ++taken)
            stream.shift = taken->second.index - taken->first;
        stream.tags.erase(stream.tags.begin(), taken);
        consume(input, frames * d_in[input].length);
    }
    for (int output = 0; output < outputs; output++)
        produce(output, frames * d_out[output].length);
}

//! Writes a tag of the first input to every output, at its relative place in the frame.
//! A packet's length follows the rate too.
void frame_scheduler::pass_on(tag_t tag)
{
    const uint64_t offset = tag.offset - nitems_read(0);
    const int64_t length = is_length(tag) ? pmt::to_long(tag.value) : 0;
    for (int at = 0; at < detail()->noutputs(); at++) {
        const auto scaled = [&](uint64_t items) {
            return items * d_out[at].length / d_in[0].length;
        };
        tag.offset = nitems_written(at) + scaled(offset);
        if (length > 0)
            tag.value = pmt::from_long(scaled(offset + length) - scaled(offset));
        add_item_tag(at, tag);
    }
}

//! Says what could not be used when the streams ended.
void frame_scheduler::report_leftover()
{
    if (!d_faults.empty() || !detail()->done() || !has_room(*detail(), longest(d_out)))
        return; // stopped from outside or from downstream
    const port *waiting = nullptr, *ended = nullptr;
    for (int input = 0; input < detail()->ninputs(); input++) {
        gr::thread::scoped_lock lock(*detail()->input(input)->mutex());
        const int items = detail()->input(input)->items_available();
        if (items >= d_in[input].length && !waiting)
            waiting = &d_in[input];
        if (items < d_in[input].length && !ended)
            ended = &d_in[input], d_partial_items = items;
    }
    if (!ended)
        return;
    const auto where = the_stream(*ended) + " ended after " +
                       std::to_string(d_partial_items) + " of a frame's " +
                       std::to_string(ended->length) + " items";
    if (waiting == &d_in.front() && !d_out.empty())
        fail(where + ", but must match '" + waiting->name + "', which goes on");
    else if (d_partial_items)
        d_logger->warn("{}; that partial frame was dropped", where);
}

void frame_scheduler::fail(const std::string& message)
{
    d_logger->error("{}", message);
    const std::lock_guard lock(d_faults_mutex);
    d_faults.push_back(keep_fault({ identifier(), message }));
}

std::string frame_scheduler::fault() const
{
    const std::lock_guard lock(d_faults_mutex);
    std::string latest;
    for (const size_t number : d_faults)
        latest = look_at_fault(number).message;
    return latest;
}

void frame_scheduler::check_same_ports(const frame_scheduler& other) const
{
    const auto compare = [](const ports& ours, const ports& theirs) {
        if (ours.size() != theirs.size())
            throw std::invalid_argument("a block's ports cannot change once it is made");
        for (size_t at = 0; at < ours.size(); at++)
            if (ours[at].length != theirs[at].length)
                throw std::invalid_argument(
                    "a frame's length cannot change once a block is made, but " +
                    the_stream(ours[at]) + " would have " +
                    std::to_string(theirs[at].length) + " items in place of " +
                    std::to_string(ours[at].length));
    };
    compare(d_in, other.d_in);
    compare(d_out, other.d_out);
}

} // namespace gr::turbo
