"""Impairments made by GNU Radio's channel model and NumPy, which share nothing with gr-turbo."""

import tempfile
from pathlib import Path

import numpy as np
from flowgraphs import connected, run
from gnuradio import blocks, channels, gr, turbo
from gnuradio.turbo.radio import BurstFormat, BurstReceiver, Header
from gnuradio.turbo.radio.formats.burst.packet import pack

PAPERS = ["turbo-equalizer", "mc-cdm", "ofdm-cdm-spic", "multiuser", "extended-mapping"]
ECHO = [1, 0, 10 ** (-15 / 20) * np.exp(2j)]
SMALL = {
    "taps": ("turbo-equalizer", "info_bits=2000"),
    "flat": ("turbo-code", "info_bits=1024"),
    "ofdm": ("ofdm-cdm-spic", "info_bits=2044", "ofdm.carriers=64", "channel.kind=awgn"),
    "cdma": ("multiuser", "info_bits=500"),
}


def small(kind, *changes):
    """A link file with short frames, for each kind of waveform and receiver."""
    name, *own = SMALL[kind]
    return turbo.load(name, [*own, *changes])


def noise(count, variance, seed=0):
    values = np.random.default_rng(seed).standard_normal(2 * count).view(complex)
    return ((variance / 2) ** 0.5 * values).astype(np.complex64)


def bursts_of(link, count):
    """The payloads of so many full frames, and their bursts in a row."""
    bursts, random = BurstFormat(link), np.random.default_rng(count)
    payloads = [random.bytes(bursts.capacity) for _ in range(count)]
    each = [bursts.transmit(Header(at, len(data)), data) for at, data in enumerate(payloads)]
    return payloads, np.concatenate(each)


def copies_of(file, count, ebn0_db, transfer=7):
    """A file's frame, and so many noisy bursts of it."""
    bursts = BurstFormat(file.link)
    data = np.random.default_rng(0).bytes(bursts.capacity)
    burst = bursts.transmit(Header(0, len(data), False, transfer), data)
    samples = np.tile(burst, count)
    return data, samples + noise(len(samples), bursts.noise_var(ebn0_db=ebn0_db))


def impaired(samples, noise_var, gain=1.0, frequency=0.0, ppm=0.0, delay=777.3, dc=0, taps=(1,)):
    """All at once, with noise before and after. ``noise_var`` is relative to the gain."""
    lags = np.arange(-15, 16) - delay % 1
    taps = np.convolve(taps, np.sinc(lags) * np.cos(np.pi * lags / 32) ** 4)
    model = channels.channel_model(0.0, frequency, 1 + ppm * 1e-6, list(taps.astype(complex)))
    with tempfile.TemporaryDirectory() as folder:
        sent, heard = Path(folder, "sent"), Path(folder, "heard")
        np.pad(samples, (int(delay), 2000)).astype(np.complex64).tofile(sent)
        sink = blocks.file_sink(gr.sizeof_gr_complex, str(heard))
        run(connected((blocks.file_source(gr.sizeof_gr_complex, str(sent)), model, sink)))
        sink.close()
        samples = np.fromfile(heard, np.complex64)
    return (gain * (samples + noise(len(samples), noise_var)) + dc).astype(np.complex64)


def with_phase_noise():
    """A link file, six bursts whose phase walks too fast for the pilots, and their bits."""
    file = turbo.load("turbo-equalizer-8qam")
    payloads, samples = bursts_of(file.link, 6)
    walk = np.cumsum(np.random.default_rng(2).normal(0, 0.02, len(samples)))
    noise_var = BurstFormat(file.link).noise_var(ebn0_db=8)
    heard = impaired(samples * np.exp(1j * walk), noise_var, taps=[0.407, 0, 0.815, 0, 0.407])
    sent = [pack(file.link, Header(at, len(data)), data) for at, data in enumerate(payloads)]
    return file, heard, np.array(sent)


def received(receiver, samples, **options):
    """The frames in a stream."""
    return list(BurstReceiver(receiver, **options).receive([samples]))
