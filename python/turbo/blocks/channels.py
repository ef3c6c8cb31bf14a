"""The Channel block."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.checks import flag, refusal, whole_number
from ..channels.probe import in_time, plays_in_time
from ..core.observation import Observation
from ..core.seeded import subseed
from ..limits import MAX_SEED
from ..link import Link
from .definitions import AnyLink, link_of, links_of
from .frame_block import FrameBlock, Frames, Port
from .frame_tag import FrameTag, indexes
from .observer import Observer
from .setters import with_setters
from .transmitting import modem_samples


@with_setters("link", "seed", "transmission")
class channel(FrameBlock):
    """Plays the link's channel model: frames in; received frames and optionally their gains out.

    Each frame's tag gets the noise variance, and any taps or response. A frame's noise and fading
    are those of ``link.simulate`` with the same index and ``seed``.

    time_domain: the frames are the OFDM modem's samples, not chips. The gains are still the chips'.
    transmission: 0, or the number of one of a link file's retransmissions.
    """

    _definitions = ("_link", "_seed", "_symbols_share")

    def __init__(
        self,
        link: AnyLink,
        ebn0_db: float | None = None,
        esn0_db: float | None = None,
        time_domain: bool = False,
        seed: int = 0,
        transmission: int = 0,
    ) -> None:
        own, timed = link_of(link, transmission), flag("time_domain", time_domain)
        super().__init__(type(self).__name__, *self._ports(own, timed))
        self._link, self._in_time = own, timed
        self._seed = subseed(own.seed, whole_number("seed", seed, 0, MAX_SEED))
        # Eb counts the symbols of every transmission.
        self._symbols_share = sum(one.symbols for one in links_of(link)) / own.symbols
        self._set_snr(ebn0_db, esn0_db)

    def _ports(self, link: Link, in_time: bool) -> tuple[list[Port], list[Port]]:
        sent = modem_samples(link) if in_time else link.chips
        if in_time and not plays_in_time(link.channel, link.ofdm):
            advice = "that channel exists only carrier by carrier; wssus has real multipath"
            raise refusal("time_domain", f"be off for {link.channel}", in_time, advice)
        received = Port("out", np.complex64, sent if in_time else Observer(link).length)
        gains = Port("gains", np.complex64, link.chips, True)
        return [Port("in", np.complex64, sent)], [received, gains]

    def set_ebn0_db(self, ebn0_db: float) -> None:
        """Set the SNR per information bit, from the next frame on."""
        self._set_snr(ebn0_db, None)

    def set_esn0_db(self, esn0_db: float) -> None:
        """Set the SNR per symbol, from the next frame on."""
        self._set_snr(None, esn0_db)

    def take_over(self, twin: FrameBlock) -> None:
        super().take_over(twin)
        self._set_snr(*self._snr)

    def _set_snr(self, ebn0_db: float | None, esn0_db: float | None) -> None:
        noise_var = self._link.noise_var(ebn0_db=ebn0_db, esn0_db=esn0_db)
        self._noise_var = noise_var * (1 if ebn0_db is None else self._symbols_share)
        self._snr = ebn0_db, esn0_db

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        link, noise_var, frames = self._link, self._noise_var, indexes(tags)
        if self._in_time and link.ofdm:
            samples, gains = in_time(
                link.channel, inputs[0], noise_var, link.ofdm, frames, self._seed
            )
            tags[:] = [tag.updated(noise_var=noise_var, taps=None) for tag in tags]
            return samples, gains
        seen = link.channel.apply(inputs[0], noise_var, frames, self._seed, link.ofdm)
        shared = None if _differs_by_frame(seen) else _fields(seen, 0)
        tags[:] = [tag.updated(**shared or _fields(seen, at)) for at, tag in enumerate(tags)]
        return seen.samples, np.ones((1, 1), np.complex64) if seen.gains is None else seen.gains


def _differs_by_frame(seen: Observation) -> bool:
    return bool(np.ndim(seen.noise_var) or seen.has_taps_by_frame or seen.response)


def _fields(seen: Observation, frame: int) -> dict[str, Any]:
    """What one frame's tag says of its channel."""
    if _differs_by_frame(seen):
        seen = seen.pick((frame,))
    moves = seen.response and not seen.response.form.is_simple
    return {
        "noise_var": seen.noise_var,
        "taps": seen.taps,
        "response": seen.channel.h if moves else None,
    }
