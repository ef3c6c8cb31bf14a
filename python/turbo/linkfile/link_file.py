"""A link file, read and checked."""

import copy
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._support.checks import choice, flag, nearest, number, refusal, set_fields, whole_number
from .._support.errors import InputError
from .._support.files import read_text
from .._support.plugins import load_plugin
from ..codes import CheckedCode, ScrambledCode
from ..codes.concatenated import ConcatenatedCode
from ..limits import MAX_INFO_BITS, MAX_LINK_FILE_BYTES, MAX_SEED, MAX_SNR_DB
from ..link import Link
from ..loop.receiver import Receiver
from ..modem import Mapping
from . import sections, text
from .changes import apply_changes
from .text import Settings

FORMAT = 1
_PRESETS = Path(__file__).parent.parent / "presets"
_ENTRIES = ("format", "description", "working_ebn0_db", "info_bits", "seed")
_POSITIONS = ("before-code", "after-interleaver")  # of a scrambler
_FILE_NAMES = (("code", "matrix"), ("outer_code", "matrix"), ("interleaver", "file"))


@dataclass(frozen=True, eq=False)
class LinkFile:
    """The ``link`` and the ``receiver`` that a dictionary of settings describes.

    name: the preset or the path, for messages and legends.
    source: the text that the settings came from, if any, for line numbers in messages.
    folder: where the files lie that it names.
    air_format: what its ``[air]`` section describes, if it has one.

    >>> paper = load("turbo-equalizer", ["info_bits=1000"])
    >>> paper.link.info_bits, paper.receiver.iterations
    (1000, 15)
    """

    settings: Settings = field(repr=False)
    name: str = "link"
    source: str = field(default="", repr=False)
    receiver: Receiver = field(init=False, repr=False)
    folder: str = field(default=".", repr=False)
    air_format: Any = field(init=False, repr=False)

    def __post_init__(self) -> None:
        set_fields(self, settings=copy.deepcopy(self.settings))
        with self._reading(""):
            shared = self._check_entries()
        link = self._link(shared)
        again = self._part("retransmission", ["on_request"], link=link) or ()
        detector = self._part("detector", **shared)
        if detector is None:  # a signal off the air has always crossed some filter
            on_air = "air" in self.settings and not link.is_spread
            detector = sections.build("detector", {"kind": "mmse" if on_air else "map"})
        with self._reading("detector"):
            Receiver(link, detector, retransmissions=again)
        fixed: Any = {"link": link, "detector": detector, "retransmissions": again}
        with self._reading("retransmission"):
            table = self.settings.get("retransmission", {})
            on_request = table.get("on_request", "redundancy_versions" in table)
            fixed["on_request"] = flag("on_request", on_request)
        fixed["estimator"] = self._part("estimator", **shared)
        with self._reading("receiver"):
            schedule = self.settings.get("receiver", {})
            set_fields(self, receiver=sections.call(Receiver, schedule, "[receiver]", **fixed))
        set_fields(self, air_format=self._part("air", receiver=self.receiver, **shared))

    def _part(self, section: str, also: Sequence[str] = (), **shared: Any) -> Any:
        """What a section builds; None if the file lacks it."""
        if section not in self.settings:
            return None
        with self._reading(section):
            return sections.build(section, self.settings[section], also, **shared)

    def _code(self, shared: dict[str, Any], crc_bits: int) -> Any:
        """The code, inside any outer code."""
        shared = shared | {"folder": self.folder, "info_bits": shared["info_bits"] + crc_bits}
        with self._reading("outer_code"):
            is_serial = sections.is_soft_outer("outer_code", self.settings.get("outer_code", {}))
        if "serial" in self.settings and not is_serial:
            with self._reading("serial"):
                raise InputError('serial needs an [outer_code] of a kind such as "convolutional"')
        outer = self._part("outer_code", **shared)
        word = shared["info_bits"] if outer is None else outer.code_bits
        try:
            inner = self._part("code", **shared | {"info_bits": word})
        except InputError as error:
            added = {"crc": crc_bits, "outer_code": word - shared["info_bits"]}
            if error.key != "info_bits" or not any(added.values()):
                raise
            counted = " and ".join(f"the {n} of [{name}]" for name, n in added.items() if n)
            fitting = self._fitting_size(shared, word, error.fitting)
            advice = f"; info_bits = {fitting - crc_bits} works" * (fitting > crc_bits)
            raise InputError(f"{error} (that counts {counted}){advice}", "info_bits") from None
        if outer is None:
            return inner
        if is_serial:
            with self._reading("serial"):
                table, seed = self.settings.get("serial", {}), shared["seed"]
                return sections.build("serial", table, outer=outer, inner=inner, seed=seed)
        with self._reading("outer_code"):
            return ConcatenatedCode(inner, outer)

    def _fitting_size(self, shared: dict[str, Any], word: int, sizes: Iterable[int]) -> int:
        """The bits before any outer code that fill the nearest of the sizes that the code takes."""
        for size in sorted(set(sizes), key=lambda one: abs(one - word))[:3]:
            info_bits, found = shared["info_bits"], word
            with suppress(InputError):
                for _ in range(3):  # the parity may change with the size
                    info_bits += size - found
                    outer = self._part("outer_code", **shared | {"info_bits": info_bits})
                    found = info_bits if outer is None else outer.code_bits
                self._part("code", (), **shared | {"info_bits": found})
                return int(info_bits)
        return 0

    def _link(self, shared: dict[str, Any]) -> Link:
        crc, scrambler = self._part("crc"), self._part("scrambler", ["position"])
        code = self._code(shared, crc.width if crc else 0)
        with self._reading("scrambler"):
            position = self.settings.get("scrambler", {}).get("position", _POSITIONS[0])
            if scrambler and choice("position", position, _POSITIONS) == _POSITIONS[0]:
                code, scrambler = ScrambledCode(code, scrambler), None
        with self._reading("crc"):
            code = CheckedCode(code, crc) if crc else code
        mapping = self._part("mapping") or Mapping.named("bpsk")
        parts = {
            **{key: self._part(key, **shared) for key in ("inner_code", "spreading", "ofdm")},
            "channel": self._part("channel", **shared),
            "interleaving": self._part(
                "interleaver", folder=self.folder, mapping=mapping, code=code, **shared
            ),
            "layout": self._part("layout", mapping=mapping, seed=shared["seed"]),
        }
        given = {key: part for key, part in parts.items() if part is not None}
        with self._reading(""):
            return Link(code, mapping, seed=shared["seed"], scrambler=scrambler, **given)

    def _check_entries(self) -> dict[str, Any]:
        """Check the top level, and return the entries that the sections share."""
        settings = self.settings
        if whole_number("format", settings.get("format", FORMAT), 1, 2**31) > FORMAT:
            raise refusal("format", f"be {FORMAT}", settings["format"], "a later gr-turbo reads it")
        sections.refuse_unknown(settings, _ENTRIES + sections.SECTIONS, "a link file", "")
        for key in ("info_bits", "code"):
            if key not in settings:
                raise InputError(f"{key} is missing; a link file needs it", key)
        for key in sections.SECTIONS:
            if not isinstance(settings.get(key, {}), dict):
                raise refusal(key, f"be a section, [{key}]", settings[key])
        number("working_ebn0_db", settings.get("working_ebn0_db", 0), -MAX_SNR_DB, MAX_SNR_DB)
        return {
            "info_bits": whole_number("info_bits", settings["info_bits"], 1, MAX_INFO_BITS),
            "seed": whole_number("seed", settings.get("seed", 1), 0, MAX_SEED),
        }

    @contextmanager
    def _reading(self, section: str) -> Iterator[None]:
        """Add the file and the line to a refusal."""
        try:
            yield
        except InputError as error:
            key = error.key
            line = text.line_of(self.source, section, [key] if key else [])
            line = line or text.line_of(self.source, key, [])
            place = self.name + (f", line {line}" if line else "") + (section and f", [{section}]")
            raise InputError(f"{place}: {error}", key, error.fitting) from None

    @classmethod
    def from_text(
        cls, source: str, changes: Iterable[str] = (), name: str = "link", folder: str = "."
    ) -> "LinkFile":
        """Read TOML, then apply ``changes`` of the form ``section.key=value``."""
        try:
            settings = text.parse(source)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        changes = [changes] if isinstance(changes, str) else list(changes)
        apply_changes(settings, changes)
        return cls(settings, " ".join([name, *changes]), "" if changes else source, folder)

    @property
    def link(self) -> Link:
        """What both ends agree on."""
        return self.receiver.link

    @property
    def description(self) -> str:
        """What the file says of itself."""
        return str(self.settings.get("description", ""))

    @property
    def working_ebn0_db(self) -> float | None:
        """Where the link reaches a bit error rate of 1e-3 in simulation, if the file says."""
        value = self.settings.get("working_ebn0_db")
        return None if value is None else float(value)

    @property
    def text(self) -> str:
        """The link file as TOML."""
        return self.source or text.render(self.settings)

    def text_in(self, folder: str | os.PathLike[str] | None) -> str:
        """The text for a copy in that folder, which must find the files that this one names.

        With None it finds them from anywhere.
        """
        settings = copy.deepcopy(self.settings)
        for section, key in _FILE_NAMES:
            name = settings.get(section, {}).get(key)
            if isinstance(name, str | os.PathLike) and not os.path.isabs(name):
                path = os.path.join(os.path.realpath(self.folder), name)
                if os.path.isfile(path):
                    there = folder is not None and os.path.relpath(path, os.path.realpath(folder))
                    settings[section][key] = there or path
        return (
            self.text
            if text.render(settings) == text.render(self.settings)
            else text.render(settings)
        )


def presets() -> list[str]:
    """The names of the link files that come with gr-turbo."""
    return sorted(path.stem for path in _PRESETS.glob("*.toml"))


def load(
    link: str | os.PathLike[str],
    changes: Iterable[str] = (),
    plugin: str | os.PathLike[str] | None = None,
) -> LinkFile:
    """A preset or a link file, with ``changes`` such as ``"detector.kind=trellis"``.

    plugin: a Python file to run first, which registers the parts that it names.
    """
    if plugin:
        load_plugin(plugin)
    name = os.fspath(link)
    preset = name.strip().lower().replace("_", "-")
    path = Path(name).expanduser()
    if preset in presets() and not path.is_file():
        source = (_PRESETS / f"{preset}.toml").read_text("utf-8")
        return LinkFile.from_text(source, changes, preset)
    if not os.path.exists(path):
        advice = nearest(preset, presets()) or "'gr-turbo links' lists the presets"
        raise InputError(f"{name!r} is neither a preset nor a file; {advice}")
    try:
        source = read_text(path, MAX_LINK_FILE_BYTES)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return LinkFile.from_text(source, changes, name, str(path.parent))
