#include "arrays.h"

#include <gnuradio/turbo/kernels/cdma.h>
#include <gnuradio/turbo/kernels/walsh.h>

namespace gr::turbo::kernels {
namespace {

size_t blocks_in(const batch& axes, size_t length)
{
    if (!length || axes.length % length)
        throw py::value_error("a frame must fill whole blocks of " +
                              std::to_string(length) + ", not have " +
                              std::to_string(axes.length) + " values");
    return axes.length / length;
}

size_t walsh_blocks_in(const batch& axes, size_t length)
{
    require(!(length & (length - 1)), "length must be a power of two");
    return blocks_in(axes, length);
}

template <class T>
array<T> walsh_frames(const array<T>& values, size_t length)
{
    const batch axes(values);
    const size_t blocks = axes.frames * walsh_blocks_in(axes, length);
    auto out = axes.make<T>(axes.length);
    unlocked([&] { walsh(values.data(), out.mutable_data(), length, blocks); });
    return out;
}

py::tuple spic_frames(const array<sample>& matched,
                      const array<float>& power,
                      const array<sample>& mean,
                      const array<float>& load,
                      const array<float>& weight,
                      size_t length)
{
    const batch axes(matched);
    axes.check("power", power, axes.length);
    axes.check("mean", mean, axes.length);
    const size_t blocks = walsh_blocks_in(axes, length);
    const auto loads = axes.per_frame("load", load),
               weights = axes.per_frame("weight", weight);
    auto estimates = axes.make<sample>(axes.length);
    auto noise_var = axes.make<float>(axes.length);
    for_frames(axes, [&](size_t frame) {
        const size_t at = frame * axes.length;
        spic(matched.data() + at,
             power.data() + at,
             mean.data() + at,
             loads[frame],
             weights[frame],
             length,
             blocks,
             estimates.mutable_data() + at,
             noise_var.mutable_data() + at);
    });
    return py::make_tuple(estimates, noise_var);
}

//! The spreading codes of a batch.
struct code_frames : batch {
    code_frames(const array<uint32_t>& codes, size_t code_length)
        : batch(codes, 3), users(length), symbols(batch(codes).length),
          chips(symbols * code_length), first{ codes.data(), users, code_length, symbols }
    {
        require(code_length > 0, "length must be at least 1");
        check("codes", codes, users, first.words_per_code(), symbols);
    }

    long_codes operator[](size_t frame) const
    {
        long_codes own = first;
        own.words += frame * users * first.words_per_code() * symbols;
        return own;
    }

    const float* per_user(const array<float>& amplitudes) const
    {
        require(static_cast<size_t>(amplitudes.size()) == users,
                "amplitudes must be one a user");
        return amplitudes.data();
    }

    size_t users, symbols, chips;
    long_codes first;
};

array<sample> spread_frames(const array<sample>& symbols,
                            const array<uint32_t>& codes,
                            const array<float>& amplitudes,
                            size_t length)
{
    const code_frames all(codes, length);
    all.check("symbols", symbols, all.users, all.symbols);
    const float* const gains = all.per_user(amplitudes);
    auto chips = all.make<sample>(all.chips);
    for_frames(all, [&](size_t frame) {
        cdma_spread(all[frame],
                    gains,
                    symbols.data() + frame * all.users * all.symbols,
                    chips.mutable_data() + frame * all.chips);
    });
    return chips;
}

array<sample>
despread_frames(const array<sample>& chips, const array<uint32_t>& codes, size_t length)
{
    const code_frames all(codes, length);
    all.check("chips", chips, all.chips);
    auto matched = all.make<sample>(all.users, all.symbols);
    for_frames(all, [&](size_t frame) {
        cdma_despread(all[frame],
                      chips.data() + frame * all.chips,
                      matched.mutable_data() + frame * all.users * all.symbols);
    });
    return matched;
}

py::tuple correlate_frames(const array<sample>& matched,
                           const array<float>& power,
                           const array<uint32_t>& codes,
                           const array<float>& amplitudes,
                           size_t length)
{
    const code_frames all(codes, length);
    all.check("matched", matched, all.chips);
    all.check("power", power, all.chips);
    const float* const gains = all.per_user(amplitudes);
    const size_t entries = all.users * (all.users + 1) / 2;
    auto despread = all.make<sample>(all.symbols, all.users);
    auto correlations = all.make<float>(all.symbols, entries);
    for_frames(all, [&](size_t frame) {
        const size_t chip = frame * all.chips, symbol = frame * all.symbols;
        cdma_correlate(all[frame],
                       gains,
                       matched.data() + chip,
                       power.data() + chip,
                       despread.mutable_data() + symbol * all.users,
                       correlations.mutable_data() + symbol * entries);
    });
    return py::make_tuple(despread, correlations);
}

py::tuple cancel_frames(const array<sample>& matched,
                        const array<float>& noise_var,
                        const array<uint32_t>& codes,
                        const array<float>& amplitudes,
                        size_t length,
                        const array<sample>& mean,
                        const array<float>& variance,
                        float weight,
                        size_t first,
                        size_t count)
{
    const code_frames all(codes, length);
    all.check("matched", matched, all.users, all.symbols);
    all.check("mean", mean, all.users, all.symbols);
    all.check("variance", variance, all.users, all.symbols);
    require(first <= all.users && count <= all.users - first,
            "user must be one of the link's");
    const float* const gains = all.per_user(amplitudes);
    const auto variances = all.per_frame("noise_var", noise_var);
    auto estimates = all.make<sample>(count, all.symbols);
    auto disturbance = all.make<float>(count, all.symbols);
    for_frames(all, [&](size_t frame) {
        const size_t in = frame * all.users * all.symbols,
                     out = frame * count * all.symbols;
        const cancellation job{ matched.data() + in,
                                mean.data() + in,
                                variance.data() + in,
                                variances[frame],
                                weight,
                                first,
                                count };
        cdma_cancel(all[frame],
                    gains,
                    job,
                    estimates.mutable_data() + out,
                    disturbance.mutable_data() + out);
    });
    return py::make_tuple(estimates, disturbance);
}

} // namespace

void bind_spreading(py::module& module)
{
    module.def("walsh", walsh_frames<sample>);
    module.def("walsh", walsh_frames<float>);
    module.def("spic", spic_frames);
    module.def("cdma_spread", spread_frames);
    module.def("cdma_despread", despread_frames);
    module.def("cdma_correlate", correlate_frames);
    module.def("cdma_cancel", cancel_frames);
}

} // namespace gr::turbo::kernels
