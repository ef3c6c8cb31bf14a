"""Satellites' signals, made from their descriptions with nothing of the library."""

import numpy as np
from scipy import fft

RATE = 48_000
MARKER = np.unpackbits(np.frombuffer(bytes.fromhex("1acffc1d"), np.uint8))
SYNC = np.array(list("11111110000111011110010110010010000001000100110001011101011011000"), int)


def randomized(bits):
    sequence = [1] * 8
    while len(sequence) < 255:
        sequence.append(sequence[-1] ^ sequence[-3] ^ sequence[-5] ^ sequence[-8])
    return bits ^ np.resize(sequence, len(bits))


def convolved(bits):
    """171,-133 from the zero state, with its tail."""
    first, second = (np.convolve(bits, [int(tap) for tap in f"{one:b}"]) for one in (0o171, 0o133))
    return np.column_stack([first, second + 1]).ravel() % 2


def ccsds_symbols(words, differential=False, qpsk=False, idle=300):
    """A stream of Reed-Solomon code blocks between random bits."""
    around = np.random.default_rng(0).integers(0, 2, (2, idle))
    frames = [part for word in words for part in (MARKER, randomized(word))]
    bits = np.concatenate([around[0], *frames, around[1]])
    levels = 1.0 - 2 * convolved(np.cumsum(bits) % 2 if differential else bits)
    return levels.view(complex) / 2**0.5 if qpsk else levels


def ao40_symbols(words):
    frames, order = np.zeros((len(words), 5200), int), np.arange(5200)
    for frame, word in zip(frames, words, strict=True):
        frame[80 * (order % 65) + order // 65] = np.r_[SYNC, convolved(randomized(word)), 0, 0, 0]
    return np.cumprod(2.0 * frames.ravel() - 1)


def audio(symbols, baud, hertz, esn0_db, drift=0.0, clock=0.0, seed=0):
    """Root-raised-cosine pulses in noise, on a carrier unless ``hertz`` is 0."""
    rng, count = np.random.default_rng(seed), fft.next_fast_len(len(symbols) + baud // 2)
    size = round(count * RATE / baud * (1 + clock))
    bins, spectrum = np.arange(-int(0.7 * count), int(0.7 * count)), np.zeros(size, complex)
    response = np.cos(np.pi / 2 * np.clip((abs(bins) / count - 0.325) / 0.35, 0, 1))
    spectrum[bins] = fft.fft(np.pad(symbols, (baud // 4, 0)), count)[bins] * response
    signal, t = fft.ifft(spectrum) * size / count, np.arange(size) / RATE
    if hertz:
        signal *= 2**0.5 * np.exp(2j * np.pi * (hertz * t + drift * t**2 / 2 + rng.random()))
    noise = rng.normal(0, (10 ** (-esn0_db / 10) * RATE / baud / 2) ** 0.5, size)
    return (signal.real + noise).astype(np.float32)
