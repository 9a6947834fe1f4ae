"""The picture of --chaos."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from .maps import MOST_MAPS, REGULAR_MEGNO, is_fine_sweep, is_geometric, plot_map
from .options import Options
from .style import PALETTE, panels, symbol, title
from .view import CannotPlotError, RunView


def spans_a_plane(results: RunView) -> bool:
    """Starts that follow from one other start lie on a curve."""
    spreads = ("grid(", "uniform(", "normal(")
    given = [start for start in results.formulas("start") if any(s in start for s in spreads)]
    varies_two = len(results.varying_starts()) > 1 and len(given) != 1
    has_plane = bool(results.grid_starts()) or (varies_two and not results.swept)
    return is_fine_sweep(results) or (has_plane and results.rows("summary") <= MOST_MAPS)


def most_varied(results: RunView) -> str:
    """A finely swept setting, or else the start that takes the most values."""
    counts = {name: len(np.unique(results.setting(name))) for name in results.swept}
    if max(counts.values(), default=0) <= MOST_MAPS:
        counts = results.varying_starts() or counts
    return max(counts, key=lambda name: counts[name], default="particle")


def plot_chaos(results: RunView, options: Options) -> Figure:
    """A map of MEGNO where two starts or settings vary, and otherwise both indicators by orbit."""
    if not results.has_chaos:
        raise CannotPlotError(f"{results.name} has no chaos indicators; run it with --chaos")
    if options.axes or (spans_a_plane(results) and not options.against):
        column = options.column or results.own_name("particles", "megno")
        return plot_map(results, replace(options, column=column))
    name = options.against or most_varied(results)
    across = results.start_values(name)
    sound = ~results.failed()
    figure, grid = panels(2, 1, 6.4, 2.2)
    grid[0, 0].sharex(grid[1, 0])
    grid[1, 0].set_yscale("symlog", linthresh=1)
    for axes, column in zip(grid[:, 0], ("lyapunov", "megno"), strict=True):
        values = results.own_column("particles", column)
        look = {"ms": 4 if len(values) < 300 else 1.5, "mew": 0, "rasterized": len(values) > 1e4}
        axes.plot(across[sound], values[sound], ".", color=PALETTE[0], **look)
        axes.set_ylabel(symbol(column))
    grid[0, 0].axhline(0, color=PALETTE[7], lw=0.5, zorder=0)
    grid[1, 0].axhline(REGULAR_MEGNO, color=PALETTE[7], lw=0.5, zorder=0)
    grid[1, 0].set(
        xlabel=symbol(name), xscale="log" if is_geometric(np.unique(across)) else "linear"
    )
    figure.suptitle(title(results))
    return figure
