#include "arrays.h"

#include <gnuradio/turbo/kernels/accumulator.h>
#include <gnuradio/turbo/kernels/bch.h>
#include <gnuradio/turbo/kernels/convolutional.h>
#include <gnuradio/turbo/kernels/repetition_parity.h>
#include <gnuradio/turbo/kernels/turbo.h>

namespace gr::turbo::kernels {
namespace {

size_t nanoseconds_a_bit(const convolutional_code& code) { return 2 * code.states(); }
size_t nanoseconds_a_bit(const repetition_parity_code&) { return 2; }

template <class Code>
py::tuple decode_with(const Code& code,
                      const array<float>& llr,
                      const optional_array<float>& prior,
                      bool exact)
{
    const batch axes(llr);
    axes.check("llr", llr, code.code_bits());
    axes.check("prior", prior, code.info_bits);
    auto on_code = axes.make<float>(code.code_bits()),
         on_info = axes.make<float>(code.info_bits);
    unlocked(llr.size() * nanoseconds_a_bit(code), [&] {
        decode(code,
               metric_of(exact),
               llr.data(),
               data_or_null(prior),
               on_code.mutable_data(),
               on_info.mutable_data(),
               axes.frames);
    });
    return py::make_tuple(on_code, on_info);
}

//! The posteriors of the information bits, limited to +-1: enough to decide them.
array<float> leanings(const convolutional_code& code, const array<float>& llr, bool exact)
{
    const batch axes(llr);
    axes.check("llr", llr, code.code_bits());
    auto found = axes.make<float>(code.info_bits);
    float* const out = found.mutable_data();
    unlocked(llr.size() * nanoseconds_a_bit(code), [&] {
        decode(code, metric_of(exact), llr.data(), nullptr, nullptr, out, axes.frames, 1);
    });
    return found;
}

std::unique_ptr<turbo_code> make_turbo(const convolutional_code& constituent,
                                       const array<int32_t>& order,
                                       const array<int32_t>& places,
                                       size_t code_bits)
{
    return std::make_unique<turbo_code>(
        constituent, to_vector(order), to_vector(places), code_bits);
}

void decode_by(const std::string& kind,
               const turbo_code& code,
               const turbo_schedule& schedule,
               const turbo_frames& frames)
{
    require(schedule.iterations, "a turbo code needs an iteration");
    const py::gil_scoped_release release;
    if (kind == "max-log-8")
        decode_in_8_bits(code, schedule, frames);
    else if (kind == "max-log-16" || kind == "log-map-16")
        decode_in_16_bits(code, schedule, frames, metric_of(kind == "log-map-16"));
    else
        decode(code, schedule, metric_of(kind == "exact"), frames);
}

//! The extrinsics of the code bits, which are empty unless `with_code`, and of the
//! information bits; the next state, if one is given; and the iterations used.
py::tuple decode_turbo(const turbo_code& code,
                       const array<float>& llr,
                       const optional_array<float>& prior,
                       const optional_array<float>& state,
                       bool with_code,
                       size_t iterations,
                       float scale,
                       bool early_stop,
                       const std::string& kind)
{
    const batch axes(llr);
    axes.check("llr", llr, code.code_bits);
    axes.check("prior", prior, code.info_bits);
    axes.check("state", state, code.info_bits);
    auto on_code = axes.make<float>(with_code ? code.code_bits : 0),
         on_info = axes.make<float>(code.info_bits);
    auto used = axes.make<int32_t>();
    optional_array<float> next;
    if (state)
        next.emplace(shape_of(*state), state->data());
    const turbo_schedule schedule{ iterations, scale, early_stop };
    const turbo_frames frames{ llr.data(),
                               data_or_null(prior),
                               next ? next->mutable_data() : nullptr,
                               with_code ? on_code.mutable_data() : nullptr,
                               on_info.mutable_data(),
                               used.mutable_data(),
                               axes.frames };
    decode_by(kind, code, schedule, frames);
    return py::make_tuple(on_code, on_info, next, used);
}

array<uint8_t> decide_turbo(const turbo_code& code,
                            const array<float>& llr,
                            size_t iterations,
                            float scale,
                            bool early_stop,
                            const std::string& kind)
{
    const batch axes(llr);
    axes.check("llr", llr, code.code_bits);
    auto bits = axes.make<uint8_t>(code.info_bits);
    std::vector<int32_t> used(axes.frames);
    decode_by(kind,
              code,
              { iterations, scale, early_stop },
              { llr.data(),
                nullptr,
                nullptr,
                nullptr,
                nullptr,
                used.data(),
                axes.frames,
                bits.mutable_data() });
    return bits;
}

py::tuple reduce_turbo(const py::object& self)
{
    const auto& code = self.cast<const turbo_code&>();
    const auto table = [](const index_table& indexes) {
        return array<int32_t>(indexes.size(), indexes.data());
    };
    return py::make_tuple(
        py::type::of(self),
        py::make_tuple(
            code.constituent, table(code.order), table(code.places), code.code_bits));
}

array<uint8_t> encode_bch(const bch_code& code, const array<uint8_t>& bits)
{
    const batch axes(bits);
    axes.check("bits", bits, code.info_bits());
    auto words = axes.make<uint8_t>(code.code_bits());
    for_frames(axes, [&](size_t frame) {
        code.encode(bits.data() + frame * code.info_bits(),
                    words.mutable_data() + frame * code.code_bits());
    });
    return words;
}

py::tuple correct_bch(const bch_code& code, const array<uint8_t>& words)
{
    const batch axes(words);
    axes.check("words", words, code.code_bits());
    auto bits = axes.make<uint8_t>(code.info_bits());
    auto wrong = axes.make<int32_t>();
    for_frames(axes, [&](size_t frame) {
        wrong.mutable_data()[frame] =
            code.correct(words.data() + frame * code.code_bits(),
                         bits.mutable_data() + frame * code.info_bits());
    });
    return py::make_tuple(bits, wrong);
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
    unlocked(coded.size(),
             [&] { encode(code, bits.data(), coded.mutable_data(), axes.frames); });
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
        .def("leanings", leanings)
        .def("__reduce__", [](const py::object& self) {
            const auto& code = self.cast<const convolutional_code&>();
            const auto ending = static_cast<unsigned>(code.ending);
            return py::make_tuple(
                py::type::of(self),
                py::make_tuple(code.polynomials, code.recursive, ending, code.info_bits));
        });
    py::class_<turbo_code>(module, "TurboCode", py::module_local())
        .def(py::init(&make_turbo))
        .def("decode", decode_turbo)
        .def("decide", decide_turbo)
        .def("__reduce__", reduce_turbo);
    py::class_<bch_code>(module, "BchCode", py::module_local())
        .def(py::init<uint32_t, size_t, size_t>())
        .def("encode", encode_bch)
        .def("correct", correct_bch);
    module.def("decode_accumulator", decode_accumulator);
    module.def("decode_repetition_parity", decode_words);
}

} // namespace gr::turbo::kernels
