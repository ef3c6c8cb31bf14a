// What a parity check tells each of its variables. The lanes are checks. Here alone a
// soft value is ln P(0)/P(1), under which the sign of a sum of bits is a product.

#if defined(TURBO_CHECK_RULES_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_CHECK_RULES_INL_H
#undef TURBO_CHECK_RULES_INL_H
#else
#define TURBO_CHECK_RULES_INL_H
#endif

#include "ldpc_layout.h"
#include "semirings-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! How a rule's numbers stand for soft values.
struct precision {
    float steps;   //!< for a soft value of 1
    float input;   //!< the most that a variable's inputs count for together
    float message; //!< above one input, so that a check can overrule it
    float known;   //!< the soft value of a bit that is known to be 0
};

constexpr precision in_floats{ 1, 1e6, 30, 100 }, in_16_bits{ 16, 1220, 30, 100 };

//! `size`, negated where the sign bit of `sign` is set.
template <class V>
HWY_INLINE V with_sign(V size, V sign)
{
    if constexpr (std::is_same_v<V, vec>) {
        return hn::Xor(size, hn::And(sign, hn::SignBit(floats)));
    } else if constexpr (sizeof(hn::TFromV<V>) == 1) {
        return hn::IfNegativeThenElse(sign, hn::Neg(size), size);
    } else {
        const V negative = hn::ShiftRight<15>(sign);
        return hn::Xor(size, negative) - negative;
    }
}

//! The edges of a vector of checks.
//!
//! Beliefs in 8 bits saturate. An edge then keeps only as much of its message as the
//! belief has taken in, so that a belief is always its input plus the kept messages.
//! Otherwise the input wears away, and frames collapse at a rate of about 1e-4.
template <class Number>
struct check_edges {
    static constexpr hn::ScalableTag<Number> tag{};
    static constexpr size_t lanes = hn::MaxLanes(tag);
    static constexpr bool saturates = sizeof(Number) == 1;
    using V = hn::Vec<hn::ScalableTag<Number>>;

    Number* beliefs;
    const ldpc_layout::move* moves;
    Number* messages;

    static HWY_INLINE V minus(V a, V b)
    {
        if constexpr (saturates)
            return hn::SaturatedSub(a, b);
        else
            return a - b;
    }

    //! Adds as much of `change` to `sum` as that can hold, and returns how much that was.
    static HWY_INLINE V take_in(V& sum, V change)
    {
        if constexpr (saturates) {
            const V before = sum;
            sum = hn::SaturatedAdd(sum, change);
            return sum - before;
        } else {
            sum += change;
            return change;
        }
    }

    //! What the variables believe without these checks.
    HWY_INLINE V hear(size_t edge) const
    {
        return minus(hn::LoadU(tag, beliefs + moves[edge].from),
                     hn::Load(tag, messages + edge * lanes));
    }

    HWY_INLINE void tell(size_t edge, V heard, V message) const
    {
        V belief = heard + message;
        if constexpr (saturates) { // as `heard` may have done
            const V told = hn::Load(tag, messages + edge * lanes);
            belief = hn::LoadU(tag, beliefs + moves[edge].from);
            message = told + take_in(belief, minus(message, told));
        }
        hn::Store(belief, tag, beliefs + moves[edge].to);
        hn::Store(message, tag, messages + edge * lanes);
    }
};

// A rule's `limit` bounds its messages, and `spare` has room for four vectors an edge.

//! A rule that combines the sizes of the other edges two at a time, from both ends.
//! `Sizes` has of(heard), combined(a, b), and what is done first() to a size and last()
//! to a result.
template <class Sizes>
struct from_both_ends : Sizes {
    using number = typename Sizes::number;
    using V = typename check_edges<number>::V;

    template <size_t Degree>
    static HWY_INLINE void
    update(check_edges<number> edges, size_t degree, V limit, V offset, V* spare)
    {
        using S = decltype(Sizes::of(limit));
        table<Degree, V> own_heard;
        table<Degree, S> own_outer;
        V* const heard = own_heard.or_else(spare);
        // For each edge, those between it and the nearer end.
        S* const outer = own_outer.or_else(reinterpret_cast<S*>(spare + degree));
        const S most = Sizes::of(limit), off = Sizes::of(offset);
        V signs = hn::Zero(edges.tag);
        const auto hear = [&](size_t edge) HWY_ATTR {
            signs = hn::Xor(signs, heard[edge] = edges.hear(edge));
            return Sizes::of(heard[edge]);
        };
        const auto tell = [&](size_t edge, S others) HWY_ATTR {
            const V size = hn::BitCast(edges.tag, Sizes::last(others, most, off));
            edges.tell(edge, heard[edge], with_sign(size, hn::Xor(signs, heard[edge])));
        };
        S up = Sizes::first(hear(0), most);
        if (degree == 1)
            return tell(0, most);

        // The two ends go side by side, so that the processor can overlap them.
        const size_t last = degree - 1, half = degree / 2;
        S down = Sizes::first(hear(last), most);
        TURBO_UNROLL(4)
        for (size_t low = 1; low < half; low++) {
            up = Sizes::combined(outer[low] = up, hear(low));
            down = Sizes::combined(outer[last - low] = down, hear(last - low));
        }
        if (degree % 2) {
            const S middle = hear(half), others = Sizes::combined(up, down);
            up = Sizes::combined(up, middle);
            down = Sizes::combined(down, middle);
            tell(half, others);
        }
        TURBO_UNROLL(4)
        for (size_t low = half - 1; low > 0; low--) {
            const size_t high = last - low;
            tell(high, Sizes::combined(up, outer[high]));
            up = Sizes::combined(up, Sizes::of(heard[high]));
            tell(low, Sizes::combined(down, outer[low]));
            down = Sizes::combined(down, Sizes::of(heard[low]));
        }
        tell(last, up);
        tell(0, down);
    }
};

//! The size of a value. That of an integer is unsigned, so that -128 has one.
template <class V>
HWY_INLINE auto size_of(V value)
{
    if constexpr (std::is_same_v<V, vec>)
        return hn::Abs(value);
    else
        return hn::BitCast(hn::RebindToUnsigned<hn::DFromV<V>>(), hn::Abs(value));
}

//! Chen, Dholakia, Eleftheriou, Fossorier and Hu, "Reduced-Complexity Decoding of LDPC
//! Codes".
template <class Number>
struct least_size {
    using number = Number;
    using V = typename check_edges<Number>::V;
    using S = decltype(size_of(V()));
    static constexpr precision range = sizeof(Number) == 4 ? in_floats
                                       : sizeof(Number) == 2
                                           ? in_16_bits
                                           : precision{ 4, 14, 15.75, 31.75 };

    static HWY_INLINE S of(V value) { return size_of(value); }
    static HWY_INLINE S first(S size, S limit) { return hn::Min(size, limit); }
    static HWY_INLINE S combined(S a, S b) { return hn::Min(a, b); }
    static HWY_INLINE S last(S size, S, S offset)
    {
        if constexpr (std::is_same_v<Number, float>)
            return hn::Max(size, offset) - offset;
        else
            return hn::SaturatedSub(size, offset);
    }
};

template <class Number>
using offset_min_sum = from_both_ends<least_size<Number>>;

//! Sum-product in 8 bits: the sizes a and b give min(a, b) + f(a + b) - f(|a - b|), with
//! f(x) = ln(1 + e^-x) from a table. Coarser steps would round away the weak feedback
//! with which a detector's loop begins.
struct tabled_size {
    using number = int8_t;
    using V = check_edges<int8_t>::V;
    using S = decltype(size_of(V()));
    static constexpr precision range{ 10, 8.5, 9.5, 12.7 };

    static HWY_INLINE S of(V value) { return size_of(value); }
    static HWY_INLINE S first(S size, S) { return size; }
    static HWY_INLINE S last(S size, S limit, S) { return hn::Min(size, limit); }
    static HWY_INLINE S combined(S a, S b)
    {
        const S least = hn::Min(a, b), mean = hn::AverageRound(a, b);
        return hn::SaturatedSub(least + f(mean), f(mean - least));
    }

private:
    //! f of twice so many steps.
    static HWY_INLINE S f(S half)
    {
        alignas(16) static constexpr uint8_t steps[16] = { 7, 6, 5, 4, 4, 3, 3, 2,
                                                           2, 2, 1, 1, 1, 1, 1, 0 };
        const hn::ScalableTag<uint8_t> tag;
        const S index = hn::Min(half, hn::Set(tag, 15));
#if HWY_TARGET == HWY_SCALAR
        return hn::Set(tag, steps[hn::GetLane(index)]);
#else
        return hn::TableLookupBytes(hn::LoadDup128(tag, steps), index);
#endif
    }
};

using tabled_sum_product = from_both_ends<tabled_size>;

//! Sums the probabilities of an even and of an odd number of wrong signs, from both ends.
//! Nothing is subtracted, so large soft values stay exact, unlike with tanh.
struct sum_product {
    using number = float;
    static constexpr precision range = in_floats;

    struct parity {
        vec even, odd;

        HWY_INLINE parity with(vec odds, size_t count) const
        {
            const parity next{ hn::MulAdd(odd, odds, even), hn::MulAdd(even, odds, odd) };
            // Each bit can double both.
            return count % 32 == 31 ? parity{ all(1.f), next.odd / next.even } : next;
        }
    };

    template <size_t Degree>
    static HWY_INLINE void
    update(check_edges<float> edges, size_t degree, vec limit, vec, vec* spare)
    {
        vec *const heard = spare, *const odds = heard + degree,
                   *const even = odds + degree, *const odd = even + degree;
        vec signs = all(0.f);
        parity before{ all(1.f), all(0.f) }, after = before;
        for (size_t edge = 0; edge < degree; edge++) {
            heard[edge] = edges.hear(edge);
            signs = hn::Xor(signs, heard[edge]);
            odds[edge] = quick_exp(hn::Neg(hn::Abs(heard[edge])));
            even[edge] = before.even;
            odd[edge] = before.odd;
            before = before.with(odds[edge], edge);
        }
        for (size_t edge = degree; edge--;) {
            even[edge] = hn::MulAdd(even[edge], after.odd, odd[edge] * after.even) /
                         hn::MulAdd(even[edge], after.even, odd[edge] * after.odd);
            after = after.with(odds[edge], edge);
        }
        const vec rounding = all(1e-5f); // without which silence would come to say 0
        for (size_t edge = 0; edge < degree; edge++) {
            const vec size = hn::Max(hn::Neg(quick_log(even[edge])) - rounding, all(0.f));
            edges.tell(edge,
                       heard[edge],
                       with_sign(hn::Min(size, limit), hn::Xor(signs, heard[edge])));
        }
    }
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
