"""Dammann, Ayaz, Sand and Raulefs, "On Iterative Detection, Demodulation and Decoding for
OFDM-CDM", and two of the questions that it leaves open."""

from collections.abc import Iterator

import numpy as np

from . import estimation
from .claims import OPEN, Claim, ber_at, ebn0_at, gain_db, near, small
from .lab import Items, Lab, Paper, steps

_FULL_LOAD = "detector.load=1"
_16QAM = {
    "Gray": ("hybrid", "mapping.name=16qam-gray"),
    "MSP": ("hybrid", "mapping.name=16qam-msp"),
    "hybrid": ("hybrid",),
}


def charts_4qam(lab: Lab) -> Iterator[Claim]:
    """Figs. 7 and 8."""
    high, low = lab.chart(3, "64-states"), lab.chart(2, "64-states")
    short = lab.chart(2, _FULL_LOAD, "receiver.iterations=50")
    decoders = {"code 133,171": high.decoder, "code 23,35": short.decoder}
    items: Items = {"3 dB, path with 133,171": high, "2 dB, path with 23,35": short, **decoders}
    lab.draw_exit("exit-codes", "S-PIC at full load, anti-Gray 4-QAM", items)
    ends = high.crossing[1], low.crossing[1]
    claim = "The tunnel of code 133,171 is open at 3 dB and closed at 2 dB"
    shown = "crossings at {:.2f} and {:.2f}".format(*ends)
    yield Claim(claim, "yes", shown, ends[0] > 0.98 and ends[1] < 0.3)
    yield near("Code 23,35 at 2 dB crosses at", 0.89, short.crossing[1], 0.02)

    loads = {f"load {k}/8": lab.detector(2, f"detector.load={k / 8}") for k in (7, 5, 1)}
    loads = {"load 8/8": short.detector, **loads}
    items = {**loads, "online load": lab.detector(2), "code 23,35": short.decoder}
    lab.draw_exit("exit-loads", "S-PIC, anti-Gray 4-QAM, $E_b/N_0$ = 2 dB", items)
    early, last = np.transpose([curve([0.2, 1]) for curve in loads.values()])
    shown = ", ".join(f"{end:.3f}" for end in last)
    yield Claim("A lower load raises the curve's end", "yes", shown, all(np.diff(last) > 0))
    yield small(
        "It widens the tunnel, at a prior of 0.2, by", "little", early.max() - early[0], 0.01
    )


def charts_16qam(lab: Lab) -> Iterator[Claim]:
    """Fig. 11."""
    charts = {name: lab.chart(7, *changes) for name, changes in _16QAM.items()}
    items: Items = {
        "hybrid": charts["hybrid"],
        **{name: charts[name].detector for name in ("Gray", "MSP")},
    }
    lab.draw_exit("exit-hybrid", "S-PIC at full load, 16-QAM, $E_b/N_0$ = 7 dB", items)
    for name, paper in (("MSP", 0.05), ("Gray", 0.85), ("hybrid", 0.99)):
        yield near(f"16-QAM at 7 dB: {name} crosses at", paper, charts[name].crossing[1], 0.04)
    gray, msp, hybrid = (chart.detector.outputs for chart in charts.values())
    off = np.abs(hybrid - (gray + msp) / 2).max()
    claim = "The hybrid's curve is the average of its parts (within 0.01)"
    yield Claim(claim, "yes", f"at most {off:.3f} off", off <= 0.01)


def error_rates_4qam(lab: Lab) -> Iterator[Claim]:
    """Fig. 9, with the online load."""
    once, snrs = ("64-states", "receiver.iterations=1"), [1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4]
    curves = {
        "Gray, 1 pass": lab.error_rates(steps(2, 7, 1), *once, "mapping.name=4qam-gray", bits=1e6),
        "anti-Gray, 1 pass": lab.error_rates(steps(2, 9, 1), *once, bits=1e6),
        "133,171, full load": lab.error_rates(snrs, "64-states", bits=1e6),
        "23,35, full load": lab.error_rates(snrs, _FULL_LOAD, bits=1e6),
        "23,35, the paper's schedule": lab.error_rates(snrs, "schedule", bits=1e6),
        "23,35, online load": lab.error_rates(snrs, bits=1e6),
    }
    lab.draw_error_rates("ber-4qam", "S-PIC with 4-QAM, anti-Gray unless named", curves)
    gray, anti, strong, full, schedule, online = curves.values()
    gain = gain_db(gray, anti, 1e-3)
    claim = "Without iterations Gray beats anti-Gray, at BER 1e-3"
    yield Claim(claim, "significantly", f"by {gain:.1f} dB", gain > 1)
    rates = [ber_at(curve, 2.25) for curve in (schedule, full, strong)]
    claim = "At 2.25 dB the schedule beats a full load, with either code"
    yield Claim(claim, "yes", "{:.1e} against {:.1e}, {:.1e}".format(*rates), np.argmin(rates) == 0)
    ours, theirs = (curve.points[snrs.index(2.5)] for curve in (online, schedule))
    yield Claim(
        "A load that tracks the priors beats the schedule (BER at 2.5 dB)",
        OPEN,
        f"{ours.ber:.1e} in {ours.mean_iterations:.0f} passes; "
        f"{theirs.ber:.1e} in {theirs.mean_iterations:.0f}",
        ours.ber < theirs.ber,
    )


def error_rates_16qam(lab: Lab) -> Iterator[Claim]:
    """Fig. 12."""
    snrs = steps(4, 12, 0.5)
    curves = {name: lab.error_rates(snrs, *changes, bits=1e6) for name, changes in _16QAM.items()}
    curves["Gray, perfect cancellation"] = lab.error_rates(snrs, "perfect", bits=1e6)
    lab.draw_error_rates("ber-16qam", "S-PIC at full load, 16-QAM", curves)
    needs = [ebn0_at(curves[name], 1e-3) for name in ("hybrid", "Gray", "MSP")]
    shown = "{:.1f} dB against {:.1f} and {:.1f} dB".format(*needs)
    claim = "The hybrid reaches BER 1e-3 before Gray and MSP"
    yield Claim(claim, "yes", shown, needs[0] < needs[1] and needs[0] < needs[2])


def retransmission(lab: Lab) -> Iterator[Claim]:
    """The paper proposes a steeper mapping for a retransmission, and does not measure it."""
    snrs = steps(2, 9, 0.5)
    curves = {
        f"Gray, then {name}": lab.error_rates(
            snrs, "retransmission", f"retransmission.mapping=16qam-{name.lower()}", bits=1e6
        )
        for name in ("MSP", "Gray")
    }
    lab.draw_error_rates("ber-retransmission", "16-QAM sent twice; $E_b$ counts both", curves)
    gains = [
        gain_db(curves["Gray, then MSP"], curves["Gray, then Gray"], ber) for ber in (1e-3, 1e-4)
    ]
    claim = "Gray and then MSP gains over Gray twice, at BER 1e-3 and 1e-4"
    yield Claim(claim, OPEN, "{:.1f} and {:.1f} dB".format(*gains), all(np.greater(gains, 0)))


PAPER = Paper(
    "ofdm-cdm-spic",
    "Dammann, Ayaz, Sand and Raulefs",
    "ebn0",
    (
        charts_4qam,
        charts_16qam,
        error_rates_4qam,
        error_rates_16qam,
        retransmission,
        estimation.spic,
    ),
)
