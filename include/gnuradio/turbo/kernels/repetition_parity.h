#pragma once

#include <gnuradio/turbo/kernels/types.h>
#include <utility>
#include <vector>

namespace gr::turbo::kernels {

//! Words with even parity, sent several times. With W words, word w holds the information
//! bits w, w + W, ... Code bits are ordered by degree, copy, bit and word.
struct repetition_parity_code {
    size_t check_degree;
    std::vector<std::pair<size_t, size_t>> word_counts; //!< each degree with its words
    size_t info_bits;

    size_t words() const;
    size_t code_bits() const;
};

//! `prior` may be null.
void decode(const repetition_parity_code& code,
            metric kind,
            const float* llr,
            const float* prior,
            float* code_extrinsic,
            float* info_extrinsic,
            size_t frames);

} // namespace gr::turbo::kernels
