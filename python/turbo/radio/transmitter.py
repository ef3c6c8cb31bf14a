"""The sending end of an air format: bytes in, audio or I/Q samples out."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from .._support.checks import flag, number, refusal, whole_number
from .._support.errors import InputError
from ..channels import DopplerChannel
from ..channels.channel import add_noise
from ..core.soft import Samples
from ..limits import MAX_SAMPLE_RATE, MAX_SEED, MAX_SNR_DB
from ..modem.pulse import root_raised_cosine
from .formats.contract import as_format
from .sync.pulse import SPAN
from .sync.resampler import Resampler

_LEVEL = 0.2  # the root mean square of signal and noise, where full scale is 1
_SILENCE = 256  # symbols before the first message and after the last
_PIECE = 1 << 16  # samples


class AirTransmitter:
    """Makes one continuous signal of all the data that it is given.

    format: an ``AirFormat`` that has ``transmit``, or a link file with an ``[air]`` section.
    centre_hz: of the carrier; by default the format's usual one in audio, and 0 in I/Q.
    audio: make real samples; by default, if the format has a usual carrier.
    snr_db: add noise, so far below the signal in the format's noise bandwidth.
    fading: send it over these moving paths, or over the ITU-R F.1487 profile of this name.
    seed: of that noise and fading.

    ``frames`` counts the messages so far.
    """

    def __init__(
        self,
        format: Any,
        sample_rate: float,
        mode: str | None = None,
        centre_hz: float | None = None,
        audio: bool | None = None,
        snr_db: float | None = None,
        fading: DopplerChannel | str | None = None,
        seed: int = 0,
    ) -> None:
        self.format: Any = as_format(format)
        if not hasattr(self.format, "transmit") and not hasattr(self.format, "transmit_all"):
            raise InputError(f"format {type(self.format).__name__} has no transmitter")
        waveform, self._mode, self.frames = self.format.waveform, mode, 0
        rate = number("sample_rate", sample_rate, 1, MAX_SAMPLE_RATE)
        self.audio = waveform.carrier_hz is not None if audio is None else flag("audio", audio)
        if centre_hz is None and (centre_hz := waveform.carrier_hz if self.audio else 0) is None:
            raise InputError("centre must be given for audio, since the format has no usual one")
        self._frequency = number("centre", centre_hz, -1e12, 1e12) / rate
        waveform.check_band(rate, self._frequency * rate, self.audio)
        self._step = waveform.baud(rate) / rate
        pulse = partial(root_raised_cosine, roll_off=waveform.roll_off)
        self._shaper = Resampler(pulse, SPAN + 1e-6, self._step)  # with both ends of the pulse
        self._seed, self._made, self._pieces = whole_number("seed", seed, 0, MAX_SEED), 0, 0
        self._noise_var = 0.0
        if snr_db is not None:
            snr = 10 ** (number("snr", snr_db, -MAX_SNR_DB, MAX_SNR_DB) / 10)
            # The real part keeps half of the signal's power, and spreads half the noise's over
            # half the band.
            band = waveform.noise_bandwidth_hz or waveform.baud(rate)
            band *= 1 + (self.audio and not waveform.is_baseband)
            self._noise_var = rate / band / snr
        self._paths, self._echoes = None, np.zeros(0, np.complex64)
        if fading is not None:
            channel = DopplerChannel.watterson(fading) if isinstance(fading, str) else fading
            if not isinstance(channel, DopplerChannel):
                raise refusal("fading", "be a DopplerChannel or a profile's name", fading)
            self._paths = channel.multipath(None, 0, self._seed)
            self._paths = self._paths.oversampled(rate / channel.symbol_rate)
            self._echoes = np.zeros(round(self._paths.delays.max()), np.complex64)

    def samples(self, data: bytes) -> Iterator[np.ndarray]:
        """A whole signal, in pieces: silence, the messages that hold ``data``, and silence."""
        return self._played(self._symbols(self.messages(data)))

    def silence(self) -> Iterator[np.ndarray]:
        """A short while without a message."""
        return self._played(self._symbols([]))

    def messages(self, data: bytes) -> list[bytes]:
        """The messages that hold ``data``. What the format cannot send is refused here."""
        split = getattr(self.format, "split", None)
        return list(split(bytes(data), self._mode)) if split else [bytes(data)]

    def _symbols(self, messages: list[bytes]) -> Iterator[Samples]:
        yield np.zeros(_SILENCE, np.complex64)
        if hasattr(self.format, "transmit_all"):
            yield from self.format.transmit_all(self._counted(messages), self._mode)
        else:
            for message in self._counted(messages):
                yield from self.format.transmit(message, self._mode)
        yield np.zeros(_SILENCE + SPAN, np.complex64)

    def _counted(self, messages: list[bytes]) -> Iterator[bytes]:
        for message in messages:
            yield message
            self.frames += 1

    def _played(self, symbols: Iterable[Samples]) -> Iterator[np.ndarray]:
        size = max(int(_PIECE * self._step), 1)
        for run in symbols:
            for first in range(0, len(run), size):
                if len(samples := self._shaper(run[first : first + size])):
                    yield self._sent(samples)

    def _sent(self, samples: Samples) -> np.ndarray:
        if self._paths:
            both = np.concatenate([self._echoes, samples])
            self._echoes = both[len(samples) :]
            samples = self._paths.play(both, self._made - len(self._echoes))[len(self._echoes) :]
        cycles = self._frequency * np.arange(self._made, self._made + len(samples))
        samples = (samples * np.exp(2j * np.pi * cycles)).astype(np.complex64)
        if self._noise_var:
            samples = add_noise(samples, self._noise_var, self._pieces, self._seed)
        self._made, self._pieces = self._made + len(samples), self._pieces + 1
        samples *= _LEVEL / (1 + self._noise_var) ** 0.5
        return samples.real * np.float32(2**0.5) if self.audio else samples
