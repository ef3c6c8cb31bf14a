"""The one way to a user's files. A wrong name is bad input, and no output destroys anything.

An output never takes the place of an input of its command, of a read-only file, or of a file that
is plainly of another kind. It appears whole or not at all, and keeps the old file's permissions.
A pipe or a terminal is written to directly.
"""

from .kinds import Kind
from .reading import as_text, note_input, one_command, opened, read_bytes, read_text
from .writing import folder_of, is_standard_output, is_stream, replacing, writable

__all__ = [
    "Kind",
    "as_text",
    "folder_of",
    "is_standard_output",
    "is_stream",
    "note_input",
    "one_command",
    "opened",
    "read_bytes",
    "read_text",
    "replacing",
    "writable",
]
