"""Turbo equalization as stock GNU Radio has to do it: gr-trellis blocks, unrolled by hand."""

from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, trellis

from tests.peers import gr_trellis


class _ToSymbolCosts(gr.sync_block):
    """Two costs for each of a step's two code bits become four for their symbol."""

    def __init__(self) -> None:
        super().__init__("to symbol costs", [np.float32], [np.float32])
        self.set_output_multiple(4)

    def work(self, inputs: Any, outputs: Any) -> int:
        bits = inputs[0].reshape(-1, 2, 2)
        outputs[0][:] = (bits[:, 0, :, None] + bits[:, 1, None, :]).ravel()
        return len(outputs[0])


class _ToBitCosts(gr.sync_block):
    """A symbol's extrinsic costs, with the bits' incoming costs, become the bits' extrinsics."""

    def __init__(self) -> None:
        super().__init__("to bit costs", [np.float32] * 2, [np.float32])
        self.set_output_multiple(4)

    def work(self, inputs: Any, outputs: Any) -> int:
        symbols, bits = (-one.reshape(-1, 2, 2) for one in inputs)
        first, second = symbols + bits[:, 1, None, :], symbols + bits[:, 0, :, None]
        out = outputs[0].reshape(-1, 2, 2)
        out[:, 0] = -np.logaddexp(first[:, :, 0], first[:, :, 1])
        out[:, 1] = -np.logaddexp(second[:, 0, :], second[:, 1, :])
        return len(outputs[0])


class TurboEqualizer(gr.top_block):
    """Decodes the ``samples`` (frames, code_bits) of a BPSK link with a rate-1/2 code."""

    def __init__(self, link: Any, samples: Any, noise_var: float, iterations: int) -> None:
        super().__init__()
        gr.logging().set_default_level(gr.log_levels.warn)
        self._link, self._python_blocks = link, []
        size, exact = link.code_bits, trellis.TRELLIS_SUM_PRODUCT
        channel = trellis.fsm(2, len(link.taps))
        code = trellis.fsm(
            2, 1 << link.code.constraint_length - 1, 4, *gr_trellis.tables(link.code)
        )
        symbols = np.arange(channel.O())[:, None] >> np.arange(len(link.taps))[::-1] & 1
        scale = noise_var**-0.5
        levels = scale * (2 * symbols - 1) @ link.taps.real
        metrics = trellis.metrics_f(channel.O(), 1, levels.tolist(), digital.TRELLIS_EUCLIDEAN)
        metrics.set_min_output_buffer(2 * size * channel.O())
        self.connect(blocks.vector_source_f((scale * samples.real).ravel()), metrics)
        prior = blocks.null_source(gr.sizeof_float)
        for remaining in reversed(range(iterations)):
            equalizer = trellis.siso_f(channel, size, -1, -1, True, False, exact)
            deinterleaver = trellis.permutation(size, link.interleaver.inverse, 2, gr.sizeof_float)
            deinterleaver.set_min_output_buffer(8 * size)
            decoder = trellis.siso_f(code, size // 2, 0, 0, not remaining, bool(remaining), exact)
            to_symbols, to_bits = _ToSymbolCosts(), _ToBitCosts()
            self._python_blocks += [to_symbols, to_bits]
            self.connect(prior, equalizer, deinterleaver, to_symbols, (decoder, 1))
            self.connect(metrics, (equalizer, 1))
            self.connect(blocks.null_source(gr.sizeof_float), decoder)
            if remaining:
                prior = trellis.permutation(size, link.interleaver.table, 2, gr.sizeof_float)
                self.connect(decoder, to_bits, prior)
                self.connect(deinterleaver, (to_bits, 1))
        self._sink = blocks.vector_sink_f()
        self.connect(decoder, self._sink)

    def decisions(self) -> Any:
        """(frames, info_bits), once the flowgraph has run."""
        costs = np.reshape(self._sink.data(), (-1, self._link.code_bits // 2, 2))
        return (costs[..., 1] < costs[..., 0])[:, : self._link.info_bits]
