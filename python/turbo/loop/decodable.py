"""Whether a link can be decoded at all, which one frame without noise shows.

That finds a code that gives two messages one word, a catastrophic one whose decoder has no known
state to start from, and a loop that stalls at its start, whatever parts they are made of. Commands
and sweeps try it first; a receiver does so once a frame ends with a bit of which it knows nothing.
"""

from collections.abc import Sequence
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from .._support.warnings import warn
from ..codes.code import Decoded, Decoder, start_decoder
from ..core.soft import Bits, Soft, Step, soft_from_bits
from ..link import Link
from .detection import FrontEnd
from .passes import Passes
from .stopping import StoppingRule

_NOISE_VAR = 1e-9  # as good as none
_DECIDED = 0.05  # a posterior that leans less than this to the sent bit is a guess
_MOST_PASSES = 200
_checked: WeakKeyDictionary[Link, int] = WeakKeyDictionary()  # with so many transmissions


def warn_if_undecodable(links: Sequence[Link]) -> None:
    """Try a link with its retransmissions, once."""
    if _checked.get(links[0]) != len(links):
        _checked[links[0]] = len(links)
        if reason := why_undecodable(links):
            warn(reason)


def why_undecodable(links: Sequence[Link]) -> str | None:
    """What keeps even a receiver that is told every symbol from decoding; None if nothing does.

    >>> from gnuradio.turbo import ConvolutionalCode
    >>> link = Link(ConvolutionalCode("7,7", 100_000, termination="tail-biting"))
    >>> why_undecodable([link])[:63]
    'this link cannot be decoded even without noise: its code leaves'
    """
    link = links[0]
    if getattr(link.code, "is_continued", False):  # so one frame alone shows nothing
        return None
    sent = link.payload()
    coded = link.code.encode(sent)
    steps = [_demapper(one, coded) for one in links]
    if not (lost := _undecided(link, FrontEnd(links, steps, ()), sent)):
        return None
    opening, told = "this link cannot be decoded even without noise", soft_from_bits(coded)
    if by_code := _undecided(link, lambda prior: told, sent):
        return (
            f"{opening}: its code leaves {by_code} of {sent.size} bits undecided, so it is "
            "catastrophic or gives several messages the same word; change its puncture, "
            "generators, termination or info_bits"
        )
    return (
        f"{opening}: the loop stalls with {lost} of {sent.size} bits undecided, since the "
        "demapper tells too little for this code; puncture less, or use labels that start "
        "better, as with mapping.gray_fraction"
    )


def _demapper(link: Link, coded: Bits) -> Step:
    return partial(link.mapping.demap, link.mapping.map(link.labels(coded)), _NOISE_VAR)


def _undecided(link: Link, detect: Step, sent: Bits) -> int:
    """The bits that are still wrong or guessed when further passes bring nothing."""
    code, rule = link.code, StoppingRule(())
    decoder: Decoder = lambda llr: Decoded(*code.decode(llr))  # noqa: E731
    if getattr(code, "has_memory", False):
        decoder = start_decoder(code, link.user_axis)
    run = Passes(detect, [decoder], False, False)
    feedback: Soft = np.zeros((*link.user_axis, link.code_bits), np.float32)
    for _ in range(_MOST_PASSES):
        _, feedback, posterior, *_ = run(feedback)
        lost = np.count_nonzero(np.where(sent, posterior, -posterior) < _DECIDED)
        if not lost or rule(posterior)[1]:
            return lost
    return 0  # it is still on its way
