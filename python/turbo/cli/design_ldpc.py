"""gr-turbo design ldpc."""

import argparse
import math
import sys
from typing import Any

from .. import design
from .._support.checks import refusal
from .._support.files import Kind, writable
from ..analysis import Sampling, trajectory
from ..analysis.threshold import THRESHOLD_BITS
from ..design.files import WORKING_BER
from ..design.ldpc import frame_sizes
from ..interop.matrix_files import write_alist
from ..linkfile import LinkFile
from ..loop.receiver import Receiver
from .options.common import add_detector, add_link, add_snr, link_file, one_snr, receiver_of

_SAME_RATE_DB = 0.1  # rates that differ only by tail bits or rounding count as equal
_CLEAR_DB = 0.2


def add(parser: argparse.ArgumentParser) -> None:
    """Declare the tool's own options."""
    add_link(parser)
    add_snr(parser, required=False)
    option = parser.add_argument
    option("--rate", metavar="R", help="of the code, as 0.5 or 1/2 (that of the link's)")
    option("--highest-degree", metavar="D", help="of a code bit (12, or less in a short frame)")
    option("--bits", default=THRESHOLD_BITS, metavar="N", help="for each point (%(default)s)")
    option("--no-simulation", action="store_true", help="do not look for the working SNR")
    option("--alist", metavar="FILE", help="also write the matrix, for other programs")
    add_detector(parser)


def _rate(text: str | None) -> float | None:
    try:
        above, _, below = (text or "0").partition("/")
        return None if text is None else float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        raise refusal("--rate", "be a number such as 0.5 or 1/2", text) from None


def work(options: argparse.Namespace) -> tuple[LinkFile, dict[str, Any], dict[str, str]]:
    """The link file, what the JSON says of it, and the same as lines of a table."""
    if options.alist is not None:
        writable(options.alist, Kind.MATRIX)
    file, rate, esn0_db = link_file(options), _rate(options.rate), None
    if (options.esn0, options.ebn0) != (None, None):
        esn0_db = one_snr(options, file.receiver)
        if options.ebn0 is not None:  # at the new rate
            esn0_db += 10 * math.log10(file.link.code_bits / frame_sizes(file, rate)[1])
    found = design.design_ldpc(
        file,
        esn0_db,
        rate=rate,
        highest_degree=options.highest_degree,
        simulate=not options.no_simulation,
        detector=receiver_of(file, options).detector,
        sampling=Sampling(options.bits, options.seed),
    )
    if options.alist is not None:
        write_alist(found.matrix, options.alist)
    summary, lines = _report(found)
    if shortfall := _shortfall(found, receiver_of(file, options), Sampling(seed=options.seed)):
        print(f"gr-turbo: {shortfall}", file=sys.stderr)
        lines["warning"] = shortfall
    return found.file, summary | {"warning": shortfall or None}, lines


def _shortfall(found: design.LdpcDesign, given: Receiver, sampling: Sampling) -> str:
    """Why the given link is the better one, if it carries as much and needs less."""
    if found.working_db is None or found.file.receiver.rate_db > given.rate_db + _SAME_RATE_DB:
        return ""
    if trajectory(given, found.working_db - _CLEAR_DB, sampling).ber[-1] > WORKING_BER:
        return ""
    return (
        f"the given link has no lower rate, and reaches that BER even {_CLEAR_DB} dB below the "
        "design; keep that one, or try longer frames or other labels"
    )


def _report(found: design.LdpcDesign) -> tuple[dict[str, Any], dict[str, str]]:
    degrees, rate_db = found.degrees, found.file.receiver.rate_db
    summary: dict[str, Any] = {
        "degrees": degrees.variables,
        "check_degree": degrees.check_degree,
        "opening": degrees.opening,
    }
    lines = {
        "degrees": ", ".join(f"{degree}: {part:.3g}" for degree, part in degrees.variables.items()),
        "mean check degree": f"{degrees.check_degree:.2f}",
        "an iteration gains": f"at least {degrees.opening:.1%} of what is missing",
    }
    for key, name, esn0_db in (
        ("", "designed for", found.esn0_db),
        ("working_", "BER 1e-3 at", found.working_db),
        ("limit_", "information rate's limit", found.limit_db),
    ):
        ebn0_db = None if esn0_db is None else esn0_db - rate_db
        summary |= {f"{key}esn0_db": esn0_db, f"{key}ebn0_db": ebn0_db}
        if esn0_db is not None:
            lines[name] = f"Es/N0 {esn0_db:.2f} dB, Eb/N0 {ebn0_db:.2f} dB"
    summary["gap_db"] = None
    if found.working_db is not None and found.limit_db is not None:
        summary["gap_db"] = found.working_db - found.limit_db
        lines["above that limit"] = f"{summary['gap_db']:.2f} dB"
    return summary, lines
