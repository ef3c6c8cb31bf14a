// The tables of a turbo code.

#include "turbo_layout.h"

#include <algorithm>
#include <stdexcept>

namespace gr::turbo::kernels {
namespace {

bool all_below(const index_table& indexes, size_t end)
{
    return std::all_of(
        indexes.begin(), indexes.end(), [=](size_t index) { return index < end; });
}

//! Where each of `size` items first stands in a table.
index_table inverse_of(const index_table& table, size_t size)
{
    index_table inverse(size + 1, table.size());
    for (size_t i = table.size(); i-- > 0;)
        inverse[table[i]] = i;
    inverse.pop_back();
    return inverse;
}

//! `size` is that of the array which the indexes point into.
rearrangement by_vectors(index_table indexes, size_t size, size_t lanes, size_t bytes)
{
    rearrangement found{ std::move(indexes), {}, {} };
    for (size_t first = 0; lanes > 1 && first < found.indexes.size(); first += lanes) {
        const size_t end = std::min(first + lanes, found.indexes.size());
        const size_t vector =
            *std::min_element(&found.indexes[first], found.indexes.data() + end) / lanes;
        bool single = end - first == lanes;
        for (size_t i = first; i < first + lanes; i++) {
            const size_t index = i < end ? found.indexes[i] : size;
            single &= index == size || index / lanes == vector;
            for (size_t byte = 0; byte < bytes; byte++)
                found.bytes.push_back(index == size ? -1 : index % lanes * bytes + byte);
        }
        found.vectors.push_back(single ? vector : -1);
    }
    return found;
}

} // namespace

turbo_layout::turbo_layout(const turbo_code& code, size_t windows, size_t bytes)
    : windows(windows), length((code.info_bits + windows - 1) / windows),
      blank_steps(length * windows - code.info_bits),
      steps(length + code.constituent.memory)
{
    const size_t outputs = code.constituent.polynomials.size(), size = steps * windows;
    const auto position = [&](size_t step) {
        const size_t window = std::min((blank_steps + step) / length, windows - 1);
        return (blank_steps + step - window * length) * windows + window;
    };
    // `items` has the item in each position, or `count` for none.
    const auto stream_of = [&](index_table items, size_t count, size_t per_step) {
        const size_t row = length * per_step, blank = blank_steps * per_step;
        for (int32_t& item : items)
            if (item += blank; static_cast<size_t>(item) < row * windows)
                item = item % row * windows + item / row;
        index_table back = inverse_of(items, blank + count);
        const size_t positions = items.size();
        return stream{ count,
                       per_step,
                       by_vectors(std::move(items), blank + count, windows, bytes),
                       by_vectors(std::move(back), positions, windows, bytes) };
    };

    index_table sent(2 * outputs * size, code.code_bits), bits(size, code.info_bits),
        order(size, size);
    for (size_t encoder = 0; encoder < 2; encoder++)
        for (size_t step = 0; step < code.constituent.steps(); step++)
            for (size_t output = 0; output < outputs; output++)
                sent[(encoder * outputs + output) * size + position(step)] =
                    code.places_of(encoder)[step * outputs + output];
    for (size_t bit = 0; bit < code.info_bits; bit++) {
        bits[position(bit)] = bit;
        order[position(bit)] = position(code.order[bit]);
    }
    const size_t per_step = std::min(2 * outputs - 1, code.code_bits / code.info_bits);
    words = stream_of(std::move(sent), code.code_bits, per_step);
    info = stream_of(std::move(bits), code.info_bits, 1);
    deinterleaved = by_vectors(inverse_of(order, size), size, windows, bytes);
    interleaved = by_vectors(std::move(order), size, windows, bytes);
}

turbo_code::turbo_code(convolutional_code each,
                       index_table permutation,
                       index_table sent_at,
                       size_t code_bits)
    : constituent(std::move(each)), order(std::move(permutation)),
      places(std::move(sent_at)), info_bits(constituent.info_bits), code_bits(code_bits)
{
    if (!constituent.recursive || constituent.ending != termination::zero)
        throw std::invalid_argument("constituent must be recursive and terminated");
    if (order.size() != info_bits || !all_below(order, info_bits))
        throw std::invalid_argument("order must index each of the information bits");
    if (places.size() != 2 * constituent.code_bits() || code_bits > places.size() ||
        code_bits < info_bits || !all_below(places, code_bits + 1))
        throw std::invalid_argument("places must index the code bits, for both encoders");
}

const turbo_layout& turbo_code::layout(size_t windows, size_t bytes) const
{
    const std::lock_guard lock(d_mutex);
    auto& kept = d_layouts[{ windows, bytes }];
    if (!kept)
        kept = std::make_shared<turbo_layout>(*this, windows, bytes);
    return *kept;
}

turbo_frames turbo_frames::part(const turbo_code& code, size_t first, size_t most) const
{
    const auto from = [=](auto* array, size_t size) {
        return array ? array + first * size : nullptr;
    };
    return { from(llr, code.code_bits),
             from(prior, code.info_bits),
             from(state, code.info_bits),
             from(code_extrinsic, code.code_bits),
             from(info_extrinsic, code.info_bits),
             from(iterations, 1),
             std::min(most, count - first),
             from(bits, code.info_bits) };
}

} // namespace gr::turbo::kernels
