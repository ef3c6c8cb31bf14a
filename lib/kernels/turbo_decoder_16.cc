// The turbo decoder in 16-bit integers.

#include <gnuradio/turbo/kernels/turbo.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "turbo_decoder_16.cc"
#include <hwy/foreach_target.h>

#include "fixed_bcjr-inl.h"
#include "fixed_pair-inl.h"
#include "wired_steps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! How many of the frames go in the lanes side by side; the rest are cut into windows.
size_t
frames_in_lanes(const turbo_code& code, const turbo_schedule& schedule, size_t frames)
{
    constexpr size_t repeated = 128; // about what a window's edges cost, in steps
    const size_t steps = code.info_bits, rest = frames % short_lanes;
    if (short_lanes == 1 || steps < short_lanes * short_lanes)
        return frames;
    // Frames side by side all run as long as the slowest.
    const size_t enough =
        steps * (schedule.early_stop ? 2 : 1) / (steps / short_lanes + repeated);
    return enough >= short_lanes ? 0 : rest > enough ? frames : frames - rest;
}

template <class Ring>
void decode_by(const turbo_code& code,
               const turbo_schedule& schedule,
               const turbo_frames& frames)
{
    using lte = lte_trellis<unsaturated<Ring>>;
    using ccsds = ccsds_trellis<unsaturated<Ring>>;
    const auto decode =
        lte::fits(code.constituent)     ? decode_fixed<fixed_bcjr<wired_steps<lte>>>
        : ccsds::fits(code.constituent) ? decode_fixed<fixed_bcjr<wired_steps<ccsds>>>
                                        : decode_fixed<fixed_bcjr<tabled_steps<Ring>>>;
    decode(code, schedule, frames, frames_in_lanes(code, schedule, frames.count));
}

void decode_shorts(const turbo_code& code,
                   const turbo_schedule& schedule,
                   metric kind,
                   const turbo_frames& frames)
{
    if (kind == metric::exact)
        decode_by<fixed_log_map>(code, schedule, frames);
    else
        decode_by<fixed_max_log>(code, schedule, frames);
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(decode_shorts);

void decode_in_16_bits(const turbo_code& code,
                       const turbo_schedule& schedule,
                       const turbo_frames& frames,
                       metric kind)
{
    HWY_DYNAMIC_DISPATCH(decode_shorts)(code, schedule, kind, frames);
}

} // namespace gr::turbo::kernels
#endif
