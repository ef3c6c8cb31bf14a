#pragma once

#include <gnuradio/turbo/kernels/types.h>
#include <vector>

namespace gr::turbo::kernels {

//! GF(2^m) by tables. An element is a polynomial in x, as bits.
class galois_field
{
public:
    //! Throws std::invalid_argument unless the polynomial is primitive, of degree 2
    //! to 24. The primitive element, the base of powers and logarithms, is x^step.
    explicit galois_field(uint32_t polynomial, uint32_t step = 1);

    //! The primitive element to a power below twice the order.
    uint32_t power(uint32_t exponent) const { return d_powers[wrapped(exponent)]; }
    uint32_t log(uint32_t element) const { return d_logs[element]; }
    uint32_t wrapped(uint32_t exponent) const
    {
        return exponent < order ? exponent : exponent - order;
    }
    uint32_t times(uint32_t a, uint32_t b) const
    {
        return a && b ? power(log(a) + log(b)) : 0;
    }
    uint32_t over(uint32_t a, uint32_t b) const
    {
        return a ? power(log(a) + order - log(b)) : 0;
    }

    uint32_t bits;
    uint32_t order; //!< 2^bits - 1

private:
    std::vector<uint32_t> d_powers, d_logs;
};

} // namespace gr::turbo::kernels
