#include "axes.h"

#include <cmath>

namespace gr::turbo::kernels {
namespace {

constexpr float rounding = 1e-6f; // of points with unit mean energy

bool differ(float first, float second) { return std::abs(first - second) > rounding; }

} // namespace

std::vector<axis> axes_of(const label_table& mapping)
{
    const size_t labels = size_t{ 1 } << mapping.bits;
    const auto point = [&](size_t label) {
        return mapping.points[mapping.point_of_label[label]];
    };
    const auto mask_of = [&](size_t place) { return labels >> (place + 1); };

    // A bit belongs to the part that it is first seen to move.
    size_t real_bits = 0;
    for (size_t place = 0; place < mapping.bits; place++)
        for (size_t label = 0; label < labels; label++) {
            const sample own = point(label), other = point(label ^ mask_of(place));
            if (differ(own.real(), other.real()))
                real_bits |= mask_of(place);
            if (differ(own.real(), other.real()) || differ(own.imag(), other.imag()))
                break;
        }
    for (size_t label = 0; label < labels; label++)
        if (differ(point(label).real(), point(label & real_bits).real()) ||
            differ(point(label).imag(), point(label & ~real_bits).imag()))
            return {};

    std::vector<axis> axes;
    for (const bool imaginary : { false, true }) {
        const size_t own_bits = imaginary ? (labels - 1) & ~real_bits : real_bits;
        if (!own_bits)
            continue;
        axis own{ imaginary, {}, {} };
        own.places.reserve(mapping.bits);
        for (size_t place = 0; place < mapping.bits; place++)
            if (own_bits & mask_of(place))
                own.places.push_back(place);
        own.levels.resize(size_t{ 1 } << own.places.size());
        size_t label = 0;
        for (float& level : own.levels) {
            level = imaginary ? point(label).imag() : point(label).real();
            label = (label - own_bits) & own_bits; // counts in those bits only
        }
        axes.push_back(std::move(own));
    }
    return axes;
}

size_t common_bits(const std::vector<axis>& axes)
{
    const size_t bits = axes.front().places.size();
    return bits == axes.back().places.size() ? bits : 0;
}

} // namespace gr::turbo::kernels
