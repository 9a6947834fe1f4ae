"""The look that all figures share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from textwrap import shorten
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation

from .._library import FilePath
from .view import Array, RunView

Axes = Any
# Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
PANELS_ACROSS = 3
MOST_BANDS = 8  # more would hide each other
ORDERED = ("galerkin", "gauss")  # the methods that take --order
SYMBOLS = {
    "hbar": r"$\hbar$",
    "theta0": r"$\theta_0$",
    "tau": r"$\tau$",
    "dt": r"$\Delta t$",
    "lyapunov": "Lyapunov exponent",
    "megno": "MEGNO",
    "psi_n": r"$\psi_N$",
    "epsilon": r"$\epsilon$",
    **{name: rf"$\{name}$" for name in ("mu", "phi", "theta", "zeta", "psi")},
}

LOOK: Any = {
    "font.family": "serif",
    "mathtext.fontset": "dejavuserif",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.use_mathtext": True,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "savefig.dpi": 200,
    "savefig.bbox": "tight",
    "pdf.fonttype": 42,
    "agg.path.chunksize": 10000,
}
new_figure: ContextVar[Callable[..., Any]] = ContextVar("new_figure")


class StyledFigure(Figure):  # type: ignore[misc, unused-ignore]
    """Matplotlib reads some of its settings only when it draws, and the user's stay as they are."""

    def draw(self, renderer: Any) -> None:
        with matplotlib.rc_context(LOOK):
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(LOOK):
            super().savefig(*arguments, **options)


@contextmanager
def styled(in_pyplot: bool = False) -> Iterator[None]:
    """Figures are built within this."""
    make: Callable[..., Any] = StyledFigure
    if in_pyplot:
        from matplotlib import pyplot

        pyplot.get_backend()  # choosing one changes settings, which must outlast the context
        make = partial(pyplot.figure, FigureClass=StyledFigure)
    token = new_figure.set(make)
    try:
        with matplotlib.rc_context(LOOK):
            yield
    finally:
        new_figure.reset(token)


def rendered(draw: Callable[[], Figure], output: FilePath | None) -> Figure:
    """Without an output, the figure is pyplot's."""
    with styled(in_pyplot=output is None):
        figure = draw()
    if output is not None:
        figure.savefig(output)
    return figure


def panels(
    rows: int, columns: int, width: float = 3.4, height: float = 2.7, share: Any = False
) -> tuple[Figure, Array]:
    figure = new_figure.get()(figsize=(width * columns, height * rows), constrained_layout=True)
    return figure, figure.subplots(rows, columns, squeeze=False, sharex=share, sharey=share)


def wrapped_panels(count: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    across = min(count, PANELS_ACROSS)
    figure, grid = panels(-(-count // across), across, width, height)
    for axes in grid.flat[count:]:
        axes.remove()
    return figure, list(grid.flat[:count])


def colours(count: int) -> list[Any]:
    if count <= len(PALETTE):
        return PALETTE[:count]
    return list(matplotlib.colormaps["viridis"](np.linspace(0, 0.92, count)))


def symbol(name: str) -> str:
    return SYMBOLS.get(name, f"${name}$" if len(name) == 1 else name.replace("_", " "))


def point_label(results: RunView, names: list[str], point: int) -> str:
    return ", ".join(f"{symbol(n)} = {results.column('summary', n)[point]:.4g}" for n in names)


def title(results: RunView, with_system: bool = True) -> str:
    method = results.text("method")
    subject = results.formulas("field")[0] if results.has_field else results.text("system_name")
    parts = [subject.rsplit("/", 1)[-1].replace("$", "")] * with_system
    parts.append(method + f" of order {results.text('order')}" if method in ORDERED else method)
    if "\nprecision = single" in results.text("study").lower():
        parts.append("single precision")
    parts += ["weighted"] * results.is_weighted
    by_hbar = method == "lorentz" and "\nhbar =" in results.text("study")
    step = "hbar" if by_hbar else "step_error" if results.clock == "controlled" else "dt"
    for name in [step] * (not results.is_discrete) + ["theta0"] * (
        method in ("lorentz", "fast-slow", "galerkin")
    ):
        if np.ptp(results.setting(name)) == 0:
            label = r"$\Delta s$" if name == "dt" and results.clock == "scaled" else symbol(name)
            parts.append(f"{label} = {results.setting(name)[0]:.4g}")
    if results.invariant and results.estimates_breakdown:
        parts.append(
            f"breakdown of {shorten(results.invariant, 30, placeholder='...')}".replace("$", "")
        )
    return ", ".join(parts)


def add_legend(axes: Axes, beside: Axes | None = None) -> None:
    """Puts the entries of `axes` to the right of a panel, thinned to those that fit."""
    handles, labels = axes.get_legend_handles_labels()
    every = 1 + (len(labels) - 1) // 16
    if labels:
        (beside or axes).legend(
            handles[::every], labels[::every], loc="upper left", bbox_to_anchor=(1, 1)
        )


def label_minor_ticks(axis: Any) -> None:
    """So that a logarithmic axis of under two decades has more than one number."""
    axis.set_minor_formatter(
        LogFormatterSciNotation(labelOnlyBase=False, minor_thresholds=(2, 0.5))
    )
