"""The contract of channel estimation."""

from typing import Protocol

from ..core.observation import Observation
from ..core.soft import Samples, Variances
from ..modem import Layout

LEAST_NOISE = 1e-4  # relative to the signal; the pulses are no cleaner than this
LEAST_POWER = 1e-6  # of samples that were scaled to unit power, so only silence comes near this


class Estimate(Protocol):
    """What is believed of the channel of one frame. It never changes.

    One without ``refined`` serves all passes. By default, ``refined`` is given the decoder's
    extrinsic beliefs whenever those have grown. With ``takes_posteriors = True`` it is given all
    that is known, before every pass. Priors that precede the first pass, as in an EXIT chart, are
    given as they are, unless ``needs_posteriors = True`` asks for a detection first.
    """

    def observation(self, most_taps: int | None) -> Observation:
        """The frame with this channel, for a detector that takes so many fixed taps.

        With 0 it has at most gains. With None it may have any response.
        """

    def refined(self, mean: Samples, variance: Variances) -> "Estimate":
        """A better estimate, given these beliefs about the frame's chips, training included."""


class Estimator(Protocol):
    """Makes the first estimate. With ``iterative = False``, that one serves all passes.

    If it has ``for_pulse(roll_off)``, an air format takes the estimator which that gives. If it
    has ``for_link(link)``, a receiver does; only then may the link have several antennas.
    """

    def __call__(self, layout: Layout, samples: Samples) -> Estimate:
        """samples: (instants, outputs), with an instant for each chip and for each echo."""
