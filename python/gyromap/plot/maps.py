"""Maps of a column, or of the time at which particles end, over two starts or swept settings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .._results import Status
from .breakdown import require_estimate
from .options import Options
from .style import Axes, label_minor_ticks, point_label, symbol, title, wrapped_panels
from .view import Array, CannotPlotError, RunView

MOST_MAPS = 12
FEWEST_NODES = 12  # of each setting, for a sweep to be drawn as a map unasked
WIDEST_LINEAR = 100
REGULAR_MEGNO = 2
HELD, FAILED = "#dddddd", "#D55E00"


@dataclass
class Quantity:
    label: str
    values: Array  # by particle; infinite for a time that has not come
    is_time: bool = False
    of_orbit: bool = True  # so that a failed particle has none
    is_megno: bool = False


def swept_plane(results: RunView) -> list[str]:
    """The two settings that take the most values, with the one that changes faster across."""
    counts = {name: len(np.unique(results.setting(name))) for name in results.swept}
    most = sorted(counts, key=lambda name: -counts[name])[:2]
    return [name for name in results.swept[::-1] if name in most] if len(most) == 2 else []


def is_fine_sweep(results: RunView) -> bool:
    counts = [len(np.unique(results.setting(name))) for name in swept_plane(results)]
    maps = results.rows("summary") / np.prod(counts)
    return bool(counts and min(counts) >= FEWEST_NODES and maps <= MOST_MAPS)


def choose_plane(results: RunView) -> list[str]:
    starts = results.grid_starts() or list(results.varying_starts())[:2]
    fits = len(starts) == 2 and results.rows("summary") <= MOST_MAPS
    names = starts if fits or not swept_plane(results) else swept_plane(results)
    if len(names) < 2:
        raise CannotPlotError(f"{results.name} varies neither two starts nor two settings")
    return names


def end_time(results: RunView, of_stops: bool) -> Quantity:
    status = results.column("particles", "status")
    of_stop = "stop_time" if results.has_own_clock else "time"
    time = results.elapsed("particles", of_stop if of_stops else "breakdown_time")
    step = np.repeat(np.abs(results.setting("dt")), results.per_point)
    if results.has_own_clock:
        step = np.min(time[time > 0], initial=step.max())
    ended = status == Status.STOPPED if of_stops else np.isfinite(time)
    values = np.where(ended, np.maximum(time, step), np.inf)
    return Quantity("stop time" if of_stops else "breakdown time", values, is_time=True)


def choose_quantity(results: RunView, name: str | None, over_sweep: bool) -> Quantity:
    broke, stopped = (results.column("summary", n).any() for n in ("broke_down", "stopped"))
    if name is None and stopped and not broke:
        return end_time(results, of_stops=True)
    if name is None and over_sweep:
        name = "invariant_drift" if results.estimates_breakdown else "energy_error"
    if name in (None, "breakdown_time"):
        require_estimate(results)
        return end_time(results, of_stops=False)
    assert name is not None
    if name in results.tables["summary"] and name not in results.tables["particles"]:
        values = np.repeat(results.column("summary", name), results.per_point)
        return Quantity(symbol(name), values.astype(float), of_orbit=False)
    values = results.column("particles", name)
    if name == "breakdown_step":
        values = np.where(np.isnan(values), np.inf, values)
    is_megno = results.has_chaos and name == results.own_name("particles", "megno")
    return Quantity(
        symbol("megno" if is_megno else name),
        values.astype(float),
        of_orbit=name not in ("status", "steps", "time"),
        is_megno=is_megno,
    )


def colour_scale(quantity: Quantity) -> tuple[Any, str]:
    """And which of its ends it cuts off: a few extreme values would use up the colours."""
    seen = quantity.values[np.isfinite(quantity.values)]
    if not len(seen):
        return LogNorm(1, 10), "neither"
    if quantity.is_time:
        return LogNorm(seen.min(), 1.01 * seen.max()), "neither"
    low, high = np.quantile(seen, [0.005, 0.995]) if len(seen) > 1000 else (seen.min(), seen.max())
    if quantity.is_megno:  # a regular orbit's colour is then much the same in every map
        low, high = REGULAR_MEGNO / 2, max(high, 4 * REGULAR_MEGNO)
    cut = ["neither", "min", "max", "both"][(seen.min() < low) + 2 * (seen.max() > high)]
    wide = low > 0 and high > WIDEST_LINEAR * low
    return (LogNorm if wide or quantity.is_megno else Normalize)(low, high), cut


def medians(cell: Array, values: Array, weights: Array, cells: int) -> Array:
    """Of the values in each cell that are not NaN; of two middle ones, the lower.

    A cell that has no weight still shows its particles, which then count alike.
    """
    known = np.flatnonzero(~np.isnan(values))
    order = known[np.lexsort((values[known], cell[known]))]
    cell, heaviest = cell[order], np.zeros(cells)
    np.maximum.at(heaviest, cell, weights[order])
    shares = np.divide(
        weights[order], heaviest[cell], out=np.ones(len(cell)), where=heaviest[cell] > 0
    )
    totals, reached = np.bincount(cell, shares, cells), np.r_[0, np.cumsum(shares)]
    halves = reached[np.searchsorted(cell, np.arange(cells))] + totals / 2
    return np.r_[np.nan, values[order]][np.where(totals > 0, np.searchsorted(reached, halves), 0)]


def is_geometric(nodes: Array) -> bool:
    if len(nodes) < 3 or nodes[0] <= 0 or nodes[-1] < 2 * nodes[0]:
        return False
    return bool(np.allclose(nodes[1:] / nodes[:-1], nodes[1] / nodes[0]))


def draw_map(
    axes: Axes, x: Array, y: Array, values: Array, failed: Array, weights: Array, norm: Any
) -> Array:
    """Returns what was drawn: each cell's value, and 1 where all its particles failed."""
    xs, column = np.unique(x, return_inverse=True)
    ys, row = np.unique(y, return_inverse=True)
    cell, cells = row * len(xs) + column, len(xs) * len(ys)
    is_grid = cells <= len(x) and np.isfinite([x, y]).all()
    if is_grid:
        values = medians(cell, values, weights, cells)
        failed = medians(cell, failed, weights, cells) * np.isnan(values)
    layers = [
        (failed, ListedColormap([HELD, FAILED]), {"vmin": 0, "vmax": 1}),
        (np.ma.masked_invalid(values), "viridis", {"norm": norm}),
    ]
    for layer, shades, scale in layers:
        if is_grid:
            image = layer.reshape(len(ys), len(xs))
            axes.pcolormesh(xs, ys, image, shading="nearest", cmap=shades, rasterized=True, **scale)
        else:
            axes.scatter(x, y, s=4, c=layer, cmap=shades, lw=0, rasterized=True, **scale)
    for nodes, set_scale, set_limits in (
        (xs, axes.set_xscale, axes.set_xlim),
        (ys, axes.set_yscale, axes.set_ylim),
    ):
        if is_grid and is_geometric(nodes):
            set_limits(nodes[0], nodes[-1])
            set_scale("log")
    return np.array([values, failed])


def held_label(results: RunView, quantity: Quantity, own: Array) -> str:
    if not quantity.is_time:
        return "no value"
    status = results.column("particles", "status")[own]
    ends_early = [Status.RUNNING, Status.THERMALISED]
    cut_short = np.isin(
        status, ends_early + [Status.STOPPED] * (quantity.label != "stop time")
    ).any()
    ends = results.end_times()[own]
    ends = ends[np.isfinite(ends)]
    if cut_short or len(np.unique(ends)) != 1:
        return "none seen"
    return f"longer than {ends[0]:.3g}"


def plot_map(results: RunView, options: Options) -> Figure:
    """A panel for each value of the other swept settings. A cell shows its particles' median."""
    names = options.axes or choose_plane(results)
    x, y = (results.start_values(name) for name in names)
    others = [name for name in results.swept if name not in names]
    keys = np.array([np.zeros(results.rows("summary")), *map(results.setting, others)]).T
    _, points, panel_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    if len(points) > MOST_MAPS:
        raise CannotPlotError(
            f"{len(points)} sweep points are over the {MOST_MAPS} maps of a figure"
        )
    quantity = choose_quantity(results, options.column, set(names) <= set(results.swept))
    failed = results.failed()
    if quantity.of_orbit:
        quantity.values[failed] = np.nan
    failures = np.where(results.lacks_start(), np.nan, failed)
    weights = results.weights()
    norm, cut = colour_scale(quantity)
    if quantity.is_megno:  # a logarithmic scale would leave out what is not positive
        quantity.values = np.maximum(quantity.values, norm.vmin / 2)
    figure, grid = wrapped_panels(len(points), *((6.4, 4.2) if len(points) == 1 else (3.4, 3.3)))
    for panel, axes in enumerate(grid):
        own = np.flatnonzero(np.repeat(panel_of.ravel() == panel, results.per_point))
        shown, lost = draw_map(
            axes, x[own], y[own], quantity.values[own], failures[own], weights[own], norm
        )
        key = [Patch(color=HELD, label=held_label(results, quantity, own))]
        key = key * int((~np.isfinite(shown) & (lost == 0)).any())
        key += [Patch(color=FAILED, label="failed")] * int((lost > 0).any())
        if key:
            axes.legend(
                handles=key,
                loc="upper center",
                bbox_to_anchor=(0.5, -0.12 if len(grid) == 1 else -0.15),
                ncol=2,
            )
        heading = point_label(results, others, points[panel])
        axes.set(xlabel=symbol(names[0]), ylabel=symbol(names[1]), title=heading)
    if np.isfinite(quantity.values).any():
        bar = figure.colorbar(grid[0].collections[-1], ax=grid, label=quantity.label, extend=cut)
        if isinstance(norm, LogNorm):
            label_minor_ticks(bar.ax.yaxis)
    figure.suptitle(title(results))
    return figure
