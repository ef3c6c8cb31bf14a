"""The inner decoder around a detector, against the textbook BCJR on the unpunctured code."""

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.stages.inner import InnerStage

from library.reference import INPUT_KINDS, assert_soft_equal, decode_serially, soft_inputs


@pytest.mark.parametrize("kind", INPUT_KINDS)
@pytest.mark.parametrize(
    ("generators", "period", "size"),
    [
        ("3,2", 1, 3001),
        ("3,2", 3, 1000),
        ("3,2", 8, 5),
        ("3,2", 8, 2048),
        ("3,2", 33, 9000),
        ("3,2", 150, 38_999),
        ("3,2", 700, 4500),
        ("7,5", 3, 2500),
        ("23,35", 5, 1300),
    ],
)
def test_both_extrinsics_equal_the_serial_algorithm(
    on_every_target, generators, period, size, kind
):
    mother = turbo.ConvolutionalCode(generators, size, recursive=True, termination="open")
    sent = 2 * np.arange(size) + (np.arange(1, size + 1) % period == 0)
    random = np.random.default_rng(size)
    bits = random.integers(0, 2, size)
    llr, prior = (soft_inputs(random, one, kind) for one in (mother.encode(bits)[sent], bits))
    unpunctured = np.zeros(2 * size)
    unpunctured[sent] = llr
    on_code, on_info = decode_serially(mother, unpunctured, prior)

    stage, given = InnerStage(turbo.InnerCode(generators, period, "extrinsic"), size, 1), []
    for _ in on_every_target():
        step = stage.around(lambda on_sent: given.append(on_sent) or llr)
        assert_soft_equal(step(prior), on_info)
        step(prior)
        assert_soft_equal(given[-1], on_code[sent])


@pytest.mark.parametrize("priors", ["systematic", "extrinsic"])
def test_sure_values_pass_the_second_interleaver_in_both_directions(priors):
    stage = InnerStage(turbo.InnerCode("3,2", 4, priors, interleave=True), 1000, seed=3)
    bits = np.random.default_rng(0).integers(0, 2, (2, 1000))
    sure, given = turbo.soft_from_bits(stage.encode(bits)), []
    step = stage.around(lambda on_sent: given.append(on_sent) or sure)
    assert np.array_equal(step(turbo.soft_from_bits(bits)) > 0, bits)
    agreement = np.sign(given[0] * sure).mean()
    assert agreement == (0.75 if priors == "systematic" else 1)
