"""The synchroniser of a burst on one path, whose data must carry the phase beyond its preamble."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ...channels import AwgnChannel
from ...core.soft import Samples
from ...estimation.decided import lacks_training
from ...estimation.estimate import LEAST_NOISE
from ...link import Link
from ...modem import Layout
from ...modem.pulse import raised_cosine
from ..formats.contract import Heading
from ..waveform import Waveform
from .blind_estimate import BlindEstimate, smoothed
from .capture import Capture, Lock
from .level import levelled
from .pulse import MAX_CLOCK

_ROUNDS, _MOST_STEPS = 3, 8  # in which the level, and the timing, are fitted
_LINE_SNR = 40  # that the raised signal is smoothed to, at which its phase never slips
_SHORTEST = 64  # symbols that it is smoothed over
_CLOCK_SNR = 5  # from which the clock's line is a better first guess than the preamble
_EARLY, _SETTLED = 0.25, 0.02  # symbols


@dataclass(frozen=True)
class BlindBurst:
    """Takes frequency and phase from a power of the symbols, and the timing from soft decisions.

    The known symbols only choose among the constellation's rotations.
    """

    waveform: Waveform

    def fits(self, heading: Heading) -> bool:
        """Whether the frame has little training, and a power takes its data off."""
        link, layout = heading.link, heading.link.frame_layout
        if heading.envelope or link.spreading or layout is None or not layout.known.any():
            return False
        return lacks_training(layout) and bool(_order(link.mapping.constellation))

    def __call__(self, capture: Capture) -> Lock:
        link, timebase = replace(capture.heading.link, channel=AwgnChannel()), capture.timebase
        layout, roll_off = link.frame_layout, self.waveform.roll_off
        assert layout is not None
        samples = levelled(capture.samples, capture.level_part(len(self.waveform.preamble)))[0]
        points = link.mapping.constellation
        shifts, preamble = np.arange(-4, 5) / 4, self.waveform.preamble
        if not capture.heading.start:  # the finder knows the preamble's place to half a symbol
            fits = timebase.read(samples, shifts, len(preamble), roll_off) @ preamble.conj()
            timebase = timebase.moved(shifts[np.abs(fits).argmax()])
        quarters = timebase.read(samples, np.arange(4) / 4, link.chips, roll_off)
        shift, clock = _timing(quarters)
        timebase = timebase.moved(shift, clock=clock)
        symbols = timebase.read(samples, 0, link.chips, roll_off)
        reach = 1 / len(preamble)
        timebase = timebase.moved(frequency=_frequency(symbols, layout, points, reach))
        for _ in range(_MOST_STEPS):
            early, symbols, late = timebase.read(
                samples, [-_EARLY, 0, _EARLY], link.chips, roll_off
            )
            gains, noise_var, mean = _flat_channel(symbols, link, layout)
            shift, clock = _correction(symbols, late - early, gains * mean, roll_off)
            if max(abs(shift), abs(shift + clock * link.chips)) < _SETTLED:
                break
            timebase = timebase.moved(shift, clock=clock)
        estimate = BlindEstimate(symbols, gains, noise_var, "", symbols)
        return Lock(capture.heading, link, estimate, timebase)


def _timing(quarters: Samples) -> tuple[float, float]:
    """The start and the clock's error by the power's line at the symbol rate, if it shows.

    quarters: (4, symbols), a quarter of a symbol apart.
    """
    line = np.array([1, 1j, -1, -1j], np.complex64) @ np.abs(quarters) ** 2
    size = fft.next_fast_len(4 * len(line))
    bins = np.arange(-(most := int(MAX_CLOCK * size)), most + 1)
    spectrum = fft.fft(line, size)[bins]
    best = np.abs(spectrum).argmax()
    if abs(spectrum[best]) ** 2 <= _CLOCK_SNR * np.vdot(line, line).real:
        return 0.0, 0.0
    return float(np.angle(spectrum[best])) / (2 * np.pi), float(bins[best] / size)


def _correction(
    symbols: Samples, change: Samples, expected: Samples, roll_off: float
) -> tuple[float, float]:
    """A step of the start and the clock, from the late symbols less the early ones."""
    near, far = raised_cosine([_EARLY - 0.1, _EARLY + 0.1], roll_off)
    slope = (near - far) / 0.1 * max(np.vdot(expected, symbols).real / len(symbols), 1e-20)
    errors, middle = (change * expected.conj()).real / slope, (len(symbols) - 1) / 2
    times = np.arange(len(symbols)) - middle
    clock = errors @ times / (times @ times + errors.var() / MAX_CLOCK**2)
    return np.clip(errors.mean(), -0.5, 0.5) - clock * middle, clock


def _order(points: Samples) -> int:
    """The lowest power of these points that has a mean; 0 if that is above 8."""
    powers = (one for one in (2, 4, 8) if abs(np.mean(_raised(points, one))) > 0.2)
    return next(powers, 0)


def _raised(symbols: Samples, order: int) -> Samples:
    """The size is only squared, which lets less noise through."""
    sizes = np.abs(symbols) + np.float32(1e-15)
    raised: Samples = (symbols / sizes) ** order * sizes**2
    return raised


def _line(symbols: Samples, layout: Layout, points: Samples) -> Samples:
    """The frame with its data taken off, which leaves ``order`` times the carrier's phase."""
    order = _order(points)
    sent = np.where(layout.known == 0, 0, _raised(layout.known, order))
    rotations = 1 if layout.rotations is None else layout.rotations**order
    sent[layout.places] = np.mean(_raised(points, order)) * rotations
    return _raised(symbols, order) * sent.conj()


def _frequency(symbols: Samples, layout: Layout, points: Samples, reach: float) -> float:
    """The likeliest offset within reach, in cycles a symbol, by the data and the known symbols."""
    order, size = _order(points), fft.next_fast_len(4 * len(symbols))
    bins = np.arange(-(most := int(min(reach * order, 0.5) * size)), most)
    line, known = _line(symbols, layout, points), symbols * layout.known.conj()
    of_line, of_known = (
        np.abs(fft.fft(one, size)) ** 2 / (np.vdot(one, one).real + 1e-30) for one in (line, known)
    )
    return float(bins[(of_line[bins] + of_known[bins // order]).argmax()] / (order * size))


def _flat_channel(symbols: Samples, link: Link, layout: Layout) -> tuple[Samples, float, Samples]:
    """The gains, the noise, and the symbols' means that those give."""
    points = link.mapping.constellation
    line = _line(symbols, layout, points)
    pieces = smoothed(line, min(4 * _SHORTEST, len(line)))
    snr = np.mean(np.abs(pieces) ** 2) / (np.mean(np.abs(line) ** 2) + 1e-30) - 1 / (4 * _SHORTEST)
    length = int(np.clip(_LINE_SNR / max(snr, 1e-9), _SHORTEST, 2 * len(line)))
    order = _order(points)
    carrier = np.exp(1j * np.unwrap(np.angle(smoothed(line, length))) / order)
    match, is_known = np.vdot(layout.known * carrier, symbols), layout.known != 0
    carrier *= np.exp(2j * np.pi / order * np.rint(np.angle(match) * order / (2 * np.pi)))
    plain, power = (symbols * carrier.conj()).astype(np.complex64), np.mean(np.abs(symbols) ** 2)
    gain = abs(match) / np.vdot(layout.known, layout.known).real
    noise_var = np.mean(np.abs(plain - gain * layout.known)[is_known] ** 2)
    for _ in range(_ROUNDS):
        noise_var = max(noise_var, LEAST_NOISE * power, 1e-20)
        beliefs = link.mapping.demap(layout.data(plain), noise_var, gains=np.complex64(gain))
        mean, variance = link.soft_chips(beliefs)
        energy = np.mean(np.abs(mean) ** 2 + variance)
        gain = np.vdot(mean, plain).real / (len(plain) * energy)
        noise_var = power - gain**2 * energy
    return (gain * carrier).astype(np.complex64), max(noise_var, LEAST_NOISE * power, 1e-20), mean
