"""What a monitor draws of one frame off the air: its channel, and its EXIT chart."""

from typing import Any

import numpy as np

from ..analysis.information import GaussianPriors, blind_information, mutual_information
from ..analysis.sample import Sampling
from ..analysis.transfer import decoder_curve
from ..core.soft import Soft
from ..radio import AirFrame, Waveform
from ..radio.frames import snr_db

GRID = np.linspace(0, 1, 21)  # the inputs at which both curves are given
_PRIORS = GRID[::4]
_SAMPLING = Sampling(bits=30_000)
_INSTANTS = 96  # at which the response is shown


class FrameCharts:
    """Turns each frame into flat arrays and numbers, which a message can carry."""

    def __init__(self, waveform: Waveform, baud: float) -> None:
        self._waveform, self._baud = waveform, baud
        self._decoder_curves: dict[str, Any] = {}

    def __call__(self, frame: AirFrame) -> dict[str, Any]:
        h = frame.seen.channel.h[:, :, 0].swapaxes(1, 2)  # (instants, delays, outputs)
        instants = np.linspace(0.02, 0.98, _INSTANTS) * len(h)
        power = np.abs(h[instants.astype(int)].reshape(_INSTANTS, -1)) ** 2
        link, mode = frame.attempt.receiver.link, frame.heading.mode
        if mode not in self._decoder_curves:
            self._decoder_curves[mode] = decoder_curve(link.code, sampling=_SAMPLING)(GRID)
        return {
            "mode": np.frombuffer(mode.encode(), np.uint8),
            "snr_db": snr_db(frame.esn0, self._waveform, self._baud),
            "response": power / (power.max() + 1e-30),
            "delays": power.shape[1],
            "delay_s": h.shape[1] / self._baud,
            "duration_s": link.chips / self._baud,
            "decoder": self._decoder_curves[mode],
            **_trajectory(frame),
        }


def _trajectory(frame: AirFrame) -> dict[str, Any]:
    """The decisions stand for the sent bits if they can be trusted. Otherwise it is blind."""
    halves: list[Soft] = [one for state in frame.passes for one in (state.detected, state.feedback)]
    last = frame.passes[-1]
    if not (frame.is_heard if last.valid is None else last.valid):
        return {"decoded": 0, "trajectory": np.array([*map(blind_information, halves)])}
    coded = (last.detected + last.feedback > 0).view(np.uint8)
    if last.valid:
        coded = frame.attempt.receiver.link.code.encode(last.bits)
    found: dict[str, Any] = {
        "decoded": 1,
        "trajectory": np.array([mutual_information(one, coded) for one in halves]),
    }
    if getattr(frame.attempt.receiver.detector, "takes_responses", False):
        priors, step = GaussianPriors(coded, 0), frame.attempt.receiver.front_end(frame.seen)
        outputs = [mutual_information(step(priors(prior)), coded) for prior in _PRIORS]
        found["detector"] = np.interp(GRID, _PRIORS, outputs)
    return found
