#include <pybind11/pybind11.h>

#include <stdexcept>

void bind_fec_coders(pybind11::module_& module);
void bind_fields(pybind11::module_& module);
void bind_frames(pybind11::module_& module);
void bind_python_block(pybind11::module_& module);
void bind_stages(pybind11::module_& module);

PYBIND11_MODULE(_blocks, module)
{
    pybind11::module_::import("gnuradio.gr"); // the base classes
    pybind11::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            std::rethrow_exception(thrown);
        } catch (const std::invalid_argument& error) {
            const auto package = pybind11::module_::import("gnuradio.turbo");
            PyErr_SetString(package.attr("InputError").ptr(), error.what());
        }
    });
    bind_fec_coders(module);
    bind_fields(module);
    bind_frames(module);
    bind_python_block(module);
    bind_stages(module);
}
