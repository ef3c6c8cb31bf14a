"""From frames of samples and their tags to observations."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._checks import number, whole_number
from ..channels import AwgnChannel
from ..limits import MAX_TAPS
from ..link import Link
from ..observation import Observation
from ..soft import Samples
from .frame_block import Frames
from .frame_tag import FrameTag, indexes

NO_GAINS = "the link's channel fades, but no gains are connected; every gain counts as 1"


def has_gains(link: Link) -> bool:
    """Whether the link's channel gives each chip a gain."""
    return link.taps is None and not isinstance(link.channel, AwgnChannel)


def as_noise_var(noise_var: float | None) -> float | None:
    """The checked noise variance of a block; None leaves it to the tags."""
    return None if noise_var is None else number("noise_var", noise_var, 0, 1e35)


def noise_vars(tags: list[FrameTag], given: float | None) -> np.ndarray:
    """The noise variance (frames, 1): the given one, or else the tags'."""
    variances = [tag.noise_var if given is None else given for tag in tags]
    if None in variances:
        raise ValueError("noise_var must be given, since the frames' tags do not carry it")
    return np.array(variances)[:, None]


class Observer:
    """Knows how long a link's received frames are, and what their tags leave unsaid.

    tap_count: a frame has ``chips + tap_count - 1`` samples; by default the link's channel says.
    """

    def __init__(self, link: Link, tap_count: int | None = None) -> None:
        own = 1 if link.taps is None else len(link.taps)
        count = own if tap_count is None else whole_number("tap_count", tap_count, 1, MAX_TAPS)
        self.length = link.chips + count - 1
        self._chips, self._taps = link.chips, link.taps if own <= count else None

    def runs(self, tags: list[FrameTag], most: int) -> Iterator[slice]:
        """Up to ``most`` frames in a row that share their taps, so that they can be one batch."""
        taps: list[Any] = [tag.taps for tag in tags] if most > 1 else []
        start = 0
        for end in range(1, len(tags) + 1):
            if end in (len(tags), start + most) or not np.array_equal(taps[end], taps[start]):
                yield slice(start, end)
                start = end

    def __call__(
        self, tags: list[FrameTag], samples: Frames, gains: Frames | None, noise_var: float | None
    ) -> Observation:
        """The observation of one run."""
        taps: Samples | None = tags[0].taps
        taps = self._taps if taps is None else taps
        length = self._chips + (0 if taps is None else len(taps) - 1)
        if length > self.length:
            most, brought = self.length - self._chips + 1, length - self._chips + 1
            raise ValueError(f"tap_count must be at least the tags' {brought} taps, not {most}")
        if gains is not None and gains[0, 0] == 1 and (gains == 1).all():
            gains = None  # so the Channel's gains can stay connected, whatever the link
        return Observation(
            np.ascontiguousarray(samples[:, :length]),
            noise_vars(tags, noise_var),
            gains,
            taps,
            indexes(tags),
        )
