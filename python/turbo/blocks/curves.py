"""The EXIT curves that the probes show beside a measured trajectory."""

from dataclasses import replace

from ..analysis.chart import Prediction, predict
from ..analysis.curve import DecoderCurve
from ..analysis.sample import Sampling
from ..analysis.transfer import decoder_curve, has_memory
from ..detectors import Detector, Step
from ..front_end import start_detector
from ..link import Link
from ..observation import Observation
from ..receiver import Receiver
from ..soft import Soft

_SAMPLING = Sampling(bits=100_000)  # few enough for a live display


class _WarmedUp:
    """A detector with memory that has made one step before, as it has in every pass but the first.

    Started afresh, the RNN knows nothing of a symbol's later neighbours, however good the priors.
    """

    takes_batches = has_memory = True

    def __init__(self, detector: Detector) -> None:
        self._detector = detector

    def start(self, link: Link, observation: Observation) -> Step:
        step = start_detector(link, self._detector, observation)

        def second_step(prior: Soft) -> Soft:
            step(prior)
            return step(prior)

        return second_step


def curves(receiver: Receiver, esn0_db: float, decoder: DecoderCurve | None = None) -> Prediction:
    """Both curves. The decoder's is the same at any SNR, so an earlier one can be given."""
    decoder = decoder or decoder_curve(receiver.link.code, receiver.feedback, _SAMPLING)
    if has_memory(receiver):
        receiver = replace(receiver, detector=_WarmedUp(receiver.detector))
    return predict(receiver, esn0_db, decoder, _SAMPLING)
