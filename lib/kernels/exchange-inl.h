// What a turbo code's two decoders tell each other.

#if defined(TURBO_EXCHANGE_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_EXCHANGE_INL_H
#undef TURBO_EXCHANGE_INL_H
#else
#define TURBO_EXCHANGE_INL_H
#endif

#include "lanes-inl.h"
#include <gnuradio/turbo/kernels/turbo.h>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

// A constituent's output holds the systematic value too, and must still be whole without
// it.
constexpr float headroom = 2 * soft_limit;
constexpr float firm = soft_limit / 4; // a decision on which a frame may stop

template <class Number>
void write_signs(const Number* HWY_RESTRICT values,
                 size_t count,
                 uint8_t* HWY_RESTRICT bits)
{
    for (size_t i = 0; i < count; i++)
        bits[i] = values[i] > 0;
}

//! Arrays of any type, each with one more item behind it, which starts as zero, and
//! then room for a vector.
template <class Item>
class padded_arrays
{
public:
    padded_arrays(size_t arrays, size_t items) : d_memory(vectors(items) + 3 * arrays) {}

    Item* take(size_t items)
    {
        Item* const array =
            reinterpret_cast<Item*>(d_memory.take(vectors(items + 1) + 1));
        std::memset(static_cast<void*>(array + items), 0, sizeof(Item));
        return array;
    }

private:
    static size_t vectors(size_t items)
    {
        return (items * sizeof(Item) + sizeof(vec) - 1) / sizeof(vec);
    }

    scratch d_memory;
};

//! The iterations. An item is a soft value or a vector of them, and `Pair` is the two
//! decoders with their code words:
//!
//!   sum(a, b), difference(a, b), limited(item), scaled(item, factor)
//!   decode(which, prior, with_code, extrinsic)
//!   interleave(from, to), deinterleave(from, to)
//!   judge(before, after, iteration): whether all frames are done, from two posteriors
//!   unless_done(next, last): the first for frames that go on, the second for the others
template <class Pair, class Item>
class exchange
{
    padded_arrays<Item> d_memory;
    const size_t d_size;
    Item *const d_first, *const d_told, *const d_heard;

public:
    explicit exchange(size_t size)
        : d_memory(6, 6 * size), d_size(size), d_first(d_memory.take(size)),
          d_told(d_memory.take(size)), d_heard(d_memory.take(size)),
          systematic(d_memory.take(size)), prior(d_memory.take(size)),
          second(d_memory.take(size))
    {
    }

    //! Replaces `systematic` and `prior`, which are limited already, by their extrinsics.
    //! `second` is the second decoder's output, before and after.
    void run(Pair& pair, const turbo_schedule& schedule, bool with_code)
    {
        const float scale = schedule.extrinsic_scale;
        const size_t size = d_size;
        Item *const HWY_RESTRICT first = d_first, *const HWY_RESTRICT told = d_told;
        Item *const HWY_RESTRICT heard = d_heard, *const HWY_RESTRICT kept = second;
        Item *const HWY_RESTRICT sent = systematic, *const HWY_RESTRICT known = prior;
        const auto told_of = [=](Item extrinsic, size_t i) HWY_ATTR {
            return Pair::limited(Pair::sum(Pair::scaled(extrinsic, scale), known[i]));
        };
        for (size_t i = 0; i < size; i++)
            told[i] = told_of(kept[i], i);
        for (size_t iteration = 1;; iteration++) {
            const bool last = iteration == schedule.iterations;
            const bool whole = with_code && (last || schedule.early_stop);
            pair.decode(0, told, whole, first);
            for (size_t i = 0; i < size; i++) {
                first[i] = Pair::scaled(Pair::difference(first[i], sent[i]), scale);
                heard[i] = Pair::limited(Pair::sum(first[i], known[i]));
            }
            pair.interleave(heard, told);
            pair.decode(1, told, whole, heard);
            pair.deinterleave(heard, told);
            const auto before = [=](size_t i) HWY_ATTR {
                return Pair::sum(Pair::sum(Pair::sum(first[i], known[i]), sent[i]),
                                 kept[i]);
            };
            const auto after = [=](size_t i) HWY_ATTR {
                return Pair::sum(Pair::sum(first[i], known[i]), told[i]);
            };
            if (last || (schedule.early_stop && pair.judge(before, after, iteration)))
                break;
            // A frame that is done repeats its last iteration, to the same result.
            for (size_t i = 0; i < size; i++) {
                kept[i] = pair.unless_done(Pair::difference(told[i], sent[i]), kept[i]);
                told[i] = told_of(kept[i], i);
            }
        }
        for (size_t i = 0; i < size; i++) {
            kept[i] = Pair::difference(told[i], sent[i]);
            const Item both = Pair::sum(first[i], kept[i]), channel = sent[i];
            sent[i] = Pair::limited(Pair::sum(both, known[i]));
            known[i] = Pair::limited(Pair::sum(both, channel));
        }
    }

    Item *const systematic, *const prior, *const second;
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
