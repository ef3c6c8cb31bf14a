// Vectors of complex numbers.

#if defined(TURBO_COMPLEX_INL_H) == defined(HWY_TARGET_TOGGLE) // once for each target
#ifdef TURBO_COMPLEX_INL_H
#undef TURBO_COMPLEX_INL_H
#else
#define TURBO_COMPLEX_INL_H
#endif

#include "records-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

HWY_INLINE const float* parts(const sample* values)
{
    return reinterpret_cast<const float*>(values);
}
HWY_INLINE float* parts(sample* values) { return reinterpret_cast<float*>(values); }

struct cvec {
    HWY_INLINE cvec() {}
    HWY_INLINE cvec(vec real, vec imaginary) : re(real), im(imaginary) {}
    vec re, im;
};

HWY_INLINE cvec all(sample value) { return { all(value.real()), all(value.imag()) }; }
HWY_INLINE cvec conj(cvec a) { return { a.re, hn::Neg(a.im) }; }
HWY_INLINE cvec scaled(cvec a, vec factor) { return { a.re * factor, a.im * factor }; }
HWY_INLINE vec norm(cvec a) { return hn::MulAdd(a.re, a.re, a.im * a.im); }

//! a * b + sum
HWY_INLINE cvec multiply_add(cvec a, vec b, cvec sum)
{
    return { hn::MulAdd(a.re, b, sum.re), hn::MulAdd(a.im, b, sum.im) };
}

HWY_INLINE cvec multiply_add(cvec a, cvec b, cvec sum)
{
    return { hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
             hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im)) };
}

HWY_INLINE cvec product(cvec a, cvec b) { return multiply_add(a, b, all(sample{})); }

//! Re(conj(a) b) + sum
HWY_INLINE vec dot_add(cvec a, cvec b, vec sum)
{
    return hn::MulAdd(a.re, b.re, hn::MulAdd(a.im, b.im, sum));
}

HWY_INLINE cvec load(records at, const sample* array)
{
    vec columns[2];
    at.load(parts(array), 2, columns);
    return { columns[0], columns[1] };
}

HWY_INLINE void store(records at, cvec value, sample* array)
{
    vec columns[2] = { value.re, value.im };
    at.store(columns, 2, parts(array));
}

//! The mean and the variance of points, from their unnormalised probabilities.
struct moments {
    HWY_INLINE moments() : total(all(0.f)), energy(total), sum{ total, total } {}

    vec total, energy;
    cvec sum;

    HWY_INLINE void add(sample point, vec weight)
    {
        const cvec place = all(point);
        total += weight;
        sum = multiply_add(place, weight, sum);
        energy = hn::MulAdd(norm(place), weight, energy);
    }

    HWY_INLINE void finish(cvec& mean, vec& variance) const
    {
        const vec scale = all(1.f) / total;
        mean = scaled(sum, scale);
        variance = hn::Max(energy * scale - norm(mean), all(0.f));
    }
};

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
