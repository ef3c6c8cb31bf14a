"""Slow models in double precision, which share no code with the kernels."""

import numpy as np
from scipy.special import logsumexp


def all_words(width):
    """Every word of so many bits, first bit highest."""
    return np.arange(1 << width)[:, None] >> np.arange(width)[::-1] & 1


def limit(llr):
    return np.clip(np.nan_to_num(np.asarray(llr, float)), -20, 20)


def marginals(words, metrics, metric="exact"):
    """The soft value of each column of ``words``, given each word's log-probability."""
    total = logsumexp if metric == "exact" else np.max
    ones = np.where(words.T == 1, metrics[..., None, :], -1e300)
    zeros = np.where(words.T == 0, metrics[..., None, :], -1e300)
    return total(ones, axis=-1) - total(zeros, axis=-1)


def extrinsics(words, likelihoods, prior, metric="exact"):
    """Posterior minus prior, from the log-likelihood of each word."""
    prior = limit(prior)
    metrics = likelihoods - likelihoods.max(axis=-1, keepdims=True) + prior @ words.T
    return marginals(words, metrics, metric) - prior


def decode_by_enumeration(code, llr, prior, metric="exact"):
    messages = all_words(code.info_bits)
    words = np.hstack([code.encode(messages), messages])
    found = extrinsics(words, np.zeros(len(words)), np.append(llr, prior), metric)
    return found[: code.code_bits], found[code.code_bits :]


def forward_backward(gamma, source, goal, first, last, metric="exact"):
    """Each branch's log-posterior (steps, branches), from its log-weight.

    Every state must have equally many branches in and out.
    """
    total = np.logaddexp.reduce if metric == "exact" else np.maximum.reduce
    into, out_of = (
        np.argsort(ends, kind="stable").reshape(len(first), -1) for ends in (goal, source)
    )
    alpha, beta = [first], [last]
    for forward, backward in zip(gamma, gamma[::-1], strict=True):
        alpha.append(total((alpha[-1][source] + forward)[into], axis=1))
        beta.append(total((beta[-1][goal] + backward)[out_of], axis=1))
    return np.array(alpha[:-1])[:, source] + gamma + np.array(beta[-2::-1])[:, goal]


def decode_serially(code, llr, prior):
    """The textbook BCJR over the whole frame, for each start state if it is tail-biting."""
    memory = code.constraint_length - 1
    register, states = np.arange(2 << memory), 1 << memory
    taps = [*code.polynomials, code.polynomials[0] if code.recursive else states]
    labels = np.array([[(int(r) & one).bit_count() % 2 for one in taps] for r in register])
    inputs = np.zeros((code.code_bits // code.outputs, code.outputs + 1))
    inputs[:, :-1], inputs[: code.info_bits, -1] = limit(llr).reshape(len(inputs), -1), limit(prior)
    only = np.where(np.eye(states), 0, -1e30)
    ends = {
        "zero": [(only[0], only[0])],
        "open": [(only[0], np.zeros(states))],
        "tail-biting": list(zip(only, only, strict=True)),
    }[code.termination]
    gamma, source, goal = inputs @ labels.T, register % states, register >> 1
    runs = [forward_backward(gamma, source, goal, *pair, code.metric) for pair in ends]
    branches = (logsumexp if code.metric == "exact" else np.max)(runs, axis=0)
    found = marginals(labels, branches, code.metric) - inputs
    return found[:, :-1].ravel(), found[: code.info_bits, -1]


def assert_soft_equal(found, expected, tolerance=0.01):
    """The promised accuracy: within 0.01 below the limit; beyond it, the sign and the limit."""
    assert found.dtype == np.float32
    np.testing.assert_allclose(found, np.clip(expected, -20, 20), atol=tolerance, rtol=0)


def soft_inputs(random, bits, kind):
    """Soft values about these bits, as a decoder may meet them."""
    sign = 2.0 * np.asarray(bits) - 1
    noise = random.normal(size=sign.shape)
    values = {
        "weak": 0.5 * sign + noise,
        "ordinary": 3 * sign + 6**0.5 * noise,
        "late": 40 * sign + 9 * noise,
        "conflicting": np.where(random.random(sign.shape) < 0.03, -50, 50) * sign,
        "nonsense": 25 * noise,
        "erased": np.where(random.random(sign.shape) < 0.45, 0, 9 * sign + 4 * noise),
    }[kind]
    return values.astype(np.float32)


INPUT_KINDS = ["weak", "ordinary", "late", "conflicting", "nonsense", "erased"]


def complex_noise(random, shape, variance=1.0):
    return random.normal(size=(*np.atleast_1d(shape), 2)) @ [1, 1j] * (variance / 2) ** 0.5
