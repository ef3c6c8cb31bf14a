// gr-fec's coders can be derived from in C++ only. These two pass each call on to an
// object of python/turbo/blocks/fec.py.
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/turbo/faults.h>

#include <gnuradio/turbo/kernels/types.h>

#include <pybind11/numpy.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace py = pybind11;

namespace {

//! The soft values of frames of BPSK in noise, each scaled by the M2M4 estimator of its
//! second and fourth moments. Zeros and NaN count as erased.
py::array_t<float>
soft_from_any_scale(const py::array_t<float, py::array::c_style>& frames)
{
    // These bounds on the signal's share of the power keep a short frame's estimate
    // useful.
    constexpr double least_share = 0.2, most_share = 0.85;
    constexpr float limit = gr::turbo::kernels::soft_limit;
    const py::ssize_t length = frames.shape(1);
    py::array_t<float> soft({ frames.shape(0), length });
    for (py::ssize_t frame = 0; frame < frames.shape(0); frame++) {
        const float* values = frames.data(frame);
        double second = 0, fourth = 0, count = 0;
        for (py::ssize_t at = 0; at < length; at++)
            if (const double value = values[at]; std::isnormal(values[at]))
                second += value * value, fourth += value * value * value * value, count++;
        double scale = 1;
        if (count) {
            const double kurtosis = fourth * count / (second * second);
            const double share = std::clamp(
                std::sqrt(std::max(1.5 - kurtosis / 2, 0.0)), least_share, most_share);
            scale = 2 * std::sqrt(share * count / second) / (1 - share);
        }
        const float factor = std::min<double>(scale, std::numeric_limits<float>::max());
        std::transform(
            values, values + length, soft.mutable_data(frame), [=](float value) {
                // In this form the compiler makes vector code of it.
                const float scaled = value * factor,
                            below = scaled < limit ? scaled : limit;
                const float within = below > -limit ? below : -limit;
                return scaled == scaled ? within : 0.0f;
            });
    }
    return soft;
}

template <class Base>
class python_coder : public Base
{
public:
    python_coder(const std::string& name, py::object coder)
        : Base(name), d_coder(std::move(coder)),
          d_rate(d_coder.attr("rate").cast<double>())
    {
        read_sizes();
    }

    ~python_coder() override
    {
        const py::gil_scoped_acquire gil;
        d_coder = {};
    }

    double rate() override { return d_rate; }
    int get_output_size() override { return d_out; }
    int get_input_size() override
    {
        d_was_asked = true;
        return d_in;
    }

    bool set_frame_size(unsigned size) override
    {
        bool result = true;
        in_python([&] {
            result = d_coder.attr("resize")(size, d_was_asked).template cast<bool>();
            read_sizes();
        });
        return result;
    }

    void generic_work(void* in, void* out) override
    {
        in_python([&] {
            if (d_in && d_out)
                d_coder.attr("work")(py::capsule(in), py::capsule(out));
            else
                d_coder.attr("drop")();
        });
    }

private:
    void read_sizes()
    {
        d_in = d_coder.attr("input_size").template cast<int>();
        d_out = d_coder.attr("output_size").template cast<int>();
    }

    //! An exception would end the stock block's thread and hang the others.
    template <class Call>
    void in_python(Call call)
    {
        py::gil_scoped_acquire gil;
        // Making this thread's Python state for each frame would take as long as decoding
        // it.
        if (thread_local bool is_kept = false; !std::exchange(is_kept, true))
            gil.inc_ref();
        try {
            call();
        } catch (py::error_already_set& error) {
            const std::string message = py::str(d_coder.attr("describe")(error.value()));
            this->d_logger->error("{}", message);
            if (!std::exchange(d_has_failed, true))
                gr::turbo::keep_fault({ this->d_name, message });
        }
        d_was_asked = false;
    }

    py::object d_coder;
    const double d_rate;
    int d_in = 0, d_out = 0;
    bool d_was_asked = false; // for its input size, since the last call of Python
    bool d_has_failed = false;
};

template <class Base>
std::shared_ptr<Base> make_coder(const std::string& name, py::object coder)
{
    py::module_::import("gnuradio.fec"); // which binds the base classes
    return std::make_shared<python_coder<Base>>(name, std::move(coder));
}

} // namespace

void bind_fec_coders(py::module_& module)
{
    module.def("soft_from_any_scale", &soft_from_any_scale);
    module.def("fec_encoder", &make_coder<gr::fec::generic_encoder>);
    module.def("fec_decoder", &make_coder<gr::fec::generic_decoder>);
}
