#include <gnuradio/turbo/radio/excisor.h>

#include "vectors.h"
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace gr::turbo::radio {
namespace {

constexpr size_t band = 32;         // bins that share a floor
constexpr double transition = 0.01; // of the channel filter, in cycles a sample
constexpr float towering = 10;     // times the middle: a band that cannot be the signal's
constexpr float freshness = 0.25f; // the weight of the latest spectrum

// Prominences. A tone has the first, and is so many times the bins beside it. Anything
// narrow that has the second is taken out, since no echoes make such a peak.
constexpr float tone = 20, contrast = 8, any_peak = 45, skirt = 2;

sample mean(const sample* in, size_t count)
{
    const totals sums = add_up(in, count);
    return sample(sums.sum / std::max(sums.count, 1.0));
}

double variance(const sample* in, size_t count)
{
    return add_up(in, count, mean(in, count)).energy;
}

// What is cut out of something brief rings on beside it, and is not subtracted there.
void subtract(const sample* cut, size_t count, sample* samples)
{
    constexpr size_t piece = 128;
    for (size_t at = 0; at < count; at += piece) {
        sample rest[piece];
        for (size_t i = 0; i < piece; i++)
            rest[i] = samples[at + i] - cut[at + i];
        if (variance(rest, piece) < 1.25 * variance(samples + at, piece))
            std::copy_n(rest, piece, samples + at);
    }
}

// A tone that turns less than twice in a spectrum is fitted in time, to the means of
// short pieces. So many terms of a polynomial follow it to within -55 dB.
constexpr size_t slow_piece = 128, slow_terms = 10;

using complex = std::complex<double>;

struct piece_means {
    std::vector<double> counts; // of the samples that are no gaps
    std::vector<complex> means; // less that of all samples
    double count = 0, energy = 0;
    double pieces = 0; // that have any samples
    double noise = 0;  // the energy that a signal at two samples a symbol leaves in each

    piece_means(const sample* in, size_t size, sample centre)
    {
        double within = 0;
        for (size_t at = 0; at < size; at += slow_piece) {
            const totals sums = add_up(in + at, slow_piece, centre);
            const complex mean = sums.sum / std::max(sums.count, 1.0);
            counts.push_back(sums.count), means.push_back(mean);
            count += sums.count, pieces += sums.count > 0;
            energy += sums.count * std::norm(mean), within += sums.energy;
        }
        noise = 2 * (within - energy) / std::max(count, 1.0);
    }

    // The energy that the best single step leaves unexplained.
    double beside_a_step() const
    {
        double before = 0, best = 0;
        complex sum;
        for (size_t at = 0; at < means.size(); at++) {
            before += counts[at], sum += counts[at] * means[at];
            if (before > 0 && before < count)
                best = std::max(best, std::norm(sum) * count / before / (count - before));
        }
        return energy - best;
    }
};

// The least-squares polynomial through the means, on a basis that is orthogonal under
// their counts (Forsythe's recurrence). Its argument runs from -1 to 1.
struct polynomial {
    std::array<double, slow_terms> shift{}, damping{};
    std::array<complex, slow_terms> weight{};
    double energy = 0; // that it explains

    explicit polynomial(const piece_means& seen)
    {
        const size_t size = seen.means.size();
        std::vector<double> now(size, 1), before(size);
        double last_norm = 1;
        for (size_t term = 0; term < slow_terms; term++) {
            const auto place = [size](size_t at) { return (2.0 * at + 1) / size - 1; };
            double norm = 0, moment = 0;
            complex overlap;
            for (size_t at = 0; at < size; at++) {
                const double weighted = seen.counts[at] * now[at];
                norm += weighted * now[at], moment += weighted * now[at] * place(at);
                overlap += weighted * seen.means[at];
            }
            shift[term] = moment / norm, damping[term] = norm / last_norm;
            weight[term] = overlap / norm, energy += std::norm(overlap) / norm;
            for (size_t at = 0; at < size; at++)
                before[at] =
                    (place(at) - shift[term]) * now[at] - damping[term] * before[at];
            std::swap(now, before), last_norm = norm;
        }
    }

    sample operator()(double place) const
    {
        complex sum;
        double now = 1, before = 0;
        for (size_t term = 0; term < slow_terms; term++) {
            sum += weight[term] * now;
            before =
                std::exchange(now, (place - shift[term]) * now - damping[term] * before);
        }
        return sample(sum);
    }
};

} // namespace

excisor::excisor(
    size_t size, double edge, double leeway, float least_share, bool spares_dc)
    : d_size(size), d_hop(size / 2), d_edge(edge), d_leeway(leeway),
      d_least_share(least_share), d_spares_dc(spares_dc), d_forward(size, fft::forward),
      d_inverse(size, fft::inverse), d_window(size), d_outside(size), d_power(size),
      d_bands(size / band), d_prominence(size, 1), d_cut(size), d_samples(size),
      d_bins(size), d_overlap(d_hop)
{
    waiting.push_gaps(d_hop);
    for (size_t at = 0; at < size; at++) {
        d_window[at] = std::pow(std::sin(M_PI * at / size), 2);
        const double beyond =
            (std::min(at, size - at) / double(size) - edge - leeway) / transition;
        d_outside[at] = std::pow(std::sin(M_PI / 2 * std::clamp(beyond, 0.0, 1.0)), 2);
    }
}

void excisor::operator()(bool last, sample_queue& out)
{
    const size_t end = waiting.size();
    if (last)
        waiting.push_gaps(d_size - 1);
    size_t at = 0;
    for (; at + d_size <= waiting.size(); at += d_hop) {
        sample* const first = waiting.data() + at;
        const bool is_slow = d_spares_dc && fit_slow_tone(first);
        for (size_t i = 0; is_slow && i < d_size; i++)
            d_samples[i] = first[i] - d_slow[i];
        const size_t notched_before = notched;
        const bool cuts = choose_bins(is_slow ? d_samples.data() : first) || is_slow;
        notched = std::max(notched, notched_before + is_slow);
        if (cuts) {
            weigh(d_bins.data(), d_cut.data(), d_size, 0, d_bins.data());
            d_inverse(d_bins, d_samples);
            for (size_t i = 0; is_slow && i < d_size; i++)
                d_samples[i] += d_slow[i] * (d_window[i] * float(d_size));
            for (size_t i = 0; i < d_hop; i++)
                d_overlap[i] += d_samples[i] / float(d_size);
        }
        d_calm = cuts ? 0 : d_calm + 1;
        if (d_calm < 2) {
            subtract(d_overlap.data(), d_hop, first);
            for (size_t i = 0; i < d_hop; i++)
                d_overlap[i] = cuts ? d_samples[d_hop + i] / float(d_size) : 0;
        }
        if (spectra++) // the first hop lies before the stream
            out.push(first, std::min(d_hop, end - at));
    }
    waiting.pop(at);
}

// What it finds is in d_slow, less the DC offset, which thus stays as it was.
bool excisor::fit_slow_tone(const sample* in)
{
    const sample centre = mean(in, d_size);
    const sample offset = spectra ? std::exchange(d_dc, centre) : d_dc = centre;
    const piece_means seen(in, d_size, centre);
    const double usual = seen.noise * seen.pieces;
    if (seen.pieces < 2 * slow_terms || !(seen.energy > 1.5 * usual) ||
        seen.energy < d_least_share * seen.noise * seen.count / 2)
        return false;
    const polynomial fit(seen);
    const double rest = seen.energy - fit.energy;
    const bool is_smooth = rest < 2 * usual || fit.energy > 300 * rest;
    if (!(fit.energy > 1.5 * rest && is_smooth && rest < seen.beside_a_step()))
        return false;
    d_dc = offset;
    d_slow.resize(d_size);
    constexpr size_t line = 16; // samples between two values of the polynomial
    const auto value = [&](size_t at) {
        return fit((2.0 * at + 1) / d_size - 1) + centre - offset;
    };
    sample from = value(0);
    for (size_t at = 0; at < d_size; at += line) {
        const sample to = value(at + line);
        for (size_t i = 0; i < line; i++)
            d_slow[at + i] = from + (to - from) * (float(i) / line);
        from = to;
    }
    return true;
}

bool excisor::choose_bins(const sample* in)
{
    weigh(in,
          d_window.data(),
          d_size,
          d_spares_dc ? mean(in, d_size) : 0,
          d_samples.data());
    d_forward(d_samples, d_bins);
    if (d_spares_dc) { // a tone near it has misled that mean, but hardly the window's
        const sample half = std::exchange(d_bins[0], 0) / 2.f;
        d_bins[1] += half, d_bins[d_size - 1] += half;
    }
    float total = 0, inside = 0;
    for (size_t at = 0; at < d_bands.size(); at++)
        total += d_bands[at] = dot(&d_bins[at * band], &d_bins[at * band], band).real();
    if (!std::isnormal(total))
        return false;
    std::fill(d_cut.begin(), d_cut.end(), 0);
    const bool filters = filter_neighbours(inside), notches = notch_tones(inside);
    filtered += filters, notched += notches;
    return filters || notches;
}

// Also sums the power that is left inside the channel.
bool excisor::filter_neighbours(float& inside)
{
    const size_t bands = d_bands.size();
    const auto distance = [=](size_t at) {
        return std::min(at + 0.5, bands - at - 0.5) / bands;
    };
    float core = 0, outside = 0;
    for (size_t at = 0; at < bands; at++)
        if (distance(at) < std::max(d_edge - d_leeway, 0.05))
            core = std::max(core, d_bands[at]);
    bool cuts = false;
    for (size_t at = 0; at < bands; at++) {
        if (distance(at) > d_edge + d_leeway + transition / 2) {
            outside += d_bands[at];
        } else if (distance(at) > d_edge && d_bands[at] > towering * core) {
            std::fill_n(&d_cut[at * band], band, 1.f);
            cuts = true;
        } else {
            inside += d_bands[at];
        }
    }
    for (size_t bin = 0; outside > inside && bin < d_size; bin++)
        d_cut[bin] = std::max(d_cut[bin], d_outside[bin]);
    return cuts || outside > inside;
}

// The floor is that of the higher side, so that the signal's edge is no peak. A side's
// is that of its lower band, so that one tone does not hide another. It is never below
// the median of the middle, so that no peak between two fades counts.
void excisor::measure_prominence()
{
    powers(d_bins.data(), d_size, d_power.data());
    const size_t fifth = d_bands.size() / 5;
    std::vector<float> middle(d_bands.begin(), d_bands.begin() + fifth);
    middle.insert(middle.end(), d_bands.end() - fifth, d_bands.end());
    std::nth_element(middle.begin(), middle.begin() + fifth, middle.end());
    for (size_t at = 0; at < d_bands.size(); at++) {
        const auto beside = [&](int step) {
            return d_bands[(at + d_bands.size() + step) % d_bands.size()];
        };
        const float floor = std::max({ std::min(beside(-3), beside(-2)),
                                       std::min(beside(2), beside(3)),
                                       middle[fifth] });
        const float scale = freshness * band / (floor + 1e-7f * d_bands[at] + 1e-35f);
        for (size_t bin = at * band; bin < (at + 1) * band; bin++)
            d_prominence[bin] =
                (1 - freshness) * d_prominence[bin] + scale * d_power[bin];
    }
}

bool excisor::is_tone(size_t bin) const
{
    constexpr size_t near = 4, far = 12;
    float sides[2] = {};
    for (size_t step = near; step < far; step++) {
        sides[0] += d_prominence[(bin + d_size - step) % d_size];
        sides[1] += d_prominence[(bin + step) % d_size];
    }
    const float beside = std::max(sides[0], sides[1]) / (far - near);
    return d_prominence[bin] > std::min(any_peak, contrast * beside);
}

// A step of the DC offset is a peak too. Its notch would ring into the bursts beside it.
void excisor::forget_dc_step()
{
    const auto at = [this](int bin) -> float& {
        return d_prominence[(d_size + bin) % d_size];
    };
    const float peak = std::max({ at(-1), at(0), at(1) });
    if (peak < std::max({ at(-3), at(-2), at(2), at(3), tone }))
        return;
    for (const int way : { 1, -1 }) // up to its foot, or to a higher tone beside it
        for (int bin = way; std::abs(bin) < 3 || (at(bin) > skirt && at(bin) < peak);
             bin += way)
            at(bin) = 1;
    at(0) = 1;
}

bool excisor::notch_tones(float channel_power)
{
    measure_prominence();
    if (d_spares_dc)
        forget_dc_step();
    int peaks = 0;
    for (const float prominence : d_prominence)
        peaks += prominence > tone;
    bool found = false;
    for (size_t bin = 0; peaks && bin < d_size; bin++) {
        // Under this window, two thirds of a line's power lie in its own bin.
        if (d_prominence[bin] <= tone || d_cut[bin] == 1 || !is_tone(bin) ||
            1.5f * d_power[bin] <= d_least_share * channel_power)
            continue;
        found = true, d_cut[bin] = 1;
        for (const size_t way : { size_t{ 1 }, d_size - 1 })
            for (size_t step = 1, at = bin; step < 4 * band; step++) {
                at = (at + way) % d_size;
                if (step > 1 && d_prominence[at] < skirt)
                    break;
                d_cut[at] = 1;
            }
    }
    return found;
}

} // namespace gr::turbo::radio
