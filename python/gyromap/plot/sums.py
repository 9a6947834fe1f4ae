"""Pictures of the ensemble's means and of its histogram."""

from itertools import product

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from .breakdown import label_setting
from .maps import MOST_MAPS, is_geometric
from .options import Options
from .style import (
    MOST_BANDS,
    Axes,
    add_legend,
    colours,
    label_minor_ticks,
    point_label,
    symbol,
    title,
    wrapped_panels,
)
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


def draw_means_in_time(axes: Axes, results: RunView, name: str) -> None:
    mean, deviation = moments(results, name)
    time = results.own_column("means", "time")[: mean.shape[1]]
    size = results.own_column("means", "effective_particles").reshape(mean.shape)
    margin = NORMAL_975 * deviation / np.sqrt(np.where(size > 1, size - 1, np.nan))
    for point, colour in enumerate(colours(len(mean))):
        label = point_label(results, results.swept, point) or "mean"
        axes.plot(time, mean[point], "o-" if len(time) < 20 else "-", color=colour, label=label)
        for width, shade, meaning in (
            (margin[point], 0.4, "its 95% limits"),
            (deviation[point], 0.12, "one standard deviation"),
        )[: 2 * (len(mean) <= MOST_BANDS)]:
            band = mean[point] - width, mean[point] + width
            key = meaning if point == len(mean) - 1 else None
            axes.fill_between(time, *band, color=colour, alpha=shade, lw=0, label=key)
    axes.set(xlabel="time", ylabel=symbol(name))
    axes.margins(x=0)
    if is_geometric(time):
        axes.set_xscale("log")


def draw_means_in_sweep(axes: Axes, results: RunView, name: str, against: str) -> None:
    mean, deviation = (values.ravel() for values in moments(results, name))
    x = results.column("summary", against)
    axes.errorbar(x, mean, deviation, fmt="o", lw=0.7, label="mean and standard deviation")
    axes.set_ylabel(symbol(name))
    label_setting(axes, against, x)


def plot_means(results: RunView, options: Options) -> Figure:
    """A panel for each name. With one row for each sweep point, it is against a swept setting."""
    names = options.show or results.summed("means")
    if not results.summed("means"):
        raise CannotPlotError(f"{results.name} has no means; run it with --mean")
    in_time = results.rows("means") > results.rows("summary")
    if not in_time and not results.swept:
        raise CannotPlotError(f"{results.name} has one row of means; give several --sample-at")
    figure, grid = wrapped_panels(len(names), 6.0 if len(names) == 1 else 4.2, 3.2)
    for axes, name in zip(grid, names, strict=True):
        if in_time:
            draw_means_in_time(axes, results, name)
        else:
            draw_means_in_sweep(axes, results, name, options.against or results.swept[0])
    add_legend(grid[-1])
    figure.suptitle(title(results))
    return figure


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
        amount = "weight" if results.is_weighted else "particles"
        amount += r" $\times$ time" if np.isnan(self.times[0]) else ""
        self.label = f"{amount} per unit of {' and '.join(map(symbol, shown))}"

    def heading(self, point: int, time: int | None) -> str:
        parts = [point_label(self.results, self.results.swept, point)]
        if time is not None and np.isfinite(self.times[time]):
            parts.append(f"time = {self.times[time]:.4g}")
        return ", ".join(filter(None, parts))

    def is_wider(self, ratio: float) -> bool:
        seen = self.density[self.density > 0]
        return bool(len(seen) and seen.max() > ratio * np.median(seen))


def draw_stairs(histogram: Histogram) -> Figure:
    figure, (axes,) = wrapped_panels(1, 6.0, 3.2)
    cases = list(np.ndindex(histogram.density.shape[:2]))
    for case, colour in zip(cases, colours(len(cases)), strict=True):
        label = histogram.heading(*case)
        axes.stairs(histogram.density[case], histogram.edges[0], color=colour, label=label)
    axes.set(xlabel=symbol(histogram.names[0]), ylabel=histogram.label)
    axes.set(
        xscale="log" if is_geometric(histogram.edges[0]) else "linear",
        yscale="log" if histogram.is_wider(WIDEST_IN_HEIGHT) else "linear",
    )
    add_legend(axes)
    return figure


def draw_images(histogram: Histogram) -> Figure:
    """One axis is drawn against time. Two get a panel for each of a few evenly chosen times."""
    points, times = histogram.density.shape[:2]
    if points > MOST_MAPS:
        raise CannotPlotError(f"{points} sweep points are over the {MOST_MAPS} maps of a figure")
    shown: list[int | None] = [None]
    labels, edges = list(map(symbol, histogram.names)), histogram.edges
    if len(labels) == 1:
        middles = (histogram.times[1:] + histogram.times[:-1]) / 2
        labels = ["time", *labels]
        edges = [np.r_[histogram.times[0], middles, histogram.times[-1]], *edges]
    else:
        shown = list(np.linspace(0, times - 1, min(times, max(6 // points, 1))).astype(int))
    cases = list(product(range(points), shown))
    figure, grid = wrapped_panels(len(cases), *((5.6, 4.0) if len(cases) == 1 else (3.4, 3.0)))
    seen = histogram.density[histogram.density > 0]
    if not len(seen):
        raise CannotPlotError("everything lies outside the histogram's bins")
    is_wide = histogram.is_wider(WIDEST_IN_COLOUR)
    norm = LogNorm(seen.min(), seen.max()) if is_wide else Normalize(0, seen.max())
    for axes, (point, time) in zip(grid, cases, strict=True):
        image = histogram.density[point] if time is None else histogram.density[point, time]
        mesh = axes.pcolormesh(*edges, np.ma.masked_equal(image.T, 0), norm=norm, rasterized=True)
        scales = ["log" if is_geometric(along) else "linear" for along in edges]
        axes.set(xlabel=labels[0], ylabel=labels[1], xscale=scales[0], yscale=scales[1])
        axes.set_title(histogram.heading(point, time))
    bar = figure.colorbar(mesh, ax=grid, label=histogram.label)
    if is_wide:
        label_minor_ticks(bar.ax.yaxis)
    return figure


def plot_histogram(results: RunView, options: Options) -> Figure:
    if not results.summed("axes"):
        raise CannotPlotError(f"{results.name} has no histogram; run it with --histogram")
    histogram = Histogram(results, (options.axes or options.show or results.summed("axes"))[:2])
    are_few = len(histogram.times) <= MOST_BANDS
    figure = (draw_stairs if len(histogram.names) == 1 and are_few else draw_images)(histogram)
    figure.suptitle(title(results))
    return figure
