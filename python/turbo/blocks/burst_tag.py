"""What a frame's tag says of its burst."""

from functools import partial

import numpy as np

from ..observation import Observation
from ..radio import BurstFormat, Header
from ..radio.packet import FRAME_NUMBERS
from ..radio.sync import Burst, BurstObservation
from .frame_tag import FrameTag


def header_of(tag: FrameTag) -> Header:
    """The header for a frame. One that carries no packet has only a number."""
    length, last, transfer = (tag.get(name) or 0 for name in ("length", "last", "transfer"))
    return Header(tag.index % FRAME_NUMBERS, length, bool(last), transfer)


def tag_of(header: Header) -> FrameTag:
    """The tag that stands for a header."""
    facts = {"length": header.length, "last": int(header.last), "transfer": header.transfer}
    return FrameTag.of(header.number, **facts)


def with_bursts(bursts: BurstFormat, tags: list[FrameTag], seen: Observation) -> Observation:
    """The observation of these frames, able to recall their bursts from the tags' symbols."""
    recall = np.array([partial(_recalled, bursts, tag) for tag in tags], object)
    return BurstObservation(**vars(seen), recall=recall)


def _recalled(bursts: BurstFormat, tag: FrameTag) -> Burst:
    burst = Burst.from_symbols(bursts, tag.get("symbols"))
    if burst is None:
        raise ValueError("link must be that of Burst Sync, whose bursts differ")
    return burst
