"""Detectors for a carrier whose phase is not known."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .. import _kernels
from .._support.checks import number, power_of_two, refusal, set_fields
from .._support.errors import InputError
from ..channels.phase_noise import MOST_STEP_DEG
from ..core.narrowing import OnFrames
from ..core.observation import Observation
from ..core.soft import Samples, Soft, Step, Variances
from ..stages.differential import DifferentialStage
from .detector import refuse_spreading, refuse_taps
from .models import point_bytes

if TYPE_CHECKING:
    from ..link import Link

_USUAL_STEP_DEG = 3.0
_MOST_PHASES = 256
_MOST_CHANCE = 0.25  # of a move to each neighbouring phase; a wider step takes several moves
_NEVER = -100.0  # as the logarithm of a prior


class _Decoded(OnFrames):
    """A step whose soft values are those of the bits before differential coding."""

    undoes_differential = True


@dataclass(frozen=True)
class PhaseDetector:
    """The BCJR algorithm over a ring of carrier phases, with the decoder's priors on the symbols.

    It uses the size of the channel's gains, never their phase. The link needs a
    ``DifferentialCode``, which is decoded in the same trellis, or training symbols.

    step_deg: the standard deviation of the phase's steps; by default the channel's, or 3.
    phases: on the ring. By default 32, or eight for each point of a larger constellation.

    >>> from gnuradio import turbo
    >>> code, channel = turbo.ConvolutionalCode("7,5", 500), turbo.PhaseNoiseChannel(6)
    >>> link = turbo.Link(code, inner_code=turbo.DifferentialCode(), channel=channel)
    >>> seen = link.simulate(link.payload(), link.noise_var(ebn0_db=4))
    >>> bool((turbo.Receiver(link, PhaseDetector()).decode(seen).bits == link.payload()).all())
    True
    """

    step_deg: float | None = None
    phases: int | None = None
    takes_batches: ClassVar[bool] = True
    takes_responses: ClassVar[bool] = True
    finds_phase: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.step_deg is not None:
            set_fields(self, step_deg=number("step_deg", self.step_deg, 0, MOST_STEP_DEG))
        if self.phases is not None:
            set_fields(self, phases=power_of_two("phases", self.phases, 16, _MOST_PHASES))

    def check(self, link: Link) -> None:
        """Refuse all but one flat carrier, and a link that leaves its phase ambiguous."""
        _check_flat("phase", link)
        if len(link.mapping.constellation) > self._phases(link):
            raise refusal("phases", "be as many as the mapping's points", self._phases(link))
        if not _differential(link) and not (link.frame_layout and link.frame_layout.known.any()):
            raise InputError(
                "detector phase cannot tell the constellation from its rotations; give the link "
                'an [inner_code] of kind "differential", or training in a [layout]'
            )

    def most_taps(self, link: Link) -> int:
        """It does not equalize."""
        return 0

    def working_bytes(self, link: Link) -> int:
        """The points' priors and likelihoods, and the forward metrics."""
        return 4 * point_bytes(link) + 4 * self._phases(link) * link.chips

    def _phases(self, link: Link) -> int:
        points = 1 << (len(link.mapping.constellation) - 1).bit_length()
        return self.phases or min(max(32, 8 * points), _MOST_PHASES)

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        mapping, stage, phases = link.mapping, _differential(link), self._phases(link)
        step_deg = self.step_deg
        if step_deg is None:
            step_deg = getattr(link.channel, "step_deg", _USUAL_STEP_DEG)
        spacing = 2 * np.pi / phases
        # The phase must be free to move at least between the two that lie next to the true one.
        chance = max((math.radians(step_deg) / spacing) ** 2 / 2, 1e-4)
        moves = math.ceil(chance / _MOST_CHANCE)
        turns = stage.turns * (phases // stage.order) if stage else np.zeros(0, np.int32)
        ring = mapping.constellation, turns, phases, moves, chance / moves
        # Rounding the phase to the ring counts as noise.
        matched, snr, known = _as_points(link, observation, spacing**2 / 6)
        places = link.frame_layout.places if link.frame_layout else slice(None)

        def step(prior: Soft, matched: Samples, snr: Variances) -> Soft:
            priors = np.full((*matched.shape, len(mapping.constellation)), _NEVER, np.float32)
            priors[..., known] = 0
            priors[..., places, :] = mapping.point_priors(prior)
            likelihoods = _kernels.detect_on_ring(matched, snr, priors, *ring)
            return mapping.demap_points(likelihoods[..., places, :], prior)

        return (_Decoded if stage else OnFrames)(step, (matched, snr))


@dataclass(frozen=True)
class DifferentialDetector:
    """Classic differential detection, which judges each symbol against the one before it alone.

    It is the baseline for ``PhaseDetector``. In BPSK it gains nothing from further passes.
    """

    takes_batches: ClassVar[bool] = True
    takes_responses: ClassVar[bool] = True
    finds_phase: ClassVar[bool] = True

    def check(self, link: Link) -> None:
        """Refuse all but one flat carrier with differential coding."""
        _check_flat("differential", link)
        if not _differential(link):
            raise InputError('detector differential needs an [inner_code] of kind "differential"')

    def most_taps(self, link: Link) -> int:
        """It does not equalize."""
        return 0

    def working_bytes(self, link: Link) -> int:
        """The points' likelihoods, and the sums that they are made of."""
        return 6 * point_bytes(link)

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        from scipy.special import i0e

        mapping, matched = link.mapping, _as_points(link, observation)[0]
        places = link.frame_layout.places if link.frame_layout else np.arange(link.chips)
        before = np.where(places > 0, matched[..., places - 1], 0)
        before[..., 1:] = matched[..., places[:-1]]
        turned = mapping.constellation / mapping.constellation[_reference(link)]
        sizes = 2 * np.abs(matched[..., places, None] * turned.conj() + before[..., None])
        likelihoods = sizes - sizes.max(axis=-1, keepdims=True) + np.log(i0e(sizes))
        return _Decoded(lambda prior, own: mapping.demap_points(own, prior), (likelihoods,))


def _differential(link: Link) -> DifferentialStage | None:
    return link.inner_stage if isinstance(link.inner_stage, DifferentialStage) else None


def _check_flat(name: str, link: Link) -> None:
    refuse_taps(name, link.form.delays)
    refuse_spreading(name, link)
    if link.ofdm or link.spreading or not link.form.is_simple:
        raise InputError(f"detector {name} serves one carrier and one antenna at each end")


def _reference(link: Link) -> int:
    """The point that does not turn the phase; without differential coding, the largest."""
    stage = _differential(link)
    return int(stage.turns.argmin() if stage else np.abs(link.mapping.constellation).argmax())


def _as_points(
    link: Link, observation: Observation, distortion: float = 0.0
) -> tuple[Samples, Variances, int]:
    """The matched filter's output and the SNR of every chip, without the gains' phases.

    Training is made to look like one point of the constellation, whose index comes third.

    distortion: noise that grows with the signal, as a share of its power.
    """
    gains = observation.flat_gains
    sizes = None if gains is None else np.abs(gains)
    matched, snr = _kernels.match(observation.samples, observation.noise_var, sizes)
    share, reference = 1 / (1 + snr * np.float32(distortion)), _reference(link)
    matched, snr = matched * share, snr * share
    if (layout := link.frame_layout) is None:
        return matched, snr, reference
    factors = layout.known / link.mapping.constellation[reference]
    if _differential(link):  # later training does not share the turns that the data have made
        factors[layout.places[0] :] = 0
    factors[layout.places] = 1 if layout.rotations is None else layout.rotations
    return matched * factors.conj(), snr * np.abs(factors) ** 2, reference
