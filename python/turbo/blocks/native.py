"""The C++ stream blocks, made from definitions."""

import functools
from collections.abc import Callable, Sequence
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
from .definitions import AnyLink, define, link_around, link_of
from .hybrid import hybrid_demapper, hybrid_mapper
from .observer import as_noise_var
from .setters import with_setters
from .transmitting import encoder

Block = Any
Recipe = tuple[Any, ...]  # the name of a C++ block's factory, and its arguments
# What pads a frame: bit 0, the soft value of a sure 0, and silence.
_FILLS: dict[str, Any] = {
    "byte": np.uint8(0),
    "float": np.float32(-LIMIT),
    "complex": np.complex64(0),
}


class Metric(int):
    """In a recipe: true for the exact metric, false for max-log."""


def _from_recipe(recipe_of: Callable[..., Any]) -> Callable[..., Block]:
    """Makes the block of a recipe, which GRC can also write as C++. A Python block passes."""

    @functools.wraps(recipe_of)
    def make(*args: Any, **kwargs: Any) -> Block:
        return _block(recipe_of(*args, **kwargs))

    make.recipe = recipe_of  # type: ignore[attr-defined]
    return make


def _block(recipe: Recipe | Block) -> Block:
    if not isinstance(recipe, tuple):
        return recipe
    name, *arguments = recipe
    return getattr(_blocks, name)(*(getattr(one, "_trellis", one) for one in arguments))


def _convolutional(link: AnyLink | Code, other_block: str) -> ConvolutionalCode:
    code = link_around(link).code
    if not isinstance(code, ConvolutionalCode):
        rule = "be convolutional and not punctured"
        raise refusal("code", rule, type(code).__name__, f"the {other_block} block takes any code")
    return code


def _is_plain(code: ConvolutionalCode) -> bool:
    """Whether the kernel alone is the whole code."""
    return code.inputs == 1 and code.feedback is None and not any(code.inverted)


@with_setters("link")
@_from_recipe
def convolutional_encoder(link: AnyLink | Code) -> Block:
    """Information bits in, code bits out."""
    code = _convolutional(link, "Encoder")
    return ("convolutional_encoder", code) if _is_plain(code) else encoder(code)


@with_setters("link")
@_from_recipe
def bcjr_decoder(link: AnyLink | Code) -> Block:
    """As ``decoder``, for a convolutional code."""
    code = _convolutional(link, "Decoder")
    if not _is_plain(code):
        return decoder(code)
    return "bcjr_decoder", code, Metric(code.metric == "exact")


def _interleaver(link: AnyLink | Interleaver | ArrayLike, user: int) -> Interleaver:
    if isinstance(link, AnyLink):
        each: Sequence[Interleaver] = link_of(link).interleavers
    else:
        each = [link if isinstance(link, Interleaver) else Interleaver(link)]
    return each[whole_number("user", user, 0, len(each) - 1)]


def _fill(type: str) -> bytes:
    return _FILLS[choice("type", type, _FILLS)].tobytes()


@with_setters("link", "user")
@_from_recipe
def frame_interleaver(
    link: AnyLink | Interleaver | ArrayLike, type: str = "byte", user: int = 0
) -> Block:
    """Pads and permutes frames of "byte", "float" or "complex" items. A table will do as well."""
    order = _interleaver(link, user)
    return "reordering", "frame_interleaver", order.size, order.table, _fill(type)


@with_setters("link", "user")
@_from_recipe
def frame_deinterleaver(
    link: AnyLink | Interleaver | ArrayLike, type: str = "float", user: int = 0
) -> Block:
    """Undoes ``frame_interleaver``."""
    order = _interleaver(link, user)
    return "reordering", "frame_deinterleaver", order.padded_size, order.inverse, _fill(type)


def _mapping(link: AnyLink | Mapping | str) -> tuple[Mapping | HybridMapping, int]:
    """The mapping and the symbols in a frame. Without a link, each symbol is one."""
    if isinstance(link, AnyLink):
        return link_of(link).mapping, link_of(link).symbols
    if isinstance(link, str):
        link = define("mapping", name=link)
    if isinstance(link, HybridMapping):
        raise InputError("link must be a Link for a hybrid mapping, which restarts in each frame")
    if not isinstance(link, Mapping):
        raise refusal("link", "be a Link, a link file or a Mapping", link)
    return link, 1


@with_setters("link")
@_from_recipe
def mapper(link: AnyLink | Mapping | str) -> Block:
    """Bits in, symbols out."""
    mapping, symbols = _mapping(link)
    if isinstance(mapping, HybridMapping):
        return hybrid_mapper(mapping, symbols)
    return "mapper", mapping.points.astype(complex).tolist(), symbols


def _demapper(link: AnyLink | Mapping | str, noise_var: object, gains: bool, metric: str) -> Block:
    (mapping, symbols), gains, metric = _mapping(link), flag("gains", gains), as_metric(metric)
    if isinstance(mapping, HybridMapping):
        return hybrid_demapper(mapping, symbols, gains, metric)
    tables = mapping.constellation.astype(complex).tolist(), mapping.point_of_label.tolist()
    return "soft_demapper", *tables, symbols, gains, Metric(metric == "exact")


@with_setters("link", "noise_var", "metric")
def soft_demapper(
    link: AnyLink | Mapping | str,
    noise_var: float | None = None,
    gains: bool = False,
    metric: str = "exact",
) -> Block:
    """In: symbols; their gains, if ``gains``; optionally the bits' priors. Out: extrinsics.

    noise_var: overrules that of the frames' tags; ``set_noise_var`` changes it.
    """
    block = _block(_demapper(link, noise_var, gains, metric))
    block.set_noise_var(as_noise_var(noise_var))
    return block


soft_demapper.recipe = _demapper  # type: ignore[attr-defined]


def _walsh(name: str, link: AnyLink | WalshSpreading | int) -> Block:
    if not isinstance(link, AnyLink):
        length = (link if isinstance(link, WalshSpreading) else WalshSpreading(link)).length
        return "walsh_transform", name, length, length
    link = link_of(link)
    if not isinstance(link.spreading, WalshSpreading):
        raise InputError(f"link must have Walsh spreading, not {link.spreading}")
    return "walsh_transform", name, link.spreading.length, link.symbols


@with_setters("link")
@_from_recipe
def walsh_spreader(link: AnyLink | WalshSpreading | int) -> Block:
    """Symbols in, as many chips out. A length will do as well as a link."""
    return _walsh("walsh_spreader", link)


@with_setters("link")
@_from_recipe
def walsh_despreader(link: AnyLink | WalshSpreading | int) -> Block:
    """Undoes ``walsh_spreader``."""
    return _walsh("walsh_despreader", link)
