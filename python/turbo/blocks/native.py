"""The C++ stream blocks, made from definitions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _blocks  # type: ignore[attr-defined]
from .._support.checks import choice, flag, refusal, whole_number
from .._support.errors import InputError
from ..codes import Code, ConvolutionalCode
from ..core.soft import LIMIT, as_metric
from ..modem import HybridMapping, Mapping, WalshSpreading
from ..stages.interleaver import Interleaver
from .decoding import decoder
from .definitions import AnyLink, link_around, link_of
from .hybrid import hybrid_demapper, hybrid_mapper
from .observer import as_noise_var
from .transmitting import encoder

Block = Any
# What pads a frame: bit 0, the soft value of a sure 0, and silence.
_FILLS: dict[str, Any] = {
    "byte": np.uint8(0),
    "float": np.float32(-LIMIT),
    "complex": np.complex64(0),
}


def _convolutional(link: AnyLink | Code, other_block: str) -> ConvolutionalCode:
    code = link_around(link).code
    if not isinstance(code, ConvolutionalCode):
        rule = "be convolutional and not punctured"
        raise refusal("code", rule, type(code).__name__, f"the {other_block} block takes any code")
    return code


def _is_plain(code: ConvolutionalCode) -> bool:
    """Whether the kernel alone is the whole code."""
    return code.inputs == 1 and code.feedback is None and not any(code.inverted)


def convolutional_encoder(link: AnyLink | Code) -> Block:
    """Information bits in, code bits out."""
    code = _convolutional(link, "Encoder")
    return _blocks.convolutional_encoder(code._trellis) if _is_plain(code) else encoder(code)


def bcjr_decoder(link: AnyLink | Code) -> Block:
    """As ``decoder``, for a convolutional code."""
    code = _convolutional(link, "Decoder")
    if not _is_plain(code):
        return decoder(code)
    return _blocks.bcjr_decoder(code._trellis, code.metric == "exact")


def _interleaver(link: AnyLink | Interleaver | ArrayLike, user: int) -> Interleaver:
    if isinstance(link, AnyLink):
        each: Sequence[Interleaver] = link_of(link).interleavers
    else:
        each = [link if isinstance(link, Interleaver) else Interleaver(link)]
    return each[whole_number("user", user, 0, len(each) - 1)]


def _fill(type: str) -> bytes:
    return _FILLS[choice("type", type, _FILLS)].tobytes()


def frame_interleaver(
    link: AnyLink | Interleaver | ArrayLike, type: str = "byte", user: int = 0
) -> Block:
    """Pads and permutes frames of "byte", "float" or "complex" items. A table will do as well."""
    order = _interleaver(link, user)
    return _blocks.reordering("frame_interleaver", order.size, order.table, _fill(type))


def frame_deinterleaver(
    link: AnyLink | Interleaver | ArrayLike, type: str = "float", user: int = 0
) -> Block:
    """Undoes ``frame_interleaver``."""
    order = _interleaver(link, user)
    return _blocks.reordering("frame_deinterleaver", order.padded_size, order.inverse, _fill(type))


def _mapping(link: AnyLink | Mapping) -> tuple[Mapping | HybridMapping, int]:
    """The mapping and the symbols in a frame. Without a link, each symbol is one."""
    if isinstance(link, AnyLink):
        return link_of(link).mapping, link_of(link).symbols
    if isinstance(link, HybridMapping):
        raise InputError("link must be a Link for a hybrid mapping, which restarts in each frame")
    if not isinstance(link, Mapping):
        raise refusal("link", "be a Link, a link file or a Mapping", link)
    return link, 1


def mapper(link: AnyLink | Mapping) -> Block:
    """Bits in, symbols out."""
    mapping, symbols = _mapping(link)
    if isinstance(mapping, HybridMapping):
        return hybrid_mapper(mapping, symbols)
    return _blocks.mapper(mapping.points.tolist(), symbols)


def soft_demapper(
    link: AnyLink | Mapping,
    noise_var: float | None = None,
    gains: bool = False,
    metric: str = "exact",
) -> Block:
    """In: symbols; their gains, if ``gains``; optionally the bits' priors. Out: extrinsics.

    noise_var: overrules that of the frames' tags; ``set_noise_var`` changes it.
    """
    (mapping, symbols), gains, metric = _mapping(link), flag("gains", gains), as_metric(metric)
    if isinstance(mapping, HybridMapping):
        block = hybrid_demapper(mapping, symbols, gains, metric)
    else:
        tables = mapping.constellation.tolist(), mapping.point_of_label.tolist()
        block = _blocks.soft_demapper(*tables, symbols, gains, metric == "exact")
    block.set_noise_var(as_noise_var(noise_var))
    return block


def _walsh(name: str, link: AnyLink | WalshSpreading | int) -> Block:
    if not isinstance(link, AnyLink):
        length = (link if isinstance(link, WalshSpreading) else WalshSpreading(link)).length
        return _blocks.walsh_transform(name, length, length)
    link = link_of(link)
    if not isinstance(link.spreading, WalshSpreading):
        raise InputError(f"link must have Walsh spreading, not {link.spreading}")
    return _blocks.walsh_transform(name, link.spreading.length, link.symbols)


def walsh_spreader(link: AnyLink | WalshSpreading | int) -> Block:
    """Symbols in, as many chips out. A length will do as well as a link."""
    return _walsh("walsh_spreader", link)


def walsh_despreader(link: AnyLink | WalshSpreading | int) -> Block:
    """Undoes ``walsh_spreader``."""
    return _walsh("walsh_despreader", link)
