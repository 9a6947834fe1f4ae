"""What the pictures read from a run, whether it is in a file or in the library's memory."""

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any

import numpy as np

from .._errors import InputError
from .._fit import Fit
from .._results import TABLES, Results, Status, Table
from .._units import PARTICLE_MODELS

Array = Any  # a NumPy array
FORMAT_VERSION = 12
JOULES_PER_EV = 1.602176634e-19
EVERY_ROW = slice(None)
WALL = "At the wall"
FAILURES = Status.NO_CONVERGENCE, Status.NON_FINITE, Status.DEGENERATE, Status.STEP_COLLAPSED


class CannotPlotError(InputError):
    """The input does not hold what the picture needs."""


class RunView:
    def __init__(
        self,
        name: str,
        attributes: Mapping[str, Any],
        tables: Mapping[str, Any],
        points: Mapping[str, Array],
        fit: Callable[[str | None], Fit],
    ) -> None:
        self.fit = fit
        self.units: dict[str, str] = {}  # that the user has named
        self.name, self.attributes, self.tables, self.points = name, attributes, tables, points
        self.version = int(self.text("format_version") or FORMAT_VERSION)  # an unsaved run has none
        self.swept = self.names("swept")
        first = int(self.number("first_position"))
        hidden, state = self.names("hidden") if self.version > 7 else [], self.names("state")
        self.state = [name for name in state if name not in hidden]
        positions = state[first : first + int(self.number("positions"))]
        self.positions = [name for name in positions if name not in hidden]
        self.is_fast_slow = first > 0
        self.per_point = int(self.number("particles_per_point"))
        self.driven = self.version > 2 and self.number("driven") > 0
        self.angles = self.names("angles") if self.version > 2 else []
        self.polar = self.positions[:2] if self.version > 2 and self.text("chart") else []
        self.first_judged_window = self.number("first_judged_window") if self.version > 5 else 2
        self.invariant = self.text("invariant") if self.version > 5 else ""
        self.clock = self.text("clock") if self.version > 7 else "counted"
        self.is_timed = self.clock != "counted"
        self.has_own_clock = self.clock in ("scaled", "paced", "controlled")
        self.has_field = self.version > 2 and bool(self.text("field"))
        self.collides = bool(self.formulas("background"))
        self.is_discrete = self.text("method") == "map"
        self.has_chaos = self.version > 8 and bool(self.text("tangent_memory"))
        self.is_weighted = self.version > 8 and "effective_particles" in tables["summary"]

    def text(self, name: str) -> str:
        value = self.attributes.get(name, "")
        return value.decode() if isinstance(value, bytes) else str(value)

    def number(self, name: str) -> float:
        return float(self.text(name))

    def names(self, name: str) -> list[str]:
        return [part for part in self.text(name).split(", ") if part]

    def summed(self, what: str) -> list[str]:
        """The names of the `means`, or of the histogram's `axes`."""
        return self.names(f"summed_{what}") if self.version > 8 else []

    def rows(self, table: str) -> int:
        return len(next(iter(self.tables[table].values())))

    def column(self, table: str, name: str, rows: slice = EVERY_ROW) -> Array:
        if name not in self.tables[table]:
            known = ", ".join(self.tables[table])
            raise CannotPlotError(f"{self.name}: {table} has no column '{name}'; known: {known}")
        return self.tables[table][name][rows]

    def has(self, table: str, name: str, since: int) -> bool:
        """One of gyromap's own columns. The library computes those that an old file lacks."""
        is_complete = self.version >= since or isinstance(self.tables[table], Table)
        return is_complete and name in self.tables[table]

    def knows(self, name: str) -> bool:
        tables = [
            self.points,
            *(self.tables.get(table) or () for table in TABLES if table != "points"),
        ]
        return any(name in table or f"{name}_mean" in table for table in tables)

    def by_particle(self, name: str) -> Array:
        """A start or a parameter. It is NaN where the run has none of that name."""
        if name in self.tables["starts"]:
            return self.column("starts", name)
        shared = self.points[name] if name in self.points else np.full(self.rows("summary"), np.nan)
        return np.repeat(shared, self.per_point)

    def last_value(self, name: str) -> str:
        """The column of `particles` that holds an observable at the end. Other names stay."""
        is_observed = (
            name in self.names("observables") and f"{name}_end" in self.tables["particles"]
        )
        return self.own_name("particles", f"{name}_end") if is_observed else name

    def asked_observables(self) -> list[str]:
        """The columns of those that the study itself adds."""
        given = [
            text.split("=")[0].strip() for s in ("observe", "integral") for text in self.formulas(s)
        ]
        return [self.last_value(name) for name in given if self.last_value(name) != name]

    @property
    def starts_in_space(self) -> bool:
        """Rather than at the parameter psi_n, which has a value even where it is not used."""
        given = {start.split("=")[0].strip() for start in self.formulas("start")}
        given |= set(self.names("start_columns"))
        is_known = (
            self.text("system_name") in PARTICLE_MODELS and "start_columns" in self.attributes
        )
        by_flux = "psi_n" in given or self.formulas("source") or is_known
        return not self.polar and (bool({"R", "Z"} & given) or not by_flux)

    def require_breakdown(self) -> None:
        if not self.estimates_breakdown:
            raise CannotPlotError(f"{self.name} has no breakdown times: they take two windows")

    def require_rows(self, table: str, flag: str) -> None:
        if not self.rows(table):
            raise CannotPlotError(f"{self.name} has no {table}; run it with {flag}")

    def shown_column(self, table: str, name: str) -> Array:
        """In a field, an energy error is in eV, as the energies are."""
        is_in_joules = self.has_field and name == "energy_error"
        return self.column(table, name) / (JOULES_PER_EV if is_in_joules else 1)

    def own_name(self, table: str, name: str) -> str:
        """That of gyromap's column, which ends in underscores where a system has taken it."""
        while f"{name}_" in self.tables[table]:
            name += "_"
        return name

    def own_column(self, table: str, name: str, rows: slice = EVERY_ROW) -> Array:
        return self.column(table, self.own_name(table, name), rows)

    def edges(self, table: str, name: str, rows: Any = EVERY_ROW) -> Array:
        """Of the bins along one axis, from the columns of their centres and widths."""
        centres, first = np.unique(self.column(table, name)[rows], return_index=True)
        widths = self.own_column(table, f"{name}_width")[rows][first]
        return np.r_[centres - widths / 2, centres[-1] + widths[-1] / 2]

    def setting(self, name: str) -> Array:
        """An input's value at every sweep point."""
        return self.points[name]

    @property
    def estimates_breakdown(self) -> bool:
        long_enough = self.number("steps") >= self.first_judged_window * self.number("window")
        return self.number("watches_breakdown") > 0 and long_enough

    def elapsed(self, table: str, name: str) -> Array:
        """A column of times, as their distance from the start."""
        times = self.column(table, name)
        if not self.is_timed:
            return np.abs(times)
        starts = self.own_column("particles", "start_time")
        if table != "particles":
            starts = starts[self.column(table, "point") * self.per_point]
        return np.abs(times - starts)

    def start_time(self, point: int) -> float:
        if not self.is_timed:
            return 0.0
        return float(self.own_column("particles", "start_time")[point * self.per_point])

    def stops(self) -> list[str]:
        """Their formulas, with WALL for the one that loses particles in a field."""
        wall = ("s>1" if self.polar else "wall(R,Z)>0") * self.has_field
        return [WALL if stop.replace(" ", "") == wall else stop for stop in self.formulas("stop")]

    def end_times(self) -> Array:
        """How long each particle runs, unless it ends early. It is NaN where that is not known."""
        if self.is_timed:
            finished = self.column("particles", "status") == Status.FINISHED
            return np.where(finished, self.elapsed("particles", "time"), np.nan)
        times = self.setting("dt") * self.number("steps")
        if self.version > 2 and self.text("end_time"):
            times[:] = self.number("end_time")
        return np.repeat(np.abs(times), self.per_point)

    def weights(self) -> Array:
        """Each particle's. One that has no start may have none, which is 0 here."""
        if not self.is_weighted:
            return np.ones(self.rows("particles"))
        weights = self.own_column("particles", "weight")
        return np.where(np.isfinite(weights) & (weights > 0), weights, 0)

    def wall(self) -> Array:
        """The rows of R and Z of a tokamak's wall, as closed lines. Other systems have none."""
        corners = np.array(self.text("wall").split() if self.has_field else [], float).reshape(
            -1, 2
        )
        return np.vstack([corners, corners[:1]]).T  # files before format 4 leave it open

    def failed(self) -> Array:
        return np.isin(self.column("particles", "status"), FAILURES)

    def lacks_start(self) -> Array:
        names = self.state + self.names("own_parameters")
        return ~np.all([np.isfinite(self.column("starts", name)) for name in names], axis=0)

    def start_values(self, name: str) -> Array:
        """A polar pair is computed from the coordinates, so equal starts differ by rounding."""
        values = self.column("starts", name)
        return np.round(values, 10) if name in self.polar else values

    def varying_starts(self) -> dict[str, int]:
        """How many values each takes in a sweep point. Those that a grid() gives come first."""
        names = [*self.positions, *self.names("own_parameters")]
        if self.is_fast_slow:
            names += [name for name in self.state if name not in names]
        grids = [s.split("=")[0].strip() for s in self.formulas("start") if "grid(" in s]
        counts = {}
        for name in dict.fromkeys([name for name in grids if name in names] + names):
            values = self.start_values(name)[: self.per_point]
            counts[name] = len(np.unique(values[np.isfinite(values)]))
        return {name: count for name, count in counts.items() if count > 1}

    def grid_starts(self) -> list[str]:
        """Two starts that span the ensemble as a grid, if there are such."""
        counts = self.varying_starts()
        pairs = combinations(counts, 2)
        return next(([a, b] for a, b in pairs if counts[a] * counts[b] == self.per_point), [])

    def orbits(self, table: str) -> list[slice]:
        """The rows of each recorded particle."""
        edges = [0, *np.flatnonzero(np.diff(self.column(table, "particle"))) + 1, self.rows(table)]
        return [slice(edges[i], edges[i + 1]) for i in range(len(edges) - 1)]

    def formulas(self, setting: str) -> list[str]:
        lines = self.text("study").splitlines()
        return [line.split("=", 1)[1].strip() for line in lines if line.startswith(f"{setting} =")]

    def crossings(self) -> tuple[Array, Array]:
        """The section and the direction of each."""
        ones = np.ones(self.rows("section"), int)
        return (
            self.own_column("section", "section") if self.version > 1 else 0 * ones,
            self.own_column("section", "direction") if self.version > 2 else ones,
        )

    def wraps(self, names: list[str], rows: slice) -> Array:
        """The places in an orbit's rows before which an angle among these has wrapped."""
        turns = [
            self.own_column("trajectory", f"turns_{n}", rows) for n in names if n in self.angles
        ]
        for angle in set(self.polar[1:]) & set(names):
            turns.append(
                np.r_[0, np.cumsum(np.abs(np.diff(self.column("trajectory", angle, rows))) > np.pi)]
            )
        return np.flatnonzero(np.diff(turns).any(axis=0)) + 1 if turns else np.zeros(0, int)


def view_of(results: Results) -> RunView:
    tables = {name: getattr(results, name) for name in TABLES}
    return RunView("this run", results.attributes, tables, results.points, results.fit)
