"""What each section of a link file builds. A section's keys are its builder's parameters."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .._checks import choice, nearest, number, refusal
from ..channels import AwgnChannel, IsiChannel, RayleighChannel, WssusChannel
from ..codes import (
    Code,
    ConvolutionalCode,
    InnerCode,
    PuncturedCode,
    RepetitionParityCode,
    TurboCode,
)
from ..codes.lte import LTE_GENERATORS, lte_interleaver
from ..detectors import MapDetector, PicDetector, RnnEqualizer, SpicDetector, TrellisEqualizer
from ..modem import AnyMapping, HybridMapping, Mapping, Ofdm, RandomSpreading, WalshSpreading
from .text import Settings

Builder = Callable[..., Any]


def _mapping(
    name: str | Sequence[str] | None = None,
    points: Any = None,
    point_of_label: Any = None,
    gray_fraction: float = 0.0,
) -> AnyMapping:
    if (name is None) == (points is None):
        raise ValueError("a mapping needs either name or points")
    if isinstance(name, list):
        if gray_fraction:
            raise refusal("gray_fraction", "go with a single name", name)
        tables = {str(one): Mapping.named(one, point_of_label) for one in set(map(str, name))}
        return HybridMapping([tables[str(one)] for one in name])
    table = (
        Mapping.named(str(name), point_of_label)
        if points is None
        else Mapping(points, point_of_label)
    )
    if not number("gray_fraction", gray_fraction, 0, 1):
        return table
    return HybridMapping.mixed(table, Mapping.named("4qam-gray"), float(gray_fraction))


def _retransmission(mapping: str | Sequence[str]) -> list[Mapping]:
    names = mapping if isinstance(mapping, list) else [mapping]
    if not 1 <= len(names) <= 16:
        raise refusal("mapping", "name 1 to 16 mappings, one for each retransmission", mapping)
    return [Mapping.named(str(name)) for name in names]


# For each section, its builder or those of its kinds. The first kind is the default.
_BUILDERS: dict[str, Builder | dict[str, Builder]] = {
    "code": {
        "convolutional": ConvolutionalCode,
        "repetition-parity": RepetitionParityCode,
        "turbo": TurboCode,
    },
    "inner_code": InnerCode,
    "mapping": _mapping,
    "spreading": {"walsh": WalshSpreading, "random": RandomSpreading},
    "ofdm": Ofdm,
    "channel": {
        "awgn": AwgnChannel,
        "isi": IsiChannel,
        "rayleigh": RayleighChannel,
        "wssus": WssusChannel,
    },
    "detector": {
        "map": MapDetector,
        "rnn": RnnEqualizer,
        "trellis": TrellisEqualizer,
        "spic": SpicDetector,
        "pic": PicDetector,
    },
    "retransmission": _retransmission,
}
SECTIONS = (*_BUILDERS, "receiver")


def refuse_unknown(keys: Iterable[str], known: Sequence[str], owner: str) -> None:
    """Refuse the first key that is not known, naming the nearest one that is."""
    for key in keys:
        if key not in known:
            advice = nearest(key, known) or f"it takes {', '.join(known) or 'none'}"
            raise ValueError(f"{key[:80]} is no key of {owner}; {advice}")


def call(
    builder: Builder, table: Settings, owner: str, also: Sequence[str] = (), **shared: Any
) -> Any:
    """Call ``builder`` with a section's entries, and those of ``shared`` that it takes."""
    parameters = inspect.signature(builder).parameters
    refuse_unknown(table, [*(key for key in parameters if key not in shared), *also], owner)
    given = {key: value for key, value in {**table, **shared}.items() if key in parameters}
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in given:
            raise ValueError(f"{key} is missing; {owner} needs it")
    return builder(**given)


def build(section: str, table: Settings, **shared: Any) -> Any:
    """The object that a section describes."""
    builder = _BUILDERS[section]
    if not isinstance(builder, dict):
        return call(builder, table, f"[{section}]", **shared)
    kind = choice("kind", table.get("kind", next(iter(builder))), builder)
    owner = f"[{section}] of kind {kind}"
    if section == "code":
        return _code(builder[kind], table, owner, **shared)
    return call(builder[kind], table, owner, ["kind"], **shared)


def _code(builder: Builder, table: Settings, owner: str, **shared: Any) -> Code:
    also = ["kind", "puncture", *(["standard"] if builder is TurboCode else [])]
    if builder is TurboCode and "standard" in table:
        choice("standard", table["standard"], ["lte"])
        if "generators" in table or "interleaver" in table:
            raise ValueError("standard fixes the generators and the interleaver; leave them out")
        order = lte_interleaver(shared["info_bits"])
        table = {**table, "generators": LTE_GENERATORS, "interleaver": order}
    code: Code = call(builder, table, owner, also, **shared)
    return PuncturedCode(code, table["puncture"]) if "puncture" in table else code
