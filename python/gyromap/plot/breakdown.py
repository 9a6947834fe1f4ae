"""Pictures of breakdown times. A censored time is always drawn as a bound."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from .options import Options
from .style import (
    MOST_BANDS,
    Axes,
    add_legend,
    colours,
    label_minor_ticks,
    panels,
    point_label,
    symbol,
    title,
)
from .view import Array, CannotPlotError, RunView


def require_estimate(results: RunView) -> None:
    if not results.estimates_breakdown:
        raise CannotPlotError(f"{results.name} has no breakdown times: they take two windows")


def plot_survival(results: RunView, _: Options) -> Figure:
    require_estimate(results)
    figure, grid = panels(1, 1, 5.6 if results.swept else 4.2, 3.2)
    axes, points = grid[0, 0], results.rows("summary")
    owner, time = results.column("survival", "point"), results.elapsed("survival", "time")
    curves = [results.column("survival", f"survival{part}") for part in ("", "_low", "_high")]
    ends = results.elapsed("summary", "longest_time")
    begins = np.abs(results.setting("dt")) * results.number("window")
    if results.has_own_clock:
        begins[:] = np.nanmin(np.r_[time, ends]) / 2
    for point, colour in enumerate(colours(points)):
        times = np.r_[begins[point], time[owner == point], ends[point]]
        levels = [np.r_[1, curve[owner == point]] for curve in curves]
        share, low, high = (np.r_[level, level[-1]] for level in levels)
        label = point_label(results, results.swept, point)
        axes.step(times, share, where="post", color=colour, label=label)
        if share[-1] > 0:
            axes.plot(times[-1], share[-1], ">", color=colour, mfc="white")
        if points <= MOST_BANDS:
            axes.fill_between(times, low, high, step="post", color=colour, alpha=0.15, lw=0)
    axes.set(
        xscale="log", xlabel=results.time_label, ylabel="share not broken down", ylim=(-0.03, 1.03)
    )
    axes.set_title(title(results))
    add_legend(axes)
    return figure


def label_setting(axes: Axes, name: str, values: Array) -> None:
    axes.set_xlabel(symbol(name))
    if name != "theta0" and values.min() > 0 and values.max() > 2.5 * values.min():
        axes.set_xscale("log")
        if values.max() < 100 * values.min():
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
            axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
            axes.xaxis.set_minor_formatter(NullFormatter())


def plot_scan(results: RunView, options: Options) -> Figure:
    require_estimate(results)
    if not results.swept:
        raise CannotPlotError(f"{results.name} is no sweep")
    name = options.against or results.swept[0]
    others = [other for other in results.swept if other != name]

    def summary(column: str) -> Array:
        if "time" in column:
            return results.elapsed("summary", column)
        return results.column("summary", column)

    x = results.column("summary", name)
    median, bound = summary("breakdown_time_q50"), summary("longest_time")
    low, high = (
        summary("breakdown_time_q50_low"),
        np.fmin(summary("breakdown_time_q50_high"), bound),
    )
    share = summary("broke_down") / np.fmax(summary("broke_down") + summary("censored"), 1)
    if results.is_weighted:
        share = results.own_column("summary", "broke_down_fraction")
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
