"""The rows that the tables `peers` and `wide` are both made of."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr, turbo
from gnuradio.turbo import testing
from gnuradio.turbo.analysis import sweep

from .table import Row
from .yardstick import call, clocked

_SYMBOLS = 4096
_PACKETS = 500


def viterbi_link(info_bits: int) -> turbo.LinkFile:
    """The 64-state code on QPSK."""
    return turbo.LinkFile.from_text(
        f'info_bits = {info_bits}\ncode.generators = "133,171"\nmapping.name = "qpsk"'
    )


def processor_time(job: Callable[..., object], *arguments: Any, **keywords: Any) -> float:
    """That of all threads, for one call."""
    start = time.process_time()
    job(*arguments, **keywords)
    return time.process_time() - start


def on_bits(case: str, job: Callable[[Any], Any], *shape: int, target: float | None = None) -> Row:
    """A call on random bits, such as an encoder's."""
    bits = np.random.default_rng(1).integers(0, 2, shape, np.uint8)
    return call(case, partial(job, bits), bits.size, target)


def demapper(name: str, metric: str, priors: bool = False, target: float | None = None) -> Row:
    """It counts the labels' bits."""
    mapping, random = turbo.Mapping.named(name), np.random.default_rng(1)
    prior = random.normal(size=_SYMBOLS * mapping.bits_per_symbol).astype(np.float32)
    noise_var = 0.5 / len(mapping.points)
    samples = turbo.AwgnChannel().apply(mapping.map(prior > 0), noise_var).samples
    job = partial(mapping.demap, samples, noise_var, prior if priors else None, metric)
    return call(f"demapping {name}, {metric}{', with priors' * priors}", job, prior.size, target)


def simulation(
    case: str, file: turbo.LinkFile, ebn0_db: float, frames: int, target: float | None = None
) -> Row:
    """A sweep in this process, from the payload to the error count."""
    job = partial(processor_time, sweep, file, ebn0_db=ebn0_db, frames=frames, jobs=1)
    return clocked(case, job, frames * file.link.users * file.link.info_bits, target)


def packets(info_bits: int, target: float | None = None) -> Row:
    """PDUs through a transmitter, a channel and a receiver."""
    file = viterbi_link(info_bits)

    def job() -> float:
        graph, sink = gr.top_block(), blocks.message_debug()
        first, last = turbo.pdu_to_frames(file, _PACKETS), turbo.frames_to_pdu(file)
        way = (
            turbo.transmitter(file),
            turbo.channel(file, ebn0_db=7),
            turbo.iterative_receiver(file),
        )
        graph.connect(first, *way, last)
        graph.msg_connect(last, "pdus", sink, "store")
        pdu = pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(first.capacity, 0x5A))
        for _ in range(_PACKETS):
            first.to_basic_block()._post(pmt.intern("pdus"), pdu)
        return processor_time(testing.run, graph, until=lambda: last.frames == _PACKETS)

    case = f"PDUs of {info_bits} bits through a flowgraph"
    return clocked(case, job, _PACKETS * info_bits, target)
