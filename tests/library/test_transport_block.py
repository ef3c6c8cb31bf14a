"""NR's transport blocks against TS 38.212's rules, written out here one bit at a time."""

import numpy as np
import pytest
from gnuradio import turbo

CRC_24A, CRC_24B, CRC_16 = 0x1864CFB, 0x1800063, 0x11021


def with_crc(bits, polynomial):
    width = polynomial.bit_length() - 1
    rest = 0
    for bit in [*map(int, bits), *[0] * width]:
        rest = rest << 1 | bit
        rest ^= polynomial * (rest >> width)
    return [*bits, *map(int, f"{rest:0{width}b}")]


def word_by_the_standard(payload, code_bits, bits_per_symbol, layers, graph, version):
    bits = with_crc(payload, CRC_24A if len(payload) > 3824 else CRC_16)
    most = {1: 8448, 2: 3840}[graph]
    count = 1 if len(bits) <= most else -(-len(bits) // (most - 24))
    unit, word = bits_per_symbol * layers, []
    for index, block in enumerate(np.split(np.array(bits), count)):
        block = with_crc(block, CRC_24B) if count > 1 else block
        is_short = index <= count - code_bits // unit % count - 1
        size = unit * (code_bits // (unit * count) + (not is_short))
        code = turbo.LdpcCode("nr", len(block), size, base_graph=graph, redundancy_version=version)
        matched, columns = code.encode(block), size // bits_per_symbol
        word += [matched[i * columns + j] for j in range(columns) for i in range(bits_per_symbol)]
    return word


@pytest.mark.parametrize(
    ("info_bits", "code_bits", "bits_per_symbol", "layers", "graph", "version"),
    [
        (288, 400, 2, 1, 2, 0),
        (3824, 4800, 4, 2, 1, 2),
        (9992, 20004, 4, 1, 1, 0),
        (7992, 36012, 6, 1, 2, 3),
    ],
)
def test_the_word(info_bits, code_bits, bits_per_symbol, layers, graph, version):
    code = turbo.NrTransportBlock(info_bits, code_bits, None, bits_per_symbol, layers, version)
    payload = np.random.default_rng(1).integers(0, 2, info_bits)
    right = word_by_the_standard(payload, code_bits, bits_per_symbol, layers, graph, version)
    assert code.base_graph == graph and code.encode(payload).tolist() == right


@pytest.mark.parametrize(("version", "column"), [(1, 13), (2, 25), (3, 43)])
def test_a_version_starts_at_its_place_in_the_circular_buffer(version, column):
    """Table 5.4.2.1-2, at a lifting size of 14. The 60 filler bits lie before all three."""
    bits = np.random.default_rng(1).integers(0, 2, 80)
    buffer = turbo.LdpcCode("nr", 80, 50 * 14 - 60).encode(bits)
    word = turbo.LdpcCode("nr", 80, 160, redundancy_version=version).encode(bits)
    assert np.array_equal(word, np.roll(buffer, 60 - 14 * column)[:160])


@pytest.mark.parametrize(
    ("payload", "code_bits", "graph"),
    [(288, 432, 2), (292, 350, 2), (296, 400, 1), (3824, 5708, 2), (3824, 5700, 1)],
)
def test_the_base_graph_follows_from_the_payload_without_its_crc(payload, code_bits, graph):
    usual, told = (
        turbo.LdpcCode("nr", payload + 16, code_bits, base_graph=one) for one in (None, graph)
    )
    bits = np.random.default_rng(1).integers(0, 2, payload + 16)
    assert np.array_equal(usual.encode(bits), told.encode(bits))
    assert turbo.NrTransportBlock(payload, code_bits).base_graph == graph


def test_a_block_whose_crc_holds_rests():
    code = turbo.NrTransportBlock(9992, 20000)
    payload = np.random.default_rng(1).integers(0, 2, 9992)
    clean = 8 * code.encode(payload).astype(np.float32) - 4
    first, second = np.arange(20000) < 10000, np.arange(20000) >= 10000
    decoder = code.start(())
    assert not decoder(clean * first).valid
    decoded = decoder(np.where(second, clean, -clean))  # the first block is now contradicted
    assert decoded.valid and np.array_equal(decoded.posterior > 0, payload)
    assert np.array_equal(decoded.feedback[first] > 0, clean[first] > 0)


def test_a_link_file_gives_the_mappings_size_and_adds_no_interleaver():
    code = {"kind": "nr-transport-block", "code_bits": 2000}
    link = turbo.LinkFile({"info_bits": 984, "code": code, "mapping": {"name": "16qam-nr"}}).link
    word = turbo.NrTransportBlock(984, 2000, bits_per_symbol=4).encode(link.payload())
    a, b, c, d = 1 - 2.0 * word.reshape(-1, 4).T
    points = (a * (2 - c) + 1j * b * (2 - d)) / np.sqrt(10)  # TS 38.211, 5.1.4
    assert np.allclose(link.transmit(link.payload()), points, atol=1e-6)


def test_frames_of_a_batch_leave_the_loop_one_by_one():
    code = turbo.NrTransportBlock(3976, 16000, iterations=1)
    link = turbo.Link(code, turbo.Mapping.named("16qam-nr"))
    frames, receiver = np.arange(4), turbo.Receiver(link)
    seen = link.simulate(link.payload(frames), link.noise_var(ebn0_db=1.9), frames)
    together = receiver.decode(seen)
    assert code.code_blocks == 2 and len(set(together.passes)) > 1 and together.valid.any()
    for at in frames:
        alone = receiver.decode(turbo.Observation(seen.samples[at], seen.noise_var))
        assert alone.passes == together.passes[at] and (alone.bits == together.bits[at]).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1000, 2001, None, 4), "multiple of 4.*2004 works"),
        ((1000, 1000), "code_bits must suit a payload of 1000 bits"),
        ((1000, 2000, None, 2, 1, 4), "redundancy_version"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(turbo.InputError, match=message):
        turbo.NrTransportBlock(*arguments)
