"""Runs fuzzers, with a cap on each case's time and memory.

    ./run python -m tests.fuzz link_file alist --seconds 600 --seed 2
    ./run python -m tests.fuzz alist --seed 2 --case 5077     # one case again; its files are kept

A case may be accepted, or refused by a ValueError in gr-turbo's own words. All else is a fault.
"""

import argparse
import multiprocessing
import random
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

from gnuradio.turbo import InputError

from .targets import FUZZERS

CPU_SECONDS, MORE_BYTES = 10, 2 << 30  # for a case
CASE, ACCEPTED, FAULTS = range(3)  # the counts, which outlive a worker that is killed


def _work(name, seed, counts, last, deadline, folder):
    held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (held + MORE_BYTES,) * 2)
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    places = set()
    while counts[CASE] < last and time.monotonic() < deadline:
        signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)  # it kills, so it stops C++ as well
        try:
            FUZZERS[name](random.Random(f"{name} {seed} {counts[CASE]}"), folder)
            counts[ACCEPTED] += 1
        except Exception as error:
            if not isinstance(error, InputError):
                counts[FAULTS] += 1
                calls = traceback.extract_tb((error.__context__ or error).__traceback__)
                if (place := (calls[-1].filename, calls[-1].lineno)) not in places:
                    places.add(place)
                    print(
                        f"{name} --case {counts[CASE]}: {traceback.format_exc()[-3000:]}",
                        flush=True,
                    )
        counts[CASE] += 1


def fuzz(name, seed, cases, seconds, folder):
    """Run a range of cases for at most so long. Gives how many ran, were accepted, and failed."""
    processes = multiprocessing.get_context("fork")
    counts, deadline = processes.RawArray("q", [cases.start, 0, 0]), time.monotonic() + seconds
    while counts[CASE] < cases.stop and time.monotonic() < deadline:
        worker = processes.Process(
            target=_work, args=(name, seed, counts, cases.stop, deadline, folder)
        )
        worker.start()
        worker.join()
        if worker.exitcode:
            is_slow = worker.exitcode == -signal.SIGPROF
            cause = f"more than {CPU_SECONDS} s" if is_slow else f"exit status {worker.exitcode}"
            print(f"{name} --case {counts[CASE]}: {cause}", flush=True)
            counts[FAULTS] += 1
            counts[CASE] += 1
    return counts[CASE] - cases.start, counts[ACCEPTED], counts[FAULTS]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("names", nargs="+", choices=FUZZERS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=60, help="for each fuzzer")
    parser.add_argument("--cases", type=int, default=10**12, help="at most so many")
    parser.add_argument("--case", type=int, help="only this one")
    options, faults = parser.parse_args(), 0
    cases = range(options.cases) if options.case is None else range(options.case, options.case + 1)
    for name in options.names:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch if options.case is None else tempfile.mkdtemp(prefix="fuzz-"))
            ran, accepted, failed = fuzz(name, options.seed, cases, options.seconds, folder)
        kept = f"; see {folder}" * folder.exists()
        print(f"{name}: {ran} cases, {accepted} accepted, {failed} faults{kept}", flush=True)
        faults += failed
    return faults > 0


if __name__ == "__main__":
    sys.exit(main())
