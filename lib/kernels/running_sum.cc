// The decoder of differential coding, for a detector that knows the carrier's phase.

#include <gnuradio/turbo/kernels/phase.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::turbo::kernels {
namespace {

using row = std::vector<double>;

//! Probabilities up to a factor, none of which is 0.
void from_logs(const float* logs, row& values)
{
    const float largest = *std::max_element(logs, logs + values.size());
    for (size_t i = 0; i < values.size(); i++)
        values[i] = std::exp(std::max(logs[i] - largest, -80.f));
}

void normalise(row& values)
{
    const double scale = 1 / std::accumulate(values.begin(), values.end(), 0.0);
    for (double& value : values)
        value *= scale;
}

} // namespace

void decode_running_sum(size_t order,
                        const float* of_steps,
                        const float* of_sums,
                        size_t symbols,
                        float* on_steps,
                        float* on_sums)
{
    row steps(order), sums(order), metrics(order), next(order), before(symbols * order);
    const auto added = [=](size_t a, size_t b) {
        return a + b - (a + b < order ? 0 : order);
    };
    const auto predict = [&](const double* from) {
        std::fill(next.begin(), next.end(), 0.0);
        for (size_t sum = 0; sum < order; sum++)
            for (size_t step = 0; step < order; step++)
                next[added(sum, step)] += from[sum] * steps[step];
    };
    metrics[0] = 1;
    for (size_t at = 0; at < symbols * order; at += order) {
        from_logs(of_steps + at, steps), from_logs(of_sums + at, sums);
        std::copy(metrics.begin(), metrics.end(), &before[at]);
        predict(&before[at]);
        for (size_t sum = 0; sum < order; sum++)
            metrics[sum] = next[sum] * sums[sum];
        normalise(metrics);
    }
    std::fill(metrics.begin(), metrics.end(), 1.0);
    for (size_t at = symbols * order; at;) {
        at -= order;
        from_logs(of_steps + at, steps), from_logs(of_sums + at, sums);
        predict(&before[at]);
        for (size_t sum = 0; sum < order; sum++) {
            on_sums[at + sum] = std::log(next[sum] * metrics[sum]);
            sums[sum] *= metrics[sum];
        }
        std::fill(metrics.begin(), metrics.end(), 0.0);
        for (size_t step = 0; step < order; step++) {
            double total = 0;
            for (size_t sum = 0; sum < order; sum++) {
                total += before[at + sum] * sums[added(sum, step)];
                metrics[sum] += steps[step] * sums[added(sum, step)];
            }
            on_steps[at + step] = std::log(total);
        }
        normalise(metrics);
    }
}

} // namespace gr::turbo::kernels
