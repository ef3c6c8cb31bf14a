"""The sound files that libsndfile reads: FLAC, Ogg, MP3, AU, Wave64, AIFF, and coded WAV."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from ..._support.errors import InputError
from ..._support.files import opened
from ..._support.warnings import warn

ENDINGS = (".flac", ".ogg", ".oga", ".opus", ".mp3", ".au", ".snd", ".w64", ".aiff", ".aif", ".caf")
# An MP3 file without a tag opens much as raw samples may, so only its name tells.
_OPENING = re.compile(rb"fLaC|OggS|ID3[\2-\4]|\.snd|riff\.\x91|FORM....AIF|caff|RIFX", re.S)
_PIECE = 1 << 14  # samples
_MOST_TRAILING = 1 << 16  # bytes of tags


def is_compressed(opening: bytes) -> bool:
    """Whether a file's first bytes are those of such a file."""
    return bool(_OPENING.match(opening))


def measures(path: Path) -> tuple[int, int, int]:
    """Its sample rate, its channels and the samples that it claims to have in each."""
    with opened(path) as file, _sound(file) as sound:
        return sound.samplerate, sound.channels, sound.frames


def floats(path: Path) -> Iterator[bytes]:
    """Its values as float32, in pieces, with the channels in turn."""
    with opened(path) as file, _sound(file) as sound:
        count, is_damaged = 0, False
        try:
            while len(piece := sound.read(_PIECE, "float32")):
                count += len(piece)
                yield piece.tobytes()
        except RuntimeError:
            is_damaged = True
        if is_damaged or -file.tell() + file.seek(0, os.SEEK_END) > _MOST_TRAILING:
            warn(
                f"{path} can be read only up to {count / sound.samplerate:.1f} s: "
                "it is cut short or damaged there, or another file is joined to it"
            )


@contextmanager
def _sound(file: BinaryIO) -> Iterator[Any]:
    import soundfile

    class Forward(soundfile.SoundFile):
        def seekable(self) -> bool:
            return False  # or soundfile seeks after each read, which restarts an MP3 decoder

    try:
        sound = Forward(file)
    except (RuntimeError, TypeError) as error:
        reason = getattr(error, "error_string", error)
        raise InputError(f"it cannot be read as a sound file: {reason}") from None
    with sound:
        yield sound
