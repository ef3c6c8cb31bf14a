// A polyphase filter behind a mixer.

#include <gnuradio/turbo/kernels/resampler.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "resampler.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! Instants are counted from the first sample of `real` and `imag` plus width / 2 - 1.
void filter_at(const float* real,
               const float* imag,
               const filter_bank& filters,
               double start,
               double step,
               size_t count,
               sample* out)
{
    const hn::CappedTag<float, 8> floats;
    const auto phases = static_cast<double>(filters.phases);
    for (size_t i = 0; i < count; i++) {
        const auto fine = static_cast<std::int64_t>((start + step * i) * phases + 0.5);
        const auto first = static_cast<std::int64_t>((fine + 0.5) / phases);
        const float* taps =
            filters.taps + (fine - first * filters.phases) * filters.width;
        auto real_sum = hn::Zero(floats), imag_sum = real_sum;
        for (size_t at = 0; at < filters.width; at += hn::Lanes(floats)) {
            const auto tap = hn::LoadU(floats, taps + at);
            real_sum = hn::MulAdd(tap, hn::LoadU(floats, real + first + at), real_sum);
            imag_sum = hn::MulAdd(tap, hn::LoadU(floats, imag + first + at), imag_sum);
        }
        out[i] = { hn::GetLane(hn::SumOfLanes(floats, real_sum)),
                   hn::GetLane(hn::SumOfLanes(floats, imag_sum)) };
    }
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(filter_at);

namespace {

sample turn(double cycles)
{
    return std::polar(1.0f, static_cast<float>(2 * M_PI * std::remainder(cycles, 1.0)));
}

} // namespace

void resample(const sample* in,
              size_t in_count,
              double frequency,
              const filter_bank& filters,
              double start,
              double step,
              size_t count,
              sample* out)
{
    const size_t stretch = std::min<size_t>(count, 256); // outputs that share one mixing
    const auto span = static_cast<std::int64_t>(step * stretch + filters.width + 3);
    std::vector<float> real(span), imag(span);
    std::vector<sample> ramp(span);
    const auto per_sample = std::polar(1.0, -2 * M_PI * frequency);
    std::complex<double> turned = 1;
    for (sample& value : ramp)
        value = sample(std::exchange(turned, turned * per_sample));

    for (size_t done = 0; done < count; done += stretch) {
        const double instant = start + step * done, whole = std::floor(instant);
        const auto first = static_cast<std::int64_t>(whole + 1 - filters.width / 2.0);
        const auto begin = std::clamp<std::int64_t>(-first, 0, span);
        const auto end =
            std::clamp(static_cast<std::int64_t>(in_count) - first, begin, span);
        std::fill(real.begin(), real.end(), 0.0f);
        std::fill(imag.begin(), imag.end(), 0.0f);
        for (auto at = begin; at < end; at++) {
            const sample value = in[first + at], by = ramp[at];
            real[at] = value.real() * by.real() - value.imag() * by.imag();
            imag[at] = value.real() * by.imag() + value.imag() * by.real();
        }
        const size_t size = std::min(stretch, count - done);
        HWY_DYNAMIC_DISPATCH(filter_at)
        (real.data(), imag.data(), filters, instant - whole, step, size, out + done);
        const sample rest = turn(-frequency * first);
        for (size_t i = done; i < done + size; i++)
            out[i] *= rest;
    }
}

} // namespace gr::turbo::kernels
#endif
