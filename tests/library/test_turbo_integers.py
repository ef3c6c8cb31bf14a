"""The turbo decoders in 8 bits and by log-MAP in 16, against the decoders in floats."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo

from library.test_ldpc_bytes import lost_of_half_a_million
from library.test_turbo_code import noisy

CODES = {
    "LTE, a frame in each lane": turbo.TurboCode.lte(104),
    "LTE, with blank steps": turbo.TurboCode.lte(976),
    "LTE": turbo.TurboCode.lte(1024),
    "UMTS": turbo.TurboCode.umts(1001),
    "16 states": turbo.TurboCode("23,33", 1055, tails="together"),
    "by tables": turbo.TurboCode("7,5,3", 300),
}
IN_FLOATS = {"log-map-16": "exact", "max-log-8": "max-log"}


def frame_errors(code, frames, ebn0_db):
    bits, llr = noisy(code, frames, ebn0_db)
    return np.count_nonzero((code.decide(llr) != bits).any(axis=-1))


def on_whole_steps(code):
    """A frame and its prior in steps of 1/8, whose mean size makes those the steps of 8 bits."""
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, code.info_bits)
    half = random.integers(1, 24, code.code_bits // 2)
    sizes = random.permutation([*half, *(24 - half), *[12] * (code.code_bits % 2)]) / 8
    wrong = random.random(code.code_bits) < 1 / (1 + np.exp(sizes))
    return sizes * (2.0 * (code.encode(bits) ^ wrong) - 1), random.integers(-4, 5, bits.shape) / 8


@pytest.mark.parametrize(("metric", "error"), [("log-map-16", 0.25), ("max-log-8", 0.13)])
@pytest.mark.parametrize("name", CODES)
def test_soft_outputs_are_near_those_in_floats(on_every_target, name, metric, error):
    code = replace(CODES[name], metric=metric, iterations=1)
    llr, prior = on_whole_steps(code)
    expected = replace(code, metric=IN_FLOATS[metric]).decode(llr, prior)
    for _ in on_every_target():
        for found, exact in zip(code.decode(llr, prior), expected, strict=True):
            errors = abs(found.clip(-8, 8) - exact.clip(-8, 8))
            assert np.quantile(errors, 0.4) < error and errors.mean() < 0.3  # windows guess
            assert max(errors[:12].mean(), errors[-12:].mean()) < 0.5


@pytest.mark.parametrize("metric", IN_FLOATS)
@pytest.mark.parametrize("name", CODES)
def test_a_frame_is_the_same_alone_and_in_a_batch(target, name, metric):
    code = replace(CODES[name], metric=metric, iterations=3)
    llr = noisy(code, 35, np.linspace(0, 5, 35))[1]
    decoder = code.start((35,))
    together = [decoder(llr / 2), decoder(llr)][1]
    for frame in 0, 15, 34:
        decoder = code.start(())
        alone = [decoder(llr[frame] / 2), decoder(llr[frame])][1]
        assert np.array_equal(alone.feedback, together.feedback[frame])
        assert np.array_equal(alone.posterior, together.posterior[frame])
        assert alone.iterations == together.iterations[frame]


@pytest.mark.parametrize("name", [*CODES][:-1])
def test_8_bits_take_any_scale_and_nan(target, name):
    code = replace(CODES[name], metric="max-log-8", extrinsic_scale=0.75)
    bits, llr = noisy(code, 2, 6)
    llr[:, 5::41] = np.nan
    for scale in 1e-20, 1e-3, 1, 1e3, np.inf:
        assert np.array_equal(code.decide(llr * scale), bits)
    for nothing in 0, 1e-42, np.nan:
        assert not any(one.any() for one in code.decode(llr * nothing))


@pytest.mark.parametrize(
    ("metric", "scale", "allowed_db"), [("log-map-16", 1, 0.05), ("max-log-8", 0.75, 0.1)]
)
@pytest.mark.parametrize(("size", "ebn0_db"), [(104, 0.8), (528, 0.4), (1024, 0.3)])
def test_what_they_lose(metric, scale, allowed_db, size, ebn0_db):
    code, frames = turbo.TurboCode.lte(size, 6, metric, scale), 150_000 // size
    in_floats = replace(code, metric=IN_FLOATS[metric], early_stop=False)
    lost = frame_errors(code, frames, ebn0_db + allowed_db)
    assert 15 < lost <= frame_errors(in_floats, frames, ebn0_db)


@pytest.mark.slow
@pytest.mark.parametrize(("metric", "scale"), [("log-map-16", 1), ("max-log-8", 0.75)])
def test_there_is_no_floor_down_to_one_frame_in_a_hundred_thousand(metric, scale):
    assert lost_of_half_a_million(turbo.TurboCode.lte(104, 8, metric, scale), 3.8) <= 5


def test_the_default_takes_a_code_that_is_too_large_for_integers():
    assert turbo.TurboCode("7,5,3,6,4", 40).metric == "exact"
    assert turbo.TurboCode("7,5", 100_001).metric == "exact"
