#pragma once

// NumPy arrays as the kernels see them: contiguous frames, behind any number of batch
// axes. Every size is checked here, since a kernel trusts what it is given.

#include <gnuradio/turbo/kernels/types.h>
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>
#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace py = pybind11;

namespace gr::turbo::kernels {

template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
using optional_array = std::optional<array<T>>;

using shape = std::vector<py::ssize_t>;

inline shape shape_of(const py::array& values)
{
    return { values.shape(), values.shape() + values.ndim() };
}

inline std::string to_text(const shape& axes)
{
    return py::str(py::tuple(py::cast(axes)));
}

inline void require(bool holds, const char* rule)
{
    if (!holds)
        throw py::value_error(rule);
}

inline void check_indexes(const array<int32_t>& indexes, size_t count, const char* rule)
{
    require(std::all_of(indexes.data(),
                        indexes.data() + indexes.size(),
                        [=](size_t index) { return index < count; }),
            rule);
}

inline size_t label_bits(size_t labels)
{
    require(labels >= 2 && labels <= 1 << 16 && !(labels & (labels - 1)),
            "labels must number a power of two, from 2 to 65536");
    return __builtin_ctzl(labels);
}

inline metric metric_of(bool exact) { return exact ? metric::exact : metric::max_log; }

template <class T>
const T* data_or_null(const optional_array<T>& values)
{
    return values ? values->data() : nullptr;
}

template <class T>
std::vector<T> to_vector(const array<T>& values)
{
    return { values.data(), values.data() + values.size() };
}

//! The leading axes of an array.
class batch
{
public:
    //! All but the last `frame_axes`.
    explicit batch(const py::array& values, py::ssize_t frame_axes = 1)
    {
        if (values.ndim() < frame_axes)
            throw py::value_error("a frame must be an array of " +
                                  std::to_string(frame_axes) + " axes, not shape " +
                                  to_text(shape_of(values)));
        d_axes.assign(values.shape(), values.shape() + values.ndim() - frame_axes);
        for (const py::ssize_t axis : d_axes)
            frames *= axis;
        length = frame_axes ? values.shape(values.ndim() - frame_axes) : 1;
    }

    //! A new array with these axes in front.
    template <class T, class... Sizes>
    array<T> make(Sizes... frame) const
    {
        return array<T>(with(frame...));
    }

    template <class... Sizes>
    shape with(Sizes... frame) const
    {
        shape axes = d_axes;
        (axes.push_back(frame), ...);
        return axes;
    }

    //! Refuses an array that does not have these axes in front of the frame's.
    template <class... Sizes>
    void check(const char* name, const py::array& values, Sizes... frame) const
    {
        const shape wanted = with(frame...);
        if (!std::equal(wanted.begin(),
                        wanted.end(),
                        values.shape(),
                        values.shape() + values.ndim()))
            throw py::value_error(std::string(name) + " must have shape " +
                                  to_text(wanted) + ", not " + to_text(shape_of(values)));
    }

    template <class T, class... Sizes>
    void check(const char* name, const optional_array<T>& values, Sizes... frame) const
    {
        if (values)
            check(name, *values, frame...);
    }

    //! A value for each frame, from as many or from one.
    std::vector<float> per_frame(const char* name, const array<float>& values) const
    {
        if (values.size() == 1)
            return std::vector<float>(frames, *values.data());
        check(name, values, 1);
        return to_vector(values);
    }

    size_t frames = 1;
    size_t length; //!< of the axis after the batch

private:
    shape d_axes;
};

//! Runs `job` with the GIL released.
template <class Job>
void unlocked(const Job& job)
{
    const py::gil_scoped_release release;
    job();
}

//! The same for a job of about this duration. A short one keeps the GIL: winning it back
//! from another thread would take longer than the job.
template <class Job>
void unlocked(size_t nanoseconds, const Job& job)
{
    nanoseconds > 50'000 ? unlocked(job) : job();
}

//! Runs `job` for each frame, with the GIL released unless all are quickly done.
template <class Job>
void for_frames(const batch& axes, size_t nanoseconds_each, const Job& job)
{
    unlocked(axes.frames * nanoseconds_each, [&] {
        for (size_t frame = 0; frame < axes.frames; frame++)
            job(frame);
    });
}

//! The same for frames that take long.
template <class Job>
void for_frames(const batch& axes, const Job& job)
{
    for_frames(axes, 1'000'000, job);
}

void bind_banded(py::module& module);
void bind_channels(py::module& module);
void bind_codes(py::module& module);
void bind_equalizers(py::module& module);
void bind_groups(py::module& module);
void bind_ldpc(py::module& module);
void bind_mapping(py::module& module);
void bind_phase(py::module& module);
void bind_reed_solomon(py::module& module);
void bind_resampler(py::module& module);
void bind_sequences(py::module& module);
void bind_spreading(py::module& module);

} // namespace gr::turbo::kernels
