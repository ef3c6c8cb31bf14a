"""gr-turbo udp."""

import argparse
import itertools
import math
import select
import socket
import struct
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from functools import partial
from typing import Any

import numpy as np

from .._support.checks import number, refusal, whole_number
from .._support.errors import InputError
from ..core.soft import Samples
from ..radio import BurstFormat, BurstReceiver
from ..radio.io.airtime import SETTLE_S, Airtime
from ..radio.io.device import VIRTUAL, is_live
from ..radio.io.packets import Joiner, frames_of
from . import DONE
from .options.common import add_link, add_snr
from .options.radio import (
    add_radio,
    add_reception,
    burst_receiver,
    gain,
    looped_device,
    one_ebn0_db,
    open_radio,
    tuning,
)
from .output import add_json, print_json, remark
from .stopping import stop_request
from .trial import sendable_link

_LONGEST = 65535  # bytes of a datagram
_WAITING = 1 << 22  # bytes that the system is asked to hold while the radio is busy
_BUSY_S = 0.1  # with so much in the radio's queue, no further datagram is taken
_PATIENCE_S = 0.002
_SO_MEMINFO = 55  # Linux: nine counters of a socket, of which the last is its dropped datagrams


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_link(parser)
    address = partial(parser.add_argument, metavar="[HOST:]PORT")
    address("--listen", help="transmit the datagrams that arrive here; HOST is 127.0.0.1")
    address("--deliver", help="send those that are received there")
    parser.add_argument(
        "--device",
        default=f"driver={VIRTUAL}",
        metavar="ARGS",
        help=f"SoapySDR device arguments; default: the virtual radio, driver={VIRTUAL}",
    )
    parser.add_argument("--seconds", metavar="T", help="stop after so long; default: at Ctrl-C")
    add_snr(parser, required=False)
    add_radio(parser, "tx", "rx")
    add_reception(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Carry datagrams to the air, from it, or both, until stopped. Then count them."""
    file = sendable_link(options)
    listen, deliver = _address("--listen", options.listen), _address("--deliver", options.deliver)
    if not listen and not deliver:
        raise InputError("give --listen to transmit datagrams, --deliver to receive them, or both")
    if listen == deliver:
        raise InputError("--deliver must not be --listen, or each datagram would circle for ever")
    seconds = math.inf if options.seconds is None else number("--seconds", options.seconds, 0, 1e9)
    ebn0_db = one_ebn0_db(options, file)
    arguments = looped_device(options, file, ebn0_db, pace="clock")
    if not arguments and ebn0_db is not None:
        raise InputError("--ebn0 and --esn0 serve the virtual radio only")
    arguments = arguments or options.device
    receiver = burst_receiver(file, options, is_live(arguments))
    tunnel = _Tunnel(receiver.format, tuning(options)[0])
    with ExitStack() as stack:
        inlet = listen and stack.enter_context(_bound(listen, options.listen))
        radio = stack.enter_context(open_radio(arguments, options))
        stack.callback(tunnel.stopped.set)
        heard = radio.listen(gain(options, "rx"), options.rx_antenna) if deliver else _nothing()
        if inlet:
            radio.transmit(tunnel.pieces(inlet), gain(options, "tx"), options.tx_antenna)
        ends_at = time.monotonic() + seconds
        asked = stack.enter_context(stop_request())

        def runs(_: object) -> bool:
            """After a stop, until what was taken in has left the radio."""
            if asked.is_set() or time.monotonic() >= ends_at:
                tunnel.stopped.set()
            return not radio.sent if inlet else not tunnel.stopped.is_set()

        print("ready", file=sys.stderr, flush=True)
        tunnel.deliver(receiver, itertools.takewhile(runs, heard), deliver)
        tunnel.counts["unsent"] = _unsent(inlet) if inlet else 0

    result = tunnel.counts | {"frames_dropped": receiver.dropped, "overflows": radio.overflows}
    if options.json:
        print_json(result)
    else:
        print(", ".join(f"{count} {name.replace('_', ' ')}" for name, count in result.items()))
    return DONE


def _address(option: str, text: str | None) -> tuple[Any, ...] | None:
    """The family and the socket address of PORT, HOST:PORT or [IPV6]:PORT."""
    if text is None:
        return None
    host, _, port = text.rpartition(":")
    port_number = whole_number(f"the port of {option}", port, 1, 65535)
    try:
        found = socket.getaddrinfo(
            host.strip("[]") or "127.0.0.1", port_number, 0, socket.SOCK_DGRAM
        )
    except (OSError, UnicodeError):
        raise refusal(option, "name a host that exists", text) from None
    return found[0][0], found[0][4]


def _bound(address: tuple[Any, ...], text: str) -> socket.socket:
    inlet = socket.socket(address[0], socket.SOCK_DGRAM)
    try:
        inlet.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _WAITING)
        inlet.bind(address[1])
    except OSError as error:
        inlet.close()
        raise InputError(f"cannot listen on {text}: {error.strerror}") from None
    return inlet


def _unsent(inlet: socket.socket) -> int:
    """The datagrams that found the socket's buffer full, and those that still wait in it."""
    count = 0
    with suppress(OSError, struct.error):
        (count,) = struct.unpack("32xI", inlet.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, 36))
    inlet.connect(inlet.getsockname())  # so that no more come in
    with suppress(BlockingIOError):
        while True:
            inlet.recv(1, socket.MSG_DONTWAIT)
            count += 1
    return count


def _nothing() -> Iterator[Samples]:
    while True:
        time.sleep(0.05)
        yield np.zeros(0, np.complex64)


class _Tunnel:
    """Both directions, and their counts."""

    def __init__(self, bursts: BurstFormat, sample_rate: float) -> None:
        self._bursts, self._rate = bursts, sample_rate
        self.stopped = threading.Event()
        self.counts = dict.fromkeys(
            ("sent", "unsent", "delivered", "undelivered", "incomplete", "frames_bad"), 0
        )

    def pieces(self, inlet: socket.socket) -> Iterator[Samples]:
        """A burst for each part of each datagram, with just enough silence between them."""
        frames, airtime = 0, Airtime(self._rate)
        airtime.add(int(SETTLE_S * self._rate))  # which the radio has sent first
        while not self.stopped.is_set():
            is_free = airtime.lead_s < _BUSY_S
            if select.select([inlet] * is_free, [], [], _PATIENCE_S)[0]:
                parts = frames_of(inlet.recv(_LONGEST), self._bursts.capacity, frames)
                frames += len(parts)
                self.counts["sent"] += 1
                pieces: Iterable[Samples] = itertools.starmap(self._bursts.transmit, parts)
            else:
                pieces = [np.zeros(airtime.silence_due(), np.complex64)]
            for piece in pieces:
                airtime.add(len(piece))
                yield piece

    def deliver(
        self, receiver: BurstReceiver, stream: Iterable[Samples], address: tuple[Any, ...] | None
    ) -> None:
        """Send on each whole packet of the stream."""
        joiner, family = Joiner(), address[0] if address else socket.AF_INET
        with (
            socket.socket(family, socket.SOCK_DGRAM) as outlet,
            closing(receiver.receive(stream)) as frames,
        ):
            for frame in frames:
                self.counts["frames_bad"] += frame.data is None
                packet = None if frame.data is None else joiner.add(frame.header, frame.data)
                self.counts["incomplete"] = joiner.incomplete
                if packet is not None and address:
                    try:
                        outlet.sendto(packet, address[1])
                        self.counts["delivered"] += 1
                    except OSError as error:
                        self.counts["undelivered"] += 1
                        remark(f"a packet is lost: {error.strerror}")
        self.counts["incomplete"] = joiner.finish()
