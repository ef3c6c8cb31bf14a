"""The block between GNU Radio's own OFDM receiver and the Iterative Receiver."""

from typing import Any

import numpy as np
import pmt

from .. import _blocks  # type: ignore[attr-defined]
from .._support.checks import flag, refusal
from .._support.errors import InputError
from .._support.lists import table
from ..core.soft import Samples
from .definitions import AnyLink, link_of
from .frame_block import WORK_CALLED_PRODUCE, FrameBlock, Frames, Port
from .frame_tag import FrameTag
from .setters import with_setters

_TAPS, _NUMBER = pmt.intern("ofdm_sync_chan_taps"), pmt.intern("packet_num")
_NUMBERS = 1 << 12  # in the stock header
_PHASE_GAIN, _DRIFT_GAIN = 0.7, 0.25  # of the loop that follows the phase from symbol to symbol
_ROUNDS = 4
_LEAST_NOISE = 1e-4


@with_setters("link", "occupied_carriers", "equalized")
class from_stock_ofdm(FrameBlock):
    """Packets from an OFDM Serializer in; frames and their gains out, for an Iterative Receiver.

    The gains are the channel estimate in each packet's tag ``ofdm_sync_chan_taps``. The block
    follows the phase that drifts after that estimate, and finds the noise variance.

    occupied_carriers: as the stock blocks take them: the data carriers of each OFDM symbol in turn.
    equalized: the packets have passed an OFDM Frame Equalizer with the static equalizer.

    A packet is one frame. It counts the ``frames``, and as ``dropped`` any shorter packets.
    """

    _is_frame_for_frame = False
    _definitions = ("_points", "_carriers", "_ends", "_equalized")

    def __init__(self, link: AnyLink, occupied_carriers: Any, equalized: bool = True) -> None:
        link = link_of(link)
        link.check_one_antenna()
        if link.spreading or link.layout or link.form.delays > 1:
            raise InputError("link must have no spreading, training or echoes of its own here")
        rows = [np.array(row) for row in table("occupied_carriers", occupied_carriers)]
        if not all(row.size and row.dtype.kind == "i" for row in rows):
            raise refusal("occupied_carriers", "be lists of whole numbers", occupied_carriers)
        rows *= -(-link.chips // sum(map(len, rows)))
        ports = [Port(name, np.complex64, link.chips) for name in ("samples", "gains")]
        super().__init__("from_stock_ofdm", [Port("in", np.complex64, link.chips)], ports)
        ends = np.cumsum([len(row) for row in rows])
        self._carriers, self._ends = np.concatenate(rows)[: link.chips], ends[ends < link.chips]
        self._points, self._equalized = link.mapping.constellation, flag("equalized", equalized)
        self._index, self._number = -1, -1
        self.frames = self.dropped = 0

    def _work(self, input_items: list[Frames], output_items: list[Frames]) -> int:
        (symbols,), length, first = input_items, len(self._carriers), self.nitems_read(0)
        tags = self.gateway.get_tags_in_window(0, 0, length, _TAPS)
        if not tags or tags[-1].offset > first:
            if tags and tags[0].offset == first:
                self.dropped += 1
                self.warn_once(f"packets of fewer than the link's {length} symbols are dropped")
            elif not tags and not self.frames:
                self.warn_once("symbols without a tag ofdm_sync_chan_taps are dropped")
            self.gateway.consume(0, tags[-1].offset - first if tags else length)
            return WORK_CALLED_PRODUCE
        gains = self._gains(_blocks.array_from_pmt(tags[0].value))
        samples = np.nan_to_num(symbols[:length] * (gains if self._equalized else 1))
        samples, gains = _unit_power(samples), _unit_power(gains)  # a stock QPSK point has energy 4
        gains, noise_var = _tracked(samples, gains, self._points, self._ends)
        tag = FrameTag.of(self._next_index(), noise_var=noise_var)
        for at, frame in enumerate((samples, gains)):
            output_items[at][:length] = frame
            self.gateway.tag_next_frame(at, tag.value)
            self.gateway.produce(at, length)
        self.gateway.consume(0, length)
        self.frames += 1
        return WORK_CALLED_PRODUCE

    def _gains(self, taps: Samples | None) -> Samples:
        """Those of a frame's symbols. The tag has carrier 0 in its middle."""
        if taps is None or np.abs(self._carriers).max() >= len(taps):
            raise InputError("occupied_carriers must lie within the tag ofdm_sync_chan_taps")
        gains: Samples = np.nan_to_num(taps[(self._carriers + len(taps) // 2) % len(taps)])
        return gains

    def _next_index(self) -> int:
        """It follows the header's packet number, so that a lost packet leaves a gap."""
        numbers = self.gateway.get_tags_in_window(0, 0, 1, _NUMBER)
        number = pmt.to_long(numbers[0].value) if numbers else self._number + 1
        self._index += (number - self._number) % _NUMBERS or 1
        self._number = number
        return self._index


def _unit_power(values: Samples) -> Samples:
    return values / (np.linalg.norm(values) / len(values) ** 0.5 or 1)


def _tracked(
    samples: Samples, gains: Samples, points: Samples, ends: np.ndarray
) -> tuple[Samples, float]:
    """The gains with each OFDM symbol's common phase, and E|n|^2, by soft decisions.

    samples, gains: of unit power.
    ends: where the OFDM symbols meet.
    """
    symbols = list(zip(np.split(samples, ends), np.split(gains, ends), strict=True))
    noise_var = 0.1
    for _ in range(_ROUNDS):  # on the first symbol, whose phase is still the estimate's
        noise_var = _decided(*symbols[0], points, noise_var)[1]
    phase = drift = 0.0
    phases = []
    for heard, own in symbols:
        turned = own * np.exp(1j * (phase + drift))
        error = float(np.angle(np.vdot(_decided(heard, turned, points, noise_var)[0], heard)))
        phase, drift = phase + drift + _PHASE_GAIN * error, drift + _DRIFT_GAIN * error
        phases.append(np.full(len(heard), phase))
    gains = (gains * np.exp(1j * np.concatenate(phases))).astype(np.complex64)
    for _ in range(_ROUNDS):
        noise_var = _decided(samples, gains, points, noise_var)[1]
        gains = _unit_power(gains) * max(1 - noise_var, 0.1) ** 0.5
    return gains, noise_var


def _decided(
    samples: Samples, gains: Samples, points: Samples, noise_var: float
) -> tuple[Samples, float]:
    """The expected samples without their noise, and the mean power of that noise."""
    distances = np.abs(samples - points[:, None] * gains) ** 2
    weights = np.exp((distances.min(axis=0) - distances) / noise_var)
    weights /= weights.sum(axis=0)
    noise_var = float(np.mean(np.sum(weights * distances, axis=0)))
    return gains * (points @ weights), max(noise_var, _LEAST_NOISE)
