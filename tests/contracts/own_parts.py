"""A part of each kind as a user would write it, with nothing but the contract's methods."""

from dataclasses import dataclass, field

import numpy as np
from gnuradio import turbo
from gnuradio.turbo import radio
from gnuradio.turbo.linear import Groups


@dataclass(frozen=True)
class Repetition:
    """Whole frames, one after the other. Its decoder counts its passes."""

    info_bits: int
    copies: int = 3
    passes: list = field(default_factory=list, repr=False, compare=False, init=False)

    @property
    def code_bits(self):
        return self.copies * self.info_bits

    def encode(self, bits):
        return np.concatenate([np.asarray(bits, np.uint8)] * self.copies, axis=-1)

    def decode(self, llr, prior=None):
        total = np.reshape(llr, (*np.shape(llr)[:-1], self.copies, -1)).sum(axis=-2)
        known = total if prior is None else total + prior
        return np.concatenate([known] * self.copies, axis=-1) - llr, total

    def start(self, shape):
        self.passes.append([])
        own = self.passes[-1]

        def decode(llr):
            own.append(llr.shape[:-1] == shape)
            return turbo.Decoded(*self.decode(llr))

        return decode


@dataclass(frozen=True)
class Echo:
    """A second tap of this size, whose phase turns by `turn` radians from frame to frame."""

    size: float = 0.5
    turn: float = 0.0

    def apply(self, chips, noise_var, frame=0, seed=0, ofdm=None):
        echo = self.size * np.exp(1j * self.turn * np.asarray(frame))[..., None]
        taps = np.concatenate([np.ones_like(echo), echo], axis=-1) / np.hypot(1, self.size)
        quiet = np.zeros_like(chips[..., :1])
        now, before = np.append(chips, quiet, axis=-1), np.append(quiet, chips, axis=-1)
        signal = taps[..., :1] * now + taps[..., 1:] * before
        noisy = turbo.AwgnChannel().apply(signal.astype(np.complex64), noise_var, frame, seed)
        taps = taps if self.turn else taps.reshape(-1, 2)[0]
        return turbo.Observation(noisy.samples, noise_var, taps=taps, frame=noisy.frame)


@dataclass(frozen=True)
class SoftCanceller:
    """The manual's, as it was released: it takes one frame, and expects taps."""

    weight: float = 1.0

    def start(self, link, observation):
        taps, mapping = observation.taps, link.mapping
        matched = np.correlate(observation.samples, taps, "valid")
        coupling = np.correlate(taps, taps, "full")
        coupling[len(taps) - 1] = 0

        def step(prior):
            mean, variance = mapping.soft_symbols(prior)
            cancelled = matched - np.convolve(mean, coupling, "same")
            left = self.weight * np.convolve(variance, np.abs(coupling) ** 2, "same")
            return mapping.demap(cancelled, observation.noise_var + left, prior)

        return step


class Rotation:
    """Spreads each two symbols by a real rotation."""

    user_axis, block, chips_per_symbol = (), 2, 1
    matrix = np.array([[0.8, -0.6], [0.6, 0.8]], np.float32)

    def _pairs(self, values):
        return np.reshape(values, (*np.shape(values)[:-1], -1, 2))

    def spread(self, symbols, frame=0):
        return (self._pairs(symbols) @ self.matrix.T).reshape(np.shape(symbols))

    def chip_variance(self, variance):
        return (self._pairs(variance) @ self.matrix.T**2).reshape(variance.shape)

    def groups(self, observation):
        matched, power = map(self._pairs, observation.matched())
        products = np.einsum("ci,cj->cij", self.matrix, self.matrix).reshape(2, 4)
        return Groups(matched @ self.matrix, power @ products, np.int32([[0, 1], [2, 3]]))


class Reversal:
    """A stage that sends a frame backwards."""

    def encode(self, bits):
        return bits[..., ::-1]

    def around(self, step):
        return lambda prior: step(prior[..., ::-1])[..., ::-1]


@dataclass(frozen=True)
class LeastSquares:
    """Fixed taps, fitted to the soft symbols."""

    floor: float = 1e-3

    def __call__(self, layout, samples):
        unknown = layout.variance(np.ones(len(layout.places)))
        return _Fit(self.floor, np.nan_to_num(samples), layout.known, unknown)


class _Fit:
    def __init__(self, floor, samples, mean, variance):
        self.floor, self.samples = floor, samples
        delays = len(samples) - len(mean) + 1
        sent, unsure = (
            np.stack([np.pad(one, (at, delays - 1 - at)) for at in range(delays)], axis=1)
            for one in (mean, variance)
        )
        self.h, self.noise_var = np.zeros((delays, samples.shape[1])), np.var(samples) + 1e-9
        for _ in range(3):
            doubt = unsure @ np.mean(np.abs(self.h) ** 2, axis=1)
            scale = (self.noise_var + doubt)[:, None] ** -0.5
            self.h = np.linalg.lstsq(sent * scale, samples * scale, rcond=None)[0]
            doubt = unsure @ np.mean(np.abs(self.h) ** 2, axis=1)
            surplus = np.mean(np.abs(samples - sent @ self.h) ** 2, axis=1) - doubt
            found = np.average(surplus, weights=(self.noise_var + doubt) ** -2.0)
            self.noise_var = max(found, self.noise_var / 4, floor * np.var(samples), 1e-9)

    def observation(self, most_taps):
        response = turbo.Response(self.h.T[None, :, None, :])
        return turbo.Observation(self.samples.ravel(), self.noise_var, response=response)

    def refined(self, mean, variance):
        return _Fit(self.floor, self.samples, mean, variance)


class Beacon:
    """Sixteen bytes behind a chirp, at 500 baud."""

    def __init__(self, baud=500):
        chirp = np.exp(1j * np.pi * (np.arange(96) ** 2 * 35 % 192) / 96)
        chirp *= np.random.default_rng(0).choice([1, 1j, -1, -1j], 96)
        self.waveform = radio.Waveform(chirp, 0.3, baud, reach=4, carrier_hz=1000)
        code = turbo.CheckedCode(turbo.ConvolutionalCode("7,5", 160), "crc-32")
        layout = turbo.Layout.around(np.concatenate([chirp, np.zeros(324), chirp[:32]]))
        self.link = turbo.Link(code, layout=layout)

    def read(self, symbols):
        return radio.Heading(self.link, checked=False)

    def unpack(self, heading, bits):
        return np.packbits(bits).tobytes()

    def transmit(self, data, mode):
        yield self.link.transmit(np.unpackbits(np.frombuffer(data.ljust(16), np.uint8)))
