"""One frame of a sweep, run again and watched pass by pass."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._support.checks import refusal, whole_number
from ..._support.faults import faults_located
from ...detectors import Detector
from ...limits import MAX_SWEEP_FRAMES
from ..information import Floats, mutual_information
from .sweeps import AnyLink, esn0_values, subject
from .trials import Counts, Experiment, Task


@dataclass(frozen=True, eq=False)
class Replay:
    """What happened to a frame.

    errors: (passes,), the wrong bits after each pass.
    trajectory: (passes, 2), the information out of the detector and out of the decoder.
    wrong_bits: the places of the errors that remain; in CDMA the users' bits follow each other.
    """

    ebn0_db: float
    esn0_db: float
    errors: Counts
    trajectory: Floats
    wrong_bits: NDArray[np.intp]


def replay(
    link: AnyLink,
    frame: int,
    *,
    ebn0_db: float | None = None,
    esn0_db: float | None = None,
    seed: int = 0,
    detector: Detector | None = None,
) -> Replay:
    """The frame with this index, exactly as ``sweep`` meets it with the same arguments.

    Of a frame that is sent again on request, this is the last attempt.

    >>> failed = replay("turbo-equalizer", 7, ebn0_db=3)
    >>> len(failed.wrong_bits) == int(failed.errors[-1]) > 0
    True
    """
    experiment = Experiment(subject(link, detector)[0], seed)
    frame = whole_number("frame", frame, 0, MAX_SWEEP_FRAMES)
    snr, *others = esn0_values(experiment.receiver, ebn0_db, esn0_db)
    if others:
        raise refusal("the SNR", "be a single value", esn0_db if ebn0_db is None else ebn0_db)
    transmissions = None
    if experiment.receiver.on_request:
        transmissions = int(experiment.run(Task(snr, frame, 1)).transmissions[0])
    errors, information = [], []
    with faults_located():
        sent, states = experiment.play(snr, frame, transmissions)
        word = experiment.receiver.code.encode(sent)
        for state in states:
            coded = word[..., : state.detected.shape[-1]]
            wrong = np.flatnonzero(state.bits != sent)
            errors.append(len(wrong))
            information.append(
                [mutual_information(one, coded) for one in (state.detected, state.feedback)]
            )
    point = experiment.empty_point(snr)
    return Replay(point.ebn0_db, snr, np.array(errors), np.array(information), wrong)
