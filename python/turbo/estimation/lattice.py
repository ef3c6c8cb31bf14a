"""Channel estimation for a link whose OFDM symbols have a lattice of pilots."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._support.checks import refusal
from .._support.errors import InputError
from ..channels import RayleighChannel
from ..core.soft import Samples
from ..modem import Layout
from .estimate import Estimate

if TYPE_CHECKING:
    from ..link import Link


class LatticeEstimator:
    """Hands a frame to ``CarrierEstimate``, as a grid of cells for each antenna."""

    def __init__(self, link: Link, iterative: bool) -> None:
        assert link.ofdm is not None
        self._ofdm, self._transmit, self.iterative = link.ofdm, link.antennas[0], iterative
        self._symbols_interfere = link.is_spread or self._transmit > 1
        if isinstance(link.channel, RayleighChannel):
            raise InputError(
                "estimator cannot follow channel rayleigh, whose carriers fade independently; "
                "use tdl or wssus",
                "estimator",
            )
        step = link.ofdm.pilots.every_carrier
        if -(-link.ofdm.carriers // step) < 2 * self._transmit:
            rule = f"leave an OFDM symbol two pilots for each of {self._transmit} transmit antennas"
            raise refusal("every_carrier", rule, step)

    def __call__(self, layout: Layout, samples: Samples) -> Estimate:
        from .carriers import CarrierEstimate  # it needs SciPy, which is slow to import

        ofdm, samples = self._ofdm, np.where(np.abs(samples) < 1e15, samples, 0)
        # Usual levels stay as they are, so that the gains can be compared with the true ones.
        power = max(np.square(np.abs(samples), dtype=float).mean(), 1e-60)
        cells = ofdm.to_carriers(samples.T * np.float32(1 if 1e-3 < power < 1e3 else power**-0.5))
        known = ofdm.to_carriers(layout.known.reshape(-1, self._transmit).T)
        on_lattice = ofdm.pilots.lattice(*cells.shape[1:])
        places = ofdm.to_chips(np.arange(on_lattice.size).reshape(on_lattice.shape).astype("i4"))
        alone = not self._symbols_interfere
        return CarrierEstimate(ofdm, on_lattice, places, cells, known=known, takes_posteriors=alone)
