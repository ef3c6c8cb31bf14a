#include "arrays.h"

#include <gnuradio/turbo/kernels/accumulator.h>
#include <gnuradio/turbo/kernels/convolutional.h>
#include <gnuradio/turbo/kernels/repetition_parity.h>
#include <gnuradio/turbo/kernels/turbo.h>

namespace gr::turbo::kernels {
namespace {

//! Calls run(llr, prior, code_extrinsic, info_extrinsic, frames).
template <class Code, class Decoder>
py::tuple decode_frames(const Code& code,
                        const array<float>& llr,
                        const optional_array<float>& prior,
                        const Decoder& run)
{
    const batch axes(llr);
    axes.check("llr", llr, code.code_bits());
    axes.check("prior", prior, code.info_bits);
    auto on_code = axes.make<float>(code.code_bits()),
         on_info = axes.make<float>(code.info_bits);
    unlocked([&] {
        run(llr.data(),
            data_or_null(prior),
            on_code.mutable_data(),
            on_info.mutable_data(),
            axes.frames);
    });
    return py::make_tuple(on_code, on_info);
}

template <class Code>
py::tuple decode_with(const Code& code,
                      const array<float>& llr,
                      const optional_array<float>& prior,
                      bool exact)
{
    return decode_frames(code, llr, prior, [&](auto... arrays) {
        decode(code, metric_of(exact), arrays...);
    });
}

py::tuple decode_turbo(const array<float>& llr,
                       const optional_array<float>& prior,
                       const convolutional_code& constituent,
                       const array<int32_t>& order,
                       size_t iterations,
                       float scale,
                       bool early_stop,
                       const std::string& kind)
{
    require(constituent.recursive && constituent.ending == termination::zero &&
                iterations,
            "a turbo code needs a recursive, terminated constituent and an iteration");
    require(static_cast<size_t>(order.size()) == constituent.info_bits,
            "order must have an index for each bit");
    check_indexes(order, constituent.info_bits, "order must index the information bits");
    const turbo_code code{ constituent, order.data(), iterations, scale, early_stop };
    if (kind != "max-log-16")
        return decode_with(code, llr, prior, kind == "exact");
    return decode_frames(
        code, llr, prior, [&](auto... arrays) { decode_in_16_bits(code, arrays...); });
}

array<float> decode_accumulator(const array<float>& llr,
                                const array<float>& prior,
                                size_t period,
                                bool on_sent)
{
    const batch axes(llr);
    require(axes.length && period && period <= 1 << 20,
            "an accumulator needs bits, and a period of 1 to 2^20");
    axes.check("prior", prior, axes.length);
    auto extrinsic = axes.make<float>(axes.length);
    for_frames(axes, [&](size_t frame) {
        const size_t at = frame * axes.length;
        decode(doped_accumulator{ axes.length, period },
               on_sent ? accumulator_side::sent : accumulator_side::information,
               llr.data() + at,
               prior.data() + at,
               extrinsic.mutable_data() + at);
    });
    return extrinsic;
}

array<uint8_t> encode_frames(const convolutional_code& code, const array<uint8_t>& bits)
{
    const batch axes(bits);
    axes.check("bits", bits, code.info_bits);
    auto coded = axes.make<uint8_t>(code.code_bits());
    unlocked([&] { encode(code, bits.data(), coded.mutable_data(), axes.frames); });
    return coded;
}

convolutional_code make_code(std::vector<unsigned> polynomials,
                             bool recursive,
                             unsigned ending,
                             size_t info_bits)
{
    require(ending < 4, "ending must be from 0 to 3");
    return {
        std::move(polynomials), recursive, static_cast<termination>(ending), info_bits
    };
}

py::tuple decode_words(const array<float>& llr,
                       const optional_array<float>& prior,
                       size_t check_degree,
                       std::vector<std::pair<size_t, size_t>> word_counts,
                       size_t info_bits,
                       bool exact)
{
    const repetition_parity_code code{ check_degree, std::move(word_counts), info_bits };
    require(check_degree >= 2 && info_bits <= code.words() * (check_degree - 1),
            "the words must hold the information bits");
    return decode_with(code, llr, prior, exact);
}

} // namespace

void bind_codes(py::module& module)
{
    py::class_<convolutional_code>(module, "ConvolutionalCode", py::module_local())
        .def(py::init(&make_code))
        .def_property_readonly("code_bits", &convolutional_code::code_bits)
        .def("encode", encode_frames)
        .def("decode", decode_with<convolutional_code>)
        .def("__reduce__", [](const py::object& self) {
            const auto& code = self.cast<const convolutional_code&>();
            const auto ending = static_cast<unsigned>(code.ending);
            return py::make_tuple(
                py::type::of(self),
                py::make_tuple(code.polynomials, code.recursive, ending, code.info_bits));
        });
    module.def("decode_accumulator", decode_accumulator);
    module.def("decode_turbo", decode_turbo);
    module.def("decode_repetition_parity", decode_words);
}

} // namespace gr::turbo::kernels
