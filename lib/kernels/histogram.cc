// The histograms from which the information in soft values is measured.

#include <gnuradio/turbo/kernels/histogram.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "histogram.cc"
#include <hwy/foreach_target.h>

#include "records-inl.h"
#include "semirings-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

void count_in_bins(
    const float* values, const uint8_t* bits, size_t count, float unit, int64_t* counts)
{
    constexpr size_t chunk =
        64 * lanes; // so that counting need not wait for each logarithm
    int32_t bins[chunk];
    for (size_t first = 0; first < count; first += chunk) {
        const size_t size = std::min(chunk, count - first);
        for_records(size, [&](records at) HWY_ATTR {
            const vec given = at.load(values + first),
                      value = hn::IfThenElseZero(hn::Eq(given, given), given);
            const vec nepers =
                quick_log(hn::MulAdd(hn::Abs(value), all(1 / unit), all(1.f)));
            const vec place = hn::Min(nepers * all(bins_per_neper), all(middle_bin));
            const vec bin = hn::CopySign(place, value) + all(middle_bin + 0.5f);
            hn::StoreU(hn::ConvertTo(integers, bin), integers, bins + at.first);
        });
        for (size_t i = 0; i < size; i++)
            counts[(bits[first + i] & 1) * histogram_bins + bins[i]]++;
    }
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(count_in_bins);

void add_to_histogram(
    const float* values, const uint8_t* bits, size_t count, float unit, int64_t* counts)
{
    HWY_DYNAMIC_DISPATCH(count_in_bins)(values, bits, count, unit, counts);
}

} // namespace gr::turbo::kernels
#endif
