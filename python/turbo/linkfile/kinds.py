"""The names of parts: those built in, those registered, and those that other packages offer."""

import importlib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from .._support.checks import choice, refusal, whole_number
from .._support.errors import InputError
from ..channels import (
    AwgnChannel,
    DopplerChannel,
    FadingChannel,
    IsiChannel,
    PhaseNoiseChannel,
    TdlChannel,
    WssusChannel,
)
from ..codes import (
    BchCode,
    ConvolutionalCode,
    InnerCode,
    ReedSolomonCode,
    RepeatedCode,
    RepetitionParityCode,
    Uncoded,
)
from ..codes.transport_block import NrTransportBlock
from ..detectors import (
    DifferentialDetector,
    EpDetector,
    MapDetector,
    MmseDetector,
    PhaseDetector,
    PicDetector,
    RnnEqualizer,
    SpicDetector,
    TrellisEqualizer,
)
from ..estimation import WienerEstimator
from ..estimation.block_taps import BlockEstimator
from ..limits import MAX_DEGREE
from ..modem import CorrelatedSpreading, RandomSpreading, WalshSpreading
from ..stages import BlockInterleaving, DifferentialCode
from . import builders, fading
from .ldpc import ldpc_code

Builder = Callable[..., Any]


def _repetition(info_bits: int, copies: int) -> RepeatedCode:
    return RepeatedCode(Uncoded(info_bits), whole_number("copies", copies, 1, MAX_DEGREE))


# The first kind of a section is its default. Text names a class of the radio, which loads slowly.
_BUILT_IN: dict[str, dict[str, Builder | str]] = {
    "code": {
        "convolutional": ConvolutionalCode,
        "repetition-parity": RepetitionParityCode,
        "turbo": builders.turbo_code,
        "none": Uncoded,
        "ldpc": ldpc_code,
        "repetition": _repetition,
        "nr-transport-block": NrTransportBlock,
    },
    "outer_code": {"bch": BchCode, "reed-solomon": ReedSolomonCode},
    "inner_code": {"recursive": InnerCode, "differential": DifferentialCode},
    "interleaver": {
        "random": builders.random_interleaving,
        "none": lambda: BlockInterleaving(rows=1),
        "block": BlockInterleaving,
        "table": builders.table_interleaving,
        "dvbs2": builders.dvbs2_interleaving,
    },
    "spreading": {
        "walsh": WalshSpreading,
        "random": RandomSpreading,
        "idma": RandomSpreading.idma,
        "correlated": CorrelatedSpreading,
    },
    "channel": {
        "awgn": AwgnChannel,
        "isi": IsiChannel,
        "rayleigh": fading.rayleigh,
        "wssus": WssusChannel,
        "watterson": DopplerChannel.watterson,
        "jakes": DopplerChannel.jakes,
        "block-fading": fading.block_fading,
        "rice": fading.rice,
        "mimo": FadingChannel,
        "tdl": TdlChannel,
        "phase-noise": PhaseNoiseChannel,
    },
    "detector": {
        "map": MapDetector,
        "rnn": RnnEqualizer,
        "trellis": TrellisEqualizer,
        "spic": SpicDetector,
        "pic": PicDetector,
        "mmse": MmseDetector,
        "ep": EpDetector,
        "phase": PhaseDetector,
        "differential": DifferentialDetector,
    },
    "estimator": {
        "iterative": lambda: WienerEstimator(),
        "training": lambda: WienerEstimator(iterative=False),
        "perfect": lambda: None,
        "block": BlockEstimator,
    },
    "format": {
        "plain": "PlainFormat",
        "hfdl": "Hfdl",
        "mil-110a": "SerialTone",
        "ccsds": "Ccsds",
        "ao-40": "Ao40",
    },
}
OPEN_SECTIONS = tuple(_BUILT_IN)
_registered: dict[str, dict[str, Builder]] = {section: {} for section in _BUILT_IN}


def _spelt(name: object) -> str:
    return "-".join(str(name).lower().replace("_", " ").split())


def _section(name: object) -> str:
    return choice("section", name, map(_spelt, _BUILT_IN)).replace("-", "_")


class _Kinds(Mapping[str, Builder]):
    """Other packages are looked for only when a name is unknown, and loaded only when named."""

    def __init__(self, section: str) -> None:
        self._section = section
        self._own = {**_BUILT_IN[section], **_registered[section]}

    def _offered(self) -> dict[str, Any]:
        from importlib.metadata import entry_points

        return {_spelt(one.name): one for one in entry_points(group=f"gr_turbo.{self._section}")}

    def __iter__(self) -> Iterator[str]:
        yield from self._own
        yield from (name for name in self._offered() if name not in self._own)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        return name in self._own or name in self._offered()

    def __getitem__(self, name: str) -> Builder:
        builder: Any = self._own.get(name)
        if isinstance(builder, str):
            builder = getattr(importlib.import_module("..radio", __package__), builder)
        elif builder is None:
            entry = self._offered()[name]
            try:
                builder = entry.load()
            except Exception as error:
                raise InputError(
                    f"kind {name}, {entry.value}, fails with {error!r}", "kind"
                ) from error
        return builder  # type: ignore[no-any-return]


def kinds(section: str) -> Mapping[str, Builder]:
    """What a section's ``kind`` may name. An air format's section is "format".

    >>> list(kinds("estimator"))[:3]
    ['iterative', 'training', 'perfect']
    """
    return _Kinds(_section(section))


def built_in(section: str) -> dict[str, Builder]:
    """A section's own kinds, as far as nothing has to be loaded for them."""
    return {kind: one for kind, one in _BUILT_IN.get(section, {}).items() if callable(one)}


def kind_named(section: str, name: object | None) -> tuple[str, Builder]:
    """A kind's usual spelling and its builder; for None, the section's default."""
    known = kinds(section)
    kind = next(iter(known)) if name is None else _spelt(name)
    kind = kind if kind in known else kind_among(name, known)
    return kind, known[kind]


def kind_among(name: object, known: Iterable[str]) -> str:
    """The one of these kinds that is meant."""
    try:
        return choice("kind", name, known)
    except InputError as error:
        raise InputError(f"{error} (a part of your own needs its plugin)", "kind") from None


def register(section: str, name: str, builder: Builder) -> None:
    """Give a part a name for link files, the command and GRC, in this process.

    builder: a class or a function. Its parameters are the section's keys, except that
        ``info_bits`` and ``seed`` come from the link.
    """
    section, kind = _section(section), _spelt(name)
    if not re.fullmatch(r"\w[\w.+-]*", kind) or kind in _BUILT_IN[section]:
        raise refusal("name", f"be a word that no built-in {section} has", name)
    if not callable(builder):
        raise refusal("builder", "be a class or a function", builder)
    _registered[section][kind] = builder
