"""The contract of a signal on the air."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar, runtime_checkable

from ..._support.checks import nearest, refusal
from ..._support.errors import InputError
from ...core.soft import Bits, Samples
from ...link import Link
from ...modem import Layout
from ..body import Multicarrier
from ..waveform import Waveform

_Mode = TypeVar("_Mode")


class Envelope(NamedTuple):
    """Pilots and a header that are put around a link's whole frame.

    pilots: their places, on one carrier or on many. Their data are the header and then the frame.
    symbols: how long all of it lasts, from the preamble's first symbol.
    header: its chips; zeros until it has been read.
    chip_size: the root mean square of the link's chips, which are sent at a size of 1.
    """

    pilots: Layout | Multicarrier
    symbols: int
    header: Samples
    chip_size: float = 1.0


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
    index: the frame's number, which selects its spreading codes.
    copy_of: frames in which this is equal carry the same bits, and are combined if they fail.
    endless: the stream goes on behind this frame, even if ``unpack`` gives data.
    piece: an endless stream is one message, which is given in pieces of about so many octets.
        With 0, each frame is a message.
    envelope: where the training stands, if not in the link's layout.
    """

    link: Link = field(repr=False)
    start: int = 0
    mode: str = ""
    bit_rate: float | None = None
    checked: bool = True
    final: slice = field(default_factory=lambda: slice(None))
    memory: Any = field(default=None, repr=False)
    index: int = 0
    copy_of: Hashable = None
    endless: bool = False
    piece: int = 0
    envelope: Envelope | None = field(default=None, repr=False)

    @property
    def symbols(self) -> int:
        """How long the frame lasts."""
        return self.envelope.symbols if self.envelope else self.link.chips


@runtime_checkable
class AirFormat(Protocol):
    """The contract of a signal on the air: a waveform and two functions.

    These are used too, where they are found:

    ``follow(heading, state)`` gives the heading of the next frame, or None at the end. ``state`` is
        the last ``Iteration`` of this one, with its soft values. Unless the heading is ``endless``,
        the message also ends when ``unpack`` gives it.
    ``join(symbols)`` gives the heading of a later frame in a message whose preamble was missed, and
        the frequency in cycles a symbol; or None. The symbols are (2, ``waveform.join``), at two
        instants half a symbol apart, and the heading's ``start`` counts from their first.
    ``known_bits(heading, bits)`` gives a mask of the bits that checksums vouch for in a frame that
        has failed. They help a further attempt.
    ``salvage(heading, bits)`` gives the message of a frame that is only partly right, or None.
    ``read_header(heading, estimate)`` completes the heading from a header that needs the channel's
        estimate, or gives None. ``read`` is then given no symbols.
    ``cleaner()`` gives a ``Cleaner`` that never harms the signal, so that no raw stream is kept.
    ``describe(data)`` gives a dictionary of what a message says, such as its ``"text"``. For a
        later piece of a message, it is also given the last octets of the piece before.
    ``reader()`` gives a function of (data, time_s, carrier_hz) in its place, which may remember
        the earlier messages of one stream.
    ``above_dial_hz``: how far the carrier lies above a channel's frequency; by default as in audio.
    ``receiver``: a ``Receiver`` whose detector, estimator and schedule are the defaults.
    ``transmit(data, mode)`` yields the symbols of one message, in pieces; ``mode`` may be None.
    ``transmit_all(messages, mode)`` does so for several, where each depends on those before it.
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


def above_dial_hz(form: AirFormat) -> float:
    """How far its carrier lies above the frequency by which listeners name a channel."""
    return getattr(form, "above_dial_hz", form.waveform.carrier_hz or 0)


def mode_named(name: object, modes: Mapping[str, _Mode]) -> _Mode:
    """The mode of that name, in any letter case, and with "short" or "long" for "S" or "L"."""
    text = "".join(letter for letter in str(name).upper() if letter.isalnum())
    for word, letter in ("SHORT", "S"), ("SINGLE", "S"), ("LONG", "L"), ("DOUBLE", "L"), ("D", "L"):
        text = text.replace(word, letter)
    if text not in modes:
        raise refusal("mode", f"be one of {', '.join(modes)}", name, nearest(text, modes))
    return modes[text]
