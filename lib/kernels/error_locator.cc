// Berlekamp and Massey's algorithm finds the error locator, and Chien's search its roots.

#include "error_locator.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace gr::turbo::kernels {

galois_field::galois_field(uint32_t polynomial, uint32_t step)
{
    if (polynomial < 4 || polynomial >> 25)
        throw std::invalid_argument("polynomial must have a degree from 2 to 24");
    bits = 31 - __builtin_clz(polynomial);
    order = (1u << bits) - 1;
    if (std::gcd(step, order) != 1)
        throw std::invalid_argument("step must share no factor with the field's order");
    d_powers.resize(order);
    d_logs.resize(order + 1);
    for (uint32_t exponent = 0, element = 1; exponent < order; exponent++) {
        d_powers[exponent] = element;
        element = element << 1 ^ (element >> (bits - 1) ? polynomial : 0);
        if ((element == 1) != (exponent + 1 == order))
            throw std::invalid_argument("polynomial must be primitive");
    }
    if (step != 1) {
        const std::vector<uint32_t> of_x = d_powers;
        for (uint64_t exponent = 0; exponent < order; exponent++)
            d_powers[exponent] = of_x[exponent * step % order];
    }
    for (uint32_t exponent = 0; exponent < order; exponent++)
        d_logs[d_powers[exponent]] = exponent;
}

void add_multiple(const galois_field& field,
                  polynomial& sum,
                  const polynomial& term,
                  uint32_t factor,
                  size_t shift)
{
    for (size_t i = 0; factor && i < term.size(); i++)
        sum[i + shift] ^= field.times(term[i], factor);
}

polynomial locator_of(const galois_field& field, const polynomial& syndromes, bool binary)
{
    const size_t stride = binary ? 2 : 1;
    polynomial locator{ 1 }, earlier{ 1 };
    uint32_t earlier_discrepancy = 1;
    for (size_t j = 1, shift = 1; j < syndromes.size(); j += stride, shift += stride) {
        uint32_t discrepancy = 0;
        for (size_t i = 0; i < locator.size(); i++)
            discrepancy ^= field.times(locator[i], syndromes[j - i]);
        if (!discrepancy)
            continue;
        polynomial next = locator;
        next.resize(std::max(next.size(), earlier.size() + shift));
        add_multiple(
            field, next, earlier, field.over(discrepancy, earlier_discrepancy), shift);
        if (next.size() > locator.size()) {
            earlier = locator;
            earlier_discrepancy = discrepancy;
            shift = 0;
        }
        locator = std::move(next);
    }
    return locator;
}

std::vector<size_t>
wrong_powers(const galois_field& field, const polynomial& locator, size_t length)
{
    polynomial values(length);
    for (uint32_t i = 0; i < locator.size(); i++) {
        uint32_t exponent = field.log(locator[i]);
        for (size_t place = 0; locator[i] && place < length; place++) {
            values[place] ^= field.power(exponent);
            exponent = field.wrapped(exponent + field.order - i);
        }
    }
    std::vector<size_t> places;
    for (size_t place = 0; place < length; place++)
        if (!values[place])
            places.push_back(place);
    return places;
}

} // namespace gr::turbo::kernels
