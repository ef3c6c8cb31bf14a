"""Takes a radio's DC offset, its gain and its glitches out of samples."""

import numpy as np

from ...soft import Samples

_SPIKE = 10.0  # times the root mean square; no burst has such a peak


def levelled(samples: Samples, part: slice = slice(None)) -> Samples:
    """Each row less the mean of its ``part``, and scaled to unit power there.

    Spikes, and samples that are not finite, become 0.
    """
    with np.errstate(all="ignore"):
        centred = samples - samples[..., part].mean(axis=-1, keepdims=True)
        power = 2 * np.square(centred[..., part].view(np.float32)).mean(axis=-1, keepdims=True)
        if not 1e-30 < power.min() <= power.max() < 1e30:  # again, in double precision
            good = np.isfinite(samples)
            count = np.maximum(good[..., part].sum(axis=-1, keepdims=True), 1)
            centred = np.where(good, samples, 0).astype(np.complex128)
            centred -= good * centred[..., part].sum(axis=-1, keepdims=True) / count
            power = np.sum(np.abs(centred[..., part]) ** 2, axis=-1, keepdims=True) / count + 1e-100
        centred *= power**-0.5
        parts = centred.view(centred.real.dtype)
        if not -_SPIKE < parts.min() <= parts.max() < _SPIKE:
            centred[~(np.abs(centred) < _SPIKE)] = 0
    return centred.astype(np.complex64, copy=False)
