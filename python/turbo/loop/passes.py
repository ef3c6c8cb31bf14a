"""One pass of the loop, over the frames of a batch that are still running."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._support.warnings import warn_of_nan
from ..codes.code import Decoder
from ..core.narrowing import Keep, narrowed
from ..core.soft import Soft


class Pass(NamedTuple):
    """What the decoder was given, and then the fields of ``Decoded``."""

    detected: Soft
    feedback: Soft
    posterior: Soft
    valid: Any
    iterations: Any


@dataclass(frozen=True)
class Passes:
    """From the last feedback to the next pass.

    detect: the front end.
    decoders: one for all users, or one for each if they are decoded ``successively``.
    posterior: feed back the decoder's whole posterior.
    """

    detect: Any
    decoders: list[Decoder]
    successively: bool
    posterior: bool

    def __call__(self, prior: Soft) -> Pass:
        if not self.successively:
            return self._decode(self.detect(prior), self.decoders[0])
        prior, results = prior.copy(), []
        for user, decoder in enumerate(self.decoders):
            results.append(self._decode(self.detect(prior, user), decoder))
            prior[..., user, :] = results[-1].feedback
        fields: Any = zip(*results, strict=True)
        stacked: Any = (None if one[0] is None else np.stack(one, prior.ndim - 2) for one in fields)
        return Pass(*stacked)

    def narrowed(self, keep: Keep) -> "Passes":
        """The passes over some of the frames."""
        decoders = [narrowed(decoder, keep) for decoder in self.decoders]
        return replace(self, detect=narrowed(self.detect, keep), decoders=decoders)

    def _decode(self, detected: Soft, decoder: Decoder) -> Pass:
        feedback, *others = decoder(detected)
        rest: Any = others
        warn_of_nan("the decoder", np.asarray(rest[0]))
        return Pass(detected, feedback + detected if self.posterior else feedback, *rest)
