// One iteration over the layers of an LDPC code, and its syndrome.

#if defined(TURBO_LDPC_LAYERS_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_LDPC_LAYERS_INL_H
#undef TURBO_LDPC_LAYERS_INL_H
#else
#define TURBO_LDPC_LAYERS_INL_H
#endif

#include "check_rules-inl.h"
#include "quantise-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

template <class Rule>
class layered
{
    using number = typename Rule::number;
    using edges = check_edges<number>;
    using V = typename edges::V;
    using M = hn::Mask<hn::ScalableTag<number>>;
    static constexpr auto tag = edges::tag;
    static constexpr size_t lanes = edges::lanes;

public:
    layered(const ldpc_layout& layout, float offset)
        : d_layout(layout), d_offset(in_steps(offset)),
          d_memory(4 * layout.highest_degree),
          d_spare(reinterpret_cast<V*>(d_memory.take(4 * layout.highest_degree)))
    {
    }

    static number in_steps(float soft)
    {
        return soft * Rule::range.steps + (std::is_same_v<number, float> ? 0 : 0.5f);
    }

    HWY_NOINLINE void iterate(number* beliefs, number* messages) const
    {
        edges first{ beliefs, d_layout.moves.data(), messages };
        for (const ldpc_layout::layer& layer : d_layout.layers) {
            const auto update = [&](auto degree) HWY_ATTR {
                this->template update_layer<degree>(first, first.moves, layer);
            };
            open(layer.in_turn, beliefs);
            if constexpr (std::is_same_v<Rule, sum_product>)
                update(fixed<0>());
            else
                with_fixed<3, 4, 5, 6, 7, 8, 9, 10>(layer.degree, update);
            for (size_t copy = 0; copy < layer.added.size(); copy++)
                if (layer.separate)
                    layer.added[copy].copy_in(beliefs + d_layout.slot_of_copy(copy),
                                              beliefs);
                else
                    add_back(layer, copy, first);
            first.moves += layer.vectors * layer.degree;
            first.messages += layer.vectors * layer.degree * lanes;
        }
    }

    //! Those of the lanes in which every check holds, and none has an undecided bit.
    //! Along a circulant, that is all of them or none.
    HWY_INLINE M code_words(number* beliefs, M among) const
    {
        const uint32_t* slots = d_layout.at_home.data();
        const size_t width = d_layout.width;
        const V zero = hn::Zero(tag);
        const M none = hn::FirstN(tag, 0);
        for (const ldpc_layout::layer& layer : d_layout.layers) {
            open(layer.at_home, beliefs);
            for (size_t vector = 0; vector < layer.vectors; vector++) {
                M odd = none, undecided = none;
                for (size_t edge = 0; edge < layer.degree; edge++) {
                    const V belief = hn::LoadU(tag, beliefs + *slots++);
                    odd = hn::Xor(odd, hn::Lt(belief, zero));
                    undecided = hn::Or(undecided, hn::Eq(belief, zero));
                }
                const M failed = hn::Or(odd, undecided);
                if (width == 1 ? hn::AllFalse(tag, among = hn::AndNot(failed, among))
                               : any_of_first(failed, width - vector * lanes))
                    return none;
            }
        }
        return among;
    }

private:
    static HWY_INLINE bool any_of_first(M some, size_t count)
    {
        return !hn::AllFalse(tag, hn::And(some, hn::FirstN(tag, std::min(count, lanes))));
    }

    HWY_INLINE void open(const ldpc_layout::reading& needs, number* beliefs) const
    {
        const size_t width = d_layout.width, stride = d_layout.stride;
        for (const uint32_t head : needs.heads)
            hn::StoreU(hn::Load(tag, beliefs + head), tag, beliefs + head + width);
        for (size_t index = 0; index < needs.copied.size(); index++) {
            number* const copy = beliefs + d_layout.slot_of_copy(index);
            beliefs[d_layout.absent] = in_steps(Rule::range.known);
            needs.copied[index].copy_out(beliefs, copy);
            for (size_t at = 0; at < width; at += lanes)
                hn::Store(hn::Load(tag, copy + at), tag, copy + stride + at);
        }
    }

    //! Gives the beliefs the change of a copy.
    HWY_NOINLINE void
    add_back(const ldpc_layout::layer& layer, size_t index, edges first) const
    {
        const number* const copy = first.beliefs + d_layout.slot_of_copy(index);
        number* const before =
            first.beliefs + d_layout.slot_of_copy(index) + d_layout.stride;
        const auto add = [=](size_t item, size_t slot, size_t count) HWY_ATTR {
            const V old = hn::LoadU(tag, before + item);
            const V change = hn::IfThenElseZero(
                hn::FirstN(tag, count), edges::minus(hn::LoadU(tag, copy + item), old));
            V belief = hn::LoadU(tag, first.beliefs + slot);
            hn::StoreU(old + edges::take_in(belief, change), tag, before + item);
            hn::StoreU(belief, tag, first.beliefs + slot);
        };
        for (const auto [item, slot, length] : layer.added[index].runs)
            for (size_t at = 0; at < length; at += lanes)
                add(item + at, slot + at, std::min(length - at, lanes));
        for (const auto [item, slot] : layer.added[index].singles)
            if constexpr (edges::saturates)
                add(item, slot, 1);
            else
                first.beliefs[slot] += copy[item] - before[item];

        // What the beliefs have not taken in comes off the messages.
        number* message =
            first.messages + (layer.degree - layer.added.size() + index) * lanes;
        for (size_t at = 0; edges::saturates && at < d_layout.width; at += lanes) {
            const V rest = hn::Load(tag, copy + at) - hn::Load(tag, before + at);
            hn::Store(hn::Load(tag, message) - rest, tag, message);
            message += layer.degree * lanes;
        }
    }

    template <size_t Degree>
    HWY_INLINE void update_layer(edges own,
                                 const ldpc_layout::move* HWY_RESTRICT moves,
                                 const ldpc_layout::layer& layer) const
    {
        own.moves = moves; // which no store can change
        const size_t degree = Degree ? Degree : layer.degree;
        const V offset = hn::Set(tag, d_offset), limit = hn::Set(tag, d_limit);
        V* const spare = d_spare;
        for (size_t left = layer.vectors; left--;) {
            Rule::template update<Degree>(own, degree, limit, offset, spare);
            own.moves += degree;
            own.messages += degree * lanes;
        }
    }

    const ldpc_layout& d_layout;
    const number d_offset, d_limit = in_steps(Rule::range.message);
    scratch d_memory;
    V* d_spare;
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
