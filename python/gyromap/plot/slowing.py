"""Pictures of a run with collisions: the heating, the slowing-down distribution, and all of it."""

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from .losses import draw_losses
from .options import Options
from .power import for_each_point, power_unit, prefixed, rows_of, say_none
from .style import Axes, colours, panels, title
from .sums import WIDEST_IN_COLOUR
from .view import CannotPlotError, RunView
from .wall import draw_footprint, draw_hits, scale_of


def require_collisions(results: RunView) -> None:
    if not results.collides:
        raise CannotPlotError(f"{results.name} has no collisions; run it with --background")


def draw_heating(axes: Axes, results: RunView, point: int) -> None:
    rows = rows_of(results, "heating", point)
    inside = rows & np.isfinite(results.own_column("heating", "rho"))
    names = results.names("backgrounds")
    densities = np.array([results.column("heating", f"{n}_power_density")[inside] for n in names])
    divisor, unit = power_unit(results, point, densities, "m$^3$")
    source = results.own_column("summary", "source_power")[point]
    edges = np.linspace(0, 1, inside.sum() + 1)
    for name, density, colour in zip(names, densities, colours(len(names)), strict=True):
        share = results.column("heating", f"{name}_power")[rows].sum() / source
        label = f"{name.rstrip('_').replace('_', '-')}, {100 * share:.3g}%"
        axes.stairs(density / divisor, edges, baseline=None, color=colour, label=label)
    radius = r"$\sqrt{s}$" if results.polar else r"$\sqrt{\psi_N}$"
    axes.set(xlabel=radius, ylabel=f"heating [{unit}]", xlim=(0, 1))
    axes.set_ylim(bottom=min(axes.get_ylim()[0], 0) if (densities < 0).any() else 0)
    axes.legend(title="share of the source", title_fontsize=8)


def plot_heating(results: RunView, _: Options) -> Figure:
    require_collisions(results)
    return for_each_point(results, draw_heating)


class Distribution:
    """The particles that a steady source keeps in the plasma, by energy and pitch."""

    def __init__(self, results: RunView, point: int) -> None:
        rows = rows_of(results, "distribution", point)
        energies, self.pitches = (
            results.edges("distribution", name, rows)
            for name in ("kinetic_energy_now", "pitch_now")
        )
        divisor, unit = prefixed(energies, "eV")
        self.energies = energies / divisor
        weight = results.own_column("distribution", "weight")[rows].reshape(len(energies) - 1, -1)
        self.per_energy = weight / np.diff(self.energies)[:, None]
        self.xlabel, self.label = f"kinetic energy [{unit}]", f"particles per {unit}"
        if not results.is_weighted:
            self.per_energy /= results.own_column("summary", "source_power")[point] / 1e6
            self.label += " per MW of source"


def draw_spectrum(axes: Axes, results: RunView, point: int) -> None:
    if not rows_of(results, "distribution", point).any():
        return say_none(axes, "no particle has collided")
    found = Distribution(results, point)
    axes.stairs(found.per_energy.sum(axis=1), found.energies, color=colours(1)[0])
    axes.set(xlabel=found.xlabel, ylabel=found.label, xlim=(0, found.energies[-1]))
    return None


def draw_distribution(axes: Axes, results: RunView, point: int) -> None:
    if not rows_of(results, "distribution", point).any():
        return say_none(axes, "no particle has collided")
    found = Distribution(results, point)
    density = np.ma.masked_equal(found.per_energy.T / np.diff(found.pitches)[:, None], 0)
    is_wide = density.max() > WIDEST_IN_COLOUR * np.ma.median(density)
    scale = scale_of(density.compressed()) if is_wide else Normalize(0, density.max())
    mesh = axes.pcolormesh(found.energies, found.pitches, density, norm=scale, rasterized=True)
    axes.set(xlabel=found.xlabel, ylabel=r"$v_\parallel/v$", xlim=(0, found.energies[-1]))
    axes.figure.colorbar(mesh, ax=axes, label=f"{found.label},\nper unit of pitch")
    return None


def plot_distribution(results: RunView, _: Options) -> Figure:
    require_collisions(results)
    if results.rows("summary") > 1:
        return for_each_point(results, draw_distribution)
    figure, grid = panels(1, 2, 4.2, 3.3)
    draw_spectrum(grid[0, 0], results, 0)
    draw_distribution(grid[0, 1], results, 0)
    figure.suptitle(title(results))
    return figure


def plot_slowing(results: RunView, _: Options) -> Figure:
    """What is lost, above what stays in the plasma."""
    require_collisions(results)
    if results.rows("summary") > 1:
        raise CannotPlotError("this picture is of one sweep point; the other kinds take a sweep")
    if not results.tables.get("footprint") or not results.rows("loss"):
        raise CannotPlotError(f"{results.name} has no wall, or all of its particles failed")
    figure, grid = panels(2, 3, 4.2, 3.3)
    draw_losses(grid[0, 0], results, results.wall_stop())
    grid[0, 0].legend(loc="upper left")
    others = draw_hits, draw_footprint, draw_heating, draw_spectrum, draw_distribution
    for axes, draw in zip(grid.flat[1:], others, strict=True):
        draw(axes, results, 0)
    figure.suptitle(title(results))
    return figure
