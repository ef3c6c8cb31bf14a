"""Links that show a detector by itself."""

from dataclasses import dataclass

import numpy as np

from library.reference import soft_inputs


@dataclass(frozen=True)
class Uncoded:
    info_bits: int

    @property
    def code_bits(self):
        return self.info_bits

    def encode(self, bits):
        return bits

    def decode(self, llr, prior=None):
        return np.zeros_like(llr), llr


def observe(link, noise_var, kind):
    """A frame's observation, and priors of that kind on its mapped bits."""
    bits = link.payload()
    prior = soft_inputs(np.random.default_rng(0), link.labels(bits), kind)
    return link.simulate(bits, noise_var), prior
