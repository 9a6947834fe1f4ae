"""What the pictures of fast ions share: their units, and a panel for each sweep point."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from .maps import MOST_MAPS
from .style import Axes, point_label, title, wrapped_panels
from .view import Array, CannotPlotError, RunView

PREFIXES = {0: "", 3: "k", 6: "M", 9: "G"}


def rows_of(results: RunView, table: str, point: int) -> Array:
    return results.column(table, "point") == point


def prefixed(values: Array, unit: str) -> tuple[float, str]:
    """A divisor that suits these values, and the unit that they then have."""
    largest = np.nanmax(np.abs(values), initial=1)
    power = min(3 * int(np.log10(largest) // 3), max(PREFIXES))
    return 10.0**power, PREFIXES[power] + unit


def power_unit(results: RunView, point: int, values: Array, per: str) -> tuple[float, str]:
    """Weights are taken as particles a second. Without any, the source is one of 1 MW."""
    if results.is_weighted:
        return prefixed(values, f"W/{per}")
    source = results.own_column("summary", "source_power")[point] / 1e6
    divisor, unit = prefixed(values / source, f"W/{per}")
    return divisor * source, f"{unit} per MW of source"


def for_each_point(
    results: RunView, draw: Callable[[Axes, RunView, int], None], height: float = 3.3
) -> Figure:
    points = results.rows("summary")
    if points > MOST_MAPS:
        raise CannotPlotError(f"{points} sweep points are over the {MOST_MAPS} panels of a figure")
    figure, grid = wrapped_panels(points, 5.6 if points == 1 else 4.4, height)
    for point, axes in enumerate(grid):
        draw(axes, results, point)
        axes.set_title(point_label(results, results.swept, point))
    figure.suptitle(title(results))
    return figure


def say_none(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes)
