"""HFDL, against a transmitter that is written here straight from the format's description."""

import numpy as np
import pytest
from air.paths import heard, on_the_air
from gnuradio import turbo
from gnuradio.turbo.radio import AirReceiver, Hfdl
from gnuradio.turbo.radio.formats.hfdl import packets as hfdl_packets
from gnuradio.turbo.radio.second_guesses import second_guesses
from hypothesis import given, settings
from hypothesis import strategies as st

A = (
    "0101101110111100011101000101011100000011110110011000100100111001"
    "111100100000100011010101001101101001010000101100001100101111111"
)
M = (
    "0111011011110100010110010111110001000000110011011000111001110101"
    "110000100110000010101011010010010100111100100011010100001111111"
)
T = "000100110101111"
SCRAMBLER = (
    "000100110001101111000100001001010000111110001100000101011110"
    "111111001101011010101110110010011001011011100010001101101000"
)
LABELS = {1: "0 1", 2: "00 01 11 10", 3: "000 001 011 010 110 111 101 100"}
MODES = {  # bits a symbol, copies, the offset of M, information bits
    "300S": (1, 2, 72, 540),
    "600S": (1, 1, 82, 1080),
    "1200S": (2, 1, 113, 2160),
    "1800S": (3, 1, 123, 3240),
    "300L": (1, 2, 61, 1260),
    "600L": (1, 1, 103, 2520),
    "1200L": (2, 1, 93, 5040),
    "1800L": (3, 1, 9, 7560),
}
quick = settings(max_examples=300, deadline=None, derandomize=True, database=None)


def sealed(data):
    register = 0xFFFF
    for bit in np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").tolist():
        register = register >> 1 ^ 0x8408 * ((register ^ bit) & 1)
    return data + (register ^ 0xFFFF).to_bytes(2, "little")


def downlink(*packets):
    header = bytes([3 | len(packets) << 2, 0x87, 42, 0, 0, 0, *(len(one) + 1 for one in packets)])
    return sealed(header) + b"".join(map(sealed, packets))


def signs(text):
    return [1 - 2 * int(bit) for bit in text]


def symbols(data, mode):
    width, copies, offset, count = MODES[mode]
    bits = np.unpackbits(np.frombuffer(data.ljust(1000, b"\0"), np.uint8), bitorder="little")[
        :count
    ]
    outputs = [
        np.convolve(bits, taps)[:count] % 2
        for taps in ([1, 0, 1, 1, 0, 1, 1], [1, 1, 1, 1, 0, 0, 1])
    ]
    coded = np.repeat(np.transpose(outputs), copies)
    step, columns = 17 if mode.endswith("S") else 23, len(coded) // 40
    text = "".join(
        str(coded[40 * ((j // 40 - step * j) % columns) + 9 * j % 40]) for j in range(len(coded))
    )
    eighths = [
        LABELS[width].split().index(text[at : at + width]) for at in range(0, len(text), width)
    ]
    points = np.exp(2j * np.pi * np.array(eighths) / 2**width) * np.resize(
        signs(SCRAMBLER), len(eighths)
    )
    body = [[*run, *signs(T)] for run in points.reshape(-1, 30)]
    return np.append(signs("0" * 448 + A + A + (M * 3)[offset : offset + 142] + T * 9), body)


def filling(mode, seed=0):
    data = np.random.default_rng(seed).bytes(MODES[mode][3] // 8 - 24)
    return downlink(*(data[at : at + 250] for at in range(0, len(data), 250)))


@pytest.mark.parametrize("mode", MODES)
def test_every_mode_is_sent_and_received(mode):
    data = filling(mode)
    expected, sent = symbols(data, mode), np.concatenate([*Hfdl().transmit(data, mode)])
    assert sent[: len(expected)] == pytest.approx(expected, abs=1e-6)
    samples = on_the_air(expected, 1800, 0.31, snr_db=16, offset_hz=-70, path=(2, 1), ppm=100)
    (message,) = heard(Hfdl(), samples)
    assert (message.data, message.mode, message.bit_rate) == (data, mode, int(mode[:-1]))
    assert message.offset_hz == pytest.approx(-70, abs=1)
    assert message.time_s == pytest.approx(0.1 + 448 / 1800, abs=0.004)


def test_iteration_decodes_what_one_pass_cannot():
    bursts = [filling("1800S", seed) for seed in range(20)]
    sent = np.concatenate([np.pad(symbols(one, "1800S"), (0, 211)) for one in bursts])
    samples = on_the_air(sent, 1800, 0.31, snr_db=7.5, offset_hz=20, path=(2, 1))
    iterated, once = ({one.data for one in heard(Hfdl(), samples, iterations=n)} for n in (10, 1))
    iterated, once = iterated & set(bursts), once & set(bursts)  # the others lack some packets
    assert once <= iterated and len(iterated) >= 18 and len(once) <= 15


def test_a_second_guess_mends_a_frame_with_one_error_event():
    code = turbo.ConvolutionalCode("133,171", 200)
    link, wrong = turbo.Link(code, interleaving=turbo.BlockInterleaving(1)), np.eye(200)[90]
    samples = 0.45 * link.transmit(0 * wrong) + 0.55 * link.transmit(wrong)
    state = turbo.Receiver(link).decode(turbo.Observation(samples, 1))
    assert np.array_equal(state.bits, wrong) and not second_guesses(code, state)[0].any()


def test_carriers_that_overlap_in_time_come_in_order():
    each = [
        np.pad(on_the_air(symbols(filling("300S", at), "300S"), 1800, 0.31, snr_db, hz), delays)
        for at, (snr_db, hz, delays) in enumerate(
            [(25, 2500, (0, 9000)), (3, -4000, (3000, 6000)), (9, -500, (9000, 0))]
        )
    ]
    messages = list(AirReceiver(Hfdl(), 12000).receive(np.array_split(sum(each), 40)))
    assert [one.data for one in messages] == [filling("300S", at) for at in range(3)]


POSITION = (int(52.5 / 180 * 2**19) | (2**20 - int(30.25 / 180 * 2**19)) << 20).to_bytes(
    5, "little"
)
ACARS = b"\x012.EI-ABC\x15H15\x02M01AEI0123HELLO\x03\x00\x00\x7f"


@pytest.mark.parametrize(
    ("data", "fields"),
    [
        (sealed(b"\x00\x83\xde\x72" + bytes(60)), {"station_name": "Reykjavik", "frame": 734}),
        (
            downlink(b"\x0d\xff\xd1EI0123" + POSITION),
            {"flight": "EI0123", "latitude": 52.5, "longitude": -30.2499, "aircraft": 42},
        ),
        (
            downlink(b"\x0d\xff\xff" + bytes(one | 128 * (one % 2) for one in ACARS)),
            {"registration": "EI-ABC", "label": "H1", "flight": "EI0123", "text": "HELLO"},
        ),
        (
            sealed(b"\x11\x04\x07\x10\x06\x08\x20\x03\x04")
            + b"".join(map(sealed, [b"\x0dtext", b"\x9f\x00", b"\x1f\x01\x02"])),
            {"kind": "uplink", "station": 4, "text": "text"},
        ),
    ],
)
def test_packets(data, fields):
    assert hfdl_packets.checked(data + b"padding") == data
    assert fields.items() <= Hfdl().describe(data).items()
    for bit in range(0, 8 * len(data), 7):
        damaged = (int.from_bytes(data, "big") ^ 1 << bit).to_bytes(len(data), "big")
        assert hfdl_packets.checked(damaged + bytes(200)) is None


@quick
@given(st.binary(max_size=99))
def test_any_octets_are_refused_or_described(data):
    found = hfdl_packets.checked(data)
    assert found is None or data.startswith(found)


@quick
@given(
    st.lists(
        st.sampled_from([b"\x0d", b"\x0d\xff\xd1", b"\x0d\xff\xff", b"\x0d\xff\xff\x01"]).flatmap(
            lambda start: st.binary(max_size=30).map(start.__add__)
        ),
        max_size=15,
    )
)
def test_any_packets_are_described(packets):
    assert Hfdl().describe(downlink(*packets))["station"] == 7


@quick
@given(st.text(st.characters(max_codepoint=127), max_size=1200), st.sampled_from(list(MODES)))
def test_any_text_is_wrapped_in_bursts_that_fit(text, mode):
    bursts = Hfdl().split(text.encode(), mode)
    assert all(hfdl_packets.checked(one) == one and 8 * len(one) < MODES[mode][3] for one in bursts)
    assert "".join(Hfdl().describe(one)["text"] for one in bursts) == text
    assert Hfdl().split(b"".join(bursts) + bytes(3), mode) == bursts


def test_a_bare_rate_takes_two_slots_only_if_it_must():
    sizes = [
        len(np.concatenate([*Hfdl().transmit(filling(one), "600")])) for one in ("600S", "600L")
    ]
    assert sizes == [4430, 8860]
    with pytest.raises(ValueError, match=r"room for a burst's .* octets, not '600S'; it has 135"):
        Hfdl().split(filling("600L"), "600S")


def test_the_prekey_is_not_counted_as_a_preamble_that_was_lost():
    sender = turbo.radio.AirTransmitter(
        Hfdl(), 12000, "1800", snr_db=7, fading="mid-disturbed", seed=4
    )
    receiver = AirReceiver(Hfdl(), 12000, audio=True)
    assert len(list(receiver.receive(sender.samples(b"Hello from afar\n")))) == receiver.found == 1
