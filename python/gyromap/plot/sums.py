"""Pictures of the ensemble's means and of its histogram."""

from itertools import product

import numpy as np
from matplotlib.colors import LogNorm, Normalize

from .labels import along, equation, joined, label, point_label, symbol
from .maps import is_geometric
from .scans import label_setting, series_of
from .sheet import MOST_PANELS, Sheet
from .style import MOST_BANDS, Axes, colours
from .view import Array, CannotPlotError, RunView

NORMAL_975 = 1.959963984540054
# The largest density over the median of those that are not 0, beyond which a scale is logarithmic.
WIDEST_IN_HEIGHT, WIDEST_IN_COLOUR = 100, 10


def moments(results: RunView, name: str) -> tuple[Array, Array]:
    """The mean and the standard deviation, by sweep point and time."""
    mean, variance = (
        results.own_column("means", f"{name}_{part}").reshape(results.rows("summary"), -1)
        for part in ("mean", "variance")
    )
    return mean, np.sqrt(variance)


def label_mean(sheet: Sheet, axes: Axes, name: str) -> float:
    means = np.concatenate([moments(results, name)[0].ravel() for results in sheet.runs])
    return along(axes.yaxis, sheet.results, name, means, f"mean {symbol(name, sheet.results)}")


def draw_means_in_time(sheet: Sheet, axes: Axes, name: str) -> None:
    divisor = label_mean(sheet, axes, name)
    bands = (
        {"95% limits": 0.4, "one standard deviation": 0.12}
        if sheet.curve_count <= MOST_BANDS
        else {}
    )
    for curve in sheet.curves(axes):
        own = curve.results.column("means", "point") == curve.point
        mean, deviation = (values[curve.point] / divisor for values in moments(curve.results, name))
        time, size = (
            curve.results.own_column("means", n)[own] for n in ("time", "effective_particles")
        )
        margin = NORMAL_975 * deviation / np.sqrt(np.where(size > 1, size - 1, np.nan))
        sheet.wants_log(axes.xaxis, is_geometric(time))
        axes.plot(
            time, mean, "o" * (len(time) < 20) + curve.style, color=curve.colour, label=curve.label
        )
        for width, shade in zip((margin, deviation), bands.values(), strict=False):
            axes.fill_between(
                time, mean - width, mean + width, color=curve.colour, alpha=shade, lw=0
            )
    for meaning, shade in bands.items():
        axes.fill_between([], [], color="black", alpha=shade, lw=0, label=meaning)
    axes.set_xlabel(label(sheet.results, "time"))
    axes.margins(x=0)


def draw_means_in_sweep(sheet: Sheet, axes: Axes, name: str) -> None:
    against = sheet.options.against or sheet.results.swept[0]
    settings = np.concatenate([results.column("summary", against) for results in sheet.runs])
    across, up = label_setting(sheet, axes, against, settings), label_mean(sheet, axes, name)
    all_series = series_of(sheet, against)
    for series, colour in zip(all_series, colours(len(all_series), axes), strict=True):
        mean, deviation = (
            values.ravel()[series.points] / up for values in moments(series.results, name)
        )
        x = series.results.column("summary", against)[series.points] / across
        axes.errorbar(x, mean, deviation, fmt="o-", lw=0.7, color=colour, label=series.label)
    axes.set_title("bars: one standard deviation", loc="left", fontsize=8)


def plot_means(sheet: Sheet) -> None:
    """A panel for each name. With one row for each sweep point, it is against a swept setting."""
    in_time = any(
        run.summed("means") and run.rows("means") > run.rows("summary") for run in sheet.runs
    )
    for results in sheet.runs:
        if not results.summed("means"):
            raise CannotPlotError(f"{results.name} has no means; run it with --mean")
        if results.rows("means") == results.rows("summary") and (in_time or not results.swept):
            raise CannotPlotError(f"{results.name} has means at one time; give several --sample-at")
    if in_time and sheet.options.against:
        sheet.doubts.append("--against does nothing, because these means are drawn against time")
    names = sheet.options.show or sheet.results.summed("means")
    grid = sheet.wrapped(len(names), 5.2 if len(names) == 1 else 4.0, 3.2)
    for axes, name in zip(grid, names, strict=True):
        (draw_means_in_time if in_time else draw_means_in_sweep)(sheet, axes, name)
    sheet.key(grid[-1], beside=grid[sheet.across - 1])


class Histogram:
    """The density along some of the axes, by sweep point and time, summed over the others."""

    def __init__(self, results: RunView, shown: list[str]) -> None:
        names = results.summed("axes")
        if len(set(shown) & set(names)) < len(shown):
            raise CannotPlotError(f"the histogram's axes are {', '.join(names)}")
        self.names, self.results = shown, results
        edges = {name: results.edges("histogram", name) for name in names}
        shape = results.rows("summary"), -1, *(len(edges[name]) - 1 for name in names)
        weight = results.own_column("histogram", "weight").reshape(shape)
        self.times = results.own_column("histogram", "time")[: weight[0].size : weight[0, 0].size]
        self.edges = [edges[name] for name in shown]
        kept = [0, 1, *(2 + names.index(name) for name in shown)]
        sizes = np.prod(np.meshgrid(*map(np.diff, self.edges), indexing="ij"), axis=0)
        self.density = np.einsum(weight, range(weight.ndim), kept) / sizes
        amount = "Weight" if results.is_weighted else "Particles"
        amount += r" $\times$ time" if np.isnan(self.times[0]) else ""
        self.label = f"{amount} per unit of {' and '.join(symbol(name, results) for name in shown)}"

    def heading(self, point: int, time: int | None) -> str:
        parts = [point_label(self.results, self.results.swept, point)]
        if time is not None and np.isfinite(self.times[time]):
            parts.append(equation(self.results, "time", self.times[time]))
        return joined(*parts)

    def is_wider(self, ratio: float) -> bool:
        seen = self.density[self.density > 0]
        return bool(len(seen) and seen.max() > ratio * np.median(seen))


def draw_stairs(sheet: Sheet, histogram: Histogram) -> None:
    axes = sheet.panel(5.2, 3.2)
    sheet.wants_log(axes.xaxis, is_geometric(histogram.edges[0]))
    sheet.wants_log(axes.yaxis, histogram.is_wider(WIDEST_IN_HEIGHT))
    cases = list(np.ndindex(histogram.density.shape[:2]))
    for case, colour in zip(cases, colours(len(cases), axes), strict=True):
        text = joined(*sheet.run_labels(), histogram.heading(*case))
        axes.stairs(histogram.density[case], histogram.edges[0], color=colour, label=text)
    axes.set(xlabel=label(sheet.results, histogram.names[0]), ylabel=histogram.label)
    sheet.key(axes)


def draw_images(sheet: Sheet, histogram: Histogram) -> None:
    """One axis is drawn against time. Two get a panel for each of a few evenly chosen times."""
    points, times = histogram.density.shape[:2]
    if points > MOST_PANELS:
        raise CannotPlotError(f"{points} sweep points are over the {MOST_PANELS} maps of a figure")
    shown: list[int | None] = [None]
    names, edges = histogram.names, histogram.edges
    if len(names) == 1:
        middles = (histogram.times[1:] + histogram.times[:-1]) / 2
        names = ["time", *names]
        edges = [np.r_[histogram.times[0], middles, histogram.times[-1]], *edges]
    else:
        count = min(times, max(len(sheet.given or range(6)) // points, 1))
        shown = list(np.linspace(0, times - 1, count).astype(int)) if count > 1 else [times - 1]
    cases = list(product(range(points), shown))
    seen = histogram.density[histogram.density > 0]
    if not len(seen):
        raise CannotPlotError("everything lies outside the histogram's bins")
    grid = sheet.wrapped(len(cases), *((5.6, 4.0) if len(cases) == 1 else (3.4, 3.0)))
    is_wide = histogram.is_wider(WIDEST_IN_COLOUR)
    norm = sheet.colour_norm(
        LogNorm(seen.min(), seen.max()) if is_wide else Normalize(0, seen.max()), seen
    )
    for axes, (point, time) in zip(grid, cases, strict=True):
        image = histogram.density[point] if time is None else histogram.density[point, time]
        mesh = axes.pcolormesh(*edges, np.ma.masked_equal(image.T, 0), norm=norm, rasterized=True)
        for axis, name, bins in zip((axes.xaxis, axes.yaxis), names, edges, strict=True):
            sheet.wants_log(axis, is_geometric(bins))
            axis.set_label_text(label(sheet.results, name))
        axes.set_title(histogram.heading(point, time))
    sheet.colour_bar(mesh, grid, histogram.label)


def plot_histogram(sheet: Sheet) -> None:
    results, options = sheet.results, sheet.options
    if not results.summed("axes"):
        raise CannotPlotError(f"{results.name} has no histogram; run it with --histogram")
    histogram = Histogram(results, (options.axes or options.show or results.summed("axes"))[:2])
    are_few = len(histogram.times) <= MOST_BANDS
    (draw_stairs if len(histogram.names) == 1 and are_few else draw_images)(sheet, histogram)
