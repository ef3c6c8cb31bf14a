"""Each preset as a flowgraph, against the plain Python call on the same frames.

Both make the payload, transmit, add the channel, decode on one thread and count the errors. The
flowgraph runs each block in a thread of its own. Speed is by the clock, on an idle machine; the
ratio of CPU times, over all threads, shows what the scheduler and the buffers cost.
"""

import time
from collections.abc import Callable

import numpy as np
from gnuradio import gr, turbo

from .table import Row

TARGET = 0.7
SECONDS = 0.5  # of one run
RUNS = 3


def plain_call(paper: turbo.LinkFile, esn0_db: float, frames: int) -> int:
    link, receiver, errors = paper.link, paper.receiver, 0
    noise_var = link.noise_var(esn0_db=esn0_db)
    for frame in range(frames):
        bits = link.payload(frame)
        decided = receiver.decode(*receiver.simulate(bits, noise_var, frame)).bits
        errors += np.count_nonzero(decided != bits)
    return errors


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
    graph.run()
    if errors.counts.frames != frames:
        raise RuntimeError(f"{paper.name}: {errors.counts}; {receiver.fault}")
    return errors.counts.errors


def timed(work: Callable[..., int], *arguments: object) -> tuple[float, float, int]:
    """Seconds by the clock, CPU seconds, and the result."""
    clock, cpu = time.perf_counter(), time.process_time()
    result = work(*arguments)
    return time.perf_counter() - clock, time.process_time() - cpu, result


def compare(name: str) -> Row:
    paper = turbo.load(name)
    if getattr(paper.receiver.detector, "load", None) == "perfect":
        return Row(name, "no flowgraph: this reference detector reads the sent chips")
    esn0_db = (paper.working_ebn0_db or 0) + paper.receiver.rate_db
    plain_call(paper, esn0_db, 1)
    frames = max(round(SECONDS / timed(plain_call, paper, esn0_db, 1)[1]), 3)
    runs = [
        [timed(work, paper, esn0_db, frames) for work in (plain_call, flowgraph)]
        for _ in range(RUNS)
    ]
    plain, graph = np.min(runs, axis=0)
    by_clock, by_cpu = plain[:2] / graph[:2]
    rate = frames * paper.link.users * paper.link.info_bits / graph[0] / 1e6
    same = plain[2] == graph[2]
    return Row(
        name,
        f"{by_clock:.0%} by the clock, {by_cpu:.0%} by CPU time, {rate:.2f} Mbit/s"
        + ("" if same else ", with other errors"),
        f"{TARGET:.0%} of the plain call",
        bool(same and by_clock >= TARGET),
    )


def run() -> list[Row]:
    return [compare(name) for name in turbo.presets()]
