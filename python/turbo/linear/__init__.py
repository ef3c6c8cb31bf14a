"""An observation as a linear model of its symbols."""

from .groups import Groups

__all__ = ["Groups"]
