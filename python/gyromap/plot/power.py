"""What the pictures of fast ions share: their units, and a panel for each sweep point."""

from collections.abc import Callable
from typing import Any

from .labels import point_label, prefixed
from .sheet import MOST_PANELS, Sheet
from .style import Axes
from .view import Array, CannotPlotError, RunView


def rows_of(results: RunView, table: str, point: int) -> Array:
    return results.column(table, "point") == point


def power_unit(
    results: RunView, point: int, values: Array, per: str, axis: Any = None
) -> tuple[float, str]:
    """Weights are taken as particles a second. Without any, the source is one of 1 MW."""
    if results.is_weighted:
        return prefixed(values, f"W/{per}", axis)
    source = results.own_column("summary", "source_power")[point] / 1e6
    divisor, unit = prefixed(values / source, f"W/{per}", axis)
    return divisor * source, f"{unit} per MW of source"


def for_each_point(sheet: Sheet, draw: Callable[[Sheet, Axes, int], None]) -> None:
    results, points = sheet.results, sheet.results.rows("summary")
    if points > MOST_PANELS:
        raise CannotPlotError(
            f"{points} sweep points are over the {MOST_PANELS} panels of a figure"
        )
    for point, axes in enumerate(sheet.wrapped(points, 5.6 if points == 1 else 4.4, 3.3)):
        draw(sheet, axes, point)
        if results.swept:
            axes.set_title(point_label(results, results.swept, point))


def say_none(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes)
