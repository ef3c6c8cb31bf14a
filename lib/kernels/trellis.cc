#include "trellis.h"

#include <algorithm>

namespace gr::turbo::kernels {

trellis::trellis(size_t radix,
                 size_t weights,
                 size_t outcomes,
                 std::vector<uint32_t> weight_table,
                 std::vector<uint32_t> outcome_table)
    : radix(radix), states(weight_table.size() / radix), weights(weights),
      outcomes(outcomes), weight_of(std::move(weight_table)),
      outcome_of(std::move(outcome_table))
{
    for (uint32_t k = 0; radix == 2 && k < states / 2; k++) {
        butterfly_family own;
        for (size_t i = 0; i < 4; i++) {
            const size_t branch = i / 2 * states + 2 * k + i % 2;
            own.weights[i] = weight_of[branch];
            own.outcomes[i] = outcome_of[branch];
        }
        auto family =
            std::find_if(families.begin(), families.end(), [&](const auto& other) {
                return other.weights == own.weights && other.outcomes == own.outcomes;
            });
        if (family == families.end())
            family = families.insert(family, own);
        family->members.push_back(k);
    }
}

uint32_t label_of(const convolutional_code& code, unsigned branch)
{
    uint32_t label = 0;
    for (const unsigned taps : code.polynomials)
        label = 2 * label + __builtin_parity(branch & taps);
    return code.recursive ? label : 2 * label + (branch >> code.memory);
}

trellis trellis_of(const convolutional_code& code)
{
    const size_t labels = size_t{ 1 } << label_bits(code);
    std::vector<uint32_t> table(2 * code.states());
    for (unsigned branch = 0; branch < table.size(); branch++)
        table[branch] = label_of(code, branch);
    return { 2, labels, labels, table, table };
}

} // namespace gr::turbo::kernels
