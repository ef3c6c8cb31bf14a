"""What decides a linear channel's capacity: the eigenvalues and the diagonal of H^H H."""

import math
from typing import NamedTuple

import numpy as np

from .._support.blas import one_blas_thread
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.soft import Samples
from ..link import Link
from .information import Floats

_MOST_FRAMES, _MOST_ENTRIES, _MOST_MODES = 8192, 4_000_000, 100_000
_FEWEST_FRAMES, _MODES_A_FRAME = 256, 8192
_FREQUENCIES_A_TAP, _FREQUENCIES = 4, 1024  # or more, to have so many in all frames


class Modes(NamedTuple):
    """A sample of a channel's power gains, one of each kind for a symbol.

    eigenvalues: those of its independent modes.
    powers: those with which a symbol arrives, if all others are cancelled.
    """

    eigenvalues: Floats
    powers: Floats

    @property
    def interfere(self) -> bool:
        """Whether symbols disturb each other."""
        return not np.allclose(np.sort(self.eigenvalues), np.sort(self.powers), 1e-4, 1e-6)


def modes(link: Link, seed: int) -> Modes:
    """From the responses of many simulated frames. The link has no layout."""
    frames = np.arange(1 if _is_fixed(link) else _frames_that_fit(link))
    each = _modes_of(link, frames, seed, max(_MOST_MODES // len(frames), 1))
    return Modes(each.eigenvalues.ravel(), each.powers.ravel())


def modes_by_frame(link: Link, seed: int) -> Modes:
    """The same with a row for each frame."""
    if _is_fixed(link):
        return _modes_of(link, np.arange(1), seed, _MODES_A_FRAME)
    size = _frames_that_fit(link)
    batches = np.arange(math.ceil(_FEWEST_FRAMES / size) * size).reshape(-1, size)
    each = [_modes_of(link, frames, seed, _MODES_A_FRAME) for frames in batches]
    return Modes(*map(np.concatenate, zip(*each, strict=True)))


def _is_fixed(link: Link) -> bool:
    return link.form.varies == "never" and not link.user_axis


def _frames_that_fit(link: Link) -> int:
    return min(max(_MOST_ENTRIES // (link.items * link.users), 1), _MOST_FRAMES)


def _modes_of(link: Link, frames: np.ndarray, seed: int, most: int) -> Modes:
    """A row of about ``most`` for each frame, or one row if all are alike."""
    seen = link.simulate(link.payload(frames, seed), 1.0, frames, seed)
    with one_blas_thread():
        if link.user_axis:
            matrices = _thinned(_of_users(link, seen), most // link.users)
            powers = _powers(matrices)
        else:
            matrices, powers = _of_response(link, seen, most)
        gram = matrices.conj().swapaxes(-1, -2) @ matrices
        eigenvalues = np.linalg.eigvalsh(gram.astype(complex)).clip(0)
    rows = (one.reshape(len(one), -1) / np.mean(seen.noise_var) for one in (eigenvalues, powers))
    return Modes(*rows)


def _powers(matrices: Samples) -> Floats:
    powers: Floats = (np.abs(matrices) ** 2).sum(axis=-2, dtype=float)
    return powers


def _thinned(values: np.ndarray, wanted: int) -> np.ndarray:
    """Of (frames, instants, ...), at least one and at most so many instants from all over."""
    instants = values.shape[1]
    if instants <= wanted:
        return values
    golden = np.arange(max(wanted, 1)) * (math.sqrt(5) - 1) / 2 % 1  # misses any period
    return values[:, (golden * instants).astype(int)]


def _of_response(link: Link, seen: Observation, most: int) -> tuple[Samples, Floats]:
    """The matrix at each instant and frequency. One user's spreading only turns its modes."""
    h = seen.channel.h
    h = h.reshape(-1, *h.shape[-4:])
    frames, instants, _, inputs, delays = h.shape
    count = max(_FREQUENCIES_A_TAP * delays, _FREQUENCIES // (frames * instants))
    count = count if delays > 1 else 1
    some = _thinned(h, most // (inputs * count))
    matrices = np.moveaxis(np.fft.fft(some, count), -1, 2).astype(np.complex64)
    if not link.spreading or not link.is_spread or instants * inputs % link.spreading.block:
        return matrices, _powers(matrices).mean(axis=2).repeat(count, axis=1)
    by_chip = _powers(h.swapaxes(-1, -2)).sum(axis=2).reshape(frames, -1, link.spreading.block)
    by_symbol = by_chip.mean(axis=2).repeat(link.spreading.block, axis=1)
    return matrices, _thinned(by_symbol, some.shape[1] * inputs * count)


def _of_users(link: Link, seen: Observation) -> Samples:
    """(frames, instants, samples, users): what is received if one user at a time sends ones."""
    if seen.channel.form.delays > 1:
        raise InputError("the capacity of several users needs a flat channel, or OFDM")
    columns = []
    for alone in np.eye(link.users, dtype=np.complex64):
        symbols = np.broadcast_to(alone[:, None], (*seen.batch, link.users, link.symbols))
        received = seen.channel.apply(link.spread(symbols, seen.frames))
        columns.append(received.reshape(*seen.batch, link.symbols, -1))
    return np.stack(columns, axis=-1)
