"""Everything between an observation and the outer decoder, as one step in the code's bit order."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.narrowing import Around, Keep, narrowed
from ..core.soft import LIMIT, Soft, Step
from ..detectors.start import checked
from ..link import Link


class Branch:
    """One transmission's detector with the link's stages behind it, and its interleaver.

    step: on the interleaved bits (..., mapped_bits).
    """

    def __init__(self, link: Link, detect: Step) -> None:
        self._link = link
        self.step: Step = Around(detect, lambda inner, prior: checked(inner(prior), prior))
        stages = link.stages[:-1] if getattr(detect, "undoes_differential", False) else link.stages
        for stage in reversed(stages):
            self.step = stage.around(self.step)

    def narrowed(self, keep: Keep) -> "Branch":
        """The branch for some of the frames."""
        successor = copy.copy(self)
        successor.step = narrowed(self.step, keep)
        return successor

    @property
    def _for_user(self) -> Any:
        """The detector's own way to serve one user, unless a stage stands between."""
        bare: Any = self.step
        return None if self._link.stages else getattr(bare.inner, "for_user", None)

    def __call__(self, prior: Soft, user: int | None) -> Soft:
        link = self._link
        if link.mapped_bits == link.code_bits and not any(prior.strides):
            mapped = prior.copy()  # one value throughout, as in the first pass, needs no permuting
        else:
            mapped = link.interleave(prior, -LIMIT)  # padding is known to be zero
        if user is None:
            return link.deinterleave(self.step(mapped))
        own = self._for_user(mapped, user) if self._for_user else self.step(mapped)[..., user, :]
        return link.interleavers[user].deinterleave(own)


class FrontEnd:
    """A step from the decoder's feedback (..., code_bits) to its next input.

    Several transmissions of one code word are combined: their extrinsics add up, and each is a
    prior for the others. Those of different redundancy versions stand in a row instead.

    steps: the started detector of each transmission that has arrived.
    code_bits: of the word that is decoded, if it is longer than one transmission's.
    """

    def __init__(
        self,
        links: Sequence[Link],
        steps: Sequence[Step],
        batch: tuple[int, ...],
        code_bits: int | None = None,
    ) -> None:
        self.branches = [Branch(link, step) for link, step in zip(links, steps, strict=False)]
        self.shape = (*batch, *links[0].user_axis, code_bits or links[0].code_bits)
        self._adds = len(self.branches) > 1 and self.shape[-1] == links[0].code_bits
        if self._adds:
            self._latest = np.zeros((len(self.branches), *self.shape), np.float32)

    def narrowed(self, keep: Keep) -> "FrontEnd":
        """The front end for some of the frames."""
        successor = copy.copy(self)
        successor.branches = [branch.narrowed(keep) for branch in self.branches]
        successor.shape = (int(keep.sum()), *self.shape[keep.ndim :])
        if self._adds:
            successor._latest = self._latest[:, keep]
        return successor

    def __call__(self, prior: Soft, user: int | None = None) -> Soft:
        """The extrinsics of all users, or those of one without the axis of users."""
        if len(self.branches) == 1:
            return self.branches[0](prior, user)
        if not self._adds:
            parts = zip(self.branches, np.split(prior, len(self.branches), axis=-1), strict=True)
            return np.concatenate([branch(part, user) for branch, part in parts], axis=-1)
        own = self._latest if user is None else self._latest[..., user, :]
        for index, branch in enumerate(self.branches):
            own[index] = 0
            own[index] = branch(prior + self._latest.sum(axis=0), user)
        total: Soft = own.sum(axis=0)
        return total
