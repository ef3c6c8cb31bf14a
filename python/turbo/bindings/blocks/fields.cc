// Between Python's numbers and arrays and the fields in a frame's tag.
#include <pmt/pmt.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>
#include <algorithm>
#include <cstring>
#include <optional>

namespace py = pybind11;

namespace {

//! Releases the GIL for a long copy, such as that of a receiver's trace.
struct copying {
    explicit copying(size_t items)
    {
        if (items > 100'000)
            release.emplace();
    }
    std::optional<py::gil_scoped_release> release;
};

template <class Item>
pmt::pmt_t to_vector(const py::array& values, pmt::pmt_t (*make)(size_t, const Item*))
{
    const py::array_t<Item, py::array::c_style | py::array::forcecast> items(values);
    const copying guard(items.size());
    return make(items.size(), items.data());
}

template <class Item>
py::array_t<Item> from_vector(const pmt::pmt_t& vector,
                              const Item* (*elements)(pmt::pmt_t, size_t&))
{
    size_t size = 0;
    const Item* const items = elements(vector, size);
    py::array_t<Item> values(size);
    {
        const copying guard(size);
        std::copy_n(items, size, values.mutable_data());
    }
    return values;
}

// PMT's own bindings go through a Python list, which takes a thousand times as long.
pmt::pmt_t array_to_pmt(const py::array& values)
{
    if (values.dtype().kind() == 'c')
        return to_vector<std::complex<float>>(values, pmt::init_c32vector);
    if (py::isinstance<py::array_t<uint8_t>>(values))
        return to_vector<uint8_t>(values, pmt::init_u8vector);
    return to_vector<float>(values, pmt::init_f32vector);
}

py::object array_from_pmt(const pmt::pmt_t& vector)
{
    if (pmt::is_c32vector(vector))
        return from_vector<std::complex<float>>(vector, pmt::c32vector_elements);
    if (pmt::is_u8vector(vector))
        return from_vector<uint8_t>(vector, pmt::u8vector_elements);
    if (pmt::is_f32vector(vector))
        return from_vector<float>(vector, pmt::f32vector_elements);
    return py::none();
}

using pmts = std::vector<pmt::pmt_t>;

pmts keys_of(const py::handle& names)
{
    pmts keys;
    for (const auto& name : names)
        keys.push_back(pmt::intern(name.cast<std::string>()));
    return keys;
}

//! The value of each key, or nil. A PMT dictionary is a list, whose every step costs a
//! dynamic cast, so this walks it once for all keys.
pmts values_of(pmt::pmt_t fields, const pmts& keys)
{
    pmts values(keys.size(), pmt::PMT_NIL);
    for (size_t missing = keys.size(); missing && pmt::is_pair(fields);
         fields = pmt::cdr(fields)) {
        const pmt::pmt_t entry = pmt::car(fields);
        const auto key = std::find(keys.begin(), keys.end(), pmt::car(entry));
        if (key != keys.end())
            values[key - keys.begin()] = pmt::cdr(entry), missing--;
    }
    return values;
}

py::object from_pmt(const pmt::pmt_t& value)
{
    if (pmt::is_null(value))
        return py::none();
    if (pmt::is_bool(value))
        return py::bool_(pmt::to_bool(value));
    if (pmt::is_integer(value))
        return py::int_(pmt::to_long(value));
    if (pmt::is_real(value))
        return py::float_(pmt::to_double(value));
    const py::object array = array_from_pmt(value);
    return array.is_none() ? py::module::import("pmt").attr("to_python")(value) : array;
}

pmt::pmt_t field_to_pmt(const py::object& given)
{
    if (py::isinstance<py::bool_>(given))
        return pmt::from_bool(given.cast<bool>());
    if (py::isinstance<py::int_>(given))
        return pmt::from_long(given.cast<long>());
    if (py::isinstance<py::float_>(given))
        return pmt::from_double(given.cast<double>());
    const py::array values = given;
    const char kind = values.dtype().kind();
    if (!py::isinstance<py::array>(given) && !values.ndim() && std::strchr("biuf", kind))
        return field_to_pmt(values.attr("item")()); // one of NumPy's own numbers
    return array_to_pmt(values);
}

pmt::pmt_t with_fields(pmt::pmt_t fields, const py::dict& changes)
{
    const pmts keys = keys_of(changes), before = values_of(fields, keys);
    size_t at = 0;
    for (const auto& [name, given] : changes) {
        if (!pmt::is_null(before[at]))
            fields = pmt::dict_delete(fields, keys[at]);
        if (!given.is_none())
            fields = pmt::acons(keys[at], field_to_pmt(given.cast<py::object>()), fields);
        at++;
    }
    return fields;
}

//! For each tag, a tuple of these fields.
py::list rows(const pmts& tags, const py::tuple& names)
{
    const pmts keys = keys_of(names);
    py::list found;
    for (const auto& fields : tags) {
        py::tuple row(keys.size());
        size_t at = 0;
        for (const auto& value : values_of(fields, keys))
            row[at++] = from_pmt(value);
        found.append(row);
    }
    return found;
}

//! The PDU of these bytes, whose metadata are some of a tag's fields.
pmt::pmt_t pdu(const pmt::pmt_t& fields, const py::tuple& names, const std::string& data)
{
    const pmts keys = keys_of(names), values = values_of(fields, keys);
    pmt::pmt_t kept = pmt::make_dict();
    for (size_t at = 0; at < keys.size(); at++)
        if (!pmt::is_null(values[at]))
            kept = pmt::acons(keys[at], values[at], kept);
    const auto* octets = reinterpret_cast<const uint8_t*>(data.data());
    return pmt::cons(kept, pmt::init_u8vector(data.size(), octets));
}

py::object field(const pmt::pmt_t& fields, const std::string& name)
{
    return from_pmt(values_of(fields, { pmt::intern(name) })[0]);
}

} // namespace

void bind_fields(py::module_& module)
{
    const auto fields = py::arg("fields").none(false);
    module.def("array_to_pmt", &array_to_pmt);
    module.def("array_from_pmt", &array_from_pmt);
    module.def("field", &field, fields, py::arg("name"));
    module.def("rows", &rows);
    module.def("with_fields", &with_fields, fields, py::arg("changes"));
    module.def("pdu", &pdu, fields, py::arg("names"), py::arg("data"));
}
