"""Dangl, Teich, Lindner and Egle, "Joint Iterative Equalization, Demapping, and Decoding with a
Soft Interference Canceler". Its Eb/N0 is 3 dB higher than the usual one, which is used here."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..analysis import capacity
from ..design import exhaustive_labels, label_information, swap_labels
from ..modem import Mapping
from .claims import Claim, ber_at, ebn0_at, near, overtakes_at, small
from .lab import Items, Lab, Paper, steps

_AWGN = ("channel.kind=awgn", "detector.kind=map")
_ASK = {
    "Gray": "mapping.name=4ask-gray",
    "natural": "mapping.name=4ask-natural",
    "anti-Gray": "mapping.name=4ask-antigray",
}
_M2, _TWO_SWEEPS, _PLAIN = "mapping.name=8qam-m2", "detector.sweeps=2", "detector.idem=false"
_THREE_DB = (
    "The paper's noise has the variance N0 in each real dimension, twice the usual. Its figures "
    "match once 3 dB is taken off its Eb/N0, as it is in every row below."
)


def demappers(lab: Lab) -> Iterator[Claim]:
    """Figs. 5 and 6, and the design of labels."""
    m1, m2 = Mapping.named("8qam-m1"), Mapping.named("8qam-m2")
    for ebn0_db, note in ((6, _THREE_DB), (3, "")):
        esn0_db = lab.esn0_db(ebn0_db, "8qam")
        swapped = swap_labels(m1, esn0_db, min_i0=0.4)
        i0, i1 = label_information(swapped, esn0_db)
        claim = f"I0 and I1 of the swap construction at {ebn0_db} dB (within 0.01)"
        holds = np.allclose([i0, i1], [0.5, 0.73], atol=0.01)
        yield Claim(claim, "0.50, 0.73 at 6 dB", f"{i0:.3f}, {i1:.3f}", holds, note)
    for end, name, mapping in ((0, "M1", m1), (1, "M2", m2)):
        best = exhaustive_labels(m1, esn0_db, maximize=f"i{end}")
        own, most = (label_information(one, esn0_db)[end] for one in (mapping, best))
        claim = f"{name} has the largest I{end} of all labellings"
        yield Claim(claim, "yes", f"{own:.3f}; the best {most:.3f}", own > most - 1e-4)
    mean, limit = np.mean(label_information(m1, esn0_db)), capacity(esn0_db, m1) / 3
    claim = "(I0 + I1)/2 of M1 is the capacity per bit (within 0.02)"
    yield Claim(claim, "about", f"{mean:.3f} against {limit:.3f}", bool(abs(mean - limit) <= 0.02))
    table = f"mapping.points={[str(point).strip('()') for point in swapped.points]}"
    curves = {f"4-ASK, {name}": lab.detector(3, one, *_AWGN) for name, one in _ASK.items()}
    for name, changes in (("M1", []), ("M2", [_M2]), ("swap construction", [table])):
        curves[f"8-QAM, {name}"] = lab.detector(3, "8qam", *changes, *_AWGN)
    lab.draw_exit("exit-demappers", "Demappers in white noise, $E_b/N_0$ = 3 dB", curves)


def charts(lab: Lab) -> Iterator[Claim]:
    """Figs. 8 and 10."""
    one, two, awgn = lab.chart(5), lab.detector(5, _TWO_SWEEPS), lab.detector(5, *_AWGN)
    items: Items = {"natural, 1 sweep": one, "natural, 2 sweeps": two, "natural, no ISI": awgn}
    for name in ("Gray", "anti-Gray"):
        items[f"{name}, 2 sweeps"] = lab.detector(5, _ASK[name], _TWO_SWEEPS)
    lab.draw_exit("exit-4ask", "4-ASK on channel (a), $E_b/N_0$ = 5 dB", items)
    yield Claim(
        "With perfect priors, the RNN's curve meets that without ISI (within 0.01)",
        "yes",
        f"{two(1):.3f} against {awgn(1):.3f}",
        abs(two.outputs[-1] - awgn.outputs[-1]) <= 0.01,
        f"That takes two sweeps. One gives {one.detector(1):.3f}: later neighbours remain.",
    )
    detected, priors = one.trajectory.points[1:, 0], one.trajectory.points[:-1, 1]
    outside = max(0, *(one.detector(priors) - detected), *(detected - two(priors)))
    claim = "The trajectory lies between the curves of 1 and 2 sweeps (within 0.015)"
    yield Claim(claim, "yes", f"at most {outside:.3f} outside", outside <= 0.015)
    m1, m2 = lab.chart(5, "8qam"), lab.chart(5, "8qam", _M2)
    items = {
        "M1, 1 sweep": m1,
        "M1, 2 sweeps": lab.detector(5, "8qam", _TWO_SWEEPS),
        "M1, no ISI": lab.detector(5, "8qam", *_AWGN),
        "M2, 1 sweep": m2,
    }
    lab.draw_exit("exit-8qam", "8-QAM on channel (b), $E_b/N_0$ = 5 dB", items)
    claim, ber = "M2 stalls on channel (b) at 5 dB", m2.measured_ber
    yield Claim(claim, "yes", f"BER {ber:.2f}; M1 {m1.measured_ber:.1e}", ber > 0.1)


def error_rates_4ask(lab: Lab) -> Iterator[Claim]:
    """Fig. 7."""
    snrs, curves = steps(2, 8, 0.5), {}
    for name, table in _ASK.items():
        curves[f"{name}, RNN+IDEM"] = lab.error_rates(snrs, table, bits=1e6)
        if name != "anti-Gray":
            curves[f"{name}, RNN"] = lab.error_rates(snrs, table, _PLAIN, bits=1e6)
        curves[f"{name}, no ISI"] = lab.error_rates(snrs, table, *_AWGN, bits=1e6)
    lab.draw_error_rates("ber-4ask", "4-ASK on channel (a), 15 passes", curves, 1)
    gray, natural = curves["Gray, RNN+IDEM"], curves["natural, RNN+IDEM"]
    ahead = near("Natural beats Gray beyond", 4, overtakes_at(natural, gray), 0.3, " dB")
    yield replace(ahead, paper="7 dB, which is 4 dB")
    idem, plain = ber_at(gray, 5), ber_at(curves["Gray, RNN"], 5)
    claim = "Iterative demapping hardly helps Gray (BER at 5 dB, within 30 %)"
    yield Claim(claim, "yes", f"{idem:.1e} against {plain:.1e}", 0.7 < idem / plain < 1.3)
    loss = ebn0_at(natural, 3e-4) - ebn0_at(curves["natural, no ISI"], 3e-4)
    yield small("What natural loses to ISI at BER 3e-4", "nothing", loss, 0.3, " dB")
    reached = ebn0_at(curves["anti-Gray, RNN+IDEM"], 1e-3)
    yield Claim(
        "Anti-Gray does not converge at all on channel (a)",
        "yes",
        f"BER 1e-3 at {reached:.1f} dB",
        np.isnan(reached),
        "Its tunnel is closed at the 5 dB of the paper's chart, but opens at a higher SNR.",
    )


def error_rates_8qam(lab: Lab) -> Iterator[Claim]:
    """Fig. 9."""
    snrs = steps(2, 7, 0.5)
    variants = {"RNN+IDEM": (), "RNN": (_PLAIN,), "no ISI": _AWGN}
    curves = {
        f"M1, {name}": lab.error_rates(snrs, "8qam", *changes, bits=1e6)
        for name, changes in variants.items()
    }
    curves["M2, no ISI"] = lab.error_rates(snrs, "8qam", _M2, *_AWGN, bits=1e6)
    lab.draw_error_rates("ber-8qam", "8-QAM on channel (b), 15 passes", curves, 1.5)
    idem, plain = (ebn0_at(curves[f"M1, {name}"], 1e-3) for name in ("RNN+IDEM", "RNN"))
    claim = "M1 gains from iterative demapping on channel (b), at BER 1e-3"
    yield Claim(claim, "yes", f"{plain - idem:.2f} dB", plain > idem)


PAPER = Paper(
    "turbo-equalizer",
    "Dangl, Teich, Lindner and Egle",
    "ebn0",
    (demappers, charts, error_rates_4ask, error_rates_8qam),
)
