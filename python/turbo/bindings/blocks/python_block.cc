// The GNU Radio block behind each Python block. It stands in for GNU Radio's own gateway,
// so that Python blocks are scheduled by the same code as the C++ ones.
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/turbo/frame_scheduler.h>

#include <pybind11/stl.h>

#include <thread>
#include <utility>

namespace py = pybind11;
using namespace gr::turbo;

namespace {

using gr::tag_t;
using optional_key = std::optional<pmt::pmt_t>;

class python_block : public frame_scheduler
{
public:
    //! `owner` is the FrameBlock, which stays alive while it is in a flowgraph.
    python_block(py::handle owner,
                 const std::string& name,
                 ports in,
                 ports out,
                 batch_size batch,
                 bool frame_for_frame)
        : frame_scheduler(name, std::move(in), std::move(out), batch), d_owner(owner),
          d_frame_for_frame(frame_for_frame)
    {
    }

    using frame_scheduler::advance;
    using frame_scheduler::fail;
    using frame_scheduler::tags_of;
    using frame_scheduler::waiting_frames;

    void forecast(int room, gr_vector_int& required) override
    {
        frame_scheduler::forecast(room, required);
        if (!d_frame_for_frame) // the others need not wait for the interpreter
            in_python([&] {
                required =
                    d_owner.attr("forecast")(room, required.size()).cast<gr_vector_int>();
            });
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        int made = WORK_DONE;
        in_python([&] {
            made =
                d_owner.attr("handle_general_work")(room, available, in, out).cast<int>();
        });
        return made;
    }

    bool start() override
    {
        frame_scheduler::start();
        // Otherwise each call makes and frees this thread's Python state, at about 10 us.
        py::gil_scoped_acquire().inc_ref();
        d_thread = std::this_thread::get_id();
        in_python([&] { d_owner.attr("start")(); });
        return true;
    }

    bool stop() override
    {
        in_python([&] { d_owner.attr("stop")(); });
        if (std::exchange(d_thread, {}) == std::this_thread::get_id())
            py::gil_scoped_acquire().dec_ref();
        return frame_scheduler::stop();
    }

    void forward_messages(const pmt::pmt_t& port)
    {
        set_msg_handler(
            port, [this, name = pmt::write_string(port)](const pmt::pmt_t& message) {
                in_python([&] { d_owner.attr("_handle_message")(name, message); });
            });
    }

    void tag_next_frame(int output, const pmt::pmt_t& fields)
    {
        add_item_tag(output, nitems_written(output), frame_key(), fields);
    }

    //! A source that gave nothing rests for 250 ms, unless a message comes, or this.
    void wake()
    {
        if (const auto buffers = detail())
            buffers->d_tpb.notify_msg();
    }

    //! Whether the first input has ended, with at most so many items left.
    bool is_drained(int left)
    {
        const auto reader = detail()->input(0);
        gr::thread::scoped_lock lock(*reader->mutex());
        return reader->done() && reader->items_available() <= left;
    }

    // A subclass in Python has these as in any other block.
    void add_tag(unsigned output, const tag_t& tag) { add_item_tag(output, tag); }
    std::vector<tag_t>
    tags_in_range(unsigned input, uint64_t first, uint64_t end, const optional_key& key)
    {
        std::vector<tag_t> tags;
        if (key)
            get_tags_in_range(tags, input, first, end, *key);
        else
            get_tags_in_range(tags, input, first, end);
        return tags;
    }

    void log_info(const std::string& message) { d_logger->info("{}", message); }
    void log_warning(const std::string& message) { d_logger->warn("{}", message); }
    void log_error(const std::string& message) { d_logger->error("{}", message); }

private:
    //! An exception would end this thread and hang the others.
    template <class Call>
    void in_python(Call call)
    {
        const py::gil_scoped_acquire gil;
        try {
            call();
        } catch (const std::exception& error) {
            fail(error.what());
        }
    }

    const py::handle d_owner;
    const bool d_frame_for_frame;
    std::thread::id d_thread; // whose Python state is kept between start() and stop()
};

} // namespace

void bind_python_block(py::module_& module)
{
    using self = python_block;
    py::class_<self, frame_scheduler, std::shared_ptr<self>>(module, "python_block")
        .def(py::init([](py::handle owner,
                         const std::string& name,
                         const ports& in,
                         const ports& out,
                         int frames,
                         int items,
                         bool frame_for_frame) {
            return gnuradio::make_block_sptr<self>(
                owner, name, in, out, batch_size{ frames, items }, frame_for_frame);
        }))
        .def("waiting_frames", &self::waiting_frames)
        .def("read_tags",
             [](self& block, size_t input, int first, int end) {
                 static const pmt::pmt_t key = pmt::intern("index");
                 std::vector<std::pair<pmt::pmt_t, int64_t>> tags; // each with its index
                 for (auto [index, fields, has_index] :
                      block.tags_of(input, first, end)) {
                     if (!has_index)
                         fields = pmt::dict_add(fields ? fields : pmt::make_dict(),
                                                key,
                                                pmt::from_long(index));
                     tags.emplace_back(fields, index);
                 }
                 return tags;
             })
        // These are inherited too. But pybind11 finds a base of a block by trying every
        // class of block that has been imported, which takes 0.2 ms in each call.
        .def("consume", &self::consume, py::arg("which_input"), py::arg("how_many_items"))
        .def(
            "produce", &self::produce, py::arg("which_output"), py::arg("how_many_items"))
        .def("message_port_pub",
             &self::message_port_pub,
             py::arg("port_id"),
             py::arg("msg"))
        .def("_post", &self::_post, py::arg("which_port"), py::arg("msg"))
        .def("add_item_tag", &self::add_tag)
        .def(
            "add_item_tag",
            [](self& block,
               unsigned output,
               uint64_t offset,
               pmt::pmt_t key,
               pmt::pmt_t value,
               const optional_key& source) {
                tag_t tag;
                tag.offset = offset, tag.key = key, tag.value = value;
                tag.srcid = source.value_or(pmt::PMT_F);
                block.add_tag(output, tag);
            },
            py::arg("which_output"),
            py::arg("abs_offset"),
            py::arg("key"),
            py::arg("value"),
            py::arg("srcid") = py::none())
        .def("get_tags_in_range",
             &self::tags_in_range,
             py::arg("which_input"),
             py::arg("abs_start"),
             py::arg("abs_end"),
             py::arg("key") = py::none())
        .def(
            "get_tags_in_window",
            [](self& block,
               unsigned input,
               uint64_t first,
               uint64_t end,
               const optional_key& key) {
                const uint64_t read = block.nitems_read(input);
                return block.tags_in_range(input, read + first, read + end, key);
            },
            py::arg("which_input"),
            py::arg("rel_start"),
            py::arg("rel_end"),
            py::arg("key") = py::none())
        .def("advance", &self::advance)
        .def("fail", &self::fail)
        .def("forward_messages", &self::forward_messages)
        .def("tag_next_frame", &self::tag_next_frame)
        .def("wake", &self::wake)
        .def("is_drained", &self::is_drained, py::arg("left") = 0)
        .def("frames_just_lost", &self::frames_just_lost)
        .def("items_unread", &self::items_unread)
        .def("owners", [](self& block) { return block.weak_from_this().use_count(); })
        .def("log_info", &self::log_info)
        .def("log_warning", &self::log_warning)
        .def("log_error", &self::log_error);
}
