#pragma once

#include <gnuradio/turbo/kernels/types.h>
#include <memory>
#include <vector>

namespace gr::turbo::kernels {

//! Solves any parity-check matrix, after Richardson and Urbanke, "Efficient Encoding of
//! Low-Density Parity-Check Codes". Most checks give one parity bit each, in turn. The
//! rest, the gap, are a dense system, which may have dependent rows.
class ldpc_encoder
{
public:
    using lists = std::vector<std::vector<uint32_t>>;

    //! checks: the variables of each. Those from `first_parity` on are preferred as
    //! parity bits. Throws std::length_error if the gap exceeds `widest_gap`.
    ldpc_encoder(lists checks, size_t variables, size_t first_parity, size_t widest_gap);

    //! The variables that are free, in rising order.
    const std::vector<uint32_t>& information() const { return d_information; }
    size_t variables() const { return d_variables; }
    size_t gap() const { return d_gap_checks.size(); }

    //! Takes the first `info_bits` free variables, with 0 for the others, and gives those
    //! that are `sent`.
    void encode(const uint8_t* bits,
                size_t info_bits,
                const int32_t* sent,
                size_t code_bits,
                uint8_t* coded,
                size_t frames) const;

private:
    struct step {
        uint32_t check, variable;
    };

    void triangulate(size_t first_parity, size_t widest_gap);
    void solve_gap();
    uint8_t sum_of(uint32_t check, const uint8_t* word) const;
    void substitute(uint8_t* word) const;
    void close_gap(uint8_t* word, size_t frames) const;

    lists d_checks;
    size_t d_variables;
    std::vector<step> d_steps;
    std::vector<uint32_t> d_gap_checks, d_gap_variables, d_information;
    //! For each gap variable, the gap checks whose sums add up to it, a bit each.
    std::vector<std::vector<uint64_t>> d_inverse;
};

//! The same words, one frame at a time and far faster, for a matrix of circulants that
//! can be solved column by column.
class circulant_encoder
{
public:
    using circulant = std::pair<size_t, size_t>; //!< its column and its shift

    //! Each of the `sums` is 0, and gives its first column from those that are known by
    //! then. The variables begin with `info_bits`; any that nothing gives are 0.
    circulant_encoder(size_t width,
                      size_t columns,
                      const std::vector<std::vector<circulant>>& sums,
                      size_t info_bits,
                      const std::vector<int32_t>& sent);

    //! `bits` must be 0 or 1.
    void encode(const uint8_t* bits, uint8_t* coded, size_t frames) const;

    const size_t info_bits, code_bits;

private:
    struct tables;
    std::shared_ptr<const tables> d_tables;
};

} // namespace gr::turbo::kernels
