"""Pictures of the particles that reach the wall: their energy and pitch, and where they land."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize

from .labels import label, prefixed, time_label
from .power import for_each_point, power_unit, rows_of, say_none
from .sheet import Sheet
from .style import Axes
from .view import Array, CannotPlotError, RunView

NONE_LOST = "no particle was lost"
ALONG_WALL = "Distance along the wall (m)"
QUARTERS = ["0", r"$\pi/2$", r"$\pi$", r"$3\pi/2$", r"$2\pi$"]


def scale_of(sheet: Sheet, values: Array) -> Normalize:
    """Logarithmic, where they span over a decade."""
    seen = values[values > 0]
    if len(seen) and seen.max() > 10 * seen.min():
        return sheet.colour_norm(
            LogNorm(max(seen.min(), 1e-4 * seen.max()), seen.max(), clip=True), values
        )
    return sheet.colour_norm(Normalize(0, seen.max(initial=0) or 1), values)


def draw_hits(sheet: Sheet, axes: Axes, point: int) -> None:
    results = sheet.results
    own = results.column("hits", "particle") // results.per_point == point
    energy, pitch = (results.column("hits", n)[own] for n in ("kinetic_energy_now", "pitch_now"))
    divisor, unit = prefixed(energy, "eV", axes.xaxis)
    axes.set(xlabel=f"Kinetic energy at the hit ({unit})", ylabel=r"$v_\parallel/v$", ylim=(-1, 1))
    if not own.any():
        return say_none(axes, NONE_LOST)
    time = np.abs(results.column("hits", "time")[own] - results.start_time(point))
    size = np.clip(4000 / len(time), 0.5, 12)
    dots = axes.scatter(energy / divisor, pitch, size, time, norm=scale_of(sheet, time), lw=0)
    dots.set_rasterized(True)
    if not sheet.wants_log(axes.xaxis, suits=False):
        axes.set_xlim(0, 1.05 * energy.max() / divisor)
    sheet.colour_bar(dots, [axes], time_label(results))
    return None


def plot_hits(sheet: Sheet) -> None:
    results = sheet.results
    if not {"kinetic_energy_now", "pitch_now"} <= set(results.names("observables")):
        raise CannotPlotError(
            f"the hits of {results.name} have no energy and pitch; run it with --background, or "
            "with --observe kinetic_energy_now=kinetic_energy_now --observe pitch_now=pitch_now"
        )
    for_each_point(sheet, draw_hits)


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
        self.label = f"Wall load ({unit})"
        self.is_toroidal_mean = not results.polar and bool((self.widths[1] > 6).all())

    def column(self, name: str) -> Array:
        return self.results.own_column("footprint", name)[self.rows]

    def length(self) -> float:
        """Round the plasma."""
        if self.results.polar:
            return 2 * float(np.pi)
        corners = np.array(self.results.text("wall").split(), float).reshape(-1, 2)
        return float(np.nansum(np.hypot(*np.diff(corners, axis=0).T)))


def draw_cells(sheet: Sheet, axes: Axes, cells: Footprint) -> None:
    offsets = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
    centres, widths = (np.transpose(pair[::-1])[:, None] for pair in (cells.centres, cells.widths))
    patches = PolyCollection(
        list(centres + offsets * widths),
        array=cells.density,
        norm=scale_of(sheet, cells.density),
        lw=0,
    )
    axes.add_collection(patches)
    axes.set(
        xlim=(0, 2 * np.pi), ylim=(0, cells.length()), xlabel=label(cells.results, cells.names[1])
    )
    axes.set_ylabel(label(cells.results, "theta") if cells.results.polar else ALONG_WALL)
    for axis in [axes.xaxis, axes.yaxis][: 1 + bool(cells.results.polar)]:
        axis.set_ticks(np.arange(5) * np.pi / 2, QUARTERS)
    sheet.colour_bar(patches, [axes], cells.label)


def draw_on_outline(sheet: Sheet, axes: Axes, cells: Footprint) -> None:
    axes.plot(*cells.results.wall(), color="#999999", zorder=0)
    order = np.argsort(cells.density)
    R, Z = cells.column("R")[order], cells.column("Z")[order]
    dots = axes.scatter(R, Z, 22, cells.density[order], norm=scale_of(sheet, cells.density), lw=0)
    axes.set(xlabel="$R$ (m)", ylabel="$Z$ (m)")
    axes.set_aspect("equal", adjustable="datalim")
    sheet.colour_bar(dots, [axes], cells.label)


def draw_along_outline(axes: Axes, cells: Footprint) -> None:
    bars = {"ecolor": "#444444", "error_kw": {"lw": 0.6}, "yerr": cells.error}
    axes.bar(cells.centres[0], cells.density, cells.widths[0], **bars)
    axes.set(xlabel=ALONG_WALL, ylabel=cells.label, xlim=(0, cells.length()))


def draw_footprint(sheet: Sheet, axes: Axes, point: int) -> None:
    cells = Footprint(sheet.results, point)
    if not cells.rows.any():
        axes.set(xticks=[], yticks=[])
        say_none(axes, NONE_LOST)
    else:
        (draw_on_outline if cells.is_toroidal_mean else draw_cells)(sheet, axes, cells)


def plot_footprint(sheet: Sheet) -> None:
    """A tokamak's mean over phi is drawn on its wall, and also along it with standard errors."""
    results = sheet.results
    if results.version < 11 and results.has_field:
        raise CannotPlotError(f"{results.name} predates footprints; 'gyromap resume' adds one")
    if not results.has_field or not results.tables.get("footprint"):
        raise CannotPlotError(
            f"{results.name} has no footprint, which needs particles in a --field"
        )
    cells = Footprint(results, 0)
    has_two = results.rows("summary") == 1 and cells.is_toroidal_mean and cells.rows.any()
    if not has_two or sheet.is_one_panel:
        for_each_point(sheet, draw_footprint)
        return
    outline, along = sheet.grid(1, 2, 4.0, 3.6)[0]
    sheet.scaled = [along]
    draw_on_outline(sheet, outline, cells)
    draw_along_outline(along, cells)
