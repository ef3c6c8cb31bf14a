"""Flowgraphs against the plain Python call on the same frames.

Both make the payload, transmit, add the channel, decode on one thread and count the errors. The
flowgraph runs each block in a thread of its own. The two take turns, and the median of the rounds'
ratios counts, since the machine's own speed can change from one round to the next. Speed is by the
clock, on an idle machine; the ratio of CPU times shows what the threads and the buffers cost.
"""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr, turbo
from gnuradio.turbo.channels.probe import in_time
from gnuradio.turbo.core.seeded import subseed

from tests.flowgraphs import EXAMPLES, compiled, top_block

from .table import Row

TARGET = 0.7
SECONDS = 0.8  # of one run
ROUNDS = 5
PAPERS = (
    "turbo-equalizer",
    "mc-cdm",
    "ofdm-cdm-spic",
    "multiuser",
    "extended-mapping",
    "turbo-code",
)

Work = Callable[[int], int]  # from a number of frames to their errors


def run() -> list[Row]:
    """Each preset in as few blocks as it takes, then the papers' examples as they are shipped."""
    return [*map(preset, turbo.presets()), *examples()]


def preset(name: str) -> Row:
    paper = turbo.load(name)
    if getattr(paper.receiver.detector, "load", None) == "perfect":
        return Row(name, "no flowgraph: this reference detector reads the sent chips")
    esn0_db = (paper.working_ebn0_db or 0) + paper.receiver.rate_db
    plain = partial(plain_call, paper.receiver, paper.receiver.simulate, esn0_db)
    return compare(name, paper.link, plain, partial(flowgraph, paper, esn0_db))


def examples() -> Iterator[Row]:
    """These have a block for each stage, and an EXIT probe, which the plain call does without."""
    files = [EXAMPLES / f"{name.replace('-', '_')}_headless.grc" for name in PAPERS]
    with tempfile.TemporaryDirectory() as folder:
        for name, script in compiled(files, folder).items():
            graph = top_block(script)
            ebn0_db = turbo.load(name.removesuffix("_headless").replace("_", "-")).working_ebn0_db
            receiver = graph.receiver.receiver
            link = receiver.link
            simulate = partial(through_the_modem, link) if link.ofdm else receiver.simulate
            plain = partial(plain_call, receiver, simulate, ebn0_db + receiver.rate_db)
            yield compare(f"{name}.grc", link, plain, partial(example, script, ebn0_db))


def plain_call(
    receiver: turbo.Receiver, simulate: Callable[..., Any], esn0_db: float, frames: int
) -> int:
    noise_var, errors = receiver.link.noise_var(esn0_db=esn0_db), 0
    for frame in range(frames):
        bits = receiver.link.payload(frame)
        errors += np.count_nonzero(receiver.decode(*simulate(bits, noise_var, frame)).bits != bits)
    return errors


def through_the_modem(
    link: Any, bits: np.ndarray, noise_var: float, frame: int
) -> list[turbo.Observation]:
    """OFDM in the time domain, as the examples have it."""
    sent, seed = link.ofdm.modulate(link.transmit(bits, frame)), subseed(link.seed, 0)
    samples, gains = in_time(link.channel, sent, noise_var, link.ofdm, frame, seed)
    return [turbo.Observation(link.ofdm.demodulate(samples), noise_var, gains, frame=frame)]


def flowgraph(paper: turbo.LinkFile, esn0_db: float, frames: int) -> int:
    graph, users, links = gr.top_block(), range(paper.link.users), len(paper.receiver.links)
    source, receiver = turbo.frame_source(paper, frames), turbo.iterative_receiver(paper)
    errors = turbo.error_rate(paper)
    for at in range(links):
        transmitter = turbo.transmitter(paper, at)
        channel = turbo.channel(paper, esn0_db=esn0_db, transmission=at)
        for user in users:
            graph.connect((source, user), (transmitter, user))
        graph.connect(transmitter, channel, (receiver, at))
        if paper.link.ofdm:
            graph.connect((channel, 1), (receiver, links + at))
    for user in users:
        graph.connect((receiver, user), (errors, user))
    return errors_of(graph, errors, frames)


def example(script: Path, ebn0_db: float, frames: int) -> int:
    graph = top_block(script, frames=frames, ebn0_db=ebn0_db)
    for sink in (graph.errors, graph.probe):
        sink.set_log_level("warn")
    return errors_of(graph, graph.errors, frames)


def errors_of(graph: gr.top_block, sink: Any, frames: int) -> int:
    graph.run()
    if sink.counts.frames != frames:
        raise RuntimeError(f"{frames} frames were sent, but: {sink.counts}")
    return int(sink.counts.errors)


def timed(work: Work, frames: int) -> tuple[float, float, int]:
    """Seconds by the clock, CPU seconds, and the errors."""
    clock, cpu = time.perf_counter(), time.process_time()
    errors = work(frames)
    return time.perf_counter() - clock, time.process_time() - cpu, errors


def compare(name: str, link: turbo.Link, plain: Work, graph: Work) -> Row:
    plain(1)  # builds the link's tables
    frames = max(round(SECONDS / timed(plain, 1)[1]), 3)
    rounds = np.array([[timed(work, frames) for work in (plain, graph)] for _ in range(ROUNDS)])
    ours, theirs = rounds[:, 1], rounds[:, 0]
    by_clock, by_cpu = np.median(theirs[:, :2] / ours[:, :2], axis=0)
    rate = frames * link.users * link.info_bits / np.median(ours[:, 0]) / 1e6
    same = np.array_equal(ours[:, 2], theirs[:, 2])
    return Row(
        name,
        f"{by_clock:.0%} by the clock, {by_cpu:.0%} by CPU time, {rate:.2f} Mbit/s"
        + ("" if same else ", with other errors"),
        f"{TARGET:.0%} of the plain call",
        bool(same and by_clock >= TARGET),
    )
