"""From frames of samples and their tags to observations."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._support.checks import number, refusal, whole_number
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.response import Response
from ..core.soft import Samples
from ..limits import MAX_TAPS
from ..link import Link
from .frame_block import Frames
from .frame_tag import FrameTag, fields_of, indexes

NO_GAINS = "the link's channel fades, but no gains are connected; every gain counts as 1"


def as_noise_var(noise_var: float | None) -> float | None:
    """The checked noise variance of a block; None leaves it to the tags."""
    return None if noise_var is None else number("noise_var", noise_var, 0, 1e35)


def noise_vars(tags: list[FrameTag], given: float | None) -> np.ndarray:
    """The noise variance (frames, 1): the given one, or else the tags'."""
    variances = (
        [given] * len(tags)
        if given is not None
        else [one for (one,) in fields_of(tags, "noise_var")]
    )
    if None in variances:
        raise InputError("noise_var must be given, since the frames' tags do not carry it")
    return np.array(variances, float)[:, None]


class Observer:
    """Knows how long a link's received frames are, and what their tags leave unsaid.

    tap_count: a frame has ``chips + tap_count - 1`` samples; by default the link's channel says.
    estimated: an estimator will find the channel and the noise, so the tags need not say them.
    """

    def __init__(self, link: Link, tap_count: int | None = None, estimated: bool = False) -> None:
        self._chips, self._form, self._estimated = link.chips, link.form, estimated
        self.length, self._taps = link.form.samples(link.chips), link.taps
        if tap_count is not None:
            if link.antennas != (1, 1):
                raise refusal("tap_count", "be left out with several antennas", tap_count)
            count = whole_number("tap_count", tap_count, 1, MAX_TAPS)
            self.length = link.chips + count - 1
            self._taps = link.taps if link.form.delays <= count else None

    def runs(self, tags: list[FrameTag], most: int) -> Iterator[slice]:
        """Up to ``most`` frames in a row that share their taps, so that they can be one batch."""
        taps: list[Any] = [one for (one,) in fields_of(tags, "taps")] if most > 1 else []
        is_uniform, start = all(one is None for one in taps), 0
        for end in range(1, len(tags) + 1):
            is_full = end in (len(tags), start + most)
            if is_full or not (is_uniform or np.array_equal(taps[end], taps[start])):
                yield slice(start, end)
                start = end

    def __call__(
        self, tags: list[FrameTag], samples: Frames, gains: Frames | None, noise_var: float | None
    ) -> Observation:
        """The observation of one run."""
        if self._estimated and noise_var is None and tags[0].noise_var is None:
            noise_var = 1.0
        taps: Samples | None = tags[0].taps
        taps = self._taps if taps is None else taps
        if (
            taps is None
            and (self._form.delays > 1 or not self._form.is_simple)
            and self.length == self._form.samples(self._chips)
        ):
            return self._with_responses(tags, samples, noise_var)
        length = self._chips + (0 if taps is None else len(taps) - 1)
        if length > self.length:
            most, brought = self.length - self._chips + 1, length - self._chips + 1
            raise InputError(f"tap_count must be at least the tags' {brought} taps, not {most}")
        if gains is not None and gains[0, 0] == 1 and (gains == 1).all():
            gains = None  # so the Channel's gains can stay connected, whatever the link
        return Observation(
            np.ascontiguousarray(samples[:, :length]),
            noise_vars(tags, noise_var),
            gains,
            taps,
            indexes(tags),
        )

    def _with_responses(
        self, tags: list[FrameTag], samples: Frames, noise_var: float | None
    ) -> Observation:
        each, (delays, outputs, _, inputs) = [tag.get("response") for tag in tags], self._form
        if any(one is None for one in each):
            if not self._estimated:
                raise InputError("estimator must be given, since the tags do not carry the channel")
            each = [np.zeros(outputs * inputs * delays)] * len(tags)
        response = Response(np.reshape(each, (len(tags), -1, outputs, inputs, delays)))
        return Observation(
            samples.copy(), noise_vars(tags, noise_var), frame=indexes(tags), response=response
        )
