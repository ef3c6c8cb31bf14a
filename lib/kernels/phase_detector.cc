// The BCJR algorithm over a carrier's phase. A vector's lanes are neighbouring phases.

#include <gnuradio/turbo/kernels/phase.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phase_detector.cc"
#include <hwy/foreach_target.h>

#include "flush_denormals.h"
#include "semirings-inl.h"
#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

// These floors keep the product of two metrics and a prior within a float.
constexpr float least_metric = 1e-15f, least_log_prior = -40;

class ring_trellis
{
public:
    explicit ring_trellis(const phase_ring& ring)
        : d_ring(ring), d_vectors(ring.phases / lanes), d_memory(6 * d_vectors),
          d_cos(d_memory.take(d_vectors)), d_sin(d_memory.take(d_vectors)),
          d_fit(d_memory.take(d_vectors)), d_metrics(d_memory.take(d_vectors)),
          d_twice(reinterpret_cast<float*>(d_memory.take(2 * d_vectors))),
          d_turns(ring.turns), d_chances(ring.points.size())
    {
        const double step = 2 * M_PI / ring.phases;
        for (size_t at = 0; at < ring.phases; at++) {
            lane_of(d_cos[at / lanes], at % lanes) = std::cos(step * at);
            lane_of(d_sin[at / lanes], at % lanes) = std::sin(step * at);
        }
        d_turns.resize(ring.points.size());
        for (size_t point = 0; point < d_turns.size(); point++) {
            const sample back(std::polar(1.0, -step * d_turns[point]));
            d_points.push_back(ring.points[point] * back);
            d_sizes.push_back(std::abs(ring.points[point]));
        }
    }

    void start() { std::fill_n(d_metrics, d_vectors, all(1.f / d_ring.phases)); }

    //! Notes the metrics before the symbol, and moves on to the next.
    void forward(sample matched, float snr, const float* priors, vec* before)
    {
        take(matched, snr, priors);
        std::copy_n(d_metrics, d_vectors, before);
        for (size_t at = 0; at < d_vectors; at++)
            keep(at, d_metrics[at]), d_metrics[at] = all(0.f);
        for (size_t point = 0; point < d_points.size(); point++) {
            find_fit(point);
            const vec chance = all(d_chances[point]);
            for (size_t at = 0; at < d_vectors; at++)
                d_metrics[at] +=
                    chance * d_fit[at] * turned(at, d_ring.phases - d_turns[point]);
        }
        wander();
    }

    //! Gives the points' likelihoods, not yet as logarithms, and moves one symbol back.
    void backward(
        sample matched, float snr, const float* priors, vec* before, float* likelihoods)
    {
        take(matched, snr, priors);
        vec earlier[256 / lanes];
        std::fill_n(earlier, d_vectors, all(0.f));
        for (size_t point = 0; point < d_points.size(); point++) {
            if (find_fit(point))
                for (size_t at = 0; at < d_vectors; at++)
                    keep(at, d_fit[at] * d_metrics[at]);
            vec sum = all(0.f);
            for (size_t at = 0; at < d_vectors; at++) {
                const vec after = turned(at, d_turns[point]);
                sum += before[at] * after;
                earlier[at] += all(d_chances[point]) * after;
            }
            likelihoods[point] = hn::GetLane(hn::SumOfLanes(floats, sum));
        }
        std::copy_n(earlier, d_vectors, d_metrics);
        wander();
    }

private:
    void take(sample matched, float snr, const float* priors)
    {
        d_matched = 2.f * matched, d_snr = snr, d_best = impossible;
        const float size = std::sqrt(std::norm(d_matched));
        const float likeliest = *std::max_element(priors, priors + d_points.size());
        for (size_t point = 0; point < d_points.size(); point++) {
            d_chances[point] =
                std::exp(std::max(priors[point] - likeliest, least_log_prior));
            d_best = std::max(d_best, (size - snr * d_sizes[point]) * d_sizes[point]);
        }
    }

    //! How well a point fits at each phase that it leaves behind; false if that is as for
    //! the last point, as it is under differential coding.
    bool find_fit(size_t point)
    {
        if (point && !d_ring.turns.empty())
            return false;
        const sample x = d_points[point];
        const vec real = all(d_matched.real() * x.real() + d_matched.imag() * x.imag());
        const vec imag = all(d_matched.imag() * x.real() - d_matched.real() * x.imag());
        const vec offset = all(d_snr * d_sizes[point] * d_sizes[point] + d_best);
        for (size_t at = 0; at < d_vectors; at++)
            d_fit[at] = quick_exp(
                hn::Min(real * d_cos[at] + imag * d_sin[at] - offset, all(0.f)));
        return true;
    }

    //! The ring is kept twice over, so that turning it is an unaligned load.
    void keep(size_t at, vec values)
    {
        hn::Store(values, floats, d_twice + at * lanes);
        hn::Store(values, floats, d_twice + at * lanes + d_ring.phases);
    }

    vec turned(size_t at, size_t by) const
    {
        return hn::LoadU(floats, d_twice + at * lanes + by);
    }

    //! Lets the phase move, and scales the metrics to a sum of 1.
    void wander()
    {
        vec sum = all(1e-37f);
        for (size_t at = 0; at < d_vectors; at++)
            sum += d_metrics[at];
        const vec scale = all(1.f) / hn::SumOfLanes(floats, sum);
        const vec moved = all(d_ring.chance), stayed = all(1 - 2 * d_ring.chance);
        for (size_t move = 0; move < d_ring.moves; move++) {
            for (size_t at = 0; at < d_vectors; at++)
                keep(at, d_metrics[at]);
            for (size_t at = 0; at < d_vectors; at++)
                d_metrics[at] = stayed * d_metrics[at] +
                                moved * (turned(at, 1) + turned(at, d_ring.phases - 1));
        }
        for (size_t at = 0; at < d_vectors; at++)
            d_metrics[at] = d_metrics[at] * scale + all(least_metric);
    }

    const phase_ring& d_ring;
    const size_t d_vectors;
    scratch d_memory;
    vec *const d_cos, *const d_sin, *const d_fit, *const d_metrics;
    float* const d_twice;
    std::vector<size_t> d_turns;
    std::vector<sample> d_points;
    std::vector<float> d_sizes, d_chances;
    sample d_matched;
    float d_snr = 0, d_best = 0;
};

void detect_all(const phase_ring& ring,
                const sample* matched,
                const float* snr,
                const float* priors,
                size_t symbols,
                float* likelihoods)
{
    const flush_denormals flushed;
    const size_t points = ring.points.size(), vectors = ring.phases / lanes;
    scratch memory(symbols * vectors);
    vec* const before = memory.take(symbols * vectors);
    ring_trellis trellis(ring);
    trellis.start();
    for (size_t n = 0; n < symbols; n++)
        trellis.forward(matched[n], snr[n], priors + n * points, before + n * vectors);
    trellis.start();
    for (size_t n = symbols; n--;)
        trellis.backward(matched[n],
                         snr[n],
                         priors + n * points,
                         before + n * vectors,
                         likelihoods + n * points);
    for (size_t i = 0; i < symbols * points; i++)
        likelihoods[i] = std::log(likelihoods[i] + 1e-37f);
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(detect_all);

void detect_on_ring(const phase_ring& ring,
                    const sample* matched,
                    const float* snr,
                    const float* priors,
                    size_t symbols,
                    float* likelihoods)
{
    HWY_DYNAMIC_DISPATCH(detect_all)(ring, matched, snr, priors, symbols, likelihoods);
}

} // namespace gr::turbo::kernels
#endif
