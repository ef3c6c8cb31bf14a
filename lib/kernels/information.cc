// The information in soft values, by histogram. Bins are even near zero and then widen.

#include <gnuradio/turbo/kernels/information.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "information.cc"
#include <hwy/foreach_target.h>

#include "records-inl.h"
#include "semirings-inl.h"
#include <cmath>
#include <numeric>
#include <vector>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! Counts [bit][bin]. The bins are even in ln(1 + |value| / unit), on either side of
//! zero.
std::vector<size_t>
count_in_bins(const float* values, const uint8_t* bits, size_t count, float unit)
{
    constexpr float per_neper = 12;
    constexpr size_t middle = 840; // the outermost bins hold all beyond 1e30 units
    constexpr size_t bin_count = 2 * middle + 1;
    constexpr size_t chunk = 64 * lanes; // logarithms come first, then counts
    std::vector<size_t> counts(2 * bin_count);
    int32_t bins[chunk];
    for (size_t first = 0; first < count; first += chunk) {
        const size_t size = std::min(chunk, count - first);
        for_records(size, [&](records at) HWY_ATTR {
            const vec given = at.load(values + first),
                      value = hn::IfThenElseZero(hn::Eq(given, given), given);
            const vec nepers =
                quick_log(hn::MulAdd(hn::Abs(value), all(1 / unit), all(1.f)));
            const vec place = hn::Min(nepers * all(per_neper), all(middle));
            const vec bin = hn::CopySign(place, value) + all(middle + 0.5f);
            hn::StoreU(hn::ConvertTo(integers, bin), integers, bins + at.first);
        });
        for (size_t i = 0; i < size; i++)
            counts[(bits[first + i] & 1) * bin_count + bins[i]]++;
    }
    return counts;
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {
namespace {

HWY_EXPORT(count_in_bins);

//! Small values get fine bins, but not so fine that they would resolve float32's rounding
//! of "posterior minus prior".
float unit_for(const float* values, size_t count)
{
    const size_t some = std::min<size_t>(count, 4096);
    double sum = 0;
    for (size_t i = 0; i < some; i++)
        sum += std::isnan(values[i]) ? 0 : std::abs(values[i]);
    return std::clamp(sum / some / 4, 0.01, 1.0);
}

} // namespace

double histogram_information(const float* values, const uint8_t* bits, size_t count)
{
    if (!count)
        return 0;
    std::vector<size_t> counts =
        HWY_DYNAMIC_DISPATCH(count_in_bins)(values, bits, count, unit_for(values, count));
    const size_t bins = counts.size() / 2;
    const size_t zeros = std::accumulate(&counts[0], &counts[bins], size_t{ 0 });
    size_t totals[] = { zeros, count - zeros };
    if (zeros == 0 ||
        zeros == count) { // such as the all-zero word: assume a fair channel
        for (size_t bin = 0; bin < bins; bin++)
            counts[bin] = counts.rbegin()[bin] += counts[bin];
        totals[0] = totals[1] = count;
    }
    double nats = 0;
    int shared = 0;
    for (size_t bin = 0; bin < bins; bin++) {
        if (!counts[bin] && !counts[bins + bin])
            continue;
        const double given[] = { 1.0 * counts[bin] / totals[0],
                                 1.0 * counts[bins + bin] / totals[1] };
        for (const double own : given)
            nats += own ? own / 2 * std::log(2 * own / (given[0] + given[1])) : 0;
        shared += given[0] && given[1];
    }
    // Miller and Madow: the bias of a histogram's estimate from few values.
    const double chance = (shared - 1) / (2.0 * count);
    return std::clamp((nats - chance) / std::log(2), 0.0, 1.0);
}

} // namespace gr::turbo::kernels
#endif
