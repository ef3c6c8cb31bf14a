#pragma once

#include <gnuradio/turbo/kernels/types.h>
#include <vector>

namespace gr::turbo::kernels {

//! `unknown` is encoded as `open` is, but the decoder does not rely on the first state.
enum class termination { zero, open, tail_biting, unknown };

//! A rate-1/n code. A polynomial's highest bit, among all of them, taps the current
//! input.
struct convolutional_code {
    //! Throws std::invalid_argument if there is no such code.
    convolutional_code(std::vector<unsigned> polynomials,
                       bool recursive,
                       termination ending,
                       size_t info_bits);

    size_t states() const { return size_t{ 1 } << memory; }
    size_t steps() const
    {
        return info_bits + (ending == termination::zero ? memory : 0);
    }
    size_t code_bits() const { return steps() * polynomials.size(); }

    //! The taps that give the information bit from the shift register.
    unsigned input_taps() const { return recursive ? polynomials[0] : 1u << memory; }

    std::vector<unsigned> polynomials;
    bool recursive; //!< systematic, with the first polynomial as the feedback
    termination ending;
    size_t info_bits;
    unsigned memory;
};

//! Writes the code bits step by step, tail last. Only each input's lowest bit counts.
void encode(const convolutional_code& code,
            const uint8_t* bits,
            uint8_t* coded,
            size_t frames);

//! The BCJR algorithm. `prior` and `code_extrinsic` may be null. The extrinsics are
//! limited to +-limit; a short tail-biting frame is decoded the faster, the lower that
//! is.
void decode(const convolutional_code& code,
            metric kind,
            const float* llr,
            const float* prior,
            float* code_extrinsic,
            float* info_extrinsic,
            size_t frames,
            float limit = soft_limit);

} // namespace gr::turbo::kernels
