// Reed-Solomon codes: the error locator gives the places, and Forney's formula the
// values.

#include <gnuradio/turbo/kernels/reed_solomon.h>

#include "error_locator.h"
#include <algorithm>
#include <stdexcept>

namespace gr::turbo::kernels {
namespace {

//! The value at a power of the primitive element.
uint32_t value_at(const galois_field& field, const polynomial& terms, uint32_t exponent)
{
    uint32_t sum = 0, raised = 0;
    for (const uint32_t term : terms) {
        sum ^= term ? field.power(field.log(term) + raised) : 0;
        raised = field.wrapped(raised + exponent);
    }
    return sum;
}

} // namespace

reed_solomon_code::reed_solomon_code(uint32_t field_polynomial,
                                     uint32_t first_root,
                                     uint32_t root_step,
                                     size_t errors)
    : d_field(field_polynomial, root_step), d_first_root(first_root),
      d_parity_octets(2 * errors)
{
    if (d_field.bits != 8 || first_root > 254 || !errors || errors > 127)
        throw std::invalid_argument("the field must have 8 bits, and hold the roots");
    polynomial generator{ 1 };
    for (uint32_t j = 0; j < d_parity_octets; j++) {
        const polynomial lower = generator;
        generator.insert(generator.begin(), 0);
        add_multiple(d_field, generator, lower, d_field.power(first_root + j), 0);
    }
    for (uint32_t factor = 0; factor < 256; factor++)
        for (size_t power = d_parity_octets; power--;)
            d_multiples.push_back(d_field.times(generator[power], factor));
}

void reed_solomon_code::find_remainder(const uint8_t* word,
                                       size_t length,
                                       uint8_t* remainder) const
{
    const size_t parity = d_parity_octets;
    uint8_t rest[255];
    std::copy_n(word, length, rest);
    for (size_t at = 0; at + parity < length; at++) {
        const uint8_t* const multiple = &d_multiples[rest[at] * parity];
        for (size_t i = 0; i < parity; i++)
            rest[at + 1 + i] ^= multiple[i];
    }
    std::copy_n(rest + length - parity, parity, remainder);
}

void reed_solomon_code::encode(uint8_t* word, size_t length) const
{
    uint8_t* const parity = word + length - d_parity_octets;
    std::fill_n(parity, d_parity_octets, 0);
    find_remainder(word, length, parity);
}

int32_t reed_solomon_code::correct(uint8_t* word, size_t length) const
{
    std::vector<uint8_t> octets(d_parity_octets);
    find_remainder(word, length, octets.data());
    if (!*std::max_element(octets.begin(), octets.end()))
        return 0;
    const polynomial remainder(octets.rbegin(), octets.rend());
    polynomial syndromes(1 + d_parity_octets);
    for (uint32_t j = 0; j < d_parity_octets; j++)
        syndromes[1 + j] =
            value_at(d_field, remainder, d_field.wrapped(d_first_root + j));

    const polynomial locator = locator_of(d_field, syndromes, false);
    const size_t wrong = locator.size() - 1;
    if (2 * wrong > d_parity_octets)
        return -1;
    const std::vector<size_t> powers = wrong_powers(d_field, locator, length);
    if (powers.size() != wrong)
        return -1;

    polynomial evaluator(wrong), derivative(wrong);
    for (size_t i = 0; i < wrong; i++) {
        derivative[i] = i % 2 ? 0 : locator[i + 1];
        for (size_t j = 0; j <= i; j++)
            evaluator[i] ^= d_field.times(locator[j], syndromes[1 + i - j]);
    }
    for (const size_t power : powers) {
        const uint32_t inverse = d_field.wrapped(d_field.order - power);
        const uint32_t ratio = d_field.over(value_at(d_field, evaluator, inverse),
                                            value_at(d_field, derivative, inverse));
        const uint32_t scale = (power + inverse * d_first_root) % d_field.order;
        word[length - 1 - power] ^= d_field.times(ratio, d_field.power(scale));
    }
    return wrong;
}

} // namespace gr::turbo::kernels
