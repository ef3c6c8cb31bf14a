// The demapper for groups of symbols that interfere.

#include <gnuradio/turbo/kernels/mapping.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "joint_demapper.cc"
#include <hwy/foreach_target.h>

#include "complex-inl.h"
#include "posterior-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

//! The log-likelihoods of a group's labels, built up symbol by symbol from the last, at a
//! cost of a few operations a label. That is cheaper than reading a stored table.
//! Points are taken relative to that of label 0, so adding a symbol leaves the table's
//! earlier entries unchanged.
class group_likelihoods
{
public:
    group_likelihoods(const symbol_groups& groups, size_t labels)
        : d_groups(groups), d_size(groups.points.size()),
          d_memory(2 * d_size + 2 * groups.entries + 2 * labels),
          d_matched(d_memory.take(2 * d_size)),
          d_correlations(d_memory.take(groups.entries)),
          d_quadrature(d_memory.take(groups.entries)), d_field{ d_memory.take(labels / 2),
                                                                d_memory.take(labels /
                                                                              2) },
          d_table(d_memory.take(labels))
    {
        for (const auto& points : groups.points)
            for (const sample point : points)
                d_complex = d_complex || point.imag() != 0;
    }

    HWY_NOINLINE const vec* compute(records at)
    {
        at.load(parts(d_groups.matched), 2 * d_size, d_matched);
        at.load(d_groups.correlations, d_groups.entries, d_correlations);
        if (d_groups.quadrature)
            at.load(d_groups.quadrature, d_groups.entries, d_quadrature);
        d_table[0] = all(0.f);
        size_t filled = 1;
        for (size_t symbol = d_size; symbol-- > 0;
             filled *= d_groups.points[symbol].size()) {
            fill_field(symbol, 0);
            if (d_complex)
                fill_field(symbol, 1);
            extend(symbol, filled);
        }
        return d_table;
    }

private:
    vec correlation(size_t i, size_t j) const
    {
        return d_correlations[d_groups.entry[i * d_size + j]];
    }

    //! One part of `sum` minus R[i][j] times a point.
    vec without(vec sum, size_t i, size_t j, sample point, size_t part) const
    {
        sum = hn::NegMulAdd(correlation(i, j), all(parts(&point)[part]), sum);
        if (!d_groups.quadrature || i == j)
            return sum;
        const float turned = part ? point.real() : -point.imag();
        return hn::NegMulAdd(d_quadrature[d_groups.entry[i * d_size + j]],
                             all(i > j ? turned : -turned),
                             sum);
    }

    //! One part, real or imaginary, of the symbol's matched filter output without the
    //! symbols after it, for each of their labels.
    void fill_field(size_t symbol, size_t part)
    {
        vec* const field = d_field[part];
        vec first = d_matched[2 * symbol + part];
        for (size_t other = 0; other < d_size; other++)
            first = without(first, symbol, other, d_groups.points[other][0], part);
        field[0] = first;
        size_t filled = 1;
        for (size_t other = d_size - 1; other > symbol; other--) {
            const auto& points = d_groups.points[other];
            for (size_t label = 1; label < points.size(); label++) {
                const sample point = points[label] - points[0];
                const vec change = without(all(0.f), symbol, other, point, part);
                vec* const out = field + label * filled;
                TURBO_UNROLL(4)
                for (size_t i = 0; i < filled; i++)
                    out[i] = field[i] + change;
            }
            filled *= points.size();
        }
    }

    void extend(size_t symbol, size_t filled)
    {
        const auto& points = d_groups.points[symbol];
        const vec *const table = d_table, *const re = d_field[0], *const im = d_field[1];
        for (size_t label = 1; label < points.size(); label++) {
            const sample point = points[label] - points[0];
            const cvec twice = all(2.f * point);
            const vec own = correlation(symbol, symbol) * all(std::norm(point));
            vec* const out = d_table + label * filled;
            if (d_complex) {
                for (size_t i = 0; i < filled; i++)
                    out[i] = dot_add(twice, { re[i], im[i] }, table[i] - own);
            } else {
                TURBO_UNROLL(4)
                for (size_t i = 0; i < filled; i++)
                    out[i] = hn::MulAdd(twice.re, re[i], table[i] - own);
            }
        }
    }

    const symbol_groups& d_groups;
    const size_t d_size;
    bool d_complex = false;
    scratch d_memory;
    vec *const d_matched, *const d_correlations, *const d_quadrature, *const d_field[2],
                                                                          *const d_table;
};

void demap_all_groups(const symbol_groups& groups,
                      metric kind,
                      const float* prior,
                      float* extrinsic)
{
    size_t labels = 1;
    for (const auto& points : groups.points)
        labels *= points.size();
    const size_t bits = __builtin_ctzl(labels);
    group_likelihoods likelihoods(groups, labels);
    scratch memory(labels);
    vec* const spare = memory.take(labels);
    with_fixed<2, 4>(bits, [&](auto known) HWY_ATTR {
        for_records(groups.count, [&](records at) HWY_ATTR {
            const vec* const of_label = likelihoods.compute(at);
            const vec largest = sum_of<max_log>(of_label, labels);
            const auto likelihood = [&](size_t label)
                                        HWY_ATTR { return of_label[label] - largest; };
            table<fixed_labels(decltype(known)::value)> weights;
            demap_labels(at,
                         known ? known : bits,
                         kind,
                         likelihood,
                         prior,
                         weights.or_else(spare),
                         extrinsic);
        });
    });
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(demap_all_groups);

void demap_groups(const symbol_groups& groups,
                  metric kind,
                  const float* prior,
                  float* extrinsic)
{
    HWY_DYNAMIC_DISPATCH(demap_all_groups)(groups, kind, prior, extrinsic);
}

} // namespace gr::turbo::kernels
#endif
