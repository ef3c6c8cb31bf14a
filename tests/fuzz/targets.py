"""Each fuzzer makes one damaged input in a folder, reads it, and checks whatever is accepted."""

import binascii
import gzip
import inspect
import io
import json
import lzma
import re
import tarfile
import wave
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo import analysis
from gnuradio.turbo.linkfile import sections, text
from gnuradio.turbo.radio import BurstFormat, Header, Hfdl, Recording, SerialTone
from gnuradio.turbo.radio.formats.burst import packet
from gnuradio.turbo.radio.formats.hfdl import packets as hfdl_packets
from gnuradio.turbo.radio.io.packets import MAX_PACKET_BYTES, Joiner
from gnuradio.turbo.radio.io.pipe import Pipe
from gnuradio.turbo.radio.io.transfer import Assembly

from . import mutation

OLD_RESULTS = Path(__file__).parent.parent / "sweep" / "format-1.jsonl"
LISTS = ["[1 2 1]", "[.8, .5i]", "7,5", "[3 1 3; 1 2 2]", "[[1, 1], [1, 0]]", "0x1ACF", "2 0 1"]
LISTS += ["[0, -3]", "{ 2 = 0.5, 3 = 0.5 }", "16-QAM", "frame", "lte", "wifi", "ccsds", "4", "8"]
FRAMED = """\
info_bits = 64
crc = { name = "crc-16-ccitt" }
scrambler = { sequence = 1111111, delays = [4, 7] }
code = { generators = "171,-133", puncture = [1 1 0; 1 0 1] }
interleaver = { kind = "block", rows = 4 }
layout = { training = 0x1A, every = 16, rotations = 0110 }
channel = { kind = "watterson", profile = "mid-disturbed" }
detector = { kind = "mmse" }
air = { preamble = 64 }
"""


def saved(path, data):
    path.write_bytes(data)
    return path


@cache
def _link_files():
    small = (
        re.sub(r"(?m)^info_bits = \d{5,}", "info_bits = 600", turbo.load(one).text)
        for one in turbo.presets()
    )
    return [*small, *[FRAMED] * 5]


@cache
def _keys():
    """Each section's keys, under each of its kinds."""
    builders = [(name, None, one) for name, one in sections._BUILDERS.items()]
    for name in sections.OPEN_SECTIONS:
        builders += [(name.replace("format", "air"), *one) for one in turbo.kinds(name).items()]
    return [(name, kind, [*inspect.signature(one).parameters]) for name, kind, one in builders]


def link_file(rng, folder):
    source, changes = rng.choice(_link_files()), []
    if rng.random() < 0.5:
        data = mutation.of_text(rng, source)
    else:
        (section, kind, keys), data = rng.choice(_keys()), source.encode()
        changes += [f"{section}.kind={kind}"] * bool(kind)
        for key in rng.sample(keys, min(len(keys), rng.randrange(4))):
            value = mutation.of_text(rng, rng.choice(LISTS)).decode(errors="replace")
            changes.append(f"{section}.{key}={rng.choice([value, *LISTS, *mutation.WORDS])}")
        saved(folder / "changes.json", json.dumps(changes).encode())
    file = turbo.load(saved(folder / "link.toml", data), changes)
    link = file.link
    again = turbo.LinkFile.from_text(text.render(file.settings), folder=str(folder)).link
    assert (again.code_bits, again.chips) == (link.code_bits, link.chips)
    if link.users * max(link.chips, link.code_bits) < 10_000:
        assert np.array_equal(again.transmit(link.payload()), link.transmit(link.payload()))


def _alist_of(dense, is_filled):
    halves = [[np.flatnonzero(line) + 1 for line in side] for side in (dense.T, dense)]
    weights = [[len(line) for line in half] for half in halves]
    lines = [dense.shape[::-1], map(max, weights), *weights]
    for half, most in zip(halves, map(max, weights), strict=True):
        lines += [[*line, *[0] * (most - len(line)) * is_filled] for line in half]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def alist(rng, folder):
    rows = rng.randrange(1, 9)
    dense = (
        np.random.default_rng(rng.getrandbits(32)).random((rows, rows + rng.randrange(1, 9))) < 0.4
    )
    source = _alist_of(dense, rng.random() < 0.5)
    data = mutation.of_text(rng, source)
    matrix = turbo.read_alist(saved(folder / "h.alist", data))
    if data == source.encode():
        assert np.array_equal(matrix.toarray(), dense)
    code = turbo.LdpcCode(matrix=matrix)
    word = code.encode(np.ones(code.info_bits, np.uint8))
    assert not (matrix.toarray() @ word % 2).any()


def interleaver(rng, folder):
    size, first = rng.randrange(1, 40), rng.randrange(2)
    order = rng.sample(range(size), size)
    form = rng.choice([f"{size}\n\n%s\n", f"1\n{size}\n%s", "[%s]", "table\n[%s]"])
    source = form % rng.choice([" ", ",", "\n", ";"]).join(str(one + first) for one in order)
    data = mutation.of_text(rng, source)
    table = turbo.read_interleaver(saved(folder / "table.txt", data)).table.tolist()
    assert sorted(table) == list(range(len(table)))
    assert data != source.encode() or table == order


def _wav(rng, folder):
    file = io.BytesIO()
    with wave.open(file, "wb") as out:
        out.setparams((rng.choice([1, 2]), rng.randrange(1, 5), 8000, 0, "NONE", ""))
        out.writeframes(rng.randbytes(240))
    whole = file.getvalue()
    extra = rng.choice(
        [
            b"",
            b"LIST\3\0\0\0abc\0",
            b"data\x18\0\0\0" + bytes(24),
            b"ds64\x1c\0\0\0"
            + bytes(8)
            + b"\x18"
            + bytes(19)
            + b"data\xff\xff\xff\xff"
            + bytes(24),
        ]
    )
    return saved(folder / "a.wav", mutation.of_bytes(rng, whole[:36] + extra + whole[36:]))


def _metadata(rng):
    fields = {"datatype": rng.choice(["cf32_le", "ci16_be", "cu8", "rf64_le"]), "sample_rate": 1e6}
    fields |= {"offset": 0, "trailing_bytes": 8, "num_channels": 1, "dataset": "a.sigmf-data"}
    captures = [
        {"core:sample_start": at, "core:header_bytes": 16, "core:frequency": 1e8} for at in (0, 5)
    ]
    return json.dumps(
        {"global": {f"core:{key}": one for key, one in fields.items()}, "captures": captures}
    )


def _damaged_json(rng, source):
    if rng.random() < 0.3:
        return mutation.of_text(rng, source)
    return mutation.of_json(rng, source).encode()


def _sigmf(rng, folder):
    saved(folder / "a.sigmf-data", rng.randbytes(rng.randrange(400)))
    return saved(folder / "a.sigmf-meta", _damaged_json(rng, _metadata(rng)))


def _archive(rng, folder):
    is_whole = rng.random() < 0.2
    metadata = _damaged_json(rng, _metadata(rng)) if is_whole else _metadata(rng).encode()
    members = {"a/a.sigmf-meta": metadata, "a/a.sigmf-data": rng.randbytes(400)}
    ending, file = rng.choice(["", ".gz", ".xz", ".zip"]), io.BytesIO()
    if ending == ".zip":
        methods = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
        with zipfile.ZipFile(file, "w") as out:
            for name, data in members.items():
                out.writestr(zipfile.ZipInfo(name), data, rng.choice(methods))
    else:
        with tarfile.open(fileobj=file, mode="w") as out:
            for name, data in members.items():
                member = tarfile.TarInfo(name)
                member.size = len(data)
                if rng.random() < 0.3:  # such headers have no checksum to stop the damage
                    key = rng.choice(["size", "path", "GNU.sparse.size", "GNU.sparse.map"])
                    member.pax_headers = {key: rng.choice([*mutation.WORDS, "-1536"])}
                out.addfile(member, io.BytesIO(data))
    packers = {
        ".gz": lambda one: gzip.compress(one, mtime=0),
        ".xz": lambda one: lzma.compress(one, preset=0),
    }
    steps = [
        packers.get(ending, bytes),
        bytes if is_whole else lambda one: mutation.of_bytes(rng, one),
    ]
    first, second = rng.sample(steps, 2)
    return saved(folder / f"a.sigmf{ending}", second(first(file.getvalue())))


def recording(rng, folder):
    path = rng.choice([_wav, _sigmf, _archive])(rng, folder)
    found = Recording.open(path, audio=True)
    samples = np.concatenate(list(found))
    assert len(samples) == len(found)
    assert found.sample_rate is None or found.sample_rate > 0
    if path.suffix == ".wav":
        with path.open("rb") as file:
            piped = np.concatenate(list(Pipe(file, None)))
        assert found.truncated or piped.tobytes() == samples.tobytes()


@cache
def _result_files(folder):
    path, link = folder / "whole.jsonl", turbo.load("multiuser", ["info_bits=40"])
    analysis.sweep(link, ebn0_db=[0, 2], frames=2, jobs=1, out=path)
    timeless = re.sub(r'"seconds": [^,]*', '"seconds": 0.5', path.read_text())
    header, *points = timeless.splitlines()
    second = [header.replace("{", '{"curve": 1, ', 1), f'{{"curve": 1, "point": {points[-1]}}}']
    return [header, *points[-2:], *second], OLD_RESULTS.read_text().splitlines()


def results(rng, folder):
    lines = [line.encode() for line in rng.choice(_result_files(folder))]
    at = rng.randrange(len(lines))
    lines[at] = _damaged_json(rng, lines[at].decode())
    data = rng.choice([b"\n", b"\r\n", b"\r"]).join([*lines, b""])
    curves = analysis.read_curves(saved(folder / "results.jsonl", data))
    for point in (point for curve in curves for point in curve.points):
        rates = [0, point.ber_low, point.ber, point.ber_high, 1]
        assert rates == pytest.approx(sorted(rates))
    analysis.error_rates_csv(*curves).encode()


@cache
def _bursts():
    return BurstFormat(turbo.Link(turbo.ConvolutionalCode("7,5", 96)))


def _burst_headers(rng, folder):
    """Headers whose checksum holds but whose fields are anything, as a file's and a packet's."""
    bursts, joiner = _bursts(), Joiner()
    with (folder / "received").open("w+b") as file:
        assembly = Assembly(file, bursts.capacity)
        for _ in range(8):
            number, length, transfer = (
                rng.choice([0, 1, 2, 8, rng.choice(mutation.NUMBERS)]) for _ in range(3)
            )
            fields = bytes([rng.choice([16, 17, 18, 19, rng.randrange(256)])])
            for value, size in (number, 4), (length, 3), (transfer, 2):
                fields += (value % 256**size).to_bytes(size, "big")
            data = fields + binascii.crc_hqx(fields, 0xFFFF).to_bytes(2, "big")
            damaged = mutation.of_bytes(rng, data)
            assert (header := Header.parse(damaged)) is None or bytes(header) == damaged
            if (header := Header.parse(data)) is None:
                continue
            read = bursts.decode_header(bursts.encode_header(header))
            assert read == (header if header.length <= bursts.capacity else None)
            if read:
                payload = rng.randbytes(read.length)
                assert (
                    packet.unpack(bursts.link, read, packet.pack(bursts.link, read, payload))
                    == payload
                )
                assembly.add(read, rng.choice([payload, None]))
                assert len(joiner.add(read, payload) or b"") <= MAX_PACKET_BYTES
        assert sum(map(len, assembly.missing())) + assembly.good == assembly.frames
        assert not assembly.is_mixed() or assembly.complete


def _hfdl_octets(rng, folder):
    """Any header and packets, with their checksums made to hold."""
    openings = [b"\x0d\xff\xd1", b"\x0d\xff\xff\x01", b"\x0d", b""]
    count = rng.randrange(4)
    packets = [
        hfdl_packets._sealed(
            rng.choice(openings)
            + rng.randbytes(rng.randrange(30))
            + b"\3\0\0\0"[: rng.randrange(5)]
        )
        for _ in range(count)
    ]
    sizes = bytes(len(one) - 1 for one in packets)
    downlink = bytes([count << 2 | 3]) + rng.randbytes(5) + sizes
    uplink = bytes([1, rng.randrange(256), 7, count << 4]) + sizes
    header = rng.choice([downlink, uplink, b"\0" + rng.randbytes(63)])
    header = mutation.of_bytes(rng, header) if rng.random() < 0.5 else header
    octets = hfdl_packets._sealed(header) + b"".join(packets)
    if message := hfdl_packets.checked(octets):
        assert octets.startswith(message)
        json.dumps(Hfdl().describe(message))
    assert octets.startswith(b"".join(hfdl_packets.bursts_in(octets)))


def _preambles(rng, folder):
    """The symbols that announce a mode, in noise, with gaps, and at any level."""
    form, draws = rng.choice([Hfdl(), SerialTone()]), np.random.default_rng(rng.getrandbits(32))
    symbols = draws.normal(size=2 * form.waveform.header).view(complex) * rng.choice([0, 0.1, 3])
    symbols += np.resize(form.waveform.preamble, len(symbols))
    symbols[rng.randrange(len(symbols)) :][: rng.choice([0, 30, 2000])] = 0
    heading = form.read((symbols * 10.0 ** rng.randrange(-12, 12)).astype(np.complex64))
    assert heading is None or heading.link.chips > 0


def headers(rng, folder):
    rng.choice([_burst_headers, _hfdl_octets, _hfdl_octets, _preambles])(rng, folder)


FUZZERS = {
    one.__name__: one for one in (link_file, alist, interleaver, recording, results, headers)
}
