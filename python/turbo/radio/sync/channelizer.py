"""Narrow channels of a wide stream, all cut from the same spectra."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ...core.soft import Samples

_BINS, _EDGE = 256, 16  # of a channel's block; its samples at each end, which the filter spoils
_GRID = _BINS // (2 * _EDGE)  # bins; at such centres no phase jumps from one block to the next
_WAIT_S = 0.08  # so much is gathered, since each channel costs as much a call as it does a sample


class Channelizer:
    """Overlap-save filtering to a ``rate`` of ``least_rate`` or up to twice that, in hertz.

    A channel is flat within 0.3 of its rate from its centre. ``made`` counts each one's samples.
    """

    def __init__(self, source_rate: float, least_rate: float) -> None:
        step = 2 ** int(math.log2(source_rate / least_rate))
        self.rate, self.made = source_rate / step, 0
        self._size, self._hop = _BINS * step, (_BINS - 2 * _EDGE) * step
        self._enough = self._size + int(_WAIT_S * source_rate / self._hop) * self._hop
        self._pieces, self._held = [np.zeros(_EDGE * step, np.complex64)], _EDGE * step
        self._bins = np.rint(fft.fftfreq(_BINS) * _BINS).astype(int)
        times = np.arange(-_EDGE, _EDGE + 1)
        low_pass = 0.8 * np.sinc(0.8 * times) * np.kaiser(len(times), 6.8)
        self._filter = (np.abs(fft.fft(low_pass, _BINS)) / step).astype(np.float32)

    def nearest(self, centre_hz: float) -> float:
        """The centre of the channel that holds this frequency."""
        grid_hz = _GRID * self.rate / _BINS
        return round(centre_hz / grid_hz) * grid_hz

    def __call__(self, samples: Samples, centres_hz: Sequence[float], last: bool) -> Samples | None:
        """(centres, samples): what is complete of the ``nearest`` channels; None while it waits."""
        self._held += len(samples)
        if self._held < self._enough and not last:
            self._pieces.append(samples.copy())
            return None
        held = np.concatenate([*self._pieces, samples, np.zeros(last * self._size, np.complex64)])
        spectra = fft.fft(sliding_window_view(held, self._size)[:: self._hop])
        self._pieces = [held[len(spectra) * self._hop :]]
        self._held = len(self._pieces[0])
        centres = np.rint([self.nearest(one) * _BINS / self.rate for one in centres_hz]).astype(int)
        bands = spectra.take(centres[:, None] + self._bins, axis=1, mode="wrap") * self._filter
        blocks = fft.ifft(bands, overwrite_x=True)[..., _EDGE:-_EDGE]
        channels: Samples = blocks.swapaxes(0, 1).reshape(len(centres), -1)
        self.made += channels.shape[1]
        return channels
