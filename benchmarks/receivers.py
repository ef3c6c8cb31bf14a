"""Whole receivers against IT++ and gr-trellis, and the cost of each detector. One thread."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import turbo_peers
from gnuradio import turbo

from .kernels import soft_values
from .table import Row, at_least
from .timing import avoid_page_faults, best_times
from .trellis_flowgraph import TurboEqualizer

FRAMES = 10


class Trial:
    """Some frames of a link, received with a fixed number of passes."""

    def __init__(self, preset: str, changes: list[str], ebn0_db: float) -> None:
        self.receiver = turbo.load(preset, [*changes, "receiver.early_stop=false"]).receiver
        self.link = link = self.receiver.link
        self.noise_var = link.noise_var(ebn0_db=ebn0_db)
        self.bits = link.payload(np.arange(FRAMES))
        self.seen = [link.simulate(self.bits[i], self.noise_var, i) for i in range(FRAMES)]

    def decode(self) -> list[Any]:
        return [self.receiver.decode(observation).bits for observation in self.seen]

    def row(self, case: str, target: float, seconds: float, own: float, decisions: Any) -> Row:
        """Compare the times for all frames. The error rates must be the same within a tenth."""
        ours, theirs = (np.mean(found != self.bits) for found in (self.decode(), decisions))
        detail = f"{self.bits.size / own / 1e6:.1f} Mbit/s; BER {ours:.2e} and {theirs:.2e}"
        row = at_least(case, seconds / own, target, detail)
        return Row(case, row.measured, row.target, row.holds and ours <= 1.1 * theirs)

    def against(self, case: str, target: float, peers: list[Any], threshold: float = 0) -> Row:
        own, other = best_times(self.decode, lambda: [peer.run() for peer in peers], rounds=3)
        decisions = np.array([peer.results()[0][: self.link.info_bits] for peer in peers])
        return self.row(case, target, other, own, decisions > threshold)

    @property
    def loop(self) -> tuple[Any, ...]:
        """The code, the interleaver and the passes, as IT++'s receivers take them."""
        code: Any = self.link.code
        return code.polynomials, self.link.interleaver.table, self.receiver.iterations


def turbo_equalization() -> Iterator[Row]:
    trial = Trial("turbo-equalizer-trellis", [], 4)
    link, noise_var = trial.link, trial.noise_var
    peers = [
        turbo_peers.itpp_turbo_equalizer(*trial.loop, link.taps.real, seen.samples.real, noise_var)
        for seen in trial.seen
    ]
    yield trial.against("turbo equalization, against IT++", 30, peers)
    samples = np.array([seen.samples[: link.code_bits] for seen in trial.seen])
    flowgraph = TurboEqualizer(link, samples, noise_var, trial.receiver.iterations)
    start = time.process_time()
    flowgraph.run()
    seconds = time.process_time() - start
    case = "turbo equalization, against a gr-trellis flowgraph"
    yield trial.row(case, 100, seconds, *best_times(trial.decode), flowgraph.decisions())


def iterative_demapping() -> Row:
    changes = ["code.generators=23,35", "mapping.name=16qam-msp", "channel.kind=awgn"]
    trial = Trial("turbo-equalizer", [*changes, "detector.kind=map", "receiver.iterations=10"], 4)
    points = trial.link.mapping.points
    peers = [
        turbo_peers.itpp_iterative_demapper(*trial.loop, points, seen.samples, trial.noise_var)
        for seen in trial.seen
    ]
    return trial.against("iterative demapping, against IT++", 40, peers)


def lte() -> Row:
    trial = Trial("turbo-code", ["code.early_stop=false"], 0.1)
    llrs = [trial.link.deinterleave(4 * seen.samples.real / trial.noise_var) for seen in trial.seen]
    peers = [turbo_peers.itpp_lte_decoder(6144, 6, llr) for llr in llrs]
    return trial.against("LTE decoder, 6144 bits, max-log, against IT++", 12, peers)


def sixteen_bits() -> Iterator[Row]:
    """Whole simulated frames, noise included, on the steep part of the curve."""
    frames = np.arange(3200).reshape(-1, 32)

    def error_rate(receiver: Any, ebn0_db: float, batches: Any) -> Any:
        link, errors = receiver.link, []
        for batch in batches:
            bits = link.payload(batch)
            seen = link.simulate(bits, link.noise_var(ebn0_db=ebn0_db), batch)
            errors.append(np.mean(receiver.decode(seen).bits != bits))
        return np.mean(errors)

    floats = turbo.load("turbo-code").receiver
    shorts = turbo.load("turbo-code", ["code.metric=max-log-16"]).receiver
    slow, fast = best_times(
        lambda: error_rate(floats, 0.4, frames[:1]), lambda: error_rate(shorts, 0.4, frames[:1])
    )
    detail = f"{slow / fast:.1f}x ({32 * 6144 / fast / 1e6:.0f} Mbit/s)"
    yield Row("simulating LTE in 16 bits, against floats", detail, "1.5x", slow / fast >= 1.5)
    own, level, lower = (
        error_rate(*case, frames) for case in [(shorts, 0.4), (floats, 0.4), (floats, 0.35)]
    )
    loss_db = 0.05 * np.log(own / level) / np.log(lower / level)
    yield Row("its loss at 0.4 dB", f"{loss_db:.3f} dB", "under 0.05 dB", loss_db < 0.05)


def pass_cost(case: str, target: float, preset: str, mapping: str, plain: str) -> Row:
    """A pass of a preset's detector, against the plain demapper on as many bits."""
    receiver = turbo.load(preset, [f"mapping.name={mapping}"]).receiver
    # Turned, so that the demapper sums over all labels and not axis by axis.
    link, table = receiver.link, turbo.Mapping(turbo.Mapping.named(plain).points * np.exp(0.1j))
    step = receiver.detector.start(link, link.simulate(link.payload(), 0.3))
    labels = link.labels(link.code.encode(link.payload()))
    prior, samples = (
        soft_values(labels, 2),
        turbo.AwgnChannel().apply(table.map(labels), 0.3).samples,
    )
    own, other = best_times(lambda: step(prior), lambda: table.demap(samples, 0.3, prior))
    return Row(case, f"{own / other:.2f}", f"at most {target}", own / other <= target)


def run() -> Iterator[Row]:
    avoid_page_faults()
    yield from turbo_equalization()
    yield iterative_demapping()
    yield lte()
    yield from sixteen_bits()
    case = "a pass of S-PIC (16-QAM, L = 8), in passes of the 16-QAM demapper"
    yield pass_cost(case, 4, "ofdm-cdm-spic", "16qam-msp", "16qam-msp")
    case = "a pass of MAPSSE (N = 8), in passes of the 256-label demapper"
    yield pass_cost(case, 1.5, "mc-cdm", "bpsk", "256qam-gray")
