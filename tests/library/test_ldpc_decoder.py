"""The layered decoder, against enumeration, a textbook model and published error rates."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.codes.ldpc.layers import by_weight, circulants_of

from library.reference import decode_by_enumeration, limit

METRICS = ["exact", "min-sum", "min-sum-16"]
WIFI = turbo.LdpcCode("wifi", 324, 648, metric="exact")


def noisy(code, frames, ebn0_db, seed=1):
    random = np.random.default_rng(seed)
    bits = random.integers(0, 2, (frames, code.info_bits), np.uint8)
    mean = 4 * 10 ** (ebn0_db / 10) * code.info_bits / code.code_bits
    return bits, random.normal(mean * (2.0 * code.encode(bits) - 1), (2 * mean) ** 0.5).astype("f")


def frame_errors(code, frames, ebn0_db):
    bits, llr = noisy(code, frames, ebn0_db)
    return np.count_nonzero((code.decide(llr) != bits).any(axis=-1))


def check_messages(heard, metric):
    """One check's answers, with 0 as the positive sign."""
    others = np.where(np.eye(len(heard), dtype=bool), np.inf, heard)
    if metric == "exact":
        with np.errstate(divide="ignore"):
            return np.clip(2 * np.arctanh(np.tanh(others / 2).prod(axis=1)), -30, 30)
    return np.sign(others).prod(axis=1) * np.maximum(
        np.abs(others).min(axis=1, initial=30) - 0.5, 0
    )


def textbook(code, llr, layers):
    """The extrinsics of the code bits. layers: lists of checks that are updated together."""
    dense = code.parity_checks.toarray().astype(bool)
    beliefs, messages = np.zeros(dense.shape[1]), np.zeros(dense.shape)
    np.add.at(beliefs, code.sent_columns, -limit(llr))
    for layer in layers * code.iterations:
        before = messages[layer].sum(axis=0)
        for check in layer:
            own = dense[check]
            messages[check, own] = check_messages(beliefs[own] - messages[check, own], code.metric)
        beliefs += messages[layer].sum(axis=0) - before
    return limit(-beliefs[code.sent_columns] - limit(llr))


def circulants(size, rows=3, columns=7):
    shifts = np.random.default_rng(size).integers(-size // 3, size, (rows, columns)).clip(-1)
    shifts[0, :3] = 0, size - 1, 1
    matrix = turbo.ParityCheckMatrix.from_shifts(shifts, size)
    return turbo.LdpcCode(matrix=matrix), np.arange(rows * size).reshape(rows, -1).tolist()


def like_dvb(size=24, rows=3):
    """Two diagonals in one block, and an accumulator across the layers that misses one corner."""
    checks = np.arange(size * rows)
    dense = np.zeros((len(checks), 2 * size), int)
    for group, addresses in enumerate([(0, 6, 10, 23), (2, 31, 45)]):
        for address in addresses:
            dense[(address + checks[::rows]) % len(checks), group * size + np.arange(size)] = 1
    dense = np.hstack([dense, np.eye(len(checks)) + np.eye(len(checks), k=-1)])
    return turbo.LdpcCode(matrix=dense), checks.reshape(-1, rows).T.tolist()


def without_structure():
    """So few checks go one by one, the heaviest first."""
    dense = np.random.default_rng(1).random((21, 50)) < np.linspace(0.1, 0.8, 21)[:, None]
    order = np.argsort(-dense.sum(axis=1), kind="stable")
    return turbo.LdpcCode(matrix=dense), order[:, None].tolist()


GRAPHS = {
    **{f"circulants of {size}": circulants(size) for size in (8, 11, 16, 27, 32, 47, 81)},
    "like DVB": like_dvb(),
    "no structure": without_structure(),
    "telecommand": (turbo.LdpcCode("ccsds-tc", 64), np.arange(64).reshape(4, -1).tolist()),
    "repeated": (
        turbo.LdpcCode("nr", 80, 900, lifting_size=8),
        np.arange(336).reshape(42, -1).tolist(),
    ),
}


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("graph", GRAPHS)
def test_three_iterations_are_the_textbooks(on_every_target, graph, metric):
    code, layers = GRAPHS[graph]
    code = replace(code, iterations=3, metric=metric, early_stop=False)
    llr = np.round(16 * noisy(code, 1, 1)[1][0]) / 16  # so that min-sum has nothing to round
    llr[:4] = np.nan, np.inf, 0, -1e30
    expected = textbook(code, llr, layers)
    assert np.abs(expected).mean() > 0.1
    for _ in on_every_target():
        assert code.decode(llr)[0] == pytest.approx(expected, abs=2e-3 * (metric == "exact"))


@pytest.mark.parametrize("size", [1, 5, 12])
def test_sum_product_is_exact_on_a_tree(target, size):
    checks = [(0, 1, 2, 3, 7), (3, 4, 8), (1, 5, 6, 9), (8, 10)]
    matrix = [[bit in check for bit in range(11)] for check in checks]
    code = turbo.LdpcCode(matrix=matrix, iterations=4, metric="exact", early_stop=False)
    llr, prior = np.split(np.random.default_rng(size).normal(0, size, 18).clip(-14, 14), [11])
    expected = decode_by_enumeration(code, llr, prior)
    for found, exact in zip(code.decode(llr, prior), expected, strict=True):
        assert found == pytest.approx(limit(exact), abs=1e-3)


def test_a_check_of_the_highest_degree(target):
    code = turbo.LdpcCode(matrix=np.ones((1, 1000)), iterations=1, metric="exact")
    assert not code.decode(np.full(1000, 0.01))[0].any()
    llr = np.random.default_rng(1).choice([-9.0, 8.0], 1000)
    assert code.decode(llr)[0] == pytest.approx(-check_messages(-llr, "exact"), abs=5e-3)


def test_a_large_matrix_without_circulants_decodes_as_well(target):
    random = np.random.default_rng(1)
    rows, columns = random.permutation(324), np.append(random.permutation(324), range(324, 648))
    code = turbo.LdpcCode(
        matrix=WIFI.parity_checks.toarray()[rows][:, columns], iterations=8, metric="exact"
    )
    assert circulants_of(code.parity_checks) is None and by_weight(code.parity_checks).width == 16
    bits, llr = noisy(WIFI, 100, 1.8)
    plain = (replace(WIFI, iterations=8).decide(llr) != bits).any(axis=-1).sum()
    mixed = (code.decide(llr[:, columns]) != bits[:, columns[:324]]).any(axis=-1).sum()
    assert 3 <= plain <= 20 and abs(mixed - plain) <= 4


@pytest.mark.parametrize("metric", [*METRICS, "sum-product-8", "min-sum-8"])
def test_ten_passes_of_five_iterations_are_one_of_fifty(target, metric):
    _, llr = noisy(WIFI, 3, 1)
    fifty = replace(WIFI, iterations=50, metric=metric, early_stop=False)
    decoder = replace(fifty, iterations=5).start((3,))
    passes = [decoder(llr) for _ in range(10)]
    assert np.array_equal(passes[-1].feedback, fifty.decode(llr)[0])
    assert not np.array_equal(passes[0].feedback, passes[-1].feedback)


def test_a_later_pass_forgets_the_earlier_input():
    code = turbo.LdpcCode(
        matrix=[[1, 1, 1, 0, 0], [0, 0, 1, 1, 1]], metric="exact", early_stop=False
    )
    first, second = np.random.default_rng(1).normal(0, 3, (2, 5))
    decoder = code.start(())
    decoder(first)
    expected = decode_by_enumeration(code, second, np.zeros(3))[0]
    assert decoder(second).feedback == pytest.approx(expected, abs=1e-3)


def test_a_narrowed_decoder_keeps_its_frames_messages():
    code = replace(WIFI, iterations=2)
    llr, keep = noisy(code, 6, 1)[1].reshape(3, 2, -1), np.array([False, True, True])
    whole, fewer = code.start((3, 2)), code.start((3, 2))
    whole(llr), fewer(llr)
    assert np.array_equal(fewer.narrowed(keep)(llr[keep]).feedback, whole(llr).feedback[keep])
    with pytest.raises(ValueError, match="frames that were started"):
        whole(llr[keep])


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("code", [WIFI, like_dvb()[0]], ids=["wifi", "like DVB"])
def test_a_zero_syndrome_ends_a_frame(target, code, metric):
    code = replace(code, metric=metric, iterations=6)
    _, llr = noisy(code, 20, 1.8)
    llr[0] = 0
    decoded = code.start((20,))(llr)
    posterior = decoded.feedback + (np.round(16 * llr) / 16 if metric == "min-sum-16" else llr)
    holds = ~code.parity_checks.syndrome(posterior > 0).any(axis=-1) & posterior.all(axis=-1)
    assert np.array_equal(decoded.valid, holds) and not holds[0] and holds.any()
    assert (decoded.iterations[~holds] == 6).all() and decoded.iterations.min() < 6
    assert np.array_equal(code.decide(llr), decoded.posterior > 0)
    first = decoded.iterations.argmin()
    fixed = replace(code, iterations=decoded.iterations[first], early_stop=False)
    assert np.array_equal(fixed.decode(llr[first])[0], decoded.feedback[first])


def test_the_heaviest_bit_does_not_overflow_16_bits(target):
    matrix = np.hstack([np.ones((59, 1)), np.eye(59)])
    code = turbo.LdpcCode(matrix=matrix, metric="min-sum-16", early_stop=False)
    on_code, on_info = code.decode(np.full(60, 50.0), [50.0])
    assert (on_code == 20).all() and on_info == 20
    with pytest.raises(ValueError, match=r"at most 60 checks and copies .* use min-sum"):
        turbo.LdpcCode("nr", 20, 20_000, metric="min-sum-16")


@pytest.mark.parametrize(
    ("code", "ebn0_db", "published"),
    [
        # AFF3CT's reference curves, layered.
        (turbo.LdpcCode("wifi", 540, 648, iterations=10), 3.25, 0.256),
        (turbo.LdpcCode("ccsds-tc", 64, iterations=50), 2.0, 0.333),
        # Sionna's, with 20 iterations by flooding, which take as far as 10 or 11 in layers.
        (turbo.LdpcCode("nr", 256, 512, iterations=11), 1.25, 0.286),
    ],
)
@pytest.mark.parametrize("metric", ["exact", "sum-product-8"])
def test_published_frame_error_rates(code, ebn0_db, published, metric):
    code = replace(code, metric=metric)
    assert frame_errors(code, 1000, ebn0_db) / 1000 == pytest.approx(published, rel=0.25)


def test_16_bits_lose_less_than_a_tenth_of_a_decibel():
    floats = turbo.LdpcCode("nr", 1000, 3000, metric="min-sum")
    assert (
        10
        < frame_errors(replace(floats, metric="min-sum-16"), 500, 0.6)
        < frame_errors(floats, 500, 0.5)
    )
