"""The blocks between a user's packets and a link's frames."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt

from .. import _blocks  # type: ignore[attr-defined]
from .._support.checks import whole_number
from .._support.errors import InputError
from ..radio.formats.burst.packet import Header, capacity, pack_all, unpacker
from ..radio.io.packets import Joiner, frames_of, longest_packet
from .burst_tag import headers_of, tag_of
from .definitions import AnyLink, link_of
from .frame_block import FrameBlock, Frames, per_user
from .frame_tag import FrameTag
from .setters import with_setters
from .verdicts import DecodingBlock

_PORT = pmt.intern("pdus")
_PASSED_ON = ("index", "last", "transfer", "noise_var", "frequency_offset", "clock_ppm", "passes")


def bytes_of(pdu: Any) -> bytes:
    """The data of a PDU."""
    octets = _blocks.array_from_pmt(pmt.cdr(pdu)) if pmt.is_pair(pdu) else None
    if octets is None or octets.dtype != np.uint8:
        raise InputError("a PDU must be a pair of metadata and bytes")
    return bytes(octets.tobytes())


def pdu_of(fields: dict[str, Any], data: bytes) -> Any:
    """The PDU with this metadata."""
    return pmt.cons(pmt.to_pmt(fields), _blocks.array_to_pmt(np.frombuffer(data, np.uint8)))


@with_setters("link", "backlog")
class pdu_to_frames(FrameBlock):
    """PDUs of bytes in; out, a stream of bits per user, scrambled and with a CRC.

    A PDU longer than a frame's ``capacity`` is split.

    backlog: the most PDUs that may wait, since nothing holds back their sender.

    ``dropped`` counts the PDUs beyond that, and those that are not bytes or exceed a mebibyte.
    """

    _definitions = ("_link", "_backlog")

    def __init__(self, link: AnyLink, backlog: int = 1000) -> None:
        link = link_of(link)
        super().__init__(
            "pdu_to_frames", [], per_user("bits", np.uint8, link.info_bits, link.users)
        )
        self._link, self._backlog = link, whole_number("backlog", backlog, 1, 10**9)
        self._packets: deque[bytes] = deque()
        self._frames: deque[tuple[Header, bytes]] = deque()  # of the packet under way
        self.capacity, self.dropped = capacity(link), 0
        self.message_port_register_in(_PORT)
        self.set_msg_handler(_PORT, self.take)

    def take(self, pdu: Any) -> None:
        """Queue one PDU."""
        try:
            data = bytes_of(pdu)
            if len(data) > longest_packet(self.capacity):
                raise InputError(f"a PDU must have at most {longest_packet(self.capacity)} bytes")
            if len(self._packets) >= self._backlog:
                raise InputError(f"at most {self._backlog} PDUs may wait for the radio")
            self._packets.append(data)
            self.gateway.wake()
        except ValueError as error:
            self.dropped += 1
            self.warn_once(f"{error}; others are dropped")

    def _frames_ready(self, most: int) -> int:
        return min(most, len(self._frames) + len(self._packets))  # a packet is a frame, or more

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        frames = []
        for at, tag in enumerate(tags):
            if not self._frames:
                self._frames += frames_of(self._packets.popleft(), self.capacity, tag.index)
            header, data = self._frames.popleft()
            tags[at] = tag_of(header)
            frames.append((header, data))
        bits = pack_all(self._link, frames).reshape(len(tags), self._link.users, -1)
        return list(bits.swapaxes(0, 1))


@with_setters("link")
class frames_to_pdu(DecodingBlock):
    """A stream of decided bits per user in; out, a PDU for each packet whose CRCs hold.

    It counts the ``frames`` that came, of those the ``frames_bad``, and the split packets that
    stayed ``incomplete``. Each bad frame is a message on ``failures``.
    """

    def __init__(self, link: AnyLink) -> None:
        link = link_of(link)
        capacity(link)
        super().__init__(
            "frames_to_pdu", per_user("bits", np.uint8, link.info_bits, link.users), []
        )
        self._link = link
        self._joiner = Joiner()
        self.message_port_register_out(_PORT)

    @property
    def incomplete(self) -> int:
        """The packets that were dropped for lack of a part."""
        return self._joiner.incomplete

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        headers = headers_of(tags)
        found = unpacker(self._link, headers)(np.stack(inputs, axis=1))
        self._count(tags, [data is not None for data in found])
        publish = self.gateway.message_port_pub
        for tag, header, data in zip(tags, headers, found, strict=True):
            if data is not None and (packet := self._joiner.add(header, data)) is not None:
                fields = tag.updated(last=0, transfer=0) if header.part else tag
                publish(_PORT, _blocks.pdu(fields.value, _PASSED_ON, packet))
        return ()
