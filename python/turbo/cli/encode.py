"""gr-turbo encode."""

import argparse
import sys
from pathlib import Path

from .._support.checks import refusal
from .._support.files import opened
from ..limits import MAX_ENCODED_BYTES
from ..radio import AirTransmitter, PlainFormat
from ..radio.io.device import is_device
from . import DONE
from .options.air import add_format, format_and_parts
from .options.radio import tuning
from .output import counted
from .target import Target, add_target
from .trial import try_format

_AUDIO_RATE = 12_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_format(parser)
    add_target(parser, bursts=False)
    modes = "a bit rate with S or L for a short or long burst or interleaver, such as 1200L"
    parser.add_argument("--mode", metavar="MODE", help=modes)
    parser.add_argument("--centre", "--center", metavar="HZ", help="where to put the carrier")
    parser.add_argument("--iq", action="store_true", help="write I/Q to a WAV file, not audio")
    path = parser.add_argument_group("a simulated path")
    path.add_argument("--snr", metavar="DB", help="add noise; in 3 kHz for the HF formats")
    path.add_argument("--fading", metavar="PROFILE", help="of ITU-R F.1487, such as mid-disturbed")
    path.add_argument("--seed", default=0, metavar="S", help="of that noise and fading")


def run(options: argparse.Namespace) -> int:
    """Make the signal that carries the file."""
    form, target = format_and_parts(options)[0], Target(options, raw=False)
    waveform, is_wav = form.waveform, target.name == "-" or target.name.lower().endswith(".wav")
    if options.sample_rate is None and not is_device(target.name):
        own = waveform.symbol_rate and waveform.symbol_rate * waveform.samples_per_symbol
        carrier = waveform.carrier_hz
        options.sample_rate = max(_AUDIO_RATE, 4 * carrier) if carrier else own
    audio = is_wav and not options.iq and waveform.carrier_hz is not None
    path = options.snr, options.fading, options.seed
    sender = AirTransmitter(form, tuning(options)[0], options.mode, options.centre, audio, *path)
    data = _contents(options.file)
    if isinstance(form, PlainFormat):
        try_format(form)
    target.write(sender.samples(data), Path(options.format).name, audio)
    how = f"{counted(sender.frames, 'message')}, as {'audio' if audio else 'I/Q'}"
    target.report(sender.frames, len(data), how)
    return DONE


def _contents(name: str) -> bytes:
    if name == "-":
        data = sys.stdin.buffer.read(MAX_ENCODED_BYTES + 1)
    else:
        with opened(Path(name).expanduser()) as file:
            data = file.read(MAX_ENCODED_BYTES + 1)
    if len(data) > MAX_ENCODED_BYTES:
        raise refusal("FILE", f"have at most {MAX_ENCODED_BYTES} bytes", name)
    return data
