"""The synchronisers that leave a single carrier's timing and phase to an estimator of its taps."""

from dataclasses import dataclass, replace

import numpy as np

from ..._support.errors import InputError
from ...channels import AwgnChannel
from ...core.soft import Samples
from ...detectors.refining import iterates
from ...estimation import Estimate, Estimator
from ...estimation.decided import decided, lacks_tail, lacks_training
from ...link import Link
from ...modem import Layout
from ..formats.contract import Heading
from ..waveform import Waveform
from .capture import Capture, Lock
from .echoes import find_echoes
from .pulse import SAMPLES_PER_SYMBOL, Timebase, phasors

_SKIRT = 4  # symbols by which a path's pulse reaches beyond it


@dataclass(frozen=True)
class Moving:
    """Finds the outer echoes, and gives the estimator two samples a symbol that span them."""

    waveform: Waveform
    estimator: Estimator

    def fits(self, heading: Heading) -> bool:
        """Whether the frame has training to its end, or decisions cannot stand in for that."""
        if heading.envelope:
            return False
        return not lacks_tail(_layout(heading.link)) or not self._may_decide(heading.link)

    def _may_decide(self, link: Link) -> bool:
        return iterates(self.estimator) and not link.is_spread

    def __call__(self, capture: Capture) -> Lock:
        waveform, link, rough = self.waveform, capture.heading.link, capture.timebase
        layout, before, frequency = _layout(link), int(rough.start), rough.frequency
        present = np.abs(capture.samples) < 1e15
        samples = np.where(present, capture.samples, 0)
        if not capture.keeps_dc:
            part = capture.level_part(len(waveform.preamble))
            samples = samples - samples[part].sum() / max(present[part].sum(), 1) * present
        samples = _turned(samples / (np.abs(samples).max() + 1e-30), frequency)
        reach, count = waveform.reach, len(layout.known) + 2 * waveform.reach
        matched = Timebase(before).read(samples, [-reach, 0.5 - reach], count, waveform.roll_off)
        first, last, offset = find_echoes(waveform, layout.known, matched.T.reshape(-1))
        samples = _turned(samples, offset / SAMPLES_PER_SYMBOL)
        samples[~present] = np.nan

        delays = last - first + 2 * _SKIRT + 1
        layout = layout.padded(delays, delays)  # with foreign symbols
        begin = before + SAMPLES_PER_SYMBOL * (first - _SKIRT - delays)
        instants = samples[begin:][: SAMPLES_PER_SYMBOL * (len(layout.known) + delays - 1)]
        link = replace(link, layout=layout, channel=AwgnChannel())
        estimate, more = self._estimate(link, instants.reshape(-1, SAMPLES_PER_SYMBOL))
        timebase = rough.moved(round((first + last) / 2), offset + more)
        return Lock(capture.heading, link, estimate, timebase)

    def _estimate(self, link: Link, instants: Samples) -> tuple[Estimate, float]:
        """The first estimate, and the offset that it has taken out, in cycles a symbol."""
        return self.estimator(_layout(link), instants), 0.0


class Deciding(Moving):
    """Where training is sparse, the receiver's own decisions join it."""

    def fits(self, heading: Heading) -> bool:
        """Whether the frame's training is too sparse to hold its phase on every path."""
        if heading.envelope:
            return False
        return self._may_decide(heading.link) and lacks_training(_layout(heading.link))

    def _estimate(self, link: Link, instants: Samples) -> tuple[Estimate, float]:
        beliefs = decided(layout := _layout(link), link.mapping.constellation, instants)
        steady = _turned(instants.ravel(), beliefs.frequency / SAMPLES_PER_SYMBOL)
        estimate = beliefs.estimate(self.estimator, layout, steady.reshape(instants.shape))
        return estimate, beliefs.frequency


def _layout(link: Link) -> Layout:
    if link.frame_layout is None or not link.frame_layout.known.any():
        raise InputError("a heading's link must have a layout with its known symbols")
    return link.frame_layout


def _turned(samples: Samples, frequency: float) -> Samples:
    """frequency: in cycles a sample."""
    return (samples * phasors(-frequency * np.arange(len(samples)))).astype(
        np.complex64, copy=False
    )
