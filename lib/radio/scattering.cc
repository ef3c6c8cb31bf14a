#include <gnuradio/turbo/radio/scattering.h>

#include "vectors.h"
#include <algorithm>
#include <cmath>

namespace gr::turbo::radio {
namespace {

constexpr int most_steps = 30;
constexpr double least_gain = 2; // in log-likelihood, of a step that is worth another
constexpr size_t few_shifts = 6; // are summed faster than a transform finds them

template <class T>
bool is_silent(const T* values, size_t count)
{
    return std::all_of(values, values + count, [](T value) { return value == T{}; });
}

void add_scaled(const sample* in, sample factor, size_t count, sample* sums)
{
    for (size_t at = 0; at < count; at++)
        sums[at] += factor * in[at];
}

std::vector<size_t> bins_of(const std::vector<int>& numbers, size_t size, int first = 0)
{
    std::vector<size_t> bins;
    const auto period = static_cast<long>(size);
    for (const long number : numbers)
        bins.push_back(((number - first) % period + period) % period);
    return bins;
}

// A transform of which only some inputs are not 0, and only some outputs are wanted.
class sparse_fft
{
public:
    sparse_fft(size_t size, fft::direction sign) : in(size), out(size), d_fft(size, sign)
    {
    }

    void scatter(const sample* values, size_t stride, const std::vector<size_t>& bins)
    {
        for (size_t at = 0; at < bins.size(); at++)
            in[bins[at]] = values[at * stride];
        run();
    }
    void run() { d_fft(in, out); }
    void gather(const std::vector<size_t>& bins, sample* values, size_t stride) const
    {
        for (size_t at = 0; at < bins.size(); at++)
            values[at * stride] = out[bins[at]];
    }

    fft_buffer in, out;

private:
    fft d_fft;
};

// Between the paths and the taps (rows, delays) of each OFDM symbol.
class doppler_axis
{
public:
    explicit doppler_axis(const path_grid& grid)
        : taps(grid.rows * grid.delays.size()), d_delays(grid.delays.size()),
          d_shifts(bins_of(grid.shifts, grid.doppler_size)),
          d_to_rows(grid.doppler_size, fft::inverse),
          d_to_shifts(grid.doppler_size, fft::forward)
    {
        for (size_t row = 0; row < grid.rows; row++)
            d_rows.push_back(row);
        if (d_shifts.size() > few_shifts)
            return;
        for (const size_t shift : d_shifts) {
            d_to_rows.in[shift] = 1;
            d_to_rows.run();
            d_to_rows.in[shift] = 0;
            d_turns.insert(
                d_turns.end(), &d_to_rows.out[0], &d_to_rows.out[0] + grid.rows);
        }
    }

    void from_paths(const sample* paths)
    {
        if (!d_turns.empty()) {
            std::fill(taps.begin(), taps.end(), 0);
            return for_turns([&](sample turn, size_t first, sample* own) {
                add_scaled(paths + first, turn, d_delays, own);
            });
        }
        for (size_t delay = 0; delay < d_delays; delay++) {
            d_to_rows.scatter(paths + delay, d_delays, d_shifts);
            d_to_rows.gather(d_rows, &taps[delay], d_delays);
        }
    }
    void to_paths(sample* paths)
    {
        if (!d_turns.empty()) {
            std::fill_n(paths, d_shifts.size() * d_delays, 0);
            return for_turns([&](sample turn, size_t first, const sample* own) {
                add_scaled(own, std::conj(turn), d_delays, paths + first);
            });
        }
        for (size_t delay = 0; delay < d_delays; delay++) {
            d_to_shifts.scatter(&taps[delay], d_delays, d_rows);
            d_to_shifts.gather(d_shifts, paths + delay, d_delays);
        }
    }
    sample* row(size_t at) { return &taps[at * d_delays]; }

    std::vector<sample> taps;

private:
    // Calls job(a shift's phasor in a row, that shift's first path, that row's taps).
    template <class Job>
    void for_turns(const Job& job)
    {
        for (const size_t at : d_rows)
            for (size_t shift = 0; shift < d_shifts.size(); shift++)
                job(d_turns[shift * d_rows.size() + at], shift * d_delays, row(at));
    }

    size_t d_delays;
    std::vector<sample> d_turns; // (shifts, rows), if the shifts are few
    std::vector<size_t> d_shifts, d_rows;
    sparse_fft d_to_rows, d_to_shifts;
};

// to_paths(weight * to_gains(paths)). Within a row that is a convolution along the
// delays, so transforms twice as long as their span will do, whatever the carriers.
class normal_matrix
{
public:
    normal_matrix(const path_grid& grid, const float* weight)
        : d_rows(grid.rows), d_span(grid.delays.back() - grid.delays.front()),
          d_size(fft::quick_size(2 * d_span + 1)),
          d_delays(bins_of(grid.delays, d_size, grid.delays.front())),
          d_weights(d_rows * d_size), d_axis(grid), d_forward(d_size, fft::forward),
          d_inverse(d_size, fft::inverse)
    {
        std::vector<int> lags;
        for (int lag = -d_span; lag <= d_span; lag++)
            lags.push_back(lag);
        const auto carriers = bins_of(grid.carriers, grid.fft_size),
                   long_lags = bins_of(lags, grid.fft_size),
                   short_lags = bins_of(lags, d_size);
        sparse_fft to_lags(grid.fft_size, fft::inverse), to_bins(d_size, fft::forward);
        std::vector<sample> kernel(lags.size());
        for (size_t row = 0; row < d_rows; row++, weight += carriers.size()) {
            if (is_silent(weight, carriers.size())) // an OFDM symbol without pilots
                continue;
            for (size_t at = 0; at < carriers.size(); at++)
                to_lags.in[carriers[at]] = weight[at];
            to_lags.run();
            to_lags.gather(long_lags, kernel.data(), 1);
            to_bins.scatter(kernel.data(), 1, short_lags);
            for (size_t bin = 0; bin < d_size; bin++)
                d_weights[row * d_size + bin] = to_bins.out[bin].real() / d_size;
        }
    }

    void multiply(const sample* paths, sample* out)
    {
        d_axis.from_paths(paths);
        for (size_t row = 0; row < d_rows; row++) {
            const float* weights = &d_weights[row * d_size];
            if (is_silent(weights, d_size)) {
                std::fill_n(d_axis.row(row), d_delays.size(), 0);
                continue;
            }
            d_forward.scatter(d_axis.row(row), 1, d_delays);
            weigh(d_forward.out.data(), weights, d_size, 0, d_inverse.in.data());
            d_inverse.run();
            d_inverse.gather(d_delays, d_axis.row(row), 1);
        }
        d_axis.to_paths(out);
    }

private:
    size_t d_rows;
    int d_span;
    size_t d_size;
    std::vector<size_t> d_delays;
    std::vector<float> d_weights;
    doppler_axis d_axis;
    sparse_fft d_forward, d_inverse;
};

} // namespace

void path_grid::to_gains(const sample* paths, sample* gains) const
{
    doppler_axis axis(*this);
    axis.from_paths(paths);
    sparse_fft transform(fft_size, fft::forward);
    const auto from = bins_of(delays, fft_size), to = bins_of(carriers, fft_size);
    for (size_t row = 0; row < rows; row++) {
        transform.scatter(axis.row(row), 1, from);
        transform.gather(to, gains + row * to.size(), 1);
    }
}

void path_grid::to_paths(const sample* cells, sample* paths) const
{
    doppler_axis axis(*this);
    sparse_fft transform(fft_size, fft::inverse);
    const auto from = bins_of(carriers, fft_size), to = bins_of(delays, fft_size);
    for (size_t row = 0; row < rows; row++) {
        if (is_silent(cells + row * from.size(), from.size()))
            continue;
        transform.scatter(cells + row * from.size(), 1, from);
        transform.gather(to, axis.row(row), 1);
    }
    axis.to_paths(paths);
}

void path_grid::solve(const sample* matched,
                      const float* weight,
                      const float* power,
                      sample* solution) const
{
    const size_t count = paths();
    double all_weight = 0;
    for (size_t cell = 0; cell < rows * carriers.size(); cell++)
        all_weight += weight[cell];
    // The exponent -1 would be the exact inverse if the cells had no edges. With less,
    // strong paths are fitted first, which keeps the gains at the edges right when the
    // SNR is high.
    std::vector<float> guess(count);
    for (size_t at = 0; at < count; at++)
        guess[at] = power[at] * std::pow(1 + power[at] * float(all_weight), -0.65f);

    normal_matrix normal(*this, weight);
    std::vector<sample> residual(count), guessed(count), direction(count),
        response(count);
    const auto respond_to = [&](const sample* values) {
        normal.multiply(values, response.data());
        for (size_t at = 0; at < count; at++)
            response[at] += values[at] / power[at];
    };
    to_paths(matched, residual.data());
    respond_to(solution);
    for (size_t at = 0; at < count; at++)
        residual[at] -= response[at];
    float before = 1;
    for (int steps = 0; steps < most_steps; steps++) {
        weigh(residual.data(), guess.data(), count, 0, guessed.data());
        const float size = dot(residual.data(), guessed.data(), count).real();
        if (!(size > least_gain))
            break;
        for (size_t at = 0; at < count; at++)
            direction[at] = guessed[at] + size / before * direction[at];
        before = size;
        respond_to(direction.data());
        const float step = size / dot(direction.data(), response.data(), count).real();
        for (size_t at = 0; at < count; at++) {
            solution[at] += step * direction[at];
            residual[at] -= step * response[at];
        }
    }
    // The weights of a burst that holds only garbage may leave no sound solution.
    if (!std::isfinite(dot(solution, solution, count).real()))
        std::fill_n(solution, count, 0);
}

} // namespace gr::turbo::radio
