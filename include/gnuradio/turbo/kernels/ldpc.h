#pragma once

#include <gnuradio/turbo/kernels/types.h>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

namespace gr::turbo::kernels {

struct ldpc_layout;

//! A parity-check matrix, cut into layers of `width` checks that are updated together.
//! Its variables lie in columns of `width`. With a width of 1, the decoder takes a frame
//! in each lane of a vector.
class ldpc_graph
{
public:
    using list = std::vector<int32_t>;

    //! edges: for each layer, as many rows as its degree. A row names one variable of
    //! each check, or -1 if the width is above 1. The other lists name the variable of
    //! each code bit, of each information bit, and of each bit that is known to be 0.
    ldpc_graph(size_t width,
               size_t variables,
               list degrees,
               list edges,
               list sent,
               list info,
               list known);

    //! For vectors of so many lanes. It is made when it is first needed.
    const ldpc_layout& layout(size_t lanes) const;

    const size_t width, variables;
    const list degrees, edges, sent, info, known;

private:
    mutable std::mutex d_mutex;
    mutable std::map<size_t, std::shared_ptr<const ldpc_layout>> d_layouts;
};

//! min_sum_16 needs each variable's checks and code bits to number at most 60.
enum class check_rule { sum_product, min_sum, min_sum_16, sum_product_8, min_sum_8 };

struct ldpc_schedule {
    check_rule rule;
    size_t iterations;
    float offset;    //!< of min-sum
    bool early_stop; //!< on a zero syndrome
};

//! A batch. All but `llr` may be null.
struct ldpc_frames {
    size_t count;
    const float* llr;
    const float* prior = nullptr;
    //! Each frame's messages from the call before: memory_bytes(), all 0 at first.
    void* const* memory = nullptr;
    float* code_extrinsic = nullptr;
    float* info_extrinsic = nullptr;
    uint8_t* bits = nullptr;
    bool* valid = nullptr; //!< every check holds, and none has an undecided bit
    int32_t* iterations = nullptr;
};

//! The lanes of a vector, on the vector target in use.
size_t lanes_of(check_rule rule);

//! On the vector target in use. The memory must be aligned to 64 bytes.
size_t memory_bytes(const ldpc_graph& graph, check_rule rule);

//! Hocevar, "A Reduced Complexity Decoder Architecture via Layered Decoding of LDPC
//! Codes".
void decode(const ldpc_graph& graph,
            const ldpc_schedule& schedule,
            const ldpc_frames& frames);

} // namespace gr::turbo::kernels
