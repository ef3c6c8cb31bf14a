// Spreading, matched filters and cancellation for long codes. The lanes are symbols.

#include <gnuradio/turbo/kernels/cdma.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cdma.cc"
#include <hwy/foreach_target.h>

#include "complex-inl.h"
#include "flush_denormals.h"
#include <cmath>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::turbo::kernels::HWY_NAMESPACE {

HWY_INLINE word_vec load_words(const uint32_t* array, records at)
{
    if (at.count == lanes)
        return hn::LoadU(words, array + at.first);
    HWY_ALIGN uint32_t partial[lanes] = {};
    std::memcpy(partial, array + at.first, 4 * at.count);
    return hn::Load(words, partial);
}

//! The codes of one vector of symbols.
class code_lanes
{
public:
    explicit code_lanes(const long_codes& codes)
        : d_codes(codes), d_words(codes.words_per_code()),
          d_memory(codes.users * d_words), d_bits(d_memory.take(codes.users * d_words))
    {
    }

    void load(records at)
    {
        for (size_t row = 0; row < d_codes.users * d_words; row++) {
            const word_vec bits =
                load_words(d_codes.words, at.in_row(row, d_codes.symbols));
            const size_t unused =
                row % d_words == d_words - 1 ? 32 * d_words - d_codes.length : 0;
            d_bits[row] =
                hn::BitCast(floats, hn::And(bits, hn::Set(words, ~0u >> unused)));
        }
    }

    //! `value` times the sign of one of a user's chips.
    HWY_INLINE vec sign(size_t user, size_t chip, vec value) const
    {
        const word_vec top = hn::ShiftLeftSame(word(user, chip / 32), 31 - chip % 32);
        return hn::Xor(value, hn::And(hn::BitCast(floats, top), hn::SignBit(floats)));
    }

    //! The number of chips in which two users' codes differ.
    HWY_INLINE vec distance(size_t user, size_t other) const
    {
        word_vec sum = hn::Zero(words);
        for (size_t i = 0; i < d_words; i++)
            sum += hn::PopulationCount(hn::Xor(word(user, i), word(other, i)));
        return hn::ConvertTo(floats, hn::BitCast(integers, sum));
    }

    //! The output of a user's matched filter, for chips as pairs of vectors.
    HWY_INLINE cvec despread(size_t user, const vec* chips, float amplitude) const
    {
        cvec sum = all(sample{});
        for (size_t chip = 0; chip < d_codes.length; chip++)
            sum = multiply_add(cvec{ chips[2 * chip], chips[2 * chip + 1] },
                               sign(user, chip, all(amplitude * scale)),
                               sum);
        return sum;
    }

private:
    HWY_INLINE word_vec word(size_t user, size_t i) const
    {
        return hn::BitCast(words, d_bits[user * d_words + i]);
    }

    const long_codes& d_codes;
    const size_t d_words;
    scratch d_memory;
    vec* const d_bits;

public:
    const float scale = 1 / std::sqrt(static_cast<float>(d_codes.length)); //!< of a chip
};

void spread_users(const long_codes& codes,
                  const float* amplitudes,
                  const sample* symbols,
                  sample* chips)
{
    code_lanes code(codes);
    scratch memory(2 * codes.length);
    vec* const sums = memory.take(2 * codes.length);
    for_records(codes.symbols, [&](records at) HWY_ATTR {
        code.load(at);
        for (size_t i = 0; i < 2 * codes.length; i++)
            sums[i] = all(0.f);
        for (size_t user = 0; user < codes.users; user++) {
            const cvec symbol = scaled(load(at.in_row(user, codes.symbols), symbols),
                                       all(amplitudes[user] * code.scale));
            for (size_t chip = 0; chip < codes.length; chip++) {
                sums[2 * chip] += code.sign(user, chip, symbol.re);
                sums[2 * chip + 1] += code.sign(user, chip, symbol.im);
            }
        }
        at.store(sums, 2 * codes.length, parts(chips));
    });
}

void despread_users(const long_codes& codes, const sample* chips, sample* matched)
{
    code_lanes code(codes);
    scratch memory(2 * codes.length);
    vec* const received = memory.take(2 * codes.length);
    for_records(codes.symbols, [&](records at) HWY_ATTR {
        code.load(at);
        at.load(parts(chips), 2 * codes.length, received);
        for (size_t user = 0; user < codes.users; user++)
            store(at.in_row(user, codes.symbols),
                  code.despread(user, received, 1),
                  matched);
    });
}

void correlate_users(const long_codes& codes,
                     const float* amplitudes,
                     const sample* matched,
                     const float* power,
                     sample* despread,
                     float* correlations)
{
    const size_t length = codes.length, users = codes.users,
                 entries = users * (users + 1) / 2;
    code_lanes code(codes);
    scratch memory(3 * length + 2 * users + entries);
    vec *const received = memory.take(2 * length), *const powers = memory.take(length);
    vec *const outputs = memory.take(2 * users), *const triangle = memory.take(entries);
    for_records(codes.symbols, [&](records at) HWY_ATTR {
        code.load(at);
        at.load(parts(matched), 2 * length, received);
        at.load(power, length, powers);
        vec* entry = triangle;
        for (size_t user = 0; user < users; user++) {
            const cvec output = code.despread(user, received, amplitudes[user]);
            outputs[2 * user] = output.re, outputs[2 * user + 1] = output.im;
            for (size_t other = 0; other <= user; other++) {
                vec sum = all(0.f);
                for (size_t chip = 0; chip < length; chip++)
                    sum += code.sign(user, chip, code.sign(other, chip, powers[chip]));
                *entry++ = sum * all(amplitudes[user] * amplitudes[other] / length);
            }
        }
        at.store(outputs, 2 * users, parts(despread));
        at.store(triangle, entries, correlations);
    });
}

//! With codes of one chip, the others add up to one sum before a user and one after, so
//! the cost is linear in the users. Each user's rows are read for a run of symbols at a
//! time, which the processor can fetch ahead.
HWY_FLATTEN void cancel_single_chips(const long_codes& codes,
                                     const float* amplitudes,
                                     const cancellation& job,
                                     sample* estimates,
                                     float* noise_var)
{
    constexpr size_t run = 512 / lanes, row = 3 * run + 1; // in vectors
    const size_t users = codes.users, symbols = codes.symbols;
    scratch memory((users + 1) * row);
    vec *const after = memory.take(users * row), *const before = memory.take(row);
    for (size_t first = 0; first < symbols; first += run * lanes) {
        // Calls `each` with a user's chips: their signs, means and variances.
        const auto for_chips = [&](size_t user, const auto& each) HWY_ATTR {
            const vec amplitude = all(amplitudes[user]),
                      weight = all(job.weight) * amplitude * amplitude;
            for_records(
                std::min(run * lanes, symbols - first), [&](records in_run) HWY_ATTR {
                    const records at{ first + in_run.first, in_run.count },
                        own = at.in_row(user, symbols);
                    const word_vec word = load_words(codes.words, own);
                    const vec sign =
                        hn::Or(all(1.f), hn::BitCast(floats, hn::ShiftLeft<31>(word)));
                    const cvec mean = scaled(load(own, job.mean), sign * amplitude);
                    const vec chip[3] = { mean.re,
                                          mean.im,
                                          own.load(job.variance) * weight };
                    each(at, 3 * (in_run.first / lanes), sign, chip);
                });
        };
        for (size_t i = 0; i < row; i++)
            before[i] = after[(users - 1) * row + i] = all(0.f);
        for (size_t user = users - 1; user > job.first_user; user--)
            for_chips(user, [&](records, size_t i, vec, const vec* chip) HWY_ATTR {
                for (size_t part = 0; part < 3; part++)
                    after[(user - 1) * row + i + part] =
                        after[user * row + i + part] + chip[part];
            });
        for (size_t user = 0; user < job.first_user + job.user_count; user++)
            for_chips(
                user, [&](records at, size_t i, vec sign, const vec* chip) HWY_ATTR {
                    if (user >= job.first_user) {
                        const vec *const later = after + user * row + i,
                                         unbias = all(1 / amplitudes[user]);
                        const cvec others{ before[i] + later[0],
                                           before[i + 1] + later[1] },
                            matched = load(at.in_row(user, symbols), job.matched);
                        const records out = at.in_row(user - job.first_user, symbols);
                        store(
                            out,
                            scaled(multiply_add(others, hn::Neg(sign), matched), unbias),
                            estimates);
                        out.store((all(job.noise_var) + before[i + 2] + later[2]) *
                                      unbias * unbias,
                                  noise_var);
                    }
                    for (size_t part = 0; part < 3; part++)
                        before[i + part] += chip[part];
                });
    }
}

void cancel_users(const long_codes& codes,
                  const float* amplitudes,
                  const cancellation& job,
                  sample* estimates,
                  float* noise_var)
{
    const flush_denormals flush;
    if (codes.length == 1)
        return cancel_single_chips(codes, amplitudes, job, estimates, noise_var);
    code_lanes code(codes);
    scratch memory(3 * codes.users);
    vec* const soft =
        memory.take(3 * codes.users); // each user's mean and variance, as received
    for_records(codes.symbols, [&](records at) HWY_ATTR {
        code.load(at);
        for (size_t user = 0; user < codes.users; user++) {
            const records own = at.in_row(user, codes.symbols);
            const cvec mean = scaled(load(own, job.mean), all(amplitudes[user]));
            soft[3 * user] = mean.re, soft[3 * user + 1] = mean.im;
            soft[3 * user + 2] = own.load(job.variance) *
                                 all(job.weight * amplitudes[user] * amplitudes[user]);
        }
        for (size_t row = 0; row < job.user_count; row++) {
            const size_t user = job.first_user + row;
            cvec cancelled = load(at.in_row(user, codes.symbols), job.matched);
            vec disturbance = all(job.noise_var);
            for (size_t other = 0; other < codes.users; other++) {
                if (other == user)
                    continue;
                const vec negated = hn::MulAdd(
                    code.distance(user, other), all(2.f / codes.length), all(-1.f));
                cancelled = multiply_add(
                    cvec{ soft[3 * other], soft[3 * other + 1] }, negated, cancelled);
                disturbance =
                    hn::MulAdd(negated * negated, soft[3 * other + 2], disturbance);
            }
            const vec unbias = all(1 / amplitudes[user]);
            store(at.in_row(row, codes.symbols), scaled(cancelled, unbias), estimates);
            at.in_row(row, codes.symbols).store(disturbance * unbias * unbias, noise_var);
        }
    });
}

} // namespace gr::turbo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::turbo::kernels {

HWY_EXPORT(spread_users);
HWY_EXPORT(despread_users);
HWY_EXPORT(correlate_users);
HWY_EXPORT(cancel_users);

void cdma_spread(const long_codes& codes,
                 const float* amplitudes,
                 const sample* symbols,
                 sample* chips)
{
    HWY_DYNAMIC_DISPATCH(spread_users)(codes, amplitudes, symbols, chips);
}

void cdma_despread(const long_codes& codes, const sample* chips, sample* matched)
{
    HWY_DYNAMIC_DISPATCH(despread_users)(codes, chips, matched);
}

void cdma_correlate(const long_codes& codes,
                    const float* amplitudes,
                    const sample* matched,
                    const float* power,
                    sample* despread,
                    float* correlations)
{
    HWY_DYNAMIC_DISPATCH(correlate_users)
    (codes, amplitudes, matched, power, despread, correlations);
}

void cdma_cancel(const long_codes& codes,
                 const float* amplitudes,
                 const cancellation& job,
                 sample* estimates,
                 float* noise_var)
{
    HWY_DYNAMIC_DISPATCH(cancel_users)(codes, amplitudes, job, estimates, noise_var);
}

} // namespace gr::turbo::kernels
#endif
