"""How far a frame can be trusted, by the soft values of its passes."""

import numpy as np

from ..core.soft import LIMIT, Soft
from ..loop.receiver import Iteration
from .formats.contract import Heading

_CAUTION = 0.7  # soft values are taken at this share of their size, since the estimate errs too
_TRIES = 16  # about so many wrong words are put to a frame's CRC


def expected_errors(posterior: Soft) -> float:
    """The wrong bits that these soft values predict."""
    odds = np.exp(-np.abs(posterior))
    return float(np.sum(odds / (1 + odds)))


def overruled(state: Iteration) -> np.ndarray:
    """The code bits on which the decoder contradicts the detector."""
    return state.detected * (state.detected + state.feedback) < 0


def errors_and_risk(heading: Heading, state: Iteration, witness: Iteration) -> tuple[float, float]:
    """The expected wrong bits after the last pass, and a cautious chance that there is any.

    witness: a pass whose channel estimate the decisions have not bent to agree with them.
    """
    crc = getattr(heading.link.code, "crc", None)
    if state.valid and (heading.checked or not crc or crc.width > 24):
        return 0.0, 0.0
    posterior = state.posterior[..., heading.final]
    wrong = expected_errors(posterior) if _fits_the_code(state) else posterior.size / 2
    cautious = expected_errors(np.float32(_CAUTION) * posterior[abs(posterior) < LIMIT])
    risk = max(wrong, cautious, expected_errors(witness.posterior[..., heading.final]))
    if state.valid and crc:
        return 0.0, risk * _TRIES / 2**crc.width
    if state.valid is None and risk < 1:
        risk = max(risk, _rivals(heading, state, witness))
    return wrong, risk


def _fits_the_code(state: Iteration) -> bool:
    """A decoder can be sure of itself on a clear signal that is no code word. It then overrules
    the detector far more than the detector's own doubts allow."""
    sizes = np.abs(state.detected)
    doubts, redundancy = np.sum(sizes / (1 + np.exp(sizes))), 1 - state.bits.size / sizes.size
    slack = 0.03 * max(redundancy, 0) * sizes.sum() + 20
    return bool(sizes[overruled(state)].sum() <= 3 * doubts + slack)


def _rivals(heading: Heading, state: Iteration, witness: Iteration) -> float:
    """The odds that another word was sent, if the code were a random one.

    A turbo decoder's own soft values grow with every iteration, also on a wrong word.
    """
    signs = 1 - 2 * heading.link.code.encode(state.bits).astype(np.float32)
    surprise = float(
        np.logaddexp(0, signs * witness.detected).sum()
    )  # in nats, of the decided word
    redundancy = np.log(2) * (signs.size - state.bits[..., heading.final].size)
    return float(np.exp(min(surprise - redundancy, 0)) * -np.expm1(-surprise)) * _TRIES
