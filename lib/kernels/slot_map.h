#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::turbo::kernels {

//! The slots of a kernel's memory in which the items of an array belong.
struct slot_map {
    struct run {
        uint32_t item, slot, length;
    };
    struct single {
        uint32_t item, slot;
    };

    slot_map() = default;

    explicit slot_map(const std::vector<uint32_t>& slots) : items(slots.size())
    {
        constexpr size_t shortest_run = 8;
        for (uint32_t item = 0, end = 1; item < items; item = end++) {
            while (end < items && slots[end] == slots[end - 1] + 1)
                end++;
            if (end - item >= shortest_run)
                runs.push_back({ item, slots[item], end - item });
            else
                for (; item < end; item++)
                    singles.push_back({ item, slots[item] });
        }
    }

    template <class T>
    void copy_out(const T* __restrict slots, T* __restrict array) const
    {
        for (const run& one : runs)
            std::copy_n(slots + one.slot, one.length, array + one.item);
#pragma GCC unroll 4
        for (const single& one : singles)
            array[one.item] = slots[one.slot];
    }

    template <class T>
    void copy_in(const T* __restrict array, T* __restrict slots) const
    {
        for (const run& one : runs)
            std::copy_n(array + one.item, one.length, slots + one.slot);
#pragma GCC unroll 4
        for (const single& one : singles)
            slots[one.slot] = array[one.item];
    }

    //! Inlined, so that it is compiled for the caller's vector target.
    __attribute__((always_inline)) void add_in(const float* __restrict array,
                                               float* __restrict slots) const
    {
        for (const run& one : runs)
            for (size_t i = 0, end = one.length; i < end; i++)
                slots[one.slot + i] += array[one.item + i];
        for (const single& one : singles)
            slots[one.slot] += array[one.item];
    }

    size_t items = 0;
    std::vector<run> runs; //!< long enough for vectors
    std::vector<single> singles;
};

} // namespace gr::turbo::kernels
