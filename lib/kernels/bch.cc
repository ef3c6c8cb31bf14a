// Binary BCH codes.

#include <gnuradio/turbo/kernels/bch.h>

#include "error_locator.h"
#include <algorithm>
#include <stdexcept>

namespace gr::turbo::kernels {
namespace {

//! The product of the minimal polynomials of the first 2 * errors powers, as 0 and 1.
std::vector<uint8_t> generator_of(const galois_field& field, size_t errors)
{
    std::vector<uint8_t> generator{ 1 };
    std::vector<bool> is_root(field.order);
    for (uint32_t first = 1; first < 2 * errors; first += 2) {
        polynomial minimal{ 1 };
        for (uint32_t root = first; !is_root[root]; root = field.wrapped(2 * root)) {
            is_root[root] = true;
            const polynomial lower = minimal;
            minimal.insert(minimal.begin(), 0);
            add_multiple(field, minimal, lower, field.power(root), 0);
        }
        std::vector<uint8_t> product(generator.size() + minimal.size() - 1);
        for (size_t shift = 0; shift < minimal.size(); shift++)
            for (size_t i = 0; minimal[shift] && i < generator.size(); i++)
                product[i + shift] ^= generator[i];
        generator = std::move(product);
    }
    return generator;
}

//! Entry j is the remainder's value at the j-th power. The remainder's highest comes
//! first.
polynomial syndromes_of(const galois_field& field,
                        const std::vector<uint8_t>& remainder,
                        size_t errors)
{
    polynomial syndromes(2 * errors);
    for (uint32_t place = 0; place < remainder.size(); place++) {
        if (!remainder[remainder.size() - 1 - place])
            continue;
        const uint32_t stride = field.wrapped(2 * place);
        for (uint32_t j = 1, exponent = place; j < syndromes.size(); j += 2) {
            syndromes[j] ^= field.power(exponent);
            exponent = field.wrapped(exponent + stride);
        }
    }
    for (size_t j = 2; j < syndromes.size(); j += 2)
        syndromes[j] = field.times(syndromes[j / 2], syndromes[j / 2]);
    return syndromes;
}

//! Whether it has as many distinct roots as its degree, which is when it divides
//! x^(2^m) - x. Most words that cannot be corrected fail here, far sooner than by a
//! search.
bool splits(const galois_field& field, const polynomial& locator)
{
    const size_t degree = locator.size() - 1;
    if (!locator.back() || degree < 2)
        return locator.back();
    polynomial x(degree);
    x[1] = 1;
    polynomial power = x;
    for (size_t doubling = 0; doubling < field.bits; doubling++) {
        polynomial square(2 * degree - 1);
        for (size_t i = 0; i < degree; i++)
            square[2 * i] = field.times(power[i], power[i]);
        for (size_t top = square.size() - 1; top >= degree; top--) {
            const uint32_t factor = field.over(square[top], locator.back());
            add_multiple(field, square, locator, factor, top - degree);
        }
        power.assign(square.begin(), square.begin() + degree);
    }
    return power == x;
}

//! Moves a register, whose highest word comes first, up by 1 to 8 bits, and adds `term`.
void shift_and_add(uint64_t* cells, size_t words, unsigned bits, const uint64_t* term)
{
    for (size_t i = 0; i + 1 < words; i++)
        cells[i] = (cells[i] << bits | cells[i + 1] >> (64 - bits)) ^ term[i];
    cells[words - 1] = cells[words - 1] << bits ^ term[words - 1];
}

} // namespace

bch_code::bch_code(uint32_t polynomial, size_t errors, size_t info_bits)
    : d_field(polynomial), d_errors(errors), d_info_bits(info_bits)
{
    if (!errors || errors > d_field.order / 2)
        throw std::invalid_argument("errors must be from 1 to half the field's size");
    const std::vector<uint8_t> generator = generator_of(d_field, errors);
    d_parity_bits = generator.size() - 1;
    if (!info_bits || info_bits > d_field.order - d_parity_bits)
        throw std::invalid_argument("info_bits and the parity must fit the field");
    const size_t words = d_register_words = (d_parity_bits + 63) / 64;
    d_remainders.resize(256 * words);
    uint64_t* const of_one = &d_remainders[words];
    for (size_t i = 0; i < d_parity_bits; i++)
        of_one[i / 64] |= uint64_t{ generator[d_parity_bits - 1 - i] } << (63 - i % 64);
    for (size_t byte = 2; byte < 256; byte++) {
        uint64_t* const own = &d_remainders[byte * words];
        std::copy_n(&d_remainders[byte / 2 * words], words, own);
        shift_and_add(own, words, 1, &d_remainders[(own[0] >> 63 ^ byte % 2) * words]);
    }
}

void bch_code::find_parity(const uint8_t* bits, uint8_t* parity) const
{
    const size_t words = d_register_words;
    std::vector<uint64_t> cells(words);
    for (size_t at = 0, end = d_info_bits % 8; end <= d_info_bits; end += 8) {
        unsigned byte = 0;
        while (at < end)
            byte = 2 * byte + (bits[at++] & 1);
        shift_and_add(
            cells.data(), words, 8, &d_remainders[(cells[0] >> 56 ^ byte) * words]);
    }
    for (size_t i = 0; i < d_parity_bits; i++)
        parity[i] = cells[i / 64] >> (63 - i % 64) & 1;
}

void bch_code::encode(const uint8_t* bits, uint8_t* word) const
{
    std::transform(bits, bits + d_info_bits, word, [](uint8_t bit) { return bit & 1; });
    find_parity(bits, word + d_info_bits);
}

int32_t bch_code::correct(const uint8_t* word, uint8_t* bits) const
{
    std::transform(word, word + d_info_bits, bits, [](uint8_t bit) { return bit & 1; });
    std::vector<uint8_t> remainder(d_parity_bits);
    find_parity(word, remainder.data());
    for (size_t i = 0; i < d_parity_bits; i++)
        remainder[i] ^= word[d_info_bits + i] & 1;
    const polynomial locator =
        locator_of(d_field, syndromes_of(d_field, remainder, d_errors), true);
    const size_t wrong = locator.size() - 1;
    if (!wrong)
        return 0;
    if (wrong > d_errors || !splits(d_field, locator))
        return -1;
    const std::vector<size_t> powers = wrong_powers(d_field, locator, code_bits());
    if (powers.size() != wrong) // some lie in the part that shortening leaves out
        return -1;
    for (const size_t power : powers)
        if (power >= d_parity_bits)
            bits[code_bits() - 1 - power] ^= 1;
    return wrong;
}

} // namespace gr::turbo::kernels
