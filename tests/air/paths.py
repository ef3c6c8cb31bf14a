"""Pulses, fading and noise by NumPy and SciPy, which share nothing with gr-turbo."""

import numpy as np
from gnuradio.turbo.radio import AirReceiver
from radio.air import noise
from scipy import fft

RATE = 12000


def on_the_air(symbols, baud, roll_off, snr_db, offset_hz=0, path=None, ppm=0):
    """I/Q samples with 0.1 s of silence at each end. The path is (milliseconds, hertz)."""
    padded = np.pad(symbols, (baud // 10, baud // 10 + -len(symbols) % 12))
    count = round(len(padded) * RATE / baud * (1 + ppm * 1e-6))
    bins = np.rint(fft.fftfreq(count) * count).astype(int)
    beyond = (abs(bins) / len(padded) - (1 - roll_off) / 2) / roll_off
    spectrum = fft.fft(padded).take(bins, mode="wrap") * np.cos(np.pi / 2 * beyond.clip(0, 1))
    samples = fft.ifft(spectrum) * count / len(padded)
    if path:
        late = fft.ifft(fft.fft(samples) * np.exp(-2e-3j * np.pi * path[0] * RATE * bins / count))
        shape = np.exp(-((fft.fftfreq(20_000, 1 / 200) / path[1]) ** 2))
        gains = fft.ifft(
            fft.fft(noise(40_000, 0.5, 1).reshape(2, -1)) * shape / np.mean(shape**2) ** 0.5
        )
        early_gain, late_gain = (
            np.interp(np.arange(count) * 200 / RATE, np.arange(20_000), one) for one in gains
        )
        samples = early_gain * samples + late_gain * late
    samples = samples * np.exp(2j * np.pi * offset_hz / RATE * np.arange(count))
    return samples + noise(count, 10 ** (-snr_db / 10) * RATE / 3000)


def heard(form, samples, **settings):
    return list(AirReceiver(form, RATE, 0, **settings).receive(np.array_split(samples, 37)))
