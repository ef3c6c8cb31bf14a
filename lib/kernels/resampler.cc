// A polyphase filter behind a mixer.

#include <gnuradio/turbo/kernels/resampler.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "resampler.cc"
#include <hwy/foreach_target.h>

#include "complex-inl.h"
#include <cmath>
#include <vector>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

constexpr size_t segment = 256; // outputs that share one mixing

std::complex<double> turn(double cycles)
{
    return std::polar(1.0, 2 * M_PI * (cycles - std::nearbyint(cycles)));
}

//! exp(-2 pi j frequency n). The table is doubled by rotating a copy of it.
std::vector<sample> ramp_of(double frequency, size_t count)
{
    std::vector<sample> ramp(count, 1);
    std::complex<double> turned = turn(-frequency);
    for (size_t done = 1; done < count; done *= 2) {
        const cvec by = all(sample(turned));
        for_records(std::min(done, count - done), [&](records at) HWY_ATTR {
            store(at, product(load(at, ramp.data()), by), &ramp[done]);
        });
        turned *= turned;
    }
    return ramp;
}

//! Instants are counted from the first sample of `real` and `imag` plus width / 2 - 1.
void filter_at(const float* real,
               const float* imag,
               const filter_bank& filters,
               double start,
               double step,
               size_t count,
               sample* out)
{
    const hn::CappedTag<float, 8> eight;
    constexpr size_t parts = hn::MaxLanes(eight);
    const size_t width = filters.width, phases = filters.phases;
    // Instants in fixed point, rounded to the nearest phase by starting half of one late.
    const auto fixed = [](double value) { return uint64_t(value * 0x1p32 + 0.5); };
    const uint64_t stride = fixed(step);
    uint64_t instant = fixed(start + 0.5 / phases);
    HWY_ALIGN float sums[2][segment * parts];
    for (size_t i = 0; i < count; i++, instant += stride) {
        const size_t first = instant >> 32, phase = uint32_t(instant) * phases >> 32;
        const float* taps = filters.taps + phase * width;
        auto real_sum = hn::Zero(eight), imag_sum = real_sum;
        for (size_t at = 0; at < width; at += parts) {
            const auto tap = hn::LoadU(eight, taps + at);
            real_sum = hn::MulAdd(tap, hn::LoadU(eight, real + first + at), real_sum);
            imag_sum = hn::MulAdd(tap, hn::LoadU(eight, imag + first + at), imag_sum);
        }
        hn::Store(real_sum, eight, sums[0] + i * parts);
        hn::Store(imag_sum, eight, sums[1] + i * parts);
    }
    for_records(count, [&](records at) HWY_ATTR {
        vec totals[2], columns[8];
        for (size_t plane = 0; plane < 2; plane++) {
            at.load(sums[plane], parts, columns);
            totals[plane] = columns[0];
            for (size_t part = 1; part < parts; part++)
                totals[plane] += columns[part];
        }
        store(at, cvec(totals[0], totals[1]), out);
    });
}

void resample_all(const sample* in,
                  size_t in_count,
                  double frequency,
                  const filter_bank& filters,
                  double start,
                  double step,
                  size_t count,
                  sample* out)
{
    const auto needed = size_t(step * std::min(count, segment) + filters.width + 3);
    const auto span = static_cast<int64_t>((needed + lanes - 1) / lanes * lanes);
    std::vector<float> real(span), imag(span);
    const std::vector<sample> ramp = ramp_of(frequency, span);

    for (size_t done = 0; done < count; done += segment) {
        const double instant = start + step * done, whole = std::floor(instant);
        const auto first = static_cast<int64_t>(whole + 1 - filters.width / 2.0);
        const auto begin = std::clamp<int64_t>(-first, 0, span);
        const auto end = std::clamp(static_cast<int64_t>(in_count) - first, begin, span);
        if (end - begin < span) {
            std::fill(real.begin(), real.end(), 0.0f);
            std::fill(imag.begin(), imag.end(), 0.0f);
        }
        const cvec rest = all(sample(turn(-frequency * first)));
        for_records(end - begin, [&](records at) HWY_ATTR {
            const cvec by = product(load(at, &ramp[begin]), rest);
            const cvec mixed = product(load(at, in + (first + begin)), by);
            at.store(mixed.re, &real[begin]), at.store(mixed.im, &imag[begin]);
        });
        const size_t size = std::min(segment, count - done);
        filter_at(
            real.data(), imag.data(), filters, instant - whole, step, size, out + done);
    }
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(resample_all);

void resample(const sample* in,
              size_t in_count,
              double frequency,
              const filter_bank& filters,
              double start,
              double step,
              size_t count,
              sample* out)
{
    HWY_DYNAMIC_DISPATCH(resample_all)
    (in, in_count, frequency, filters, start, step, count, out);
}

} // namespace gr::turbo::kernels
#endif
