"""Energy errors, and the distribution over the particles of that or any other column."""

import numpy as np

from .labels import along, joined, symbol
from .sheet import Sheet
from .view import Array, CannotPlotError, RunView

BINS = 40
WIDEST_LINEAR = 100
SMALLEST_ENERGY = 0.01  # of the energies in play. A smaller |H| is no measure of an error.


def energy_error_column(results: RunView) -> str:
    """The relative error, unless some particle's energy is near 0."""
    if not results.has("particles", "relative_energy_error", since=12):
        return "energy_error"
    name = results.own_name("particles", "relative_energy_error")
    relative, absolute = (results.column("particles", n) for n in (name, "energy_error"))
    scale = results.own_column("particles", "energy_scale") if results.version > 1 else np.nan
    is_small = np.isinf(relative) | (absolute < SMALLEST_ENERGY * scale * relative)
    return "energy_error" if is_small.any() and not results.has_field else name


def shared_error_column(runs: list[RunView]) -> str:
    names = {energy_error_column(results) for results in runs}
    return names.pop() if len(names) == 1 else "energy_error"


def is_wide(values: Array, name: str) -> bool:
    """Whether a logarithmic axis suits a column."""
    seen = values[np.isfinite(values)]
    if not (seen > 0).any() or (seen < 0).any():
        return False
    return name.rstrip("_").endswith("_error") or bool(0 < WIDEST_LINEAR * seen.min() < seen.max())


def bin_edges(values: Array, is_logarithmic: bool) -> Array:
    if is_logarithmic:
        return (
            10 ** bin_edges(np.log10(values), False)
            * np.r_[1 - 1e-12, np.ones(BINS - 1), 1 + 1e-12]
        )
    low, high = values.min(), values.max()
    margin = 0 if high - low > 1e-12 * abs(high) else abs(high) / 10 or 0.5
    return np.linspace(low - margin, high + margin, BINS + 1)


def plot_errors(sheet: Sheet) -> None:
    """A histogram for each sweep point, of the particles that did not fail."""
    first, asked = sheet.results, sheet.options.column
    name = first.last_value(asked) if asked else shared_error_column(sheet.runs)
    columns = {
        run: np.where(run.failed(), np.nan, run.shown_column("particles", name))
        for run in sheet.runs
    }
    values = np.concatenate(list(columns.values()))
    if not (np.isfinite(values) if asked else values > 0).any():
        advice = f"no particle has a value of {name}" if asked else "run it with --record-every"
        raise CannotPlotError(f"{first.name} has nothing to draw; {advice}")
    axes = sheet.panel(4.8, 3.2)
    is_logarithmic = sheet.wants_log(axes.xaxis, is_wide(values, name))
    least = 0 if is_logarithmic else -np.inf
    divisor = along(axes.xaxis, first, name, values, symbol(name, first))
    shown = np.isfinite(values) & (values > least)
    if not shown.any():
        raise CannotPlotError(f"--xscale log needs positive values of {name}")
    edges = bin_edges(values[shown] / divisor, is_logarithmic)
    for curve in sheet.curves(axes):
        own = slice(*(curve.results.per_point * (curve.point + np.arange(2))))
        column, weights = columns[curve.results][own] / divisor, curve.results.weights()[own]
        seen = np.isfinite(column) & (column > least)
        heights = np.histogram(column[seen], edges, weights=weights[seen])[0]
        label = joined(curve.label, f"{(~seen).sum()} not shown" * bool((~seen).any()))
        axes.stairs(heights, edges, color=curve.colour, ls=curve.style, label=label)
        axes.stairs(heights, edges, facecolor=curve.colour, fill=True, alpha=0.15, lw=0)
    axes.set_ylabel("Weight" if first.is_weighted else "Particles")
    sheet.key(axes)
