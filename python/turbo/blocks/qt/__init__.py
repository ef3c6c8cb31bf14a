"""The sinks with a display. Qt is imported when a widget is first asked for."""

from .air_monitor import qt_air_monitor
from .sinks import qt_error_rate, qt_exit_probe

__all__ = ["qt_air_monitor", "qt_error_rate", "qt_exit_probe"]
