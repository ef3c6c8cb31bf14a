"""The way into a 110A message without its preamble.

The probes show the scrambler's place, the frequency and the kind of run. The last two probes of an
interleaver block, or at 75 bit/s its last word, show where the next block begins, and its mode.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from ...._support.blas import one_blas_thread
from ....core.soft import Samples
from ...sync.pulse import phasors
from .tables import MODES, SCRAMBLER_PERIOD, SEGMENT, VOICE, WALSH, WORD, Mode, scrambler

SYMBOLS = 7 * SEGMENT  # that are looked at: they hold the ends of two short blocks
_COHERENT = 2 * SEGMENT  # symbols over which a path counts as steady
_GROUP = 8  # symbols that are summed before the frequency is known
_BAR = 25  # times the probes' correlation in noise; about 100000 are tried
# Each kind of run, and how many periods of the scrambler may pass before the next run begins.
_GRIDS = [((WORD, 0), 0), ((20, 20), 0), *(((32, 16), periods) for periods in range(3))]


class Entry(NamedTuple):
    """The symbol at which a block begins, and the frequency in cycles a symbol."""

    mode: Mode
    start: int
    frequency: float


@one_blas_thread()
def entry(heard: Samples, max_offset: float) -> Entry | None:
    """heard: (2, SYMBOLS), the matched filter at two instants half a symbol apart."""
    rotations = np.resize(scrambler(), heard.shape[1]).conj()
    phases = heard / (np.abs(heard) + np.float32(1e-30))  # so that the level is of no account
    windows = sliding_window_view(phases, _COHERENT, axis=1)[:, :SCRAMBLER_PERIOD]
    groups = windows.reshape(2, SCRAMBLER_PERIOD, -1, _GROUP).transpose(2, 0, 1, 3)
    sums = groups.reshape(len(groups), -1, _GROUP) @ _probes()  # (groups, instants and lags, grids)
    frequencies = np.arange(-max_offset, max_offset, 0.5 / _COHERENT)
    turns = phasors(np.outer(-frequencies, _GROUP * np.arange(len(sums))))
    sizes = np.abs(turns @ sums.reshape(len(sums), -1)).reshape(-1, *sums.shape[1:])
    usual = np.median(sizes.max(axis=0).max(axis=1))  # a tone raises it at all lags
    if not sizes.max() ** 2 > max(_BAR, 3 * usual**2):
        return None
    shift, place, grid = np.unravel_index(sizes.argmax(), sizes.shape)
    (instant, lag), (run, periods) = divmod(int(place), SCRAMBLER_PERIOD), _GRIDS[grid]
    first, frequency = lag + periods * SCRAMBLER_PERIOD, frequencies[shift]
    count = (heard.shape[1] - first) // sum(run) * sum(run)
    symbols = heard[instant, first:][:count] * rotations[:count]
    runs = (symbols * np.exp(-2j * np.pi * frequency * np.arange(count))).reshape(-1, sum(run))
    modes = [one for one in (*MODES, VOICE) if one.run == run]
    found = _marked_probes(runs[:, run[0] :], modes) if run[1] else _marked_word(runs, modes)
    return found and Entry(found[0], first + found[1] * sum(run), float(frequency))


@cache
def _probes() -> Samples:
    """(groups, symbols, grids): the conjugates of the known symbols, at unit energy."""
    masks = []
    for (data, probe), periods in _GRIDS:
        places = np.arange(_COHERENT) - periods * SCRAMBLER_PERIOD
        # Every fourth chip is the same in all words.
        masks.append(places % (data + probe) >= data if probe else places % 4 == 0)
    known = np.transpose(masks) / np.sum(masks, axis=1) ** 0.5
    known = known * np.resize(scrambler(), _COHERENT).conj()[:, None]
    return known.reshape(-1, _GROUP, len(masks)).astype(np.complex64)


def _marked_probes(probes: Samples, modes: list[Mode]) -> tuple[Mode, int] | None:
    """The mode, and the run behind the first two probes that carry its words."""
    words = probes[:, :16] @ WALSH[:, :16].T
    gains = uniform_filter1d(words[:, 0], 7)
    level = max(np.mean(np.abs(gains) ** 2), 4 * np.mean(np.abs(words[:, 1:4]) ** 2))  # or noise
    agreement = ((words - words[:, :1]) * gains[:, None].conj()).real / level
    first, second = np.transpose([one.words for one in modes])
    scores = np.minimum(agreement[:-1, first], agreement[1:, second]).T
    if not scores.max() > 0.3:  # a mark has about 1, and other probes -1
        return None
    at = int(np.argmax(scores.max(axis=0) > 0.6 * scores.max()))
    return modes[scores[:, at].argmax()], at + 2


def _marked_word(chips: Samples, modes: list[Mode]) -> tuple[Mode, int] | None:
    """A block's last word is one of the upper four. The interleaver is short if those recur."""
    power = np.abs(chips @ WALSH.T) ** 2
    scores = (power[:, 4:].max(axis=1) - power[:, :4].max(axis=1)) / WORD
    scores /= np.sum(np.abs(chips) ** 2, axis=1) + 1e-30
    if not scores.max() > 0.3:  # on a clear path a mark has 1, and other words -1
        return None
    at, period = int(scores.argmax()), 3 * SEGMENT // WORD
    is_short = np.delete(scores[at % period :: period], at // period).mean() > 0
    short, long = sorted(modes, key=lambda one: one.long)
    return (short, at % period + 1) if is_short else (long, at + 1)
