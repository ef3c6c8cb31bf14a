"""The EXIT curves that the probes show beside a measured trajectory."""

from ..analysis.chart import Prediction, predict
from ..analysis.curve import DecoderCurve
from ..analysis.sample import Sampling
from ..analysis.transfer import receivers_decoder_curve
from ..loop.receiver import Receiver

_SAMPLING = Sampling(bits=100_000)  # few enough for a live display
_WITH_ESTIMATOR = Sampling(bits=25_000)  # which fits each frame anew at every point
_WITH_PILOTS = Sampling(bits=250_000)  # a slot fades as a whole, and is quickly estimated


def curves(receiver: Receiver, esn0_db: float, decoder: DecoderCurve | None = None) -> Prediction:
    """Both curves. The decoder's is the same at any SNR, so an earlier one can be given."""
    decoder = decoder or receivers_decoder_curve(receiver, _SAMPLING)
    sampling = _SAMPLING
    if receiver.estimator:
        sampling = _WITH_PILOTS if receiver.link.ofdm else _WITH_ESTIMATOR
    return predict(receiver, esn0_db, decoder, sampling, warmed_up=True)
