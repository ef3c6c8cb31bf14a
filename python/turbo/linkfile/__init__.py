"""Link files: a link and its receiver as TOML. They are data; nothing in them is evaluated."""

from .link_file import LinkFile, load, presets

__all__ = ["LinkFile", "load", "presets"]
