"""The builders of sections whose keys are not simply the parameters of one class."""

import itertools
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._support.checks import choice, number, refusal, whole_number, whole_numbers
from .._support.errors import InputError
from .._support.lists import items
from ..codes import Code, Crc, SerialCode, TurboCode
from ..codes.ldpc.nr import MOST_TRANSMISSIONS
from ..codes.redundancy import is_interleaved
from ..interop.interleaver_file import read_interleaver
from ..link import Link
from ..modem import AnyMapping, HybridMapping, Mapping, PeriodicLayout
from ..modem.known import known_symbols
from ..stages import Dvbs2Interleaving, Interleaver, Scrambler, TableInterleaving

_TURBO_STANDARDS: dict[str, Callable[..., Code]] = {
    "lte": TurboCode.lte,
    "umts": TurboCode.umts,
    "ccsds": TurboCode.ccsds,
}


def given(**entries: Any) -> dict[str, Any]:
    """Those that a section has. The others keep the defaults of its class."""
    return {key: value for key, value in entries.items() if value is not None}


def turbo_code(
    info_bits: int,
    generators: Any = None,
    interleaver: Any = None,
    iterations: int | None = None,
    metric: str | None = None,
    extrinsic_scale: float | None = None,
    early_stop: bool | None = None,
    seed: int = 1,
    standard: str | None = None,
    rate: str | float | None = None,
    keep_state: bool | None = None,
    tails: str | None = None,
) -> Code:
    """A turbo code by its generators, or by the name of a standard."""
    options = given(
        iterations=iterations,
        metric=metric,
        extrinsic_scale=extrinsic_scale,
        early_stop=early_stop,
        seed=seed,
        keep_state=keep_state,
        tails=tails,
    )
    if standard is not None:
        standard = choice("standard", standard, _TURBO_STANDARDS)
    if rate is not None:
        if standard != "ccsds":
            raise InputError(
                'rate goes with standard = "ccsds"; other turbo codes take puncture', "rate"
            )
        is_decimal = (
            isinstance(rate, float) and 0.1 < rate < 1 and abs(1 / rate - round(1 / rate)) < 0.05
        )
        options["rate"] = f"1/{round(1 / float(rate))}" if is_decimal else rate
    if standard is not None:
        if generators is not None or interleaver is not None or tails is not None:
            raise InputError(
                "standard fixes the generators, the interleaver and the tails; leave them out",
                "standard",
            )
        return _TURBO_STANDARDS[standard](info_bits, **options)
    if generators is None:
        raise InputError("generators is missing; [code] of kind turbo needs it")
    return TurboCode(generators, info_bits, interleaver, **options)


def serial_code(
    outer: Code,
    inner: Code,
    interleaver: Any = "random",
    iterations: int = 8,
    keep_state: bool = False,
    seed: int = 1,
) -> SerialCode:
    """Two codes in series. The interleaver is "random", "none" or a list."""
    if isinstance(interleaver, str) and not re.search(r"\d", interleaver):
        is_random = choice("interleaver", interleaver, ("random", "none")) == "random"
        interleaver = None if is_random else np.arange(outer.code_bits)
    return SerialCode(outer, inner, interleaver, iterations, keep_state, seed)


def random_interleaving(code: Code | None = None, seed: int = 1) -> Interleaver | None:
    """None, which leaves it to the link, unless the link would then have no interleaver."""
    return Interleaver.random(code.code_bits, seed) if code and is_interleaved(code) else None


def table_interleaving(
    table: Any = None, file: str | None = None, folder: str = "."
) -> TableInterleaving:
    """A table, or one from a file beside the link file."""
    if (table is None) == (file is None):
        raise InputError("table or file must be given, and not both")
    if file is not None:
        return TableInterleaving(read_interleaver(Path(folder, Path(str(file)).expanduser())))
    return TableInterleaving(table)


def dvbs2_interleaving(
    mapping: AnyMapping, code: Code, reverse: bool | None = None
) -> Dvbs2Interleaving:
    """DVB-S2's interleaver for a link's mapping and code."""
    if not isinstance(mapping, Mapping):
        raise refusal("mapping", "be a single table for the interleaver dvbs2", mapping)
    if not isinstance(code, Code):
        raise refusal("code", "be a code such as LdpcCode", code)
    if reverse is None:  # an outer code and a CRC leave the rate a little below 3/5
        reverse = mapping.bits_per_symbol == 3 and 0.58 < code.info_bits / code.code_bits <= 0.6
    return Dvbs2Interleaving(mapping.bits_per_symbol, reverse)


def crc(
    name: str | None = None,
    width: int | None = None,
    polynomial: int | None = None,
    initial: int = 0,
    final_xor: int = 0,
    reflected: bool = False,
    bit_order: str = "msb",
) -> Crc:
    """A CRC by its name, or by its parameters."""
    if width is None and polynomial is None and not (initial or final_xor or reflected):
        return Crc.named(name or "crc-32", bit_order)
    if name is not None or width is None or polynomial is None:
        raise InputError("name must be given alone, or else width and polynomial", "name")
    return Crc(width, polynomial, initial, final_xor, reflected, bit_order)


def scrambler(
    sequence: Any = None,
    delays: Any = (),
    mask: int | None = None,
    state: int | None = None,
    length: int | None = None,
) -> Scrambler:
    """A scrambler by its sequence, or by the numbers of GNU Radio's Additive Scrambler."""
    register: Any = mask, state, length
    if sequence is not None and register == (None,) * 3:
        return Scrambler(sequence, delays)
    if sequence is not None or None in register or items("delays", delays):
        raise InputError("sequence must be given, or else mask, state and length")
    return Scrambler.lfsr(*register)


def layout(
    mapping: AnyMapping,
    seed: int = 1,
    training: Any = None,
    every: int | None = None,
    lead: bool = True,
    rotations: Any = None,
    rotation_steps: int = 2,
) -> PeriodicLayout:
    """Training as ``known_symbols`` takes it, and rotations as numbers or as digits of steps."""
    if training is not None:
        training = known_symbols("training", training, mapping, seed)
    if isinstance(rotations, str) and re.fullmatch(r"[\d\s]+", rotations):
        steps = whole_number("rotation_steps", rotation_steps, 2, 10)
        digits = whole_numbers("rotations", list("".join(rotations.split())), 0, steps - 1)
        rotations = np.exp(2j * np.pi / steps * np.array(digits)).round(15)
    return PeriodicLayout(training, every, lead, rotations)


def _names(given: Any) -> list[str]:
    """The names of mappings. A space may be part of one, as in "16 QAM"."""
    if isinstance(given, str):
        return [name for one in re.split(r"""[][(){},;"']""", given) if (name := one.strip())]
    return [
        str(one) for one in (given if isinstance(given, list | tuple | np.ndarray) else [given])
    ]


def mapping(
    name: str | Sequence[str] | None = None,
    points: Any = None,
    point_of_label: Any = None,
    gray_fraction: float = 0.0,
) -> AnyMapping:
    """One table, extended or doped; or a list of names that alternate."""
    if (name is None) == (points is None):
        raise InputError("a mapping needs either name or points")
    names = [] if name is None else _names(name)
    if points is None and (len(names) != 1 or not isinstance(name, str)):
        if gray_fraction:
            raise refusal("gray_fraction", "go with a single name", name)
        tables = {one: Mapping.named(one, point_of_label) for one in set(names)}
        return HybridMapping([tables[one] for one in names])
    table = (
        Mapping.named(names[0], point_of_label)
        if points is None
        else Mapping(points, point_of_label)
    )
    if not number("gray_fraction", gray_fraction, 0, 1):
        return table
    return HybridMapping.mixed(table, Mapping.named("4qam-gray"), float(gray_fraction))


def retransmission(
    link: Link, mapping: str | Sequence[str] | None = None, redundancy_versions: Any = None
) -> list[Link]:
    """The link of each further transmission. A single mapping serves all versions."""
    if mapping is None and redundancy_versions is None:
        raise InputError("mapping or redundancy_versions is missing; [retransmission] needs one")
    tables: Any = [None] if mapping is None else [Mapping.named(one) for one in _names(mapping)]
    versions: Any = [None] * len(tables)
    if redundancy_versions is not None:
        versions = whole_numbers("redundancy_versions", redundancy_versions, 0, 3)
    if not 1 <= len(versions) < MOST_TRANSMISSIONS:
        key = "mapping" if redundancy_versions is None else "redundancy_versions"
        rule = f"have 1 to {MOST_TRANSMISSIONS - 1} items, one for each retransmission"
        raise refusal(key, rule, len(versions))
    if len(tables) not in (1, len(versions)):
        raise refusal(
            "mapping", f"be one name, or one for each of {len(versions)} versions", mapping
        )
    each = enumerate(zip(itertools.cycle(tables), versions), 1)
    return [link.resent(table, number, version) for number, (table, version) in each]
