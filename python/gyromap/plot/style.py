"""The look that all figures share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from .view import Array

Axes = Any
# Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
MOST_BANDS = 8  # more would hide each other

LOOK: Any = {
    "font.family": "serif",
    "mathtext.fontset": "dejavuserif",
    "font.size": 9,
    "axes.titlesize": 9,
    "figure.titlesize": 9,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.use_mathtext": True,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.75,
    "legend.fontsize": 8,
    "legend.title_fontsize": 8,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "savefig.dpi": 200,
    "savefig.bbox": "tight",
    "pdf.fonttype": 42,
    "agg.path.chunksize": 10000,
}


class StyledFigure(Figure):  # type: ignore[misc, unused-ignore]
    """Matplotlib reads some of its settings only when it draws, and the user's stay as they are."""

    def draw(self, renderer: Any) -> None:
        with styled():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **options)

    def _repr_html_(self) -> Any:
        """A notebook shows a cell's value, and would then show pyplot's open figures again."""
        if self.canvas.manager and "inline" in matplotlib.get_backend():
            from matplotlib import pyplot

            pyplot.close(self)
        return super()._repr_html_()


@contextmanager
def styled() -> Iterator[None]:
    """Figures are built within this."""
    with matplotlib.rc_context(LOOK):
        yield


def panels(
    rows: int,
    columns: int,
    width: float = 3.4,
    height: float = 2.7,
    share: Any = False,
    new_figure: Any = StyledFigure,
) -> tuple[Figure, Array]:
    figure = new_figure(figsize=(width * columns, height * rows), constrained_layout=True)
    return figure, figure.subplots(rows, columns, squeeze=False, sharex=share, sharey=share)


def colours(count: int, axes: Axes = None) -> list[Any]:
    """Where there are enough, they are not those of curves that `axes` already holds."""
    taken = [line.get_color() for line in axes.lines] if axes else []
    taken += [patch.get_edgecolor() for patch in axes.patches] if axes else []
    held = {to_hex(colour) for colour in taken}
    free = [colour for colour in PALETTE if to_hex(colour) not in held]
    if count <= len(free):
        return free[:count]
    return list(matplotlib.colormaps["viridis"](np.linspace(0, 0.92, count)))
