"""Kühn, "Analysis of Iterative Multi-User Detection Schemes with EXIT Charts". As there, the
decoders feed back their a-posteriori values."""

from collections.abc import Iterator

import numpy as np

from ..analysis import capacity
from ..modem import Mapping
from .claims import Claim, ber_at
from .lab import Items, Lab, Paper, steps

_OPTIMUM, _PIC = ("receiver.feedback=posterior",), ("pic",)
_SNRS = (-4, -2, 0, 2, 4)


def detectors(lab: Lab) -> Iterator[Claim]:
    """Figs. 5 and 7."""
    limits = [capacity(snr, Mapping.named("bpsk")) for snr in _SNRS]
    decoder, starts = lab.decoder(*_OPTIMUM), []
    for file, name, changes in (
        ("optimum", "The optimum detector", _OPTIMUM),
        ("pic", "PIC", _PIC),
    ):
        curves = {f"Es/N0 = {snr} dB": lab.detector(snr, *changes) for snr in _SNRS}
        items: Items = {**curves, "decoder, a posteriori": decoder}
        lab.draw_exit(f"exit-{file}", f"{name}, 4 users on 4 chips", items)
        start, end = np.transpose([curve([0, 1]) for curve in curves.values()])
        starts.append(start)
        off = np.abs(end - limits).max()
        claim = f"{name} gives the capacity of BPSK with perfect priors (within 0.005)"
        yield Claim(claim, "yes", f"at most {off:.3f} off", off <= 0.005)
    gaps = starts[0] - starts[1]
    claim = "PIC starts lower, and the more so the higher the SNR (-4 to 4 dB)"
    shown = "by " + ", ".join(f"{gap:.2f}" for gap in gaps)
    yield Claim(claim, "yes", shown, all(np.diff(gaps, prepend=0) > 0))


def charts(lab: Lab) -> Iterator[Claim]:
    """Figs. 6 and 8."""
    optimum, pic = lab.chart(0, *_OPTIMUM), lab.chart(0, *_PIC)
    items: Items = {"optimum detector": optimum, "PIC": pic, "decoder, a posteriori": pic.decoder}
    lab.draw_exit("exit-trajectories", "4 users on 4 chips, $E_s/N_0$ = 0 dB", items)
    end, crossing = optimum.trajectory.points[-1, 1], optimum.crossing[1]
    claim = "The optimum detector reaches the crossing at 0 dB (within 0.015)"
    yield Claim(claim, "yes", f"{end:.3f} of {crossing:.3f}", abs(end - crossing) <= 0.015)
    claim = "PIC stops short of the crossing in 10 passes, at {} dB"
    note = "The paper's text says 10 dB and its figure's caption 0 dB. The caption is right."
    for snr, chart in ((0, pic), (10, lab.chart(10, *_PIC))):
        end, crossing = chart.trajectory.points[-1, 1], chart.crossing[1]
        shown, short = f"{end:.3f} of {crossing:.3f}", end < crossing - 0.03
        yield Claim(claim.format(snr), "yes", shown, short, note if snr else "")


def error_rates(lab: Lab) -> Iterator[Claim]:
    """The paper has no error rates. These show what its charts predict."""
    variants = {
        "one user": ("spreading.users=1",),
        "4 users, optimum": _OPTIMUM,
        "4 users, the paper's PIC": _PIC,
        "4 users, adaptive PIC": ("detector.kind=pic",),
        "8 users, adaptive and successive": ("overload",),
    }
    snrs = steps(-3, 2.5, 0.5)
    curves = {name: lab.error_rates(snrs, *one, bits=2e6) for name, one in variants.items()}
    lab.draw_error_rates("ber", "Random codes of 4 chips, 10 passes", curves)
    alone, joint = (ber_at(curves[name], -2, "esn0") for name in ("one user", "4 users, optimum"))
    claim = "At -2 dB the optimum detector is stuck above one user's BER"
    yield Claim(claim, "yes", f"{joint:.3f} against {alone:.3f}", joint > 1.5 * alone)


PAPER = Paper("multiuser", "Kühn", "esn0", (detectors, charts, error_rates))
