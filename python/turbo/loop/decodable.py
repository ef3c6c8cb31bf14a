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
from ..codes.code import Code, Decoded, Decoder, start_decoder
from ..codes.redundancy import joined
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
    code = joined([one.code for one in links])
    steps = [_demapper(one, one.code.encode(sent)) for one in links]
    if not (lost := _undecided(code, FrontEnd(links, steps, (), code.code_bits), sent)):
        return None
    opening = "this link cannot be decoded even without noise"
    told = soft_from_bits(code.encode(sent))
    if by_code := _undecided(code, lambda prior: told, sent):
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


def _undecided(code: Code, detect: Step, sent: Bits) -> int:
    """The bits that are still wrong or guessed when further passes bring nothing."""
    users, rule = sent.shape[:-1], StoppingRule(())
    decoder: Decoder = lambda llr: Decoded(*code.decode(llr))  # noqa: E731
    if getattr(code, "has_memory", False):
        decoder = start_decoder(code, users)
    run = Passes(detect, [decoder], False, False)
    feedback: Soft = np.zeros((*users, code.code_bits), np.float32)
    for _ in range(_MOST_PASSES):
        _, feedback, posterior, *_ = run(feedback)
        lost = np.count_nonzero(np.where(sent, posterior, -posterior) < _DECIDED)
        if not lost or rule(posterior)[1]:
            return lost
    return 0  # it is still on its way
