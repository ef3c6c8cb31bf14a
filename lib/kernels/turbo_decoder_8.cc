// The turbo decoder in 8-bit integers.

#include <gnuradio/turbo/kernels/turbo.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "turbo_decoder_8.cc"
#include <hwy/foreach_target.h>

#include "byte_bcjr-inl.h"
#include "fixed_pair-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

void decode_bytes(const turbo_code& code,
                  const turbo_schedule& schedule,
                  const turbo_frames& frames)
{
    // Windows change the result a little, so only the code decides on them, never the
    // batch.
    constexpr size_t windows = eight_bits::lanes, shortest = 16;
    const size_t length = (code.info_bits + windows - 1) / windows;
    const bool in_windows =
        windows > 1 && length >= std::max(shortest, length * windows - code.info_bits);
    const size_t side_by_side = in_windows ? 0 : frames.count;

    using lte = lte_trellis<byte_costs>;
    using ccsds = ccsds_trellis<byte_costs>;
    if (lte::fits(code.constituent))
        decode_fixed<byte_bcjr<lte>>(code, schedule, frames, side_by_side);
    else if (ccsds::fits(code.constituent))
        decode_fixed<byte_bcjr<ccsds>>(code, schedule, frames, side_by_side);
    else
        decode_in_16_bits(code, schedule, frames);
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(decode_bytes);

void decode_in_8_bits(const turbo_code& code,
                      const turbo_schedule& schedule,
                      const turbo_frames& frames)
{
    HWY_DYNAMIC_DISPATCH(decode_bytes)(code, schedule, frames);
}

} // namespace gr::turbo::kernels
#endif
