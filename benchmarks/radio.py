"""What a radio costs the five papers' links, how surely their bursts are found, and how fast.

It takes about twenty minutes.
"""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from gnuradio import turbo
from gnuradio.turbo import _kernels
from gnuradio.turbo.channels.channel import add_noise
from gnuradio.turbo.core.seeded import subseed
from gnuradio.turbo.radio import BurstFormat, BurstReceiver, Header
from gnuradio.turbo.radio.formats.burst.packet import pack
from gnuradio.turbo.radio.io.device import radio_paths
from gnuradio.turbo.radio.sync.finder import Finder
from gnuradio.turbo.radio.sync.steady import Steady

from .table import Row

PRESETS = ("turbo-equalizer", "mc-cdm", "ofdm-cdm-spic", "multiuser", "extended-mapping")
TARGET_BER = 1e-3
BITS_A_POINT = 3_000_000
STEP_DB = 0.1
BURSTS = 2000
NOISE_SAMPLES = 10**8
LIVE_SECONDS = 60
_TIMES = np.arange(-11, 13) - np.arange(1024)[:, None] / 1024
INTERPOLATORS = np.sinc(_TIMES) * np.cos(np.pi * _TIMES / 24) ** 4


def run() -> Iterator[Row]:
    files = [turbo.load(name) for name in PRESETS]
    for measure in losses, detection, false_frames, live:
        for file in files:
            yield measure(file)


def impaired(bursts: BurstFormat, samples: np.ndarray, frame: int, ebn0_db: float) -> np.ndarray:
    """A burst through the link's own channel and a radio, between stretches of noise.

    The gain, phase, delay and frequency offset are new for each frame, and the clock is 20 ppm off.
    """
    random = np.random.default_rng(frame)
    paths = radio_paths(bursts, frame, subseed(bursts.link.seed, 0))  # a simulated frame's own
    samples = paths.play(np.pad(samples, (0, round(paths.delays.max()))))
    frequency, delay = random.uniform(-0.01, 0.01), random.uniform(500, 3000)
    step, count = 1 + random.choice([-20e-6, 20e-6]), len(samples) + 4000
    samples = _kernels.resample(samples, frequency, INTERPOLATORS, -delay, step, count)
    samples = add_noise(samples, bursts.noise_var(ebn0_db=ebn0_db), frame, seed=2)
    gain = 10 ** random.uniform(-2, 1) * np.exp(2j * np.pi * random.random())
    return complex(gain) * samples + (0.05 - 0.03j)


def frames_of(bursts: BurstFormat, count: int) -> Iterator[tuple[Header, bytes]]:
    for number in range(count):
        yield (
            Header(number, bursts.capacity),
            np.random.default_rng([1, number]).bytes(bursts.capacity),
        )


def crossing(ber_at: Callable[[float], float], start_db: float) -> float:
    """The Eb/N0 at which the error rate falls through the target, between two measured points."""
    here, ber = start_db, ber_at(start_db)
    step = STEP_DB if ber > TARGET_BER else -STEP_DB
    for _ in range(30):
        before, here, ber = ber, here + step, ber_at(here + step)
        if (ber > TARGET_BER) != (before > TARGET_BER):
            logs = np.log(np.maximum([before, ber], 1 / BITS_A_POINT) / TARGET_BER)
            return here - step * logs[1] / (logs[1] - logs[0])
    return np.inf


def losses(file: turbo.LinkFile) -> Row:
    """The same payloads and fading on both sides. A lost frame has half of its bits wrong."""
    link, bursts = file.link, BurstFormat(file.link)
    size = link.users * link.info_bits
    frames = list(frames_of(bursts, -(-BITS_A_POINT // size)))

    def simulated(ebn0_db: float) -> float:
        errors = 0
        for header, data in frames:
            bits = pack(link, header, data)
            seen = link.simulate(bits, link.noise_var(ebn0_db=ebn0_db), header.number)
            errors += np.count_nonzero(file.receiver.decode(seen).bits != bits)
        return errors / (size * len(frames))

    def received(ebn0_db: float, refine: bool) -> float:
        receiver, errors = BurstReceiver(file.receiver, refine=refine), 0
        for header, data in frames:
            heard = impaired(bursts, bursts.transmit(header, data), header.number, ebn0_db)
            got = [one for one in receiver.receive([heard]) if one.header == header]
            errors += (
                np.count_nonzero(got[0].bits != pack(link, header, data)) if got else size // 2
            )
        return errors / (size * len(frames))

    perfect = crossing(simulated, file.working_ebn0_db)
    refined = crossing(lambda db: received(db, True), perfect + STEP_DB)
    pilots = crossing(lambda db: received(db, False), refined)
    measured = (
        f"{refined - perfect:.2f} dB above {perfect:.2f} dB; {pilots - perfect:.2f} dB on pilots "
        f"alone; overhead {bursts.overhead:.1%}"
    )
    holds = refined - perfect <= 0.7 and bursts.overhead <= 0.15
    return Row(f"{file.name}: loss at BER 1e-3", measured, "0.7 dB; 15 %", holds)


def detection(file: turbo.LinkFile, count: int = BURSTS) -> Row:
    """A burst counts as found if its header is read."""
    bursts, found = BurstFormat(file.link), 0
    for header, data in frames_of(bursts, count):
        heard = impaired(bursts, bursts.transmit(header, data), header.number, file.working_ebn0_db)
        for capture in Finder(bursts).feed(heard, last=True):
            lock = Steady(bursts)(capture)
            found += lock is not None and lock.heading.memory == header
    case = f"{file.name}: bursts found at {file.working_ebn0_db} dB"
    return Row(case, f"{found} of {count}", "99.9 %", found >= 0.999 * count)


def false_frames(file: turbo.LinkFile) -> Row:
    receiver = BurstReceiver(replace(file.receiver, iterations=1))
    random, piece = np.random.default_rng(PRESETS.index(file.name)), 10**6
    noise = (
        random.standard_normal(2 * piece, np.float32).view(np.complex64)
        for _ in range(NOISE_SAMPLES // piece)
    )
    began = time.process_time()
    frames = len(list(receiver.receive(noise)))
    speed = NOISE_SAMPLES / (time.process_time() - began) / 1e6
    measured = f"{frames} frames, {receiver.found} false preambles; {speed:.1f} Msample/s a core"
    return Row(f"{file.name}: 1e8 samples of noise", measured, "no frame", frames == 0)


def live(file: turbo.LinkFile) -> Row:
    """The loopback command on the paced virtual radio. Both ends and the air share the cores."""
    frames = LIVE_SECONDS * 10**6 // BurstFormat(file.link).samples + 1
    command = [sys.executable, "-m", "gnuradio.turbo", "loopback", file.name, "--json"]
    options = ["--device", "driver=turbo,pace=clock", "--frames", str(frames), "--threads", "2"]
    memory, load = [], 0.0
    with subprocess.Popen([*command, *options], stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
            memory.append(int(fields[21]) * resource.getpagesize() / 1e6)
            load = (int(fields[11]) + int(fields[12])) / 100 / len(memory)
            time.sleep(1)
        result = json.loads(process.stdout.read())
    early, late = max(memory[: len(memory) // 3]), max(memory)
    measured = (
        f"{result['overflows']} overflows, {result['frames_lost']} of {frames} frames lost, "
        f"BER {result['ber']:.1e}; {load:.2f} cores; {early:.0f} MB by 20 s, {late:.0f} MB in all"
    )
    holds = not result["overflows"] and not result["frames_lost"] and late <= 1.15 * early
    return Row(f"{file.name}: a minute at 1 Msample/s", measured, "no loss, flat memory", holds)
