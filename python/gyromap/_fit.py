"""Laws for the breakdown time against a swept setting."""

from collections.abc import Mapping
from ctypes import Structure, byref, c_double, c_int, c_int64, c_void_p
from dataclasses import dataclass, field, fields
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError
from ._library import FilePath, check, encode, library
from .plot.options import Scale, options_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._results import Results

VERDICTS = ("power", "exponential", "neither", "cannot tell", "too few")


@dataclass(frozen=True)
class Law:
    """log T = intercept + slope*x + spread*(a standard normal). The limits are 95%.

    x is log(s) for the power law and 1/s for the exponential, where s is the setting's size.
    `p_sufficient` is the chance that the other law's x would help as much, if this law were right.
    """

    intercept: float
    slope: float
    slope_low: float
    slope_high: float
    spread: float
    log_likelihood: float
    p_sufficient: float


@dataclass(frozen=True, eq=False)
class Fit:
    """`verdict` is the law that the data favour, or "neither", "cannot tell" or "too few"."""

    against: str
    power: Law
    exponential: Law
    verdict: str
    orbits: int
    broke_down: int
    points: NDArray[np.bool_] = field(repr=False)  # the sweep points that were fitted
    results: "Results" = field(repr=False)

    def plot(
        self,
        output: FilePath | None = None,
        *,
        ax: "Axes | None" = None,
        xscale: Scale | None = None,
        yscale: Scale | None = None,
        units: Mapping[Any, str] | None = None,
        title: str | None = None,
    ) -> "Figure":
        """Draws the laws over the median times. The arguments are those of `Results.plot`."""
        from .plot.laws import draw_fit
        from .plot.sheet import rendered
        from .plot.view import view_of

        options = options_of(scales=(xscale, yscale, None), units=units, title=title)
        runs = [view_of(self.results)]
        return rendered(lambda sheet: draw_fit(sheet, self), runs, options, ax, output)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"

    def __str__(self) -> str:
        def estimate(law: Law) -> str:
            return f"{law.slope:.3g} (95%: {law.slope_low:.3g} to {law.slope_high:.3g})"

        return (
            f"{self.broke_down} of {self.orbits} orbits broke down; verdict: {self.verdict}\n"
            f"T ~ {self.against}^a, a = {estimate(self.power)}\n"
            f"T ~ exp(c/{self.against}), c = {estimate(self.exponential)}"
        )


class _Law(Structure):
    _fields_ = tuple((member.name, c_double) for member in fields(Law))


class _Fit(Structure):
    _fields_ = (
        ("power", _Law),
        ("exponential", _Law),
        ("orbits", c_int64),
        ("broke_down", c_int64),
        ("verdict", c_int),
    )


def chosen_points(
    results: "Results", against: str, between: tuple[float, float] | None, where: ArrayLike | None
) -> NDArray[np.bool_]:
    count = results.summary.rows
    points: Any = np.ones(count, bool) if where is None else np.array(where)
    if points.shape != (count,) or points.dtype != bool:
        raise InputError(f"where takes True or False for each of the {count} sweep points")
    if between is not None and against in results.summary:
        size = np.abs(results.summary[against])
        points &= (between[0] <= size) & (size <= between[1])
    return np.asarray(points, bool)


def fit(
    results: "Results",
    pointer: c_void_p,
    against: str | None,
    between: tuple[float, float] | None,
    where: ArrayLike | None,
) -> Fit:
    name = str(against or results.attributes["swept"].split(", ")[0])
    points, found = chosen_points(results, name, between, where), _Fit()
    flags = points.astype(np.intc)
    check(library().gyro_results_fit(pointer, encode(name), flags.ctypes.data, byref(found)))
    power, exponential = (
        Law(*(getattr(law, member.name) for member in fields(Law)))
        for law in (found.power, found.exponential)
    )
    verdict = VERDICTS[found.verdict]
    return Fit(name, power, exponential, verdict, found.orbits, found.broke_down, points, results)
