"""Where a frame's data stand among training symbols, and how they are scrambled."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._support.checks import complex_array, flag, refusal, set_fields, whole_array, whole_number
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.response import Response
from ..core.soft import Samples, Variances
from ..limits import MAX_FRAME_ITEMS
from .known import as_symbols

Places = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Layout:
    """A frame as it is sent.

    places: of the data, in rising order.
    known: the whole frame, with its training symbols and 0 at the data. A 0 elsewhere is a symbol
        that belongs to someone else: nothing is sent there, and a receiver expects anything.
    rotations: a factor of size 1 for each data symbol, which is a symbol scrambler; None for 1.

    >>> Layout([1, 2], [1, 0, 0, 1], rotations=[1, -1]).place([5, 6]).real.tolist()
    [1.0, 5.0, -6.0, 1.0]
    """

    places: Places
    known: Samples
    rotations: Samples | None

    def __init__(
        self, places: ArrayLike, known: ArrayLike, rotations: ArrayLike | None = None
    ) -> None:
        at = whole_array("places", places, 0, MAX_FRAME_ITEMS)
        frame = complex_array("known", known).astype(np.complex64)
        if not np.isfinite(frame).all():
            raise refusal("known", "be a list of finite numbers", known)
        if not at.size or at[-1] >= len(frame) or (at[1:] <= at[:-1]).any():
            raise refusal("places", f"be rising whole numbers from 0 to {len(frame) - 1}", places)
        if frame[at].any():
            raise refusal("known", "be 0 at the places of the data", known)
        factors = (
            None
            if rotations is None
            else complex_array("rotations", rotations).astype(np.complex64)
        )
        if factors is not None and (
            factors.shape != at.shape or not (abs(np.abs(factors) - 1) < 1e-4).all()
        ):
            raise refusal("rotations", f"be {len(at)} numbers of size 1", rotations)
        set_fields(self, places=at.astype(np.intp), known=frame, rotations=factors)

    @classmethod
    def around(cls, known: ArrayLike, rotations: ArrayLike | None = None) -> "Layout":
        """The layout with data wherever ``known`` is 0."""
        frame = complex_array("known", known)
        return cls(np.flatnonzero(frame == 0), frame, rotations)

    @cached_property
    def foreign(self) -> NDArray[np.bool_]:
        """Which symbols are neither data nor training."""
        unknown = self.known == 0
        unknown[self.places] = False
        return unknown

    def padded(self, before: int, after: int) -> "Layout":
        """The layout between so many foreign symbols."""
        return Layout(self.places + before, np.pad(self.known, (before, after)), self.rotations)

    def within(self, outer: "Layout") -> "Layout":
        """The layout of this whole frame as the data of another."""
        rotations = None if outer.rotations is None else outer.rotations[self.places]
        if self.rotations is not None:
            rotations = self.rotations if rotations is None else self.rotations * rotations
        return Layout(outer.places[self.places], outer.place(self.known), rotations)

    def place(self, data: ArrayLike) -> Samples:
        """(..., places) to the frame (..., known)."""
        data = np.asarray(data, np.complex64)
        frame = np.tile(self.known, (*data.shape[:-1], 1))
        frame[..., self.places] = data if self.rotations is None else data * self.rotations
        return frame

    def variance(self, of_data: ArrayLike) -> Variances:
        """The variance of every symbol, given that of the data (..., places)."""
        frame = np.tile(self.foreign.astype(np.float32), (*np.shape(of_data)[:-1], 1))
        frame[..., self.places] = of_data
        return frame

    def data(self, frame: Samples) -> Samples:
        """Undoes ``place``."""
        data = frame.take(self.places, axis=-1)
        return data if self.rotations is None else data * self.rotations.conj()

    def check_removable(self, delays: int, inputs: int = 1) -> None:
        """Refuse a channel whose echoes keep the data from being taken as a frame of their own."""
        if inputs > 1 and (np.bincount(self.places // inputs) % inputs).any():
            raise InputError(
                f"training and every must be multiples of the {inputs} transmit antennas",
                "training",
            )
        gaps = np.diff(self.places) - 1
        if delays > 1 and (self.rotations is not None or (gaps[gaps > 0] < delays - 1).any()):
            raise InputError(
                f"detector must be mmse or ep behind {delays} taps, since the layout has a symbol "
                f"scrambler or runs of fewer than {delays - 1} training symbols",
                "detector",
            )

    def removed(self, seen: Observation) -> Observation:
        """The observation of the data alone, behind a flat channel or fixed taps."""
        sent = None if seen.sent is None else self.data(seen.sent)
        if seen.response and not seen.response.form.is_simple:
            return replace(self._data_uses(seen), sent=sent)
        if seen.taps is None or seen.taps.shape[-1] == 1:
            gains = None if seen.gains is None else seen.gains.take(self.places, axis=-1)
            return replace(seen, samples=self.data(seen.samples), gains=gains, sent=sent)
        self.check_removable(len(seen.taps))
        alone = seen.samples - _kernels.convolve(self.known, seen.taps)
        return replace(seen, samples=joined(alone, self.places, len(seen.taps)), sent=sent)

    def _data_uses(self, seen: Observation) -> Observation:
        """Behind several antennas, where the rotations become part of the gains."""
        h, form = seen.channel.h, seen.channel.form
        uses = self.places[:: form.inputs] // form.inputs
        if h.shape[-4] > 1:
            h = h.take(uses, axis=-4)
        if self.rotations is not None:
            h = h * self.rotations.reshape(-1, 1, form.inputs, 1)
        samples = seen.samples.reshape(*seen.batch, -1, form.outputs).take(uses, axis=-2)
        return replace(seen, samples=samples.reshape(*seen.batch, -1), response=Response(h))


def joined(samples: Samples, places: Places, delays: int) -> Samples:
    """What would have been received of the symbols at ``places``, had they left no gaps.

    The echoes of each run end in the gap behind it. They join the start of the next run.
    """
    return _kernels.join_runs(samples, places, delays - 1)


LayoutRule = Callable[[int], Layout]


@dataclass(frozen=True, eq=False)
class PeriodicLayout:
    """The layout for a frame of any size: a block of training after every so many data symbols.

    training: the block's symbols; None for a symbol scrambler alone.
    every: the data symbols in a run. By default there is one run. A block follows the last, too.
    lead: a block also opens the frame.
    rotations: the symbol scrambler's factors, which repeat over the data.

    >>> PeriodicLayout([1, -1], every=2)(3).known.real.tolist()
    [1.0, -1.0, 0.0, 0.0, 1.0, -1.0, 0.0, 1.0, -1.0]
    """

    training: Any = None
    every: int | None = None
    lead: bool = True
    rotations: Any = None

    def __post_init__(self) -> None:
        set_fields(self, lead=flag("lead", self.lead))
        if self.training is None and (self.rotations is None or self.every is not None):
            raise InputError(
                "training must be given, unless the layout has only rotations", "training"
            )
        if self.every is not None:
            set_fields(self, every=whole_number("every", self.every, 1, MAX_FRAME_ITEMS))
        for name in "training", "rotations":
            if (given := getattr(self, name)) is not None:
                values = as_symbols(name, given)
                if not values.all():
                    raise refusal(name, "have no symbol that is 0", given)
                set_fields(self, **{name: values})
        if self.rotations is not None and not (abs(np.abs(self.rotations) - 1) < 1e-2).all():
            raise refusal("rotations", "be numbers of size 1", self.rotations)

    def __call__(self, size: int) -> Layout:
        block = np.zeros(0, np.complex64) if self.training is None else self.training
        run = self.every or size
        length = size + (-(-size // run) + self.lead) * len(block)
        if length > MAX_FRAME_ITEMS:
            raise refusal("every", f"give a frame of at most {MAX_FRAME_ITEMS} chips", self.every)
        places = np.arange(size)
        places += (places // run + self.lead) * len(block)
        known, is_training = np.zeros(length, np.complex64), np.ones(length, bool)
        is_training[places] = False
        known[is_training] = np.resize(block, length - size)
        rotations = (
            None
            if self.rotations is None
            else np.resize(self.rotations / np.abs(self.rotations), size)
        )
        return Layout(places, known, rotations)
