"""The Channel block."""

from collections.abc import Sequence

import numpy as np

from .. import _kernels
from .._checks import flag, refusal, whole_number
from ..channels import AwgnChannel, IsiChannel, WssusChannel
from ..channels.channel import add_noise
from ..limits import MAX_SEED
from ..link import Link
from ..seeded import subseed
from ..soft import Frame, Samples
from .definitions import AnyLink, link_of, receiver_of
from .frame_block import FrameBlock, Frames, Port
from .frame_tag import FrameTag, indexes
from .observer import Observer
from .transmitting import modem_samples


class channel(FrameBlock):
    """Plays the link's channel model: frames in; received frames and optionally their gains out.

    Each frame's tag gets the noise variance, and any taps. A frame's noise and fading are those
    of ``link.simulate`` with the same index and ``seed``.

    time_domain: the frames are the OFDM modem's samples, not chips. The gains are still the chips'.
    transmission: 0, or the number of one of a link file's retransmissions.
    """

    def __init__(
        self,
        link: AnyLink,
        ebn0_db: float | None = None,
        esn0_db: float | None = None,
        time_domain: bool = False,
        seed: int = 0,
        transmission: int = 0,
    ) -> None:
        own, in_time = link_of(link, transmission), flag("time_domain", time_domain)
        if in_time and not isinstance(own.channel, AwgnChannel | IsiChannel | WssusChannel):
            advice = "that channel exists only carrier by carrier; wssus has real multipath"
            raise refusal("time_domain", f"be off for {own.channel}", time_domain, advice)
        sent = modem_samples(own) if in_time else own.chips
        received = sent if in_time else Observer(own).length
        super().__init__(
            "channel",
            [Port("in", np.complex64, sent)],
            [Port("out", np.complex64, received), Port("gains", np.complex64, own.chips, True)],
        )
        self._link, self._in_time = own, in_time
        self._seed = subseed(own.seed, whole_number("seed", seed, 0, MAX_SEED))
        # Eb counts the symbols of every transmission.
        links = (own,) if isinstance(link, Link) else receiver_of(link).links
        self._symbols_share = sum(one.symbols for one in links) / own.symbols
        self._set_snr(ebn0_db, esn0_db)

    def set_ebn0_db(self, ebn0_db: float) -> None:
        """Set the SNR per information bit, from the next frame on."""
        self._set_snr(ebn0_db, None)

    def set_esn0_db(self, esn0_db: float) -> None:
        """Set the SNR per symbol, from the next frame on."""
        self._set_snr(None, esn0_db)

    def _set_snr(self, ebn0_db: float | None, esn0_db: float | None) -> None:
        noise_var = self._link.noise_var(ebn0_db=ebn0_db, esn0_db=esn0_db)
        self._noise_var = noise_var * (1 if ebn0_db is None else self._symbols_share)

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        link, noise_var, frames = self._link, self._noise_var, indexes(tags)
        if self._in_time:
            (samples, gains), taps = self._in_samples(inputs[0], noise_var, frames), None
        else:
            seen = link.channel.apply(inputs[0], noise_var, frames, self._seed, link.ofdm)
            samples, gains, taps = seen.samples, seen.gains, seen.taps
        tags[:] = [tag.updated(noise_var=noise_var, taps=taps) for tag in tags]
        return samples, np.ones((1, 1), np.complex64) if gains is None else gains

    def _in_samples(
        self, samples: Samples, noise_var: float, frames: Frame
    ) -> tuple[Samples, Samples | None]:
        model, ofdm, gains = self._link.channel, self._link.ofdm, None
        assert ofdm is not None
        if isinstance(model, WssusChannel):
            return model.apply_in_time(samples, noise_var, ofdm, frames, self._seed)
        if isinstance(model, IsiChannel):
            samples = _kernels.convolve(samples, model.taps)[:, : samples.shape[-1]].copy()
            gains = model.apply(np.zeros((1, self._link.chips), np.complex64), 0, ofdm=ofdm).gains
        return add_noise(samples, noise_var, frames, self._seed), gains
