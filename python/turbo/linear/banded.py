"""Symbols that interfere with their neighbours."""

import numpy as np

from .. import _kernels
from .._support.errors import InputError
from ..core.narrowing import Keep, with_kept
from ..core.observation import Observation
from ..core.response import Form, Response
from ..core.soft import Samples, Variances
from ..limits import MAX_ANTENNA_BAND, MAX_BAND_ENTRIES, MAX_TAPS
from ..modem.layout import Layout

_LEAST_NOISE = 3e-6  # relative to the signal: single precision resolves no more than this


def band_width(form: Form) -> int:
    """The taps of a channel with one input that does the same."""
    return form.inputs * form.delays + min(form.inputs, form.outputs) - 1


def check_band(chips: int, delays: int, inputs: int = 1) -> None:
    """Refuse a system that is too wide, or that would take too much memory."""
    if inputs > 1 and delays > MAX_ANTENNA_BAND:
        raise InputError(
            f"powers_db must give a band of at most {MAX_ANTENNA_BAND} symbols, not {delays}; "
            "use fewer taps or antennas, or OFDM"
        )
    if inputs == 1 and delays > MAX_TAPS:
        raise InputError(f"taps must be at most {MAX_TAPS}, not {delays}")
    if chips * delays > MAX_BAND_ENTRIES:
        raise InputError(
            f"info_bits must give at most {MAX_BAND_ENTRIES} chips times taps, "
            f"not {chips} times {delays}"
        )


class Banded:
    """The exact linear MMSE estimate of a whole frame, behind any response.

    layout: of the frame, if it holds more than its data.
    real: the data symbols are real, before any rotations.
    """

    def __init__(self, observation: Observation, layout: Layout | None, real: bool) -> None:
        batch, channel, samples = observation.batch, observation.channel, observation.samples
        form = channel.form
        check_band(samples.shape[-1] // form.outputs * form.inputs, band_width(form), form.inputs)
        if form.inputs > 1:
            channel, samples = _with_one_input(channel, samples)
        self._layout, self._real, self._delays = layout, real, channel.form.delays
        h = channel.rows(batch)
        if layout:
            samples = samples - _kernels.respond(h, np.tile(layout.known, (*batch, 1)))
        samples, h = _without_faults(samples, h)
        parts = h.reshape(len(h), -1).view(np.float32)
        energy = np.einsum("fn,fn->f", parts, parts) / h.shape[1]
        energy = np.broadcast_to(energy, int(np.prod(batch))).reshape(*batch, 1)
        self._noise_var = np.maximum(observation.noise_var, _LEAST_NOISE * energy + 1e-30)
        rotations = None
        if layout and layout.rotations is not None:
            rotations = np.ones(len(layout.known), np.complex64)
            rotations[layout.places] = layout.rotations
        self._gram, self._matched = _kernels.normal_equations(h, samples, rotations)

    def narrowed(self, keep: Keep) -> "Banded":
        """The model of some of the frames."""
        return with_kept(self, keep, "_gram", "_matched", "_noise_var")

    def estimate(self, mean: Samples, variance: Variances) -> tuple[Samples, Variances]:
        """Each data symbol as all else shows it, and the variance of the noise on that."""
        layout = self._layout
        if layout:
            means = np.zeros_like(self._matched)
            means[..., layout.places] = mean
            mean, variance = means, layout.variance(variance)
        estimates, noise_var = _kernels.estimate_banded(
            self._gram, self._delays, self._matched, self._noise_var, self._real, mean, variance
        )
        if layout:
            return estimates.take(layout.places, axis=-1), noise_var.take(layout.places, axis=-1)
        return estimates, noise_var


def _with_one_input(channel: Response, samples: Samples) -> tuple[Response, Samples]:
    """The same equations, with an instant for each chip.

    The outputs of a use are shared among the instants from its last chip on, so few stay empty.
    """
    form, batch = channel.form, samples.shape[:-1]
    inputs, reach = form.inputs, form.inputs * form.delays
    slots = min(inputs, form.outputs)
    samples = samples.reshape(*batch, -1, form.outputs)
    uses = samples.shape[-2]
    shape = ((uses + 1) * inputs + slots - 2, -(-form.outputs // slots))
    rows = np.zeros((*batch, *shape), np.complex64)
    h = np.zeros((*channel.h.shape[:-4], *shape, 1, band_width(form)), np.complex64)
    latest_first = channel.h[..., ::-1, :].swapaxes(-1, -2).reshape(*channel.h.shape[:-2], reach)
    for output in range(form.outputs):
        row, slot = divmod(output, slots)
        instants = slice(inputs - 1 + slot, uses * inputs + slot, inputs)
        rows[..., instants, row] = samples[..., output]
        h[..., instants, row, 0, slot : slot + reach] = latest_first[..., output, :]
    return Response(h), rows.reshape(*batch, -1)


def _without_faults(samples: Samples, h: Samples) -> tuple[Samples, Samples]:
    """A sample or a tap that is not finite erases its instant: it shows nothing of any symbol."""
    samples, h = np.ascontiguousarray(samples), np.ascontiguousarray(h)
    if all(-1e15 < one.min() <= one.max() < 1e15 for one in (samples.view("f4"), h.view("f4"))):
        return samples, h
    by_instant = samples.reshape(-1, samples.shape[-1] // h.shape[2], h.shape[2])
    good = (np.abs(by_instant) < 1e15) & (np.abs(h) < 1e15).all(axis=-1)
    return np.where(good.reshape(samples.shape), samples, 0), np.where(good[..., None], h, 0)
