"""What a receiver knows about a frame."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._support.checks import refusal, set_fields
from .._support.errors import InputError
from .response import Response
from .soft import Frame, Samples, Variances

_USUAL_OCTAVES = 6  # from a gain of 1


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
    taps: (taps,), the impulse response of an ISI channel; or (..., taps), one for each frame.
    frame: the frame's index, or (...) indexes; it selects the spreading codes.
    sent: (..., chips), known in simulation only, and read only by reference detectors.
    response: in place of gains or taps, which are filled in if they can say the same.
    estimate: the ``Estimate`` that this came from and that can improve on it; an array for a batch.
    """

    samples: Samples
    noise_var: Any
    gains: Samples | None = None
    taps: Samples | None = None
    frame: Frame = 0
    sent: Samples | None = None
    response: Response | None = field(default=None, repr=False)
    estimate: Any = field(default=None, repr=False)

    def __post_init__(self) -> None:
        samples = np.atleast_1d(np.asarray(self.samples, np.complex64))
        noise_var = as_noise_var(self.noise_var)
        if noise_var.size != 1 and noise_var.shape != (*samples.shape[:-1], 1):
            raise InputError(
                f"noise_var must be a number or have shape {(*samples.shape[:-1], 1)}, "
                f"not shape {noise_var.shape}"
            )
        object.__setattr__(self, "samples", samples)
        set_fields(self, noise_var=noise_var.item() if noise_var.size == 1 else noise_var.copy())
        if self.gains is not None or self.taps is not None:
            set_fields(self, response=None)
        elif self.response is not None:
            self._take_response()
        if self.gains is not None:
            object.__setattr__(self, "gains", np.asarray(self.gains, np.complex64))
            if np.shape(self.gains) != samples.shape:
                raise InputError(
                    f"gains must match the samples' shape {samples.shape}, "
                    f"not shape {np.shape(self.gains)}"
                )
        if self.taps is not None:
            set_fields(self, taps=np.array(self.taps, np.complex64, ndmin=1))
            fits = self.taps.shape[:-1] in ((), self.batch)
            if not fits or not self.taps.size or self.gains is not None:
                rule = "be one list of numbers, or one for each frame, given without gains"
                raise refusal("taps", rule, self.taps)

    def _take_response(self) -> None:
        given: Any = self.response
        response = given if isinstance(given, Response) else Response(given)
        *batch, time, outputs, _, _ = response.h.shape
        length = self.samples.shape[-1]
        fits = len(batch) in (0, len(self.batch)) and all(
            own in (1, whole) for own, whole in zip(batch, self.batch, strict=False)
        )
        if not fits or length % outputs or time not in (1, length // outputs):
            raise InputError(
                f"response must fit the samples' shape {self.samples.shape}, "
                f"not have shape {response.h.shape}"
            )
        set_fields(self, response=response)
        if response.form.has_gains:
            set_fields(self, gains=np.broadcast_to(response.h[..., 0, 0, 0], self.samples.shape))
        elif response.form.is_simple:
            taps = response.h[..., 0, 0, 0, :]
            set_fields(
                self, taps=np.broadcast_to(taps, (*self.batch * bool(batch), taps.shape[-1]))
            )

    @property
    def batch(self) -> tuple[int, ...]:
        """The shape of the batch; ``()`` for one frame."""
        return self.samples.shape[:-1]

    @property
    def frames(self) -> NDArray[np.integer]:
        """The index of every frame, in the shape of the batch."""
        return np.broadcast_to(self.frame, self.batch)

    @property
    def has_taps_by_frame(self) -> bool:
        """Whether each frame of the batch has taps of its own."""
        return self.taps is not None and self.taps.ndim > 1

    @property
    def channel(self) -> Response:
        """The response, whether it was given as such, as gains, as taps, or not at all."""
        if self.gains is not None:
            return Response(self.gains[..., None, None, None])
        if self.taps is not None:
            return Response(self.taps[..., None, None, None, :])
        return self.response or Response(np.ones((1, 1, 1, 1)))

    @property
    def flat_gains(self) -> Samples | None:
        """The gain of every chip, where a single tap counts as one; None for 1."""
        form = self.channel.form
        if form.delays > 1 or not form.is_simple:
            raise InputError(
                "this observation has several taps or antennas, and so no gain for each chip"
            )
        return self.gains if self.taps is None else np.full_like(self.samples, self.taps)

    def matched(self) -> tuple[Samples, Variances]:
        """Each chip's sample times its conjugate gain, and its gain's power, over the noise.

        Those of several receive antennas are added up.
        """
        form = self.channel.form
        if form.outputs > 1 and form.delays == form.inputs == 1:
            shape = (*self.batch, -1, form.outputs)
            gains = np.broadcast_to(self.channel.h[..., 0, 0], self.samples.reshape(shape).shape)
            each = _kernels.match(self.samples, self.noise_var, gains.reshape(self.samples.shape))
            return each[0].reshape(shape).sum(axis=-1), each[1].reshape(shape).sum(axis=-1)
        return _kernels.match(self.samples, self.noise_var, self.flat_gains)

    def leveled(self) -> "Observation":
        """The same at a channel gain near 1, for frames whose own is far from that, as when it
        holds the path loss. Detectors work in single precision, and would lose such a frame."""
        if self.gains is None and self.taps is None and self.response is None:
            return self
        h = self.channel.h
        sizes = np.abs(h[..., :: h.shape[-4] // 16 | 1, :, :, :])
        sizes = np.sort(sizes.reshape(*sizes.shape[:-3], -1).max(axis=-1), axis=-1)
        exponent = np.frexp(sizes[..., sizes.shape[-1] // 2, None])[1]  # 0 for zero and NaN
        if not (is_far := abs(exponent) > _USUAL_OCTAVES).any():
            return self
        scale = np.exp2(-1.0 * exponent * is_far)
        noise_var = self.noise_var * scale**2
        return replace(
            self,
            samples=self.samples * scale,
            noise_var=np.broadcast_to(noise_var, (*self.batch, 1))
            if noise_var.size > 1
            else noise_var,
            gains=None,
            taps=None,
            response=Response(h * scale[..., None, None, None]),
        )

    def pick(self, index: tuple[int, ...]) -> "Observation":
        """One frame of the batch."""

        def own(values: Any, axes: int) -> Any:
            if values is None or values.ndim == axes:
                return values
            return np.broadcast_to(values, (*self.batch, *values.shape[-axes:]))[index]

        return Observation(
            self.samples[index],
            self.noise_var[index] if np.ndim(self.noise_var) else self.noise_var,
            own(self.gains, 1),
            own(self.taps, 1),
            int(self.frames[index]),
            None if self.sent is None else self.sent[index],
            self.response and Response(own(self.response.h, 4)),
            self.estimate[index] if isinstance(self.estimate, np.ndarray) else self.estimate,
        )
