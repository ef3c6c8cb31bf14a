"""Before anything is transmitted, one frame without noise shows whether it can be received."""

import argparse
from collections.abc import Iterable

import numpy as np

from .._support.errors import InputError
from ..core.seeded import Purpose, Stream
from ..linkfile import LinkFile, load
from ..loop.decodable import why_undecodable
from ..loop.receiver import Receiver
from ..radio import AirReceiver, AirTransmitter, BurstReceiver, Header, PlainFormat
from .options.radio import native

_SILENCE = 1024  # samples on either side


def sendable_link(options: argparse.Namespace) -> LinkFile:
    """The link file that LINK and ``--set`` name, if its own receiver decodes its bursts."""
    file = load(options.link, options.set)
    receiver = BurstReceiver(native(file))
    data = _payload(file.receiver, receiver.format.capacity)
    burst = np.pad(receiver.format.transmit(Header(0, len(data)), data), _SILENCE)
    _judge(file.receiver, (frame.data == data for frame in receiver.receive([burst])))
    return file


def try_format(form: PlainFormat) -> None:
    """The same for a link file with an ``[air]`` section."""
    data = _payload(form.receiver, form.receiver.link.info_bits // 8)
    rate = 4 * form.waveform.baud(1e6) if form.waveform.symbol_rate else 1e6
    signal = AirTransmitter(form, rate, centre_hz=0, audio=False).samples(data)
    messages = AirReceiver(form, rate, centres_hz=0).receive(signal)
    _judge(form.receiver, (message.data.startswith(data) for message in messages))


def _payload(receiver: Receiver, size: int) -> bytes:
    return np.packbits(Stream(receiver.link.seed, Purpose.PAYLOAD, 0).bits(8 * size)).tobytes()


def _judge(receiver: Receiver, are_right: Iterable[bool]) -> None:
    if reason := why_undecodable(receiver.links):
        raise InputError(reason)
    if not any(are_right):
        raise InputError(
            "this link's receiver fails on one of its frames even without noise, so nobody could "
            "receive it; give it more iterations, a stronger code or detector, or fewer points"
        )
