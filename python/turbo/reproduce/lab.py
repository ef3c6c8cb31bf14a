"""The measurements and the figures that the papers' experiments are made of."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import analysis
from ..analysis import Curve, DecoderCurve, ErrorCurve, ExitChart, Sampling
from ..analysis.figures import save_figure
from ..linkfile import LinkFile, load
from .claims import Claim

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Items = dict[str, ExitChart | Curve]

_PRECISION = 0.15  # a point ends early once its error rate has this relative precision
_DPI = 110


@dataclass(frozen=True)
class Paper:
    """A paper's experiments. Each draws its figures and yields its claims.

    axis: the SNR that its figures use, "ebn0" or "esn0".
    """

    preset: str
    authors: str
    axis: str
    experiments: Sequence[Callable[[Lab], Iterator[Claim]]]


@dataclass(eq=False)
class Lab:
    """Measures variants of a paper's preset, given as changes such as ``"spreading.length=4"``.

    out: the folder for the figures; None draws none.
    effort: scales the frames of every error rate.
    """

    paper: Paper
    out: Path | None = None
    format: str = "png"
    effort: float = 1.0
    jobs: int | None = None
    figures: list[Path] = field(default_factory=list)
    _swept: dict[Any, ErrorCurve] = field(default_factory=dict)

    def link(self, *changes: str) -> LinkFile:
        """The preset with these changes. A first one without ``=`` names a variant of it."""
        if changes and "=" not in changes[0]:
            return load(f"{self.paper.preset}-{changes[0]}", changes[1:])
        return load(self.paper.preset, changes)

    def esn0_db(self, snr_db: float, *changes: str) -> float:
        """An SNR on the paper's axis, as Es/N0."""
        return snr_db + (self.link(*changes).receiver.rate_db if self.paper.axis == "ebn0" else 0)

    def detector(self, snr_db: float, *changes: str) -> Curve:
        """The detector's curve."""
        return analysis.detector_curve(self.link(*changes).receiver, self.esn0_db(snr_db, *changes))

    def decoder(self, *changes: str) -> DecoderCurve:
        """The decoder's curve."""
        receiver = self.link(*changes).receiver
        return analysis.decoder_curve(receiver.link.code, receiver.feedback)

    def chart(self, snr_db: float, *changes: str) -> ExitChart:
        """Both curves and the trajectory."""
        return analysis.exit_chart(self.link(*changes).receiver, self.esn0_db(snr_db, *changes))

    def threshold(self, *changes: str) -> analysis.Threshold:
        """The threshold by the curves, from as few bits as a chart."""
        return analysis.threshold(self.link(*changes).receiver, sampling=Sampling())

    def error_rates(
        self, snrs_db: Sequence[float], *changes: str, bits: float, floor: float = 3e-5
    ) -> ErrorCurve:
        """A sweep of up to so many information bits a point, which ends below ``floor``."""
        if (key := (tuple(snrs_db), changes, bits, floor)) not in self._swept:
            file = self.link(*changes)
            frames = math.ceil(self.effort * bits / (file.link.users * file.link.info_bits))
            snrs: Any = {f"{self.paper.axis}_db": snrs_db}
            self._swept[key] = analysis.sweep(
                file, **snrs, frames=frames, precision=_PRECISION, floor=floor, jobs=self.jobs
            )
        return self._swept[key]

    def draw_exit(self, name: str, title: str, items: Mapping[str, ExitChart | Curve]) -> None:
        """An EXIT chart."""
        self.draw(name, title, lambda: analysis.plot_exit(items))

    def draw_error_rates(
        self,
        name: str,
        title: str,
        curves: Mapping[str, ErrorCurve],
        bits_per_symbol: float = 0,
        capacity: bool = False,
    ) -> None:
        """Error rates with their intervals, and the Shannon limit if the rate is given.

        capacity: mark that of the preset's own points and channel.
        """
        axis = self.paper.axis

        def plot() -> Figure:
            limits = {}
            if bits_per_symbol:
                rate_db = 10 * math.log10(bits_per_symbol) if axis == "ebn0" else 0
                limits["Shannon limit"] = analysis.shannon_limit_db(bits_per_symbol) - rate_db
            if capacity:
                own = analysis.link_limits(self.link().receiver)
                if (place := own.in_db(axis)["capacity"]) is not None:
                    limits["capacity" if own.is_exact else "bound on the capacity"] = place
            named = [replace(curve, name=label) for label, curve in curves.items()]
            return analysis.plot_error_rates(*named, against=axis, limits=limits)

        self.draw(name, title, plot)

    def draw(self, name: str, title: str, plot: Callable[[], Figure]) -> None:
        """Any figure, in a file named for the paper."""
        if self.out is not None:
            figure = plot()
            figure.axes[0].set_title(title, fontsize="medium")
            self.figures.append(self.out / f"{self.paper.preset}-{name}.{self.format}")
            save_figure(figure, self.figures[-1], _DPI)


def steps(start: float, stop: float, step: float) -> list[float]:
    """SNRs from ``start`` to ``stop``, both included."""
    return [round(start + at * step, 6) for at in range(round((stop - start) / step) + 1)]
