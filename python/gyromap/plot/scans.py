"""A result against a swept setting. A censored time is always drawn as a bound."""

from dataclasses import dataclass

import numpy as np

from .errors import is_wide, shared_error_column
from .labels import along, joined, point_label, symbol
from .quantiles import quantiles
from .sheet import Sheet
from .style import Axes, colours
from .view import Array, CannotPlotError, RunView

MOST_OBSERVABLES = 6
NUMERICAL = {"dt", "hbar", "tau", "theta0", "tolerance", "step_error"}
BROKE_DOWN, STOPPED = "fraction that broke down", "loss fraction"  # no column can have these names
CONFIDENT = "bars: 95% limits"


@dataclass
class Estimate:
    """Arrays by sweep point."""

    name: str  # of the column, which gives the unit
    text: str
    middle: Array
    limits: tuple[Array, Array] | None = None
    meaning: str = ""  # of the limits
    bound: Array = None  # what a time is longer than, where it has no value
    is_fraction: bool = False


def median_text(results: RunView, text: str) -> str:
    return f"median {text}" if results.per_point > 1 else text


def breakdown_time(results: RunView) -> Estimate:
    results.require_breakdown()
    median, low, high, bound = (
        results.elapsed("summary", name)
        for name in (
            *(f"breakdown_time_q50{part}" for part in ("", "_low", "_high")),
            "longest_time",
        )
    )
    text = median_text(results, "breakdown time")
    return Estimate("time", text, median, (low, np.fmin(high, bound)), CONFIDENT, bound)


def broke_down(results: RunView) -> Estimate:
    broke, censored = (results.column("summary", name) for name in ("broke_down", "censored"))
    share = broke / np.where(broke + censored > 0, broke + censored, np.nan)
    if results.is_weighted:
        share = results.own_column("summary", "broke_down_fraction")
    return Estimate("", BROKE_DOWN, share, is_fraction=True)


def stop_time(results: RunView) -> Estimate:
    if not results.stops():
        raise CannotPlotError(f"{results.name} has no stop times; run it with --stop")
    times = np.where(results.failed(), np.nan, results.elapsed("particles", "time"))
    bound = np.fmax.reduce(times.reshape(-1, results.per_point), axis=1)
    median = results.elapsed("summary", "stop_time_q50")
    return Estimate("time", median_text(results, "stop time"), median, bound=bound)


def of_summary(results: RunView, name: str) -> Estimate:
    parts = [
        name + part for part in ("", "_low", "_high") if name + part in results.tables["summary"]
    ]
    middle, *limits = (results.shown_column("summary", part) for part in parts or [name])
    estimate = Estimate(name, symbol(name, results), middle)
    if len(limits) == 2:
        estimate.limits, estimate.meaning = (limits[0], limits[1]), CONFIDENT
    return estimate


def of_particles(results: RunView, name: str) -> Estimate:
    values = np.where(results.failed(), np.nan, results.shown_column("particles", name))
    points, weights = results.rows("summary"), results.weights()
    point = np.repeat(np.arange(points), results.per_point)
    low, median, high = (quantiles(point, values, weights, points, q) for q in (0.25, 0.5, 0.75))
    text = median_text(results, "final " * (name in results.state) + symbol(name, results))
    return Estimate(name, text, median, (low, high), "bars: quartiles")


def estimate(results: RunView, name: str) -> Estimate:
    if name in ("breakdown_time", "breakdown_time_q50", "breakdown_step"):
        return breakdown_time(results)
    if name == BROKE_DOWN:
        return broke_down(results)
    if name in ("stop_time", "stop_time_q50") and name not in results.names("observables"):
        return stop_time(results)
    if name == STOPPED:
        has_limits = results.has("summary", "loss", since=10)
        return of_summary(
            results, results.own_name("summary", "loss" if has_limits else "stopped_fraction")
        )
    name = results.last_value(name)
    if name in results.tables["summary"] and name not in results.tables["particles"]:
        return of_summary(results, name)
    return of_particles(results, name)


def suitable_columns(runs: list[RunView]) -> list[str]:
    results, several = runs[0], runs[0].per_point > 1
    stopped, broke = (
        any(run.column("summary", name).any() for run in runs) for name in ("stopped", "broke_down")
    )
    if stopped and not broke:
        has_median = any(np.isfinite(stop_time(run).middle).any() for run in runs)
        return [STOPPED] * several + ["stop_time"] * (has_median or not several)
    if results.asked_observables() and not broke:
        return results.asked_observables()[:MOST_OBSERVABLES]
    if results.estimates_breakdown:
        return ["breakdown_time"] + [BROKE_DOWN] * several
    if results.has_field:
        return [STOPPED]
    observed = [name for name in results.names("observables") if results.last_value(name) != name]
    if observed and not set(results.swept) <= NUMERICAL:
        return observed[:MOST_OBSERVABLES]
    has_energy = np.isfinite(results.column("particles", "energy_error")).any()
    return [shared_error_column(runs)] if has_energy else results.positions[:1]


def label_setting(sheet: Sheet, axes: Axes, name: str, values: Array) -> float:
    """Returns what to divide the values by."""
    is_spread = name != "theta0" and 0 < 2.5 * values.min() < values.max()
    steps = np.diff(np.unique(values))
    is_even = len(steps) > 1 and np.allclose(steps, steps[0], 1e-6, 0)
    sheet.wants_log(axes.xaxis, is_spread and not is_even)
    return along(axes.xaxis, sheet.results, name, values)


@dataclass
class Series:
    """The sweep points that differ in the scanned setting alone, in its order."""

    results: RunView
    points: Array
    label: str


def series_of(sheet: Sheet, against: str) -> list[Series]:
    """With three or more swept settings, the last gives the label and the colour."""
    found = []
    for results, name in zip(sheet.runs, sheet.run_labels(), strict=True):
        x = results.column("summary", against)
        others = [other for other in results.swept if other != against]
        keys = np.array([x * 0] + [results.column("summary", other) for other in others]).T
        number = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        for index in range(number.max() + 1):
            own = np.flatnonzero(number == index)
            label = joined(name, point_label(results, others[-1:], own[0]))
            found.append(Series(results, own[np.argsort(x[own])], label))
    return found


def draw_scan(sheet: Sheet, axes: Axes, against: str, column: str, all_series: list[Series]) -> str:
    """Returns what its marks mean."""
    estimates = {run: estimate(run, column) for run in sheet.runs}
    first = estimates[sheet.results]
    values = np.concatenate([found.middle for found in estimates.values()])
    settings = np.concatenate([run.column("summary", against) for run in sheet.runs])
    across = label_setting(sheet, axes, against, settings)
    up = along(axes.yaxis, sheet.results, first.name, values, first.text)
    is_loss = first.name.rstrip("_").endswith("loss")
    suits = first.bound is not None or (is_wide(values, first.name) and not is_loss)
    is_logarithmic = sheet.wants_log(axes.yaxis, suits and not first.is_fraction)
    labels = list(dict.fromkeys(series.label for series in all_series))
    shades, meanings = dict(zip(labels, colours(len(labels), axes), strict=True)), []
    for index, series in enumerate(all_series):
        found, own, colour = estimates[series.results], series.points, shades[series.label]
        x, middle = series.results.column("summary", against)[own] / across, found.middle[own] / up
        seen = np.isfinite(middle)
        axes.plot(x, middle, "o-", color=colour, label=series.label, ms=4 if len(x) < 40 else 2)
        if found.bound is not None:
            # Bounds often coincide, and are told apart by nesting them.
            size = 4 + (index * 9 / max(len(shades), 3) if len(all_series) <= 8 else 0)
            axes.plot(
                x[~seen], found.bound[own][~seen], "^", color=colour, mfc="none", mew=0.7, ms=size
            )
            meanings += ["open triangles: longer than this"] * (not seen.all())
        if found.limits and series.results.per_point > 1 and seen.any():
            axes.vlines(
                x[seen], *(end[own][seen] / up for end in found.limits), color=colour, lw=0.7
            )
            meanings.append(found.meaning)
    if first.is_fraction and not is_logarithmic:
        axes.set_ylim(-0.03, 1.03)
    return "; ".join(dict.fromkeys(meanings))


def plot_scan(sheet: Sheet) -> None:
    options = sheet.options
    for results in sheet.runs:
        if not results.swept:
            raise CannotPlotError(f"{results.name} is no sweep")
    against = options.against or sheet.results.swept[0]
    asked = [*filter(None, [options.column]), *(options.show or [])]
    columns = asked or suitable_columns(sheet.runs)
    if sheet.given and not asked:
        columns = columns[: len(sheet.given)]
    grid = sheet.wrapped(len(columns), 4.8 if len(columns) == 1 else 3.8, 3.3)
    all_series = series_of(sheet, against)
    for axes, column in zip(grid, columns, strict=True):
        axes.set_title(draw_scan(sheet, axes, against, column, all_series), loc="left", fontsize=8)
    unnamed = [symbol(name) for name in sheet.results.swept if name != against][:-1]
    sheet.key(
        grid[0], beside=grid[-1], title=f"a line for each {', '.join(unnamed)}" * bool(unnamed)
    )
