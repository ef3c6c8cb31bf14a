// Many small Hermitian systems at once. The lanes are groups.
//
// With prior variances v, R + diag(1 / v) is factored as L D L^H. As in the banded
// solver, a symbol's own prior is kept apart from its pivot, so it is never subtracted
// again, and v may be 0.

#include <gnuradio/turbo/kernels/groups.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "group_solver.cc"
#include <hwy/foreach_target.h>

#include "complex-inl.h"
#include "flush_denormals.h"
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

constexpr float least_precision = 1e-15f; // of a symbol that no sample shows
constexpr float highest_snr = 1e6f;       // that single precision resolves

HWY_INLINE size_t triangle(size_t rows) { return rows * (rows + 1) / 2; }

HWY_INLINE cvec* take_complex(scratch& memory, size_t count)
{
    return reinterpret_cast<cvec*>(memory.take(2 * count));
}

HWY_INLINE vec* parts(cvec* values) { return reinterpret_cast<vec*>(values); }

//! GCC copies a whole struct in pieces of 16 bytes, and the next wide load then stalls.
HWY_INLINE cvec loaded(const cvec& value) { return { value.re, value.im }; }

HWY_INLINE cvec minus(cvec a, cvec b) { return { a.re - b.re, a.im - b.im }; }

//! The sum of a(k) b(k), with its four real sums apart so that none waits for another.
template <bool Real, class A, class B>
HWY_INLINE cvec sum_of_products(size_t first, size_t end, const A& a, const B& b)
{
    vec rr = all(0.f), ii = rr, ri = rr, ir = rr;
    for (size_t k = first; k < end; k++) {
        const cvec x = a(k), y = b(k);
        rr = hn::MulAdd(x.re, y.re, rr);
        if (!Real) {
            ii = hn::MulAdd(x.im, y.im, ii);
            ri = hn::MulAdd(x.re, y.im, ri);
            ir = hn::MulAdd(x.im, y.re, ir);
        }
    }
    return { rr - ii, ri + ir };
}

void correlate_all(const matrix_channels& channels,
                   sample* matched,
                   float* correlations,
                   float* quadrature)
{
    const flush_denormals flush;
    const size_t rows = channels.rows, size = channels.size, entries = triangle(size);
    // An odd distance between long rows spreads a column over the cache's sets.
    const size_t apart = size | (size > 16);
    scratch memory(2 * (rows * apart + rows + size + entries));
    cvec *const h = take_complex(memory, rows * apart),
                *const received = take_complex(memory, rows),
                *const outputs = take_complex(memory, size);
    vec *const re = memory.take(entries), *const im = memory.take(entries);
    for_records(channels.count, [&](records at) HWY_ATTR {
        at.load(parts(channels.matrices), 2 * rows * size, parts(h));
        for (size_t row = rows; apart > size && --row;)
            std::memmove(
                static_cast<void*>(h + row * apart), h + row * size, size * sizeof(cvec));
        at.load(parts(channels.samples), 2 * rows, parts(received));
        vec energy = all(0.f);
        for (size_t row = 0; row < rows; row++) {
            cvec* const gains = h + row * apart;
            vec own = all(0.f);
            for (size_t i = 0; i < size; i++)
                own += norm(gains[i]);
            const mask good = hn::Lt(own + norm(received[row]), all(1e30f));
            energy += hn::IfThenElseZero(good, own);
            if (!hn::AllTrue(floats, good))
                for (size_t i = 0; i <= size; i++) {
                    cvec& value = i < size ? gains[i] : received[row];
                    value = { hn::IfThenElseZero(good, value.re),
                              hn::IfThenElseZero(good, value.im) };
                }
        }
        const vec least = hn::MulAdd(energy, all(1e-9f), all(1e-30f));
        const vec weight = all(1.f) / hn::Max(at.load(channels.noise_var), least);
        for (size_t i = 0; i < size; i++) {
            const auto filter = [&](size_t row)
                                    HWY_ATTR { return conj(h[row * apart + i]); };
            const auto correlate = [&](const cvec* column, size_t stride) HWY_ATTR {
                const auto other = [&](size_t row)
                                       HWY_ATTR { return loaded(column[row * stride]); };
                return scaled(sum_of_products<false>(0, rows, filter, other), weight);
            };
            outputs[i] = correlate(received, 1);
            for (size_t j = 0; j <= i; j++) {
                const cvec entry = correlate(h + j, apart);
                re[triangle(i) + j] = entry.re, im[triangle(i) + j] = entry.im;
            }
        }
        at.store(parts(outputs), 2 * size, parts(matched));
        at.store(re, entries, correlations);
        at.store(im, entries, quadrature);
    });
}

//! One vector of groups.
template <bool Real>
class group_solver
{
public:
    group_solver(const linear_groups& groups, const group_beliefs& beliefs)
        : d_groups(groups), d_beliefs(beliefs), d_size(groups.size),
          d_memory(2 * groups.entries + 2 * triangle(d_size) + 14 * d_size),
          d_entries(d_memory.take(2 * groups.entries)),
          d_matrix(take_complex(d_memory, triangle(d_size))),
          d_right(take_complex(d_memory, d_size)), d_mean(take_complex(d_memory, d_size)),
          d_solution(take_complex(d_memory, d_size)),
          d_spare(take_complex(d_memory, d_size)),
          d_estimates(take_complex(d_memory, d_size)), d_variance(d_memory.take(d_size)),
          d_shares(d_memory.take(d_size)), d_reciprocals(d_memory.take(d_size)),
          d_noise_var(d_memory.take(d_size))
    {
    }

    HWY_NOINLINE void estimate(records at)
    {
        load(at);
        for (size_t i = 0; i < d_size; i++)
            eliminate(i);
        for (size_t i = d_size; i--;)
            substitute(i);
        store(at);
    }

    HWY_NOINLINE void cancel(records at)
    {
        load(at);
        for (size_t i = 0; i < d_size; i++) {
            cvec rest = loaded(d_right[i]);
            vec interference = all(0.f);
            for (size_t j = 0; j < d_size; j++) {
                if (j == i)
                    continue;
                const cvec entry = j < i ? loaded(row(i)[j]) : conj(row(j)[i]);
                rest = minus(rest, product(entry, d_mean[j]));
                interference = hn::MulAdd(norm(entry), d_variance[j], interference);
            }
            const vec spread = all(1.f) / hn::Max(row(i)[i].re, all(least_precision));
            d_estimates[i] = scaled(rest, spread);
            d_noise_var[i] = hn::MulAdd(interference, spread, all(1.f)) * spread;
        }
        store(at);
    }

private:
    HWY_INLINE cvec* row(size_t i) const { return d_matrix + triangle(i); }

    HWY_INLINE static auto items(const cvec* values)
    {
        return [values](size_t k) HWY_ATTR { return loaded(values[k]); };
    }

    HWY_INLINE void load(records at)
    {
        const size_t entries = d_groups.entries;
        const bool is_complex = !Real && d_groups.quadrature;
        at.load(d_groups.correlations, entries, d_entries);
        if (is_complex)
            at.load(d_groups.quadrature, entries, d_entries + entries);
        at.load(parts(d_groups.matched), 2 * d_size, parts(d_right));
        at.load(parts(d_beliefs.mean), 2 * d_size, parts(d_mean));
        at.load(d_beliefs.variance, d_size, d_variance);
        vec strongest = all(highest_snr);
        for (size_t i = 0; i < d_size; i++)
            strongest = hn::Max(strongest, d_entries[d_groups.entry[i * d_size + i]]);
        const vec scale = all(highest_snr) / strongest;
        for (size_t i = 0; i < d_size; i++) {
            for (size_t j = 0; j <= i; j++) {
                const vec* const entry = d_entries + d_groups.entry[i * d_size + j];
                row(i)[j] = { entry[0] * scale,
                              is_complex ? entry[entries] * scale : all(0.f) };
            }
            d_right[i] = { d_right[i].re * scale,
                           Real ? all(0.f) : d_right[i].im * scale };
            // Real symbols meet half of the noise, as if they were twice as unsure.
            d_variance[i] *= all(Real ? 2.f : 1.f);
        }
    }

    HWY_INLINE void store(records at)
    {
        at.store(parts(d_estimates), 2 * d_size, parts(d_beliefs.estimates));
        at.store(d_noise_var, d_size, d_beliefs.noise_var);
    }

    //! Column i and its right side become those of the Schur complement.
    HWY_INLINE void eliminate(size_t i)
    {
        for (size_t k = 0; k < i; k++)
            d_spare[k] = scaled(conj(row(i)[k]), d_reciprocals[k]);
        for (size_t n = i; n < d_size; n++)
            row(n)[i] = minus(row(n)[i],
                              sum_of_products<Real>(0, i, items(row(n)), items(d_spare)));
        d_right[i] = minus(d_right[i],
                           sum_of_products<Real>(0, i, items(row(i)), items(d_solution)));
        const vec pivot = hn::Max(row(i)[i].re, all(0.f));
        d_shares[i] = all(1.f) / hn::MulAdd(d_variance[i], pivot, all(1.f));
        d_reciprocals[i] = d_shares[i] * d_variance[i];
        d_solution[i] = solved(i, d_right[i]);
    }

    HWY_INLINE cvec solved(size_t i, cvec right) const
    {
        return multiply_add(right, d_reciprocals[i], scaled(d_mean[i], d_shares[i]));
    }

    HWY_INLINE void substitute(size_t i)
    {
        // How much of column i the later symbols could also explain.
        vec shared = all(0.f);
        for (size_t n = i + 1; n < d_size; n++) {
            const cvec fresh =
                minus(row(n)[i],
                      sum_of_products<Real>(i + 1, n, items(row(n)), items(d_spare)));
            d_spare[n] = scaled(fresh, d_reciprocals[n]);
            shared = dot_add(fresh, d_spare[n], shared);
        }
        const auto column = [&](size_t n) HWY_ATTR { return conj(row(n)[i]); };
        const cvec rest = minus(
            d_right[i], sum_of_products<Real>(i + 1, d_size, column, items(d_solution)));
        d_solution[i] = solved(i, rest);
        const vec lost = shared * d_shares[i];
        const vec spread = all(1.f) / hn::Max(row(i)[i].re - lost, all(least_precision));
        d_estimates[i] = scaled(minus(rest, scaled(d_mean[i], lost)), spread);
        d_noise_var[i] = hn::MulAdd(d_reciprocals[i], shared, all(1.f)) * spread;
    }

    const linear_groups d_groups;
    const group_beliefs d_beliefs;
    const size_t d_size;
    scratch d_memory;
    vec* const d_entries;
    cvec *const d_matrix, *const d_right, *const d_mean, *const d_solution;
    cvec *const d_spare, *const d_estimates;
    vec *const d_variance, *const d_shares, *const d_reciprocals, *const d_noise_var;
};

template <bool Real>
void solve_as(const linear_groups& groups, const group_beliefs& beliefs, bool filter)
{
    group_solver<Real> solver(groups, beliefs);
    for_records(groups.count, [&](records at) HWY_ATTR {
        filter ? solver.estimate(at) : solver.cancel(at);
    });
}

void solve_groups(const linear_groups& groups, const group_beliefs& beliefs, bool filter)
{
    const flush_denormals flush;
    (beliefs.real ? solve_as<true> : solve_as<false>)(groups, beliefs, filter);
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(correlate_all);
HWY_EXPORT(solve_groups);

void correlate_groups(const matrix_channels& channels,
                      sample* matched,
                      float* correlations,
                      float* quadrature)
{
    HWY_DYNAMIC_DISPATCH(correlate_all)(channels, matched, correlations, quadrature);
}

void estimate_groups(const linear_groups& groups, const group_beliefs& beliefs)
{
    HWY_DYNAMIC_DISPATCH(solve_groups)(groups, beliefs, true);
}

void cancel_groups(const linear_groups& groups, const group_beliefs& beliefs)
{
    HWY_DYNAMIC_DISPATCH(solve_groups)(groups, beliefs, false);
}

} // namespace gr::turbo::kernels
#endif
