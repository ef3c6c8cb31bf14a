#pragma once

#include <gnuradio/turbo/kernels/convolutional.h>
#include <array>
#include <vector>

namespace gr::turbo::kernels {

//! Butterfly k is the four branches from states 2k and 2k + 1 to states k and k + states
//! / 2. In a family, those four have the same weights and outcomes in every member.
struct butterfly_family {
    std::array<uint32_t, 4> weights, outcomes;
    std::vector<uint32_t> members;
};

//! The trellis of a shift register: branch b leads from state b % states to state b /
//! radix. Each branch takes one of a step's weights, and adds to one of its outcomes'
//! posteriors.
struct trellis {
    trellis(size_t radix,
            size_t weights,
            size_t outcomes,
            std::vector<uint32_t> weight_of,
            std::vector<uint32_t> outcome_of);

    size_t radix, states, weights, outcomes;
    std::vector<uint32_t> weight_of, outcome_of;
    std::vector<butterfly_family> families; //!< if the radix is 2
};

//! A branch's label is its code bits, and then its information bit unless that is the
//! first code bit anyway.
inline size_t label_bits(const convolutional_code& code)
{
    return code.polynomials.size() + !code.recursive;
}

uint32_t label_of(const convolutional_code& code, unsigned branch);

trellis trellis_of(const convolutional_code& code);

} // namespace gr::turbo::kernels
