"""The stream's side of the displays: it only stores, and a timer in the GUI thread draws."""

from functools import cached_property
from typing import Any

from ...analysis.error_counts import ErrorCounts
from ...codes import Code
from ...core.soft import Bits
from ...detectors import Detector
from ...link import Link
from ..definitions import AnyLink, link_around, receiver_of
from ..errors import error_rate
from ..frame_block import Frames
from ..frame_tag import FrameTag
from ..history import Trace
from ..probe import exit_probe, snr_db
from .snr_watch import SnrWatch, TracedFrame


def _rate_db(link: AnyLink | Code) -> float:
    """Es/N0 minus Eb/N0."""
    if isinstance(link, Link) or not isinstance(link, AnyLink):
        return snr_db(link_around(link).noise_var(ebn0_db=0))
    return receiver_of(link).rate_db


class qt_error_rate(error_rate):
    """``error_rate`` with a live plot against the passes and against the SNR.

    It counts anew when the tags' noise variance changes; ``by_ebn0_db`` keeps the earlier counts.
    After any other change upstream it forgets those too.
    A burst that a radio damaged says nothing of the link, and counts as missing.
    """

    def __init__(self, link: AnyLink | Code, reference: str = "payload") -> None:
        super().__init__(link, reference)
        self.by_ebn0_db: dict[float, ErrorCounts] = {}
        self.ebn0_db: float | None = None
        self._rate_db, self._watch = _rate_db(link), SnrWatch()
        self._changes_seen = None

    def count(self, tag: FrameTag, decided: Frames, sent: Frames) -> None:
        if tag.get("damaged"):
            return
        if tag.get("changes") != self._changes_seen:
            self._changes_seen = tag.get("changes")
            self.by_ebn0_db.clear()
            self.reset()
        if self._watch.moved(tag.noise_var):
            self.ebn0_db = round((self._watch.esn0_db or 0) - self._rate_db, 2)
            self.reset()
        if self._watch.is_unsure:
            return
        super().count(tag, decided, sent)
        if self.ebn0_db is not None:
            counts, before = self.counts, self.by_ebn0_db.get(self.ebn0_db)
            if before is None or counts.frames >= before.frames:
                self.by_ebn0_db[self.ebn0_db] = counts

    def widget(self) -> Any:
        """The QWidget."""
        return self._view

    @cached_property
    def _view(self) -> Any:
        from .error_view import ErrorView

        return ErrorView(lambda: self.counts, self.by_ebn0_db)


class qt_exit_probe(exit_probe):
    """``exit_probe`` with a live chart: both curves, the latest frame's trajectory and the mean.

    It follows the tags' noise variance. Measuring runs beside the stream and skips the frames
    that it has no time for.
    """

    def __init__(
        self,
        link: AnyLink,
        reference: str = "payload",
        passes: int = 0,
        detector: Detector | None = None,
        user: int = 0,
    ) -> None:
        super().__init__(link, reference, passes, detector, user)
        self.rate_db, self._watch = _rate_db(link), SnrWatch()
        self.latest: TracedFrame | None = None

    def take(self, tag: FrameTag, trace: Trace, sent: Bits | None) -> None:
        if tag.get("damaged"):
            return
        self._watch.moved(tag.noise_var)
        if not self._watch.is_unsure:
            self.latest = TracedFrame(tag, trace, sent, self._watch.esn0_db)

    def widget(self) -> Any:
        """The QWidget."""
        return self._view

    @cached_property
    def _view(self) -> Any:
        from .exit_view import ExitView

        return ExitView(self, lambda: self.latest, self.rate_db)
