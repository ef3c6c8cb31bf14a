"""A mixer, a filter and a change of rate, for a stream that comes in pieces."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ... import _kernels
from ...core.soft import Samples

Shape = Callable[[NDArray[np.float64]], NDArray[np.float64]]

_PHASES = 512  # instants within an output sample, at least, at which a filter is tabulated
_PIECE = 1 << 18  # samples that are made at once
_KAISER = 6.8  # the window's parameter for 70 dB, with which the filter is so many widths long:
_LENGTH = 4.4


class Resampler:
    """Output k is the input, turned down by ``frequency`` and filtered, at the instant k * step.

    shape: the filter's impulse response, which ends ``reach`` input samples from its middle.
    """

    def __init__(self, shape: Shape, reach: float, step: float, frequency: float = 0.0) -> None:
        self._half = 4 * math.ceil(reach / 4)
        phases = math.ceil(_PHASES / max(step, 1))
        times = np.arange(1 - self._half, self._half + 1) - np.arange(phases)[:, None] / phases
        self._filters = (shape(times) * (abs(times) <= reach)).astype(np.float32)
        self._step, self._frequency = step, frequency
        self._held = np.zeros(0, np.complex64)
        self._first = self._made = 0  # the place of the first sample held; the outputs so far

    def __call__(self, samples: Samples, last: bool = False) -> Samples:
        """The outputs that these samples complete. After the ``last`` piece there is silence."""
        held = np.concatenate([self._held, samples], dtype=np.complex64)
        end = self._first + len(held) - (0 if last else self._half + 1)
        count = max(math.ceil(end / self._step) - self._made, 0)
        start = self._made * self._step - self._first
        out = _kernels.resample(held, self._frequency, self._filters, start, self._step, count)
        out *= np.complex64(np.exp(-2j * np.pi * (self._frequency * self._first % 1)))
        self._made += count
        spent = min(max(int(self._made * self._step) - self._half - self._first, 0), len(held))
        self._held, self._first = held[spent:], self._first + spent
        return out


def _low_pass(edge: float, width: float, step: float, frequency: float) -> Resampler:
    """Flat up to ``edge`` and closed ``width`` further on, both in cycles an input sample."""
    cutoff, reach = min(edge + width / 2, 0.5), _LENGTH / width / 2

    def shape(times: NDArray[np.float64]) -> NDArray[np.float64]:
        window = np.i0(_KAISER * np.sqrt(np.maximum(1 - (times / reach) ** 2, 0))) / np.i0(_KAISER)
        return 2 * cutoff * np.sinc(2 * cutoff * times) * window

    return Resampler(shape, reach, step, frequency)


class Tuner:
    """Takes the band around ``centre`` out of a stream, at a new rate. All are in hertz."""

    def __init__(self, rate: float, centre: float, edge: float, width: float, out: float) -> None:
        self._stages = []
        while rate > 16 * out:  # a short filter will do while the rate is far above the band
            step = min(rate / (4 * out), 256)
            self._stages.append(_low_pass(edge / rate, 0.6 / step, step, centre / rate))
            rate, centre = rate / step, 0
        self._stages.append(_low_pass(edge / rate, width / rate, rate / out, centre / rate))

    def __call__(self, samples: Samples, last: bool = False) -> Samples:
        """The outputs that these samples complete."""
        for stage in self._stages:
            samples = stage(samples, last)
        return samples


def converter(rate: float, out: float, centre: float = 0) -> Tuner | None:
    """To another rate and centre, in hertz, if they differ. It keeps 0.8 of the narrower band."""
    if math.isclose(rate, out, rel_tol=1e-6) and not centre:  # less than any clock's error
        return None
    return Tuner(rate, centre, 0.4 * min(rate, out), 0.2 * min(rate, out), out)


def converted(
    pieces: Iterable[Samples], rate: float, out: float, centre: float = 0
) -> Iterator[Samples]:
    """A whole stream through a ``converter``."""
    if not (tuner := converter(rate, out, centre)):
        yield from pieces
        return
    most = max(int(_PIECE * min(rate / out, 1)), 1)
    for piece in pieces:
        yield from (tuner(piece[at : at + most]) for at in range(0, max(len(piece), 1), most))
    yield tuner(np.zeros(0, np.complex64), last=True)
