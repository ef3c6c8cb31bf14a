"""The headless EXIT Probe."""

import json
import math
import os
from collections.abc import Sequence

import numpy as np

from .. import _kernels
from .._support.checks import choice, flag, whole_number
from .._support.files import Kind, replacing, writable
from ..analysis.chart import Prediction
from ..analysis.error_counts import add_passes
from ..analysis.information import Floats, blind_information
from ..analysis.sample import users_differ
from ..core.soft import Bits, as_bits
from ..detectors import Detector
from ..limits import MAX_SNR_DB, MAX_UNROLLED_PASSES
from ..loop.receiver import Receiver
from .curves import curves
from .definitions import AnyLink, link_of, receiver_of
from .frame_block import FrameBlock, Frames, Port, per_user
from .frame_tag import FrameTag
from .history import Trace, trace_of, traced_places
from .setters import with_setters

FORMAT = 1
BLIND = "blind estimate, without the sent bits"
_NO_TRACE = (
    "these frames carry no soft values; connect the probe to an Iterative Receiver whose "
    "trace_every is above 0, or give it passes and soft-value streams"
)


def snr_db(noise_var: float) -> float:
    """Es/N0, within what a simulation accepts."""
    return min(max(-10 * math.log10(noise_var or 1e-99), -MAX_SNR_DB), MAX_SNR_DB)


@with_setters("link", "detector", "user")
class exit_probe(FrameBlock):
    """Measures the information out of the detector and out of the decoder after each pass.

    With ``passes=0`` its inputs are the Iterative Receiver's outputs. Otherwise they are soft
    values in the code's order: the detector's and the decoder's of each pass, in turn.

    reference: "payload" is the Frame Source's; "none" makes the estimate blind; "stream" adds
        inputs for the sent bits: each user's information bits, or beside soft values, code bits.
    detector, user: whose soft values these are. The Iterative Receiver says so itself.
    path: save the results there when the flowgraph stops.
    report: log the trajectory's ends when the flowgraph stops.
    """

    _definitions = ("_link", "_user", "receiver")

    def __init__(
        self,
        link: AnyLink,
        reference: str = "payload",
        passes: int = 0,
        detector: Detector | None = None,
        user: int = 0,
        path: str | os.PathLike[str] | None = None,
        report: bool = False,
    ) -> None:
        own = link_of(link)
        reference = choice("reference", reference, ("payload", "stream", "none"))
        passes = whole_number("passes", passes, 0, MAX_UNROLLED_PASSES)
        if passes:
            halves = [f"{half}{at}" for at in range(passes) for half in ("detector", "decoder")]
            watched = [Port(name, np.float32, own.code_bits) for name in halves]
            sent = [Port("sent", np.uint8, own.code_bits)]
        else:
            watched = per_user("bits", np.uint8, own.info_bits, own.users)
            sent = per_user("sent", np.uint8, own.info_bits, own.users)
        super().__init__(type(self).__name__, watched + sent * (reference == "stream"), [])
        self._link, self._passes, self._watched = own, passes, len(watched)
        self._user = whole_number("user", user, 0, own.users - 1)
        self._path = writable(path, Kind.PROBE) if path else None
        self._report = flag("report", report)
        self._places = traced_places(own.code_bits, 1 if passes else own.users)
        self.blind = reference == "none"
        self.receiver = _known_receiver(link, detector) if passes else None
        self._untraced = 0
        self.reset()

    def reset(self) -> None:
        """Start averaging anew."""
        self._sums: tuple[int, Floats, float] = (0, np.zeros((0, 1, 2)), 0.0)

    @property
    def frames(self) -> int:
        """The frames that were measured."""
        return self._sums[0]

    @property
    def by_user(self) -> Floats:
        """(passes, users, 2), averaged over the frames. Users of equal power count as one."""
        frames, information, _ = self._sums
        return information / max(frames, 1)

    @property
    def trajectory(self) -> Floats:
        """(passes, 2): the detector's and the decoder's output, averaged over frames and users."""
        return self.by_user.mean(axis=1)

    @property
    def esn0_db(self) -> float | None:
        """From the mean noise variance of the measured frames, if their tags had it."""
        frames, _, noise = self._sums
        return snr_db(noise / frames) if frames and not math.isnan(noise) else None

    def curves(self) -> Prediction | None:
        """Both curves at ``esn0_db`` on the link's channel model. They take about a second."""
        receiver, esn0_db = self.receiver, self.esn0_db
        if receiver is None or esn0_db is None:
            return None
        return curves(receiver, esn0_db)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the trajectory and the curves as JSON."""
        found = self.curves()
        results = {
            "format": FORMAT,
            "frames": self.frames,
            "blind": self.blind,
            "esn0_db": self.esn0_db,
            "trajectory": self.trajectory.tolist(),
            "trajectory_by_user": self.by_user.swapaxes(0, 1).tolist(),
            "detector": found and found.detector.points.tolist(),
            "decoder": found and found.decoder.points.tolist(),
        }
        with replacing(path, Kind.PROBE) as file:
            file.write(f"{json.dumps(results)}\n".encode())

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        for at, tag in enumerate(tags):
            if self._passes:
                soft = [frames[at].take(self._places) for frames in inputs[: self._watched]]
                trace: Trace | None = Trace(
                    np.reshape(soft, (self._passes, 2, 1, -1)), self.receiver
                )
            else:
                trace = trace_of(tag, self._link)
            if trace:
                self.receiver = trace.receiver
                sent = [frames[at] for frames in inputs[self._watched :]]
                self.take(tag, trace, np.array(sent) if sent else None)
            self._untraced += not trace
        if self._untraced and (tags[-1].get("passes") is None or self._untraced > 1000):
            self._warn_if_idle()
        return ()

    def take(self, tag: FrameTag, trace: Trace, sent: Bits | None) -> None:
        """Use a traced frame, and the frames of any reference streams."""
        self.add(self.measure(tag, trace, sent), tag.noise_var)

    def measure(self, tag: FrameTag, trace: Trace, sent: Bits | None) -> Floats:
        """One frame's information (passes, users, 2)."""
        apart = not self._passes and trace.receiver is not None and users_differ(trace.receiver)
        groups = trace.soft.shape[2] if apart else 1
        soft = trace.soft.reshape(2 * len(trace.soft), groups, -1)
        if self.blind:
            found = [np.array([*map(blind_information, soft[:, at])]) for at in range(groups)]
        else:
            coded = self._code_bits(tag, sent).reshape(groups, -1)
            found = [_kernels.histogram_information(soft[:, at], coded[at]) for at in range(groups)]
        return np.reshape(found, (groups, -1, 2)).swapaxes(0, 1)

    def _code_bits(self, tag: FrameTag, sent: Bits | None) -> Bits:
        link = self._link
        if sent is None:
            payload = link.payload(tag.index).reshape(link.users, -1)
            sent = link.code.encode(payload[self._user, None] if self._passes else payload)
        elif not self._passes:
            sent = link.code.encode(sent)
        return _kernels.gather(as_bits(sent), self._places)

    def add(self, information: Floats, noise_var: float | None) -> None:
        """Take one frame's information into the average."""
        frames, total, noise = self._sums
        total = add_passes(total, information) if frames else information
        self._sums = (frames + 1, total, noise + (math.nan if noise_var is None else noise_var))

    def _warn_if_idle(self) -> None:
        if self.receiver is None and not self.frames:
            self.warn_once(_NO_TRACE)

    def stop(self) -> bool:
        if self._untraced:
            self._warn_if_idle()
        if self._report and self.frames:
            first, last = (f"{a:.3f}, {b:.3f}" for a, b in self.trajectory[[0, -1]])
            self.logger.info(
                f"information out of detector, decoder: {first} in pass 1; "
                f"{last} in pass {len(self.trajectory)}" + f" ({BLIND})" * self.blind
            )
        try:
            if self._path:
                self.save(self._path)
        except Exception as error:  # nothing may escape into the scheduler
            self.fail(f"{self._path} was not written: {error}")
        return super().stop()


def _known_receiver(link: AnyLink, detector: Detector | None) -> Receiver | None:
    """The receiver whose curves belong to an unrolled chain, if the default detector is one."""
    try:
        return receiver_of(link, detector=detector)
    except ValueError:
        if detector is not None:
            raise
        return None
