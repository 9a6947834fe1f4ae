"""Maps of a column, or of the time at which particles end, over two starts or swept settings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.patches import Patch

from .._results import Status
from .errors import energy_error_column
from .labels import along, amount, label, point_label, symbol, unit_of
from .quantiles import quantiles
from .sheet import MOST_PANELS, Sheet
from .style import PALETTE, Axes
from .view import Array, CannotPlotError, RunView

FEWEST_NODES = 12  # of each setting, for a sweep to be drawn as a map unasked
WIDEST_LINEAR = 100
REGULAR_MEGNO = 2
HELD, FAILED = "#dddddd", "#D55E00"


@dataclass
class Quantity:
    name: str  # of the column, which gives the unit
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
    return bool(counts and min(counts) >= FEWEST_NODES and maps <= MOST_PANELS)


def has_plane(results: RunView) -> bool:
    """A sweep of one setting is better scanned than cut into maps of random starts."""
    has_starts = results.grid_starts() or (len(results.varying_starts()) > 1 and not results.swept)
    return bool(swept_plane(results) or (has_starts and results.rows("summary") <= MOST_PANELS))


def choose_plane(results: RunView) -> list[str]:
    starts = results.grid_starts() or list(results.varying_starts())[:2]
    fits = len(starts) == 2 and results.rows("summary") <= MOST_PANELS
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
    return Quantity("time", "stop time" if of_stops else "breakdown time", values, is_time=True)


def choose_quantity(results: RunView, name: str | None, over_sweep: bool) -> Quantity:
    broke, stopped = (results.column("summary", n).any() for n in ("broke_down", "stopped"))
    if name is None and stopped and not broke:
        return end_time(results, of_stops=True)
    if name is None and not broke and results.asked_observables():
        name = results.asked_observables()[0]
    if name is None and over_sweep:
        name = "invariant_drift" if results.estimates_breakdown else energy_error_column(results)
    if name == "stop_time" and results.stops() and name not in results.names("observables"):
        return end_time(results, of_stops=True)
    if name in (None, "breakdown_time"):
        results.require_breakdown()
        return end_time(results, of_stops=False)
    assert name is not None
    name = results.last_value(name)
    if name in results.tables["summary"] and name not in results.tables["particles"]:
        values = np.repeat(results.column("summary", name), results.per_point)
        return Quantity(name, symbol(name, results), values.astype(float), of_orbit=False)
    values = results.shown_column("particles", name)
    if name == "breakdown_step":
        values = np.where(np.isnan(values), np.inf, values)
    is_megno = results.has_chaos and name == results.own_name("particles", "megno")
    return Quantity(
        name,
        symbol("megno" if is_megno else name, results),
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
        return LogNorm(seen.min(), seen.max()), "neither"
    low, high = np.quantile(seen, [0.005, 0.995]) if len(seen) > 1000 else (seen.min(), seen.max())
    if quantity.is_megno:  # a regular orbit's colour is then much the same in every map
        low, high = REGULAR_MEGNO / 2, max(high, 4 * REGULAR_MEGNO)
    cut = ["neither", "min", "max", "both"][(seen.min() < low) + 2 * (seen.max() > high)]
    wide = low > 0 and high > WIDEST_LINEAR * low
    return (LogNorm if wide or quantity.is_megno else Normalize)(low, high), cut


def is_geometric(nodes: Array) -> bool:
    if len(nodes) < 3 or nodes[0] <= 0 or nodes[-1] < 2 * nodes[0]:
        return False
    return bool(np.allclose(nodes[1:] / nodes[:-1], nodes[1] / nodes[0]))


def draw_map(
    axes: Axes,
    x: Array,
    y: Array,
    values: Array,
    failed: Array,
    weights: Array,
    scale: dict[str, Any],
) -> Array:
    """Returns what was drawn: each cell's value, and 1 where all its particles failed."""
    xs, column = np.unique(x, return_inverse=True)
    ys, row = np.unique(y, return_inverse=True)
    cell, cells = row * len(xs) + column, len(xs) * len(ys)
    is_grid = cells <= len(x) and np.isfinite([x, y]).all()
    if is_grid:
        values = quantiles(cell, values, weights, cells)
        failed = quantiles(cell, failed, weights, cells) * np.isnan(values)
    layers = [
        (failed, {"cmap": ListedColormap([HELD, FAILED]), "vmin": 0, "vmax": 1}),
        (np.ma.masked_invalid(values), scale),
    ]
    for layer, look in layers:
        if is_grid:
            image = layer.reshape(len(ys), len(xs))
            axes.pcolormesh(xs, ys, image, shading="nearest", rasterized=True, **look)
        else:
            axes.scatter(x, y, s=4, c=layer, lw=0, rasterized=True, **look)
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
    return f"longer than {amount(ends[0], unit_of(results, 'time'), 3)}"


def one_value_key(results: RunView, quantity: Quantity) -> list[Patch]:
    """A colour bar would suggest a range."""
    seen = quantity.values[np.isfinite(quantity.values)]
    if not len(seen) or np.ptp(seen) > 1e-12 * np.abs(seen).max():
        return []
    value = amount(seen[0], unit_of(results, quantity.name), 6)
    return [Patch(color=PALETTE[0], label=f"{quantity.label} = {value}")]


def plot_map(sheet: Sheet, column: str | None = None) -> None:
    """A panel for each value of the other swept settings. A cell shows its particles' median."""
    results, options = sheet.results, sheet.options
    names = options.axes or choose_plane(results)
    x, y = (results.start_values(name) for name in names)
    others = [name for name in results.swept if name not in names]
    keys = np.array([np.zeros(results.rows("summary")), *map(results.setting, others)]).T
    _, points, panel_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    if len(points) > MOST_PANELS:
        raise CannotPlotError(
            f"{len(points)} sweep points are over the {MOST_PANELS} maps of a figure"
        )
    quantity = choose_quantity(results, options.column or column, set(names) <= set(results.swept))
    failed = results.failed()
    if quantity.of_orbit:
        quantity.values[failed] = np.nan
    failures = np.where(results.lacks_start(), np.nan, failed)
    one_value = one_value_key(results, quantity)
    norm, cut = colour_scale(quantity)
    scale = {"norm": sheet.colour_norm(norm, quantity.values), "cmap": "viridis"}
    if one_value:
        scale = {"norm": Normalize(), "cmap": ListedColormap(PALETTE[:1])}
    elif quantity.is_megno:  # a logarithmic scale would leave out what is not positive
        quantity.values = np.maximum(quantity.values, norm.vmin / 2)
    weights = results.weights()
    grid = sheet.wrapped(len(points), *((6.4, 4.2) if len(points) == 1 else (3.4, 3.3)))
    for panel, axes in enumerate(grid):
        own = np.flatnonzero(np.repeat(panel_of.ravel() == panel, results.per_point))
        across, up = (
            along(axes.xaxis, results, names[0], x),
            along(axes.yaxis, results, names[1], y),
        )
        cells = x[own] / across, y[own] / up, quantity.values[own], failures[own], weights[own]
        shown, lost = draw_map(axes, *cells, scale)
        key = one_value * bool(np.isfinite(shown).any())
        if (~np.isfinite(shown) & (lost == 0)).any():
            key.append(Patch(color=HELD, label=held_label(results, quantity, own)))
        key += [Patch(color=FAILED, label="failed")] * int((lost > 0).any())
        if key:
            below = 0.5, -0.12 if len(grid) == 1 else -0.15
            axes.legend(handles=key, loc="upper center", bbox_to_anchor=below, ncol=2)
        if others:
            axes.set_title(point_label(results, others, points[panel]))
    if np.isfinite(quantity.values).any() and not one_value:
        text = label(results, quantity.name, quantity.label)
        sheet.colour_bar(grid[0].collections[-1], grid, text, extend=cut)
