"""Pictures of the share of particles that each stop has ended."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

from .options import Options
from .style import MOST_BANDS, Axes, add_legend, colours, point_label, title, wrapped_panels
from .view import CannotPlotError, RunView

WIDEST_LINEAR = 100  # the ratio of the last time to the time of the first quarter of the losses


def lost_amounts(results: RunView) -> dict[str, tuple[str, str]]:
    """The columns that are drawn, with a label and a style. The energy is where it differs."""
    if results.version > 10 and "energy_loss" in results.tables["loss"]:
        particles, energy = (results.own_column("loss", name) for name in ("loss", "energy_loss"))
        if results.collides or (np.abs(energy - particles) > 1e-3 * particles).any():
            return {"loss": ("particles", "-"), "energy_loss": ("energy", "--")}
    return {"loss": ("", "-")}


def draw_losses(axes: Axes, results: RunView, stop: float) -> None:
    """A curve for each sweep point, to the last time at which one of its particles was seen."""
    points, stops = results.rows("summary"), results.own_column("loss", "stop")
    owner = np.where((stops == stop) | np.isnan(stops), results.column("loss", "point"), -1)
    time = results.elapsed("loss", "time")
    losses = time[(owner >= 0) & (time > 0) & (results.column("loss", "stopped") > 0)]
    logarithmic = len(losses) and time.max() > WIDEST_LINEAR * np.quantile(losses, 0.25)
    begin = losses.min() / 2 if logarithmic else 0
    kinds = lost_amounts(results)
    for (point, colour), (name, (amount, style)) in product(
        enumerate(colours(points)), kinds.items()
    ):
        times = np.maximum(np.r_[0, time[owner == point]], begin)
        share, low, high = (
            np.r_[0, results.own_column("loss", name + part)[owner == point]]
            for part in ("", "_low", "_high")
        )
        if len(share) > 1 and share[1] == 0:
            high[0] = high[1]  # with no loss, the limit is all that there is to show
        label = ", ".join(filter(None, [amount, point_label(results, results.swept, point)]))
        axes.step(times, share, style, where="post", color=colour, label=label)
        if points <= MOST_BANDS:
            axes.fill_between(times, low, high, step="post", color=colour, alpha=0.15, lw=0)
    axes.set(
        xscale="log" if logarithmic else "linear",
        xlabel=results.time_label + " [s]" * (len(kinds) > 1),
        ylabel="share lost" if len(kinds) > 1 else "share stopped",
    )
    axes.margins(x=0)
    if not logarithmic:
        axes.locator_params("x", nbins=6)
    axes.set_ylim(bottom=-0.02 * axes.get_ylim()[1])


def plot_loss(results: RunView, _: Options) -> Figure:
    """A panel for each stop."""
    stops = results.formulas("stop")
    if not stops:
        raise CannotPlotError(f"{results.name} has no losses; run it with --stop")
    if "loss" not in results.tables:
        raise CannotPlotError(f"{results.name} predates loss curves; 'gyromap resume' adds them")
    if not results.rows("loss"):
        raise CannotPlotError(f"{results.name} has no losses: all of its particles failed")
    if np.isnan(results.own_column("loss", "stop")).any():
        stops = [" or ".join(stops)]
    figure, grid = wrapped_panels(len(stops), 5.6 if len(stops) == 1 else 4.0, 3.2)
    for stop, axes in enumerate(grid):
        draw_losses(axes, results, stop)
        axes.set_title(stops[stop])
    add_legend(grid[-1])
    figure.suptitle(title(results))
    return figure
