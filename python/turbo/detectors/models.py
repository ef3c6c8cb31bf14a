"""A link's observation as a linear model of its symbols."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.blas import one_blas_thread
from .._support.checks import refusal
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.response import Form
from ..core.soft import Samples
from ..limits import MAX_GROUP_ENTRIES, MAX_GROUP_SYMBOLS
from ..linear.banded import Banded, band_width, check_band
from ..linear.groups import Grouped, Groups

if TYPE_CHECKING:
    from ..link import Link

LinearModel = Banded | Grouped


def _is_grouped(link: Link, form: Form) -> bool:
    return link.is_spread or (form.inputs > 1 and form.delays == 1)


def _refuse_taps(name: str, form: Form) -> None:
    if form.delays > 1:
        raise InputError(
            f"detector {name} does not both despread and equalize, but the channel has "
            f"{form.delays} taps; use OFDM"
        )


def check_groups(name: str, link: Link) -> None:
    """Refuse groups that are too large, or that would take too much memory."""
    size = link.users * link.run
    if size > MAX_GROUP_SYMBOLS:
        raise InputError(
            f"detector {name} takes at most {MAX_GROUP_SYMBOLS} symbols that interfere, "
            f"not {size}; spic takes longer Walsh codes"
        )
    rows = link.run * link.chips_per_symbol * link.form.outputs if link.form.inputs > 1 else 0
    if (entries := link.symbols // link.run * size * max(size, rows)) > MAX_GROUP_ENTRIES:
        rule = f"give at most {MAX_GROUP_ENTRIES} matrix entries a frame for detector {name}"
        raise refusal("info_bits", rule, link.info_bits, f"this one has {entries}")


def check_linear(name: str, link: Link) -> None:
    """Refuse a link that has no linear model here."""
    if not _is_grouped(link, link.form):
        check_band(link.chips, band_width(link.form), link.form.inputs)
        return
    _refuse_taps(name, link.form)
    check_groups(name, link)
    if link.frame_layout:
        link.frame_layout.check_removable(1, link.form.inputs)


def groups_bytes(link: Link) -> int:
    """The memory of a frame's correlations."""
    size = link.users * link.run
    return 3 * link.users * link.symbols * size if size > 1 else 0


def linear_bytes(link: Link) -> int:
    """The memory of a frame's linear model."""
    if _is_grouped(link, link.form):
        return groups_bytes(link)
    return 14 * link.chips * band_width(link.form)


def point_bytes(link: Link) -> int:
    """The memory of a number for each point of each symbol."""
    return 4 * link.users * link.symbols * len(link.mapping.constellation)


def linear_model(name: str, link: Link, observation: Observation) -> LinearModel:
    """What turns the symbols' means and variances into extrinsic ones."""
    observation = observation.leveled()
    layout, real, form = link.frame_layout, link.mapping.is_real, observation.channel.form
    if not _is_grouped(link, form):
        return Banded(observation, layout, real)
    _refuse_taps(name, form)
    seen = layout.removed(observation) if layout else observation
    return Grouped(groups_of(link, seen), link.users, real)


def groups_of(link: Link, seen: Observation) -> Groups:
    """The groups in a frame without training, behind a flat channel."""
    if link.spreading and link.is_spread and link.form.inputs == 1:
        return link.spreading.groups(seen)
    h, count = seen.channel.h[..., 0], link.symbols // link.run
    if link.is_spread:
        h = h.reshape(*h.shape[:-3], count if h.shape[-3] > 1 else 1, -1, *h.shape[-2:])
        h = _of_users(link, seen, h) if link.user_axis else _of_codes(link, seen, h)
        h = h.reshape(*seen.batch, count, -1, h.shape[-1])
    return Groups.behind(h, seen.samples.reshape(*seen.batch, count, -1), seen.noise_var)


def _of_users(link: Link, seen: Observation, h: Samples) -> Samples:
    """Gains (..., groups, uses, outputs, inputs) times the codes of those who send there."""
    spreading: Any = link.spreading
    codes = spreading.signatures(link.symbols, seen.frames)
    matrices: Samples = h.take(spreading.senders, axis=-1) * codes[..., None, :]
    return matrices


def _of_codes(link: Link, seen: Observation, h: Samples) -> Samples:
    """The same for one user, whose codes show in the chips of one symbol at a time."""
    count = link.symbols // link.run
    alone = np.tile(np.eye(link.run, dtype=np.complex64), (*seen.batch, 1, count))
    frames = np.broadcast_to(seen.frames[..., None], alone.shape[:-1])
    codes = np.moveaxis(link.spread(alone, frames), -2, -1)
    with one_blas_thread():
        matrices: Samples = h @ codes.reshape(*seen.batch, count, -1, h.shape[-1], link.run)
    return matrices
