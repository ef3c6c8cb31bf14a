"""Rayleigh and Rice fading, between any numbers of antennas."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.blas import one_blas_thread
from .._support.checks import flag, number, real_numbers, refusal, set_fields, whole_number
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.response import Form, Response
from ..core.seeded import Purpose, Stream
from ..core.soft import Frame, Samples
from ..limits import MAX_ANTENNAS, MAX_FRAME_ITEMS, MAX_TAPS, MAX_USERS
from ..modem import Ofdm
from .channel import add_noise, frame_indexes


@dataclass(frozen=True)
class FadingChannel:
    """Complex Gaussian gains from each transmit antenna to each receive antenna, and then noise.

    Chips are dealt to the transmit antennas in turn; one from each is a channel use. The mean
    power between two antennas is 1 / ``receive``, so Es is what all of them receive of a symbol.

    block: the uses for which the gains are held, or "frame". Taps under OFDM are held for so many
        OFDM symbols. By default a flat channel is new for every use, and taps for every frame.
    k_factor: Rice's ratio of the steady power, which is in phase at all antennas, to the fading
        power. It is no number of dB, and concerns the first tap.
    powers_db: of taps that are a use apart, or under OFDM a sample; relative to each other.
    transmit_correlation, receive_correlation: r, where antennas i and j have r^|i - j|.
    per_user: each user is a transmit antenna. A link then sets ``transmit``.

    >>> FadingChannel(transmit=2, receive=3).apply(np.ones(8), 0.1).response.h.shape
    (4, 3, 2, 1)
    """

    transmit: int = 1
    receive: int = 1
    block: int | str | None = None
    k_factor: float = 0.0
    powers_db: Any = (0.0,)
    transmit_correlation: float = 0.0
    receive_correlation: float = 0.0
    per_user: bool = False

    def __post_init__(self) -> None:
        powers = real_numbers("powers_db", self.powers_db, -100, 100)
        if not 1 <= len(powers) <= MAX_TAPS:
            raise refusal("powers_db", f"list 1 to {MAX_TAPS} taps", self.powers_db)
        block = ("frame" if powers[1:] else 1) if self.block is None else self.block
        try:
            block = block if block == "frame" else whole_number("block", block, 1, MAX_FRAME_ITEMS)
        except ValueError as error:
            raise InputError(f'{error}; or give "frame"', "block") from None
        per_user = flag("per_user", self.per_user)
        most = MAX_USERS if per_user else MAX_ANTENNAS
        correlations = "transmit_correlation", "receive_correlation"
        set_fields(
            self,
            transmit=whole_number("transmit", self.transmit, 1, most),
            receive=whole_number("receive", self.receive, 1, MAX_ANTENNAS),
            block=block,
            k_factor=number("k_factor", self.k_factor, 0, 1e9),
            powers_db=tuple(powers),
            per_user=per_user,
            **{name: number(name, getattr(self, name), 0, 1) for name in correlations},
        )

    def for_users(self, users: int) -> "FadingChannel":
        """The channel of a link with so many users."""
        if self.per_user and self.transmit not in (1, users):
            raise refusal("transmit", f"be the {users} users, or be left out", self.transmit)
        return replace(self, transmit=users) if self.per_user else self

    @property
    def fades_slowly(self) -> bool:
        """Whether a frame may meet only a few draws of the gains."""
        return self.block != 1 or len(self.powers_db) > 1

    def form(self, ofdm: Ofdm | None) -> Form:
        """The shape of the responses."""
        delays, varies = len(self.powers_db), "frame" if self.block == "frame" else "chip"
        if ofdm is not None:
            if delays - 1 > ofdm.prefix:
                raise refusal("prefix", f"cover the taps' {delays - 1} samples", ofdm.prefix)
            delays, varies = 1, "chip"
        return Form(delays, self.receive, varies, self.transmit)

    def held(self, ofdm: Ofdm | None) -> tuple[int | None, int]:
        """The uses that share their taps, or None for a whole frame; and the number of taps."""
        taps = len(self.powers_db)
        if isinstance(self.block, int):
            return self.block * (ofdm.carriers if ofdm and taps > 1 else 1), taps
        return None, taps

    def working_bytes(self, link: Any) -> int:
        """Under OFDM, the taps of all blocks, which may outnumber the carriers' gains."""
        held, taps = self.held(link.ofdm)
        return int(16 * link.items * taps // held) if link.ofdm and held and taps > 1 else 0

    def draw(self, blocks: int, frame: Frame = 0, seed: int = 0) -> Samples:
        """The taps (..., blocks, receive, transmit, taps)."""
        powers = 10 ** (np.array(self.powers_db) / 10)
        shape = (blocks, len(powers), self.receive, self.transmit)
        h = Stream(seed, Purpose.FADING, frame).gaussian(int(np.prod(shape)))
        h = h.reshape(*np.shape(frame), *shape)
        with one_blas_thread():
            if self.receive_correlation:
                h = _colouring(self.receive_correlation, self.receive) @ h
            if self.transmit_correlation:
                h = h @ _colouring(self.transmit_correlation, self.transmit).T
        if self.k_factor:
            h[..., 0, :, :] = (h[..., 0, :, :] + self.k_factor**0.5) / (1 + self.k_factor) ** 0.5
        h *= np.sqrt(powers / powers.sum() / self.receive).astype(np.float32)[:, None, None]
        return np.moveaxis(h, -3, -1)

    def apply(
        self,
        chips: Samples,
        noise_var: float,
        frame: Frame = 0,
        seed: int = 0,
        ofdm: Ofdm | None = None,
    ) -> Observation:
        """What is received of ``chips`` (..., chips). The antennas' samples alternate too."""
        form, frames = self.form(ofdm), frame_indexes(chips, frame)
        instants = form.samples(np.shape(chips)[-1]) // form.outputs
        held, taps = self.held(ofdm)
        held = min(held or instants, instants)
        h = self.draw(-(-instants // held), frames, seed)
        if ofdm is not None and taps > 1:
            carriers = ofdm.carriers
            with one_blas_thread():
                h = np.moveaxis(h @ ofdm.delay_phases(taps).T, -1, -3)
            h = h.take(np.arange(instants // carriers) * carriers // held, axis=-4)
            h = h.reshape(*np.shape(frames), instants, self.receive, self.transmit, 1)
        elif form.varies == "chip" and held > 1:
            h = h.take(np.arange(instants) // held, axis=-4)
        response = Response(h)
        samples = add_noise(response.apply(chips), noise_var, frame, seed)
        return Observation(samples, noise_var, frame=frames, sent=chips, response=response)


def _colouring(correlation: float, antennas: int) -> NDArray[np.complex64]:
    """The Cholesky factor of the matrix correlation^|i - j|."""
    apart = np.subtract.outer(np.arange(antennas), np.arange(antennas))
    factor = np.tril(correlation ** np.abs(apart))
    factor[:, 1:] *= (1 - correlation**2) ** 0.5
    return factor.astype(np.complex64)
