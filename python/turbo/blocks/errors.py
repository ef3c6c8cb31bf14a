"""The Error Rate sink."""

import threading
from collections.abc import Sequence

import numpy as np

from .. import _kernels
from .._support.checks import choice, flag
from ..analysis.error_counts import Counts, ErrorCounts
from ..codes import Code
from .definitions import AnyLink, link_around
from .frame_block import FrameBlock, Frames, per_user
from .frame_tag import FrameTag, indexes
from .history import earlier_errors
from .setters import with_setters

_PUBLISHED = "frames", "frames_bad", "frames_missing", "bits", "errors", "ber", "fer", "mean_passes"
_LISTED = 20  # the most rates in a line of the log


@with_setters("link")
class error_rate(FrameBlock):
    """Counts wrong bits: a stream of decisions per user in. ``counts`` holds the result so far.

    Behind the Iterative Receiver it also counts them after each pass. The message port ``counts``
    gives them as a dictionary whenever frames have come.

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
        self._lock = threading.Lock()
        self._add_message_output("counts")
        self.reset()

    @property
    def counts(self) -> ErrorCounts:
        """A snapshot, which is safe to read while the flowgraph runs."""
        self._add_up()
        return self._counts

    def reset(self) -> None:
        """Start counting anew."""
        with self._lock:
            self._counts = ErrorCounts.empty(self._link.info_bits, self._link.users)
            self._new: list[tuple[list[int], Counts, int]] = []  # adding many at once is cheaper

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        users = self._link.users
        decided = np.stack(inputs[:users], axis=1)
        sent = np.stack(inputs[users:], axis=1) if inputs[users:] else self._payload(tags)
        for tag, ours, theirs in zip(tags, decided, sent, strict=True):
            self.count(tag, ours, theirs)
        counts = self.counts
        self._publish_fields("counts", **{name: getattr(counts, name) for name in _PUBLISHED})
        return ()

    def _payload(self, tags: list[FrameTag]) -> Frames:
        return self._link.payload(indexes(tags)).reshape(len(tags), self._link.users, -1)

    def count(self, tag: FrameTag, decided: Frames, sent: Frames) -> None:
        """Count one frame (users, info_bits)."""
        by_user = _kernels.count_differences(decided, sent)
        by_pass = [*earlier_errors(tag, decided, sent), sum(by_user.tolist())]
        skipped = 0 if self._last_index is None else max(tag.index - self._last_index - 1, 0)
        self._last_index = tag.index
        with self._lock:
            self._new.append((by_pass, by_user, skipped))

    def _add_up(self) -> None:
        with self._lock:
            if self._new:
                by_pass, by_user, skipped = zip(*self._new, strict=True)
                passes = [*map(len, by_pass)]
                most = max(passes)
                rows = [row + row[-1:] * (most - len(row)) for row in by_pass]
                self._counts = self._counts.plus(rows, by_user, sum(passes), sum(skipped))
                self._new = []

    def stop(self) -> bool:
        if self._report:
            counts = self.counts
            self.logger.info(str(counts))
            for name, rates in ("pass", counts.ber_by_iteration), ("user", counts.ber_by_user):
                if len(rates) > 1 and counts.frames:
                    shown = " ".join(f"{rate:.1e}" for rate in rates[:_LISTED])
                    self.logger.info(f"BER by {name}: {shown}{' ...' * (len(rates) > _LISTED)}")
        return super().stop()
