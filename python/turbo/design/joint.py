"""The highest rate that decodes at an SNR: a search, whose result must pass a simulation."""

import time
from collections.abc import Callable

from .._support.checks import number, refusal, whole_number
from ..analysis import capacity
from ..limits import (
    MAX_FRAME_ITEMS,
    MAX_INFO_BITS,
    MAX_JOBS,
    MAX_SEED,
    MAX_SNR_DB,
    MIN_DESIGN_ESN0_DB,
)
from ..linkfile import LinkFile
from .files import Design, code_section, iterations_for, with_working_point
from .margins import QAM, frame_spread_db
from .program import InfeasibleError
from .search import MOST_LABEL_BITS, Candidate, Search
from .trial import TARGET_BER, Trials, Verdict

SECONDS = 240
_SIGMAS = 5.0  # standard deviations of margin to start with
# The margins' factors after a trial that failed and after one that passed.
_WIDER, _NARROWER, _MOST_NARROWINGS = 1.08, 0.85, 7
_WORTH_DB = 0.1  # the least gain for which a design that passed gets narrower margins
# The stalled frames that a trial should expect of a design that just meets the target: few at the
# full margins, which the model vouches for, and more once those are narrowed.
_LENIENT, _STRICT = 0.15, 2.0
# The most that the bound on the error floor may be. So low a floor costs little rate.
_FLOOR_BER = TARGET_BER / 100
_SATURATED_DB = 20.0  # 4-QAM has nothing more to give above this
_LONGEST_TRIAL = 1_500_000  # code bits in a simulated frame


def design_link(
    esn0_db: float,
    info_bits: int,
    *,
    seed: int = 0,
    seconds: float = SECONDS,
    jobs: int | None = None,
    progress: Callable[[str], object] = lambda stage: None,
) -> Design:
    """Extended mapping on 4-QAM for a bit error rate of 1e-5 in white Gaussian noise.

    A design that fails its trial is made again with wider margins, and one for short frames that
    passes it with narrower ones. Frames of more than about a million code bits are designed and
    tried as frames of that size, since longer ones only do better. Raises InfeasibleError if
    nothing passes.

    seed: of the simulated frames.
    seconds: after so long no trial begins, and one under way is judged by the frames that it has.
    jobs: processes that simulate; one a core by default.
    progress: called with a few words on what is being done.
    """
    deadline = time.monotonic() + number("seconds", seconds, 1, 1e6)
    esn0_db = number("esn0_db", esn0_db, MIN_DESIGN_ESN0_DB, MAX_SNR_DB)
    info_bits = whole_number("info_bits", info_bits, 1, MAX_INFO_BITS)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    jobs = None if jobs is None else whole_number("jobs", jobs, 1, MAX_JOBS)
    useful_db = min(esn0_db, _SATURATED_DB)
    expansion = 1.1 * MOST_LABEL_BITS / capacity(useful_db, QAM)
    if info_bits > (most := int(MAX_FRAME_ITEMS / expansion)):
        raise refusal("info_bits", f"be at most {most} at this SNR's low rate", info_bits)
    trial_bits = min(info_bits, int(_LONGEST_TRIAL / expansion))
    designer = _Designer(Trials(useful_db, seed, jobs, deadline, progress), trial_bits)
    best, verdict = designer.best_that_passes()
    file = with_working_point(_link_file(best, info_bits, esn0_db), verdict.point)
    return Design(file, best.code, verdict.point)


class _Designer:
    """Searches and tries in turn. Each search after the first starts from the last one's result."""

    def __init__(self, trials: Trials, info_bits: int) -> None:
        self._trials, self._info_bits = trials, info_bits
        self._latest: Candidate | None = None

    def best_that_passes(self) -> tuple[Candidate, Verdict]:
        sigmas, floor_ber = _SIGMAS, _FLOOR_BER
        best, verdict = self._attempt(sigmas, floor_ber, _LENIENT)
        while not verdict.passed:
            if self._trials.seconds_left < 0:
                raise InfeasibleError(
                    f"no design passed its trial in time: the last, of {best.bits_per_symbol:.3f} "
                    f"bit per symbol, had a BER of {verdict.point.ber:.1e}; allow more seconds"
                )
            sigmas, floor_ber = sigmas * _WIDER * (sigmas / _SIGMAS), floor_ber / 3
            best, verdict = self._attempt(sigmas, floor_ber, _LENIENT)
        spread_db = frame_spread_db(self._trials.esn0_db, self._info_bits)
        for _ in range(_MOST_NARROWINGS if sigmas == _SIGMAS else 0):
            gain_db = (1 - _NARROWER) * sigmas * spread_db
            if gain_db < _WORTH_DB or self._trials.seconds_left < 2 * verdict.point.seconds:
                break
            sigmas, floor_ber = sigmas * _NARROWER, floor_ber * 3
            narrower, outcome = self._attempt(sigmas, floor_ber, _STRICT)
            if not (outcome.passed and outcome.complete):
                break
            if narrower.bits_per_symbol > best.bits_per_symbol:
                best, verdict = narrower, outcome
        return best, verdict

    def _attempt(self, sigmas: float, floor_ber: float, stalls: float) -> tuple[Candidate, Verdict]:
        esn0_db = self._trials.esn0_db
        search = Search(esn0_db, self._info_bits, sigmas, floor_ber, self._trials.progress)
        found = self._latest = search.best_near(self._latest) if self._latest else search.best()
        file = _link_file(found, self._info_bits, esn0_db)
        return found, self._trials.judge(file, found.code.passes, stalls)


def _link_file(candidate: Candidate, info_bits: int, esn0_db: float) -> LinkFile:
    structure = candidate.structure
    settings = {
        "description": f"Extended mapping on 4-QAM, designed for Es/N0 = {esn0_db:g} dB",
        "info_bits": info_bits,
        "code": code_section(candidate.code),
        "inner_code": {
            "generators": "3,2",
            "parity_period": structure.parity_period,
            "priors": "extrinsic",
            "interleave": True,
        },
        "mapping": {
            "name": "4qam-gray",
            "point_of_label": structure.labels.point_of_label,
            "gray_fraction": structure.gray_fraction,
        },
        "receiver": {"iterations": iterations_for(candidate.code)},
    }
    return LinkFile(settings, "design")
