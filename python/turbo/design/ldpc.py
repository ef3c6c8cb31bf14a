"""A link's code replaced by the LDPC code that fits its detector best."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from .._support.checks import flag, number, refusal, whole_number
from ..analysis import (
    Curve,
    Sampling,
    detector_curve,
    information_limit_db,
    shannon_limit_db,
    threshold,
)
from ..analysis.threshold import THRESHOLD_BITS, lowest_snr_db
from ..codes import ParityCheckMatrix
from ..codes.wrapper import unwrapped
from ..detectors import Detector
from ..limits import MAX_LDPC_DESIGN_BITS
from ..linkfile import LinkFile
from .files import WORKING_BER, with_code, working_at
from .ldpc_degrees import (
    HIGHEST_DEGREE,
    MAX_VARIABLE_DEGREE,
    LdpcDegrees,
    fit_ldpc_degrees,
    rated,
    widest_tunnel,
)
from .ldpc_matrix import blocks_for, column_degrees, progressive_edge_growth
from .program import InfeasibleError

_FEWEST_BITS = 16  # of information, and of parity
_ITERATIONS, _PASSES = 3, 50  # of the LDPC decoder in a pass, and of the receiver
# The share of the missing information that each iteration must gain, for frames to decode within
# those.
_OPENING = 0.03


@dataclass(frozen=True, eq=False)
class LdpcDesign:
    """A link ``file`` whose code has this ``matrix`` and these ``degrees``. SNRs are Es/N0.

    esn0_db: where the detector's curve was fitted.
    working_db: where the link reaches a BER of 1e-3 in simulation, if it was simulated.
    limit_db: where the information rate of channel and detector equals the link's rate; likewise.
    """

    file: LinkFile
    matrix: ParityCheckMatrix
    degrees: LdpcDegrees
    esn0_db: float
    working_db: float | None = None
    limit_db: float | None = None


def frame_sizes(file: LinkFile, rate: float | None) -> tuple[int, int]:
    """The new code's information bits, which hold any CRC and outer code, and its code bits."""
    code = unwrapped(file.link.code)[0]
    own = code.info_bits / file.link.code_bits
    code_bits = round(code.info_bits / number("rate", own if rate is None else rate, 0.05, 0.95))
    if (
        min(code.info_bits, code_bits - code.info_bits) < _FEWEST_BITS
        or code_bits > MAX_LDPC_DESIGN_BITS
    ):
        most = f"at most {MAX_LDPC_DESIGN_BITS} in all"
        rule = f"give {_FEWEST_BITS} or more bits of information and of parity, and {most}"
        raise refusal("info_bits", rule, file.link.info_bits, f"the code would have {code_bits}")
    return code.info_bits, code_bits


def design_ldpc(
    file: LinkFile,
    esn0_db: float | None = None,
    *,
    rate: float | None = None,
    highest_degree: int | None = None,
    simulate: bool = True,
    detector: Detector | None = None,
    sampling: Sampling | None = None,
) -> LdpcDesign:
    """Fit the degrees to the link's detector, build the matrix, and simulate the result.

    esn0_db: where the tunnel is to be widest. By default, the lowest at which it is wide enough.
    rate: of the code; by default that of the link's own.
    highest_degree: 12 by default, or less in a short frame.
    detector: one to use in place of the link's.
    """
    info_bits, code_bits = frame_sizes(file, rate)
    rate, blocks = info_bits / code_bits, blocks_for(info_bits, code_bits)
    if highest_degree is None:
        highest_degree = min(max(math.isqrt(code_bits - info_bits) // 3, 3), HIGHEST_DEGREE)
    highest_degree = whole_number(
        "highest_degree", highest_degree, 3, min(blocks.rows, MAX_VARIABLE_DEGREE)
    )
    sampling, detector = sampling or Sampling(THRESHOLD_BITS), detector or file.receiver.detector
    receiver = replace(file.receiver, detector=detector)

    @cache
    def curve(at_db: float) -> Curve:
        return detector_curve(receiver, at_db, np.linspace(0, 1, 6), sampling, warmed_up=True)

    def is_open(at_db: float) -> bool:
        return widest_tunnel(curve(at_db), rate, highest_degree).opening >= _OPENING

    if esn0_db is None:
        start_db = shannon_limit_db(rate * file.link.code_bits / file.link.symbols)
        try:
            esn0_db = lowest_snr_db(is_open, start_db)
        except RuntimeError:
            raise InfeasibleError(
                f"no SNR opens the tunnel at rate {rate:.4g}; lower the rate"
            ) from None
    fitted = fit_ldpc_degrees(curve(esn0_db), rate, highest_degree)
    columns = column_degrees(fitted.variables, blocks.information)
    shifts = progressive_edge_growth(blocks, columns, sampling.seed)
    degrees = rated(curve(esn0_db), rate, *np.unique(columns, return_counts=True))

    found = _with_code(file, code_bits, blocks.size, shifts, esn0_db)
    matrix = ParityCheckMatrix.from_shifts(shifts, blocks.size)
    if not flag("simulate", simulate):
        return LdpcDesign(found, matrix, degrees, esn0_db)
    receiver = replace(found.receiver, detector=detector)
    working_db = threshold(receiver, WORKING_BER, "trajectory", sampling).esn0_db
    limit_db = information_limit_db(receiver, sampling)
    return LdpcDesign(working_at(found, working_db), matrix, degrees, esn0_db, working_db, limit_db)


def _with_code(
    file: LinkFile, code_bits: int, size: int, shifts: np.ndarray, esn0_db: float
) -> LinkFile:
    table = "".join(" ".join(map(str, row)) + "\n" for row in shifts.tolist())
    code = {"kind": "ldpc", "code_bits": code_bits, "iterations": _ITERATIONS}
    code |= {"lifting_size": size, "shifts": table}
    description = f"{file.name} with an LDPC code designed for Es/N0 = {esn0_db:.4g} dB"
    return with_code(file, description, code, _PASSES)
