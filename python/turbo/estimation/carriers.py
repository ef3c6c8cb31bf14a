"""The gains of OFDM carriers and their noise, estimated from pilots and soft chips."""

import copy
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.observation import Observation
from ..core.response import Response
from ..core.soft import Samples, Variances
from ..modem import Ofdm
from ..modem.layout import Places
from .estimate import LEAST_NOISE, LEAST_POWER
from .scattering import Scattering
from .short_frames import ShortScattering, is_short

_LEAST_HEARD = 0.05  # of an OFDM symbol that is all but erased
_DB_A_ROUND = 6  # of SNR, for each round in which the transmit antennas are fitted in turn


class CarrierEstimate:
    """Explains OFDM cells as ``gains * sent + noise``, summed over the transmit antennas."""

    def __init__(
        self,
        modem: Ofdm,
        on_lattice: NDArray[np.bool_],
        places: Places,
        cells: Samples,
        heard: Variances | None = None,
        known: Samples | None = None,
        takes_posteriors: bool = False,
    ) -> None:
        """cells: ([receive antennas,] OFDM symbols, carriers). The chips lie at their ``places``.

        heard: (OFDM symbols, 1), the share of each that was not erased; None for all of it.
        known: (transmit antennas, OFDM symbols, carriers), the pilots, and 0 for data. By default
            there is one antenna, which sends 1 wherever there is no chip.
        takes_posteriors: refine by expectation maximisation. That gains more than the decoder's
            extrinsics do, but only where a cell holds one symbol alone.
        """
        self.takes_posteriors = self.needs_posteriors = takes_posteriors
        cells = cells.reshape(-1, *on_lattice.shape)
        self._power = float(np.vdot(cells, cells).real) / cells.size + LEAST_POWER
        self._spill = np.zeros((len(on_lattice), 1), np.float32)  # noise from erased samples
        if heard is not None:
            self._power /= max(float(heard.mean()), _LEAST_HEARD)
            heard = np.maximum(heard, np.float32(_LEAST_HEARD))
            cells, self._spill = cells / heard, self._power * (1 / heard - 1)
        if known is None:
            known, turned = np.ones(cells.shape, np.complex64), cells[None]
            known.reshape(-1)[places] = 0
        else:
            turned = cells[:, None] * known.conj()
        self._cells, self._places, self._on_lattice, self._known = cells, places, on_lattice, known
        learner = ShortScattering if modem.pilots and is_short(on_lattice) else Scattering
        self._scattering = learner(modem, on_lattice, turned)
        self._noise_var = max(self._scattering.noise_var, LEAST_NOISE * self._power)
        self._paths: dict[tuple[int, int], Samples] = {}
        self._gains = np.zeros(turned.shape, np.complex64)
        trust = _squared(known[[0] * len(cells)]) / (self._spill + np.float32(self._noise_var))
        rounds = max(round(10 * np.log10(self.snr) / _DB_A_ROUND), 2) if len(known) > 1 else 1
        weights = trust[:, None].repeat(len(known), axis=1)
        self._learn_noise(self._solve(known, trust, weights, rounds), self._spill, trust)

    @property
    def snr(self) -> float:
        """The energy of a chip over the noise variance."""
        return max(self._power / self._noise_var - 1, 1e-9)

    def refined(self, mean: Samples, variance: Variances) -> "CarrierEstimate":
        """A better estimate, given these beliefs about all chips."""
        sent, unsure = self._known.copy(), np.zeros(self._known.shape, np.float32)
        for antenna in range(count := len(sent)):
            sent[antenna].reshape(-1)[self._places] = mean[antenna::count]
            unsure[antenna].reshape(-1)[self._places] = variance[antenna::count]
        energy, doubt = _squared(sent), _summed(unsure * _squared(self._gains))
        if self.takes_posteriors:  # the means have taken up part of the noise
            energy, extra, doubt = energy + unsure, np.zeros_like(doubt), self._spill - doubt
        else:
            extra = doubt = doubt + self._spill
        trust = 1 / (extra + np.float32(self._noise_var))
        better = copy.copy(self)
        better._learn_noise(better._solve(sent, trust, trust[:, None] * energy), doubt, trust)
        return better

    def _solve(
        self, sent: Samples, trust: Variances, weights: Variances, rounds: int = 1
    ) -> Samples:
        """Fit each transmit antenna's gains to what the others leave, and give the residual.

        trust: the inverse of each cell's noise variance.
        weights: the same for the gains that the cell measures.
        """
        paths, several = dict(self._paths), len(sent) > 1
        gains = self._gains.copy() if several else np.empty_like(self._gains)
        errors = self._cells - _summed(gains * sent) if several else np.empty_like(self._cells)
        for _, to, by in product(range(rounds), range(len(gains)), range(len(sent))):
            alone = errors[to] + gains[to, by] * sent[by] if several else self._cells[to]
            paths[to, by], gains[to, by] = self._scattering.solve(
                trust[to] * sent[by].conj() * alone, weights[to, by], paths.get((to, by))
            )
            np.subtract(alone, gains[to, by] * sent[by], out=errors[to])
        self._gains, self._paths = gains, paths
        self._error_var = len(sent) * self._scattering.error_var(weights)
        return errors

    def _learn_noise(self, errors: Samples, doubt: Variances, trust: Variances) -> None:
        """doubt: the part of each squared error that is not due to the noise."""
        weight = trust * trust
        # The fit has taken up some of the noise: as much as it has put into the gains.
        squares = _squared(errors)
        squares -= doubt - self._error_var
        noise_var = float(np.vdot(squares, weight) / weight.sum())
        self._noise_var = max(noise_var, self._noise_var / 4, LEAST_NOISE * self._power)

    def misfits(self) -> tuple[Variances, NDArray[np.int_]]:
        """Along a burst: sums of the pilots' squared errors over their variance, and counts."""
        errors = self._cells[0] - self._gains[0, 0]
        squares = np.sum(_squared(errors), axis=1, where=self._on_lattice)
        return squares / (self._noise_var + self._spill[:, 0]), self._on_lattice.sum(axis=1)

    def _whitened(self) -> tuple[Samples, Samples, float]:
        """Cells and gains, scaled so that one variance holds for the noise and the gains' error."""
        least_error = float(np.min(self._error_var))
        noise_var, extra = (
            self._noise_var + least_error,
            self._spill + (self._error_var - least_error),
        )
        if not extra.any():
            return self._cells, self._gains, noise_var
        whitening = (1 + extra / noise_var) ** -0.5
        return self._cells * whitening, self._gains * whitening, noise_var

    def flat(self, count: int | None = None) -> tuple[Samples, Samples, float]:
        """So many chips of one antenna, their gains, and the noise variance."""
        cells, gains, noise_var = self._whitened()
        return cells.take(self._places[:count]), gains.take(self._places[:count]), noise_var

    def observation(self, most_taps: int | None = 0) -> Observation:
        """All chips with their gains. The antennas take turns in both."""
        cells, gains, noise_var = self._whitened()
        samples = cells.reshape(len(cells), -1).T[self._places]
        h = gains.reshape(-1, cells[0].size).T[self._places]
        response = Response(h.reshape(-1, *gains.shape[:2], 1))
        return Observation(samples.ravel(), noise_var, response=response)


def _squared(values: Samples) -> Variances:
    parts = np.square(np.ascontiguousarray(values).view(values.real.dtype))
    squares: Variances = parts[..., ::2] + parts[..., 1::2]
    return squares


def _summed(values: NDArray[Any]) -> NDArray[Any]:
    """Over the transmit antennas."""
    return values.sum(axis=1) if values.shape[1] > 1 else values[:, 0]
