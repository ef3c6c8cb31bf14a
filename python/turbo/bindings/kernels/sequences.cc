#include "arrays.h"

#include <gnuradio/turbo/kernels/crc.h>
#include <gnuradio/turbo/kernels/decisions.h>
#include <gnuradio/turbo/kernels/gather.h>
#include <gnuradio/turbo/kernels/information.h>
#include <gnuradio/turbo/kernels/random.h>

namespace gr::turbo::kernels {
namespace {

//! With an index of several rows, each goes with its own row of the values' last axis but
//! one.
py::array gather_frames(const py::object& given,
                        const array<int32_t>& index,
                        const py::object& fill)
{
    const auto values = py::array::ensure(given, py::array::c_style);
    require(values &&
                std::string("biufc").find(values.dtype().kind()) != std::string::npos,
            "values must be an array of numbers");
    const batch axes(values), rows(index);
    if (index.ndim() > 1)
        batch(values, 2).check("values", values, rows.frames, axes.length);
    py::array filler(values.dtype(), shape{ 1 }),
        out(values.dtype(), axes.with(rows.length));
    filler[py::int_(0)] = fill;
    const size_t size = values.itemsize();
    const char* const from = static_cast<const char*>(values.data());
    char* const to = static_cast<char*>(out.mutable_data());
    for_frames(axes, rows.length, [&](size_t frame) {
        gather(from + frame * axes.length * size,
               axes.length,
               index.data() + frame % rows.frames * rows.length,
               rows.length,
               size,
               filler.data(),
               to + frame * rows.length * size);
    });
    return out;
}

array<int64_t> difference_frames(const array<uint8_t>& first,
                                 const array<uint8_t>& second)
{
    const batch axes(first);
    axes.check("bits", second, axes.length);
    auto counts = axes.make<int64_t>();
    for_frames(axes, axes.length / 16, [&](size_t frame) {
        counts.mutable_data()[frame] =
            count_differences(first.data() + frame * axes.length,
                              second.data() + frame * axes.length,
                              axes.length);
    });
    return counts;
}

//! Each of several packed frames against the same bits.
array<int64_t> packed_difference_frames(const array<uint8_t>& packed,
                                        const array<uint8_t>& bits)
{
    const batch axes(packed);
    axes.check("packed", packed, (bits.size() + 7) / 8);
    auto counts = axes.make<int64_t>();
    for_frames(axes, bits.size() / 16, [&](size_t frame) {
        counts.mutable_data()[frame] = count_packed_differences(
            packed.data() + frame * axes.length, bits.data(), bits.size());
    });
    return counts;
}

array<float> limited_values(const array<float>& llr)
{
    array<float> out(shape_of(llr));
    unlocked(llr.size() / 4, [&] { limit(llr.data(), llr.size(), out.mutable_data()); });
    return out;
}

py::tuple decide_frames(const array<float>& posterior)
{
    const batch axes(posterior);
    auto bits = axes.make<uint8_t>(axes.length);
    auto weakest = axes.make<float>(), mean = axes.make<float>();
    for_frames(axes, axes.length / 4, [&](size_t frame) {
        const reliability found = decide(posterior.data() + frame * axes.length,
                                         axes.length,
                                         bits.mutable_data() + frame * axes.length);
        weakest.mutable_data()[frame] = found.weakest;
        mean.mutable_data()[frame] = found.mean;
    });
    return py::make_tuple(bits, weakest, mean);
}

//! Each of several frames of values on the same bits.
array<double> information_frames(const array<float>& values, const array<uint8_t>& bits)
{
    const batch axes(values);
    axes.check("values", values, bits.size());
    auto found = axes.make<double>();
    for_frames(axes, 2 * axes.length, [&](size_t frame) {
        found.mutable_data()[frame] = histogram_information(
            values.data() + frame * axes.length, bits.data(), axes.length);
    });
    return found;
}

array<uint64_t>
key_frames(uint64_t seed, uint32_t purpose, uint32_t part, const array<uint64_t>& frames)
{
    array<uint64_t> keys(shape_of(frames));
    std::transform(
        frames.data(),
        frames.data() + frames.size(),
        keys.mutable_data(),
        [=](uint64_t frame) { return random_key(seed, purpose, part, frame); });
    return keys;
}

template <class T, void (*Draw)(uint64_t, size_t, T*)>
array<T> draw_frames(const array<uint64_t>& keys, size_t count)
{
    const batch axes(keys, 0);
    auto out = axes.make<T>(count);
    for_frames(axes, count, [&](size_t frame) {
        Draw(keys.data()[frame], count, out.mutable_data() + frame * count);
    });
    return out;
}

array<sample> gaussian_frames(const array<uint64_t>& keys,
                              size_t count,
                              float variance,
                              const optional_array<sample>& mean)
{
    const batch axes(keys, 0);
    axes.check("the signal", mean, count);
    auto out = axes.make<sample>(count);
    for_frames(axes, [&](size_t frame) {
        random_gaussian(keys.data()[frame],
                        count,
                        variance,
                        mean ? mean->data() + frame * count : nullptr,
                        out.mutable_data() + frame * count);
    });
    return out;
}

crc make_crc(unsigned width,
             uint32_t polynomial,
             uint32_t initial,
             uint32_t inverted,
             bool reverses)
{
    return crc({ width, polynomial, initial, inverted, reverses });
}

array<uint8_t> check_frames(const crc& check, const array<uint8_t>& bits)
{
    const batch axes(bits);
    const size_t width = check.definition().width;
    require(!check.definition().reverses_bytes || (axes.length | width) % 8 == 0,
            "bits must be whole bytes for this CRC");
    auto found = axes.make<uint8_t>(width);
    uint8_t* const out = found.mutable_data();
    for_frames(axes, axes.length / 16, [&](size_t frame) {
        check.check_bits(
            bits.data() + frame * axes.length, axes.length, out + frame * width);
    });
    return found;
}

py::tuple reduce_crc(const py::object& self)
{
    const auto& [width, polynomial, initial, inverted, reverses] =
        self.cast<const crc&>().definition();
    return py::make_tuple(py::type::of(self),
                          py::make_tuple(width, polynomial, initial, inverted, reverses));
}

} // namespace

void bind_sequences(py::module& module)
{
    module.def("gather",
               gather_frames,
               py::arg("values"),
               py::arg("index"),
               py::arg("fill") = 0);
    py::class_<crc>(module, "Crc", py::module_local())
        .def(py::init(&make_crc))
        .def("of", check_frames)
        .def("__reduce__", reduce_crc);
    module.def("limited", limited_values);
    module.def("decide", decide_frames);
    module.def("count_differences", difference_frames);
    module.def("count_packed_differences", packed_difference_frames);
    module.def("histogram_information", information_frames);
    module.def("random_keys", key_frames);
    module.def("random_words", draw_frames<uint32_t, random_words>);
    module.def("random_bits", draw_frames<uint8_t, random_bits>);
    module.def("random_permutation", draw_frames<int32_t, random_permutation>);
    module.def("random_gaussian", gaussian_frames);
}

} // namespace gr::turbo::kernels
