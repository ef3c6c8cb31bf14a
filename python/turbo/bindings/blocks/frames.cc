// Ports, the bases of all blocks, and their buffers.
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/turbo/faults.h>
#include <gnuradio/turbo/frame_block.h>

#if __has_include(<gnuradio/soapy/block.h>) && __has_include(<SoapySDR/Types.hpp>)
#include <gnuradio/soapy/block.h>
#define TURBO_HAS_SOAPY
#endif

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::turbo;

namespace {

//! The rate at which a Soapy sink further on takes this block's first output; 0 if there
//! is none.
double radio_rate([[maybe_unused]] gr::block& block)
{
#ifdef TURBO_HAS_SOAPY
    if (!block.detail() || block.detail()->noutputs() == 0)
        return 0;
    const auto buffer = block.detail()->output(0);
    for (size_t at = 0; at < buffer->nreaders(); at++) {
        const gr::block_sptr next = buffer->reader(at)->link();
        if (const auto* radio = dynamic_cast<gr::soapy::block*>(next.get()))
            return radio->get_sample_rate(0);
        if (const double rate = radio_rate(*next))
            return rate / next->relative_rate();
    }
#endif
    return 0;
}

} // namespace

void bind_frames(py::module_& module)
{
    module.attr("ITEMS_PER_CALL") = ITEMS_PER_CALL;
    module.attr("WORK_DONE") = int(gr::block::WORK_DONE);
    module.attr("WORK_CALLED_PRODUCE") = int(gr::block::WORK_CALLED_PRODUCE);
    module.def("frame_key", [] { return frame_key(); });
    py::class_<port>(module, "port").def(py::init<std::string, int, int, bool>());
    module.def("frame_index", frame_index, py::arg("fields").none(false));
    py::class_<frame_scheduler,
               gr::block,
               gr::basic_block,
               std::shared_ptr<frame_scheduler>>(module, "frame_scheduler")
        .def("check_same_ports", &frame_scheduler::check_same_ports)
        .def_property_readonly("fault", &frame_scheduler::fault)
        .def_property_readonly("partial_items", &frame_scheduler::partial_items)
        .def_property_readonly("frames_lost", &frame_scheduler::frames_lost);
    py::class_<frame_block, frame_scheduler, frame_block::sptr>(
        module, "frame_block", py::dynamic_attr())
        .def("take_over", &frame_block::take_over);
    module.def("fault_count", fault_count);
    module.def("look_at_fault", [](size_t number) {
        const fault one = look_at_fault(number);
        return std::pair(one.origin, one.message);
    });

    module.def("radio_rate", radio_rate);
    module.def("buffer_view", [](py::capsule start, py::dtype type, py::ssize_t items) {
        return py::array(type, { items }, {}, start.get_pointer(), start);
    });
}
