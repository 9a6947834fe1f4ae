"""Pictures of a run with collisions: the heating, the slowing-down distribution, and all of it."""

import numpy as np
from matplotlib.colors import Normalize

from .labels import joined, prefixed
from .losses import add_loss_key, draw_losses
from .power import for_each_point, power_unit, rows_of, say_none
from .sheet import Sheet
from .style import Axes, colours
from .sums import WIDEST_IN_COLOUR
from .view import WALL, CannotPlotError, RunView
from .wall import draw_footprint, draw_hits, scale_of


def require_collisions(results: RunView) -> None:
    if not results.collides:
        raise CannotPlotError(f"{results.name} has no collisions; run it with --background")


def draw_heating(sheet: Sheet, axes: Axes, point: int) -> None:
    results = sheet.results
    rows = rows_of(results, "heating", point)
    inside = rows & np.isfinite(results.own_column("heating", "rho"))
    names = results.names("backgrounds")
    densities = np.array([results.column("heating", f"{n}_power_density")[inside] for n in names])
    divisor, unit = power_unit(results, point, densities, "m$^3$", axes.yaxis)
    source = results.own_column("summary", "source_power")[point]
    edges = np.linspace(0, 1, inside.sum() + 1)
    for name, density, colour in zip(names, densities, colours(len(names), axes), strict=True):
        share = results.column("heating", f"{name}_power")[rows].sum() / source
        label = f"{name.rstrip('_').replace('_', '-')}, {100 * share:.3g}%"
        axes.stairs(
            density / divisor,
            edges,
            baseline=None,
            color=colour,
            label=joined(*sheet.run_labels(), label),
        )
    radius = r"$\sqrt{s}$" if results.polar else r"$\sqrt{\psi_N}$"
    axes.set(xlabel=radius, ylabel=f"Heating ({unit})", xlim=(0, 1))
    if not sheet.wants_log(axes.yaxis, suits=False) and not (densities < 0).any():
        axes.set_ylim(bottom=0, auto=None)
    sheet.key(axes, title="fraction of the source's power")


def plot_heating(sheet: Sheet) -> None:
    require_collisions(sheet.results)
    for_each_point(sheet, draw_heating)


class Distribution:
    """The particles that a steady source keeps in the plasma, by energy and pitch."""

    def __init__(self, results: RunView, point: int, axes: Axes) -> None:
        rows = rows_of(results, "distribution", point)
        energies, self.pitches = (
            results.edges("distribution", name, rows)
            for name in ("kinetic_energy_now", "pitch_now")
        )
        divisor, unit = prefixed(energies, "eV", axes.xaxis)
        self.energies = energies / divisor
        weight = results.own_column("distribution", "weight")[rows].reshape(len(energies) - 1, -1)
        self.per_energy = weight / np.diff(self.energies)[:, None]
        self.xlabel, self.label = f"Kinetic energy ({unit})", f"Particles per {unit}"
        if not results.is_weighted:
            self.per_energy /= results.own_column("summary", "source_power")[point] / 1e6
            self.label += " per MW of source"


def draw_spectrum(sheet: Sheet, axes: Axes, point: int) -> None:
    results = sheet.results
    if not rows_of(results, "distribution", point).any():
        return say_none(axes, "no particle has collided")
    found = Distribution(results, point, axes)
    axes.stairs(
        found.per_energy.sum(axis=1),
        found.energies,
        color=colours(1, axes)[0],
        label=sheet.run_labels()[0],
    )
    axes.set(xlabel=found.xlabel, ylabel=found.label)
    axes.margins(x=0)
    if not sheet.wants_log(axes.xaxis, suits=False):
        axes.set_xlim(left=0, auto=None)
    sheet.key(axes)
    return None


def draw_distribution(sheet: Sheet, axes: Axes, point: int) -> None:
    results = sheet.results
    if not rows_of(results, "distribution", point).any():
        return say_none(axes, "no particle has collided")
    found = Distribution(results, point, axes)
    density = np.ma.masked_equal(found.per_energy.T / np.diff(found.pitches)[:, None], 0)
    is_wide = density.max() > WIDEST_IN_COLOUR * np.ma.median(density)
    scale = (
        scale_of(sheet, density.compressed())
        if is_wide
        else sheet.colour_norm(Normalize(0, density.max()), density.compressed())
    )
    mesh = axes.pcolormesh(found.energies, found.pitches, density, norm=scale, rasterized=True)
    axes.set(xlabel=found.xlabel, ylabel=r"$v_\parallel/v$", xlim=(0, found.energies[-1]))
    sheet.colour_bar(mesh, [axes], f"{found.label},\nper unit of pitch")
    return None


def plot_distribution(sheet: Sheet) -> None:
    require_collisions(sheet.results)
    if sheet.results.rows("summary") > 1:
        for_each_point(sheet, draw_distribution)
    elif sheet.is_one_panel:
        draw_spectrum(sheet, sheet.panel(4.2, 3.3), 0)
    else:
        spectrum, plane = sheet.grid(1, 2, 4.2, 3.3)[0]
        sheet.scaled = [spectrum]
        draw_spectrum(sheet, spectrum, 0)
        draw_distribution(sheet, plane, 0)


def plot_slowing(sheet: Sheet) -> None:
    """What is lost, above what stays in the plasma."""
    results = sheet.results
    require_collisions(results)
    if results.rows("summary") > 1:
        raise CannotPlotError("this picture is of one sweep point; the other kinds take a sweep")
    if not results.tables.get("footprint") or not results.rows("loss"):
        raise CannotPlotError(f"{results.name} has no wall, or all of its particles failed")
    losses, *rest = sheet.grid(*((1, 1) if sheet.is_one_panel else (2, 3)), 4.2, 3.3).flat
    sheet.scaled = [losses]
    draw_losses(sheet, losses, WALL)
    add_loss_key(sheet, losses)
    others = draw_hits, draw_footprint, draw_heating, draw_spectrum, draw_distribution
    for axes, draw in zip(rest, others, strict=False):
        draw(sheet, axes, 0)
