#include "arrays.h"

#include <gnuradio/turbo/kernels/reed_solomon.h>

namespace gr::turbo::kernels {
namespace {

//! A copy of the words, for the code to work on in place.
array<uint8_t> copied(const reed_solomon_code& code, const array<uint8_t>& words)
{
    const batch axes(words);
    require(axes.length > code.parity_octets() && axes.length <= 255,
            "a word must be longer than its parity, and at most 255 octets");
    auto copy = axes.make<uint8_t>(axes.length);
    std::copy_n(words.data(), words.size(), copy.mutable_data());
    return copy;
}

array<uint8_t> encode_words(const reed_solomon_code& code, const array<uint8_t>& words)
{
    const batch axes(words);
    auto coded = copied(code, words);
    for_frames(axes, 2000, [&](size_t word) {
        code.encode(coded.mutable_data() + word * axes.length, axes.length);
    });
    return coded;
}

py::tuple correct_words(const reed_solomon_code& code, const array<uint8_t>& words)
{
    const batch axes(words);
    auto corrected = copied(code, words);
    auto wrong = axes.make<int32_t>();
    for_frames(axes, 5000, [&](size_t word) {
        wrong.mutable_data()[word] =
            code.correct(corrected.mutable_data() + word * axes.length, axes.length);
    });
    return py::make_tuple(corrected, wrong);
}

} // namespace

void bind_reed_solomon(py::module& module)
{
    py::class_<reed_solomon_code>(module, "ReedSolomonCode", py::module_local())
        .def(py::init<uint32_t, uint32_t, uint32_t, size_t>())
        .def("encode", encode_words)
        .def("correct", correct_words);
}

} // namespace gr::turbo::kernels
