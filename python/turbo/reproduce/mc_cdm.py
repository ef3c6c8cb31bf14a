"""Sanzi, Slama and Speidel, "Multicarrier Code Division Multiplex with iterative MAP
Symbol-by-Symbol Estimation". Its 2 iterations are 3 passes. Eb/N0 leaves out the guard interval."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..analysis import ErrorCurve
from . import estimation
from .claims import Claim, decimals, gain_db, near, small
from .lab import Items, Lab, Paper, steps

_IN_ORDER = "ofdm.interleave=false"
_WEAK_FRAMES = (
    "A few weak WSSUS frames that never converge set this error rate, so the gain is uncertain by "
    "some tenths of a dB. The paper gives neither its channel's number of paths nor its inner "
    "code's generators."
)


def charts(lab: Lab) -> Iterator[Claim]:
    """Figs. 6, 7 and 10."""
    curves = {f"N = {n}": lab.detector(4.5, f"spreading.length={n}") for n in (1, 2, 4, 8)}
    starts, slopes = np.transpose([(one(0), one(1) - one(0)) for one in curves.values()])
    bend = max(
        np.abs(one.outputs - np.interp(one.inputs, [0, 1], one([0, 1]))).max()
        for one in curves.values()
    )
    curves["N = 8, no frequency interleaver"] = in_order = lab.detector(4.5, _IN_ORDER)
    lab.draw_exit("exit-spreading", "MAPSSE, $E_b/N_0$ = 4.5 dB", curves)
    claim = "MAPSSE's curves are straight (within 0.01)"
    yield Claim(claim, "yes", f"at most {bend:.3f} off", bend <= 0.01)
    for name, values in (("start", starts), ("slope", slopes)):
        shown = ", ".join(decimals(value, 3) for value in values)
        yield Claim(
            f"Their {name} grows with N = 1, 2, 4, 8", "yes", shown, all(np.diff(values) > 0)
        )
    slope = float(np.ptp(in_order.outputs))
    yield small("The slope for N = 8 without frequency interleaver", "nearly 0", slope, 0.02)

    plain = lab.chart(2.5, "spreading.length=4", "receiver.iterations=10")
    inner = lab.chart(3, "inner")
    items: Items = {"N = 4, 2.5 dB": plain, "N = 2 with the inner code, 3 dB": inner}
    lab.draw_exit("exit-trajectories", "MAPSSE with and without the inner code", items)
    fourth, last = plain.trajectory.points[[3, -1], 1]
    yield Claim(
        "N = 4 at 2.5 dB is stuck at the crossing after 3 iterations (within 0.02)",
        "yes",
        f"{fourth:.3f}, then {last:.3f}; crossing {plain.crossing[1]:.3f}",
        np.ptp([fourth, last, plain.crossing[1]]) <= 0.02,
    )
    claim = "N = 2 with the inner code has a tunnel to (1, 1) at 3 dB"
    shown = "{:.3f}, {:.3f}".format(*inner.crossing)
    yield Claim(claim, "yes", shown, inner.crossing.min() > 0.99)


def _spread(lab: Lab, length: int, passes: int = 3, *changes: str) -> ErrorCurve:
    settings = f"spreading.length={length}", f"receiver.iterations={passes}", *changes
    return lab.error_rates(steps(2, 9, 0.5), *settings, bits=4e6, floor=5e-5)


def error_rates_by_pass(lab: Lab) -> Iterator[Claim]:
    """Fig. 8."""
    spread = [_spread(lab, 8, passes) for passes in (1, 2, 3, 5)]
    in_order = [_spread(lab, 8, passes, _IN_ORDER) for passes in (1, 3)]
    labels = ["1 pass", "2 passes", "3 passes", "5 passes"]
    labels += [f"{label}, no frequency interleaver" for label in labels[::2]]
    curves = dict(zip(labels, spread + in_order, strict=True))
    lab.draw_error_rates("ber-passes", "MAPSSE, N = 8", curves)
    gain = gain_db(spread[2], spread[0], 1e-4)
    yield near("Two iterations gain, for N = 8 at BER 1e-4", 1.8, gain, 0.3, " dB")
    yield small("Two more gain", "little", gain_db(spread[3], spread[2], 1e-4), 0.2, " dB")
    gain = gain_db(in_order[1], in_order[0], 1e-4)
    yield small("Without frequency interleaver, the two gain", "little", gain, 0.6, " dB")


def error_rates_by_length(lab: Lab) -> Iterator[Claim]:
    """Figs. 9 and 11."""
    curves = {f"N = {n}": _spread(lab, n, 1 if n == 1 else 3) for n in (1, 2, 4, 8)}
    for n in (2, 4):
        changes = "inner", f"spreading.length={n}"
        curves[f"N = {n}, inner code"] = lab.error_rates(steps(1.5, 4, 0.25), *changes, bits=4e6)
    lab.draw_error_rates("ber-spreading", "MAPSSE: 3 passes, or 20 with the inner code", curves)
    gain = gain_db(curves["N = 8"], curves["N = 1"], 1e-4)
    yield near("N = 8 gains over N = 1 at BER 1e-4", 3, gain, 0.3, " dB")
    for n in (2, 4):
        gain = gain_db(curves[f"N = {n}, inner code"], curves[f"N = {n}"], 1e-4)
        claim = near(f"The inner code gains, for N = {n} at BER 1e-4", 3, gain, 0.3, " dB")
        yield replace(claim, note=_WEAK_FRAMES)


PAPER = Paper(
    "mc-cdm",
    "Sanzi, Slama and Speidel",
    "ebn0",
    (charts, error_rates_by_pass, error_rates_by_length, estimation.mapsse),
)
