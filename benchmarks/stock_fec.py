"""Our LDPC decoder against gr-fec's, both inside its Extended Decoder and on the same words."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, fec, gr, turbo
from gnuradio.turbo import testing

from .table import Row, at_least

_ALISTS = Path(gr.prefix(), "share/gnuradio/fec/ldpc")
_EBN0_DB, _ITERATIONS, _STOCK_BITS, _COPIES = 2.0, 50, 20_000, 50


def _decoding(definition: Any, values: np.ndarray, sent: np.ndarray) -> tuple[float, float]:
    """The CPU seconds for a frame, and the frame error rate."""
    graph, sink = gr.top_block(), blocks.vector_sink_b(1, sent.size)
    source = blocks.vector_source_f(values.ravel().tolist())
    graph.connect(source, fec.extended_decoder(definition, None, None, "11"), sink)
    start = time.process_time()
    testing.run(graph, timeout=600)
    seconds = time.process_time() - start
    decided = np.reshape(sink.data(), (-1, sent.shape[1]))
    return seconds / len(decided), float((decided != sent[: len(decided)]).any(axis=1).mean())


def _compared(name: str, path: Path, target: float | None = None) -> Row:
    random, matrix = np.random.default_rng(1), turbo.read_alist(path)
    code = turbo.LdpcCode(matrix=matrix, info_columns="gr-fec", iterations=_ITERATIONS)
    frames = _STOCK_BITS // code.info_bits
    sent = random.integers(0, 2, (frames * _COPIES, code.info_bits), np.uint8)
    sigma = (code.code_bits / code.info_bits / 2 / 10 ** (_EBN0_DB / 10)) ** 0.5
    values = 2.0 * code.encode(sent) - 1 + random.normal(0, sigma, (len(sent), code.code_bits))
    code.decide(values[0])  # builds its tables
    stock = fec.ldpc_decoder.make(str(path), max_iterations=_ITERATIONS)
    theirs, their_fer = _decoding(stock, values[:frames], sent)
    ours, our_fer = _decoding(turbo.fec_decoder(code), values, sent)
    case = f"{name} ({code.code_bits}, {code.info_bits}) at {_EBN0_DB:g} dB"
    speeds = [f"{code.info_bits / seconds / 1e6:.3g}" for seconds in (ours, theirs)]
    detail = f"{' against '.join(speeds)} Mbit/s; FER {our_fer:.2g} against {their_fer:.2g}"
    ratio = theirs / ours
    return (
        at_least(case, ratio, target, detail) if target else Row(case, f"{ratio:.0f}x ({detail})")
    )


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wifi.alist")
        turbo.write_alist(turbo.LdpcCode("wifi", 972, 1944).parity_checks, path)
        yield _compared("802.11n", path, 200)
    for name in "n_1800_k_0902_gap_28.alist", "n_0300_k_0152_gap_03.alist":
        yield _compared("gr-fec's own", _ALISTS / name)
