"""The gains of OFDM carriers and their noise, estimated from pilots and soft chips."""

import copy

import numpy as np
from numpy.typing import NDArray

from ..core.soft import Samples, Variances
from ..modem import Ofdm
from ..modem.layout import Places
from .estimate import LEAST_NOISE, LEAST_POWER
from .scattering import Scattering

_LEAST_HEARD = 0.05  # of an OFDM symbol that is all but erased


class CarrierEstimate:
    """Explains a burst's cells as ``gains * sent + noise``. The gains hold the phase as well."""

    def __init__(
        self,
        modem: Ofdm,
        on_lattice: NDArray[np.bool_],
        places: Places,
        cells: Samples,
        heard: Variances | None = None,
    ) -> None:
        """cells: (OFDM symbols, carriers). All but the chips' ``places`` were sent as 1.

        heard: (OFDM symbols, 1), the share of each that was not erased; None for all of it.
        """
        self._power = float(np.vdot(cells, cells).real) / cells.size + LEAST_POWER
        self._spill = np.zeros((len(cells), 1), np.float32)  # the noise that gaps add to a row
        if heard is not None:
            self._power /= max(float(heard.mean()), _LEAST_HEARD)
            heard = np.maximum(heard, np.float32(_LEAST_HEARD))
            cells, self._spill = cells / heard, self._power * (1 / heard - 1)
        self._cells, self._places, self._on_lattice = cells, places, on_lattice
        self._scattering = Scattering(modem, on_lattice, cells)
        self._noise_var = max(self._scattering.noise_var, LEAST_NOISE * self._power)
        self._paths: Samples | None = None
        is_pilot = np.ones(cells.shape, np.float32)
        is_pilot.reshape(-1)[places] = 0
        weight = is_pilot / (self._spill + np.float32(self._noise_var))
        self._solve(weight * cells, weight)
        self._learn_noise(cells - self._gains, self._spill, weight)

    @property
    def snr(self) -> float:
        """The energy of a chip over the noise variance."""
        return max(self._power / self._noise_var - 1, 1e-9)

    def refined(self, mean: Samples, variance: Variances) -> "CarrierEstimate":
        """A better estimate, given these beliefs about all chips."""
        sent, unsure = np.ones_like(self._cells), np.zeros(self._cells.shape, np.float32)
        sent.reshape(-1)[self._places], unsure.reshape(-1)[self._places] = mean, variance
        unsure = unsure * _squared(self._gains) + self._spill
        trust = 1 / (unsure + np.float32(self._noise_var))
        better = copy.copy(self)
        better._solve(trust * sent.conj() * self._cells, trust * _squared(sent))
        better._learn_noise(self._cells - better._gains * sent, unsure, trust)
        return better

    def _solve(self, matched: Samples, weight: Variances) -> None:
        self._paths, self._gains = self._scattering.solve(matched, weight, self._paths)
        self._error_var = self._scattering.error_var(weight)

    def _learn_noise(self, errors: Samples, unsure: Variances, trust: Variances) -> None:
        weight = trust * trust
        surplus = float(np.vdot(_squared(errors) - unsure, weight) / weight.sum())
        # The fit has taken up some of the noise: as much as it has put into the gains.
        noise_var = surplus + self._error_var
        self._noise_var = max(noise_var, self._noise_var / 4, LEAST_NOISE * self._power)

    def misfits(self) -> tuple[Variances, NDArray[np.int_]]:
        """Along the burst: sums of the pilots' squared errors over their variance, and counts."""
        squares = np.sum(_squared(self._cells - self._gains), axis=1, where=self._on_lattice)
        return squares / (self._noise_var + self._spill[:, 0]), self._on_lattice.sum(axis=1)

    def flat(self, count: int | None = None) -> tuple[Samples, Samples, float]:
        """So many chips, their gains, and a noise variance that includes the gains' error."""
        cells, gains, noise_var = self._cells, self._gains, self._noise_var + self._error_var
        if self._spill.any():
            whitening = (1 + self._spill / noise_var) ** -0.5
            cells, gains = cells * whitening, gains * whitening
        return cells.take(self._places[:count]), gains.take(self._places[:count]), noise_var


def _squared(values: Samples) -> Variances:
    return values.real**2 + values.imag**2
