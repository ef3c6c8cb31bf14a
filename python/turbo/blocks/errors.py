"""The Error Rate sink."""

from collections.abc import Sequence

import numpy as np

from .. import _kernels
from .._checks import choice, flag
from ..codes import Code
from .definitions import AnyLink, link_around
from .error_counts import ErrorCounts
from .frame_block import FrameBlock, Frames, per_user
from .frame_tag import FrameTag, indexes
from .history import earlier_errors

_LISTED = 20  # the most rates in a line of the log


class error_rate(FrameBlock):
    """Counts wrong bits: a stream of decisions per user in. ``counts`` holds the result so far.

    Behind the Iterative Receiver it also counts them after each pass.

    reference: "payload" is the Frame Source's, derived from each frame's index, so frames may be
        missing; "stream" adds an input per user for the sent bits.
    report: log the result when the flowgraph stops.
    """

    def __init__(
        self, link: AnyLink | Code, reference: str = "payload", report: bool = False
    ) -> None:
        link = link_around(link)
        ports = per_user("bits", np.uint8, link.info_bits, link.users)
        if choice("reference", reference, ("payload", "stream")) == "stream":
            ports += per_user("sent", np.uint8, link.info_bits, link.users)
        super().__init__(type(self).__name__, ports, [])
        self._link, self._report = link, flag("report", report)
        self._last_index: int | None = None
        self._resetting = False
        self._counts = self._nothing = ErrorCounts(link.info_bits, np.zeros(link.users, np.int64))

    @property
    def counts(self) -> ErrorCounts:
        """A snapshot, which is safe to read while the flowgraph runs."""
        return self._nothing if self._resetting else self._counts

    def reset(self) -> None:
        """Start counting anew."""
        self._resetting = True

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        users = self._link.users
        decided = np.stack(inputs[:users], axis=1)
        sent = np.stack(inputs[users:], axis=1) if inputs[users:] else self._payload(tags)
        for tag, ours, theirs in zip(tags, decided, sent, strict=True):
            self.count(tag, ours, theirs)
        return ()

    def _payload(self, tags: list[FrameTag]) -> Frames:
        return self._link.payload(indexes(tags)).reshape(len(tags), self._link.users, -1)

    def count(self, tag: FrameTag, decided: Frames, sent: Frames) -> None:
        """Count one frame (users, info_bits)."""
        by_user = _kernels.count_differences(decided, sent)
        by_pass = np.array([*earlier_errors(tag, decided, sent), sum(by_user.tolist())])
        skipped = 0 if self._last_index is None else max(tag.index - self._last_index - 1, 0)
        self._last_index = tag.index
        if self._resetting:
            self._counts, self._resetting = self._nothing, False
        self._counts = self._counts.plus(by_user, by_pass, skipped)

    def stop(self) -> bool:
        if self._report:
            counts = self.counts
            self.logger.info(str(counts))
            for name, rates in ("pass", counts.ber_by_iteration), ("user", counts.ber_by_user):
                if len(rates) > 1 and counts.frames:
                    shown = " ".join(f"{rate:.1e}" for rate in rates[:_LISTED])
                    self.logger.info(f"BER by {name}: {shown}{' ...' * (len(rates) > _LISTED)}")
        return super().stop()
