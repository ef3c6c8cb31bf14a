#include "arrays.h"

#include <gnuradio/turbo/kernels/mapping.h>

namespace gr::turbo::kernels {
namespace {

label_table table_of(const array<sample>& points, const array<int32_t>& point_of_label)
{
    check_indexes(point_of_label, points.size(), "point_of_label must index the points");
    return { points.data(),
             static_cast<size_t>(points.size()),
             point_of_label.data(),
             label_bits(point_of_label.size()) };
}

size_t symbols_in(const batch& prior, const label_table& table)
{
    if (prior.length % table.bits)
        throw py::value_error("prior must fill whole labels of " +
                              std::to_string(table.bits) + " bits, not have " +
                              std::to_string(prior.length) + " values");
    return prior.length / table.bits;
}

template <class T>
void broadcast(const char* name, array<T>& values, const array<sample>& samples)
{
    const shape wanted = shape_of(samples), given = shape_of(values);
    if (given == wanted)
        return;
    const auto fits = [](py::ssize_t own, py::ssize_t other) {
        return own == 1 || own == other;
    };
    if (given.size() > wanted.size() ||
        !std::equal(given.rbegin(), given.rend(), wanted.rbegin(), fits))
        throw py::value_error(std::string(name) + " must fit the samples' shape " +
                              to_text(wanted) + ", not have shape " + to_text(given));
    values = py::module::import("numpy").attr("broadcast_to")(values, wanted);
}

//! Spreads `noise_var` and `gains` over the samples where need be; the result points into
//! them.
noisy_symbols received(const array<sample>& samples,
                       array<float>& noise_var,
                       optional_array<sample>& gains)
{
    const float *const first = noise_var.data(), *const end = first + noise_var.size();
    int negative = 0;
    for (const float* value = first; value < end; value++)
        negative |= *value < 0;
    if (negative)
        throw py::value_error(py::str("noise_var must be zero or more, not {:g}")
                                  .format(*std::find_if(first, end, [](float value) {
                                      return value < 0;
                                  })));
    const bool per_symbol = noise_var.size() != 1;
    if (per_symbol)
        broadcast("noise_var", noise_var, samples);
    if (gains)
        broadcast("gains", *gains, samples);
    return { samples.data(),
             data_or_null(gains),
             noise_var.data(),
             per_symbol,
             static_cast<size_t>(samples.size()) };
}

array<sample> map_frames(const array<uint8_t>& bits, const array<sample>& points)
{
    const batch axes(bits);
    const size_t width = label_bits(points.size()),
                 count = (axes.length + width - 1) / width;
    auto symbols = axes.make<sample>(count);
    for_frames(axes, axes.length, [&](size_t frame) {
        map_labels(bits.data() + frame * axes.length,
                   axes.length,
                   points.data(),
                   width,
                   symbols.mutable_data() + frame * count);
    });
    return symbols;
}

array<float> demap_frames(const array<sample>& samples,
                          array<float> noise_var,
                          optional_array<sample> gains,
                          const optional_array<float>& prior,
                          const array<sample>& points,
                          const array<int32_t>& point_of_label,
                          bool exact)
{
    const batch axes(samples);
    const label_table table = table_of(points, point_of_label);
    const noisy_symbols symbols = received(samples, noise_var, gains);
    axes.check("prior", prior, axes.length * table.bits);
    auto extrinsic = axes.make<float>(axes.length * table.bits);
    unlocked(samples.size() * point_of_label.size(), [&] {
        demap(table,
              metric_of(exact),
              symbols,
              data_or_null(prior),
              extrinsic.mutable_data());
    });
    return extrinsic;
}

//! A table's points and point_of_label, its symbols, and the first bit of each.
using hybrid_part =
    std::tuple<array<sample>, array<int32_t>, array<int32_t>, array<int32_t>>;

//! The parts must cover all of a frame's `bits`.
array<float> demap_hybrid_frames(const array<sample>& samples,
                                 array<float> noise_var,
                                 optional_array<sample> gains,
                                 const optional_array<float>& prior,
                                 const std::vector<hybrid_part>& parts,
                                 size_t bits,
                                 bool exact)
{
    const batch axes(samples);
    const noisy_symbols all = received(samples, noise_var, gains);
    axes.check("prior", prior, bits);
    auto extrinsic = axes.make<float>(bits);
    for (const auto& [points, point_of_label, symbols, first_bits] : parts) {
        const label_table table = table_of(points, point_of_label);
        require(symbols.size() == first_bits.size(), "each symbol must have a first bit");
        check_indexes(first_bits,
                      std::max(bits + 1, table.bits) - table.bits,
                      "labels must lie in the frame");
        const symbol_places places{ symbols.data(),
                                    first_bits.data(),
                                    static_cast<size_t>(symbols.size()) };
        for_frames(axes, [&](size_t frame) {
            const size_t at = frame * axes.length;
            const noisy_symbols own{ all.samples + at,
                                     all.gains ? all.gains + at : nullptr,
                                     all.noise_var + at * all.noise_var_per_symbol,
                                     all.noise_var_per_symbol,
                                     axes.length };
            demap_some(table,
                       metric_of(exact),
                       own,
                       places,
                       prior ? prior->data() + frame * bits : nullptr,
                       extrinsic.mutable_data() + frame * bits);
        });
    }
    return extrinsic;
}

array<float> demap_point_frames(const array<float>& likelihoods,
                                const optional_array<float>& prior,
                                const array<sample>& points,
                                const array<int32_t>& point_of_label,
                                bool exact)
{
    const batch axes(likelihoods, 2);
    const label_table table = table_of(points, point_of_label);
    axes.check("likelihoods", likelihoods, axes.length, table.point_count);
    axes.check("prior", prior, axes.length * table.bits);
    auto extrinsic = axes.make<float>(axes.length * table.bits);
    unlocked([&] {
        demap_points(table,
                     metric_of(exact),
                     likelihoods.data(),
                     axes.frames * axes.length,
                     data_or_null(prior),
                     extrinsic.mutable_data());
    });
    return extrinsic;
}

py::tuple soft_symbol_frames(const array<float>& prior,
                             const optional_array<sample>& samples,
                             optional_array<float> noise_var,
                             const array<sample>& points,
                             const array<int32_t>& point_of_label)
{
    const batch axes(prior);
    const label_table table = table_of(points, point_of_label);
    const size_t count = symbols_in(axes, table);
    axes.check("samples", samples, count);
    require(!samples == !noise_var, "samples and noise_var must be given together");
    optional_array<sample> no_gains;
    const noisy_symbols seen =
        samples ? received(*samples, *noise_var, no_gains) : noisy_symbols{};
    auto mean = axes.make<sample>(count);
    auto variance = axes.make<float>(count);
    unlocked([&] {
        soft_symbols(table,
                     samples ? &seen : nullptr,
                     prior.data(),
                     axes.frames * count,
                     mean.mutable_data(),
                     variance.mutable_data());
    });
    return py::make_tuple(mean, variance);
}

array<float> point_prior_frames(const array<float>& prior,
                                const array<sample>& points,
                                const array<int32_t>& point_of_label,
                                bool exact)
{
    const batch axes(prior);
    const label_table table = table_of(points, point_of_label);
    const size_t count = symbols_in(axes, table);
    auto priors = axes.make<float>(count, table.point_count);
    unlocked(priors.size() / points.size() * point_of_label.size(), [&] {
        point_priors(table,
                     metric_of(exact),
                     prior.data(),
                     axes.frames * count,
                     priors.mutable_data());
    });
    return priors;
}

py::tuple match_frames(const array<sample>& samples,
                       array<float> noise_var,
                       optional_array<sample> gains)
{
    const noisy_symbols symbols = received(samples, noise_var, gains);
    array<sample> matched(shape_of(samples));
    array<float> power(shape_of(samples));
    unlocked(samples.size(),
             [&] { match(symbols, matched.mutable_data(), power.mutable_data()); });
    return py::make_tuple(matched, power);
}

} // namespace

void bind_mapping(py::module& module)
{
    module.def("map_labels", map_frames);
    module.def("demap", demap_frames);
    module.def("demap_hybrid", demap_hybrid_frames);
    module.def("demap_points", demap_point_frames);
    module.def("soft_symbols", soft_symbol_frames);
    module.def("point_priors", point_prior_frames);
    module.def("match", match_frames);
}

} // namespace gr::turbo::kernels
