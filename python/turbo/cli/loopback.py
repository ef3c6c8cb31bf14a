"""gr-turbo loopback."""

import argparse
import itertools
import math
import sys
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any

import numpy as np

from .._support.checks import whole_number
from .._support.errors import InputError
from ..analysis.error_counts import ErrorCounts
from ..channels.channel import add_noise
from ..core.seeded import Purpose, Stream
from ..core.soft import Samples
from ..linkfile import LinkFile
from ..radio import BurstFormat, BurstReceiver, Header
from ..radio.formats.burst.packet import FRAME_NUMBERS, pack
from ..radio.io.device import VIRTUAL, device_settings, is_live
from . import DONE, FAILED
from .options.common import add_link, add_snr, link_file
from .options.radio import (
    add_radio,
    add_reception,
    burst_receiver,
    gain,
    looped_device,
    one_ebn0_db,
    open_radio,
)
from .output import add_json, print_json, print_table

_MARGIN_DB = 2  # above the link's working SNR, if none is given
_BITS = 1_000_000  # that are sent by default
_SILENCE = np.zeros(1 << 14, np.complex64)
_TAIL = 160  # pieces of silence, which push the last burst through any radio's buffers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_link(parser)
    parser.add_argument(
        "--device",
        default=f"driver={VIRTUAL}",
        metavar="ARGS",
        help=f"SoapySDR device arguments; default: the virtual radio, driver={VIRTUAL}",
    )
    add_snr(parser, required=False)
    parser.add_argument("--frames", metavar="N", help="default: a million bits' worth")
    parser.add_argument("--seed", default=0, metavar="S", help="of the payload and the noise")
    add_radio(parser, "tx", "rx")
    add_reception(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Send test frames, receive them on the same radio, and count the errors."""
    file, settings = link_file(options), device_settings(options.device)
    receiver = burst_receiver(file, options, is_live(options.device))
    count = options.frames or math.ceil(_BITS / (8 * receiver.format.capacity))
    frames = whole_number("--frames", count, 1, FRAME_NUMBERS)
    seed = whole_number("--seed", options.seed, 0, 2**32 - 1)
    virtual = settings["driver"] == VIRTUAL
    ebn0_db = _ebn0_db(options, file, virtual and "noise_var" not in settings)
    arguments = looped_device(options, file, ebn0_db, seed=seed) or options.device
    # A cable has too little noise, so it is sent along.
    noise_var = 0 if virtual or ebn0_db is None else receiver.format.noise_var(ebn0_db=ebn0_db)

    test = _Test(receiver.format, frames, seed)
    with open_radio(arguments, options) as radio:
        heard = radio.listen(gain(options, "rx"), options.rx_antenna)
        radio.transmit(test.pieces(noise_var), gain(options, "tx"), options.tx_antenna)
        began = time.monotonic()
        finished = test.count(receiver, itertools.takewhile(lambda _: not radio.sent, heard))
        speed = radio.samples / (time.monotonic() - began)

    result = test.result() | {
        "ebn0_db": ebn0_db,
        "frames_dropped": receiver.dropped,
        "overflows": radio.overflows,
        "samples_per_second": speed,
    }
    (print_json if options.json else _print)(result)
    if not finished or not test.counts.frames:
        problem = "no frame came back; check the cable, the gains and --max-offset"
        print(f"gr-turbo: {problem if finished else 'interrupted'}", file=sys.stderr)
        return FAILED
    return DONE


def _ebn0_db(options: argparse.Namespace, file: LinkFile, needs_noise: bool) -> float | None:
    if (given := one_ebn0_db(options, file)) is not None or not needs_noise:
        return given
    if file.working_ebn0_db is None:
        raise InputError("give --ebn0 or --esn0, since the link has no working_ebn0_db")
    return file.working_ebn0_db + _MARGIN_DB


class _Test:
    """Frames that both ends can derive, and the errors in them."""

    def __init__(self, bursts: BurstFormat, frames: int, seed: int) -> None:
        self._bursts, self._frames, self._seed = bursts, frames, seed
        self.counts = ErrorCounts.empty(bursts.link.users * bursts.link.info_bits)
        self._good = self._next = 0
        self._esn0_sum = 0.0

    def _frame(self, number: int) -> tuple[Header, bytes]:
        room = self._bursts.capacity
        data = np.packbits(Stream(self._seed, Purpose.PAYLOAD, number).bits(8 * room)).tobytes()
        return Header(number, room, number == self._frames - 1), data

    def pieces(self, noise_var: float) -> Iterator[Samples]:
        """What is transmitted."""
        bursts = (self._bursts.transmit(*self._frame(number)) for number in range(self._frames))
        for index, piece in enumerate(itertools.chain(bursts, [_SILENCE] * _TAIL)):
            if noise_var:  # at the same peak level
                piece = add_noise(piece, noise_var, index, self._seed) / (1 + 25 * noise_var) ** 0.5
            yield piece

    def count(self, receiver: BurstReceiver, stream: Iterator[Samples]) -> bool:
        """Count the errors in what comes back. False if the user interrupts."""
        with suppress(KeyboardInterrupt), closing(receiver.receive(stream)) as frames:
            for frame in frames:
                if not self._next <= frame.header.number < self._frames:
                    continue
                header, data = self._frame(frame.header.number)
                errors = [[np.count_nonzero(frame.bits != pack(self._bursts.link, header, data))]]
                self.counts = self.counts.plus(errors, errors, frame.passes)
                self._good += frame.data == data
                self._esn0_sum += frame.esn0_db
                self._next = header.number + 1
                if header.last:
                    break
            self._next = self._frames
        return self._next == self._frames

    def result(self) -> dict[str, Any]:
        """The counts. A frame that never arrived has half of its bits wrong."""
        frames, arrived, size = self._next, self.counts.frames, self.counts.info_bits
        errors = self.counts.errors + (frames - arrived) * size // 2
        return {
            "frames": frames,
            "frames_bad": frames - self._good,
            "frames_lost": frames - arrived,
            "bits": frames * size,
            "errors": errors,
            "ber": errors / (frames * size) if frames else None,
            "mean_passes": self.counts.mean_passes if arrived else None,
            "measured_esn0_db": self._esn0_sum / arrived if arrived else None,
        }


def _print(result: dict[str, Any]) -> None:
    columns = {
        "Eb/N0 dB": ("ebn0_db", ".2f"),
        "frames": ("frames", "d"),
        "bad": ("frames_bad", "d"),
        "lost": ("frames_lost", "d"),
        "dropped": ("frames_dropped", "d"),
        "overflows": ("overflows", "d"),
        "BER": ("ber", ".2e"),
        "passes": ("mean_passes", ".1f"),
        "measured Es/N0 dB": ("measured_esn0_db", ".2f"),
        "samples/s": ("samples_per_second", ".3g"),
    }
    row = [
        "-" if result[key] is None else format(result[key], form) for key, form in columns.values()
    ]
    print_table(list(columns), [row])
