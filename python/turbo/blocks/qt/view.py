"""What both displays share."""

from typing import Any

# isort: off
from PyQt5 import QtCore, QtWidgets  # first, or pyqtgraph might choose another Qt than GNU Radio's
import pyqtgraph as pg
# isort: on

_REFRESH_MS = 200
INK = "#222222"


def pen(colour: str, width: float = 2, dashed: bool = False) -> Any:
    """A pen for a curve."""
    style = QtCore.Qt.PenStyle.DashLine if dashed else QtCore.Qt.PenStyle.SolidLine
    return pg.mkPen(colour, width=width, style=style)


def curve(plot: Any, line: Any, **style: Any) -> Any:
    """An empty curve."""
    return plot.plot([], [], pen=line, antialias=True, **style)


class View(pg.GraphicsLayoutWidget):
    """A caption above a column of plots, which a timer refreshes."""

    def __init__(self) -> None:
        super().__init__()
        self.setBackground("w")
        self.setMinimumSize(460, 440)
        self.caption = self.addLabel("", row=0, col=0, color=INK)
        self._rows = 1
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(_REFRESH_MS)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        QtCore.QTimer.singleShot(0, self._widen_window)

    def _widen_window(self) -> None:
        """GRC's window opens small, and would hide the plots behind scroll bars."""
        window = self.window()
        if (area := window.findChild(QtWidgets.QScrollArea)) and area.widget():
            wanted = area.widget().minimumSizeHint() + QtCore.QSize(60, 80)
            screen = window.screen().availableSize()
            window.resize(window.size().expandedTo(wanted.boundedTo(screen)))

    def refresh(self) -> None:
        """Draw what is new."""
        raise NotImplementedError

    def new_plot(self, x_label: str, y_label: str) -> Any:
        """A plot below the others."""
        plot = self.addPlot(row=self._rows, col=0)
        self._rows += 1
        plot.showGrid(x=True, y=True, alpha=0.15)
        plot.hideButtons()
        for side, label in ("bottom", x_label), ("left", y_label):
            axis = plot.getAxis(side)
            axis.setPen(INK)
            axis.setTextPen(INK)
            axis.enableAutoSIPrefix(False)
            axis.setLabel(label, color=INK)
        return plot
