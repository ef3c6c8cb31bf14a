// The rules for frames, which the Python blocks share, and the arrays in their tags.
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/turbo/frame_block.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::turbo;

namespace {

template <class Item>
using vector_of = py::array_t<Item, py::array::c_style | py::array::forcecast>;

// PMT's own bindings go through a Python list, which takes a thousand times as long.
pmt::pmt_t array_to_pmt(const py::array& values)
{
    if (values.dtype().kind() == 'c')
        return pmt::init_c32vector(values.size(), vector_of<gr_complex>(values).data());
    if (py::isinstance<py::array_t<uint8_t>>(values))
        return pmt::init_u8vector(values.size(), vector_of<uint8_t>(values).data());
    return pmt::init_f32vector(values.size(), vector_of<float>(values).data());
}

py::object array_from_pmt(const pmt::pmt_t& vector)
{
    size_t size = 0;
    const auto copy = [&](const auto* items) { return py::array(size, items); };
    if (pmt::is_c32vector(vector))
        return copy(pmt::c32vector_elements(vector, size));
    if (pmt::is_u8vector(vector))
        return copy(pmt::u8vector_elements(vector, size));
    if (pmt::is_f32vector(vector))
        return copy(pmt::f32vector_elements(vector, size));
    return py::none();
}

} // namespace

void bind_frames(py::module_& module)
{
    module.attr("FRAME_TAG") = FRAME_TAG;
    py::class_<port>(module, "port").def(py::init<std::string, int, int, bool>());
    py::class_<leftover>(module, "leftover")
        .def_readonly("message", &leftover::message)
        .def_readonly("is_fault", &leftover::is_fault)
        .def_readonly("partial_items", &leftover::partial_items);
    py::class_<frame_block, gr::block, gr::basic_block, frame_block::sptr>(module,
                                                                           "frame_block")
        .def_property_readonly("fault", &frame_block::fault)
        .def_property_readonly("partial_items", &frame_block::partial_items);

    module.def("schedule_frames", &schedule_frames);
    module.def("find_leftover", &find_leftover);
    module.def("misfit_message", &misfit_message);
    module.def("owners",
               [](gr::basic_block& block) { return block.weak_from_this().use_count(); });
    module.def("buffer_view", [](py::capsule start, py::dtype type, py::ssize_t items) {
        return py::array(type, { items }, {}, start.get_pointer(), start);
    });
    module.def("is_drained", [](gr::block& block) { // the first input has ended
        const auto reader = block.detail()->input(0);
        gr::thread::scoped_lock lock(*reader->mutex());
        return reader->done() && reader->items_available() == 0;
    });
    module.def("array_to_pmt", &array_to_pmt);
    module.def("array_from_pmt", &array_from_pmt);
}
