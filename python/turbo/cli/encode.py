"""gr-turbo encode."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._support.checks import number, refusal
from .._support.files import opened
from ..limits import MAX_ENCODED_BYTES
from ..radio import AirTransmitter, record
from ..radio.io import wav
from ..radio.io.device import is_device
from ..radio.io.sample_type import SampleType
from . import DONE
from .options.air import add_format, format_and_parts
from .options.radio import USUAL_RATE, add_radio, check_target, gain, open_radio, tuning
from .output import add_json, print_json

_AUDIO_RATE = 12_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_format(parser)
    parser.add_argument("file", metavar="FILE", help="what to send; - is standard input")
    parser.add_argument(
        "--mode",
        metavar="MODE",
        help="a bit rate with S or L for a short or long burst or interleaver, such as 1200L",
    )
    parser.add_argument(
        "--to",
        required=True,
        metavar="TARGET",
        help="NAME.wav, NAME.sigmf-data, NAME.cf32, device arguments, or - for WAV on a pipe",
    )
    parser.add_argument("--centre", "--center", metavar="HZ", help="where to put the carrier")
    parser.add_argument("--iq", action="store_true", help="write I/Q to a WAV file, not audio")
    parser.add_argument("--sample-type", metavar="TYPE", help="of SigMF or WAV: cf32 or ci16")
    add_radio(parser, "tx", bursts=False)
    path = parser.add_argument_group("a simulated path")
    path.add_argument("--snr", metavar="DB", help="add noise; in 3 kHz for the HF formats")
    path.add_argument("--fading", metavar="PROFILE", help="of ITU-R F.1487, such as mid-disturbed")
    path.add_argument("--seed", default=0, metavar="S", help="of that noise and fading")
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Make the signal that carries the file."""
    check_target(options)
    form, to, on_air = format_and_parts(options)[0], options.to, is_device(options.to)
    waveform, is_wav = form.waveform, to == "-" or to.lower().endswith(".wav")
    if options.sample_rate is None:
        own = waveform.symbol_rate and waveform.symbol_rate * waveform.samples_per_symbol
        usual = max(_AUDIO_RATE, 4 * waveform.carrier_hz) if waveform.carrier_hz else own
        options.sample_rate = USUAL_RATE if on_air or not usual else usual
    rate, frequency = tuning(options)
    centre = None if options.centre is None else number("--centre", options.centre, -1e12, 1e12)
    audio = is_wav and not options.iq and waveform.carrier_hz is not None
    transmitter = AirTransmitter(
        form, rate, options.mode, centre, audio, options.snr, options.fading, options.seed
    )
    data, samples = _contents(options.file), 0
    signal = transmitter.samples(data)

    def pieces() -> Iterator[np.ndarray]:
        nonlocal samples
        for piece in signal:
            samples += len(piece)
            yield piece

    if on_air:
        with open_radio(to, options) as radio:
            radio.transmit(pieces(), gain(options, "tx"), options.tx_antenna)
            radio.wait()
    elif to == "-":
        kind = SampleType(
            SampleType.named(options.sample_type or "ci16", "--sample-type").part, audio
        )
        sys.stdout.buffer.write(wav.header(kind, rate))
        sys.stdout.buffer.writelines(map(kind.encoded, pieces()))
        sys.stdout.buffer.flush()
    else:
        record(to, pieces(), options.sample_type, rate, frequency, Path(options.format).name, audio)

    frames, seconds = transmitter.frames, samples / rate
    if options.json:
        print_json({"frames": frames, "bytes": len(data), "samples": samples, "seconds": seconds})
    else:
        print(
            f"sent {len(data)} bytes in {frames} message{'s' * (frames != 1)}: "
            f"{seconds:.3g} s of {'audio' if audio else 'I/Q'} at {rate:g} sample/s",
            file=sys.stderr if to == "-" else sys.stdout,
        )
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
