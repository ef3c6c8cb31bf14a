"""The path that a real receiver takes through its EXIT chart."""

from dataclasses import dataclass

import numpy as np

from .. import _kernels
from ..core.seeded import spread_out
from ..loop.receiver import Receiver
from .information import Floats
from .sample import Batch, Sampling, has_memory, users_differ

_WATCHED_BITS = 100_000  # of a batch: receivers with hundreds of passes must not wait for these
_PATIENCE, _LEAST_GAIN = 10, 5e-4  # passes, and the information that they must bring


@dataclass(frozen=True, eq=False)
class Trajectory:
    """What was measured after each pass.

    by_user: (passes, users, 2), the information out of the detector and out of the decoder; one
        user stands for all if their powers are equal.
    ber: (passes,), over all users.
    """

    by_user: Floats
    ber: Floats

    @property
    def points(self) -> Floats:
        """(passes, 2): the detector's and the decoder's output, averaged over the users."""
        return self.by_user.mean(axis=1)


def trajectory(receiver: Receiver, esn0_db: float, sampling: Sampling | None = None) -> Trajectory:
    """Run the receiver on simulated frames. A frame that stops early keeps its last values.

    With ``early_stop``, the run also ends once ten passes have brought nothing.

    >>> from gnuradio import turbo
    >>> trajectory(turbo.load("multiuser").receiver, esn0_db=0).points[-1].round(1).tolist()
    [0.7, 0.9]
    """
    sampling = sampling or Sampling()
    runs = [_follow(receiver, batch, sampling) for batch in sampling.batches(receiver, esn0_db)]
    passes = np.arange(max(len(run.ber) for run in runs))
    return Trajectory(
        np.mean([run.by_user.take(passes, axis=0, mode="clip") for run in runs], axis=0),
        np.mean([run.ber.take(passes, mode="clip") for run in runs], axis=0),
    )


def _follow(receiver: Receiver, batch: Batch, sampling: Sampling) -> Trajectory:
    measure = sampling.by_user if users_differ(receiver) else sampling.information
    watched = spread_out(batch.coded.shape[-1], _WATCHED_BITS / batch.coded.size)
    sent = _kernels.gather(batch.coded, watched)
    information, ber = [], []
    for state in receiver.iterate(*batch.observations):
        both = state.detected, state.feedback
        information.append(
            np.column_stack([measure(_kernels.gather(one, watched), sent) for one in both])
        )
        ber.append(np.count_nonzero(state.bits != batch.payload) / batch.payload.size)
        if receiver.early_stop and not has_memory(receiver) and _has_stalled(information, ber):
            break
    return Trajectory(np.array(information), np.array(ber))


def _has_stalled(information: list[Floats], ber: list[float]) -> bool:
    """In a closed tunnel weak decisions never stand still, so the receiver itself would go on."""
    if len(ber) <= _PATIENCE:
        return False
    gain = information[-1] - information[-1 - _PATIENCE]
    return bool(np.abs(gain).max() < _LEAST_GAIN and ber[-1] >= 0.98 * ber[-1 - _PATIENCE])
