"""The simulation that a design must pass.

One stalled frame in 25000 breaks the target, and few trials can be that long. So a trial gets less
SNR than the design is for: the fewer its frames, the less, so that a weak design stalls in some.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

from ..analysis import ErrorCurve, ErrorPoint, sweep
from ..linkfile import LinkFile
from .margins import frame_spread_db

TARGET_BER = 1e-5
_ALLOWED_BER = TARGET_BER / 3  # errors come in bursts, so a trial's count is uncertain
_STALLED_BER = 0.25  # of a frame whose decoding stalls
_WORK = 4e9  # the most that a trial simulates, in code bits times passes
_MOST_BITS = 200 / TARGET_BER


class _Lost(Exception):
    """Ends a sweep that has more errors than all its frames may have."""


@dataclass(frozen=True)
class Verdict:
    """What a trial counted, and whether it had time for all its frames."""

    point: ErrorPoint
    complete: bool

    @property
    def passed(self) -> bool:
        """Whether the errors are few enough."""
        return self.point.ber <= _ALLOWED_BER


@dataclass(frozen=True)
class Trials:
    """Tries designs for ``esn0_db``, until ``time.monotonic()`` reaches the ``deadline``."""

    esn0_db: float
    seed: int
    jobs: int | None
    deadline: float
    progress: Callable[[str], object]

    @property
    def seconds_left(self) -> float:
        """Until the deadline."""
        return self.deadline - time.monotonic()

    def judge(self, file: LinkFile, passes: float, stalls: float) -> Verdict:
        """Simulate a link whose frames take about so many ``passes``.

        stalls: how many a design that just meets the target should expect. More is stricter.
        """
        link, tail = file.link, NormalDist().inv_cdf
        frames = math.ceil(min(_WORK / link.code_bits / passes, _MOST_BITS / link.info_bits))
        unseen = max(tail(min(stalls / frames, 0.5)) - tail(TARGET_BER / _STALLED_BER), 0)
        handicap_db = unseen * frame_spread_db(self.esn0_db, link.info_bits)

        def watch(curve: ErrorCurve, share: float) -> None:
            self.progress(f"trying {link.bits_per_symbol:.4f} bit per symbol, {share:.0%}")
            if curve.points and curve.points[0].errors > _ALLOWED_BER * frames * link.info_bits:
                raise _Lost(curve.points[0])

        try:
            (point,) = sweep(
                file,
                esn0_db=round(self.esn0_db - handicap_db, 3),
                frames=frames,
                seconds=max(self.seconds_left, 1),
                seed=self.seed,
                jobs=self.jobs,
                progress=watch,
            ).points
        except _Lost as lost:
            (point,) = lost.args
        return Verdict(point, point.frames == frames)
