"""Pictures of breakdown times. A censored time is always drawn as a bound."""

from argparse import Namespace
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.patches import Patch
from matplotlib.ticker import FormatStrFormatter, LogFormatterSciNotation, LogLocator, NullFormatter

from .results import FIRST_FAILURE, STOPPED, Array, CannotPlotError, Results
from .style import Axes, add_legend, colours, panels, point_label, symbol, title

MOST_MAPS = 12
HELD, FAILED = "#dddddd", "#D55E00"


def require_estimate(results: Results) -> None:
    if not results.estimates_breakdown:
        raise CannotPlotError(f"{results.path} has no breakdown times: they take two windows")


def plot_survival(results: Results, _: Namespace) -> Any:
    require_estimate(results)
    figure, grid = panels(1, 1, 5.6 if results.swept else 4.2, 3.2)
    axes, points = grid[0, 0], results.rows("summary")
    owner, time = results.column("survival", "point"), np.abs(results.column("survival", "time"))
    curves = [results.column("survival", f"survival{part}") for part in ("", "_low", "_high")]
    ends = np.abs(results.column("summary", "longest_time"))
    begins = np.abs(results.setting("dt")) * results.number("window")
    for point, colour in enumerate(colours(points)):
        times = np.r_[begins[point], time[owner == point], ends[point]]
        levels = [np.r_[1, curve[owner == point]] for curve in curves]
        share, low, high = (np.r_[level, level[-1]] for level in levels)
        label = point_label(results, results.swept, point)
        axes.step(times, share, where="post", color=colour, label=label)
        if share[-1] > 0:
            axes.plot(times[-1], share[-1], ">", color=colour, mfc="white")
        if points <= 8:
            axes.fill_between(times, low, high, step="post", color=colour, alpha=0.15, lw=0)
    axes.set(xscale="log", xlabel="time", ylabel="share not broken down", ylim=(-0.03, 1.03))
    axes.set_title(title(results))
    add_legend(axes)
    return figure


def label_minor_ticks(axis: Any) -> None:
    """So that a logarithmic axis of under two decades has more than one number."""
    axis.set_minor_formatter(
        LogFormatterSciNotation(labelOnlyBase=False, minor_thresholds=(2, 0.5))
    )


def label_setting(axes: Axes, name: str, values: Array) -> None:
    axes.set_xlabel(symbol(name))
    if name != "theta0" and values.min() > 0 and values.max() > 2.5 * values.min():
        axes.set_xscale("log")
        if values.max() < 100 * values.min():
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
            axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
            axes.xaxis.set_minor_formatter(NullFormatter())


def plot_scan(results: Results, options: Namespace) -> Any:
    require_estimate(results)
    if not results.swept:
        raise CannotPlotError(f"{results.path} is no sweep")
    name = options.against or results.swept[0]
    others = [other for other in results.swept if other != name]

    def summary(column: str) -> Array:
        return np.abs(results.column("summary", column))

    x = results.column("summary", name)
    median, bound = summary("breakdown_time_q50"), summary("longest_time")
    low, high = (
        summary("breakdown_time_q50_low"),
        np.fmin(summary("breakdown_time_q50_high"), bound),
    )
    share = summary("broke_down") / np.fmax(summary("broke_down") + summary("censored"), 1)
    keys = np.array([x * 0] + [results.column("summary", other) for other in others]).T
    series = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    several = results.per_point > 1
    figure, grid = panels(1, 1 + several, 4.0 if several else 5.6, 3.2)
    times, last = grid[0, 0], grid[0, -1]
    # With three or more swept settings, the last gives the colour.
    _, shown, shade = np.unique(keys[:, -1], return_index=True, return_inverse=True)
    shades = colours(len(shown))
    for index in range(series.max() + 1):
        own = np.flatnonzero(series == index)
        label = point_label(results, others[-1:], own[0]) if own[0] in shown else None
        own, colour = own[np.argsort(x[own])], shades[shade[own[0]]]
        times.plot(x[own], median[own], "o-", color=colour, label=label)
        # Bounds often coincide, and are told apart by nesting them.
        size = 4 + (index * 9 / max(len(shades), 3) if series.max() < 8 else 0)
        seen, censored = own[np.isfinite(median[own])], own[np.isnan(median[own])]
        times.plot(x[censored], bound[censored], "^", color=colour, mfc="none", mew=0.7, ms=size)
        if several:
            times.vlines(x[seen], low[seen], high[seen], color=colour, lw=0.7)
            last.plot(x[own], share[own], "o-", color=colour, ms=3)
    times.set(yscale="log", ylabel="median breakdown time" if several else "breakdown time")
    label_minor_ticks(times.yaxis)
    if several:
        last.set(ylabel="share that broke down", ylim=(-0.03, 1.03))
    for axes in grid[0]:
        label_setting(axes, name, x)
    if np.isnan(median).any():
        times.set_title("open triangles: longer than this", loc="left", fontsize=8)
    add_legend(times, beside=last)
    figure.suptitle(title(results))
    return figure


def draw_map(axes: Axes, x: Array, y: Array, time: Array, failed: Array, norm: Any) -> None:
    xs, column = np.unique(x, return_inverse=True)
    ys, row = np.unique(y, return_inverse=True)
    layers = [
        (1.0 * failed, ListedColormap([HELD, FAILED]), {"vmin": 0, "vmax": 1}),
        (time, "viridis", {"norm": norm}),
    ]
    for values, shades, scale in layers:
        if len(xs) * len(ys) == len(x):
            image = np.full((len(ys), len(xs)), np.nan)
            image[row, column] = values
            axes.pcolormesh(xs, ys, image, shading="nearest", cmap=shades, rasterized=True, **scale)
        else:
            axes.scatter(x, y, s=4, c=values, cmap=shades, lw=0, rasterized=True, **scale)


def plot_map(results: Results, options: Namespace) -> Any:
    """Of the breakdown times or, where there are none, of the times at which particles stopped."""
    names = options.axes or results.varying_starts()[:2]
    if len(names) < 2:
        raise CannotPlotError(f"the starts in {results.path} do not vary in two directions")
    points = results.rows("summary")
    if points > MOST_MAPS:
        raise CannotPlotError(f"{points} sweep points are over the {MOST_MAPS} maps of a figure")
    status, time = (results.column("particles", name) for name in ("status", "breakdown_time"))
    of_stops = np.isnan(time).all() and (status == STOPPED).any()
    if of_stops:
        time = np.where(status == STOPPED, results.column("particles", "time"), np.nan)
    else:
        require_estimate(results)
    failed = status >= FIRST_FAILURE
    step = np.repeat(np.abs(results.setting("dt")), results.per_point)
    time = np.where(failed, np.nan, np.maximum(np.abs(time), step))
    seen = time[np.isfinite(time)]
    norm = LogNorm(seen.min(), 1.01 * seen.max()) if len(seen) else LogNorm(1, 10)
    columns = min(points, 3)
    figure, grid = panels(-(-points // columns), columns, 4.8 if points == 1 else 3.4, 3.3)
    x, y = (results.column("starts", name) for name in names)
    for point, axes in enumerate(grid.flat[:points]):
        own = slice(point * results.per_point, (point + 1) * results.per_point)
        draw_map(axes, x[own], y[own], time[own], failed[own], norm)
        held = f"longer than {step[own][0] * results.number('steps'):.3g}"
        if (status[own] == 0).any() or (not of_stops and (status[own] == STOPPED).any()):
            held = "none seen"
        key = [Patch(color=HELD, label=held)] + [Patch(color=FAILED, label="failed")] * int(
            failed[own].any()
        )
        axes.legend(handles=key, loc="upper center", bbox_to_anchor=(0.5, -0.17), ncol=2)
        axes.set(
            xlabel=symbol(names[0]),
            ylabel=symbol(names[1]),
            title=point_label(results, results.swept, point),
        )
    for axes in grid.flat[points:]:
        axes.remove()
    if len(seen):
        label = "stop time" if of_stops else "breakdown time"
        bar = figure.colorbar(grid[0, 0].collections[-1], ax=list(grid.flat[:points]), label=label)
        label_minor_ticks(bar.ax.yaxis)
    figure.suptitle(title(results))
    return figure
