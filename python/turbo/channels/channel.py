"""The contract of a channel, and the noise that all of them add."""

from typing import Protocol, runtime_checkable

import numpy as np

from .. import _kernels
from .._support.checks import number
from ..core.observation import Observation
from ..core.seeded import Purpose, Stream
from ..core.soft import Frame, Samples
from ..modem import Ofdm


@runtime_checkable
class Channel(Protocol):
    """A model whose noise and fading depend only on the seed and the frame's index.

    A link also uses these, where it finds them. Otherwise it learns the same from short frames.

    ``channel.form(ofdm)`` gives the ``Form`` of its responses, or refuses that modem.
    ``channel.multipath(ofdm, frame, seed)`` gives the ``Paths`` that play it in time, or None.
    ``channel.for_users(users)`` gives the channel that a link with so many users takes instead.
    ``channel.receive``: its outputs are so many antennas. With several inputs it needs ``form``.
    ``channel.held(ofdm)`` tells the block estimator how long its taps last, and their number.
    ``channel.working_bytes(link)``: the memory that it takes for a frame, beyond its response.
    ``channel.fades_slowly = True``: a frame's power varies as a whole, so charts take more frames.
    """

    def apply(
        self,
        chips: Samples,
        noise_var: float,
        frame: Frame = 0,
        seed: int = 0,
        ofdm: Ofdm | None = None,
    ) -> Observation:
        """What is received of ``chips`` (..., chips); with ``ofdm``, carrier by carrier."""


def frame_indexes(chips: Samples, frame: Frame) -> Frame:
    """An index for each frame in ``chips``. A batch given one index counts up from it."""
    batch = np.shape(chips)[:-1]
    if batch and not np.ndim(frame):
        return frame + np.arange(np.prod(batch)).reshape(batch)
    return frame


def add_noise(signal: Samples, noise_var: float, frame: Frame, seed: int) -> Samples:
    """The signal plus white Gaussian noise of E|n|^2 = ``noise_var``."""
    variance = number("noise_var", noise_var, 0, 1e35)
    stream = Stream(seed, Purpose.NOISE, frame_indexes(signal, frame))
    return stream.gaussian(np.shape(signal)[-1], variance, signal)


def observation_of(
    chips: Samples, gains: Samples | None, noise_var: float, frame: Frame, seed: int
) -> Observation:
    """The observation of ``gains * chips + noise``."""
    signal = chips if gains is None else _kernels.multiply(gains, chips)
    samples = add_noise(signal, noise_var, frame, seed)
    return Observation(samples, noise_var, gains, frame=frame_indexes(chips, frame), sent=chips)
