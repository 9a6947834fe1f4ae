"""Loss curves: the fraction of particles that each stop has ended."""

import numpy as np

from .labels import joined, literal, time_label
from .sheet import Curve, Sheet
from .style import MOST_BANDS, Axes
from .survival import draw_band, name_bands
from .view import WALL, Array, CannotPlotError, RunView

WIDEST_LINEAR = 100  # the ratio of the last time to the time of the first quarter of the losses
SHORTEST_LOGARITHMIC = 10  # the least ratio of a logarithmic axis's ends


def lost_amounts(results: RunView) -> dict[str, str]:
    """The columns that are drawn, with their labels. The energy is where it differs."""
    if results.has("loss", "energy_loss", since=11):
        particles, energy = (results.own_column("loss", name) for name in ("loss", "energy_loss"))
        if results.collides or (np.abs(energy - particles) > 1e-3 * particles).any():
            return {"loss": "particles", "energy_loss": "energy"}
    return {"loss": ""}


def stops_of(results: RunView) -> list[str]:
    """Format 1 did not say which stop ended a particle."""
    if not results.stops():
        raise CannotPlotError(f"{results.name} has no losses; run it with --stop")
    if "loss" not in results.tables:
        raise CannotPlotError(f"{results.name} predates loss curves; 'gyromap resume' adds them")
    if not results.rows("loss"):
        raise CannotPlotError(f"{results.name} has no losses: all of its particles failed")
    is_pooled = np.isnan(results.own_column("loss", "stop")).any()
    return [" or ".join(results.stops())] if is_pooled else results.stops()


def rows_of(curve: Curve, stop: str) -> Array:
    numbers = curve.results.own_column("loss", "stop")
    own = (numbers == stops_of(curve.results).index(stop)) | np.isnan(numbers)
    return own & (curve.results.column("loss", "point") == curve.point)


def first_time(sheet: Sheet, axes: Axes, curves: list[Curve], stop: str) -> float:
    """Chooses the scale of time, and returns where the curves begin on it."""
    times, counts = np.hstack(
        [
            np.array([c.results.elapsed("loss", "time"), c.results.column("loss", "stopped")])[
                :, rows_of(c, stop)
            ]
            for c in curves
        ]
    )
    losses, end = times[(times > 0) & (counts > 0)], times.max(initial=0)
    is_wide = len(losses) > 0 and end > WIDEST_LINEAR * np.quantile(losses, 0.25)
    if not sheet.wants_log(axes.xaxis, end > 0 and (is_wide or sheet.results.has_field)):
        return 0
    return float(min(losses.min() / 2 if len(losses) else end / 100, end / SHORTEST_LOGARITHMIC))


def draw_losses(sheet: Sheet, axes: Axes, stop: str) -> None:
    """A curve for each sweep point, to the last time at which one of its particles was seen."""
    curves = [curve for curve in sheet.curves(axes) if stop in stops_of(curve.results)]
    begin, has_bands = first_time(sheet, axes, curves, stop), len(curves) <= MOST_BANDS
    for curve in curves:
        results, rows = curve.results, rows_of(curve, stop)
        times = np.maximum(np.r_[0, results.elapsed("loss", "time")[rows]], begin)
        for name, amount in lost_amounts(results).items():
            style = curve.style if name == "loss" else ":"
            share, low, high = (
                np.r_[0, results.own_column("loss", name + part)[rows]]
                for part in ("", "_low", "_high")
            )
            if len(share) > 1 and share[1] == 0:
                high[0] = high[1]  # with no loss, the limit is all that there is to show
            label = joined(curve.label, amount, "none lost" * (not share.any()))
            axes.step(times, share, style, where="post", color=curve.colour, label=label)
            if has_bands:
                draw_band(axes, times, low, high, curve.colour)
    if has_bands:
        name_bands(axes)
    axes.set(xlabel=time_label(sheet.results), ylabel="Loss fraction")
    axes.margins(x=0)
    if axes.get_xscale() == "linear":
        axes.locator_params("x", nbins=6)
    if not sheet.wants_log(axes.yaxis, suits=False):
        axes.autoscale(axis="y")
        axes.set_ylim(bottom=-0.02 * axes.get_ylim()[1], auto=None)


def add_loss_key(sheet: Sheet, axes: Axes) -> None:
    """Matplotlib's own choice of a place does not see the bands."""
    sheet.key(axes, loc="best" if axes.get_yscale() == "log" else "upper left")


def plot_loss(sheet: Sheet) -> None:
    """A panel for each stop."""
    stops = list(dict.fromkeys(stop for results in sheet.runs for stop in stops_of(results)))
    grid = sheet.wrapped(len(stops), 4.8 if len(stops) == 1 else 4.0, 3.3)
    for stop, axes in zip(stops, grid, strict=True):
        draw_losses(sheet, axes, stop)
        if len(stops) > 1 or (stop != WALL and sheet.given is None):
            axes.set_title(literal(stop))
    add_loss_key(sheet, grid[-1])
