"""What a receiver knows about a frame."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import refusal, settle
from .soft import Frame, Samples


def as_noise_var(noise_var: ArrayLike) -> NDArray[np.float64]:
    """Noise variances as an array, refusing negative ones."""
    values = np.asarray(noise_var, np.float64)
    if (values < 0).any():
        raise refusal("noise_var", "be zero or more", values[values < 0].flat[0])
    return values


@dataclass(frozen=True, eq=False)
class Observation:
    """Received samples with what is known of their channel. Leading axes are a batch of frames.

    samples: (..., chips), or (..., chips + taps - 1) behind an ISI channel.
    noise_var: E|n|^2; a number, or (..., 1) for one per frame.
    gains: (..., chips), the complex gain of each chip; None for 1.
    taps: (taps,), the impulse response of an ISI channel, shared by the batch.
    frame: the frame's index, or (...) indexes; it selects the spreading codes.
    sent: (..., chips), known in simulation only, and read only by reference detectors.
    """

    samples: Samples
    noise_var: Any
    gains: Samples | None = None
    taps: Samples | None = None
    frame: Frame = 0
    sent: Samples | None = None

    def __post_init__(self) -> None:
        samples = np.atleast_1d(np.asarray(self.samples, np.complex64))
        noise_var = as_noise_var(self.noise_var)
        if noise_var.size != 1 and noise_var.shape != (*samples.shape[:-1], 1):
            raise ValueError(
                f"noise_var must be a number or have shape {(*samples.shape[:-1], 1)}, "
                f"not shape {noise_var.shape}"
            )
        object.__setattr__(self, "samples", samples)
        settle(self, noise_var=noise_var.item() if noise_var.size == 1 else noise_var.copy())
        if self.gains is not None:
            object.__setattr__(self, "gains", np.asarray(self.gains, np.complex64))
            if np.shape(self.gains) != samples.shape:
                raise ValueError(
                    f"gains must match the samples' shape {samples.shape}, "
                    f"not shape {np.shape(self.gains)}"
                )
        if self.taps is not None:
            settle(self, taps=np.array(self.taps, np.complex64, ndmin=1))
            if self.taps.ndim != 1 or not self.taps.size or self.gains is not None:
                raise refusal("taps", "be one list of numbers, given without gains", self.taps)

    @property
    def batch(self) -> tuple[int, ...]:
        """The shape of the batch; ``()`` for one frame."""
        return self.samples.shape[:-1]

    @property
    def frames(self) -> NDArray[np.integer[Any]]:
        """The index of every frame, in the shape of the batch."""
        return np.broadcast_to(self.frame, self.batch)

    def pick(self, index: tuple[int, ...]) -> "Observation":
        """One frame of the batch."""
        return Observation(
            self.samples[index],
            self.noise_var[index] if np.ndim(self.noise_var) else self.noise_var,
            None if self.gains is None else self.gains[index],
            self.taps,
            int(self.frames[index]),
            None if self.sent is None else self.sent[index],
        )
