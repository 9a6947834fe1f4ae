"""Pictures of the particles that reach the wall: their energy and pitch, and where they land."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from .options import Options
from .power import for_each_point, power_unit, prefixed, rows_of, say_none
from .style import Axes, panels, symbol, title
from .view import Array, CannotPlotError, RunView

NONE_LOST = "no particle was lost"
QUARTERS = ["0", r"$\pi/2$", r"$\pi$", r"$3\pi/2$", r"$2\pi$"]


def scale_of(values: Array) -> Normalize:
    """Logarithmic, where they span over a decade."""
    seen = values[values > 0]
    if len(seen) and seen.max() > 10 * seen.min():
        return LogNorm(max(seen.min(), 1e-4 * seen.max()), seen.max(), clip=True)
    return Normalize(0, seen.max(initial=0) or 1)


def draw_hits(axes: Axes, results: RunView, point: int) -> None:
    own = results.column("hits", "particle") // results.per_point == point
    energy, pitch = (results.column("hits", n)[own] for n in ("kinetic_energy_now", "pitch_now"))
    divisor, unit = prefixed(energy, "eV")
    axes.set(xlabel=f"kinetic energy at the hit [{unit}]", ylabel=r"$v_\parallel/v$", ylim=(-1, 1))
    if not own.any():
        return say_none(axes, NONE_LOST)
    time = np.abs(results.column("hits", "time")[own] - results.start_time(point))
    size = np.clip(4000 / len(time), 0.5, 12)
    dots = axes.scatter(energy / divisor, pitch, size, time, norm=scale_of(time), lw=0)
    dots.set_rasterized(True)
    axes.set_xlim(left=0)
    axes.figure.colorbar(dots, ax=axes, label=f"{results.time_label} [s]")
    return None


def plot_hits(results: RunView, _: Options) -> Figure:
    if not {"kinetic_energy_now", "pitch_now"} <= set(results.names("observables")):
        raise CannotPlotError(
            f"the hits of {results.name} have no energy and pitch; run it with --background, or "
            "with --observe kinetic_energy_now=kinetic_energy_now --observe pitch_now=pitch_now"
        )
    return for_each_point(results, draw_hits)


class Footprint:
    """The cells of one sweep point, by their poloidal and toroidal coordinates."""

    def __init__(self, results: RunView, point: int) -> None:
        self.results, self.rows = results, rows_of(results, "footprint", point)
        self.names = ["theta", "zeta"] if results.polar else ["distance", "phi"]
        self.centres = [self.column(name) for name in self.names]
        self.widths = [self.column(f"{name}_width") for name in self.names]
        density = self.column("power_density")
        if np.isnan(density).any():
            raise CannotPlotError(f"{results.name} has no energies; run it with --statistics on")
        divisor, unit = power_unit(results, point, density, "m$^2$")
        self.density, self.error = density / divisor, self.column("power_density_error") / divisor
        self.label = f"wall load [{unit}]"
        self.is_toroidal_mean = not results.polar and bool((self.widths[1] > 6).all())

    def column(self, name: str) -> Array:
        return self.results.own_column("footprint", name)[self.rows]

    def length(self) -> float:
        """Round the plasma."""
        if self.results.polar:
            return 2 * float(np.pi)
        corners = np.array(self.results.text("wall").split(), float).reshape(-1, 2)
        return float(np.nansum(np.hypot(*np.diff(corners, axis=0).T)))


def draw_cells(axes: Axes, cells: Footprint) -> None:
    offsets = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
    centres, widths = (np.transpose(pair[::-1])[:, None] for pair in (cells.centres, cells.widths))
    patches = PolyCollection(
        list(centres + offsets * widths), array=cells.density, norm=scale_of(cells.density), lw=0
    )
    axes.add_collection(patches)
    axes.set(xlim=(0, 2 * np.pi), ylim=(0, cells.length()), xlabel=symbol(cells.names[1]))
    axes.set_ylabel(symbol("theta") if cells.results.polar else "distance along the wall [m]")
    for axis in [axes.xaxis, axes.yaxis][: 1 + bool(cells.results.polar)]:
        axis.set_ticks(np.arange(5) * np.pi / 2, QUARTERS)
    axes.figure.colorbar(patches, ax=axes, label=cells.label)


def draw_on_outline(axes: Axes, cells: Footprint) -> None:
    axes.plot(*cells.results.wall(), color="#999999", zorder=0)
    order = np.argsort(cells.density)
    R, Z = cells.column("R")[order], cells.column("Z")[order]
    dots = axes.scatter(R, Z, 22, cells.density[order], norm=scale_of(cells.density), lw=0)
    axes.set(xlabel="$R$ [m]", ylabel="$Z$ [m]")
    axes.set_aspect("equal", adjustable="datalim")
    axes.figure.colorbar(dots, ax=axes, label=cells.label)


def draw_along_outline(axes: Axes, cells: Footprint) -> None:
    bars = {"ecolor": "#444444", "error_kw": {"lw": 0.6}, "yerr": cells.error}
    axes.bar(cells.centres[0], cells.density, cells.widths[0], **bars)
    axes.set(xlabel="distance along the wall [m]", ylabel=cells.label, xlim=(0, cells.length()))


def draw_footprint(axes: Axes, results: RunView, point: int) -> None:
    cells = Footprint(results, point)
    if not cells.rows.any():
        axes.set(xticks=[], yticks=[])
        say_none(axes, NONE_LOST)
    else:
        (draw_on_outline if cells.is_toroidal_mean else draw_cells)(axes, cells)


def plot_footprint(results: RunView, _: Options) -> Figure:
    """A tokamak's mean over phi is drawn on its wall, and also along it with standard errors."""
    if results.version < 11 and results.has_field:
        raise CannotPlotError(f"{results.name} predates footprints; 'gyromap resume' adds one")
    if not results.has_field or not results.tables.get("footprint"):
        raise CannotPlotError(
            f"{results.name} has no footprint, which needs particles in a --field"
        )
    cells = Footprint(results, 0)
    if results.rows("summary") > 1 or not cells.is_toroidal_mean or not cells.rows.any():
        return for_each_point(results, draw_footprint)
    figure, grid = panels(1, 2, 4.0, 3.6)
    draw_on_outline(grid[0, 0], cells)
    draw_along_outline(grid[0, 1], cells)
    figure.suptitle(title(results))
    return figure
