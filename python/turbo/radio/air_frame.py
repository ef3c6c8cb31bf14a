"""One frame of an air format: from the samples around it to the decoder's last pass."""

import itertools
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._support.blas import one_blas_thread
from .._support.errors import InputError
from ..channels import AwgnChannel
from ..core.observation import Observation
from ..core.soft import Samples, Soft
from ..detectors.refining import iterates
from ..detectors.start import most_taps
from ..estimation import Estimate
from ..estimation.decided import decided, lacks_training
from ..link import Link
from ..loop.receiver import Iteration, Receiver
from .formats.contract import AirFormat, Heading
from .measured import esn0_of, explained
from .second_guesses import second_guesses
from .sync.echoes import Echoes, find_echoes
from .sync.pulse import SAMPLES_PER_SYMBOL, Timebase
from .waveform import Waveform

_SKIRT = 4  # symbols by which a path's pulse reaches beyond it
_SURE = 1e-3  # expected wrong bits, at which a frame without a checksum is left
_STEADY = 0.1  # of the samples' size: a mean above this may be the signal's own
_CUT = 0.1  # of the samples' size: with less cut out, another attempt is in vain
_NEARLY = 10  # expected wrong bits, below which a frame is nearly right
_PROGRESS, _PATIENCE = 0.9, 3  # so many passes must bring the expected wrong bits down to this


def margin(waveform: Waveform) -> int:
    """The samples that ``decode_frame`` needs on each side of a frame."""
    return SAMPLES_PER_SYMBOL * 5 * (waveform.reach + _SKIRT + 1)


@dataclass(frozen=True, eq=False)
class AirFrame:
    """What became of a frame.

    receiver: whose link is the heading's, with foreign symbols around it.
    passes: the state after each.
    data: the message that it completed, if any.
    expected_errors: the wrong bits that the decoder's soft values predict.
    estimate: the first, of its channel.
    """

    heading: Heading
    echoes: Echoes
    receiver: Receiver = field(repr=False)
    passes: list[Iteration] = field(repr=False)
    data: bytes | None
    expected_errors: float
    estimate: Estimate = field(repr=False)

    @cached_property
    def seen(self) -> Observation:
        """The frame with the channel that explains the final decisions best."""
        return explained(self.receiver.link, self.estimate, self.passes[-1])

    @property
    def esn0(self) -> float:
        """The mean energy of a symbol over the noise, not in decibels."""
        return esn0_of(self.seen)

    @property
    def is_heard(self) -> bool:
        """Whether the decoder makes sense of it, though perhaps with errors."""
        return self.expected_errors < 0.05 * len(self.passes[-1].bits[self.heading.final])

    @property
    def is_clear(self) -> bool:
        """Whether it is heard with so little to correct that it cannot be some other signal."""
        return self.is_heard and _overruled(self.passes[-1]).mean() < 0.02


@one_blas_thread()
def decode_frame(
    form: AirFormat,
    settings: Receiver,
    heading: Heading,
    frequency: float,
    samples: Samples,
    cleaned: Samples,
) -> AirFrame:
    """The best of the attempts, which end once one is sure.

    settings: a receiver with an estimator; its link is of no account.
    frequency: the samples' offset, as far as it is known, in cycles a symbol.
    samples: with a ``margin`` on each side, and NaN where there are none.
    cleaned: the same without impulses and tones.
    """
    present = samples[np.isfinite(samples)]
    dc, size = (present.mean(), present.std()) if len(present) else (0, 0)
    readings = [samples - dc]
    # A run of equal symbols looks like a DC offset, and must not be taken out as one.
    if abs(dc) > _STEADY * size:
        readings.append(samples)
    if (
        np.linalg.norm(np.nan_to_num(samples) - np.nan_to_num(cleaned))
        > _CUT * size * len(samples) ** 0.5
    ):
        readings.append(cleaned - np.mean(np.nan_to_num(cleaned)))
    frames = []
    for reading in readings:
        frames.append(_decoded(form, settings, heading, reading, frequency))
        if frames[-1].expected_errors <= _SURE:
            break
    best = min(frames, key=lambda one: one.expected_errors)
    if not best.is_heard and _hides_a_swap(heading.link):
        swapped = heading, readings[-1].conj(), -frequency
        glance = _decoded(form, replace(settings, iterations=1), *swapped)
        is_likely = glance.expected_errors < _PROGRESS * best.expected_errors
        if is_likely and (mirrored := _decoded(form, settings, *swapped)).expected_errors <= _SURE:
            echoes = mirrored.echoes
            return replace(mirrored, echoes=echoes._replace(frequency=-echoes.frequency))
    return best


def _hides_a_swap(link: Link) -> bool:
    """Whether its known symbols look the same with I and Q swapped, although its data do not."""
    known = link.frame_layout.known if link.frame_layout else np.zeros(1)
    return bool(abs(known @ known) > 0.99 * np.vdot(known, known).real) and not link.mapping.is_real


def _decoded(
    form: AirFormat, settings: Receiver, heading: Heading, samples: Samples, frequency: float
) -> AirFrame:
    echoes, link, instants = _aligned(form.waveform, heading.link, samples, frequency)
    receiver = replace(settings, link=link)
    estimate, offset = _first_estimate(receiver, instants)
    echoes = echoes._replace(frequency=echoes.frequency + offset)
    seen = replace(estimate.observation(most_taps(link, receiver.detector)), estimate=estimate)

    def accept(bits: np.ndarray) -> bool:
        return form.unpack(heading, bits) is not None

    passes, errors = [], []
    for state in receiver.iterate(seen, accept=accept if heading.checked else None):
        passes.append(state)
        errors.append(_expected_errors(state.posterior[heading.final]))
        if receiver.early_stop and _is_over(errors, has_checksum=state.valid is not None):
            break
    if heading.checked and not state.valid and errors[-1] < _NEARLY:
        for bits in itertools.islice(filter(accept, second_guesses(link.code, state)), 1):
            passes[-1] = state = replace(state, bits=bits, valid=True)
    data = None if state.valid is not None and not state.valid else form.unpack(heading, state.bits)
    wrong = errors[-1] if _fits_the_code(state) else len(state.bits[heading.final]) / 2
    receiver, wrong = replace(receiver, estimator=None), 0.0 if state.valid else wrong
    return AirFrame(heading, echoes, receiver, passes, data, wrong, estimate)


def _aligned(
    waveform: Waveform, link: Link, samples: Samples, frequency: float
) -> tuple[Echoes, Link, Samples]:
    """The echoes; the link with foreign symbols around it; and (instants, 2) as they cover it."""
    layout, before = link.frame_layout, margin(waveform)
    if layout is None or not layout.known.any():
        raise InputError("a heading's link must have a layout with its known symbols")
    present = np.isfinite(samples)
    samples = np.where(present, samples, 0)
    samples = _turned(samples / (np.abs(samples).max() + 1e-30), frequency)
    reach, count = waveform.reach, len(layout.known) + 2 * waveform.reach
    matched = Timebase(before).read(samples, [-reach, 0.5 - reach], count, waveform.roll_off)
    echoes = find_echoes(waveform, layout.known, matched.T.reshape(-1))
    samples = np.where(present, _turned(samples, echoes.frequency), np.complex64(np.nan))

    delays = echoes.last - echoes.first + 2 * _SKIRT + 1
    layout = layout.padded(delays, delays)
    first = before + SAMPLES_PER_SYMBOL * (echoes.first - _SKIRT - delays)
    instants = samples[first:][: SAMPLES_PER_SYMBOL * (len(layout.known) + delays - 1)]
    link = replace(link, layout=layout, channel=AwgnChannel())
    return echoes, link, instants.reshape(-1, SAMPLES_PER_SYMBOL)


def _first_estimate(receiver: Receiver, instants: Samples) -> tuple[Estimate, float]:
    """From the training, or where that is sparse from decisions too; and the offset they show."""
    link, estimator, layout = receiver.link, receiver.estimator, receiver.link.frame_layout
    assert estimator and layout
    if link.is_spread or not iterates(estimator) or not lacks_training(layout):
        return estimator(layout, instants), 0.0
    beliefs = decided(layout, link.mapping.constellation, instants)
    steady = _turned(instants.ravel(), beliefs.frequency).reshape(instants.shape)
    return beliefs.estimate(estimator, layout, steady), beliefs.frequency


def _turned(samples: Samples, frequency: float) -> Samples:
    phases = -2 * np.pi * frequency / SAMPLES_PER_SYMBOL * np.arange(len(samples))
    return (samples * np.exp(1j * phases)).astype(np.complex64)


def _expected_errors(posterior: Soft) -> float:
    odds = np.exp(-np.abs(posterior))
    return float(np.sum(odds / (1 + odds)))


def _is_over(errors: list[float], has_checksum: bool) -> bool:
    """Whether more passes would bring nothing, given the expected wrong bits after each so far."""
    if not has_checksum and errors[-1] < _SURE:
        return True
    patience = 1 if not has_checksum and errors[-1] < _NEARLY else _PATIENCE
    return len(errors) > patience and errors[-1] > _PROGRESS * errors[-1 - patience]


def _overruled(state: Iteration) -> np.ndarray:
    """The code bits on which the decoder contradicts the detector."""
    return state.detected * (state.detected + state.feedback) < 0


def _fits_the_code(state: Iteration) -> bool:
    """A decoder can be sure of itself on a clear signal that is no code word. It then overrules
    the detector far more than the detector's own doubts allow."""
    sizes = np.abs(state.detected)
    doubts, redundancy = np.sum(sizes / (1 + np.exp(sizes))), 1 - len(state.bits) / len(sizes)
    slack = 0.03 * max(redundancy, 0) * sizes.sum() + 20
    return bool(sizes[_overruled(state)].sum() <= 3 * doubts + slack)
