// The convolutional encoder. Its register holds the newest bit above the state's.

#include <gnuradio/turbo/kernels/convolutional.h>

#include "packed_byte.h"
#include <algorithm>
#include <optional>
#include <stdexcept>

namespace gr::turbo::kernels {
namespace {

constexpr size_t most_outputs = 12;

unsigned parity(unsigned bits) { return __builtin_parity(bits); }

//! The register after an information bit has entered.
unsigned shift_in(const convolutional_code& code, unsigned state, unsigned bit)
{
    return ((bit & 1) ^ parity(state & code.input_taps())) << code.memory | state;
}

//! The state in which a tail-biting frame both starts and ends.
unsigned circulating_state(const convolutional_code& code, const uint8_t* bits)
{
    // The end is linear in the start and the bits, so each of their shares is run once.
    const auto run = [&](unsigned state, const uint8_t* input) {
        const size_t first =
            code.recursive
                ? 0
                : code.info_bits - std::min<size_t>(code.info_bits, code.memory);
        for (size_t step = first; step < code.info_bits; step++)
            state = shift_in(code, state, input ? input[step] : 0) >> 1;
        return state;
    };
    std::vector<unsigned> end{ run(0, bits) };
    for (unsigned bit = 0; bit < code.memory; bit++) {
        const unsigned share = run(1u << bit, nullptr);
        for (unsigned start = 0; start < 1u << bit; start++)
            end.push_back(end[start] ^ share);
    }
    for (unsigned start = 0; start < end.size(); start++)
        if (end[start] == start)
            return start;
    throw std::invalid_argument(
        "info_bits must be a length at which the code can be tail-biting");
}

//! Writes one step's code bits, and returns the next state.
unsigned send(const convolutional_code& code, unsigned entered, uint8_t*& coded)
{
    for (const unsigned taps : code.polynomials)
        *coded++ = parity(entered & taps);
    return entered >> 1;
}

//! Eight steps at once. The code is linear, so what they give is the sum of one entry for
//! the state and one for the eight information bits.
class byte_tables
{
public:
    explicit byte_tables(const convolutional_code& code)
        : d_outputs(code.polynomials.size()), d_of_state(table(code, code.memory, 0)),
          d_of_bits(table(code, 8, code.memory))
    {
    }

    //! Encodes so many bytes' worth of bits, and returns the next state.
    unsigned run(unsigned state, const uint8_t* bits, size_t bytes, uint8_t* coded) const
    {
        const entry *const of_state = d_of_state.data(), *const of_bits =
                                                             d_of_bits.data();
        const size_t outputs = d_outputs;
        for (const uint8_t* const end = bits + 8 * bytes; bits < end; bits += 8) {
            const entry &first = of_state[state],
                        &second = of_bits[packed_byte(bits, first_lowest)];
            state = first.state ^ second.state;
            for (size_t i = 0; i < outputs; i++, coded += 8) {
                const uint64_t eight = unpacked_byte(first.coded[i] ^ second.coded[i]);
                std::memcpy(coded, &eight, 8);
            }
        }
        return state;
    }

private:
    struct entry {
        uint8_t coded[most_outputs]; // packed
        uint32_t state;
    };

    //! For each value of `width` bits from `place` on, in a word of the state and above
    //! it the information bits.
    static std::vector<entry>
    table(const convolutional_code& code, unsigned width, unsigned place)
    {
        std::vector<entry> entries(size_t{ 1 } << width);
        for (unsigned bit = 0; bit < width; bit++) {
            const unsigned word = 1u << (place + bit);
            uint8_t coded[8 * most_outputs] = {}, *next = coded;
            entry own{ {}, word & ((1u << code.memory) - 1) };
            for (unsigned step = 0; step < 8; step++)
                own.state = send(
                    code, shift_in(code, own.state, word >> (code.memory + step)), next);
            for (size_t i = 0; i < most_outputs; i++)
                own.coded[i] = packed_byte(coded + 8 * i, first_lowest);
            for (size_t lower = 0; lower < 1u << bit; lower++) {
                entry sum = entries[lower];
                for (size_t i = 0; i < most_outputs; i++)
                    sum.coded[i] ^= own.coded[i];
                sum.state ^= own.state;
                entries[(1u << bit) + lower] = sum;
            }
        }
        return entries;
    }

    const size_t d_outputs;
    const std::vector<entry> d_of_state, d_of_bits;
};

} // namespace

convolutional_code::convolutional_code(std::vector<unsigned> taps,
                                       bool recursive,
                                       termination ending,
                                       size_t info_bits)
    : polynomials(std::move(taps)), recursive(recursive), ending(ending),
      info_bits(info_bits)
{
    const unsigned widest =
        polynomials.empty() ? 0
                            : *std::max_element(polynomials.begin(), polynomials.end());
    if (widest < 2 || widest >= 4096 || polynomials.size() > most_outputs)
        throw std::invalid_argument(
            "generators must be 1 to 12, with a constraint length from 2 to 12");
    memory = 31 - __builtin_clz(widest);
    if (!(input_taps() >> memory))
        throw std::invalid_argument(
            "generators must start with the widest in a recursive code");
    if (!info_bits)
        throw std::invalid_argument("info_bits must be at least 1, not 0");
}

void encode(const convolutional_code& code,
            const uint8_t* bits,
            uint8_t* coded,
            size_t frames)
{
    const size_t outputs = code.polynomials.size(), info_bits = code.info_bits;
    std::optional<byte_tables> tables;
    if (frames * info_bits > 256) // fewer bits take less time than the tables
        tables.emplace(code);
    for (size_t frame = 0; frame < frames; frame++, bits += info_bits) {
        unsigned state =
            code.ending == termination::tail_biting ? circulating_state(code, bits) : 0;
        size_t step = 0;
        if (tables) {
            state = tables->run(state, bits, info_bits / 8, coded);
            step = info_bits / 8 * 8;
            coded += step * outputs;
        }
        for (; step < info_bits; step++)
            state = send(code, shift_in(code, state, bits[step]), coded);
        for (; step < code.steps(); step++) // zeros enter the register
            state = send(code, state, coded);
    }
}

} // namespace gr::turbo::kernels
