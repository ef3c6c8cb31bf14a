"""gr-turbo design."""

import argparse
import math
import re
import sys
from typing import Any

import numpy as np
from tqdm import tqdm

from .. import design
from .._support.checks import choice, number, real_numbers, refusal, whole_number
from .._support.errors import InputError
from .._support.files import Kind, folder_of, replacing, writable
from .._support.lists import items
from ..analysis import Sampling, shannon_limit_db
from ..design import degrees as paper
from ..design import files, fitting, joint
from ..design.margins import QAM, grid_up_to
from ..limits import MAX_DEGREE, MAX_EXHAUSTIVE_LABEL_BITS, MAX_SWEEP_POINTS
from ..linkfile import LinkFile
from ..modem import Mapping
from . import DONE, design_ldpc
from .options.common import add_detector, add_link, add_snr, link_file, one_snr, receiver_of
from .output import add_json, print_json, print_table

_METHODS = ("exhaustive", "switching", "swap")
_SEARCH_OPTIONS = ("method", "min_i0", "maximize", "label_bits", "starts")

# The link file, what the JSON says of it, and the same as lines of a table.
_Result = tuple[LinkFile, dict[str, Any], dict[str, str]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the four tools and their options."""
    tools = parser.add_subparsers(metavar="TOOL", required=True)
    for name, job, add, work in (
        ("labels", "relabel a link's points, or mix two mappings", _add_labels, _labels),
        ("degrees", "fit a repetition-parity code to a link's detector", _add_degrees, _degrees),
        ("ldpc", "fit an LDPC code to a link's detector", design_ldpc.add, design_ldpc.work),
        ("link", "find the highest rate that decodes at an SNR", _add_joint, _joint),
    ):
        tool = tools.add_parser(name, help=job, description=f"{job.capitalize()}.")
        add(tool)
        tool.add_argument("--seed", default=0, metavar="S", help="of all that is random (0)")
        tool.add_argument("--out", metavar="FILE", help="write the link file, rather than print it")
        add_json(tool)
        tool.set_defaults(work=work)


def run(options: argparse.Namespace) -> int:
    """Design, and only then touch the file."""
    if options.out is not None:
        writable(options.out, Kind.LINK)
    file, summary, lines = options.work(options)
    rate = files.bits_per_symbol(file)
    text = file.text_in(folder_of(options.out))
    if options.out is not None:
        with replacing(options.out, Kind.LINK) as out:
            out.write(text.encode())
    if options.json:
        print_json({"bits_per_symbol": rate, **summary, "out": options.out, "text": text})
        return DONE
    print_table(["bit per symbol", f"{rate:.4f}"], lines.items(), "<<")
    print(f"\n{text.rstrip()}" if options.out is None else f"\nwrote {options.out}")
    return DONE


def _add_labels(parser: argparse.ArgumentParser) -> None:
    add_link(parser)
    add_snr(parser)
    add = parser.add_argument
    add("--method", metavar="|".join(_METHODS), help="(exhaustive up to 8 labels, then switching)")
    add("--min-i0", metavar="I", help="the least information without priors (0)")
    add("--maximize", metavar="i1|i0", help="the information with perfect priors, or without (i1)")
    add("--label-bits", metavar="L", help="more than the points need give an extended mapping")
    add("--starts", metavar="N", help="random tables that switching starts from")
    add("--hybrid", metavar="NAME,NAME", help="instead, find the best ratio of these two mappings")
    add_detector(parser)


def _labels(options: argparse.Namespace) -> _Result:
    file = link_file(options)
    esn0_db = one_snr(options, file.receiver)
    given = {key: value for key in _SEARCH_OPTIONS if (value := getattr(options, key)) is not None}
    if options.hybrid is not None:
        _refuse(given, "--hybrid")
        return _hybrid(options, file, esn0_db)
    _refuse(["detector"] if options.detector else [], "I0 and I1, which are the demapper's")
    old = files.own_table(file)
    bits = whole_number("--label-bits", given.get("label_bits", old.bits_per_symbol), 1, 64)
    usual = "switching" if bits > MAX_EXHAUSTIVE_LABEL_BITS or options.starts else "exhaustive"
    method = choice("--method", given.pop("method", usual), _METHODS)
    if method == "swap":
        if "min_i0" not in given:
            raise InputError("--method swap needs --min-i0, such as 0.4")
        _refuse(given.keys() - {"min_i0"}, "--method swap")
        new = design.swap_labels(old, esn0_db, **given)
    elif method == "exhaustive":
        _refuse(given.keys() & {"starts"}, "--method exhaustive")
        new = design.exhaustive_labels(old, esn0_db, **given)
    else:
        new = design.switch_labels(old, esn0_db, seed=options.seed, **given)
    (old_i0, old_i1), (i0, i1) = (design.label_information(one, esn0_db) for one in (old, new))
    text = f"{file.name} with labels of I0 = {i0:.3f}, I1 = {i1:.3f} at Es/N0 = {esn0_db:.4g} dB"
    found = files.changed(file, text, mapping=files.mapping_section(file, new))
    summary = {"method": method, "i0": i0, "i1": i1, "given_i0": old_i0, "given_i1": old_i1}
    lines = {
        "Es/N0": f"{esn0_db:.2f} dB",
        "given labels": f"I0 {old_i0:.3f}, I1 {old_i1:.3f}",
        f"by {method}": f"I0 {i0:.3f}, I1 {i1:.3f}",
    }
    return found, {"esn0_db": esn0_db, **summary}, lines


def _hybrid(options: argparse.Namespace, file: LinkFile, esn0_db: float) -> _Result:
    names = options.hybrid.replace(",", " ").split()
    if len(names) != 2:
        raise refusal("--hybrid", "name two mappings, as 16qam-gray,16qam-msp", options.hybrid)
    first, second = tables = [Mapping.named(name) for name in names]
    sampling = Sampling(seed=options.seed)
    best = design.best_hybrid(receiver_of(file, options), esn0_db, first, second, sampling)
    share = f"{best.fraction:.0%} {names[1]}, the rest {names[0]}"
    section = files.hybrid_section(best.mapping, dict(zip(tables, names, strict=True)))
    text = f"{file.name} with {share}, for Es/N0 = {esn0_db:.4g} dB"
    bers = best.predicted_ber
    summary = {"esn0_db": esn0_db, "fraction": best.fraction, "predicted_ber": list(bers.items())}
    lines = {"Es/N0": f"{esn0_db:.2f} dB", "best ratio": share} | {
        f"predicted BER at {part:.0%}": f"{bers[part]:.1e}"
        for part in sorted({0, best.fraction, 1})
    }
    return files.changed(file, text, mapping=section), summary, lines


def _add_degrees(parser: argparse.ArgumentParser) -> None:
    add_link(parser)
    add_snr(parser)
    add = parser.add_argument
    add("--check-degree", metavar="LIST", help="one, or several to choose from, as 21 or 6,10:12")
    add("--degrees", metavar="LIST", help="the copies that a word may have (from 2 to 56)")
    add(
        "--last",
        metavar="I",
        help="the grid's last point, which sets the error floor",
    )
    add("--points", metavar="N", help="an even grid of so many points")
    add("--margins", metavar="LIST", help="one for all points, or one for each (found by trial)")
    add("--paper", action="store_true", help="the paper's values for the five options above")
    add(
        "--bits",
        default=fitting.CURVE_BITS,
        metavar="N",
        help="for each point of the curve (%(default)s)",
    )
    add("--frames", metavar="N", help="to simulate the design with; 0 for none")
    add_detector(parser)


def _degrees(options: argparse.Namespace) -> _Result:
    file = link_file(options)
    esn0_db = one_snr(options, file.receiver)
    found = design.design_degrees(
        file,
        esn0_db,
        frames=options.frames,
        detector=receiver_of(file, options).detector,
        sampling=Sampling(options.bits, options.seed),
        **_program(options, file),
    )
    summary, lines = _report(found, esn0_db)
    rate, given = files.bits_per_symbol(file), found.given_trial
    lines["given link"] = f"{rate:.4f} bit per symbol"
    if given:
        lines["given link"] += f", {given.errors} errors in {given.bits} bits"
    if shortfall := _shortfall(found, file):
        print(f"gr-turbo: {shortfall}", file=sys.stderr)
        lines["warning"] = shortfall
    summary["given"] = {"bits_per_symbol": rate, "trial": given and given.summary()}
    return found.file, summary | {"warning": shortfall or None}, lines


def _shortfall(found: design.Design, file: LinkFile) -> str:
    """Why the given link is the better one, if it is."""
    given, trial = found.given_trial, found.trial
    if found.bits_per_symbol >= files.bits_per_symbol(file):
        return ""
    if not given or not trial:
        return "the design has a lower rate than the given link, and neither was simulated"
    if given.ber > max(trial.ber, files.WORKING_BER):
        return ""
    errors = "more errors" if trial.ber > given.ber else "that link already works at this SNR"
    remedy = "try 'design ldpc'" + ", or add an [inner_code]" * (not file.link.inner_code)
    return (
        f"the design has a lower rate than the given link, and {errors}; keep that one, or {remedy}"
    )


def _program(options: argparse.Namespace, file: LinkFile) -> dict[str, Any]:
    """The linear program's constants, as far as the options give them."""
    given: dict[str, Any] = {}
    last, points = fitting.last_point(file), None
    if options.paper:
        given = {"check_degree": paper.PAPER_CHECK_DEGREE, "degrees": paper.PAPER_DEGREES}
        last, points = paper.PAPER_GRID[-1], len(paper.PAPER_GRID)
        if options.margins is None:
            _refuse(["points"] if options.points else [], "the margins of --paper")
            given["margins"] = paper.PAPER_MARGINS
    for key in ("check_degree", "degrees"):
        if (text := getattr(options, key)) is not None:
            given[key] = _whole_numbers(_flag(key), text)
    if options.margins is not None:
        given["margins"] = real_numbers("--margins", options.margins, 0, 1)
    if options.last is not None:
        last = number("--last", options.last, 0.01, 1)
    if options.points is not None:
        points = whole_number("--points", options.points, 2, MAX_SWEEP_POINTS)
    return given | {"grid": np.linspace(0, last, points) if points else grid_up_to(last)}


def _add_joint(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--esn0", required=True, metavar="DB", help="Es/N0 (Eb/N0 would depend on the answer)")
    add("--info-bits", default=100_000, metavar="N", help="in a frame (%(default)s)")
    add("--seconds", default=joint.SECONDS, metavar="T", help="stop simulating after (%(default)s)")
    add("--jobs", metavar="N", help="processes that simulate (one a core)")


def _joint(options: argparse.Namespace) -> _Result:
    esn0_db = one_snr(options, None)
    with tqdm(bar_format="{elapsed}  {desc}", disable=None, leave=False) as bar:
        found = design.design_link(
            esn0_db,
            options.info_bits,
            seed=options.seed,
            seconds=options.seconds,
            jobs=options.jobs,
            progress=bar.set_description_str,
        )
    summary, lines = _report(found, esn0_db)
    for key, name, mapping in (("qam", "the 4-QAM limit", QAM), ("shannon", "Shannon's", None)):
        gap = esn0_db - shannon_limit_db(found.bits_per_symbol, mapping)
        summary[f"{key}_gap_db"], lines[f"above {name}"] = gap, f"{gap:.2f} dB"
    return found.file, summary, lines


def _report(found: design.Design, esn0_db: float) -> tuple[dict[str, Any], dict[str, str]]:
    code, trial = found.code, found.trial
    ebn0_db = esn0_db - 10 * math.log10(found.bits_per_symbol)
    summary = {
        "esn0_db": esn0_db,
        "ebn0_db": ebn0_db,
        "check_degree": code.check_degree,
        "degrees": code.degrees,
        "tunnel": np.column_stack([code.grid, code.opening]),
        "binding": code.binding,
        "trial": trial and trial.summary(),
    }
    lines = {
        "designed for": f"Es/N0 {esn0_db:.2f} dB, Eb/N0 {ebn0_db:.2f} dB",
        "check degree": str(code.check_degree),
        "degrees": ", ".join(f"{degree}: {part:.4g}" for degree, part in code.degrees.items()),
        "tunnel tight at": ", ".join(f"{point:.4g}" for point in code.binding) or "no point",
    }
    if trial:
        lines["simulated"] = (
            f"{trial.errors} errors in {trial.bits} bits ({trial.frames} frames) at Es/N0 "
            f"{trial.esn0_db:.2f} dB, {trial.mean_iterations:.0f} passes a frame"
        )
    return summary, lines


def _refuse(keys: Any, other: str) -> None:
    for key in sorted(keys):
        raise InputError(f"{_flag(key)} does not go with {other}")


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _whole_numbers(name: str, text: str) -> list[int]:
    """The numbers in a list of values and ranges.

    >>> _whole_numbers("--degrees", "2:4,10")
    [2, 3, 4, 10]
    """
    found: list[int] = []
    for item in items(name, text) or [""]:
        parts = re.split(r":|\.\.|(?<=\d)-", item, maxsplit=1)
        ends = [whole_number(name, part, 1, MAX_DEGREE) for part in parts]
        found += range(min(ends), max(ends) + 1)
    return found
