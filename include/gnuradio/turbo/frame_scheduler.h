// Streams that carry frames of a fixed length, and the base of all blocks that work on
// them, in C++ and in Python.
#pragma once

#include <gnuradio/block.h>

#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace gr::turbo {

//! The key of the tag on a frame's first item. Its value is a dictionary of fields.
inline constexpr const char* FRAME_TAG = "turbo_frame";
const pmt::pmt_t& frame_key();

//! The index that a frame tag's value names, if any. Throws if the value is malformed.
std::optional<int64_t> frame_index(const pmt::pmt_t& fields);

//! One stream of a block.
struct port {
    std::string name;
    int item_size;
    int length; //!< items in a frame
    bool optional = false;
};
using ports = std::vector<port>;

template <class Item>
port port_of(const std::string& name, size_t length, bool optional = false)
{
    return { name, sizeof(Item), int(length), optional };
}

//! Short frames are taken several at a time, so that they share the cost of a call.
inline constexpr int ITEMS_PER_CALL = 1 << 18;

//! How much one call of work takes. The buffers hold twice as much.
struct batch_size {
    int frames = 1;             //!< at least so many,
    int items = ITEMS_PER_CALL; //!< or as many as fit into these
};

//! A frame's index, and the value of its tag, which is null if it has none.
struct frame_tag {
    int64_t index;
    pmt::pmt_t fields;
    bool has_index = false; //!< among its fields
};

//! Sizes the buffers for whole frames, checks and moves their tags, and finds the frames
//! again when the flowgraph restarts. Work calls `waiting_frames`, and then `advance`.
class frame_scheduler : public gr::block
{
public:
    //! Why the block ended early; empty if it did not. Asking counts as looking at it.
    std::string fault() const;
    //! The items of an incomplete last frame, which was dropped.
    int partial_items() const { return d_partial_items; }
    //! The frames that restarts of the flowgraph have lost on their way to this block.
    int64_t frames_lost() const { return d_frames_lost; }
    //! Those that waited in its first input at the latest restart.
    int64_t frames_just_lost() const { return d_frames_just_lost; }

    const ports& inputs() const { return d_in; }
    const ports& outputs() const { return d_out; }
    //! Throws unless `other` has the same streams, so that it could stand in for this
    //! block.
    void check_same_ports(const frame_scheduler& other) const;
    //! What the slowest reader has yet to take from the first output.
    int items_unread() const;

    void forecast(int, gr_vector_int& required) override;
    bool check_topology(int, int) final;
    bool start() override;
    bool stop() override;

protected:
    frame_scheduler(const std::string& name, ports in, ports out, batch_size batch = {});

    //! How many frames every input has and every output has room for, up to `most`.
    //! Throws if their tags do not fit.
    int waiting_frames(int room, const gr_vector_int& available, int most = INT32_MAX);
    //! The tags of an input's waiting frames from `first` up to `end`. A source's input 0
    //! stands for the frames that it is to make.
    std::vector<frame_tag> tags_of(size_t input, int first, int end);
    //! Takes so many frames, and gives as many. The first input's tags go to every
    //! output, but `fields`, if given, replaces its frame tags with one for each frame.
    void advance(int frames, const std::vector<pmt::pmt_t>& fields = {});
    //! Logs a fault and keeps it; see faults.h.
    void fail(const std::string& message);

    //! The place of the first waiting frame: how many came before it, in all runs of the
    //! flowgraph. A frame's index is its place, unless a tag says otherwise.
    int64_t next_frame();
    //! The tags of an input's waiting frames that have one, each after its frame's place.
    const auto& tagged_frames(size_t input) const { return d_streams[input].tags; }

private:
    struct input_stream {
        std::vector<std::pair<int64_t, frame_tag>> tags;
        int64_t shift = 0; // a frame's index minus its place, before the first of `tags`
        bool is_seeking = false; // a restart has lost items, so a tag must show the way
    };

    int size_buffers(batch_size batch);
    std::vector<tag_t> item_tags(size_t input, int64_t first, int64_t end);
    void read_tags(size_t input, int first, int end);
    void check_same_frames(size_t input) const;
    void pass_on(tag_t tag);
    void report_leftover();

    bool seek_frame(size_t input);
    void report_loss(int64_t frames);

    const ports d_in, d_out;
    const int d_most_frames;
    std::vector<input_stream> d_streams;
    int64_t d_first_frame = 0; // the place at which this run began,
    int64_t d_first_item = 0;  // and GNU Radio's count of the first stream's items there
    int64_t d_tags_read = 0;   // the place up to which tags have been read
    int64_t d_other_tags = 0;  // the place up to which there are tags besides ours
    block_detail_sptr d_ended_run; // of the last run, if it came to its end
    int64_t d_frames_lost = 0, d_frames_just_lost = 0;
    std::vector<size_t> d_faults; // their numbers, as in faults.h
    mutable std::mutex d_faults_mutex;
    int d_partial_items = 0;
};

} // namespace gr::turbo
