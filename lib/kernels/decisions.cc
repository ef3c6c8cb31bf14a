// Hard decisions.

#include <gnuradio/turbo/kernels/decisions.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decisions.cc"
#include <hwy/foreach_target.h>

#include "records-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

void limit_all(const float* llr, size_t count, float* out)
{
    for_records(count,
                [&](records at) HWY_ATTR { at.store(limited(at.load(llr)), out); });
}

reliability
decide_all(const float* HWY_RESTRICT posterior, size_t count, uint8_t* HWY_RESTRICT bits)
{
    for (size_t i = 0; i < count; i++)
        bits[i] = posterior[i] > 0;
    vec weakest = all(soft_limit), sum = all(0.f);
    for_records(count, [&](records at) HWY_ATTR {
        const vec size = hn::Abs(at.load(posterior));
        weakest = hn::Min(
            weakest, hn::IfThenElse(hn::FirstN(floats, at.count), size, all(soft_limit)));
        sum += size;
    });
    return { hn::GetLane(hn::MinOfLanes(floats, weakest)),
             hn::GetLane(hn::SumOfLanes(floats, sum)) / count };
}

size_t count_all(const uint8_t* first, const uint8_t* second, size_t count)
{
    const hn::ScalableTag<uint8_t> bytes;
    size_t differences = 0, at = 0;
    for (; at + hn::Lanes(bytes) <= count; at += hn::Lanes(bytes))
        differences +=
            hn::Lanes(bytes) - hn::CountTrue(bytes,
                                             hn::Eq(hn::LoadU(bytes, first + at),
                                                    hn::LoadU(bytes, second + at)));
    for (; at < count; at++)
        differences += first[at] != second[at];
    return differences;
}

size_t count_packed(const uint8_t* packed, const uint8_t* bits, size_t count)
{
    const hn::ScalableTag<uint8_t> bytes;
    size_t differences = 0, at = 0;
    // A mask is loaded from whole bytes, and may read eight of them.
    for (; hn::Lanes(bytes) >= 8 && at + 64 <= count; at += hn::Lanes(bytes)) {
        const auto zeros = hn::Eq(hn::LoadU(bytes, bits + at), hn::Zero(bytes));
        const auto agree = hn::Xor(zeros, hn::LoadMaskBits(bytes, packed + at / 8));
        differences += hn::Lanes(bytes) - hn::CountTrue(bytes, agree);
    }
    for (; at < count; at++)
        differences += (packed[at / 8] >> at % 8 & 1) != (bits[at] != 0);
    return differences;
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(limit_all);
HWY_EXPORT(decide_all);
HWY_EXPORT(count_all);
HWY_EXPORT(count_packed);

void limit(const float* llr, size_t count, float* out)
{
    HWY_DYNAMIC_DISPATCH(limit_all)(llr, count, out);
}

reliability decide(const float* posterior, size_t count, uint8_t* bits)
{
    return HWY_DYNAMIC_DISPATCH(decide_all)(posterior, count, bits);
}

size_t count_differences(const uint8_t* first, const uint8_t* second, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(count_all)(first, second, count);
}

size_t count_packed_differences(const uint8_t* packed, const uint8_t* bits, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(count_packed)(packed, bits, count);
}

} // namespace gr::turbo::kernels
#endif
