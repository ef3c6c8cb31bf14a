"""Listeners that are there, slow, absent or restarted."""

import os
import resource
import socket
import time

import pytest
from gnuradio.turbo import InputError
from gnuradio.turbo.radio.io import outlets
from gnuradio.turbo.radio.io.outlets import outlet


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(outlets, "_RETRY_S", 0.02)
    monkeypatch.setattr(outlets, "_PARTING_S", 0.5)


@pytest.fixture
def server():
    """It has its port, but does not listen yet."""
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        own.settimeout(20)
        yield own


def to(own, scheme="tcp"):
    return outlet(f"{scheme}://127.0.0.1:{own.getsockname()[1]}", False)


def lines(server, count):
    with server.accept()[0] as connection, connection.makefile("rb") as file:
        return [file.readline() for _ in range(count)]


def test_a_listener_that_comes_late_and_restarts_misses_nothing(server):
    out = to(server)
    out.write(b"one\n", True), out.write(b"two\n", True)
    while not out.is_away:
        time.sleep(0.01)
    server.listen()
    assert lines(server, 2) == [b"one\n", b"two\n"]
    out.write(b"three\n", True)
    assert lines(server, 1) == [b"three\n"]
    out.close()
    assert (out.missed, out.is_away) == (0, False)


def test_what_an_absent_listener_misses_is_counted(server):
    out = to(server)
    out.write(b"one\n", True), out.write(b"two\n", False)
    out.close()
    assert out.missed == 2 and "refused" in out.trouble


def test_a_listener_that_never_reads_stalls_nothing(server, monkeypatch):
    monkeypatch.setattr(outlets, "MOST_WAITING", 1 << 20)
    server.listen()
    out, record = to(server), bytes(99_999) + b"\n"
    for _ in range(300):
        out.write(record, False)
    out.close()
    with server.accept()[0] as connection, connection.makefile("rb") as file:
        assert 0 < out.missed == 300 - file.read().count(b"\n")


def test_datagrams_that_are_refused_or_too_long_are_counted():
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 0))
        own.settimeout(20)
        heard, refused = to(own, "udp"), to(own, "udp")
        for record in b"one", bytes(70_000), b"two":
            heard.write(record, True)
        heard.close()
        assert (own.recv(9), own.recv(9), heard.missed) == (b"one", b"two", 1)
        own.connect(own.getsockname())  # it keeps its port, but takes nothing from others
        for _ in range(5):
            refused.write(b"x", True)
        refused.close()
    assert refused.missed == 5


def test_a_named_pipe_without_a_reader_stalls_no_live_source(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    out = outlet(str(pipe), False)
    out.write(b"one\n", True), out.write(b"two\n", True)
    with pipe.open("rb") as file:
        out.close()
        assert file.read() == b"one\ntwo\n"


def test_a_file_is_added_to_and_may_be_moved_away(tmp_path):
    (log := tmp_path / "log").write_bytes(b"old\n")
    out = outlet(str(log), False)
    out.write(b"one\n", True)
    log.rename(moved := tmp_path / "log.1")
    out.write(b"two\n", True)
    assert (moved.read_bytes(), log.read_bytes()) == (b"old\none\n", b"two\n")
    log.write_text("info_bits = 8\n")
    with pytest.raises(InputError, match="it is a link file"):
        outlet(str(log), False)


@pytest.mark.parametrize(
    "target", ["udp://host", "tcp://:80", "udp:5555", "zmq://a:1", "tcp://a:1e9"]
)
def test_a_bad_address(target):
    with pytest.raises(InputError, match="must be udp://HOST:PORT or tcp://HOST:PORT"):
        outlet(target, False)


def test_a_full_disk_leaves_whole_records_and_ends_no_live_run(tmp_path):
    out, limits = outlet(str(tmp_path / "log"), False), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (6, limits[1]))
    try:
        out.write(b"one\n", True), out.write(b"two\n", True)
        with pytest.raises(OSError, match="log: File too large"):
            out.write(b"three\n", False)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (out.missed, (tmp_path / "log").read_bytes()) == (1, b"one\n")
