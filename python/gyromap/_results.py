"""A run's tables, as NumPy arrays."""

import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from ctypes import byref, c_void_p
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from itertools import count, takewhile
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _fit, _notebook
from ._errors import InputError
from ._library import FilePath, check, decode, encode, library
from .plot.options import Kind, Scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

TABLES = (
    "particles",
    "starts",
    "summary",
    "survival",
    "loss",
    "trajectory",
    "section",
    "points",
    "hits",
    "means",
    "histogram",
    "heating",
    "distribution",
    "footprint",
)
ATTRIBUTES = """
    format format_version version study system system_name method order method_memory steps
    end_time window particles_per_point driven watches_breakdown state observables own_parameters
    inputs swept scales angles chart spline_values field wall first_position positions hardware
    output fp64_peak compile_seconds transfer_seconds stepping_seconds earlier_steps quantities
    invariant first_judged_window hidden clock summed_means summed_axes sum_words
    orbit_integrals tangent_memory backgrounds plasma_boundary start_columns
"""
UNREAD: Any = None


class Status(IntEnum):
    """The values of the column `status`. Those from 4 to 7 are failures."""

    RUNNING = 0
    FINISHED = 1
    BREAKDOWN = 2
    STOPPED = 3
    NO_CONVERGENCE = 4
    NON_FINITE = 5
    DEGENERATE = 6
    STEP_COLLAPSED = 7
    THERMALISED = 8


class Table(dict[str, NDArray[Any]]):
    """Columns by name. Each is copied from the library when it is first asked for.

    It is a dict because pandas takes nothing else for a table of columns.
    """

    def __init__(
        self,
        name: str,
        rows: int,
        columns: Sequence[str],
        read: Callable[[str], NDArray[Any]],
        read_rows: Callable[[str, list[int]], NDArray[Any]] | None = None,
    ) -> None:
        super().__init__(dict.fromkeys(columns, UNREAD))
        self.name, self.rows, self._read, self._read_rows = name, rows, read, read_rows

    def __getitem__(self, column: str) -> NDArray[Any]:
        if column not in self:
            raise KeyError(f"{self.name} has no column {column!r}; known: {', '.join(self)}")
        if super().__getitem__(column) is UNREAD:
            super().__setitem__(column, self._read(column))
        return super().__getitem__(column)

    def __iter__(self) -> Iterator[str]:
        """With this, dict(table) and its like go through __getitem__."""
        return super().__iter__()

    get, items, values, __eq__ = Mapping.get, Mapping.items, Mapping.values, Mapping.__eq__  # type: ignore[assignment]

    def _refuse_change(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a table of results cannot be changed; dict(table) is a copy that can")

    __setitem__ = __delitem__ = __ior__ = _refuse_change
    pop = popitem = setdefault = update = clear = _refuse_change

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        """A structured array, with an element for each row."""
        records = np.empty(self.rows, [(name, values.dtype) for name, values in self.items()])
        for name, values in self.items():
            records[name] = values
        return records

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.name, self.rows, tuple(self), dict(self).__getitem__)

    def _repr_html_(self) -> str:
        """It reads only the rows that it shows, since a column may take gigabytes."""
        rows = _notebook.shown_rows(self.rows)
        read = self._read_rows or (lambda column, chosen: self[column][chosen])
        columns = {column: read(column, rows).tolist() for column in self}
        if self.name == "particles":
            columns["status"] = [Status(status).name.lower() for status in columns["status"]]
        heading = f"<p><b>gyromap.Table</b> {self.name}, {self.rows} rows</p>"
        return heading + _notebook.grid(columns, self.rows)

    def __repr__(self) -> str:
        return f"<gyromap.Table {self.name}: {self.rows} rows of {', '.join(self)}>"


@dataclass(eq=False, repr=False)
class Results:
    """What docs/file-format.md describes. `warnings` are those that this run or resumption gave."""

    particles: Table
    starts: Table
    summary: Table
    survival: Table
    loss: Table
    trajectory: Table
    section: Table
    points: Table
    attributes: dict[str, str]
    warnings: list[str]
    hits: Table
    means: Table
    histogram: Table
    heating: Table
    distribution: Table
    footprint: Table
    _handle: "_Handle | None" = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_handle": None}

    def fit(
        self,
        against: str | None = None,
        *,
        between: tuple[float, float] | None = None,
        where: ArrayLike | None = None,
    ) -> _fit.Fit:
        """Fits a power law and an exponential to the breakdown times, with censored ones as bounds.

        against: a swept setting or parameter, which is the first if not given
        between: the range of its size that is fitted
        where:   True for each sweep point that is fitted; other swept settings are pooled
        """
        if self._handle is None:
            raise InputError("pickled results cannot be fitted; fit them first, or open their file")
        return _fit.fit(self, self._handle.pointer, against, between, where)

    def plot(
        self,
        output: FilePath | None = None,
        *,
        kind: Kind | None = None,
        axes: str | Sequence[str] | None = None,
        column: str | None = None,
        show: str | Sequence[str] | None = None,
        against: str | None = None,
        beside: "Results | Sequence[Results]" = (),
        ax: "Axes | Sequence[Axes] | NDArray[Any] | None" = None,
        xscale: Scale | None = None,
        yscale: Scale | None = None,
        cscale: Scale | None = None,
        units: Mapping[Any, str] | None = None,
        labels: str | Sequence[str] | None = None,
        title: str | None = None,
    ) -> "Figure":
        """Draws what gyromap-plot draws, and returns the figure.

        output:  where it is saved. Without that or `ax`, the figure is pyplot's, for `plt.show()`.
        kind:    the picture, which is the one that suits the run unless given
        axes:    the two names that span a plane, such as "R,Z"
        column:  of `particles` or `summary`: what a map, a scan or the picture "errors" shows
        show:    what is drawn against time or in a scan, or what a histogram is along
        against: the swept setting of a scan, a fit or the means
        beside:  other results, whose curves are overlaid; orbits stand side by side
        ax:      Matplotlib axes to draw into, one for each panel. They keep their own style.
        xscale, yscale, cscale: of the two axes, and of the colours
        units:   for the labels of your own system, such as {"time": "s", "x": "m"}
        labels:  of this run and those beside it, in the key
        title:   in place of the run's description; "" gives none
        """
        from .plot.figures import draw
        from .plot.options import options_of
        from .plot.sheet import rendered
        from .plot.view import view_of

        runs = [self, *([beside] if isinstance(beside, Results) else beside)]
        scales = xscale, yscale, cscale
        options = options_of(kind, axes, column, show, against, scales, units, labels, title)
        return rendered(draw, [view_of(run) for run in runs], options, ax, output)

    def _repr_html_(self) -> str:
        return _notebook.results_html(self, (getattr(self, name) for name in TABLES))

    def __repr__(self) -> str:
        totals = {status.name.lower(): self.summary[status.name.lower()].sum() for status in Status}
        return (
            f"<gyromap.Results of {self.attributes['system_name']}, {self.attributes['method']}, "
            f"{self.attributes['steps']} steps: "
            f"{', '.join(f'{total} {name}' for name, total in totals.items() if total)}>"
        )


class _Handle:
    """The library's results, which live for as long as any of their tables does."""

    def __init__(self, pointer: c_void_p) -> None:
        self.pointer = pointer
        weakref.finalize(self, library().gyro_results_release, pointer).atexit = False

    def table(self, name: str) -> Table:
        at = self.pointer, encode(name)
        found = takewhile(bool, (library().gyro_results_column(*at, i) for i in count()))
        columns, rows = [column.decode() for column in found], library().gyro_results_rows(*at)
        whole = {c for i, c in enumerate(columns) if library().gyro_results_is_whole(*at, i)}
        rows = max(rows, 0)  # a table that the run lacks has neither columns nor rows
        read = partial(self.read, name, whole)
        return Table(
            name,
            rows,
            columns,
            lambda column: read(column, 0, rows),
            lambda column, chosen: np.array([read(column, row, 1)[0] for row in chosen]),
        )

    def read(self, table: str, whole: set[str], column: str, first: int, rows: int) -> NDArray[Any]:
        values = np.empty(rows)
        at = self.pointer, encode(table), column.encode()
        check(library().gyro_results_read(*at, first, rows, values.ctypes.data))
        return values.astype(np.int64) if column in whole else values


def adopt(pointer: c_void_p) -> Results:
    handle = _Handle(pointer)
    texts = {n: library().gyro_results_attribute(pointer, encode(n)) for n in ATTRIBUTES.split()}
    attributes = {name: decode(text) for name, text in texts.items() if text is not None}
    tables: dict[str, Any] = {name: handle.table(name) for name in TABLES}
    return Results(**tables, attributes=attributes, warnings=[], _handle=handle)


def open(path: FilePath) -> Results:
    """Reads and checks a results file, of this or any earlier release. It is not kept open."""
    pointer = c_void_p()
    check(library().gyro_results_open(encode(path), byref(pointer)))
    return adopt(pointer)
