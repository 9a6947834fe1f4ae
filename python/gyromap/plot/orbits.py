"""Pictures of recorded orbits."""

from typing import Any

import numpy as np

from . import titles
from .boundary import BOOZER_PLANE, POLOIDAL_PLANE, draw_boundary
from .errors import SMALLEST_ENERGY
from .labels import along, equation, joined, label, number, point_label, symbol
from .sheet import Sheet
from .style import PALETTE, Axes, colours
from .view import JOULES_PER_EV, Array, RunView

MOST_ORBITS = 200
MOST_OBLONG = 8  # beyond this, two axes are taken to have different units


def broken_at(places: Array, *curves: Array) -> list[Array]:
    return [np.insert(curve.astype(float), places, np.nan) for curve in curves]


def start_names(results: RunView, members: Array) -> list[str]:
    """Tells a few members of each sweep point apart, by a start that all the points share."""
    given = [start.split("=")[0].strip() for start in results.formulas("start")]
    names = [n for n in given + results.names("start_columns") if n in results.tables["starts"]]
    for name in names if 1 < len(members) <= len(PALETTE) else ():
        values = results.start_values(name).reshape(-1, results.per_point)[:, members]
        if len(np.unique(values[0])) == len(members) and (values == values[0]).all():
            return [equation(results, name, value, values[0]) for value in values[0]]
    return [""] * len(members)


def orbit_looks(
    results: RunView, particles: Array, axes: Axes, by_point: bool = True
) -> list[dict[str, Any]]:
    """A colour and a label for each sweep point, or else for each of a point's members."""
    if by_point and results.swept:
        groups, group_of = np.unique(particles // results.per_point, return_inverse=True)
        labels = [point_label(results, results.swept, point) for point in groups]
    else:
        groups, group_of = np.unique(particles % results.per_point, return_inverse=True)
        labels = start_names(results, groups)
    shades = colours(len(groups), axes)
    return [{"color": shades[group], "label": labels[group]} for group in group_of]


class Orbits:
    """The recorded orbits of one run."""

    def __init__(self, results: RunView, axes: Axes) -> None:
        self.results, self.rows = results, results.orbits("trajectory")[:MOST_ORBITS]
        self.firsts = [rows.start for rows in self.rows]
        self.particles = self.column("particle")[self.firsts]
        self.looks = orbit_looks(results, self.particles, axes)

    def column(self, name: str) -> Array:
        return self.results.column("trajectory", name)

    def rename(self, name: str) -> None:
        """Orbits that have no label of their own then share a colour."""
        first = self.looks[0]
        self.looks = [
            (look if look["label"] else first) | {"label": joined(name, look["label"])}
            for look in self.looks
        ]

    def energy_sizes(self) -> tuple[Array, str] | None:
        """What each orbit's change of energy is relative to, with its symbol."""
        results, sizes = self.results, np.abs(self.column("energy")[self.firsts])
        if results.has_field and "kinetic_energy_now" in results.names("observables"):
            sizes = JOULES_PER_EV * self.column("kinetic_energy_now")[self.firsts]
        if results.has_field:
            return (sizes, "E_0") if (sizes > 0).all() else None
        if results.version < 2:
            return None
        in_play = results.own_column("particles", "energy_scale")[self.particles]
        return (sizes, "|H_0|") if (sizes > SMALLEST_ENERGY * in_play).all() else None

    def momentum_sizes(self) -> tuple[Array, str] | None:
        flux = self.results.by_particle("psi0" if self.results.polar else "flux_edge")
        sizes = np.abs(self.results.by_particle("charge") * flux)[self.particles]
        return (sizes, r"|e\psi_\mathrm{edge}|") if (sizes > 0).all() else None

    def changes(self, name: str) -> tuple[list[Array], str]:
        """Since the first row, and relative where there is a size to compare with."""
        values, text = self.column("p_phi" if name == "p_phi" else "energy"), "H - H_0"
        sizes = self.momentum_sizes() if name == "p_phi" else self.energy_sizes()
        if name == "p_phi":
            text = r"p_\phi - p_{\phi 0}"
        elif name == "energy_error" and self.results.driven:
            values, text = (
                values - self.results.own_column("trajectory", "work"),
                text + r" - \mathrm{work}",
            )
        curves = [values[rows] - values[rows.start] for rows in self.rows]
        if sizes is None:
            return curves, label(
                self.results, "p_phi" if name == "p_phi" else "energy", f"${text}$"
            )
        return [
            c / size for c, size in zip(curves, sizes[0], strict=True)
        ], f"$({text})/{sizes[1]}$"

    def is_change(self, name: str) -> bool:
        if name == "energy_error":
            return name not in self.results.tables["trajectory"]
        return name == "energy" or (name == "p_phi" and self.results.has_field)

    def values(self, name: str) -> Array:
        if name == "radius" and name not in self.results.tables["trajectory"]:
            return np.linalg.norm([self.column(n) for n in self.results.positions[:2]], axis=0)
        return self.column(name)


def suitable_planes(results: RunView) -> list[list[str]]:
    if results.has_field:
        return [BOOZER_PLANE if results.polar else POLOIDAL_PLANE]
    names = results.positions
    if len(names) == 1:
        return [["time", names[0]] if results.is_discrete else [names[0], f"p_{names[0]}"]]
    if results.is_fast_slow and len(names) % 2 == 0:
        return [names[i : i + 2] for i in range(0, len(names), 2)]
    return [names[:2]]


def draw_plane(axes: Axes, orbits: Orbits, chosen: list[str] | None) -> None:
    results = orbits.results
    planes = [chosen] if chosen else suitable_planes(results)
    looks = orbits.looks
    if len(planes) > 1:
        looks = [{"color": shade} for shade in colours(len(orbits.rows) * len(planes), axes)]
    for index, plane in enumerate(planes):
        x, y = (orbits.column(name) for name in plane)
        x, y = (
            values
            / along(axis, results, name, values, ", ".join(symbol(p[k], results) for p in planes))
            for k, (axis, name, values) in enumerate(
                zip((axes.xaxis, axes.yaxis), plane, (x, y), strict=True)
            )
        )
        for rows, look in zip(orbits.rows, looks[index * len(orbits.rows) :], strict=False):
            # Lines between points that are far apart would cut across the orbit.
            jumps = np.hypot(*(np.diff(z[rows]) / (np.ptp(z[rows]) or 1) for z in (x, y)))
            sparse = results.is_discrete or not len(jumps) or np.median(jumps) > 0.15
            line = {"marker": ".", "ms": 1, "ls": ""} if sparse else {"lw": 0.6}
            line |= {"mew": 0} if results.is_discrete and len(x) > 1e4 else {}
            path = broken_at(results.wraps(plane, rows), x[rows], y[rows])
            axes.plot(*path, rasterized=len(x) > 1e5, **look, **line)
    width, height = np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())
    alike = len(results.positions) > 1 and not set(results.angles) & set(planes[0])
    if not chosen and alike and 1 / MOST_OBLONG < height / width < MOST_OBLONG:
        axes.set_aspect("equal", adjustable="box")
    draw_boundary(axes, results, planes[0])


def draw_history(sheet: Sheet, axes: Axes, orbits: Orbits, name: str) -> None:
    results, time = orbits.results, orbits.column("time")
    if orbits.is_change(name):
        curves, text = orbits.changes(name)
    else:
        values = orbits.values(name)
        values = values / along(axes.yaxis, results, name, values)
        curves, text = [values[rows] for rows in orbits.rows], axes.get_ylabel()
    # A few oscillating curves would hide each other, so they are stacked.
    together, gap = np.concatenate(curves), 0.0
    span = np.fmax.reduce(together) - np.fmin.reduce(together)
    oscillates = name == "invariant" or (orbits.is_change(name) and not results.has_field)
    is_logarithmic = sheet.wants_log(axes.yaxis, suits=False)
    if oscillates and not is_logarithmic and 1 < len(curves) <= len(PALETTE) and span > 0:
        unit = 10 ** np.floor(np.log10(span))
        gap = unit * np.ceil(span / unit)
        text += f", shifted in steps of {number(gap, 2)}"
    if is_logarithmic and orbits.is_change(name):
        curves = [np.where(curve != 0, np.abs(curve), np.nan) for curve in curves]
        text = f"Size of {text}"
    for i, (rows, look) in enumerate(zip(orbits.rows, orbits.looks, strict=True)):
        line = broken_at(results.wraps([name], rows), time[rows], curves[i] + i * gap)
        axes.plot(*line, lw=0.5, rasterized=len(time) > 1e5, **look)
    axes.set(xlabel=label(results, "time"), ylabel=text)
    axes.margins(x=0)
    if name == "s" and results.has_field and not is_logarithmic:
        axes.set_ylim(0, 1)


def suitable_histories(runs: list[RunView]) -> list[str]:
    def all_record(name: str) -> bool:
        return all(
            name in run.tables["trajectory"] and np.isfinite(run.column("trajectory", name)).any()
            for run in runs
        )

    in_fields = all(run.has_field for run in runs)
    shown = ["s"] * (in_fields and all(run.polar for run in runs)) + ["invariant"] * all_record(
        "invariant"
    )
    if any(run.collides for run in runs):  # whose changes are no errors
        return shown + ["kinetic_energy_now"] * all_record("kinetic_energy_now")
    if not any(run.is_discrete for run in runs):
        shown += ["energy"] + ["energy_error"] * any(run.driven for run in runs)
    return shown + ["p_phi"] * (in_fields and all_record("p_phi"))


def plot_orbits(sheet: Sheet) -> None:
    """One run across the page, or a column for each of several."""
    runs, options = sheet.runs, sheet.options
    for results in runs:
        results.require_rows("trajectory", "--record-every")
    shown: list[str | None] = [
        None,
        *(options.show or suitable_histories(runs)),
    ]  # None is the plane
    if shown[1:2] == ["s"] and not options.axes and not options.show:
        shown[:2] = ["s", None]
    if sheet.given and len(sheet.given) < len(shown) * len(runs):
        asked = [None] * bool(options.axes) + (options.show or [])
        shown = asked or shown[: max(len(sheet.given) // len(runs), 1)]
    if len(runs) == 1:
        grid = sheet.grid(1, len(shown), *((3.4, 3.2) if len(shown) > 1 else (5.2, 4.4))).T
    else:
        alike = len({results.text("system") for results in runs}) == 1
        grid = sheet.grid(len(shown), len(runs), 2.6, 2.2, share="row" if alike else False)
    histories = [axes for row, name in zip(grid, shown, strict=True) if name for axes in row]
    sheet.scaled = histories or sheet.scaled
    for results, name, column in zip(runs, sheet.run_labels(), grid.T, strict=True):
        orbits = Orbits(results, column[0])
        if len(results.orbits("trajectory")) > MOST_ORBITS:
            sheet.doubts.append(f"only the first {MOST_ORBITS} orbits of {results.name} are drawn")
        if len(runs) == 1 and name:
            orbits.rename(name)
        for axes, quantity in zip(column, shown, strict=True):
            if quantity:
                draw_history(sheet, axes, orbits, quantity)
            else:
                draw_plane(axes, orbits, options.axes)
        if len(runs) > 1:
            column[0].set_title(titles.wrapped([name.split(", ")], 36))
    sheet.key(
        grid[shown.index(None) if None in shown else 0, -1],
        beside=grid[-1, 0] if len(runs) == 1 else grid[0, -1],
    )
