#include "arrays.h"

#include <gnuradio/turbo/kernels/equalizers.h>

namespace gr::turbo::kernels {
namespace {

symbol_frames frames_of(const batch& axes,
                        const array<sample>& points,
                        const array<float>& priors,
                        const float* noise_var)
{
    require(points.size() >= 2, "points must be at least two");
    axes.check("priors", priors, axes.length, points.size());
    return { to_vector(points), priors.data(), noise_var, axes.length, axes.frames };
}

array<float> equalize_frames(const array<sample>& samples,
                             const array<float>& noise_var,
                             const array<sample>& taps,
                             const array<sample>& points,
                             const array<float>& priors,
                             bool exact)
{
    const batch axes(priors, 2);
    require(taps.size() && axes.length && std::pow(points.size(), taps.size()) <= 1 << 20,
            "the trellis must have steps, and at most 2^20 branches");
    axes.check("samples", samples, axes.length + taps.size() - 1);
    const auto variances = axes.per_frame("noise_var", noise_var);
    const symbol_frames frames = frames_of(axes, points, priors, variances.data());
    auto likelihoods = axes.make<float>(axes.length, points.size());
    unlocked([&] {
        equalize(frames,
                 metric_of(exact),
                 to_vector(taps),
                 samples.data(),
                 likelihoods.mutable_data());
    });
    return likelihoods;
}

py::tuple sweep_frames(const array<sample>& matched,
                       const array<float>& noise_var,
                       const array<sample>& coupling,
                       const array<sample>& points,
                       const array<float>& priors,
                       const array<sample>& mean,
                       const array<float>& variance,
                       bool serial)
{
    const batch axes(matched);
    axes.check("mean", mean, axes.length);
    axes.check("variance", variance, axes.length);
    const auto variances = axes.per_frame("noise_var", noise_var);
    const symbol_frames frames = frames_of(axes, points, priors, variances.data());
    auto cancelled = axes.make<sample>(axes.length),
         new_mean = axes.make<sample>(axes.length);
    auto disturbance = axes.make<float>(axes.length),
         new_variance = axes.make<float>(axes.length);
    const sweep_result result{ cancelled.mutable_data(),
                               disturbance.mutable_data(),
                               new_mean.mutable_data(),
                               new_variance.mutable_data() };
    unlocked([&] {
        rnn_sweep(frames,
                  to_vector(coupling),
                  serial,
                  matched.data(),
                  mean.data(),
                  variance.data(),
                  result);
    });
    return py::make_tuple(cancelled, disturbance, new_mean, new_variance);
}

py::tuple posterior_frames(array<sample> cancelled,
                           array<float> disturbance,
                           const array<sample>& points,
                           const array<float>& priors)
{
    const batch axes(cancelled);
    axes.check("disturbance", disturbance, axes.length);
    const symbol_frames frames = frames_of(axes, points, priors, nullptr);
    auto mean = axes.make<sample>(axes.length);
    auto variance = axes.make<float>(axes.length);
    const sweep_result result{ cancelled.mutable_data(),
                               disturbance.mutable_data(),
                               mean.mutable_data(),
                               variance.mutable_data() };
    unlocked([&] { posterior_symbols(frames, result); });
    return py::make_tuple(mean, variance);
}

} // namespace

void bind_equalizers(py::module& module)
{
    module.def("equalize", equalize_frames);
    module.def("rnn_sweep", sweep_frames);
    module.def("posterior_symbols", posterior_frames);
}

} // namespace gr::turbo::kernels
