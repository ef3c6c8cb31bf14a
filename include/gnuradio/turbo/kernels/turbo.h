#pragma once

#include <gnuradio/turbo/kernels/convolutional.h>
#include <map>
#include <memory>
#include <mutex>

namespace gr::turbo::kernels {

using index_table = std::vector<int32_t>;

struct turbo_layout;

//! Two recursive, terminated encoders in parallel. The second's input i is information
//! bit order[i].
class turbo_code
{
public:
    //! `places` has each bit of the first encoder's word and then of the second's: where
    //! it is among the code bits, or `code_bits` if it is not sent. Throws
    //! std::invalid_argument if the tables do not fit.
    turbo_code(convolutional_code constituent,
               index_table order,
               index_table places,
               size_t code_bits);

    const int32_t* places_of(size_t encoder) const
    {
        return places.data() + encoder * constituent.code_bits();
    }

    //! For numbers of so many bytes. It is made when it is first needed.
    const turbo_layout& layout(size_t windows, size_t bytes) const;

    const convolutional_code constituent;
    const index_table order, places;
    const size_t info_bits, code_bits;

private:
    mutable std::mutex d_mutex;
    mutable std::map<std::pair<size_t, size_t>, std::shared_ptr<const turbo_layout>>
        d_layouts;
};

struct turbo_schedule {
    size_t iterations; //!< at least 1
    float extrinsic_scale;
    bool early_stop; //!< once both decoders agree firmly on every bit
};

//! The arrays of one call. A frame's state is the second decoder's extrinsics.
struct turbo_frames {
    const float* llr;
    const float* prior;    //!< may be null
    float* state;          //!< is read and replaced; may be null
    float* code_extrinsic; //!< may be null
    float* info_extrinsic; //!< may be null
    int32_t* iterations;   //!< that each frame used
    size_t count;
    uint8_t* bits = nullptr; //!< where the information bits' extrinsics are positive

    //! Up to `most` of these frames, from the one numbered `first`.
    turbo_frames part(const turbo_code& code, size_t first, size_t most) const;
};

void decode(const turbo_code& code,
            const turbo_schedule& schedule,
            metric kind,
            const turbo_frames& frames);

//! The same on 16-bit integers, in steps of 1/16; for metric::exact, a straight line
//! stands for log-MAP's correction. The lanes are the windows of one frame, or as many
//! frames, and the results are the same either way.
void decode_in_16_bits(const turbo_code& code,
                       const turbo_schedule& schedule,
                       const turbo_frames& frames,
                       metric kind = metric::max_log);

//! Max-log in 8 bits, whose steps follow each frame's mean soft value. Only the
//! generators of LTE and CCSDS have such a kernel; others are decoded in 16 bits.
void decode_in_8_bits(const turbo_code& code,
                      const turbo_schedule& schedule,
                      const turbo_frames& frames);

} // namespace gr::turbo::kernels
