"""The metadata of the Signal Metadata Format, version 1."""

import json
import warnings
from dataclasses import dataclass, field
from typing import Any

from ... import __version__
from ..._support.checks import number, refusal, whole_number
from ..._support.errors import InputError
from ..._support.text import decoded
from ...limits import MAX_METADATA_BYTES
from .stated import Stated, iso_time

DATA, META = ".sigmf-data", ".sigmf-meta"
_MOST_BYTES, _MOST_CHANNELS = 2**62, 1024


@dataclass(frozen=True)
class Metadata:
    """What it takes to read a dataset.

    dataset: the name of the file, if it is not the usual one.
    headers: (sample, bytes) for foreign bytes that precede a sample; ``trailer`` follows the last.
    """

    datatype: str
    dataset: str | None = None
    headers: tuple[tuple[int, int], ...] = ()
    trailer: int = 0
    channels: int = 1
    stated: Stated = field(default_factory=Stated)


def parse(text: bytes) -> Metadata:
    """Read a ``.sigmf-meta`` file. Fields that do not bear on the samples are not checked."""
    if len(text) > MAX_METADATA_BYTES:
        raise InputError(f"the metadata must have at most {MAX_METADATA_BYTES} bytes")
    try:
        document = json.loads(decoded(text), parse_int=_integer)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"the metadata must be JSON: {error}") from None
    fields = document.get("global") if isinstance(document, dict) else None
    if not isinstance(fields, dict):
        raise refusal("the metadata", 'have an object "global"', document)
    if not isinstance(datatype := fields.get("core:datatype"), str):
        raise refusal("core:datatype", 'name a sample type such as "cf32_le"', datatype)
    count = fields.get("core:num_channels", 1)
    channels = whole_number("core:num_channels", count, 1, _MOST_CHANNELS)
    dataset = fields.get("core:dataset")
    if dataset is not None and (not isinstance(dataset, str) or set(dataset) & set("/\\\0")):
        raise refusal("core:dataset", "name a file beside the metadata", dataset)
    captures = document.get("captures") or []
    if not isinstance(captures, list) or not all(isinstance(one, dict) for one in captures):
        raise refusal("captures", "be a list of objects", captures)
    headers = [
        (_count(capture, "core:sample_start"), size)
        for capture in captures
        if (size := _count(capture, "core:header_bytes"))
    ]
    # A recording that is a part of a longer one counts its samples from that one's start.
    if headers and (offset := _count(fields, "core:offset")) <= min(headers)[0]:
        headers = [(sample - offset, size) for sample, size in headers]
    rate = _hertz(fields, "core:sample_rate")
    centres = {_hertz(capture, "core:frequency") for capture in captures} - {None}
    centre = centres.pop() if len(centres) == 1 else None
    trailer = _count(fields, "core:trailing_bytes")
    stated = Stated(rate, centre, iso_time(captures[0].get("core:datetime")) if captures else None)
    return Metadata(datatype, dataset, tuple(sorted(headers)), trailer, channels, stated)


def _integer(digits: str) -> int | float:
    """Python refuses to make an ``int`` of thousands of digits."""
    return int(digits) if len(digits) < 30 else float(digits)


def _hertz(fields: dict[str, Any], key: str) -> float | None:
    """None unless it is stated, and above 0. The samples can be read without it."""
    try:
        return number(key, fields.get(key) or 0, 0, 1e15) or None
    except ValueError as error:
        warnings.warn(f"{error}, so it is ignored", stacklevel=2)
        return None


def _count(fields: dict[str, Any], key: str) -> int:
    return whole_number(key, fields.get(key, 0), 0, _MOST_BYTES)


def render(datatype: str, sample_rate: float, frequency: float | None, description: str) -> str:
    """The text of a ``.sigmf-meta`` file."""
    fields = {
        "core:version": "1.0.0",
        "core:datatype": datatype,
        "core:sample_rate": sample_rate,
        "core:description": description,
        "core:recorder": f"gr-turbo {__version__}",
    }
    capture = {
        "core:sample_start": 0,
        **({} if frequency is None else {"core:frequency": frequency}),
    }
    return json.dumps({"global": fields, "captures": [capture], "annotations": []}, indent=4) + "\n"
