"""The live channel response, EXIT chart and messages of an air format."""

import html
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ... import _blocks  # type: ignore[attr-defined]
from ...analysis.figures import COLOURS
from ..air_chart import GRID
from .view import View, curve, exit_plot, pen, staircase, write_legend

# isort: off
from PyQt5 import QtCore, QtGui, QtWidgets
import pyqtgraph as pg
# isort: on

_RANGE_DB = 25


class _Plots(View):
    """The latest frame."""

    def __init__(self, redraw: Callable[[], None]) -> None:
        self._redraw = redraw
        super().__init__(columns=2)
        self.setMinimumSize(960, 420)
        self.caption.setText("<b>no burst yet</b>")
        self._paths = self.new_plot("time in the frame (s)", "delay (ms)")
        self._label(is_flat=False)
        self.response = pg.ImageItem()
        self.response.setLookupTable(
            pg.ColorMap([0, 0.6, 1], ["w", COLOURS[0], "k"]).getLookupTable()
        )
        self._paths.addItem(self.response)
        self.level = curve(self._paths, pen(COLOURS[0]))
        self._paths.setRange(xRange=(0, 1), yRange=(0, 10), padding=0)
        chart = exit_plot(self)
        self.detector = curve(chart, pen(COLOURS[0]), name="detector, final estimate")
        self.decoder = curve(chart, pen(COLOURS[2], dashed=True), name="decoder")
        self.trajectory = curve(chart, pen(COLOURS[1]), name="trajectory")
        write_legend(chart)

    def refresh(self) -> None:
        self._redraw()

    def _label(self, is_flat: bool) -> None:
        title = (
            "flat channel" if is_flat else f"channel response, white to dark over {_RANGE_DB} dB"
        )
        self._paths.setTitle(title, color="k", size="9pt")
        self._paths.setLabel("left", "gain (dB)" if is_flat else "delay (ms)")

    def draw(self, field: Callable[[str], Any]) -> None:
        power = field("response").reshape(-1, field("delays"))
        self.response.setImage(10 * np.log10(power + 1e-9), levels=(-_RANGE_DB, 0))
        frame = QtCore.QRectF(0, 0, field("duration_s"), 1e3 * field("delay_s"))
        self.response.setRect(frame)
        self._label(is_flat := power.shape[1] == 1)
        self.response.setVisible(not is_flat)
        self.level.setVisible(is_flat)
        if is_flat:
            times = np.linspace(0, frame.width(), len(power))
            self.level.setData(times, 10 * np.log10(power[:, 0] + 1e-9))
            frame = QtCore.QRectF(0, -_RANGE_DB, frame.width(), _RANGE_DB + 2)
        self._paths.setRange(frame, padding=0)
        points, detector = field("trajectory").reshape(-1, 2), field("detector")
        self.trajectory.setData(*staircase(points))
        self.decoder.setData(field("decoder"), GRID)
        self.detector.setData(*(([], []) if detector is None else (GRID, detector)))
        passes = f"{len(points)} pass{'es' * (len(points) > 1)}"
        mode = html.escape(field("mode").tobytes().decode(errors="replace"))
        blind = "" if field("decoded") else "; not decoded, so the trajectory is a blind estimate"
        self.caption.setText(
            f"<b>{mode} at an SNR of {field('snr_db'):.1f} dB</b>: {passes}{blind}"
        )


class AirView(QtWidgets.QWidget):
    """Two plots above the list of messages."""

    def __init__(self, latest: Callable[[], Any], lines: deque[str]) -> None:
        super().__init__()
        self._latest, self._lines, self._drawn = latest, lines, None
        self.plots, self.messages = _Plots(self._refresh), QtWidgets.QPlainTextEdit()
        self.messages.setReadOnly(True)
        self.messages.setFont(QtGui.QFontDatabase.systemFont(QtGui.QFontDatabase.FixedFont))
        self.messages.setLineWrapMode(QtWidgets.QPlainTextEdit.NoWrap)
        self.messages.setMaximumBlockCount(1000)
        self.messages.setMinimumHeight(150)
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(self.plots, 3)
        layout.addWidget(self.messages, 1)

    def _refresh(self) -> None:
        while self._lines:
            self.messages.appendPlainText(self._lines.popleft())
        if (fields := self._latest()) is not self._drawn:
            self._drawn = fields
            self.plots.draw(partial(_blocks.field, fields))
