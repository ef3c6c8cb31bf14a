"""MIL-STD-188-110A, against a transmitter that is written here from the standard's tables."""

import tracemalloc

import numpy as np
import pytest
from air.paths import RATE, heard, on_the_air
from gnuradio.turbo.radio import AirReceiver, AirTransmitter, SerialTone

SYNC = [*map(int, "74305150221157435026216200505266")]
SCRAMBLER = (
    "02433645767055435437076262467247557073337331423702773510140500007514542061475010"
    "30313512501714602334252545731016411214154274516463645036401633570577252774755056"
)
POINTS = {1: [0, 4], 2: [0, 2, 6, 4], 3: [0, 1, 3, 2, 7, 6, 4, 5]}
MODES = {  # D1 and D2, bits a symbol, copies, rows, columns
    "4800S": ((7, 6), 3, 0, 1, 2880),
    "2400S": ((6, 4), 3, 1, 40, 72),
    "2400L": ((4, 4), 3, 1, 40, 576),
    "1200S": ((6, 5), 2, 1, 40, 36),
    "1200L": ((4, 5), 2, 1, 40, 288),
    "600S": ((6, 6), 1, 1, 40, 18),
    "600L": ((4, 6), 1, 1, 40, 144),
    "300S": ((6, 7), 1, 2, 40, 18),
    "300L": ((4, 7), 1, 2, 40, 144),
    "150S": ((7, 4), 1, 4, 40, 18),
    "150L": ((5, 4), 1, 4, 40, 144),
    "75S": ((7, 5), 2, 1, 10, 9),
    "75L": ((5, 5), 2, 1, 20, 36),
}


def word(value):
    return [4 * (bin(value & at % 8).count("1") % 2) for at in range(32)]


def symbols(data, mode):
    announced, width, copies, rows, columns = MODES[mode]
    size, slow = rows * columns, mode.startswith("75")
    preamble = []
    for count in reversed(range(3 if mode.endswith("S") else 24)):
        for value in (
            0,
            1,
            3,
            0,
            1,
            3,
            1,
            2,
            0,
            *announced,
            *(4 + count // 4**at % 4 for at in (2, 1, 0)),
            0,
        ):
            preamble += np.add(word(value), SYNC).tolist()
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").tolist()
    bits += [*map(int, f"{0x4B65A5B2:032b}"), *[0] * 144]
    bits += [0] * (-len(bits) % (size // (2 * copies or 1)))
    if copies:
        pairs = [
            np.convolve(bits, taps)[: len(bits)] % 2
            for taps in ([1, 0, 1, 1, 0, 1, 1], [1, 1, 1, 1, 0, 0, 1])
        ]
        bits = np.tile(np.transpose(pairs), copies)
    fetch, load = (7, 3) if slow else (17, 9)
    order = [
        rows * ((j // rows - fetch * (j % rows)) % columns) + load * j % rows for j in range(size)
    ]
    body = []
    for block in np.reshape(bits, (-1, size))[:, order]:
        labels = block.reshape(-1, width) @ 2 ** np.arange(width)[::-1]
        if slow:
            words = np.take([0, 1, 3, 2], labels)
            words[-1] += 4
            body += [chip for one in words for chip in word(one)]
            continue
        length, probe = (32, 16) if width == 3 else (20, 20)
        frames = np.pad(np.take(POINTS[width], labels).reshape(-1, length), ((0, 0), (0, probe)))
        frames[-2:, length : length + 16] = [word(one)[:16] for one in announced]
        body += frames.ravel().tolist()
    eighths = np.append(preamble, body + np.resize([*map(int, SCRAMBLER)], len(body)))
    return np.exp(0.25j * np.pi * eighths)


def text(size, seed=0):
    return np.random.default_rng(seed).bytes(size)


def octets(pieces):
    """A message's pieces, each in its place, with zeros in the holes."""
    whole = b""
    for one in pieces:
        whole = whole.ljust(one.offset, b"\0") + one.data
    return whole


def lines(count):
    return "".join(f"line {at:04} of a long bulletin\n" for at in range(count)).encode()


@pytest.mark.parametrize("mode", MODES)
def test_every_mode_is_sent_and_received(mode):
    data = text(int(mode[:-1]) * (2 if mode.endswith("S") else 6) // 8)  # over several blocks
    expected = symbols(data, mode)
    assert np.concatenate([*SerialTone().transmit(data, mode)]) == pytest.approx(expected, abs=1e-6)
    path = None if mode == "4800S" else (2, 1)  # without a code, any deep fade makes errors
    samples = on_the_air(expected, 2400, 0.25, 20, offset_hz=75, path=path, ppm=-100)
    pieces = heard(SerialTone(), samples)
    assert octets(pieces) == data
    for one in pieces:
        assert (one.mode, one.bit_rate, one.hole, one.cut) == (mode, int(mode[:-1]), False, False)
        assert one.offset_hz == pytest.approx(75, abs=1) and one.expected_errors < 0.5


@pytest.mark.parametrize("size", [0, 1, *range(156, 184, 3)])
def test_the_end_word_may_lie_anywhere_across_a_blocks_end(size):
    samples = on_the_air(symbols(text(size), "2400S"), 2400, 0.25, 20)
    assert [one.data for one in heard(SerialTone(), samples)] == [text(size)]


@pytest.mark.parametrize("ppm", [100, -100])
def test_a_long_message_whose_clock_drifts_by_twenty_symbols(ppm):
    data = text(25_000)
    samples = on_the_air(symbols(data, "2400L"), 2400, 0.25, 15, path=(2, 1), ppm=ppm)
    assert octets(heard(SerialTone(), samples)) == data


def test_the_seams_between_short_blocks_are_as_safe_as_the_rest():
    data = text(3000)
    pieces = heard(SerialTone(), on_the_air(symbols(data, "600S"), 2400, 0.25, -1.5))
    wrong = np.flatnonzero(
        np.unpackbits(
            np.frombuffer(data, "u1") ^ np.frombuffer(octets(pieces), "u1"), bitorder="little"
        )
    )
    assert len(wrong) > 20 and np.mean((wrong + 12) % 360 < 24) < 0.2
    assert sum(one.expected_errors for one in pieces) == pytest.approx(len(wrong), rel=0.5)


@pytest.mark.parametrize("mode", ["1200S", "1200L"])
@pytest.mark.parametrize("gap", [0, 160, 1440, 20_000])
@pytest.mark.filterwarnings("error:this link cannot be decoded")
def test_a_message_that_is_cut_off_does_not_swallow_the_next(mode, gap):
    cut = symbols(text(4000, 1), mode)[: 11520 * 3]
    sent = np.concatenate([cut, np.zeros(gap), symbols(b"second", mode), symbols(b"third", "600S")])
    samples = on_the_air(sent, 2400, 0.25, 15)
    *pieces, second, third = heard(SerialTone(), samples)
    assert (second.data, third.data) == (b"second", b"third") and not (second.hole or second.cut)
    assert len(octets(pieces)) > 1400 and text(4000, 1).startswith(octets(pieces))
    assert [one.cut for one in pieces] == [False] * (len(pieces) - 1) + [True]


@pytest.mark.parametrize(("first", "size"), [(300, 40), (9000, 4), (9000, 900)])
def test_a_weak_message_under_a_strong_one_is_given_too(first, size):
    sent, weak = np.pad(symbols(text(400), "600S"), (5000, 40_000)), symbols(text(size, 1), "1200S")
    sent[5000 + first :][: len(weak)] += 0.3 * weak * np.exp(0.05j * np.arange(len(weak)))
    pieces = heard(SerialTone(), on_the_air(sent, 2400, 0.25, 25))
    assert octets(one for one in pieces if one.mode == "600S") == text(400)
    assert octets(one for one in pieces if one.mode == "1200S") == text(size, 1)


def test_a_long_message_comes_line_by_line_while_it_is_on_the_air():
    samples = on_the_air(symbols(lines(40), "1200S"), 2400, 0.25, 15)
    receiver = AirReceiver(SerialTone(), RATE, 0)
    early = receiver.feed(samples[: len(samples) // 2])
    pieces = early + receiver.feed(samples[len(samples) // 2 :]) + receiver.flush()
    assert early and octets(pieces) == lines(40) and all(one.data.endswith(b"\n") for one in pieces)
    assert [one.piece for one in pieces] == list(range(1, len(pieces) + 1))
    assert (receiver.found, receiver.counts[0].decoded) == (1, 1)


@pytest.mark.parametrize(
    ("mode", "fault"),
    [
        ("1200S", lambda sent: sent * ~np.isin(np.arange(len(sent)), range(5000, 8000))),
        ("1200S", lambda sent: np.delete(sent, range(6000, 6024))),
        ("2400S", lambda sent: np.insert(sent, 6400, np.zeros(333))),
        ("300S", lambda sent: np.delete(sent, range(6400, 6800))),
    ],
    ids=["a fade", "dropped", "inserted", "dropped within an octet"],
)
def test_a_fault_leaves_a_marked_hole_and_the_rest_in_its_place(mode, fault):
    data = text(int(mode[:-1]) * 2 // 3)
    pieces = heard(SerialTone(), on_the_air(fault(symbols(data, mode)), 2400, 0.25, 15))
    assert [one.hole for one in pieces[1:]] == [one.cut for one in pieces[:-1]]
    assert not pieces[-1].cut
    whole, part = octets(pieces), len(data) // 5
    assert (whole[:part], whole[-part:], len(whole)) == (data[:part], data[-part:], len(data))
    assert all(one.doubtful or data[one.offset :].startswith(one.data) for one in pieces)


@pytest.mark.parametrize("lost", [1200, 1440, 3333])
def test_whole_blocks_that_are_lost_leave_a_mark_and_no_wrong_octet(lost):
    sent = np.delete(symbols(text(900), "1200S"), range(6400, 6400 + lost))
    pieces = heard(SerialTone(), on_the_air(sent, 2400, 0.25, 25))
    assert sum(one.hole for one in pieces) == 1 and octets(pieces).endswith(text(900)[-200:])
    assert all(one.data in text(900) for one in pieces if not one.doubtful)


def test_a_phase_jump_and_a_slipped_symbol_cost_nothing():
    sent = np.delete(symbols(text(600), "1200S"), 4330)
    sent[7000:] *= -1
    assert octets(heard(SerialTone(), on_the_air(sent, 2400, 0.25, 15))) == text(600)


@pytest.mark.parametrize("mode", ["4800S", "2400S", "1200L", "600S", "150S", "75S", "75L"])
def test_a_listener_who_tunes_in_late_joins_the_message(mode):
    rate, blocks = int(mode[:-1]), 3.3 if mode.endswith("L") else 0.8 + 500 / int(mode[:-1])
    data = (lines(200) if rate > 150 else lines(9).upper())[: int(blocks * 0.6 * rate)]
    sent = symbols(data, mode)[2222 if mode.endswith("S") else 17_000 :]
    path = None if rate == 4800 else (2, 1)
    pieces = heard(SerialTone(), on_the_air(sent, 2400, 0.25, 18, offset_hz=-61, path=path))
    shown = "".join(SerialTone().describe(one.data, one.before)["text"] for one in pieces)
    assert pieces[0].hole and {one.mode for one in pieces} == {mode}
    assert data[len(data) // 2 : -2].decode() in shown


@pytest.mark.parametrize("idle", [0, 3])
def test_text_with_start_and_stop_bits_is_shown(idle):
    said = "RYRY de Zoë\r\n" * 30
    line = [[0, *(one >> at & 1 for at in range(8)), 1, *[1] * idle] for one in said.encode()]
    data = np.packbits([1] * idle + [*np.ravel(line)], bitorder="little").tobytes()
    pieces = heard(SerialTone(), on_the_air(symbols(data, "2400S"), 2400, 0.25, 20))
    shown = [SerialTone().describe(one.data, one.before) for one in pieces]
    assert len(pieces) > 1 and {one["framing"] for one in shown} == {"8N1"}
    assert "".join(one["text"] for one in shown) == said


@pytest.mark.parametrize("seed", range(5))
def test_other_octets_are_not_taken_for_such_text(seed):
    for size in range(0, 200, 7):
        plain = lines(9)[seed:][:size]
        assert SerialTone().describe(plain) == {"text": plain.decode()}
        assert "framing" not in SerialTone().describe(text(size + 8, seed))


def test_the_last_segment_of_a_preamble_is_enough():
    samples = on_the_air(symbols(b"late", "300L")[23 * 480 - 100 :], 2400, 0.25, 5)
    assert [one.data for one in heard(SerialTone(), samples)] == [b"late"]


def test_data_that_look_like_the_end_word():
    word_octets = bytes.fromhex("d2a6a54d")
    assert [
        one.data
        for one in heard(
            SerialTone(), on_the_air(symbols(word_octets + b"more", "600S"), 2400, 0.25, 15)
        )
    ] == [word_octets + b"more"]
    with pytest.raises(ValueError, match="its own end word, as at byte 2"):
        SerialTone().split(b"ab" + word_octets + bytes(4), "600")


def test_memory_is_flat_through_a_long_message():
    sound = AirTransmitter(SerialTone(), RATE, "600L", snr_db=10).samples(bytes(range(256)) * 30)
    receiver, held, messages = AirReceiver(SerialTone(), RATE, audio=True), [], []
    tracemalloc.start()
    for piece in sound:
        messages += receiver.feed(piece)
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert len(octets(messages + receiver.flush())) == 7680
    third = len(held) // 3
    assert max(held[2 * third :]) < max(held[third : 2 * third]) + 300_000
