"""The field's standard experiments. Each is compared with its own bound or its simpler variant,
since the published curves are not at hand; none of the numbers here is a paper's."""

import math
from collections.abc import Iterator, Mapping, Sequence

from ..analysis import ErrorCurve
from .claims import NOT_COMPARED, Claim, ber_at, ebn0_at, gain_db, small
from .lab import Lab, Paper, steps

_ONE_PASS = "receiver.iterations=1"
_BER = 1e-3


def _curves(
    lab: Lab, title: str, snrs: Sequence[float], bits: float, variants: Mapping[str, Sequence[str]]
) -> list[ErrorCurve]:
    """Measure and draw the error rates of these changes to the preset."""
    curves = {
        name: lab.error_rates(snrs, *changes, bits=bits, floor=1e-4)
        for name, changes in variants.items()
    }
    lab.draw_error_rates("ber", title, curves, capacity=True)
    return list(curves.values())


def _gains(claim: str, better: ErrorCurve, worse: ErrorCurve) -> Claim:
    ahead, behind = ebn0_at(better, _BER), ebn0_at(worse, _BER)
    shown = f"{ahead:.1f} dB against {behind:.1f} dB"
    return Claim(f"{claim}, at BER 1e-3", NOT_COMPARED, shown, ahead < behind)


def _loses(claim: str, curve: ErrorCurve, bound: ErrorCurve, ber: float, below: float) -> Claim:
    return small(f"{claim}, at BER {ber:g}", NOT_COMPARED, gain_db(bound, curve, ber), below, " dB")


def proakis_c(lab: Lab) -> Iterator[Claim]:
    """Tüchler, Singer and Koetter, "Minimum Mean Squared Error Equalization Using A Priori
    Information"."""
    variants = {
        "MMSE, 15 passes": (),
        "MMSE, 3 passes": ("receiver.iterations=3",),
        "MAP, 15 passes": ("detector.kind=trellis",),
        "no ISI": ("channel.taps=[1]", _ONE_PASS),
    }
    mmse, few, exact, _ = _curves(
        lab, "BPSK on Proakis C", [*steps(3, 5, 0.25), *steps(5.5, 10, 0.5)], 3e5, variants
    )
    yield _gains("More passes help the MMSE equalizer", mmse, few)
    yield _gains("The MAP equalizer converges earlier", exact, mmse)
    ours, bound = (
        lab.error_rates([5], *variants[name], bits=2e6).points[0].ber
        for name in ("MMSE, 15 passes", "no ISI")
    )
    claim = "At 5 dB the MMSE equalizer has at most twice the errors of no ISI"
    yield Claim(claim, NOT_COMPARED, f"{ours:.1e} against {bound:.1e}", ours <= 2 * bound)


def labellings(lab: Lab) -> Iterator[Claim]:
    """Li and Ritcey, "Bit-Interleaved Coded Modulation with Iterative Decoding"."""
    variants = {
        "Gray, 1 pass": ("mapping.name=8psk", _ONE_PASS),
        "set partitioning, 10 passes": ("mapping.name=8psk-sp",),
        "semi set partitioning, 1 pass": (_ONE_PASS,),
        "semi set partitioning, 10 passes": (),
    }
    title = "8-PSK at rate 2/3 in Rayleigh fading"
    gray, _, once, iterated = _curves(lab, title, steps(4, 14, 0.5), 1e6, variants)
    yield _gains("Without feedback, Gray beats semi set partitioning", gray, once)
    yield _gains("With feedback, semi set partitioning beats Gray", iterated, gray)


def correlated_users(lab: Lab) -> Iterator[Claim]:
    """Wang and Poor, "Iterative (Turbo) Soft Interference Cancellation and Decoding for Coded
    CDMA"."""
    variants = {
        "MMSE, 1 pass": (_ONE_PASS,),
        "MMSE, 2 passes": ("receiver.iterations=2",),
        "MMSE, 5 passes": (),
        "optimum, 5 passes": ("detector.kind=map",),
        "one user": ("spreading.users=1", _ONE_PASS),
    }
    title = "4 users with a correlation of 0.7"
    once, _, mmse, _, alone = _curves(lab, title, steps(1, 8, 0.5), 2e6, variants)
    yield _gains("Feedback helps the MMSE detector", mmse, once)
    yield _loses("What four users lose to one", mmse, alone, 2e-4, 0.5)


def interleave_division(lab: Lab) -> Iterator[Claim]:
    """Li Ping, Liu, Wu and Leung, "Interleave-Division Multiple-Access"."""
    variants = {
        "one user": ("spreading.users=1", _ONE_PASS),
        "16 users, 15 passes": (),
        "24 users, 30 passes": ("spreading.users=24", "receiver.iterations=30"),
    }
    title = "IDMA with 16 copies of each bit"
    alone, full, overloaded = _curves(lab, title, steps(2, 8, 1), 2e5, variants)
    measured, exact = ber_at(alone, 4), math.erfc(10**0.2) / 2
    claim = "One user has the BER of BPSK at 4 dB (within 25 %)"
    shown = f"{measured:.4f} against {exact:.4f}"
    yield Claim(claim, NOT_COMPARED, shown, abs(measured / exact - 1) < 0.25)
    yield _loses("What 16 users lose to one", full, alone, _BER, 0.5)
    yield _loses("What 24 users lose to one", overloaded, alone, _BER, 0.5)


def four_antennas(lab: Lab) -> Iterator[Claim]:
    """Hochwald and ten Brink, "Achieving Near-Capacity on a Multiple-Antenna Channel"."""
    variants = {
        "MAP, 4 passes": (),
        "MAP, 1 pass": (_ONE_PASS,),
        "MMSE, 4 passes": ("detector.kind=mmse",),
    }
    title = "4 by 4 antennas, QPSK, a turbo code of rate 1/2"
    iterated, once, mmse = _curves(lab, title, steps(1.6, 4.2, 0.2), 4e5, variants)
    yield _gains("Feedback to the detector helps", iterated, once)
    yield _gains("The MAP detector beats MMSE", iterated, mmse)


def sixteen_antennas(lab: Lab) -> Iterator[Claim]:
    """Expectation propagation, where the MAP detector would have 2^96 candidates."""
    once = (_ONE_PASS, "code.iterations=48")
    variants = {
        "EP, 6 passes": (),
        "EP, 1 pass": once,
        "MMSE, 6 passes": ("detector.kind=mmse",),
        "MMSE, 1 pass": ("detector.kind=mmse", *once),
    }
    title = "16 by 16 antennas, 64-QAM, an LDPC code of rate 1/2"
    ep, ep_once, mmse, _ = _curves(lab, title, steps(10, 17, 0.25), 3e5, variants)
    yield _gains("EP beats MMSE", ep, mmse)
    yield _gains("Feedback helps EP, for as many decoder iterations", ep, ep_once)


PAPERS = (
    Paper("mmse-equalizer", "Tüchler, Singer and Koetter", "ebn0", (proakis_c,)),
    Paper("bicm-id", "Li and Ritcey", "ebn0", (labellings,)),
    Paper("turbo-multiuser", "Wang and Poor", "ebn0", (correlated_users,)),
    Paper("idma", "Li Ping, Liu, Wu and Leung", "ebn0", (interleave_division,)),
    Paper("mimo-4x4", "Hochwald and ten Brink", "ebn0", (four_antennas,)),
    Paper("mimo-16x16", "Expectation propagation", "ebn0", (sixteen_antennas,)),
)
