// The C++ stream blocks. python/turbo/blocks/native.py makes them from definitions.
#include <gnuradio/turbo/coding.h>
#include <gnuradio/turbo/mapping.h>
#include <gnuradio/turbo/transforms.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::turbo;

namespace {

kernels::metric metric_of(bool exact)
{
    return exact ? kernels::metric::exact : kernels::metric::max_log;
}

} // namespace

void bind_stages(py::module_& module)
{
    using indexes = py::array_t<int32_t, py::array::c_style | py::array::forcecast>;
    using code = kernels::convolutional_code;

    module.def("convolutional_encoder", &make_convolutional_encoder);
    module.def("bcjr_decoder", [](const code& trellis, bool exact) {
        return make_bcjr_decoder(trellis, metric_of(exact));
    });
    module.def("reordering",
               [](std::string name, int length, indexes index, py::bytes fill) {
                   return make_reordering(
                       name, length, { index.data(), index.data() + index.size() }, fill);
               });
    module.def("walsh_transform", &make_walsh_transform);
    module.def("mapper", &make_mapper);
    py::class_<soft_demapper, frame_block, std::shared_ptr<soft_demapper>>(
        module, "soft_demapper", py::dynamic_attr())
        .def(py::init([](std::vector<gr_complex> points,
                         std::vector<int32_t> point_of_label,
                         int symbols,
                         bool gains,
                         bool exact) {
            return gnuradio::make_block_sptr<soft_demapper>(
                points, point_of_label, symbols, gains, metric_of(exact));
        }))
        .def("set_noise_var", &soft_demapper::set_noise_var);
}
