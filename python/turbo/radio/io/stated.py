"""What recorders state about their samples, in a header of their own or in the file's name."""

import re
import struct
import zlib
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timezone

import numpy as np

from .sample_type import SampleType

SDRIQ_HEADER = 32  # bytes
_UNITS = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_WITH_UNIT = re.compile(r"(?<![^\W_]|\.)(\d{1,12}(?:\.\d{1,9})?) ?([kmg]?)hz(?![a-z])", re.I)
_WITHOUT_UNIT = {
    re.compile(r"(?:^gqrx_\d{8}_\d{6}|^\d{8}T\d{6}Z)_(\d{4,12})[_.]", re.I): 1,  # and kiwirecorder
    re.compile(r"T\d\d_\d\d_\d\dZ_(\d{1,5}\.\d\d)_"): 1e3,  # a KiwiSDR's web page
}
_GQRX_RATE = re.compile(r"gqrx_\d{8}_\d{6}_\d{1,12}_(\d{1,10})_fc\.raw", re.I)
_UTC = re.compile(r"(gqrx_)?(\d{4})-?(\d\d)-?(\d\d)[_T](\d\d)_?(\d\d)_?(\d\d)(?(1)|Z)")


@dataclass(frozen=True)
class Stated:
    """None is not known. ``start`` is that of the first sample, in seconds since 1970 (UTC)."""

    sample_rate: float | None = None
    frequency: float | None = None
    start: float | None = None

    def or_named(self, name: str) -> "Stated":
        """With a centre that it lacks, and a start in UTC, from a recorder's file name.

        >>> Stated(48000).or_named("HDSDR_19700101_000130Z_8977kHz_RF.wav")
        Stated(sample_rate=48000, frequency=8977000.0, start=90.0)
        >>> Stated(44100).or_named("music_44kHz.wav").frequency
        """
        found = {float(size) * _UNITS[unit.lower()] for size, unit in _WITH_UNIT.findall(name)}
        for pattern, unit in _WITHOUT_UNIT.items():
            found |= {float(size) * unit for size in pattern.findall(name)}
        # A figure near the sample rate, or inside the band, is not a centre.
        rate = self.sample_rate or 0
        centres = [one for one in found if one > rate / 2 and abs(one - rate) > 0.03 * rate]
        centre = self.frequency or (centres[0] if len(centres) == 1 else None)
        start = (time := _UTC.search(name)) and _utc(*map(int, time.groups()[1:]))
        return replace(self, frequency=centre, start=self.start if start is None else start)


def of_gqrx(name: str) -> Stated | None:
    """If it is the name of Gqrx's raw cf32 samples, what that states."""
    if not (found := _GQRX_RATE.fullmatch(name)):
        return None
    return replace(Stated().or_named(name), sample_rate=int(found[1]) or None)


def of_auxi(chunk: bytes) -> Stated:
    """A WAV file's auxi chunk: SpectraVue's two times and centre, or SDR Console's XML."""
    if centre := re.search(rb'RadioCenterFreq="(\d{1,12})"', chunk.replace(b"\0", b"")):
        return Stated(frequency=int(centre[1]) or None)
    if len(chunk) < 36 or chunk.lstrip(b"\xff\xfe").startswith(b"<"):
        return Stated()
    year, month, _, *time, milliseconds, hertz = struct.unpack_from("<8H16xI", chunk)
    return Stated(None, hertz or None, _utc(year, month, *time, 1000 * milliseconds))


def of_sdriq(head: bytes) -> tuple[SampleType, Stated] | None:
    """The header of SDRangel's .sdriq, if a file's first bytes are one."""
    if len(head) < SDRIQ_HEADER:
        return None
    rate, hertz, time, bits, checksum = struct.unpack_from("<IQQI4xI", head)
    if checksum != zlib.crc32(head[: SDRIQ_HEADER - 4]) or bits not in (16, 24):
        return None
    kind = SampleType(np.dtype("<i2")) if bits == 16 else SampleType(np.dtype("<i4"), gain=256)
    start = time / 1000 if time > 1e11 else time  # early releases count whole seconds
    return kind, Stated(rate or None, hertz or None, _plausible(start))


def iso_time(text: object) -> float | None:
    """The seconds since 1970 of an RFC 3339 time; one without a zone is in UTC.

    >>> iso_time("1970-01-01T01:00:02.5+01:00")
    2.5
    """
    pattern = r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(\.\d+)?(?:Z|([+-]\d\d):?(\d\d))?"
    with suppress(ValueError):
        if found := re.fullmatch(pattern, str(text).strip().upper()):
            whole = datetime.fromisoformat(f"{found[1]}{found[3] or '+00'}:{found[4] or '00'}")
            return _plausible(whole.timestamp() + float(found[2] or 0))
    return None


def _utc(*fields: int) -> float | None:
    with suppress(ValueError):
        return _plausible(datetime(*fields, tzinfo=timezone.utc).timestamp())  # type: ignore[misc, arg-type]
    return None


def _plausible(start: float) -> float | None:
    """A recorder without a clock writes zeros, or anything."""
    return start if 0 < start < 1e11 else None
