"""Looks for a preamble anywhere in a wide band.

The product of a symbol and the conjugate of an earlier one does not turn with the frequency offset.
So a few correlations of such products serve for a quarter of the symbol rate at once, and the
preamble itself is tried only where they stand out. In a wide band, even the products are left out
wherever there is no more power than in the noise nearby.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, special

from ...core.soft import Samples
from ...modem.pulse import root_raised_cosine
from ..waveform import Waveform

_LAGS = range(1, 7)  # in symbols
_PRODUCT_BAR = special.gammainccinv(len(_LAGS), 1e-7)
_PREAMBLE_BAR = 22.0  # times the correlation's power in noise
_LONGEST = 512  # symbols of a preamble that are used
_AROUND = 128  # bands among which the noise is measured
_RISE = 2.5  # deviations of the noise by which a band must exceed it
_AT_ONCE = 32  # bands
_SPURS = 10**-5.5  # a carrier this far below another is taken for a spur of its transmitter


class Survey:
    """Tests the first ``hop`` positions of a block of ``size`` samples."""

    def __init__(self, waveform: Waveform, sample_rate: float) -> None:
        self._preamble = preamble = np.exp(1j * np.angle(waveform.preamble[:_LONGEST]))
        self._baud, self._usual_hz = waveform.baud(sample_rate), waveform.carrier_hz
        symbols = max(1024, 4 << (len(preamble) - 1).bit_length())
        self.size = round(symbols * sample_rate / self._baud)
        # A size that is quick to transform may be so far off that a preamble slips by 1/4 symbol.
        leeway = int(self.size / 4 / len(preamble))
        if (quick := fft.next_fast_len(self.size - leeway)) <= self.size + leeway:
            self.size = quick
        self.hop = int(self.size * (1 - (len(preamble) + 16) / symbols))
        self._starts = 2 * (symbols - len(preamble))
        self._bins = np.rint(fft.fftfreq(2 * symbols) * 2 * symbols).astype(int)
        self._centres = np.arange(-(self.size // 2), self.size // 2, symbols // 4)
        self._bin_hz = sample_rate / self.size
        pulse = root_raised_cosine(self._bins / 2, waveform.roll_off)
        self._filter = fft.fft(pulse).real.astype(np.float32)
        self._templates = []
        for lag in _LAGS:
            products = preamble[lag:] * preamble[:-lag].conj()
            spaced = np.zeros(2 * symbols, np.complex64)
            spaced[: 2 * len(products) : 2] = products - products.mean()  # a tone's are constant
            self._templates.append(fft.fft(spaced).conj() / len(products) ** 0.5)

    def __call__(self, block: Samples) -> list[float]:
        """The frequency in hertz of each carrier that has a preamble in the block."""
        spectrum = fft.fft(block if np.isfinite(block[-1]) else np.nan_to_num(block))  # at the end
        found = []
        occupied = self._occupied(spectrum)
        for first in range(0, len(occupied), _AT_ONCE):
            centres = occupied[first : first + _AT_ONCE]
            bands = spectrum.take(centres[:, None] + self._bins, mode="wrap") * self._filter
            found += self._search(fft.ifft(bands, overwrite_x=True), centres)
        carriers: list[float] = []
        loudest = max((level for *_, level in found), default=0)
        for _, frequency, level in sorted(found, reverse=True):
            is_new = all(abs(frequency - other) > 1.1 * self._baud for other in carriers)
            if is_new and level > _SPURS * loudest:
                carriers.append(frequency)
        # Stereo audio shows each carrier on both sides. As in mono, the usual place comes first.
        audio = [one for one in carriers if self._is_mirrored(spectrum, one)]
        usual = [one for one in audio if abs(one - (self._usual_hz or np.inf)) < self._baud / 8]
        wanted = usual or [one for one in audio if one > 0]
        return [one for one in carriers if one in wanted or one not in audio]

    def _occupied(self, spectrum: Samples) -> np.ndarray:
        """The centres that have more power within a symbol rate than the gaps around them."""
        if len(self._centres) < _AROUND:
            return self._centres
        bins = len(self._bins) // 8  # from one centre to the next
        parts = np.roll(spectrum, len(spectrum) // 2)[: len(spectrum) // bins * bins].view(
            np.float32
        )
        parts = parts.reshape(-1, 2 * bins) / (np.abs(parts[::64]).max() + np.float32(1e-30))
        power = np.einsum("cb,cb->c", parts, parts)
        # The lowest tenth of noise lies 1.28 deviations below its mean.
        around = sliding_window_view(np.pad(power, _AROUND // 2, "wrap"), _AROUND)[::16]
        floor = np.quantile(around, 0.1, axis=1).repeat(16)[: len(power)] / (1 - 1.28 / bins**0.5)
        rise = np.convolve(np.pad(power, (2, 1), "wrap"), [0.25] * 4, "valid") > floor * (
            1 + _RISE / (4 * bins) ** 0.5
        )
        return self._centres[np.resize(rise, len(self._centres))]

    def _is_mirrored(self, spectrum: Samples, frequency: float) -> bool:
        """Whether the band around a carrier is that of a real signal."""
        half = round(self._baud / 2 / self._bin_hz)
        bins = round(frequency / self._bin_hz) + np.arange(-half, half + 1)
        own, mirror = (spectrum.take(one, mode="wrap").astype(complex) for one in (bins, -bins))
        power = max(np.vdot(own, own).real, np.vdot(mirror, mirror).real)
        return bool(abs(frequency) > self._baud / 2 and abs(own @ mirror) > 0.8 * power)

    def _search(self, bands: Samples, centres: np.ndarray) -> list[tuple[float, float, float]]:
        """The clarity, frequency and power of the best preamble in each band that has one."""
        sizes = np.abs(bands)
        bands /= sizes + np.float32(1e-30)  # so that the level is of no account
        found = []
        for row, clarity, offset, at in self._preambles(bands):
            # Some preambles are a little like their mirror images, at another frequency.
            if all(other < 1.5 * clarity for _, other, *_ in self._preambles(bands[[row]].conj())):
                frequency = float(centres[row] * self._bin_hz + offset)
                found.append((clarity, frequency, float(sizes[row, at].mean()) ** 2))
        return found

    def _preambles(self, bands: Samples) -> Iterator[tuple[int, float, float, np.ndarray]]:
        """The band, clarity, offset in hertz and places of each band's best."""
        power, length = np.zeros((len(bands), self._starts), np.float32), len(self._preamble)
        for lag, template in zip(_LAGS, self._templates, strict=True):
            products = fft.fft(np.roll(bands, -2 * lag, axis=1) * bands.conj(), overwrite_x=True)
            products *= template
            power += np.abs(fft.ifft(products, overwrite_x=True)[:, : self._starts]) ** 2
        for row in np.flatnonzero(power.max(axis=1) > _PRODUCT_BAR):
            at = power[row].argmax() + 2 * np.arange(length)
            spectrum = (
                np.abs(fft.fft(bands[row, at] * self._preamble.conj(), 4 * length)) ** 2 / length
            )
            if spectrum.max() > min(_PREAMBLE_BAR, length / 2):
                offset = fft.fftfreq(4 * length)[spectrum.argmax()] * self._baud
                yield row, float(spectrum.max()), offset, at
