"""Plumbing that knows nothing of receivers."""

from . import canvas  # the palette entries reach it as an attribute

__all__ = ["canvas"]
