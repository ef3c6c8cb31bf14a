// Lays a parity-check matrix out for the layered decoder.

#include "ldpc_layout.h"

#include <iterator>
#include <utility>

namespace gr::turbo::kernels {
namespace {

size_t round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

//! Joins check i of a layer to variable (i + shift) mod width of a column.
struct circulant {
    size_t column, shift;
};

struct layer_edges {
    std::vector<circulant> circulants; //!< the first in each column
    std::vector<const int32_t*> others;
};

//! Variable (i + rotation) mod width of a column is in slot first + i.
struct place {
    size_t first, rotation;
};

bool is_circulant(const int32_t* variables, size_t width)
{
    if (variables[0] < 0)
        return false;
    const size_t shift = variables[0] % width, first = variables[0] - shift;
    for (size_t i = 1; i < width; i++)
        if (variables[i] != static_cast<int32_t>(first + (i + shift) % width))
            return false;
    return true;
}

std::vector<layer_edges> sorted_edges(const ldpc_graph& graph)
{
    std::vector<layer_edges> layers;
    const int32_t* edges = graph.edges.data();
    for (const size_t degree : graph.degrees) {
        auto& [circulants, others] = layers.emplace_back();
        for (size_t edge = 0; edge < degree; edge++, edges += graph.width) {
            const circulant own{ edges[0] / graph.width, edges[0] % graph.width };
            const auto shares_column = [&](const circulant& other) {
                return other.column == own.column;
            };
            if (is_circulant(edges, graph.width) &&
                std::none_of(circulants.begin(), circulants.end(), shares_column))
                circulants.push_back(own);
            else
                others.push_back(edges);
        }
    }
    return layers;
}

bool are_separate(const layer_edges& edges, size_t width)
{
    std::vector<int32_t> variables;
    for (const int32_t* row : edges.others)
        std::copy_if(row, row + width, std::back_inserter(variables), [](int32_t one) {
            return one >= 0;
        });
    for (size_t i = 0; !edges.others.empty() && i < width; i++)
        for (const circulant& one : edges.circulants)
            variables.push_back(one.column * width + i);
    std::sort(variables.begin(), variables.end());
    return std::adjacent_find(variables.begin(), variables.end()) == variables.end();
}

slot_map mapped(const ldpc_layout& layout,
                const std::vector<place>& places,
                const int32_t* variables,
                size_t count)
{
    std::vector<uint32_t> slots(count, layout.absent);
    for (size_t i = 0; i < count; i++)
        if (variables[i] >= 0) {
            const auto [first, rotation] = places[variables[i] / layout.width];
            slots[i] = first + (variables[i] + layout.width - rotation) % layout.width;
        }
    return slot_map(slots);
}

//! Appends the slots from which a layer reads the columns in these places.
ldpc_layout::reading read(const ldpc_layout& layout,
                          size_t lanes,
                          const layer_edges& edges,
                          const std::vector<place>& places,
                          std::vector<uint32_t>& slots)
{
    const size_t width = layout.width;
    ldpc_layout::reading needs;
    for (const auto& [column, shift] : edges.circulants)
        if (shift != places[column].rotation)
            needs.heads.push_back(places[column].first);
    for (const int32_t* variables : edges.others)
        needs.copied.push_back(mapped(layout, places, variables, width));
    for (size_t check = 0; check < width; check += lanes) {
        for (const auto& [column, shift] : edges.circulants) {
            const auto [first, rotation] = places[column];
            slots.push_back(first + (check + shift + width - rotation) % width);
        }
        for (size_t copy = 0; copy < edges.others.size(); copy++)
            slots.push_back(layout.slot_of_copy(copy) + check);
    }
    return needs;
}

//! Follows the columns through one iteration.
class column_mover
{
public:
    column_mover(ldpc_layout& layout, const std::vector<layer_edges>& layers)
        : d_layout(layout), d_uses_left(layout.absent / layout.stride + 1)
    {
        for (size_t first = 0; first < layout.absent; first += layout.stride)
            homes.push_back({ first, 0 });
        for (const layer_edges& layer : layers)
            for (const auto& [column, shift] : layer.circulants) {
                homes[column].rotation = shift;
                d_uses_left[column]++;
            }
        places = homes;
    }

    //! Places that were just read are written next, since they are in the cache.
    void move(const std::vector<circulant>& circulants)
    {
        std::vector<size_t> left;
        for (const auto& [column, shift] : circulants) {
            const place old = places[column];
            if (!--d_uses_left[column])
                places[column] = homes[column];
            else if (shift != old.rotation)
                places[column] = { free_place(), shift };
            if (old.first != places[column].first && old.first != homes[column].first)
                left.push_back(old.first);
        }
        d_free.insert(d_free.end(), left.begin(), left.end());
    }

    std::vector<place> homes, places;

private:
    size_t free_place()
    {
        if (d_free.empty())
            return std::exchange(d_layout.slots, d_layout.slots + d_layout.stride);
        const size_t first = d_free.back();
        d_free.pop_back();
        return first;
    }

    ldpc_layout& d_layout;
    std::vector<size_t> d_uses_left, d_free;
};

bool has_repeats(const ldpc_graph& graph)
{
    std::vector<uint8_t> seen(graph.variables);
    return std::any_of(graph.sent.begin(), graph.sent.end(), [&](size_t variable) {
        return seen[variable]++;
    });
}

} // namespace

ldpc_layout::ldpc_layout(const ldpc_graph& graph, size_t lanes)
    : width(graph.width), stride(round_up(width, lanes) + (width > 1) * lanes),
      absent(round_up((graph.variables + width - 1) / width * stride,
                      width > 1 ? 64 : 64 * lanes)),
      repeats(has_repeats(graph))
{
    const std::vector<layer_edges> all_edges = sorted_edges(graph);
    size_t most_copies = 0;
    for (const layer_edges& edges : all_edges)
        most_copies = std::max(most_copies, edges.others.size());
    slots = slot_of_copy(most_copies);

    column_mover columns(*this, all_edges);
    for (const layer_edges& edges : all_edges) {
        const size_t moved = edges.circulants.size(),
                     degree = moved + edges.others.size();
        std::vector<uint32_t> from;
        layer next{ degree,
                    (width + lanes - 1) / lanes,
                    read(*this, lanes, edges, columns.places, from),
                    read(*this, lanes, edges, columns.homes, at_home),
                    {},
                    are_separate(edges, width) };
        columns.move(edges.circulants);
        for (size_t i = 0; i < from.size(); i++) {
            moves.push_back({ from[i], from[i] });
            if (const size_t edge = i % degree; edge < moved)
                moves.back().to = columns.places[edges.circulants[edge].column].first +
                                  i / degree * lanes;
        }
        for (const int32_t* variables : edges.others)
            next.added.push_back(mapped(*this, columns.places, variables, width));
        if (width == 1 && !layers.empty() && layers.back().degree == degree)
            layers.back().vectors++;
        else
            layers.push_back(std::move(next));
        highest_degree = std::max(highest_degree, degree);
    }

    const size_t frames = width > 1 ? 1 : lanes;
    frame_slots = absent / frames;
    frame_messages = round_up(moves.size() * lanes / frames, 64);
    slots = round_up(slots, 64);
    for (place& home : columns.homes)
        home.first /= frames;
    sent = mapped(*this, columns.homes, graph.sent.data(), graph.sent.size());
    info = mapped(*this, columns.homes, graph.info.data(), graph.info.size());
    known = mapped(*this, columns.homes, graph.known.data(), graph.known.size());
}

ldpc_graph::ldpc_graph(size_t width,
                       size_t variables,
                       list degrees,
                       list edges,
                       list sent,
                       list info,
                       list known)
    : width(width), variables(variables), degrees(std::move(degrees)),
      edges(std::move(edges)), sent(std::move(sent)), info(std::move(info)),
      known(std::move(known))
{
}

const ldpc_layout& ldpc_graph::layout(size_t lanes) const
{
    const std::lock_guard lock(d_mutex);
    auto& kept = d_layouts[lanes];
    if (!kept)
        kept = std::make_shared<ldpc_layout>(*this, lanes);
    return *kept;
}

} // namespace gr::turbo::kernels
