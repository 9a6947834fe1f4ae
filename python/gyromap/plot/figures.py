"""Choosing the picture of a run."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from .chaos import plot_chaos
from .errors import plot_errors
from .labels import unit_of
from .laws import plot_fit
from .losses import plot_loss
from .maps import has_plane, is_fine_sweep, plot_map
from .orbits import plot_orbits
from .scans import plot_scan
from .sections import plot_section
from .sheet import MOST_PANELS, Sheet
from .slowing import plot_distribution, plot_heating, plot_slowing
from .style import MOST_BANDS
from .sums import plot_histogram, plot_means
from .survival import plot_survival
from .view import CannotPlotError, RunView
from .wall import plot_footprint, plot_hits

CHOICES = ("axes", "column", "show", "against")


@dataclass
class Picture:
    draw: Callable[[Sheet], None]
    takes: tuple[str, ...] = ()  # of the choices
    compares: bool = False  # several runs


KINDS = {
    "orbits": Picture(plot_orbits, ("axes", "show"), compares=True),
    "section": Picture(plot_section, ("axes",)),
    "map": Picture(plot_map, ("axes", "column")),
    "loss": Picture(plot_loss, compares=True),
    "scan": Picture(plot_scan, ("column", "show", "against"), compares=True),
    "survival": Picture(plot_survival, compares=True),
    "errors": Picture(plot_errors, ("column",), compares=True),
    "fit": Picture(plot_fit, ("against",)),
    "means": Picture(plot_means, ("show", "against"), compares=True),
    "histogram": Picture(plot_histogram, ("axes", "show")),
    "chaos": Picture(plot_chaos, ("axes", "column", "against")),
    "hits": Picture(plot_hits),
    "footprint": Picture(plot_footprint),
    "heating": Picture(plot_heating),
    "distribution": Picture(plot_distribution),
    "slowing": Picture(plot_slowing),
}


def suitable_kinds(results: RunView) -> list[str]:
    """From the best to the one that every run has."""
    points = results.rows("summary")
    stopped, broke = (results.column("summary", name).any() for name in ("stopped", "broke_down"))
    has_times = results.estimates_breakdown or stopped
    observes = bool(results.asked_observables()) and not stopped and not broke
    has_losses = "loss" in results.tables and results.formulas("stop") and not broke
    has_curves = points == 1 or (points <= MOST_BANDS and results.per_point > 1)
    has_grid = results.grid_starts() and points <= MOST_PANELS
    suits = {
        "histogram": results.summed("axes"),
        "means": results.summed("means") and results.rows("means") > 1,
        "section": results.rows("section"),
        "orbits": results.rows("trajectory"),
        "chaos": results.has_chaos,
        "slowing": results.collides and points == 1 and results.tables.get("footprint"),
        "map": is_fine_sweep(results) or ((has_times or observes) and has_grid),
        "loss": has_losses and has_curves and (stopped or not (has_times or observes)),
        "survival": results.estimates_breakdown and points <= 3 and not observes,
        "scan": results.swept,
        "errors": True,
    }
    return [kind for kind, does in suits.items() if does]


def choose_kind(sheet: Sheet) -> str:
    options, first = sheet.options, sheet.results
    may_map = len(sheet.runs) == 1 and not options.against and (options.axes or has_plane(first))
    if options.column and may_map:
        return "map"
    if options.column:
        return "scan" if first.swept else "errors"
    kinds = suitable_kinds(first)
    if len(sheet.runs) > 1:
        others = [suitable_kinds(run) for run in sheet.runs[1:]]
        kinds = [k for k in kinds if KINDS[k].compares and all(k in other for other in others)]
    asked = {name for name in CHOICES if getattr(options, name)}
    return next((kind for kind in kinds if asked <= set(KINDS[kind].takes)), kinds[0])


def draw(sheet: Sheet) -> None:
    options, results = sheet.options, sheet.results
    name = options.kind or choose_kind(sheet)
    if name not in KINDS:
        raise CannotPlotError(f"unknown kind {name!r}; known: {', '.join(KINDS)}")
    if options.axes and len(options.axes) != 2:
        raise CannotPlotError("--axes takes two names")
    if len(sheet.runs) > 1 and not KINDS[name].compares:
        comparing = ", ".join(name for name, kind in KINDS.items() if kind.compares)
        raise CannotPlotError(
            f"the picture '{name}' is of one run; these take several: {comparing}"
        )
    for choice in CHOICES:
        if getattr(options, choice) and choice not in KINDS[name].takes:
            takers = ", ".join(name for name, kind in KINDS.items() if choice in kind.takes)
            sheet.doubts.append(
                f"--{choice} does nothing in the picture '{name}'; it is for {takers}"
            )
    if name != "orbits" and len({unit_of(run, "time") for run in sheet.runs}) > 1:
        sheet.doubts.append("only some of these runs are known to count time in seconds")
    sheet.doubts += [
        f"--unit does nothing for '{quantity}', which {results.name} does not have"
        for quantity in options.units
        if not any(run.knows(quantity) for run in sheet.runs)
    ]
    if name == "errors" and not (options.kind or options.column) and results.asked_observables():
        sheet.options = replace(options, column=results.asked_observables()[0])
    KINDS[name].draw(sheet)
