"""Every datagram that udp is offered appears in its counts."""

import socket

import pytest
from gnuradio.turbo.cli import udp
from radio.test_commands import command  # noqa: F401
from radio.test_packets import free_port

# ruff: noqa: F811 (the fixture is imported)


@pytest.mark.parametrize("room", [1 << 14, 1 << 22], ids=["dropped by the system", "waiting"])
def test_datagrams_that_never_left(command, monkeypatch, room):
    bound = udp._bound

    def flooded(*arguments):
        inlet = bound(*arguments)
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for _ in range(200):
                sender.sendto(bytes(100), inlet.getsockname())
        return inlet

    monkeypatch.setattr(udp, "_WAITING", room)
    monkeypatch.setattr(udp, "_bound", flooded)
    options = "--listen", free_port(), "--rate", 3e5, "--seconds", 0.2, "--threads", 1
    counts = command("udp", "packets", *options)[1]
    assert counts["sent"] + counts["unsent"] == 200 and counts["unsent"] > 0
