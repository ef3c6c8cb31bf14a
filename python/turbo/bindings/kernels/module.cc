#include "arrays.h"

#include <gnuradio/turbo/kernels/targets.h>

PYBIND11_MODULE(_kernels, module)
{
    using namespace gr::turbo::kernels;
    module.def("vector_targets", vector_targets);
    module.def(
        "vector_target", vector_target, "The instruction set that the kernels run on.");
    module.def("use_vector_target", use_vector_target);
    bind_banded(module);
    bind_channels(module);
    bind_codes(module);
    bind_equalizers(module);
    bind_groups(module);
    bind_ldpc(module);
    bind_mapping(module);
    bind_phase(module);
    bind_reed_solomon(module);
    bind_resampler(module);
    bind_sequences(module);
    bind_spreading(module);
}
