"""The repetition-parity decoder's transfer, with every message taken for Gaussian.

Fukawa, Zhao, Tölli and Matsumoto, "Irregular Repetition and Single Parity Check Coded BICM-ID Using
Extended Mapping", eqs. 5 to 9. Eq. 9 lacks its weights, which are the degrees' shares of the code
bits, not of the words.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..codes import RepetitionParityCode
from .curve import DecoderCurve
from .information import Floats, j_function, j_inverse


def repetition_parity_transfer(
    information: ArrayLike, degree: ArrayLike, check_degree: int | None = None
) -> Floats:
    """The extrinsic information of words with ``degree`` copies; the two arrays broadcast.

    Without ``check_degree`` it is that of plain repetition.

    >>> repetition_parity_transfer(0.3, [1, 2]).round(3).tolist()
    [0.0, 0.3]
    """
    variance, copies = j_inverse(information) ** 2, np.asarray(degree)
    checked = _check_variance(copies * variance, check_degree) if check_degree else 0
    return j_function(np.sqrt((copies - 1) * variance + checked))


def repetition_parity_curve(
    code: RepetitionParityCode, inputs: Floats, feedback: str = "extrinsic"
) -> DecoderCurve:
    """The curve of a code's mixture of degrees."""
    from scipy.special import ndtr

    degrees, words = np.transpose(code.word_counts)
    variance = j_inverse(inputs)[:, None] ** 2
    posterior = degrees * variance + _check_variance(degrees * variance, code.check_degree)
    outputs = j_function(np.sqrt(posterior - variance * (feedback == "extrinsic")))
    return DecoderCurve(
        inputs,
        np.average(outputs, axis=1, weights=degrees * words),
        np.average(ndtr(-np.sqrt(posterior) / 2), axis=1, weights=words),
    )


def _check_variance(variance: Floats, check_degree: int) -> Floats:
    """Eqs. 6 and 7: a parity check treats what is unknown as a repetition treats what is known."""
    unknown = j_inverse(1 - j_function(np.sqrt(variance)))
    return j_inverse(1 - j_function(np.sqrt(check_degree - 1) * unknown)) ** 2
