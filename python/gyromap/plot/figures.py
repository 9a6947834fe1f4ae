"""Choosing the picture of a run."""

from matplotlib.figure import Figure

from .breakdown import plot_scan, plot_survival
from .chaos import plot_chaos
from .laws import plot_fit
from .losses import plot_loss
from .maps import MOST_MAPS, is_fine_sweep, plot_map
from .options import Options
from .orbits import plot_errors, plot_orbits, plot_section
from .slowing import plot_distribution, plot_heating, plot_slowing
from .sums import plot_histogram, plot_means
from .view import CannotPlotError, RunView
from .wall import plot_footprint, plot_hits

OF_ONE_RUN = {
    "section": plot_section,
    "map": plot_map,
    "loss": plot_loss,
    "scan": plot_scan,
    "survival": plot_survival,
    "errors": plot_errors,
    "fit": plot_fit,
    "means": plot_means,
    "histogram": plot_histogram,
    "chaos": plot_chaos,
    "hits": plot_hits,
    "footprint": plot_footprint,
    "heating": plot_heating,
    "distribution": plot_distribution,
    "slowing": plot_slowing,
}
KINDS = ["orbits", *OF_ONE_RUN]


def suitable_kind(results: RunView) -> str:
    if results.summed("axes"):
        return "histogram"
    if results.summed("means") and results.rows("means") > 1:
        return "means"
    if results.rows("section"):
        return "section"
    if results.rows("trajectory"):
        return "orbits"
    if results.has_chaos:
        return "chaos"
    if results.collides and results.rows("summary") == 1 and results.tables.get("footprint"):
        return "slowing"
    stopped, broke = (results.column("summary", name).any() for name in ("stopped", "broke_down"))
    has_times = results.estimates_breakdown or stopped
    if is_fine_sweep(results):
        return "map"
    if has_times and results.grid_starts() and results.rows("summary") <= MOST_MAPS:
        return "map"
    if (
        "loss" in results.tables
        and results.formulas("stop")
        and not broke
        and (stopped or not has_times)
    ):
        return "loss"
    if not results.estimates_breakdown:
        return "errors"
    return "scan" if results.rows("summary") > 3 else "survival"


def draw(runs: list[RunView], options: Options) -> Figure:
    kind = options.kind or ("map" if options.column else None)
    kind = kind or ("orbits" if len(runs) > 1 else suitable_kind(runs[0]))
    if kind not in KINDS:
        raise CannotPlotError(f"unknown kind {kind!r}; known: {', '.join(KINDS)}")
    if options.axes and len(options.axes) != 2:
        raise CannotPlotError("--axes takes two names")
    if kind == "orbits":
        return plot_orbits(runs, options)
    if len(runs) > 1:
        raise CannotPlotError("only orbits can be drawn from several files")
    return OF_ONE_RUN[kind](runs[0], options)
