#include <gnuradio/turbo/radio/search.h>

#include "vectors.h"
#include <gnuradio/turbo/kernels/channels.h>
#include <gnuradio/turbo/radio/level.h>
#include <algorithm>

namespace gr::turbo::radio {
namespace {

constexpr float beyond_doubt = 3; // a peak's strength
constexpr size_t piece = 256;     // samples that share a DC offset and a level
using peaks = std::array<std::vector<preamble_peak>, echo_widths.size()>;

// Whether neighbouring samples are alike anywhere, as in a signal and not in noise.
bool holds_signal(const fft_buffer& block)
{
    constexpr size_t span = 1024;
    for (size_t at = 0; at + span <= block.size(); at += span / 2)
        if (std::norm(dot(&block[at], &block[at + 1], span - 1)) > 9 * span)
            return true;
    return false;
}

// The strongest of the peaks within `spread` of the first.
preamble_peak first_of(const std::vector<preamble_peak>& found, size_t spread)
{
    const auto earlier = [](const auto& a, const auto& b) { return a.lag < b.lag; };
    preamble_peak best = *std::min_element(found.begin(), found.end(), earlier);
    const size_t first = best.lag;
    for (const preamble_peak& peak : found)
        if (peak.lag <= first + spread && peak.strength > best.strength)
            best = peak;
    best.earliest = first;
    return best;
}

} // namespace

class preamble_search::block_spectrum
{
public:
    block_spectrum(const preamble_search& search, const fft_buffer& block)
        : d_search(search), d_bins(block.size()), d_band(search.d_symbols),
          d_delays(search.d_symbols), d_energy(search.d_symbols + 1),
          d_power(search.d_symbols), d_eights(search.d_lags / 8),
          d_cells(search.d_lags / 64)
    {
        search.d_to_bins(block, d_bins);
        const auto negative = d_bins.begin() + d_band.size();
        std::swap_ranges(d_bins.begin(), negative, negative);
        std::copy_n(band_at(0), d_band.size(), d_band.begin());
        search.d_to_delays(d_band, d_delays);
        powers(d_delays.data(), d_power.size(), d_power.data(), 0, 1.f / d_band.size());
        for (size_t at = 0; at < d_power.size(); at++)
            d_energy[at + 1] = d_energy[at] + d_power[at];
    }

    peaks correlate(const stage& with, const std::vector<int>& shifts)
    {
        std::vector<float> scales(d_search.d_lags);
        for (size_t lag = 0; lag < scales.size(); lag++) {
            const float under = d_energy[lag + with.length] - d_energy[lag];
            scales[lag] = 1 / std::max(under, 0.2f * with.length);
        }
        peaks found;
        for (const int shift : shifts) {
            kernels::multiply(
                band_at(shift), with.spectrum.data(), d_band.size(), d_band.data());
            d_search.d_to_delays(d_band, d_delays);
            scaled_powers(d_delays.data(), scales.data(), scales.size(), d_power.data());
            gather(with, shift, found);
        }
        return found;
    }

private:
    const sample* band_at(int shift) const { return &d_bins[d_band.size() / 2 + shift]; }

    // Adds each pair of neighbouring cells whose sum passes its width's threshold.
    void gather(const stage& with, int shift, peaks& found)
    {
        sum_eights(d_power.data(), d_search.d_lags, d_eights.data());
        sum_eights(d_eights.data(), d_eights.size(), d_cells.data());
        const float* cells[] = { d_power.data(), d_eights.data(), d_cells.data() };
        for (size_t kind = 0; kind < echo_widths.size(); kind++) {
            const float* own = cells[kind];
            const size_t cell = echo_widths[kind] / 2, count = d_search.d_lags / cell;
            if (highest_pair(own, count) <= with.thresholds[kind])
                continue;
            const float bar = with.thresholds[kind] * floor();
            for (size_t at = 0; at + 1 < count; at++)
                if (const float sum = own[at] + own[at + 1]; sum > bar) {
                    const float* first = &d_power[at * cell];
                    const size_t lag =
                        std::max_element(first, first + 2 * cell) - d_power.data();
                    found[kind].push_back({ sum / bar, lag, lag, shift, false });
                }
        }
    }

    // A tone raises all delays of an offset alike.
    float floor() const
    {
        std::vector<float> sorted = d_cells;
        const auto median = sorted.begin() + sorted.size() / 2;
        std::nth_element(sorted.begin(), median, sorted.end());
        return std::max(*median / 64, 1.f);
    }

    const preamble_search& d_search;
    fft_buffer d_bins, d_band, d_delays;
    std::vector<double> d_energy; // up to each symbol
    std::vector<float> d_power, d_eights, d_cells;
};

preamble_search::preamble_search(const std::vector<sample>& preamble,
                                 size_t symbols,
                                 size_t lags,
                                 size_t spread,
                                 const correlation& whole,
                                 const std::vector<correlation>& screens)
    : d_symbols(symbols), d_lags(lags), d_spread(spread),
      d_to_bins(2 * symbols, fft::forward), d_to_delays(symbols, fft::inverse),
      d_whole(prepared(whole, preamble)),
      d_is_real(std::all_of(
          preamble.begin(), preamble.end(), [](sample one) { return one.imag() == 0; }))
{
    for (const correlation& screen : screens)
        d_screens.push_back(prepared(screen, preamble));
}

preamble_search::stage
preamble_search::prepared(const correlation& plan,
                          const std::vector<sample>& preamble) const
{
    fft_buffer padded(d_symbols), spectrum(d_symbols);
    std::copy_n(preamble.begin(), plan.length, padded.begin());
    const double power = add_up(padded.data(), plan.length).energy / plan.length;
    fft(d_symbols, fft::forward)(padded, spectrum);
    std::rotate(spectrum.begin(), spectrum.begin() + d_symbols / 2, spectrum.end());
    for (sample& bin : spectrum)
        bin = std::conj(bin) / static_cast<float>(d_symbols * std::sqrt(power + 1e-30));
    return { plan, spectrum };
}

std::optional<preamble_peak> preamble_search::operator()(const sample* samples,
                                                         std::optional<int> likely) const
{
    // Levelled piece by piece, no step of gain or DC offset drowns its neighbours.
    fft_buffer block(block_size());
    for (size_t at = 0; at < block.size(); at += piece)
        level(samples + at, piece, 0, piece, &block[at]);
    const bool is_busy = holds_signal(block);
    auto peak = first_peak(block, likely, is_busy);
    const float strength = peak ? peak->strength : 1;
    // Some preambles are a little like their own mirror images.
    if (strength < beyond_doubt && is_busy && !d_is_real) {
        for (sample& value : block)
            value = std::conj(value);
        if (const auto other = first_peak(block, likely, likely.has_value());
            other && other->strength > 1.5f * strength)
            peak = other, peak->mirrored = true;
    }
    return peak && peak->earliest + d_spread < d_lags ? peak : std::nullopt;
}

std::optional<preamble_peak> preamble_search::first_peak(const fft_buffer& block,
                                                         std::optional<int> likely,
                                                         bool with_care) const
{
    block_spectrum spectrum(*this, block);
    std::vector<int> shifts = d_whole.shifts;
    if (const auto at = std::find(shifts.begin(), shifts.end(), likely);
        at != shifts.end()) {
        const auto peak = first_at(
            spectrum, { at - (at != shifts.begin()), at + 1 + (at + 1 != shifts.end()) });
        if (peak && peak->shift == likely && peak->strength > beyond_doubt)
            return peak;
    }
    if (!d_screens.empty()) {
        const stage& screen = with_care ? d_screens.back() : d_screens.front();
        const peaks hints = spectrum.correlate(screen, screen.shifts);
        const auto near =
            static_cast<int>((d_symbols + 2 * screen.length) / (2 * screen.length));
        const auto is_unlikely = [&](int shift) {
            for (const auto& kind : hints)
                for (const preamble_peak& hint : kind)
                    if (std::abs(hint.shift - shift) <= near)
                        return false;
            return true;
        };
        shifts.erase(std::remove_if(shifts.begin(), shifts.end(), is_unlikely),
                     shifts.end());
    }
    return shifts.empty() ? std::nullopt : first_at(spectrum, shifts);
}

std::optional<preamble_peak>
preamble_search::first_at(block_spectrum& spectrum, const std::vector<int>& shifts) const
{
    std::vector<preamble_peak> firsts;
    for (const auto& kind : spectrum.correlate(d_whole, shifts))
        if (!kind.empty())
            firsts.push_back(first_of(kind, d_spread));
    if (firsts.empty())
        return {};
    return first_of(firsts, d_spread);
}

} // namespace gr::turbo::radio
