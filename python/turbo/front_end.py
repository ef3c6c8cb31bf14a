"""Everything between an observation and the outer decoder, as one step in the code's bit order."""

from collections.abc import Sequence

import numpy as np

from ._checks import last_axis
from .detectors import Detector, Step
from .link import Link
from .observation import Observation
from .soft import LIMIT, Soft


def start_detector(link: Link, detector: Detector, observation: Observation) -> Step:
    """The detector's step for a batch, even if it takes only one frame at a time."""
    echo = 0 if observation.taps is None else len(observation.taps) - 1
    last_axis("samples", observation.samples, link.chips + echo)
    if not observation.batch or getattr(detector, "takes_batches", False):
        return detector.start(link, observation)
    frames = list(np.ndindex(*observation.batch))
    steps = [detector.start(link, observation.pick(frame)) for frame in frames]

    def step(prior: Soft) -> Soft:
        each = [_checked(one(prior[at]), prior[at]) for one, at in zip(steps, frames, strict=True)]
        return np.reshape(each, prior.shape)

    return step


def _checked(extrinsic: Soft, prior: Soft) -> Soft:
    if np.shape(extrinsic) != prior.shape:
        raise ValueError(
            f"a detector's step must return soft values of the priors' shape {prior.shape}, "
            f"not shape {np.shape(extrinsic)}"
        )
    return np.asarray(extrinsic, np.float32)


class _Branch:
    """One transmission's interleaver, inner decoder and detector."""

    def __init__(self, link: Link, detector: Detector, observation: Observation) -> None:
        self._link = link
        step = start_detector(link, detector, observation)
        self._step: Step = lambda prior: _checked(step(prior), prior)
        self._for_user = getattr(step, "for_user", None)
        if link.inner_stage:
            self._step, self._for_user = link.inner_stage.around(self._step), None

    def __call__(self, prior: Soft, user: int | None) -> Soft:
        link = self._link
        mapped = link.interleave(prior, -LIMIT)  # padding is known to be zero
        if user is None:
            return link.deinterleave(self._step(mapped))
        own = self._for_user(mapped, user) if self._for_user else self._step(mapped)[..., user, :]
        return link.interleavers[user].deinterleave(own)


class FrontEnd:
    """A step from the decoder's feedback (..., code_bits) to its next input.

    Several transmissions of a code word are combined: their extrinsics add up, and each is a prior
    for the others.
    """

    def __init__(
        self, links: Sequence[Link], detector: Detector, observations: Sequence[Observation]
    ) -> None:
        pairs = zip(links, observations, strict=False)
        self._branches = [_Branch(link, detector, observation) for link, observation in pairs]
        shape = (*observations[0].batch, *links[0].user_axis, links[0].code_bits)
        self.shape = shape
        if len(self._branches) > 1:
            self._latest = np.zeros((len(self._branches), *shape), np.float32)

    def __call__(self, prior: Soft, user: int | None = None) -> Soft:
        """The extrinsics of all users, or those of one without the axis of users."""
        if len(self._branches) == 1:
            return self._branches[0](prior, user)
        own = self._latest if user is None else self._latest[..., user, :]
        for index, branch in enumerate(self._branches):
            own[index] = 0
            own[index] = branch(prior + self._latest.sum(axis=0), user)
        total: Soft = own.sum(axis=0)
        return total
