#include "arrays.h"

#include <gnuradio/turbo/kernels/phase.h>

namespace gr::turbo::kernels {
namespace {

array<float> detect_frames(const array<sample>& matched,
                           const array<float>& snr,
                           const array<float>& priors,
                           const array<sample>& points,
                           const array<int32_t>& turns,
                           size_t phases,
                           size_t moves,
                           float chance)
{
    const batch axes(matched);
    const size_t length = axes.length, count = points.size();
    axes.check("snr", snr, length);
    axes.check("priors", priors, length, count);
    require(phases && phases <= 256 && phases % 16 == 0,
            "phases must be a multiple of 16, up to 256");
    require(count && (!turns.size() || turns.size() == points.size()),
            "turns must be none, or one for each point");
    check_indexes(turns, phases, "turns must be less than the ring");
    const phase_ring ring{ phases,
                           moves,
                           chance,
                           to_vector(points),
                           { turns.data(), turns.data() + turns.size() } };
    auto likelihoods = axes.make<float>(length, count);
    for_frames(axes, [&](size_t frame) {
        const size_t at = frame * length;
        detect_on_ring(ring,
                       matched.data() + at,
                       snr.data() + at,
                       priors.data() + at * count,
                       length,
                       likelihoods.mutable_data() + at * count);
    });
    return likelihoods;
}

py::tuple decode_sums(const array<float>& of_steps, const array<float>& of_sums)
{
    const batch axes(of_steps, 2);
    const size_t order = of_steps.shape(of_steps.ndim() - 1);
    require(order, "a step must have values");
    axes.check("of_sums", of_sums, axes.length, order);
    auto on_steps = axes.make<float>(axes.length, order),
         on_sums = axes.make<float>(axes.length, order);
    for_frames(axes, [&](size_t frame) {
        const size_t at = frame * axes.length * order;
        decode_running_sum(order,
                           of_steps.data() + at,
                           of_sums.data() + at,
                           axes.length,
                           on_steps.mutable_data() + at,
                           on_sums.mutable_data() + at);
    });
    return py::make_tuple(on_steps, on_sums);
}

} // namespace

void bind_phase(py::module& module)
{
    module.def("detect_on_ring", detect_frames);
    module.def("decode_running_sum", decode_sums);
}

} // namespace gr::turbo::kernels
