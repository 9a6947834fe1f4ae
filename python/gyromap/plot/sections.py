"""Poincaré sections."""

from itertools import product
from typing import Any

import numpy as np

from .boundary import BOOZER_PLANE, POLOIDAL_PLANE, draw_boundary, toroidal_planes
from .labels import along, joined, literal, point_label
from .orbits import orbit_looks
from .sheet import MOST_PANELS, Sheet
from .style import Axes
from .view import Array, RunView

Looks = list[dict[str, Any]]


def free_variables(results: RunView, rows: Array) -> list[str]:
    """The state's variables, with those last that the section pins. Each has its own unit."""

    def is_pinned(name: str) -> bool:
        size = max(np.nanmax(np.abs(results.column(t, name))) for t in ("starts", "particles"))
        values = results.column("section", name)[rows]
        # A section on the wrap has rows at both ends of the period.
        return bool(np.ptp(np.abs(values) if name in results.angles else values) <= 1e-9 * size)

    names = list(dict.fromkeys(results.positions + results.state))
    pinned = [name for name in names if is_pinned(name)]
    # The energy all but fixes the momentum across the section.
    across = [prefix + name for name in pinned for prefix in ("p", "p_", "P", "P_", "v")]
    return sorted(names, key=lambda name: (name in pinned, name in across))


def suitable_plane(results: RunView, rows: Array, formula: str) -> list[str]:
    """A stellarator has a cross-section only at one toroidal angle."""
    names = free_variables(results, rows)[:2]
    if not results.has_field or names != results.positions[:2]:
        return names
    is_flat = not results.polar or toroidal_planes(results, formula, 0)[0]
    return POLOIDAL_PLANE if is_flat else BOOZER_PLANE


def draw_section(axes: Axes, results: RunView, rows: Array, names: list[str], looks: Looks) -> None:
    x, y = (results.column("section", name) for name in names)
    x = x / along(axes.xaxis, results, names[0], x)
    y = y / along(axes.yaxis, results, names[1], y)
    size = {"ms": 3 if rows.sum() < 2000 else 1.2, "mew": 0, "rasterized": rows.sum() > 1e4}
    for orbit, look in zip(results.orbits("section"), looks, strict=True):
        if rows[orbit].any():
            axes.plot(x[orbit][rows[orbit]], y[orbit][rows[orbit]], ".", **look, **size)


def plot_section(sheet: Sheet) -> None:
    """A panel for each section and direction. Sweep points get panels too, or else colours."""
    results, points = sheet.results, sheet.results.rows("summary")
    results.require_rows("section", "--section")
    numbers, directions = results.crossings()
    crossed = [
        (n, d) for n in np.unique(numbers) for d in np.unique(directions[numbers == n])[::-1]
    ]
    room = len(sheet.given) if sheet.given else MOST_PANELS
    is_pooled = len(crossed) * points > room or results.per_point == 1
    cases = list(product(crossed, [None] if is_pooled else range(points)))
    size = (3.0, 3.8) if results.has_field else (4.6, 3.8) if len(cases) < 3 else (3.4, 3.1)
    grid = sheet.wrapped(len(cases), *(size if len(cases) > 1 else (4.6, 3.8)))
    particles = results.column("section", "particle")
    firsts = [orbit.start for orbit in results.orbits("section")]
    looks = orbit_looks(results, particles[firsts], grid[0], by_point=is_pooled)
    models: dict[tuple[int, int], Axes] = {}
    for axes, ((number, direction), point) in zip(grid, cases, strict=True):
        rows = (numbers == number) & (directions == direction)
        formula = results.formulas("section")[number]
        names = sheet.options.axes or suitable_plane(results, rows, formula)
        heading = [f"{literal(formula)} = 0"] + ["up" if direction > 0 else "down"] * bool(
            directions.min() < 0
        )
        if point is not None:
            rows &= particles // results.per_point == point
            heading.append(point_label(results, results.swept, point))
        draw_section(axes, results, rows, names, looks)
        draw_boundary(axes, results, names, formula, point or 0)
        axes.set_title(joined(*heading))
        if (model := models.setdefault((number, direction), axes)) is not axes and not sheet.given:
            axes.sharex(model)
            axes.sharey(model)
            axes.autoscale_view()
    sheet.key(*grid, beside=grid[sheet.across - 1])
