#include "arrays.h"

#include <gnuradio/turbo/kernels/expectations.h>
#include <gnuradio/turbo/kernels/groups.h>
#include <gnuradio/turbo/kernels/mapping.h>

namespace gr::turbo::kernels {
namespace {

//! The arrays of linear/groups.py, in its order.
using group_arrays =
    std::tuple<array<sample>, array<float>, array<int32_t>, optional_array<float>>;

linear_groups groups_of(const group_arrays& arrays)
{
    const auto& [matched, correlations, entry, quadrature] = arrays;
    const batch axes(matched);
    const size_t entries = batch(correlations).length;
    require(axes.length && static_cast<size_t>(entry.size()) == axes.length * axes.length,
            "entry must be a square table, with a row for each symbol of a group");
    check_indexes(entry, entries, "entry must index the correlations");
    axes.check("correlations", correlations, entries);
    axes.check("quadrature", quadrature, entries);
    return { axes.frames,
             axes.length,
             matched.data(),
             correlations.data(),
             data_or_null(quadrature),
             entries,
             entry.data() };
}

py::tuple correlate(const array<sample>& matrices,
                    const array<sample>& samples,
                    const array<float>& noise_var)
{
    const batch axes(matrices, 2);
    const size_t size = batch(matrices).length, entries = size * (size + 1) / 2;
    require(axes.length && size, "a matrix must have a row and a column");
    axes.check("samples", samples, axes.length);
    axes.check("noise_var", noise_var);
    auto matched = axes.make<sample>(size);
    auto correlations = axes.make<float>(entries), quadrature = axes.make<float>(entries);
    unlocked([&] {
        correlate_groups({ axes.frames,
                           axes.length,
                           size,
                           matrices.data(),
                           samples.data(),
                           noise_var.data() },
                         matched.mutable_data(),
                         correlations.mutable_data(),
                         quadrature.mutable_data());
    });
    return py::make_tuple(matched, correlations, quadrature);
}

template <auto Kernel>
py::tuple detect(const group_arrays& arrays,
                 bool real,
                 const array<sample>& mean,
                 const array<float>& variance)
{
    const linear_groups groups = groups_of(arrays);
    const batch axes(std::get<0>(arrays));
    axes.check("mean", mean, groups.size);
    axes.check("variance", variance, groups.size);
    auto estimates = axes.make<sample>(groups.size);
    auto noise_var = axes.make<float>(groups.size);
    unlocked([&] {
        Kernel(groups,
               { real,
                 mean.data(),
                 variance.data(),
                 estimates.mutable_data(),
                 noise_var.mutable_data() });
    });
    return py::make_tuple(estimates, noise_var);
}

array<float> demap_jointly(const group_arrays& arrays,
                           const std::vector<array<sample>>& points,
                           const array<float>& prior,
                           bool exact)
{
    symbol_groups groups{ groups_of(arrays), {} };
    const batch axes(std::get<0>(arrays), 2);
    size_t bits = 0;
    for (const auto& own : points) {
        bits += label_bits(own.size());
        groups.points.push_back(to_vector(own));
    }
    require(bits >= 1 && bits <= 16, "a group must have 1 to 16 bits");
    require(points.size() == groups.size,
            "points must be those of each symbol of a group");
    axes.check("prior", prior, axes.length * bits);
    auto extrinsic = axes.make<float>(axes.length * bits);
    unlocked([&] {
        demap_groups(groups, metric_of(exact), prior.data(), extrinsic.mutable_data());
    });
    return extrinsic;
}

using belief_arrays = std::pair<array<sample>, array<float>>;

py::tuple propagate(const belief_arrays& priors,
                    const belief_arrays& estimates,
                    const belief_arrays& posteriors,
                    bool real,
                    float damping)
{
    const batch axes(priors.first, 0);
    const auto checked = [&](const belief_arrays& given) {
        axes.check("mean", given.first);
        axes.check("variance", given.second);
        return gaussians{ given.first.data(), given.second.data() };
    };
    auto mean = axes.make<sample>();
    auto variance = axes.make<float>();
    propagate_expectations(checked(priors),
                           checked(estimates),
                           checked(posteriors),
                           real,
                           damping,
                           axes.frames,
                           mean.mutable_data(),
                           variance.mutable_data());
    return py::make_tuple(mean, variance);
}

} // namespace

void bind_groups(py::module& module)
{
    module.def("correlate_groups", correlate);
    module.def("estimate_groups", detect<estimate_groups>);
    module.def("cancel_groups", detect<cancel_groups>);
    module.def("propagate_expectations", propagate);
    module.def("demap_groups", demap_jointly);
}

} // namespace gr::turbo::kernels
