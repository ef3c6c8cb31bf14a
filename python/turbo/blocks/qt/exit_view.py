"""The live EXIT chart."""

import html
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from ...analysis.chart import Prediction
from ...analysis.curve import DecoderCurve
from ...analysis.figures import COLOURS
from ...analysis.information import Floats
from ...analysis.sample import memory_note
from ..curves import curves
from ..probe import BLIND, exit_probe
from .snr_watch import TracedFrame
from .view import View, curve, exit_plot, pen, staircase, write_legend

_GRID = np.linspace(0, 1, 201)


class ExitView(View):
    """Two workers measure the latest frame and the curves; the timer collects and draws."""

    def __init__(
        self, probe: exit_probe, newest: Callable[[], TracedFrame | None], rate_db: float
    ) -> None:
        super().__init__()
        plot = exit_plot(self)
        self.detector = curve(plot, pen(COLOURS[0]), name="detector")
        self.decoder = curve(plot, pen(COLOURS[2], dashed=True), name="decoder")
        self.latest = curve(plot, pen(COLOURS[7], 1), name="latest frame")
        self.mean = curve(plot, pen(COLOURS[1]), name="mean")
        write_legend(plot)
        self._probe, self._newest, self._rate_db = probe, newest, rate_db
        self._workers = ThreadPoolExecutor(2, "exit_view")
        self._measuring: Future[Floats] | None = None
        self._predicting: Future[Prediction] | None = None
        self._frame: TracedFrame | None = None  # the last that was given to a worker
        self._esn0_db: float | None = None  # of the trajectory
        self._asked_db: float | None = None  # of the curves that are drawn or on their way
        self._decoder_curve: DecoderCurve | None = None
        self._changes: int | None = None  # that setters upstream had made
        self._trouble = ""
        self._write_caption()

    @property
    def is_current(self) -> bool:
        """Whether the latest frame and the curves for its SNR are drawn."""
        idle = self._measuring is None and self._predicting is None
        return idle and self._frame is not None and self._frame is self._newest()

    def refresh(self) -> None:
        try:
            self._follow_frames()
            self._follow_snr()
        except Exception as error:  # PyQt would abort the process
            self._trouble = str(error)
            self._probe.warn_once(self._trouble)
        self._write_caption()

    def _follow_frames(self) -> None:
        probe = self._probe
        if self._frame and self._measuring and self._measuring.done():
            job, self._measuring = self._measuring, None
            if self._changes != self._frame.tag.get("changes"):
                self._changes = self._frame.tag.get("changes")
                self._esn0_db = self._asked_db = self._decoder_curve = self._predicting = None
                probe.reset()
            if self._esn0_db != self._frame.esn0_db:
                self._esn0_db = self._frame.esn0_db
                probe.reset()
            probe.add(job.result(), self._frame.tag.noise_var)
            self.latest.setData(*staircase(job.result().mean(axis=1)))
            self.mean.setData(*staircase(probe.trajectory))
        frame = self._newest()
        if frame and frame is not self._frame and not self._measuring:
            self._frame = frame
            self._measuring = self._workers.submit(
                probe.measure, frame.tag, frame.trace, frame.sent
            )

    def _follow_snr(self) -> None:
        if self._predicting and self._predicting.done():
            job, self._predicting = self._predicting, None
            self._decoder_curve = job.result().decoder
            self.detector.setData(_GRID, job.result().detector(_GRID))
            self.decoder.setData(self._decoder_curve(_GRID), _GRID)
        receiver, esn0_db = self._probe.receiver, self._esn0_db
        if receiver and esn0_db is not None and esn0_db != self._asked_db and not self._predicting:
            self._asked_db = esn0_db
            self._predicting = self._workers.submit(curves, receiver, esn0_db, self._decoder_curve)

    def _write_caption(self) -> None:
        probe, title = self._probe, "EXIT chart"
        if self._esn0_db is not None:
            title += f" at Eb/N0 = {self._esn0_db - self._rate_db:.1f} dB"
        notes = [f"frames measured: {probe.frames}" + f"; {BLIND}" * probe.blind]
        if self._predicting:
            notes.append("computing the curves")
        elif probe.frames and self._asked_db is None:
            notes.append("curves need a detector and a noise variance")
        elif probe.receiver and (note := memory_note(probe.receiver)):
            notes.append(note)
        else:
            notes.append("&nbsp;")  # keeps the plot from jumping
        notes += [html.escape(self._trouble[:70])] * bool(self._trouble)
        self.caption.setText(f"<b>{title}</b><br>" + "<br>".join(notes))
