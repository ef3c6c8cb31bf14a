"""Leaving behind the frames of a batch that are done.

A detector's step and a started decoder work on one batch. Either may have a method
``narrowed(keep)``, which gives its successor for the frames where ``keep`` is true. ``keep`` has
the batch's shape, without any axis of users, so ``state[keep]`` is what the successor holds.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from .soft import Soft

Keep = NDArray[np.bool_]
Result = TypeVar("Result")
Holder = TypeVar("Holder")


def narrowed(step: Callable[[Soft], Result], keep: Keep) -> Callable[[Soft], Result]:
    """The step for the frames that are kept. It is right, if no faster, for any step."""
    own = getattr(step, "narrowed", None)
    successor: Callable[[Soft], Result] = own(keep) if own else _Padded(step, keep)
    return successor


def with_kept(holder: Holder, keep: Keep, *names: str) -> Holder:
    """A copy of an object, whose arrays of these names have only the frames that are kept."""
    successor = copy.copy(holder)
    for name in names:
        setattr(successor, name, _kept(getattr(holder, name), keep))
    return successor


def _kept(values: Any, keep: Keep) -> Any:
    """None, and a number for all frames, stay as they are."""
    return values[keep] if np.ndim(values) else values


@dataclass(frozen=True)
class OnFrames:
    """``job(prior, *arrays)``, where the arrays have the batch in front."""

    job: Callable[..., Soft]
    arrays: tuple[Any, ...]

    def __call__(self, prior: Soft) -> Soft:
        return self.job(prior, *self.arrays)

    def narrowed(self, keep: Keep) -> "OnFrames":
        """The same job on less of the arrays."""
        return OnFrames(self.job, tuple(_kept(one, keep) for one in self.arrays))


@dataclass(frozen=True)
class Stateless(Generic[Result]):
    """A function that takes a batch of any shape, and remembers nothing."""

    function: Callable[[Soft], Result]

    def __call__(self, values: Soft) -> Result:
        return self.function(values)

    def narrowed(self, keep: Keep) -> "Stateless[Result]":
        """Itself."""
        return self


@dataclass(frozen=True)
class Around(Generic[Result]):
    """``job(inner, values)``, where only ``inner`` knows of the batch."""

    inner: Any
    job: Callable[[Any, Soft], Result]

    def __call__(self, values: Soft) -> Result:
        return self.job(self.inner, values)

    def narrowed(self, keep: Keep) -> "Around[Result]":
        """The same job around the narrowed step."""
        return Around(narrowed(self.inner, keep), self.job)


@dataclass(frozen=True)
class _Padded:
    """A step that must have its whole batch gets zeros for the frames that have left."""

    step: Callable[..., Any]
    keep: Keep

    @property
    def for_user(self) -> "_Padded | None":
        own = getattr(self.step, "for_user", None)
        return None if own is None else _Padded(own, self.keep)

    def __call__(self, values: Soft, *user: int) -> Any:
        whole = np.zeros((*self.keep.shape, *values.shape[1:]), values.dtype)
        whole[self.keep] = values
        result = self.step(whole, *user)
        if isinstance(result, tuple):
            return tuple(None if one is None else np.asarray(one)[self.keep] for one in result)
        return np.asarray(result)[self.keep]

    def narrowed(self, keep: Keep) -> "_Padded":
        fewer = self.keep.copy()
        fewer[self.keep] = keep
        return _Padded(self.step, fewer)
