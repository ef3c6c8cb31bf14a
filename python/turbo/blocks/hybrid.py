"""What ``mapper`` and ``soft_demapper`` give for a hybrid mapping."""

from collections.abc import Sequence

import numpy as np

from ..modem import HybridMapping
from .frame_block import FrameBlock, Frames, Port
from .frame_tag import FrameTag
from .observer import as_noise_var, noise_vars
from .transmitting import StageBlock


def hybrid_mapper(mapping: HybridMapping, symbols: int) -> StageBlock:
    """Bits in, frames of ``symbols`` symbols out."""
    bits = Port("bits", np.uint8, mapping.bit_count(symbols))
    return StageBlock("mapper", bits, Port("symbols", np.complex64, symbols), mapping.map)


class hybrid_demapper(FrameBlock):
    """The ports and the setter of the C++ demapper."""

    _definitions = ("_mapping", "_metric", "_noise_var")

    def __init__(self, mapping: HybridMapping, symbols: int, gains: bool, metric: str) -> None:
        bits = mapping.bit_count(symbols)
        received = [Port(name, np.complex64, symbols) for name in ("samples", "gains")[: 1 + gains]]
        prior = Port("prior", np.float32, bits, optional=True)
        super().__init__("soft_demapper", [*received, prior], [Port("extrinsic", np.float32, bits)])
        self._mapping, self._gains, self._metric = mapping, gains, metric

    def set_noise_var(self, noise_var: float | None) -> None:
        """Overrule the tags' noise variance, or with None, follow them."""
        self._noise_var = as_noise_var(noise_var)

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        gains = inputs[1] if self._gains else None
        prior = inputs[-1] if len(inputs) > 1 + self._gains else None
        noise_var = noise_vars(tags, self._noise_var)
        return [self._mapping.demap(inputs[0], noise_var, prior, self._metric, gains)]
