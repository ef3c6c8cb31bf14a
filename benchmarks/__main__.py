"""Runs benchmarks and prints their tables in Markdown. Exits with 1 if a target is missed."""

import argparse
import importlib
import os
import re
import sys
from pathlib import Path


def main() -> int:
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sources = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    names = [path.stem for path in sources if "\ndef run(" in path.read_text()]
    parser = argparse.ArgumentParser("./run benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(names)}; or all")
    parser.add_argument("--vectors", metavar="NAME", help="such as AVX2; by default the widest")
    given = parser.parse_args()
    chosen = given.names or names
    if unknown := set(chosen) - set(names):
        parser.error(f"there is no benchmark {', '.join(unknown)}; there are {', '.join(names)}")

    from gnuradio import turbo

    if given.vectors:
        if given.vectors not in (known := turbo._kernels.vector_targets()):
            parser.error(f"this processor has the vectors {', '.join(known)}")
        turbo._kernels.use_vector_target(given.vectors)
    turbo.keep_freed_memory()  # as the command does
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else os.uname().machine}, {turbo.vector_target()}")
    missed = False
    for name in chosen:
        print(f"\n| {name} | measured | target | holds |\n|---|---|---|---|", flush=True)
        for row in importlib.import_module(f".{name}", __package__).run():
            print(row, flush=True)
            missed |= row.holds is not None and not row.holds
    return missed


if __name__ == "__main__":
    sys.exit(main())
