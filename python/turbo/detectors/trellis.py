"""The exact equalizer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._support.checks import set_fields
from .._support.errors import InputError
from ..core.narrowing import OnFrames
from ..core.observation import Observation
from ..core.soft import Samples, Soft, Step, as_metric
from ..limits import MAX_EQUALIZER_STATES
from .equalizer import check_link, samples_and_taps, trellis_taps
from .models import point_bytes

if TYPE_CHECKING:
    from ..link import Link


@dataclass(frozen=True)
class TrellisEqualizer:
    """The BCJR algorithm on the trellis of an ISI channel, with points ** (taps - 1) states.

    The trellis runs over points, not labels, so extended and hybrid mappings add no states.
    """

    metric: str = "exact"
    takes_batches: ClassVar[bool] = True

    def __post_init__(self) -> None:
        set_fields(self, metric=as_metric(self.metric))

    def check(self, link: Link) -> None:
        """Refuse spreading, fading and a trellis that is too large."""
        check_link("trellis", link)
        _check_states(link, link.form.delays)

    def most_taps(self, link: Link) -> int:
        """The link's own, or as many as a small trellis holds."""
        return trellis_taps(link)

    def working_bytes(self, link: Link) -> int:
        """The points' priors and likelihoods, and the metrics of the windows that run at once."""
        states: int = len(link.mapping.constellation) ** (link.form.delays - 1)
        return 2 * point_bytes(link) + min(80_000, 64 * link.symbols) * states

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        samples, taps = samples_and_taps("trellis", observation)
        _check_states(link, len(taps))
        mapping, exact = link.mapping, self.metric == "exact"
        points = mapping.constellation
        # The kernel starts and ends in the state that is full of point 0, where really there is
        # silence: add what those symbols would have contributed.
        for delay, tap in enumerate(taps):
            samples[..., :delay] += tap * points[0]
            samples[..., link.symbols + delay :] += tap * points[0]
        noise_var = np.broadcast_to(observation.noise_var, (*observation.batch, 1))

        def step(prior: Soft, samples: Samples, noise_var: ArrayLike) -> Soft:
            priors = mapping.point_priors(prior, self.metric)
            likelihoods = _kernels.equalize(samples, noise_var, taps, points, priors, exact)
            return mapping.demap_points(likelihoods, prior, self.metric)

        return OnFrames(step, (samples, noise_var))


def _check_states(link: Link, taps: int) -> None:
    points = len(link.mapping.constellation)
    if points ** (taps - 1) > MAX_EQUALIZER_STATES:
        raise InputError(
            f"detector trellis takes at most {MAX_EQUALIZER_STATES} states, not the "
            f"{points}^{taps - 1} of {points} points and {taps} taps; use rnn, mmse or ep"
        )
