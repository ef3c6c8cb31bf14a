"""Link files: a link and its receiver as TOML. They are data; nothing in them is evaluated."""

from .kinds import kinds, register
from .link_file import LinkFile, load, presets

__all__ = ["LinkFile", "kinds", "load", "presets", "register"]
