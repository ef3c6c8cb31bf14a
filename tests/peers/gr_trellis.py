"""A convolutional code in the terms of gr-trellis: tables, and a cost for each symbol value."""

import numpy as np
from scipy.special import logsumexp


def tables(code):
    """The next state and the output symbol for each state and input bit."""
    memory = code.constraint_length - 1
    following, outputs = [], []
    for state in range(1 << memory):
        for bit in (0, 1):
            feedback = (state & code.polynomials[0]).bit_count() % 2 if code.recursive else 0
            register = (bit ^ feedback) << memory | state
            following.append(register >> 1)
            sent = "".join(str((register & taps).bit_count() % 2) for taps in code.polynomials)
            outputs.append(int(sent, 2))
    return following, outputs


def _labels(width):
    return np.arange(1 << width)[:, None] >> np.arange(width)[::-1] & 1


def costs(llr, width):
    """The cost of each value of the symbols that ``width`` successive bits form."""
    return -(np.reshape(llr, (-1, width)) @ _labels(width).T).astype(np.float32)


def posteriors(symbol_costs, exact=True):
    """The soft value of each bit, from the symbols' total costs."""
    total = logsumexp if exact else np.max
    bits = _labels(symbol_costs.shape[1].bit_length() - 1).T == 1
    each = [total(-symbol_costs[:, one], 1) - total(-symbol_costs[:, ~one], 1) for one in bits]
    return np.stack(each, axis=1).ravel()
