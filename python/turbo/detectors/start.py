"""Fits an observation to what a detector takes, and starts it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.checks import last_axis, refusal
from .._support.errors import InputError
from .._support.faults import own_refusals
from .._support.warnings import warn_of_nan
from ..core.narrowing import Keep
from ..core.observation import Observation
from ..core.response import Form
from ..core.soft import Soft, Step
from .detector import Detector
from .equalizer import trellis_taps

if TYPE_CHECKING:
    from ..link import Link


def _takes_responses(detector: Detector) -> bool:
    return getattr(detector, "takes_responses", False)


def _takes_antennas(detector: Detector, form: Form) -> bool:
    return form.delays == 1 and getattr(detector, "takes_antennas", False)


def _check_form(detector: Detector, form: Form) -> None:
    """Refuse a response that a detector of gains or fixed taps cannot take."""
    if not form.is_simple and not _takes_antennas(detector, form):
        raise InputError(
            f"detector {type(detector).__name__} takes gains or fixed taps, but the channel's taps "
            "move, come at two samples a symbol or join several antennas; use mmse or ep"
        )


def as_detector(detector: Any) -> Detector:
    """The detector, if it is one."""
    if isinstance(detector, type) or not isinstance(detector, Detector):
        raise refusal("detector", "be an object with a start method", detector)
    return detector


def check_fit(link: Link, detector: Detector) -> None:
    """Refuse a link that the detector cannot serve."""
    if not _takes_responses(detector):
        if not link.form.is_simple and link.is_spread and link.form.delays > 1:
            raise InputError(
                "spreading needs a flat channel or OFDM, but the channel's taps move, come at "
                "two samples a symbol or join antennas; no detector both despreads and equalizes"
            )
        _check_form(detector, link.form)
        if link.frame_layout:
            link.frame_layout.check_removable(link.form.delays, link.form.inputs)
    if check := getattr(detector, "check", None):
        with own_refusals():
            check(link)


def most_taps(link: Link, detector: Detector) -> int | None:
    """How many estimated taps to hand to a detector: 0 if it needs none, None for any response."""
    if own := getattr(detector, "most_taps", None):
        count: int | None = own(link)
        return count
    if _takes_responses(detector):
        return None
    return trellis_taps(link) if link.form.delays > 1 else 0


def fitted(link: Link, detector: Detector, seen: Observation) -> Observation:
    """One frame as the detector takes it: unless it knows of layouts, without the training."""
    seen = seen.leveled()
    if _takes_responses(detector):
        return seen
    if seen.response:
        _check_form(detector, seen.response.form)
    return link.frame_layout.removed(seen) if link.frame_layout else seen


def start_detector(link: Link, detector: Detector, observation: Observation) -> Step:
    """The detector's step for a batch, even if it takes only one frame at a time."""
    form = observation.channel.form
    if form.inputs != link.antennas[0]:
        raise refusal("response", f"have the link's {link.antennas[0]} inputs", form.inputs)
    last_axis("samples", observation.samples, form.samples(link.chips))
    shared = not observation.has_taps_by_frame
    shared = shared or _takes_responses(detector) or _takes_antennas(detector, form)
    if not observation.batch or (shared and getattr(detector, "takes_batches", False)):
        return _start(link, detector, observation)
    frames = np.ndindex(*observation.batch)
    return _FrameByFrame(
        [_start(link, detector, observation.pick(at)) for at in frames], len(observation.batch)
    )


@dataclass(frozen=True)
class _FrameByFrame:
    """A step for each frame of a batch with so many axes."""

    steps: list[Step]
    axes: int

    def __call__(self, prior: Soft) -> Soft:
        frames = zip(self.steps, prior.reshape(-1, *prior.shape[self.axes :]), strict=True)
        return np.reshape([checked(step(own), own) for step, own in frames], prior.shape)

    def narrowed(self, keep: Keep) -> _FrameByFrame:
        return _FrameByFrame([self.steps[at] for at in np.flatnonzero(keep)], 1)


def _start(link: Link, detector: Detector, observation: Observation) -> Step:
    seen = fitted(link, detector, observation)
    link = link if _takes_responses(detector) else link.without_layout
    try:
        return detector.start(link, seen)
    except (TypeError, ValueError, AttributeError):
        if seen.taps is not None or seen.gains is not None or seen.response:
            raise
    # An equalizer need not expect that there are no taps at all.
    return detector.start(link, replace(seen, taps=np.ones(1, np.complex64)))


def checked(extrinsic: Soft, prior: Soft) -> Soft:
    """What a step returned, if it has the right shape."""
    values = np.asarray(extrinsic)
    if values.shape != prior.shape:
        raise InputError(
            f"a detector's step must return soft values of the priors' shape {prior.shape}, "
            f"not shape {values.shape}"
        )
    values = values.astype(np.float32, copy=False)
    warn_of_nan("the detector", values)
    return values
