"""Two radios must derive the same sequences, in every release: never change these values."""

from collections import Counter

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.core.seeded import Purpose, Stream
from scipy import stats


def threefry(key, counter):
    """Threefry-2x32-20, from Salmon et al., "Parallel Random Numbers: As Easy as 1, 2, 3"."""
    keys = [key % 2**32, key >> 32]
    keys.append(keys[0] ^ keys[1] ^ 0x1BD11BDA)
    a, b = counter + keys[0], (counter >> 32) + keys[1]
    for index in range(20):
        by, b = [13, 15, 26, 6, 17, 29, 16, 24][index % 8], b % 2**32
        a += b
        b = (b << by | b >> 32 - by) ^ a
        if index % 4 == 3:
            turn = index // 4 + 1
            a, b = a + keys[turn % 3], b + keys[(turn + 1) % 3] + turn
    return b % 2**32 << 32 | a % 2**32


def test_the_model_gives_the_published_answers():
    assert threefry(0, 0) == 0x99BA4EFE_6B200159
    assert threefry(0x03707344_13198A2E, 0x85A308D3_243F6A88) == 0x483DF7A0_C4923A9C


def test_streams_follow_their_specification(target):
    stream = Stream(2**40 + 7, Purpose.PILOTS, frame=2**33 + 1, part=3)
    key = threefry(threefry(2**40 + 7, 3 << 32 | 10), 2**33 + 1)
    values = [threefry(key, counter) for counter in range(51)]
    words = np.array(values, "<u8").view("<u4")
    np.testing.assert_array_equal(stream.words(101), words[:101])
    np.testing.assert_array_equal(
        stream.bits(999), np.unpackbits(words.view(np.uint8), bitorder="little")[:999]
    )
    table = list(range(51))
    for i in range(1, 51):
        j = (i + 1) * values[i] >> 64
        table[i], table[j] = table[j], table[i]
    assert stream.permutation(51).tolist() == table
    radius = np.sqrt(-np.log((words[::2] // 2 + 0.5) / 2**31))
    np.testing.assert_allclose(
        stream.gaussian(51), radius * np.exp(2j * np.pi * words[1::2] / 2**32), atol=1e-5
    )


def test_permutations_are_uniform():
    counts = Counter(map(tuple, Stream(1, Purpose.INTERLEAVER, np.arange(24_000)).permutation(4)))
    assert len(counts) == 24
    assert stats.chisquare(list(counts.values())).pvalue > 0.01


def signs(preset, *changes):
    link = turbo.load(preset, ["info_bits=40", *changes]).link
    chips = link.transmit(link.payload(5), 5)
    chips = link.ofdm.to_carriers(chips).ravel() if link.ofdm else chips
    return np.packbits(chips[:64].real > 1e-3).tobytes().hex()


@pytest.mark.parametrize(
    ("link", "golden"),
    [
        (["turbo-equalizer"], "6f7466259840"),
        (["mc-cdm-inner", "ofdm.carriers=64", "inner_code.interleave=true"], "1a00550d26004200"),
        (["multiuser"], "1763241026052200"),
        (["extended-mapping"], "5a7a3c2736c0"),
        (["turbo-code", "code.standard=", "code.generators=7,5"], "ac17fa3de14ee4d2"),
    ],
)
def test_what_a_link_sends_is_pinned(link, golden):
    assert signs(*link) == golden
