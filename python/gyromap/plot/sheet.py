"""The panels that a picture is drawn in, which are those of a new figure or the user's own."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes as MatplotlibAxes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from .._errors import GyromapWarning
from .._keywords import in_keywords
from .._library import FilePath
from . import titles
from .labels import capital, joined, point_label
from .options import SCALES, Options
from .style import Axes, StyledFigure, colours, panels, styled
from .ticks import tick_logarithmically
from .view import Array, CannotPlotError, RunView

PANELS_ACROSS = 3
MOST_PANELS = 12
MOST_KEYS, MOST_KEYS_INSIDE = 16, 6
LETTERS_PER_INCH = 14.5
LAST_IN_KEY = ("95% limits", "one standard deviation", "wall", "plasma boundary")
LINE_STYLES = ("-", "--", "-.")
KEY_LETTERS = 44
KEY_MARKS = 0.5  # their width, in inches


@dataclass
class Curve:
    """One sweep point of one run."""

    results: RunView
    point: int
    label: str
    colour: Any
    style: str  # by run, so that curves which coincide both show


class Sheet:
    def __init__(
        self, runs: list[RunView], options: Options, ax: Any = None, new_figure: Any = StyledFigure
    ) -> None:
        self.runs, self.options, self.new_figure = runs, options, new_figure
        self.given = None if ax is None else list(np.ravel(ax))
        self.figure: Any = None
        self.across = 1
        self.scaled: list[Axes] = []  # the panels that xscale and yscale are for
        self.bars: list[Any] = []
        self.doubts: list[str] = []
        if self.given is not None and not all(isinstance(a, MatplotlibAxes) for a in self.given):
            raise CannotPlotError("ax takes Matplotlib's Axes, or a list of them")
        for name in ("xscale", "yscale", "cscale"):
            if getattr(options, name) not in (None, *SCALES):
                raise CannotPlotError(f"--{name} is {' or '.join(SCALES)}")
        if options.labels is not None and len(options.labels) != len(runs):
            raise CannotPlotError(f"give --label once for each of the {len(runs)} runs")
        self.earlier_labels = [
            (axis, axis.get_label_text())
            for axes in self.given or []
            for axis in (axes.xaxis, axes.yaxis)
            if axes.has_data()
        ]
        for run in runs:
            run.units = dict(options.units)

    @property
    def results(self) -> RunView:
        return self.runs[0]

    def grid(
        self, rows: int, columns: int, width: float, height: float, share: Any = False
    ) -> Array:
        if self.given is None:
            self.figure, grid = panels(rows, columns, width, height, share, self.new_figure)
            self.scaled = list(grid.flat)
            return grid
        if len(self.given) != rows * columns:
            raise CannotPlotError(
                f"this picture takes {rows * columns} axes, and ax has {len(self.given)}"
            )
        self.figure, self.scaled = self.given[0].figure.figure, list(self.given)
        return np.reshape(self.given, (rows, columns))

    @property
    def is_one_panel(self) -> bool:
        """A picture then leaves out its lesser panels."""
        return self.given is not None and len(self.given) == 1

    def panel(self, width: float, height: float) -> Axes:
        return self.grid(1, 1, width, height)[0, 0]

    def wrapped(self, count: int, width: float, height: float) -> list[Axes]:
        self.across = count if self.given else 2 if count == 4 else min(count, PANELS_ACROSS)
        grid = self.grid(-(-count // self.across), self.across, width, height)
        for axes in grid.flat[count:]:
            axes.remove()
        self.scaled = list(grid.flat[:count])
        return list(self.scaled)

    def run_labels(self) -> list[str]:
        return self.options.labels or titles.run_labels(self.runs)

    def curves(self, axes: Axes) -> Iterator[Curve]:
        shades = iter(colours(self.curve_count, axes))
        for run, name, style in zip(self.runs, self.run_labels(), cycle(LINE_STYLES)):
            for point in range(run.rows("summary")):
                yield Curve(
                    run,
                    point,
                    joined(name, point_label(run, run.swept, point)),
                    next(shades),
                    style,
                )

    @property
    def curve_count(self) -> int:
        return sum(run.rows("summary") for run in self.runs)

    def key(
        self, *sources: Axes, beside: Axes = None, title: str | None = None, loc: str = "best"
    ) -> None:
        """Of the curves in some panels, thinned to those that fit. A long one stands outside."""
        axes = sources[-1]
        entries: dict[str, Any] = {}
        for handles, labels in (source.get_legend_handles_labels() for source in sources):
            entries |= dict(zip(labels, handles, strict=True))
        entries = dict(sorted(entries.items(), key=lambda entry: entry[0] in LAST_IN_KEY))
        shown = list(entries)[:: 1 + (len(entries) - 1) // MOST_KEYS] if entries else []
        if not shown:
            return
        texts = [titles.wrapped([label.split(", ")], KEY_LETTERS) for label in shown]
        letters = min(max(map(titles.length_of, shown)), KEY_LETTERS)
        place: dict[str, Any] = {"loc": loc}
        if beside is None and (len(shown) > MOST_KEYS_INSIDE or letters == KEY_LETTERS):
            beside = axes
        if beside is not None and self.given is None:
            axes, place = beside, {"loc": "upper left", "bbox_to_anchor": (1, 1)}
            self.figure.set_figwidth(
                self.figure.get_figwidth() + KEY_MARKS + letters / LETTERS_PER_INCH
            )
        legend = axes.legend([entries[label] for label in shown], texts, title=title, **place)
        for line in legend.get_lines():  # the dots and hairlines of orbits are too faint for a key
            line.set(
                ms=max(line.get_ms(), 7 * (line.get_marker() == ".")), lw=max(line.get_lw(), 1)
            )

    def wants_log(self, axis: Any, suits: bool) -> bool:
        """Makes an axis logarithmic if that is asked for, or else if it suits what is drawn."""
        name = axis.axis_name
        asked = getattr(self.options, f"{name}scale") if axis.axes in self.scaled else None
        is_settled = axis.axes.has_data() and any(axis is held for held, _ in self.earlier_labels)
        if asked == "log" or (asked is None and suits and not is_settled):
            axis.axes.set(**{f"{name}scale": "log"})
        return asked != "linear" and bool(axis.get_scale() == "log")

    def colour_norm(self, suitable: Normalize, values: Array) -> Normalize:
        if self.options.cscale is None or isinstance(suitable, LogNorm) == (
            self.options.cscale == "log"
        ):
            return suitable
        if self.options.cscale == "linear":
            return Normalize(suitable.vmin, suitable.vmax)
        seen = values[np.isfinite(values)]
        if not (seen > 0).any() or (seen < 0).any():
            raise CannotPlotError("--cscale log needs values that are positive")
        return LogNorm(seen[seen > 0].min(), seen.max())

    def colour_bar(self, shown: Any, beside: list[Axes], label: str, **look: Any) -> None:
        self.bars.append(beside[0].figure.colorbar(shown, ax=beside, label=label, **look))

    def rescale(self, axes: Axes, name: str) -> None:
        wanted, axis = getattr(self.options, f"{name}scale"), getattr(axes, f"{name}axis")
        low, high = axis.get_data_interval()
        if wanted == "log" and np.isfinite(high):
            what = axis.get_label_text() or f"the {name} axis"
            if high <= 0:
                raise CannotPlotError(f"--{name}scale log needs positive values of {what}")
            if low < 0:
                self.doubts.append(f"--{name}scale log hides the negative values of {what}")
        if wanted not in (None, axis.get_scale()):
            axes.set(**{f"{name}scale": wanted}, aspect="auto")
            axes.autoscale(axis=name)

    def write_title(self) -> None:
        text = self.options.title
        if self.given is not None:
            if text is not None:
                self.given[0].set_title(text)
            return
        if text is None:
            width = int(LETTERS_PER_INCH * self.figure.get_figwidth())
            text = titles.wrapped(titles.shared_lines(self.runs), width)
            text = capital(text) if self.results.has_field else text
        if text:
            self.figure.suptitle(text)

    def finish(self) -> Figure:
        for axes in self.scaled:
            self.rescale(axes, "x")
            self.rescale(axes, "y")
        for axes in [*(self.given or self.figure.axes), *(bar.ax for bar in self.bars)]:
            for axis in (axes.xaxis, axes.yaxis):
                if axis.get_scale() == "log":
                    tick_logarithmically(axis)
                elif self.given is None and isinstance(axis.get_major_locator(), AutoLocator):
                    axis.get_major_locator().set_params(steps=[1, 2, 5, 10])  # 2.5 adds a digit
        if self.options.cscale and not self.bars:
            self.doubts.append("--cscale does nothing, because this picture has no colour bar")
        self.doubts += [
            f"an axis that showed {held} now also shows {axis.get_label_text()}"
            for axis, held in self.earlier_labels
            if held and axis.get_label_text() != held
        ]
        self.write_title()
        figure: Figure = self.figure
        return figure


def rendered(
    draw: Callable[[Sheet], None],
    runs: list[RunView],
    options: Options,
    ax: Any,
    output: FilePath | None,
) -> Figure:
    """For Python's callers. Without axes or an output, the figure is pyplot's."""
    new_figure: Any = StyledFigure
    if ax is None and output is None:
        from matplotlib import pyplot

        pyplot.draw_if_interactive()  # loads a back end, whose settings must outlast the style
        new_figure = partial(pyplot.figure, FigureClass=StyledFigure)
    try:
        with styled() if ax is None else nullcontext():
            sheet = Sheet(runs, options, ax, new_figure)
            draw(sheet)
            figure = sheet.finish()
    except CannotPlotError as error:
        raise CannotPlotError(in_keywords(str(error))) from None
    for doubt in dict.fromkeys(sheet.doubts):
        warnings.warn(in_keywords(doubt), GyromapWarning, 3)
    if output is not None:
        figure.savefig(output)
    return figure
