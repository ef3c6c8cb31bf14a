// The encoder of an LDPC code whose parity follows from sums of shifted columns. A column
// is kept twice in a row, so that a shift is an unaligned load.

#include "slot_map.h"
#include <gnuradio/turbo/kernels/ldpc_encoder.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ldpc_circulant_encoder.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! Writes the sum of `count` runs of bytes, two vectors at a time.
void add_runs(
    const uint8_t* word, const uint32_t* runs, size_t count, size_t width, uint8_t* sum)
{
    const hn::ScalableTag<uint8_t> tag;
    const size_t lanes = hn::Lanes(tag);
    for (size_t at = 0; at < width; at += 2 * lanes) {
        auto low = hn::Zero(tag), high = low;
        for (size_t i = 0; i < count; i++) {
            low = hn::Xor(low, hn::LoadU(tag, word + runs[i] + at));
            high = hn::Xor(high, hn::LoadU(tag, word + runs[i] + at + lanes));
        }
        hn::StoreU(low, tag, sum + at);
        hn::StoreU(high, tag, sum + at + lanes);
    }
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(add_runs);

struct circulant_encoder::tables {
    struct sum {
        size_t target;
        std::vector<uint32_t> terms;
    };

    size_t width, stride, columns;
    std::vector<sum> sums;
    std::vector<bool> is_shifted; //!< each column, in some sum
    slot_map info, sent;
};

circulant_encoder::circulant_encoder(size_t width,
                                     size_t columns,
                                     const std::vector<std::vector<circulant>>& sums,
                                     size_t info_bits,
                                     const std::vector<int32_t>& sent)
    : info_bits(info_bits), code_bits(sent.size())
{
    constexpr size_t two_vectors = 128;
    const size_t stride = (2 * width / two_vectors + 2) * two_vectors;
    tables own{ width, stride, columns, {}, std::vector<bool>(columns), {}, {} };
    for (const auto& sum : sums) {
        const auto [target, origin] = sum.front();
        own.sums.push_back({ target, {} });
        for (auto term = sum.begin() + 1; term != sum.end(); ++term) {
            const auto [column, shift] = *term;
            own.sums.back().terms.push_back(column * stride +
                                            (shift + width - origin) % width);
            if (shift != origin)
                own.is_shifted[column] = true;
        }
    }
    std::vector<uint32_t> slots;
    const auto slot_of = [=](size_t bit) { return bit / width * stride + bit % width; };
    for (size_t bit = 0; bit < info_bits; bit++)
        slots.push_back(slot_of(bit));
    own.info = slot_map(slots);
    slots.resize(sent.size());
    std::transform(sent.begin(), sent.end(), slots.begin(), slot_of);
    own.sent = slot_map(slots);
    d_tables = std::make_shared<tables>(std::move(own));
}

void circulant_encoder::encode(const uint8_t* bits, uint8_t* coded, size_t frames) const
{
    const auto& [width, stride, columns, sums, is_shifted, info, sent] = *d_tables;
    std::vector<uint8_t> memory(columns * stride);
    uint8_t* const word = memory.data();
    const auto repeat = [word, &own = *d_tables](size_t column) {
        uint8_t* const first = word + column * own.stride;
        if (own.is_shifted[column])
            std::copy_n(first, own.width, first + own.width);
    };
    for (size_t frame = 0; frame < frames; frame++) {
        info.copy_in(bits + frame * info_bits, word);
        for (size_t column = 0; column * width < info_bits; column++)
            repeat(column);
        for (const auto& [target, terms] : sums) {
            HWY_DYNAMIC_DISPATCH(add_runs)
            (word, terms.data(), terms.size(), width, word + target * stride);
            repeat(target);
        }
        sent.copy_out(word, coded + frame * code_bits);
    }
}

} // namespace gr::turbo::kernels
#endif
