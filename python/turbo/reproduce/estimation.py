"""What an estimated channel costs under OFDM, and how much of that iteration wins back."""

from collections.abc import Iterator, Sequence

from .claims import NOT_COMPARED, Claim, gain_db, small
from .lab import Items, Lab, Paper, steps

_KINDS = {
    "perfect": "true channel",
    "training": "pilots alone",
    "iterative": "pilots and soft symbols",
}
# For the WSSUS channel, 3.6 % of the cells.
_PILOTS = "ofdm.pilots={every_symbol=7, every_carrier=4}"
_ONE_ANTENNA = (
    "channel.transmit=1",
    "channel.receive=1",
    "code.layers=1",
    "code.code_bits=31824",
    "info_bits=15880",
    "detector.kind=map",
)


def _losses(
    lab: Lab, name: str, title: str, snrs: Sequence[float], ber: float, bits: float, *changes: str
) -> tuple[Claim, float]:
    """Draw the three error rates. Gives the claim that iteration helps, and what it still loses."""
    curves = {
        label: lab.error_rates(snrs, *changes, f"estimator.kind={kind}", bits=bits, floor=ber / 3)
        for kind, label in _KINDS.items()
    }
    lab.draw_error_rates(name, title, curves)
    perfect, *others = curves.values()
    training, iterative = (gain_db(perfect, one, ber) for one in others)
    claim = f"{title}: estimating in the loop loses less than from pilots alone, at BER {ber:g}"
    shown = f"{iterative:.2f} dB against {training:.2f} dB"
    return Claim(claim, NOT_COMPARED, shown, iterative < training), iterative


def mapsse(lab: Lab) -> Iterator[Claim]:
    """Sanzi et al. take the channel as known."""
    changes = _PILOTS, "receiver.iterations=5"
    yield _losses(lab, "ber-estimated", "MAPSSE", steps(2, 6, 0.5), 1e-3, 4e6, *changes)[0]


def spic(lab: Lab) -> Iterator[Claim]:
    """So do Dammann et al. Their independent gains cannot be estimated, so WSSUS stands in."""
    changes = _PILOTS, "channel.kind=wssus"
    yield _losses(
        lab, "ber-estimated", "S-PIC on WSSUS", steps(1.5, 4.5, 0.25), 1e-3, 3e6, *changes
    )[0]


def one_antenna(lab: Lab) -> Iterator[Claim]:
    """A slot of 16-QAM at rate 1/2. A BER of 1e-2 is about one bad transport block in ten."""
    title = "TDL-C, one antenna"
    claim, lost = _losses(lab, "ber-1x1", title, steps(3, 11, 0.5), 1e-2, 6e6, *_ONE_ANTENNA)
    yield claim
    yield small("What estimation in the loop loses there", NOT_COMPARED, lost, 0.4, " dB")


def two_antennas(lab: Lab) -> Iterator[Claim]:
    """The preset, whose two streams share the same pilots."""
    curves: Items = {
        label: lab.detector(5, f"estimator.kind={kind}") for kind, label in _KINDS.items()
    }
    lab.draw_exit("exit", "EP on TDL-C, 2 by 2 antennas, $E_b/N_0$ = 5 dB", curves)
    yield _losses(lab, "ber-2x2", "TDL-C, 2 by 2", steps(3, 9, 0.5), 1e-2, 5e6)[0]


PAPER = Paper("nr-ofdm", "5G NR with pilots", "ebn0", (one_antenna, two_antennas))
