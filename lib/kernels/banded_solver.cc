// The extrinsic MMSE estimates of a banded system, in time and memory linear in its
// length.
//
// With prior means m and variances v, A = H^H H + diag(noise_var / v) is factored as
// L D L^H from the first symbol on. The way back gives the solution, and by Takahashi's
// recursion the band of the inverse. A symbol's own prior is kept apart from its pivot
// throughout, so it is never subtracted again, and v may be 0.
//
// Row n is always lane n % size of a vector, so stores forward to later loads.
// A wide band does not fit the first-level cache, so a panel of columns is updated in
// each pass over it.

#include <gnuradio/turbo/kernels/banded.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "banded_solver.cc"
#include <hwy/foreach_target.h>

#include "band-inl.h"
#include "flush_denormals.h"
#include <vector>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

struct beliefs {
    const sample* mean;
    const float* variance;
    sample* estimates;
    float* noise_var;
};

template <size_t Lanes, size_t Panel, bool Real>
class banded_solver
{
    using rows = slice<Lanes, Real>;
    static constexpr size_t size = rows::size, parts = Real ? 1 : 2,
                            panel = std::min(Panel, size);

public:
    banded_solver(const banded_system& system, const beliefs& job)
        : d_system(system), d_job(job), d_count(system.symbols),
          d_width(system.shape.width), d_vectors((d_width + size - 2) / size + 1),
          d_height(d_vectors * size), d_length((d_count / size + d_vectors + 1) * size),
          // Real symbols meet half of the noise, which is the same as doubling their
          // variance.
          d_scale((Real ? 2 : 1) / system.noise_var),
          d_memory((d_count * parts * d_height + (d_width + 2 + panel) * 2 * d_height +
                    6 * d_length) /
                       lanes +
                   8),
          d_columns(take_floats(d_memory, d_count * parts * d_height)),
          d_inverse(take_floats(d_memory, d_width * 2 * d_height)),
          d_spare(take_floats(d_memory, 2 * d_height)),
          d_partial(take_floats(d_memory, panel * 2 * d_height)),
          d_pivots(take_floats(d_memory, d_length)),
          d_reciprocals(take_floats(d_memory, d_length)),
          d_right(take_floats(d_memory, 2 * d_length)),
          d_solution(take_floats(d_memory, 2 * d_length)), d_factors(panel * d_width)
    {
        std::fill_n(d_inverse, d_width * 2 * d_height, 0.f);
        std::fill_n(d_pivots, d_length, 0.f);
        std::fill_n(d_right, 2 * d_length, 0.f);
        std::fill_n(d_solution, 2 * d_length, 0.f);
        for (size_t i = 0; i < d_count; i++) {
            d_pivots[i] = system.gram[system.shape.offset(i)];
            d_right[i] = system.matched[i].real();
            d_right[d_length + i] = Real ? 0 : system.matched[i].imag();
        }
    }

    HWY_NOINLINE void run()
    {
        for (size_t i = 0; i < d_count; i++)
            eliminate(i);
        for (size_t i = d_count; i--;)
            substitute(i);
    }

private:
    //! Column i of the Schur complement, such that [n] is its row n.
    HWY_INLINE float* column(size_t i) const
    {
        return d_columns + i * parts * d_height - i / size * size;
    }

    //! What the prior's mean counts for beside the samples, from 1 for a known symbol.
    HWY_INLINE float prior_share(size_t i) const
    {
        return 1 / (1 + d_scale * d_job.variance[i] * std::max(d_pivots[i], 0.f));
    }

    HWY_INLINE sample right(size_t i) const
    {
        return { d_right[i], d_right[d_length + i] };
    }

    HWY_INLINE sample entry(size_t i, size_t row) const
    {
        if (row >= i + d_width)
            return 0;
        return { column(i)[row], Real ? 0 : column(i)[d_height + row] };
    }

    //! The first column that has any of the rows from `top` on.
    HWY_INLINE size_t earliest(size_t top) const
    {
        return top - std::min(top, d_width - 1);
    }

    //! The sum so far for one of a panel's columns, `offset` rows below its first vector.
    HWY_INLINE rows partial(size_t member, size_t offset) const
    {
        return rows::load(d_partial + 2 * member * d_height + offset, d_height);
    }

    //! What the columns before a panel take from each of its own.
    HWY_INLINE void eliminate_before(size_t start)
    {
        const size_t first = earliest(start), base = start / size * size;
        for (size_t k = first; k < start; k++)
            for (size_t c = 0; c < panel; c++)
                d_factors[(k - first) * panel + c] =
                    std::conj(entry(k, start + c)) * d_reciprocals[k];
        for (size_t top = base; top + 1 < start + panel + d_width; top += size)
            rows::template combinations<panel>(
                std::max(earliest(top), first) - first,
                start - first,
                [&](size_t k) HWY_ATTR { return column(first + k) + top; },
                d_height,
                d_factors.data(),
                d_partial + top - base,
                d_height);
    }

    HWY_INLINE void eliminate(size_t i)
    {
        if (panel > 1 && i % panel == 0)
            eliminate_before(i);
        const float share = prior_share(i),
                    reciprocal = d_reciprocals[i] = share * d_scale * d_job.variance[i];
        const sample known = reciprocal * right(i) + share * d_job.mean[i];
        const size_t first = panel > 1 ? i - i % panel : earliest(i),
                     base = i / size * size;
        float *const real = d_spare, *const imaginary = d_spare + d_height;
        for (size_t k = first; k < i; k++) {
            real[k - first] = column(k)[i] * d_reciprocals[k];
            if (!Real)
                imaginary[k - first] = -column(k)[d_height + i] * d_reciprocals[k];
        }
        const float* const gram = d_system.gram + d_system.shape.offset(i);
        for (size_t top = base; top < i + d_width; top += size) {
            const ptrdiff_t below = top - i;
            rows earlier = rows::combination(
                std::max(earliest(top), first) - first,
                i - first,
                [&](size_t k) HWY_ATTR { return column(first + k) + top; },
                d_height,
                real,
                imaginary);
            if (panel > 1)
                earlier = earlier.plus(partial(i % panel, top - base));
            const rows own = rows::load(gram + below, d_width)
                                 .minus(earlier)
                                 .within(1 - below, d_width - below);
            own.store(column(i) + top, d_height);
            own.times(-known, rows::load(d_right + top, d_length))
                .store(d_right + top, d_length);
            const typename rows::tag tag;
            const auto pivots = hn::Load(tag, d_pivots + top);
            hn::Store(hn::NegMulAdd(own.dot(own), rows::all(reciprocal), pivots),
                      tag,
                      d_pivots + top);
        }
    }

    //! The vector of rows from `top` in each of the inverse's last columns. Both are kept
    //! in rings.
    HWY_INLINE float* inverse(size_t top) const
    {
        return d_inverse + static_cast<unsigned>(top / size) %
                               static_cast<unsigned>(d_vectors) * d_width * parts * size;
    }

    HWY_INLINE size_t slot_of(size_t i) const
    {
        return static_cast<unsigned>(i) % static_cast<unsigned>(d_width);
    }

    //! Where in the ring the column lies that comes k after the one in `slot`.
    HWY_INLINE size_t later(size_t slot, size_t k) const
    {
        return (slot + k < d_width ? slot + k : slot + k - d_width) * parts * size;
    }

    //! The inverse behind a panel times each of its columns, below the panel's own rows.
    HWY_INLINE void substitute_after(size_t last)
    {
        const size_t slot = slot_of(last), base = last / size * size;
        for (size_t k = 1; k < d_width; k++)
            for (size_t c = 0; c < panel; c++)
                d_factors[k * panel + c] = entry(last + 1 - panel + c, last + k);
        for (size_t top = base + size; top < last + d_width; top += size) {
            const float* const band = inverse(top);
            rows::template combinations<panel>(
                1,
                d_width,
                [&](size_t k) HWY_ATTR { return band + later(slot, k); },
                size,
                d_factors.data(),
                d_partial + top - base,
                d_height);
        }
    }

    HWY_INLINE void substitute(size_t i)
    {
        const size_t first = i / size * size, slot = slot_of(i), last = i | (panel - 1);
        const bool in_panel = panel > 1 && last < d_count;
        if (in_panel && i == last)
            substitute_after(last);
        const float* const own = column(i);
        const float reciprocal = d_reciprocals[i];
        rows explained;
        auto overlap = explained.re;
        for (size_t top = first; top < i + d_width; top += size) {
            const ptrdiff_t below = top - i;
            const bool begun = in_panel && top > first;
            float* const band = inverse(top);
            rows product = rows::combination(
                1,
                begun ? last - i + 1 : d_width,
                [&](size_t k) HWY_ATTR { return band + later(slot, k); },
                size,
                own + i,
                own + i + (Real ? 0 : d_height));
            if (begun)
                product = product.plus(partial(i % panel, top - first));
            product = product.within(1 - below, d_width - below);
            const rows entries = rows::load(own + top, d_height),
                       solved = rows::load(d_solution + top, d_length),
                       inverted = product.scaled(-reciprocal);
            overlap += entries.dot(product);
            explained.re += entries.dot(solved);
            explained.im += entries.re * solved.im - entries.im * solved.re;
            inverted.store(band + later(slot, 0), size);
            inverted.store(d_spare + top - first, d_height);
        }
        const float shared = rows::total(overlap), share = prior_share(i);
        const sample rest = right(i) - sample(rows::total(explained.re),
                                              Real ? 0 : rows::total(explained.im));
        const float widening = 1 + reciprocal * shared;

        float* const band = inverse(first);
        const auto put = [&](float* place, size_t apart, sample value) HWY_ATTR {
            rows::load(place, apart).with(i - first, value).store(place, apart);
        };
        put(band + later(slot, 0), size, reciprocal * widening);
        for (size_t k = 1, at = i - first + 1; k < d_width; k++, at++)
            put(band + later(slot, k),
                size,
                { d_spare[at], Real ? 0 : -d_spare[d_height + at] });
        put(d_solution + first, d_length, reciprocal * rest + share * d_job.mean[i]);

        // A symbol that no sample shows gets a vast noise.
        const float spread = 1 / std::max(d_pivots[i] - shared * share, 1e-15f);
        d_job.estimates[i] = (rest - shared * share * d_job.mean[i]) * spread;
        d_job.noise_var[i] = d_system.noise_var * std::max(widening, 1.f) * spread;
    }

    const banded_system d_system;
    const beliefs d_job;
    const size_t d_count, d_width, d_vectors, d_height, d_length;
    const float d_scale;
    scratch d_memory;
    float *const d_columns, *const d_inverse, *const d_spare, *const d_partial;
    float *const d_pivots, *const d_reciprocals;
    float *const d_right, *const d_solution;
    std::vector<sample> d_factors;
};

template <bool Real>
void solve_as(const banded_system& system, const beliefs& job)
{
    if (system.shape.width <= 5)
        banded_solver<4, 1, Real>(system, job).run();
    else if (system.shape.width <= 48)
        banded_solver<16, 1, Real>(system, job).run();
    else
        banded_solver<16, 8, Real>(system, job).run();
}

void solve_banded(const banded_system& system,
                  const sample* mean,
                  const float* variance,
                  sample* estimates,
                  float* noise_var)
{
    const flush_denormals flush;
    const beliefs job{ mean, variance, estimates, noise_var };
    system.real ? solve_as<true>(system, job) : solve_as<false>(system, job);
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(solve_banded);

void estimate(const banded_system& system,
              const sample* mean,
              const float* variance,
              sample* estimates,
              float* noise_var)
{
    HWY_DYNAMIC_DISPATCH(solve_banded)(system, mean, variance, estimates, noise_var);
}

} // namespace gr::turbo::kernels
#endif
