"""Where records go: a file, standard output, UDP or TCP. Nothing here listens on a port."""

import math
import os
import select
import socket
import sys
import threading
from collections import deque
from contextlib import suppress
from typing import Any, BinaryIO
from urllib.parse import urlsplit

from ..._support.checks import refusal
from ..._support.files import Kind, is_standard_output, is_stream, writable

MOST_WAITING = 1 << 24  # bytes of records that are kept for a listener
_POLL_S, _RETRY_S, _CONNECT_S = 0.1, 0.5, 5
_PARTING_S = 2  # that a listener may keep the last records waiting, without taking any


class Outlet:
    """Takes whole records. ``missed`` counts those that never left; ``trouble`` is the cause.

    is_away: the listener cannot be reached, so records wait for it.
    """

    missed, trouble, is_away = 0, "", False

    def write(self, record: bytes, live: bool) -> None:
        """Pass a record on. If its source is ``live``, never wait."""
        raise NotImplementedError

    def close(self) -> None:
        """Pass on what still waits, as far as it is taken."""


def outlet(target: str, any_octets: bool) -> Outlet:
    """That of ``udp://HOST:PORT``, ``tcp://HOST:PORT``, a file's name, or "-" for standard output.

    any_octets: the records may look like a file of any kind.
    """
    if "://" in target or target.lower().startswith(("udp:", "tcp:")):
        with suppress(ValueError):
            url = urlsplit(target)
            is_plain = not (url.path.strip("/") or url.query or url.username)
            if url.scheme in ("udp", "tcp") and url.hostname and url.port and is_plain:
                url.hostname.encode("idna")
                return (_Udp if url.scheme == "udp" else _Tcp)(url.hostname, url.port)
        raise refusal("a listener", "be udp://HOST:PORT or tcp://HOST:PORT", target)
    if is_standard_output(target):
        return _Stream(None)
    if is_stream(target):
        return _Stream(os.path.expanduser(target))
    return _File(writable(target, Kind.RECEIVED if any_octets else Kind.MESSAGES))


class _File(Outlet):
    """It is opened for each record, so that it may be moved away at any time."""

    def __init__(self, path: os.PathLike[str]) -> None:
        self._path = path
        self.write(b"", False)

    def write(self, record: bytes, live: bool) -> None:
        size = None
        try:
            with open(self._path, "ab") as file:
                size = file.tell()
                file.write(record)
        except OSError as error:
            with suppress(OSError):
                if size is not None:  # so that no part of the record stays
                    os.truncate(self._path, size)
            if not live:
                raise OSError(f"cannot write {self._path}: {error.strerror}") from None
            self.missed, self.trouble = self.missed + 1, error.strerror or ""


class _Queued(Outlet):
    """A thread passes the records on, and keeps them while the listener is slow or away."""

    def __init__(self) -> None:
        self._waiting: deque[bytes] = deque()
        self._changed, self._ended = threading.Condition(), threading.Event()
        self._size = self._progress = 0
        self._thread = threading.Thread(target=self._run, daemon=True)

    def write(self, record: bytes, live: bool) -> None:
        if not self._thread.ident:  # only now, since the receiver forks
            self._thread.start()
        with self._changed:
            if self._size > MOST_WAITING:
                self.missed += 1
                self.trouble = self.trouble or "it is too slow"
                return
            self._waiting.append(record)
            self._size += len(record)
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            progress = -1
            while self._waiting and progress < self._progress:
                progress = self._progress
                self._changed.wait_for(lambda: not self._waiting, _PARTING_S)
            self.missed += len(self._waiting)
            self.trouble = self.trouble or "it is too slow"
            self._ended.set()
            self._changed.notify_all()

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._ended.is_set())
            if self._ended.is_set():
                self._disconnect()
                return
            try:
                self._send(self._waiting[0])
            except OSError as error:
                self.trouble, self.is_away = error.strerror or str(error), True
                self._disconnect()
                self._ended.wait(_RETRY_S)
                continue
            with self._changed:
                self._size -= len(self._waiting.popleft())
                self._progress, self.is_away = self._progress + 1, False
                self._changed.notify_all()

    def _send(self, record: bytes) -> None:
        raise NotImplementedError

    def _disconnect(self) -> None:
        pass


class _Stream(_Queued):
    """Standard output or a named pipe. A recording waits for its reader, and so does the end."""

    def __init__(self, name: str | None) -> None:
        super().__init__()
        self._name, self._fault = name, None  # type: str | None, OSError | None
        self._file: BinaryIO | None = None if name else sys.stdout.buffer

    def write(self, record: bytes, live: bool) -> None:
        super().write(record, live)
        self._drain(math.inf if live else 0)

    def close(self) -> None:
        try:
            self._drain(0)
        finally:
            super().close()

    def _drain(self, most: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._size <= most or self._fault)
        if self._fault:
            raise self._fault

    def _send(self, record: bytes) -> None:
        try:
            self._file = self._file or open(str(self._name), "wb")  # noqa: SIM115
            self._file.write(record)
            self._file.flush()
        except OSError as error:
            self._fault = error

    def _disconnect(self) -> None:
        if self._name and self._file:
            with suppress(OSError):
                self._file.close()


class _Network(_Queued):
    def __init__(self, host: str, port: int) -> None:
        super().__init__()
        self._address = host, port
        self._socket: Any = None

    def _disconnect(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None


class _Udp(_Network):
    """A datagram for each record. It counts as missed if the listener's host refuses it."""

    def _send(self, record: bytes) -> None:
        if not self._socket:
            family, *_, address = min(socket.getaddrinfo(*self._address, type=socket.SOCK_DGRAM))
            self._socket = socket.socket(family, socket.SOCK_DGRAM)  # IPv4, if the host has both
            self._socket.connect(address)
        self._count_refusal()
        try:
            self._socket.send(record)
        except OSError as error:
            self._miss(error.strerror)
        if self._count_refusal():
            self._disconnect()  # its name may lead elsewhere once it is back

    def _count_refusal(self) -> bool:
        if error := self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            self._miss(os.strerror(error))
        return bool(error)

    def _miss(self, trouble: str | None) -> None:
        with self._changed:
            self.missed, self.trouble = self.missed + 1, trouble or ""


class _Tcp(_Network):
    """A record that a broken connection has cut short is sent again, whole, on the next."""

    def _send(self, record: bytes) -> None:
        if self._socket and self._has_left():
            self._disconnect()
        if not self._socket:
            self._socket = socket.create_connection(self._address, _CONNECT_S)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.trouble = ""
        rest = memoryview(record)
        while rest and not self._ended.is_set():
            if select.select([], [self._socket], [], _POLL_S)[1]:
                rest = rest[self._socket.send(rest) :]

    def _has_left(self) -> bool:
        """The system would take one more record for a listener that has closed its end."""
        try:
            is_told = select.select([self._socket], [], [], 0)[0]
            return bool(is_told) and not self._socket.recv(1 << 16)
        except OSError:
            return True
