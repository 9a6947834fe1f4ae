"""Pictures of recorded rows, and of the energy errors."""

import numpy as np
from matplotlib.figure import Figure

from .options import Options
from .style import PALETTE, Axes, colours, panels, symbol, title, wrapped_panels
from .view import Array, CannotPlotError, RunView

MOST_ORBITS = 200
POLOIDAL_PLANE = ["R", "Z"]
MOST_OBLONG = 8  # beyond this, two axes are taken to have different units


def require_rows(results: RunView, table: str, flag: str) -> None:
    if not results.rows(table):
        raise CannotPlotError(f"{results.name} has no {table}; run it with {flag}")


def broken_at(places: Array, *curves: Array) -> list[Array]:
    return [np.insert(curve.astype(float), places, np.nan) for curve in curves]


def dress_poloidal_plane(axes: Axes, results: RunView, names: list[str]) -> None:
    if results.has_field and names == POLOIDAL_PLANE:
        axes.plot(*results.wall(), color="black", lw=0.8)
        axes.set(xlabel="$R$ [m]", ylabel="$Z$ [m]", aspect="equal")


def draw_plane(axes: Axes, results: RunView, chosen: list[str] | None) -> None:
    names = POLOIDAL_PLANE if results.has_field else results.positions
    planes = [chosen or names[:2]]
    if not chosen and len(names) == 1:
        planes = [["time", names[0]] if results.is_discrete else [names[0], f"p_{names[0]}"]]
    elif not chosen and results.is_fast_slow and len(names) % 2 == 0:
        planes = [names[i : i + 2] for i in range(0, len(names), 2)]
    orbits = results.orbits("trajectory")[:MOST_ORBITS]
    shades = iter(colours(len(orbits) * len(planes)))
    for plane in planes:
        x, y = (results.column("trajectory", name) for name in plane)
        for rows in orbits:
            # Lines between points that are far apart would cut across the orbit.
            jumps = np.hypot(*(np.diff(z[rows]) / (np.ptp(z[rows]) or 1) for z in (x, y)))
            sparse = results.is_discrete or not len(jumps) or np.median(jumps) > 0.15
            look = {"marker": ".", "ms": 1, "ls": ""} if sparse else {"lw": 0.6}
            look |= {"mew": 0} if results.is_discrete and len(x) > 1e4 else {}
            line = broken_at(results.wraps(plane, rows), x[rows], y[rows])
            axes.plot(*line, color=next(shades), rasterized=len(x) > 1e5, **look)
    axes.set_xlabel(", ".join(symbol(plane[0]) for plane in planes))
    axes.set_ylabel(", ".join(symbol(plane[1]) for plane in planes))
    width, height = np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())
    alike = len(names) > 1 and not set(results.angles) & set(planes[0])
    if not chosen and alike and 1 / MOST_OBLONG < height / width < MOST_OBLONG:
        axes.set_aspect("equal", adjustable="box")
    dress_poloidal_plane(axes, results, planes[0])


def quantity(results: RunView, name: str) -> Array:
    if name == "radius" and name not in results.tables["trajectory"]:
        return np.linalg.norm(
            [results.column("trajectory", n) for n in results.positions[:2]], axis=0
        )
    if name == "energy_error" and name not in results.tables["trajectory"]:
        work = results.own_column("trajectory", "work") if results.driven else 0
        return results.column("trajectory", "energy") - work
    return results.column("trajectory", name)


def energy_error_label(results: RunView) -> str:
    return r"H - H(0) - \mathrm{work}" if results.driven else "H - H(0)"


def draw_history(axes: Axes, results: RunView, name: str) -> None:
    time, values = results.column("trajectory", "time"), quantity(results, name)
    orbits = results.orbits("trajectory")[:MOST_ORBITS]
    changes = {"energy": "$H - H(0)$", "energy_error": f"${energy_error_label(results)}$"}
    if results.has_field:
        changes["p_phi"] = r"$p_\phi - p_\phi(0)$"
    curves = [values[rows] - (values[rows.start] if name in changes else 0) for rows in orbits]
    label, gap = changes.get(name, symbol(name)), 0.0
    # A few oscillating curves would hide each other, so they are stacked.
    together = np.concatenate(curves)
    span = np.fmax.reduce(together) - np.fmin.reduce(together)
    if name in (*changes, "invariant") and 1 < len(orbits) <= len(PALETTE) and span > 0:
        unit = 10 ** np.floor(np.log10(span))
        gap = unit * np.ceil(span / unit)
        label += f", shifted by multiples of {gap:.2g}"
    for i, colour in enumerate(colours(len(orbits))):
        line = broken_at(results.wraps([name], orbits[i]), time[orbits[i]], curves[i] + i * gap)
        axes.plot(*line, color=colour, lw=0.4, rasterized=len(time) > 1e5)
    axes.set(xlabel="time", ylabel=label)
    axes.margins(x=0)


def plot_orbits(files: list[RunView], options: Options) -> Figure:
    """One file across the page, or a column for each of several."""
    for results in files:
        require_rows(results, "trajectory", "--record-every")
    has_invariant = all(np.isfinite(r.column("trajectory", "invariant")).any() for r in files)
    driven = any(results.driven for results in files)
    energies = [] if any(r.is_discrete for r in files) else ["energy"] + ["energy_error"] * driven
    shown = options.show or ["invariant"] * has_invariant + energies
    if not options.show and all(r.has_field and "p_phi" in r.names("observables") for r in files):
        shown.append("p_phi")
    alike = len({results.text("system") for results in files}) == 1
    if len(files) == 1:
        figure, grid = panels(1, 1 + len(shown), *((3.4, 3.2) if shown else (5.2, 4.4)))
        grid = grid.T
        figure.suptitle(title(files[0]))
    else:
        figure, grid = panels(1 + len(shown), len(files), 2.6, 2.2, share="row" if alike else False)
    for results, column in zip(files, grid.T, strict=True):
        draw_plane(column[0], results, options.axes)
        if len(files) > 1:
            column[0].set_title(title(results, with_system=False))
        for axes, name in zip(column[1:], shown, strict=True):
            draw_history(axes, results, name)
    return figure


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


def draw_section(axes: Axes, results: RunView, rows: Array, chosen: list[str] | None) -> None:
    names = chosen or free_variables(results, rows)[:2]
    if not chosen and results.has_field and names == results.positions[:2]:
        names = POLOIDAL_PLANE
    x, y = (results.column("section", name) for name in names)
    orbits = results.orbits("section")
    look = {"ms": 3 if rows.sum() < 2000 else 1.2, "mew": 0, "rasterized": rows.sum() > 1e4}
    for orbit, colour in zip(orbits, colours(len(orbits)), strict=True):
        axes.plot(x[orbit][rows[orbit]], y[orbit][rows[orbit]], ".", color=colour, **look)
    axes.set(xlabel=symbol(names[0]), ylabel=symbol(names[1]))
    dress_poloidal_plane(axes, results, names)


def plot_section(results: RunView, options: Options) -> Figure:
    """A panel for each section that was crossed, and for each direction."""
    require_rows(results, "section", "--section")
    numbers, directions = results.crossings()
    crossed = [
        (n, d) for n in np.unique(numbers) for d in np.unique(directions[numbers == n])[::-1]
    ]
    figure, grid = wrapped_panels(len(crossed), 4.6, 3.8)
    for axes, (number, direction) in zip(grid, crossed, strict=True):
        draw_section(axes, results, (numbers == number) & (directions == direction), options.axes)
        way = "" if directions.min() > 0 else ", up" if direction > 0 else ", down"
        axes.set_title(f"{results.formulas('section')[number]} = 0{way}")
    figure.suptitle(title(results))
    return figure


def plot_errors(results: RunView, _: Options) -> Figure:
    errors = results.column("particles", "energy_error")
    if not (errors > 0).any():
        raise CannotPlotError(f"{results.name} has nothing to draw; run it with --record-every")
    figure, grid = panels(1, 1, 4.2)
    shown = errors > 0
    weights = results.weights()[shown]
    grid[0, 0].hist(np.log10(errors[shown]), bins=40, weights=weights, color=PALETTE[0])
    label = rf"$\log_{{10}} \max|{energy_error_label(results)}|$"
    amount = "weight" if results.is_weighted else "particles"
    grid[0, 0].set(xlabel=label, ylabel=amount, title=title(results))
    return figure
