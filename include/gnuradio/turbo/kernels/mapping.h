#pragma once

#include <gnuradio/turbo/kernels/groups.h>
#include <vector>

namespace gr::turbo::kernels {

//! A view of a mapping. A label's first bit is its most significant.
struct label_table {
    const sample* points;
    size_t point_count;
    const int32_t* point_of_label; //!< 2^bits indexes into the points
    size_t bits;
};

//! samples = gains * points + noise.
struct noisy_symbols {
    const sample* samples;
    const sample* gains; //!< null for 1
    const float* noise_var;
    bool noise_var_per_symbol; //!< else one value for all
    size_t count;
};

//! `points` has one entry a label. Zeros fill the last symbol.
void map_labels(const uint8_t* bits,
                size_t bit_count,
                const sample* points,
                size_t bits_per_symbol,
                sample* symbols);

//! The soft demapper. `prior` may be null. A symbol that is not finite counts as erased.
void demap(const label_table& table,
           metric kind,
           const noisy_symbols& received,
           const float* prior,
           float* extrinsic);

//! Some of a frame's symbols, and where each one's label starts among the frame's bits.
struct symbol_places {
    const int32_t* symbols;
    const int32_t* first_bits;
    size_t count;
};

//! The same for the symbols of one table in a hybrid. The other extrinsics are left
//! alone.
void demap_some(const label_table& table,
                metric kind,
                const noisy_symbols& received,
                const symbol_places& places,
                const float* prior,
                float* extrinsic);

//! The same from ln p(observation | point), with point_count values a symbol.
void demap_points(const label_table& table,
                  metric kind,
                  const float* likelihoods,
                  size_t symbols,
                  const float* prior,
                  float* extrinsic);

//! The mean and the variance of each symbol, given the priors of its bits and, unless
//! that is null, what was received.
void soft_symbols(const label_table& table,
                  const noisy_symbols* received,
                  const float* prior,
                  size_t symbols,
                  sample* mean,
                  float* variance);

//! ln P(point) up to a constant, with point_count values a symbol.
void point_priors(const label_table& table,
                  metric kind,
                  const float* prior,
                  size_t symbols,
                  float* priors);

//! matched = conj(gain) sample / noise_var and power = |gain|^2 / noise_var; 0 if erased.
void match(const noisy_symbols& received, sample* matched, float* power);

//! Groups with the alphabets of their symbols.
struct symbol_groups : linear_groups {
    std::vector<std::vector<sample>> points; //!< for each symbol of a group, one a label
};

//! The joint demapper, for up to 16 bits a group.
void demap_groups(const symbol_groups& groups,
                  metric kind,
                  const float* prior,
                  float* extrinsic);

} // namespace gr::turbo::kernels
