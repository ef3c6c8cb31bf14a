"""The gains of OFDM carriers and their noise, estimated from pilots and soft chips."""

import copy

import numpy as np
from numpy.typing import NDArray

from ..modem import Ofdm
from ..modem.layout import Places
from ..soft import Samples, Variances
from .estimate import LEAST_NOISE, LEAST_POWER
from .wiener import Scattering


class CarrierEstimate:
    """Explains a burst's cells as ``gains * sent + noise``. The gains hold the phase as well."""

    def __init__(
        self, modem: Ofdm, on_lattice: NDArray[np.bool_], places: Places, cells: Samples
    ) -> None:
        """cells: (OFDM symbols, carriers). All but the chips' ``places`` were sent as 1."""
        self._cells, self._places = cells, places
        self._scattering = Scattering(modem, on_lattice, cells)
        self._power = float(np.mean(np.abs(self._cells) ** 2)) + LEAST_POWER
        self._noise_var = max(self._scattering.noise_var, LEAST_NOISE * self._power)
        self._paths: Samples | None = None
        self._gains = np.zeros_like(self._cells)
        self._fit(np.zeros(1, np.complex64), np.ones(1, np.float32), pilots_only=True)

    @property
    def snr(self) -> float:
        """The energy of a chip over the noise variance."""
        return max(self._power / self._noise_var - 1, 1e-9)

    def refined(self, mean: Samples, variance: Variances) -> "CarrierEstimate":
        """A better estimate, given these beliefs about all chips."""
        better = copy.copy(self)
        better._fit(mean, variance)
        return better

    def _fit(self, chips: Samples, variance: Variances, pilots_only: bool = False) -> None:
        mean, unsure = np.ones_like(self._cells), np.zeros(self._cells.shape, np.float32)
        mean.reshape(-1)[self._places], unsure.reshape(-1)[self._places] = chips, variance
        trust = 1 - unsure if pilots_only else 1.0
        unsure *= np.abs(self._gains) ** 2
        trust = trust / (unsure + np.float32(self._noise_var))
        weight = trust * np.abs(mean) ** 2
        matched = trust * mean.conj() * self._cells
        self._paths, self._gains = self._scattering.solve(matched, weight, self._paths)
        self._error_var = self._scattering.error_var(weight)

        # The fit has taken up some of the noise: as much as it has put into the gains.
        surplus = np.abs(self._cells - self._gains * mean) ** 2 - unsure
        noise_var = float(np.average(surplus, weights=trust * trust)) + self._error_var
        self._noise_var = max(noise_var, self._noise_var / 4, LEAST_NOISE * self._power)

    def flat(self) -> tuple[Samples, Samples, float]:
        """All chips, their gains, and a noise variance that includes the gains' error."""
        noise_var = self._noise_var + self._error_var
        return self._cells.take(self._places), self._gains.take(self._places), noise_var
