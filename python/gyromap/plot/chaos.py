"""The picture of --chaos."""

import numpy as np

from .labels import along, joined, label, point_label
from .maps import REGULAR_MEGNO, is_fine_sweep, is_geometric, plot_map
from .sheet import MOST_PANELS, Sheet
from .style import PALETTE, colours
from .view import CannotPlotError, RunView

WIDEST_LINEAR = 10
REGULAR = {"lyapunov": 0, "megno": REGULAR_MEGNO}


def spans_a_plane(results: RunView) -> bool:
    """Starts that follow from one other start lie on a curve."""
    spreads = ("grid(", "uniform(", "normal(")
    given = [start for start in results.formulas("start") if any(s in start for s in spreads)]
    varies_two = len(results.varying_starts()) > 1 and len(given) != 1
    has_plane = bool(results.grid_starts()) or (varies_two and not results.swept)
    return is_fine_sweep(results) or (has_plane and results.rows("summary") <= MOST_PANELS)


def most_varied(results: RunView) -> str:
    """A finely swept setting, or else the start that takes the most values."""
    counts = {name: len(np.unique(results.setting(name))) for name in results.swept}
    if max(counts.values(), default=0) <= MOST_PANELS:
        counts = results.varying_starts() or counts
    return max(counts, key=lambda name: counts[name], default="particle")


def plot_chaos(sheet: Sheet) -> None:
    """A map of MEGNO where two starts or settings vary, and otherwise both indicators by orbit."""
    results, options = sheet.results, sheet.options
    if not results.has_chaos:
        raise CannotPlotError(f"{results.name} has no chaos indicators; run it with --chaos")
    if options.axes or (spans_a_plane(results) and not options.against):
        if options.against:
            sheet.doubts.append("--against does nothing beside --axes, which asks for a map")
        plot_map(sheet, results.own_name("particles", "megno"))
        return
    name = options.against or most_varied(results)
    across, sound = results.start_values(name), ~results.failed()
    columns = [options.column] if options.column else ["lyapunov", "megno"]
    if sheet.is_one_panel:
        columns = columns[-1:]
    grid = sheet.grid(len(columns), 1, 6.4, 2.2 if len(columns) > 1 else 3.2)[:, 0]
    if len(grid) > 1 and not sheet.given:
        grid[0].sharex(grid[1])
    divisor = along(grid[-1].xaxis, results, name, across)
    others = [other for other in results.swept if other != name]
    labels = [point_label(results, others, point) for point in range(results.rows("summary"))]
    keys, series = np.unique(labels, return_inverse=True)
    for axes, column in zip(grid, columns, strict=True):
        values = results.own_column("particles", column)
        look = {"ms": 4 if len(values) < 300 else 1.5, "mew": 0, "rasterized": len(values) > 1e4}
        sheet.wants_log(axes.xaxis, is_geometric(np.unique(across)))
        for number, colour in zip(dict.fromkeys(series), colours(len(keys), axes), strict=True):
            own = sound & np.repeat(series == number, results.per_point)
            text = joined(*sheet.run_labels(), keys[number])
            axes.plot(across[own] / divisor, values[own], ".", color=colour, label=text, **look)
        axes.set_ylabel(label(results, column))
        if column in REGULAR and options.yscale != "log":
            axes.axhline(REGULAR[column], color=PALETTE[7], lw=0.5, zorder=0)
        if column == "megno" and not options.yscale and (values > WIDEST_LINEAR).any():
            axes.set_yscale("symlog", linthresh=1)
            axes.autoscale(axis="y")
    sheet.key(grid[0], beside=grid[0])
