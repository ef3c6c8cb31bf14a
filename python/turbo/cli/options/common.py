"""The options that several commands share."""

import argparse
import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._support.checks import number, refusal
from ..._support.errors import InputError
from ..._support.faults import place_of
from ..._support.lists import items
from ..._support.plugins import load_plugin
from ..._support.warnings import warn
from ...limits import MAX_SNR_DB, MAX_SWEEP_POINTS
from ...linkfile import LinkFile, load
from ...loop.decodable import warn_if_undecodable
from ...loop.receiver import Receiver


def add_link(parser: argparse.ArgumentParser, nargs: str | None = None) -> None:
    """LINK, ``--set`` and ``--plugin``."""
    parser.add_argument("link", metavar="LINK", nargs=nargs, help="a preset's name or a link file")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="SECTION.KEY=VALUE",
        help="change one entry of the link; an empty value removes it",
    )
    add_plugin(parser)


def add_plugin(parser: argparse.ArgumentParser) -> None:
    """``--plugin``, whose files are run before the command."""
    parser.add_argument(
        "--plugin",
        action="append",
        default=[],
        metavar="FILE.py",
        help="a file that registers parts of your own by name",
    )


def add_estimators(parser: argparse._ActionsContainer) -> None:
    """``--estimator``."""
    parser.add_argument(
        "--estimator",
        metavar="KIND,...",
        help="compare the link under several, such as perfect,training,iterative",
    )


def link_files(name: str, options: argparse.Namespace) -> list[LinkFile]:
    """The link with ``--set``, once for each kind of ``--estimator``."""
    if options.estimator is None:
        return [_tried(load(name, options.set))]
    each = dict.fromkeys(options.estimator.replace(",", " ").split() or [""])
    return [_tried(load(name, [*options.set, f"estimator.kind={kind}"])) for kind in each]


def link_file(options: argparse.Namespace) -> LinkFile:
    """The link file that LINK and ``--set`` name."""
    return _tried(load(options.link, options.set))


def _tried(file: LinkFile) -> LinkFile:
    """A transmitter would not notice by itself that nothing can be decoded."""
    warn_if_undecodable(file.receiver.links)
    return file


def add_detector(parser: argparse.ArgumentParser) -> None:
    """``--detector``."""
    parser.add_argument(
        "--detector", metavar="FILE.py:CLASS", help="use your own detector in place of the link's"
    )


def receiver_of(file: LinkFile, options: argparse.Namespace) -> Receiver:
    """The file's receiver, with the detector of ``--detector`` if there is one."""
    if not options.detector:
        return file.receiver
    return replace(file.receiver, detector=own_detector(options))


def own_detector(options: argparse.Namespace) -> Any:
    """The detector of ``--detector``, or None."""
    if not options.detector:
        return None
    path, _, name = options.detector.rpartition(":")
    if not Path(path).is_file():
        raise refusal("--detector", "be FILE.py:CLASS with a file that exists", options.detector)
    try:
        return vars(load_plugin(path))[name]()
    except Exception as error:
        cause = error.__cause__ or error
        place = f" in {place}" if (place := place_of(cause)) else ""
        raise InputError(f"--detector {options.detector} fails with {cause!r}{place}") from error


def add_snr(parser: argparse.ArgumentParser, required: bool = True) -> None:
    """``--ebn0`` or ``--esn0``."""
    group = parser.add_mutually_exclusive_group(required=required)
    group.add_argument("--ebn0", metavar="DB", help="Eb/N0 as 5, as 3,4.5 or as START:STOP:STEP")
    group.add_argument("--esn0", metavar="DB", help="Es/N0, in the same forms")


def esn0_points(options: argparse.Namespace, receiver: Receiver) -> list[float]:
    """The SNRs asked for, as Es/N0 in dB."""
    if options.esn0 is not None:
        return snr_values("--esn0", options.esn0)
    return [value + receiver.rate_db for value in snr_values("--ebn0", options.ebn0)]


def one_snr(options: argparse.Namespace, receiver: Any) -> float:
    """The Es/N0 of a design. Only ``--ebn0`` needs the receiver."""
    points = esn0_points(options, receiver)
    if len(points) != 1:
        raise refusal("a design's SNR", "be one number", options.esn0 or options.ebn0)
    return points[0]


def snr_values(name: str, text: str) -> list[float]:
    """The numbers in a list of values and ranges. A range includes its end, and may descend.

    >>> snr_values("--ebn0", "-1, 3:2:0.5")
    [-1.0, 3.0, 2.5, 2.0]
    """
    tidy = re.sub(r"\s*:\s*", ":", text.lower().replace("db", ""))
    values: list[float] = []
    for item in items(name, tidy) or [""]:
        numbers = [number(name, part, -MAX_SNR_DB, MAX_SNR_DB) for part in item.split(":")]
        start, stop, step, *extra = [*numbers, *[numbers[0], 1.0][len(numbers) - 1 :]]
        if extra or not step or (step < 0 and start < stop):
            raise refusal(name, "give a range as START:STOP:STEP with a step that gets there", item)
        if abs(step) > abs(stop - start) > 0 and len(numbers) == 3:
            raise refusal(name, "give a range as START:STOP:STEP, the step last", item)
        if len(numbers) == 3:
            warn_of_matlab_range(name, start, stop, step)
        count = abs((stop - start) / step) + 1 + 1e-9
        if len(values) + count >= MAX_SWEEP_POINTS + 1:
            raise refusal(name, f"have at most {MAX_SWEEP_POINTS} points", text)
        step = math.copysign(step, stop - start)
        values += [round(start + index * step, 9) for index in range(int(count))]
    return list(dict.fromkeys(values))


def warn_of_matlab_range(name: str, start: float, stop: float, step: float) -> None:
    """Warn of a range that reaches its end only if it is read as START:STEP:STOP."""

    def arrives(distance: float, pace: float) -> bool:
        steps = distance / pace if pace else 0
        return 0.5 < steps < 1e9 and abs(steps - round(steps)) < 1e-6

    if arrives(step - start, stop) and not arrives(abs(stop - start), abs(step)):
        warn(
            f"{name} {start:g}:{stop:g}:{step:g} ends at {stop:g}, since the step comes last; "
            f"to go up to {step:g}, write {start:g}:{step:g}:{stop:g}"
        )
