"""How far a transmitter has got, told by the clock, since no driver tells what its queue holds."""

import time

from ..sync.pulse import MAX_CLOCK

SETTLE_S = 0.1  # of silence before and after a transmission, for a radio's filters and buffers
_LEAD_S = 0.03  # of silence in the queue; it outlasts a radio's transfer
_STEP_S = 0.005  # by which that is topped up


class Airtime:
    """Counts the samples that a radio has been given."""

    def __init__(self, sample_rate: float) -> None:
        self._rate, self._ends_at = sample_rate, 0.0

    def add(self, samples: int) -> None:
        """They are given now. The radio's clock is taken to be as slow as it may be."""
        seconds = (1 + MAX_CLOCK) * samples / self._rate
        self._ends_at = max(self._ends_at, time.monotonic()) + seconds

    @property
    def lead_s(self) -> float:
        """How long the radio needs to send them; negative once it has."""
        return self._ends_at - time.monotonic()

    def silence_due(self) -> int:
        """The samples that keep the radio busy, without making the next packet wait."""
        missing_s = _LEAD_S - max(self.lead_s, 0)
        return int(missing_s * self._rate) if missing_s >= _STEP_S else 0
