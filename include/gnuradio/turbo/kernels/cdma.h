#pragma once

#include <gnuradio/turbo/kernels/types.h>

namespace gr::turbo::kernels {

//! The spreading codes of one frame, as words[user][word][symbol]. Chip c is
//! -1/sqrt(length) if bit c % 32 of word c / 32 is set, and else the positive value.
struct long_codes {
    const uint32_t* words;
    size_t users;
    size_t length;
    size_t symbols;

    size_t words_per_code() const { return (length + 31) / 32; }
};

//! symbols[user][symbol] to the sum of the users' chips.
void cdma_spread(const long_codes& codes,
                 const float* amplitudes,
                 const sample* symbols,
                 sample* chips);

//! Chips to matched[user][symbol].
void cdma_despread(const long_codes& codes, const sample* chips, sample* matched);

//! The results of match() as groups for demap_groups(): despread[symbol][user], and for
//! each symbol the lower triangle of the users' correlations, row by row.
void cdma_correlate(const long_codes& codes,
                    const float* amplitudes,
                    const sample* matched,
                    const float* power,
                    sample* despread,
                    float* correlations);

//! Parallel interference cancellation. All arrays are [user][symbol].
struct cancellation {
    const sample* matched;
    const sample* mean;
    const float* variance;
    float noise_var;
    float weight; //!< of the interference that is left
    size_t first_user;
    size_t user_count;
};

//! Writes an unbiased estimate of the chosen users' symbols, and its noise variance.
void cdma_cancel(const long_codes& codes,
                 const float* amplitudes,
                 const cancellation& job,
                 sample* estimates,
                 float* noise_var);

} // namespace gr::turbo::kernels
