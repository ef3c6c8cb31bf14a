"""Each kind of work with default settings, through the library, flowgraphs and the command.

It has no targets. It shows what is slow beside its neighbours: one frame beside a batch, a block
beside the call that it wraps. `sweeps` has the presets.
"""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr, turbo
from gnuradio.turbo import testing

from .jobs import (
    demapper,
    on_bits,
    packets,
    processor_time,
    simulation,
    viterbi_link,
)
from .peers import regular_matrix
from .table import Row
from .yardstick import call, clocked, decider, noisy_frames

_SHORT_WAVE = """info_bits = 8160
crc.name = "crc-32"
code.generators = "133,171"
mapping.name = "8psk"
layout = { training = 16, every = 64 }
channel = { kind = "watterson", profile = "mid-disturbed", samples_per_symbol = 2 }
detector.kind = "mmse"
receiver = { iterations = 3, early_stop = false }
"""
_BAND_SAMPLES = 8_192_000
_COMMANDS = [
    "links",
    "ber turbo-code --ebn0 1 --frames 1 --jobs 1",
    "exit turbo-equalizer --ebn0 4",
    "exit mimo-16x16 --ebn0 12",
    "threshold bicm-id",
    "capacity mimo-4x4",
    "design degrees extended-mapping --esn0 0.9",
    "decode hfdl --from idle.cu8 --rate 1.024e6",
]


def run() -> Iterator[Row]:
    for section in codes, checks, mappings, receivers, flowgraphs, commands:
        yield from section()


def codes() -> Iterator[Row]:
    """Each with an Eb/N0 at which it makes few errors."""
    conv, ldpc, lte = turbo.ConvolutionalCode, turbo.LdpcCode, turbo.TurboCode.lte
    for name, code, ebn0_db in [
        ("7,5, 10000 bits", conv("7,5", 10_000), 5),
        ("133,171, 40 bits", conv("133,171", 40), 4),
        ("133,171, 500 bits", conv("133,171", 500), 4),
        ("133,171, 10000 bits", conv("133,171", 10_000), 4),
        ("133,171,165 tail-biting, 40 bits", conv("133,171,165", 40, termination="tail-biting"), 4),
        ("561,753, 2000 bits", conv("561,753", 2000), 4),
        ("rate 2/3, 128 states, 2000 bits", conv("23 35 0; 0 5 13", 2000), 5),
        ("LTE, 40 bits", lte(40), 4.5),
        ("LTE, 504 bits", lte(504), 2.5),
        ("LTE, 6144 bits", lte(6144), 1.2),
        ("NR (120, 40)", ldpc("nr", 40, 120), 4.5),
        ("NR (2000, 1000)", ldpc("nr", 1000, 2000), 2.5),
        ("NR (25344, 8448)", ldpc("nr", 8448, 25344), 1),
        ("DVB-S2 1/2", ldpc("dvbs2", 32400, 64800), 1.5),
        ("802.11n (1944, 972)", ldpc("wifi", 972, 1944), 2.5),
        ("AR4JA (2048, 1024)", ldpc("ccsds-ar4ja", 1024, 2048), 2.5),
        ("random (3, 6), 1008 code bits", ldpc(matrix=regular_matrix(1008)), 3),
    ]:
        yield decider(f"decoding {name}: one frame", code, 1, ebn0_db)
        yield decider("32 frames", code, 32, ebn0_db)
        yield on_bits("encoding one frame", code.encode, code.info_bits)
        yield on_bits("encoding 32 frames", code.encode, 32, code.info_bits)


def checks() -> Iterator[Row]:
    for bits in 256, 100_000:
        yield on_bits(f"CRC-32 of {bits} bits", turbo.Crc.named("crc-32").of, bits)
    for name, code in {
        "BCH (255, 239)": turbo.BchCode(239, 2),
        "BCH (43200, 43040)": turbo.BchCode(43040, 10),
        "Reed-Solomon (255, 223)": turbo.ReedSolomonCode(223 * 8),
    }.items():
        yield on_bits(f"encoding {name}", code.encode, 8, code.info_bits)
        words = code.encode(np.ones((8, code.info_bits), np.uint8))
        words[:, [3, 100]] ^= 1
        yield call("correcting two errors", partial(code.correct, words), 8 * code.info_bits)


def mappings() -> Iterator[Row]:
    for name in "bpsk", "qpsk", "8psk", "16qam-msp", "32apsk-3/4", "64qam", "1024qam-nr":
        yield on_bits(f"mapping {name}", turbo.Mapping.named(name).map, 60_000)
        yield demapper(name, "exact")
        yield demapper(name, "exact", priors=True)


def receiving(case: str, receiver: turbo.Receiver, ebn0_db: float) -> Row:
    link = receiver.link
    seen = link.simulate(link.payload(), link.noise_var(ebn0_db=ebn0_db))
    return call(case, partial(receiver.decode, seen), link.info_bits)


def receivers() -> Iterator[Row]:
    for bits in 40, 500:
        file = viterbi_link(bits)
        yield receiving(f"receiving one frame of 133,171, {bits} bits", file.receiver, 4)
        yield simulation("a sweep of it", file, 4, 2000)
    detectors = {"mmse": turbo.MmseDetector(), "ep": turbo.EpDetector(), "map": turbo.MapDetector()}
    for antennas, name, kinds in [
        (2, "qpsk", ("mmse", "ep", "map")),
        (4, "256qam", ("mmse", "ep")),
        (16, "64qam", ("mmse", "ep")),
        (64, "16qam", ("mmse",)),
    ]:
        mapping, channel = turbo.Mapping.named(name), turbo.FadingChannel(antennas, antennas)
        link = turbo.Link(turbo.Uncoded(4096 * mapping.bits_per_symbol), mapping, channel=channel)
        for kind in kinds:
            case = f"one uncoded pass, {antennas} by {antennas} antennas, {name}, {kind}"
            yield receiving(case, turbo.Receiver(link, detectors[kind], iterations=1), 15)
    for kind in "perfect", "training", "iterative":
        receiver = turbo.LinkFile.from_text(_SHORT_WAVE, [f"estimator.kind={kind}"]).receiver
        yield receiving(f"three passes on short wave, estimator {kind}", receiver, 12)


def in_a_flowgraph(make: Callable[[], Any], items: Any, out_size: int, copies: int) -> float:
    """The processor time of a block with a source and a sink, on so many copies of the items."""
    with tempfile.NamedTemporaryFile() as file:
        items.tofile(file.name)
        graph, size = gr.top_block(), items.itemsize
        source = blocks.file_source(size, file.name, True), blocks.head(size, copies * items.size)
        graph.connect(*source, make(), blocks.null_sink(out_size))
        return processor_time(testing.run, graph)


def flowgraphs() -> Iterator[Row]:
    for name, code, copies in [
        ("133,171, 40 bits", turbo.ConvolutionalCode("133,171", 40), 500),
        ("LTE, 6144 bits", turbo.TurboCode.lte(6144), 20),
        ("NR (25344, 8448)", turbo.LdpcCode("nr", 8448, 25344), 20),
    ]:
        bits, llr = noisy_frames(code, 32, 4)
        for block, job, items in (
            (turbo.encoder, code.encode, bits),
            (turbo.decoder, code.decide, llr),
        ):
            flowgraph = partial(in_a_flowgraph, partial(block, code), items, 1, copies)
            yield clocked(f"the {block.__name__} block, {name}", flowgraph, copies * bits.size)
            yield call("the library's call", partial(job, items), bits.size)
    yield from map(packets, (40, 496))


def commands() -> Iterator[Row]:
    """The processor time of all of a command's processes. The idle band lasts eight seconds."""
    with tempfile.TemporaryDirectory() as folder:
        noise = np.random.default_rng(1).normal(127.5, 10, 2 * _BAND_SAMPLES)
        noise.astype(np.uint8).tofile(Path(folder, "idle.cu8"))
        for line in _COMMANDS:
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            words = [sys.executable, "-m", "gnuradio.turbo", *line.split()]
            done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
            assert done.returncode == line.startswith("decode"), done.stderr  # 1: nothing was heard
            seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
            yield Row(f"`gr-turbo {line}`", f"{seconds:.2f} s")
