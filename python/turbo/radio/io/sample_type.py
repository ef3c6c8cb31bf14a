"""How samples are stored as bytes."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._support.checks import refusal, whole_number
from ..._support.warnings import warn

_OTHER_NAMES = {"fc32": "cf32", "cfile": "cf32", "sc16": "ci16", "sc8": "ci8"}


@dataclass(frozen=True)
class SampleType:
    """How a file stores what it has for one instant.

    part: a real value, or half of a complex one. Three bytes are a signed integer.
    tracks, track: so many channels take turns, and this one is read, counted from 0.
    gain: for integers that do not fill their type.
    """

    part: np.dtype
    audio: bool = False
    tracks: int = 1
    track: int = 0
    gain: int = 1

    @classmethod
    def named(cls, name: object, key: str, audio: bool = False) -> "SampleType":
        """One of SigMF's, or the like: cf32, ci16_be, cs8, cu8; with ``audio`` also s16 or rf32."""
        text = str(name).strip().lower()
        pattern = r"([cr]?)(f32|f64|[isu](?:8|16|32))(?:_?([lb])e)?"
        found = re.fullmatch(pattern, _OTHER_NAMES.get(text, text))
        if not found or not (audio or found[1] == "c"):
            rule = "be a complex sample type such as cf32_le, ci16_le or cu8"
            raise refusal(key, rule + ", or a real one such as s16 or f32" * audio, name)
        order, kind = ">" if found[3] == "b" else "<", found[2][0].replace("s", "i")
        return cls(np.dtype(f"{order}{kind}{int(found[2][1:]) // 8}"), found[1] != "c")

    def of_track(self, track: int | None) -> "SampleType":
        """With one of its tracks chosen, counted from 1. By default two real ones are I and Q."""
        if track is not None:
            return replace(self, track=whole_number("track", track, 1, self.tracks) - 1)
        if self.audio and self.tracks == 2:
            return replace(self, audio=False, tracks=1)
        if self.tracks > 1:
            warn(f"the first of {self.tracks} channels is read; --track chooses another")
        return self

    @property
    def size(self) -> int:
        """Bytes in a sample of all tracks."""
        return self.part.itemsize * (1 if self.audio else 2) * self.tracks

    def decoded(self, data: bytes) -> np.ndarray:
        """The whole samples in ``data``, as float32 or complex64 whose full scale is 1."""
        parts = np.frombuffer(data[: len(data) // self.size * self.size], self.part)
        if self.part.itemsize == 3:
            parts = np.pad(parts.view(np.uint8).reshape(-1, 3), ((0, 0), (1, 0))).view("<i4")[:, 0]
        with np.errstate(all="ignore"):
            values = parts.astype(np.float32)
        if parts.dtype.kind != "f":
            values *= self.gain * 2.0 ** (1 - 8 * parts.itemsize)
            values -= parts.dtype.kind == "u"
        values = values if self.audio else values.view(np.complex64)
        return np.ascontiguousarray(values[self.track :: self.tracks])

    def encoded(self, samples: Any) -> bytes:
        """The other way, with clipping."""
        parts: Any = np.ascontiguousarray(samples, np.float32 if self.audio else np.complex64)
        parts = parts.view(np.float32)
        if self.part.kind != "f":
            steps = np.rint((parts + (self.part.kind == "u")) * 2 ** (8 * self.part.itemsize - 1))
            parts = steps.clip(np.iinfo(self.part).min, np.iinfo(self.part).max)
        return bytes(parts.astype(self.part).tobytes())
