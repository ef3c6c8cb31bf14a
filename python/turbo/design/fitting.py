"""A link's code replaced by the repetition-parity code that fits its detector best."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import whole_number
from ..analysis import ErrorPoint, Sampling, detector_curve, sweep
from ..analysis.information import Floats
from ..analysis.transfer import PRIORS
from ..detectors import Detector
from ..limits import MAX_SWEEP_FRAMES
from ..linkfile import LinkFile
from .degrees import CHECK_DEGREES, Program, degrees_up_to
from .files import (
    WORKING_BER,
    Design,
    code_section,
    iterations_for,
    with_code,
    with_working_point,
)
from .margins import grid_up_to, usual_spread
from .program import Allocation, InfeasibleError

CURVE_BITS = 4_000_000
_TRIAL_BITS = 400_000
_MODEL_MARGIN = 0.02  # for the measurement, and for taking every message as Gaussian
_WIDENINGS = (1, 2, 4, 8)


def last_point(file: LinkFile) -> float:
    """Where a grid usually ends. Only with an inner code is a low error floor cheap."""
    return 0.9999 if file.link.inner_code else 0.995


def design_degrees(
    file: LinkFile,
    esn0_db: float,
    *,
    check_degree: int | Iterable[int] | None = None,
    degrees: Iterable[int] | None = None,
    grid: ArrayLike | None = None,
    margins: ArrayLike | None = None,
    frames: int | None = None,
    detector: Detector | None = None,
    sampling: Sampling | None = None,
) -> Design:
    """Measure the link's detector, solve the linear program for it, and simulate both links.

    check_degree, degrees, grid, margins: as for ``allocate_degrees``, but the defaults aim at a
        link that works. Its margins suit the frame's size, and are doubled while frames stall.
    frames: to simulate; 0 for none.
    detector: one to use in place of the link's.
    """
    link = file.link
    points = grid_up_to(last_point(file)) if grid is None else grid
    program = Program.checked(
        [one for one in CHECK_DEGREES if one <= 2 + math.sqrt(link.info_bits)]
        if check_degree is None
        else check_degree,
        degrees_up_to(60)[1:] if degrees is None else degrees,
        points,
        0 if margins is None else margins,
    )
    count = math.ceil(_TRIAL_BITS / link.users / link.info_bits) if frames is None else frames
    count = whole_number("frames", count, 0, MAX_SWEEP_FRAMES)
    sampling = sampling or Sampling(CURVE_BITS)
    receiver = replace(file.receiver, detector=detector or file.receiver.detector)
    curve = detector_curve(receiver, esn0_db, np.union1d(PRIORS, 0.05), sampling, warmed_up=True)

    def tried(one: LinkFile) -> ErrorPoint:
        curve = sweep(one, esn0_db=esn0_db, frames=count, seed=sampling.seed, detector=detector)
        return curve.points[0]

    for widening in _WIDENINGS:
        if margins is None:
            program = replace(program, margins=_margins(program.grid, link.info_bits, widening))
        code = program.allocate(curve)
        found = _with_code(file, code, esn0_db)
        if not count:
            return Design(found, code, None)
        trial = tried(found)
        if margins is not None or trial.ber <= max(1 - program.grid[-1], WORKING_BER):
            return Design(with_working_point(found, trial), code, trial, tried(file))
    lacks_interleaver = link.inner_code and not link.inner_code.interleave
    remedy = "set inner_code.interleave = true" if lacks_interleaver else "use longer frames"
    raise InfeasibleError(
        f"the curves leave a wide tunnel, but frames still stall with a BER of {trial.ber:.1e}; "
        f"{remedy}, design for a lower SNR, or set the margins yourself"
    )


def _margins(grid: Floats, info_bits: int, widening: float) -> Floats:
    model = _MODEL_MARGIN * np.sqrt(grid * (1 - grid))
    wanted = widening * (model + 3 * usual_spread(grid, info_bits))
    return np.minimum(wanted, 0.5 * (grid[-1] - grid))


def _with_code(file: LinkFile, code: Allocation, esn0_db: float) -> LinkFile:
    description = f"{file.name} with degrees designed for Es/N0 = {esn0_db:.4g} dB"
    return with_code(file, description, code_section(code), iterations_for(code))
