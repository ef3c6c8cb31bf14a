"""HFDL's packets, built here field by field, and what a listener makes of them."""

import json

import numpy as np
import pytest
from air.test_hfdl import downlink, sealed
from gnuradio.turbo.radio import Hfdl
from hypothesis import given, settings
from hypothesis import strategies as st

ICAO = bytes([0x32, 0x45, 0x8C])  # 4CA231, each octet from its highest bit on


def packed(*fields):
    """Pairs of a value and its bits, least significant first."""
    text = "".join(f"{value % 2**width:0{width}b}"[::-1] for value, width in fields)
    return int(text[::-1], 2).to_bytes(len(text) // 8, "little")


def uplink(*aircraft, station=7):
    """Each aircraft is its number and its packets."""
    header = bytes([1 | len(aircraft) - 1 << 4, 128 | station])
    for number, *packets in aircraft:
        header += bytes([number, len(packets) << 4, *(len(one) + 1 for one in packets)])
    return sealed(header) + b"".join(sealed(one) for _, *packets in aircraft for one in packets)


def acars(text, block="5", more=False, tail=".EI-ABC", label="H1"):
    letters = f"2{tail}\x15{label}{block}\x02{text}{chr(0x17 if more else 3)}"
    octets = bytes(ord(one) | 128 * (1 - ord(one).bit_count() % 2) for one in letters)
    register = 0
    for bit in np.unpackbits(np.frombuffer(octets, np.uint8), bitorder="little").tolist():
        register = register >> 1 ^ 0x8408 * ((register ^ bit) & 1)
    return b"\x1d\xff\xff\x01" + octets + register.to_bytes(2, "little") + b"\x7f"


def report(kind, rest):
    place = packed((2**17, 20), (-(2**18), 20), ((13 * 3600 + 5 * 60 + 8) // 2, 16))
    return bytes([0xFF, kind]) + b"EI0123" + place + rest


def lpdus(contents):
    return [one["record"]["lpdu"] for one in contents["packets"]]


def ids(frequencies):
    return [one["id"] for one in frequencies]


def test_each_aircraft_keeps_its_own_text():
    first, second = acars("CLIMB", "A"), acars("DESCEND", "B", tail=".G-WXYZ")
    contents = Hfdl().describe(uplink((33, first), (44, second)))
    said = [(one["aircraft"], one["registration"], one["text"]) for one in contents["packets"]]
    assert said == [(33, "EI-ABC", "CLIMB"), (44, "G-WXYZ", "DESCEND")]
    assert (contents["aircraft"], contents["registration"], contents["text"]) == said[0]
    contents = Hfdl().describe(downlink(acars("M01AEI0123"), b"\x0dloose", acars("M02AEI0123B")))
    assert "text" not in contents and len(contents["packets"]) == 3


def test_a_log_on_with_the_frequencies_heard():
    stations = packed((4, 8), (0b101, 20), (1 << 19, 20), (17, 8), (0, 20), (2, 20))
    (packet,) = lpdus(Hfdl().describe(downlink(b"\x8f" + ICAO + report(0xD5, stations))))
    said = packet["hfnpdu"]
    assert (packet["ac_info"], said["flight_id"]) == ({"icao": "4CA231"}, "EI0123")
    assert said["pos"] == pytest.approx({"lat": 45, "lon": -90}, abs=2e-4)
    assert said["utc_time"] == {"hour": 13, "min": 5, "sec": 8}
    assert [
        (one["gs"]["id"], ids(one["heard_on_freqs"]), ids(one["listening_on_freqs"]))
        for one in said["freq_data"]
    ] == [(4, [0, 2], [19]), (17, [], [1])]


def test_a_performance_report():
    (packet,) = lpdus(Hfdl().describe(downlink(b"\x0d" + report(0xD1, bytes(range(15, 47))))))
    said = packet["hfnpdu"]
    assert (said["err"], said["flight_leg_num"], said["gs"]["id"]) == (False, 16, 17)
    assert said["freq_search_cnt"] == {"prev_leg": 19 + 20 * 256, "cur_leg": 21 + 22 * 256}
    counts = {"1800bps": 38, "1200bps": 39, "600bps": 40, "300bps": 41}
    assert said["pdu_stats"]["mpdus_tx_cnt"] == counts


def test_a_squitter():
    opening = packed((0x80, 8), (0x83, 8), (734, 12), (7, 4))
    stations = packed((51, 12), (6, 20), (0x89, 8), (1 << 19, 20), (13, 8), (9, 20))
    (packet,) = Hfdl().describe(sealed(opening.ljust(53, b"\0") + stations))["packets"]
    said = packet["record"]["spdu"]
    assert (said["frame_index"], said["frame_offset"], said["systable_version"]) == (734, 7, 51)
    assert [(one["gs"]["id"], one["utc_sync"], ids(one["freqs"])) for one in said["gs_status"]] == [
        (3, True, [1, 2]),
        (9, True, [19]),
        (13, False, [0, 3]),
    ]


def test_a_number_stands_for_an_address_from_log_on_to_log_off():
    read, confirm = Hfdl().reader(), uplink((255, b"\x9f" + ICAO + bytes([42, 0, 0, 0])))

    def address(time_s, carrier_hz=1440):
        return read(downlink(b"\x0dhello"), time_s, carrier_hz).get("icao")

    assert address(0) is None and read(confirm, 1, 1410)["assigned"] == 42
    assert [address(2, 1500), address(2, 4440), address(4000)] == ["4CA231", None, None]
    assert lpdus(read(uplink((42, b"\x0dhi")), 5, 1440))[0]["dst"]["ac_info"] == {"icao": "4CA231"}
    assert lpdus(read(uplink((255, b"\x3f" + ICAO + b"\x04")), 6, 1440))[0]["reason"]["code"] == 4
    assert address(7) is None


@pytest.mark.parametrize(
    ("blocks", "last"),
    [
        ("A+ B+ C", "abc"),
        ("A+ A+ B+ B+ C", "abc"),
        ("A+ C", "c"),
        ("B+ C", "c"),
        ("A+ wait B", "b"),
    ],
)
def test_a_downlinks_blocks_are_joined_only_if_none_is_missing(blocks, last):
    read, time_s = Hfdl().reader(), 0
    for word in blocks.split():
        time_s += 2000 if word == "wait" else 30
        if word != "wait":
            read(downlink(acars("M09AEI0123other", more=True)), time_s, 0)
            block = acars(f"M01{word[0]}EI0123#DFB{word[0].lower()}", more="+" in word)
            contents = read(downlink(block), time_s, 0)
    assert (contents["text"], contents["sublabel"]) == (last, "DF")
    assert lpdus(contents)[0]["hfnpdu"]["acars"]["crc_ok"]


def test_an_uplinks_blocks_are_joined_where_their_letters_wrap():
    read = Hfdl().reader()
    blocks = acars("one ", "W", True), acars("two", "A"), acars("alone", "B")
    assert [read(uplink((1, one)), 0, 0)["text"] for one in blocks] == ["one ", "one two", "alone"]


def test_a_wrong_acars_crc_is_shown():
    contents = Hfdl().describe(downlink(acars("M01AEI0123good").replace(b"d", b"a")))
    assert contents["acars_crc"] == "bad"


def test_a_bad_packet_costs_only_itself():
    burst = downlink(b"\x0dfirst", b"\x0dsecond", b"\x0dthird")
    bits = np.pad(np.unpackbits(np.frombuffer(burst, np.uint8), bitorder="little"), (0, 50))
    bad = np.zeros(len(bits), bool)
    bad[8 * 19 : 8 * 28], bad[-50:] = True, True
    bits[8 * 22] ^= 1
    assert Hfdl().unpack(None, bits) is None
    assert np.array_equal(Hfdl().known_bits(None, bits), ~bad)
    data = Hfdl().salvage(None, bits)
    assert data == burst[:19] + bytes(9) + burst[28:]
    assert [one["text"] for one in Hfdl().describe(data)["packets"]] == ["first", "third"]
    assert Hfdl().describe(data)["bad_packets"] == 1
    bits[20] ^= 1
    assert Hfdl().salvage(None, bits) is None and not Hfdl().known_bits(None, bits).any()


OPENINGS = [b"\x0d\xff\xd1", b"\x1d\xff\xd5", b"\x0d\xff\xd0", b"\x8f", b"\x9f", b"\x3f", b"\x01"]
PACKET = st.builds(bytes.__add__, st.sampled_from(OPENINGS), st.binary(max_size=50)) | st.builds(
    acars, st.text("M01AB#/ -", max_size=16), st.sampled_from("5AB"), st.booleans()
)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(PACKET, min_size=1, max_size=6))
def test_any_packets_give_a_record_each(packets):
    read = Hfdl().reader()
    for burst in downlink(*packets), uplink((9, *packets)):
        assert len(json.loads(json.dumps(read(burst, 0, 0)))["packets"]) == len(packets)
