"""The sinks with a display. Qt is imported when a widget is first asked for."""

from .sinks import qt_error_rate, qt_exit_probe

__all__ = ["qt_error_rate", "qt_exit_probe"]
