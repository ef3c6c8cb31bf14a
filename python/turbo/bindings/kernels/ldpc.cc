#include "arrays.h"

#include <gnuradio/turbo/kernels/ldpc.h>
#include <gnuradio/turbo/kernels/ldpc_encoder.h>
#include <memory>
#include <numeric>

namespace gr::turbo::kernels {
namespace {

constexpr size_t most_variables = 1 << 24; // whose slots still have 32 bits

ldpc_encoder make_encoder(const array<int32_t>& checks,
                          const array<int32_t>& variables,
                          size_t rows,
                          size_t columns,
                          size_t first_parity,
                          size_t widest_gap)
{
    require(checks.size() == variables.size() &&
                std::max(rows, columns) <= most_variables,
            "each one of a matrix needs a check and a variable");
    check_indexes(checks, rows, "checks must index the rows");
    check_indexes(variables, columns, "variables must index the columns");
    const py::gil_scoped_release release;
    ldpc_encoder::lists lists(rows);
    for (py::ssize_t one = 0; one < checks.size(); one++)
        lists[checks.data()[one]].push_back(variables.data()[one]);
    return { std::move(lists), columns, first_parity, widest_gap };
}

array<uint8_t> encode_words(const ldpc_encoder& encoder,
                            const array<uint8_t>& bits,
                            const array<int32_t>& sent)
{
    const batch axes(bits);
    require(axes.length <= encoder.information().size(), "bits must fit the matrix");
    check_indexes(sent, encoder.variables(), "sent must index the variables");
    auto coded = axes.make<uint8_t>(sent.size());
    unlocked([&] {
        encoder.encode(bits.data(),
                       axes.length,
                       sent.data(),
                       sent.size(),
                       coded.mutable_data(),
                       axes.frames);
    });
    return coded;
}

circulant_encoder
make_circulant_encoder(size_t width,
                       size_t columns,
                       const std::vector<std::vector<circulant_encoder::circulant>>& sums,
                       size_t info_bits,
                       const array<int32_t>& sent)
{
    require(width && columns <= most_variables / width && info_bits <= width * columns,
            "the columns must hold the bits");
    for (const auto& sum : sums) {
        require(!sum.empty(), "a sum needs a column");
        for (const auto& [column, shift] : sum)
            require(column < columns && shift < width, "circulants must fit the matrix");
    }
    check_indexes(sent, width * columns, "sent must index the variables");
    return { width, columns, sums, info_bits, to_vector(sent) };
}

array<uint8_t> encode_columns(const circulant_encoder& encoder,
                              const array<uint8_t>& bits)
{
    const batch axes(bits);
    axes.check("bits", bits, encoder.info_bits);
    auto coded = axes.make<uint8_t>(encoder.code_bits);
    unlocked(coded.size() / 4,
             [&] { encoder.encode(bits.data(), coded.mutable_data(), axes.frames); });
    return coded;
}

std::unique_ptr<ldpc_graph> make_graph(size_t variables,
                                       const array<int32_t>& degrees,
                                       const array<int32_t>& edges,
                                       const array<int32_t>& sent,
                                       const array<int32_t>& info,
                                       const array<int32_t>& known)
{
    require(edges.ndim() == 2 && edges.size() && variables <= most_variables,
            "edges must be a table");
    check_indexes(degrees, edges.shape(0) + 1, "degrees must count rows of edges");
    require(!std::count(degrees.data(), degrees.data() + degrees.size(), 0),
            "a layer needs an edge");
    require(std::accumulate(degrees.data(),
                            degrees.data() + degrees.size(),
                            py::ssize_t{}) == edges.shape(0),
            "degrees must count the rows of edges");
    require(
        std::all_of(edges.data(),
                    edges.data() + edges.size(),
                    [=](int64_t one) { return one < static_cast<int64_t>(variables); }),
        "edges must index the variables");
    for (const auto& list : { sent, info, known })
        check_indexes(list, variables, "bits must index the variables");
    if (edges.shape(1) == 1)
        check_indexes(edges, variables, "single checks must have all their edges");
    return std::make_unique<ldpc_graph>(edges.shape(1),
                                        variables,
                                        to_vector(degrees),
                                        to_vector(edges),
                                        to_vector(sent),
                                        to_vector(info),
                                        to_vector(known));
}

ldpc_schedule
make_schedule(unsigned rule, size_t iterations, float offset, bool early_stop)
{
    require(rule < 5 && iterations && offset >= 0 && offset <= soft_limit,
            "a schedule needs a rule from 0 to 4, an iteration and a small offset");
    return { static_cast<check_rule>(rule), iterations, offset, early_stop };
}

using memories = std::vector<py::array_t<uint8_t, py::array::c_style>>;

constexpr size_t alignment = 64;

size_t unaligned_bytes(const ldpc_graph& graph, const ldpc_schedule& schedule)
{
    return memory_bytes(graph, schedule.rule) + alignment;
}

py::tuple decode_softly(const ldpc_graph& graph,
                        const ldpc_schedule& schedule,
                        const array<float>& llr,
                        const optional_array<float>& prior,
                        std::optional<memories> kept)
{
    const batch axes(llr);
    axes.check("llr", llr, graph.sent.size());
    axes.check("prior", prior, graph.info.size());
    std::vector<void*> memory;
    if (kept) {
        require(kept->size() == axes.frames,
                "llr must have the frames that were started");
        const size_t bytes = unaligned_bytes(graph, schedule);
        for (auto& one : *kept) {
            void* start = one.mutable_data();
            size_t room = one.size();
            require(room == bytes, "memory must have memory_bytes");
            memory.push_back(std::align(alignment, room - alignment, start, room));
        }
    }
    auto on_code = axes.make<float>(graph.sent.size()),
         on_info = axes.make<float>(graph.info.size());
    auto valid = axes.make<bool>();
    auto iterations = axes.make<int32_t>();
    ldpc_frames frames{ axes.frames, llr.data(), data_or_null(prior) };
    frames.memory = kept ? memory.data() : nullptr;
    frames.code_extrinsic = on_code.mutable_data();
    frames.info_extrinsic = on_info.mutable_data();
    frames.valid = valid.mutable_data();
    frames.iterations = iterations.mutable_data();
    unlocked([&] { decode(graph, schedule, frames); });
    return py::make_tuple(on_code, on_info, valid, iterations);
}

array<uint8_t> decide_bits(const ldpc_graph& graph,
                           const ldpc_schedule& schedule,
                           const array<float>& llr)
{
    const batch axes(llr);
    axes.check("llr", llr, graph.sent.size());
    auto bits = axes.make<uint8_t>(graph.info.size());
    ldpc_frames frames{ axes.frames, llr.data() };
    frames.bits = bits.mutable_data();
    unlocked([&] { decode(graph, schedule, frames); });
    return bits;
}

} // namespace

void bind_ldpc(py::module& module)
{
    py::class_<ldpc_encoder>(module, "LdpcEncoder", py::module_local())
        .def(py::init(&make_encoder))
        .def_property_readonly("gap", &ldpc_encoder::gap)
        .def_property_readonly("information", &ldpc_encoder::information)
        .def("encode", encode_words);
    py::class_<circulant_encoder>(module, "CirculantEncoder", py::module_local())
        .def(py::init(&make_circulant_encoder))
        .def("encode", encode_columns);
    py::class_<ldpc_schedule>(module, "LdpcSchedule", py::module_local())
        .def(py::init(&make_schedule))
        .def_property_readonly("lanes", [](const ldpc_schedule& schedule) {
            return lanes_of(schedule.rule);
        });
    py::class_<ldpc_graph>(module, "LdpcGraph", py::module_local())
        .def(py::init(&make_graph))
        .def("memory_bytes", unaligned_bytes)
        .def("decode", decode_softly)
        .def("decide", decide_bits);
}

} // namespace gr::turbo::kernels
