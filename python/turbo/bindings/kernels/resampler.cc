#include "arrays.h"

#include <gnuradio/turbo/kernels/resampler.h>
#include <cmath>

namespace gr::turbo::kernels {
namespace {

array<sample> resample_rows(const array<sample>& samples,
                            double frequency,
                            const array<float>& filters,
                            const array<double>& starts,
                            double step,
                            size_t count)
{
    require(samples.ndim() == 1, "samples must have one axis");
    require(filters.ndim() == 2 && filters.size() && filters.shape(1) % 8 == 0,
            "filters must be rows of a multiple of 8 taps");
    require(step > 0 && step <= 1000, "step must be above 0 and at most 1000");
    for (py::ssize_t row = 0; row < starts.size(); row++)
        require(std::abs(starts.data()[row]) < 1e15, "starts must be finite");
    const filter_bank bank{ filters.data(),
                            static_cast<size_t>(filters.shape(0)),
                            static_cast<size_t>(filters.shape(1)) };
    const batch axes(starts, 0);
    auto out = axes.make<sample>(count);
    for_frames(axes, [&](size_t row) {
        resample(samples.data(),
                 samples.size(),
                 frequency,
                 bank,
                 starts.data()[row],
                 step,
                 count,
                 out.mutable_data() + row * count);
    });
    return out;
}

} // namespace

void bind_resampler(py::module& module) { module.def("resample", resample_rows); }

} // namespace gr::turbo::kernels
