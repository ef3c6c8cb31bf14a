"""The contract of somebody else's signal."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar, runtime_checkable

from ..._support.checks import nearest, refusal
from ..._support.errors import InputError
from ...core.soft import Bits, Samples
from ...link import Link
from ..waveform import Waveform

_Mode = TypeVar("_Mode")


@dataclass(frozen=True, eq=False)
class Heading:
    """What a preamble announces: one frame of a link.

    link: its layout holds every known symbol that may serve as training, the preamble's too.
    start: the symbol, counted from the preamble's first, at which that layout begins.
    mode: its name.
    bit_rate: in bit/s, as the standard states it; by default that of the link with its training.
    checked: ``unpack`` tests a checksum, so the passes end as soon as it succeeds.
    final: the information bits that this frame decides; a later one may decide the others.
    memory: whatever the format must know of the frames before this one.
    """

    link: Link = field(repr=False)
    start: int = 0
    mode: str = ""
    bit_rate: float | None = None
    checked: bool = True
    final: slice = field(default_factory=lambda: slice(None))
    memory: Any = field(default=None, repr=False)


@runtime_checkable
class AirFormat(Protocol):
    """The contract of somebody else's signal: a waveform and two functions.

    These are used too, where they are found:

    ``follow(heading, state)`` gives the heading of a message's next frame, after the ``Iteration``
        that ended one without ``unpack`` giving the message.
    ``describe(data)`` gives a dictionary of what a message says, such as its ``"text"``.
    ``receiver``: a ``Receiver`` whose detector, estimator and schedule are the defaults.
    ``transmit(data, mode)`` yields the symbols of one message, in pieces; ``mode`` may be None.
    ``split(data, mode)`` cuts a file into messages.
    """

    @property
    def waveform(self) -> Waveform:
        """What the search looks for."""

    def read(self, symbols: Samples) -> Heading | None:
        """The heading in the waveform's ``header`` symbols; None if there is none.

        They come from the matched filter on the strongest path, at any phase.
        """

    def unpack(self, heading: Heading, bits: Bits) -> bytes | None:
        """The message that these information bits complete; None if they do not."""


def as_format(given: Any) -> AirFormat:
    """The air format itself, or that of a link file."""
    found = getattr(given, "air_format", given)
    if found is None and given is not None:
        raise InputError(f"{given.name} has no [air] section, so it names no preamble and no pulse")
    if isinstance(found, type) or not isinstance(found, AirFormat):
        raise refusal("format", "have a waveform, a read and an unpack", given)
    return found


def mode_named(name: object, modes: Mapping[str, _Mode]) -> _Mode:
    """The mode of that name, in any letter case, and with "short" or "long" for "S" or "L"."""
    text = "".join(letter for letter in str(name).upper() if letter.isalnum())
    for word, letter in ("SHORT", "S"), ("SINGLE", "S"), ("LONG", "L"), ("DOUBLE", "L"), ("D", "L"):
        text = text.replace(word, letter)
    if text not in modes:
        raise refusal("mode", f"be one of {', '.join(modes)}", name, nearest(text, modes))
    return modes[text]
