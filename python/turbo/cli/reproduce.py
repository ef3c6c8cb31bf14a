"""gr-turbo reproduce."""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .._support.checks import choice, number, whole_number
from .._support.errors import InputError
from .._support.files import Kind, replacing, writable
from ..analysis.figures import FORMATS
from ..limits import MAX_JOBS
from ..linkfile import presets
from ..reproduce import PAPERS
from ..reproduce.claims import Claim
from ..reproduce.lab import Lab, Paper
from ..reproduce.report import HEADER, markdown, rows
from . import DONE
from .output import add_json, print_json, print_table

_BAR = "{percentage:3.0f}% |{bar:20}| {elapsed}  {desc}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument(
        "preset", metavar="PRESET", nargs="*", help=f"{', '.join(PAPERS)}; all by default"
    )
    parser.add_argument("--out", metavar="DIR", required=True, help="for figures and claims.md")
    parser.add_argument("--format", default="png", metavar="|".join(FORMATS), help="of the figures")
    parser.add_argument(
        "--effort", default=1, metavar="X", help="simulate X times as many frames for error rates"
    )
    parser.add_argument("--jobs", metavar="N", help="processes (one a core)")
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Run the experiments. A claim that does not hold is a finding, not a failure."""
    papers = list(dict.fromkeys(map(_paper, options.preset or PAPERS)))
    kind = choice("--format", options.format, FORMATS)
    effort = number("--effort", options.effort, 0.001, 1000)
    jobs = None if options.jobs is None else whole_number("--jobs", options.jobs, 1, MAX_JOBS)
    out = _folder(options.out)
    writable(out / "claims.md", Kind.CLAIMS)
    results: dict[Lab, list[Claim]] = {Lab(one, out, kind, effort, jobs): [] for one in papers}
    total = sum(len(paper.experiments) for paper in papers)
    with tqdm(total=total, bar_format=_BAR, leave=False, mininterval=0) as bar:
        for lab, claims in results.items():
            for experiment in lab.paper.experiments:
                bar.set_description_str(
                    f"{lab.paper.preset}: {experiment.__name__.replace('_', ' ')}"
                )
                claims += experiment(lab)
                bar.update()
            report = "".join(markdown(*result) for result in results.items() if result[1])
            with replacing(out / "claims.md", Kind.CLAIMS) as file:
                file.write(f"{report.rstrip()}\n".encode())
            if not options.json:
                with tqdm.external_write_mode():
                    _print_claims(lab, claims)
    if options.json:
        print_json({"papers": [_summary(*result) for result in results.items()]})
    return DONE


def _paper(name: str) -> Paper:
    """The paper of a preset or of one of its variants."""
    family = [one for one in PAPERS if name in presets() and name.startswith(one)]
    return PAPERS[choice("PRESET", family[0] if family else name, PAPERS)]


def _folder(name: str) -> Path:
    out = Path(name).expanduser()
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out must be a folder, not {name!r}: {error.strerror}") from None
    return out


def _summary(lab: Lab, claims: list[Claim]) -> dict[str, Any]:
    return {
        "preset": lab.paper.preset,
        "authors": lab.paper.authors,
        "figures": [str(path) for path in lab.figures],
        "claims": [asdict(claim) for claim in claims],
    }


def _print_claims(lab: Lab, claims: list[Claim]) -> None:
    table, notes = rows(claims)
    print(f"{lab.paper.authors} ({lab.paper.preset}): {len(lab.figures)} figures in {lab.out}\n")
    print_table(HEADER, table, "<<<<")
    print("", *notes, "", sep="\n", flush=True)
