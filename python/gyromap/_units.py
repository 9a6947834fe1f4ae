"""Numbers that carry a unit, as those of Astropy, Pint, unyt and xarray do, and spans of time.

NumPy drops such a unit without a word. Here it is converted where gyromap knows the one to use.
"""

from datetime import timedelta
from typing import Any

import numpy as np

from ._errors import InputError

PARTICLE_MODELS = ("guiding-centre", "full-orbit")
# Of those. Any other system is in its author's units, which gyromap does not know.
IN_A_FIELD = {
    **dict.fromkeys(["R", "Z"], "m"),
    **dict.fromkeys(["time", "dt", "start_time", "longest_step", "record_at", "sample_at"], "s"),
    **dict.fromkeys(["vpar", "vR", "vZ", "vphi"], "m/s"),
    "electric_potential": "V",
    "perturbation": "m",
    "mu": "J/T",
    "mass": "kg",
    "charge": "C",
    **dict.fromkeys(["kinetic_energy", "step_energy"], "eV"),
}
PURE_NUMBERS = ("", "1", "dimensionless", "rad", "radian", "radians")
SI_LABELS = ("m", "s", "kg", "T", "V", "A", "C", "J", "m/s", "m s-1")


def unit_of(value: Any) -> Any:
    """None for a plain number or array."""
    if type(value) is np.ndarray or isinstance(value, int | float | str):
        return None
    if hasattr(value, "free_symbols"):  # SymPy's own units are refused with its formulas
        return None
    holders = value, getattr(value, "dtype", None), getattr(value, "data", None)
    units = [getattr(holder, name, None) for holder in holders for name in ("unit", "units")]
    units.append(getattr(value, "attrs", {}).get("units"))
    return next((unit for unit in units if unit is not None), None)


def is_span(value: Any) -> bool:
    return isinstance(value, timedelta) or getattr(getattr(value, "dtype", 0), "kind", "") == "m"


def magnitude(quantity: Any) -> Any:
    return np.asanyarray(getattr(quantity, "magnitude", getattr(quantity, "value", quantity)))


def converted(quantity: Any, unit: str) -> Any:
    """None where the two do not match, for which each library has an exception of its own."""
    try:
        return magnitude((getattr(quantity, "to", None) or quantity.rescale)(unit))
    except Exception:
        return None


def is_in_si(quantity: Any, unit: Any) -> bool:
    if isinstance(unit, str):
        return unit in SI_LABELS
    to_si = getattr(quantity, "to_base_units", None) or getattr(quantity, "in_mks", None)
    in_si = to_si() if to_si else getattr(quantity, "si", None)
    return in_si is not None and np.array_equal(magnitude(in_si), magnitude(quantity))


def in_seconds(span: Any, what: str, wanted: str | None) -> Any:
    if wanted != "s":
        raise InputError(f"{what} is a span of time; give a plain number, in the system's own unit")
    return span / (timedelta(seconds=1) if isinstance(span, timedelta) else np.timedelta64(1, "s"))


def plain(value: Any, what: str, wanted: str | None = None, doubts: list[str] | None = None) -> Any:
    """The value without its unit. With `doubts`, one in SI units is taken and noted there."""
    if isinstance(value, list | tuple) or (type(value) is np.ndarray and value.dtype == object):
        if isinstance(value, np.ndarray) and not value.ndim:
            return plain(value.item(), what, wanted, doubts)
        return [plain(item, what, wanted, doubts) for item in value]
    if is_span(value):
        return in_seconds(value, what, wanted)
    unit = unit_of(value)
    if unit is None:
        return value
    if isinstance(unit, str) and unit in ([wanted] if wanted else PURE_NUMBERS):
        return np.asarray(value)
    if isinstance(value, np.ndarray) or hasattr(value, "magnitude"):
        for target in [wanted] if wanted else ["", "dimensionless", "rad"]:
            if (found := converted(value, target)) is not None:
                return found
    if wanted:
        raise InputError(f"{what} has the unit {unit}; give it in {wanted}, as plain numbers")
    if doubts is None or not is_in_si(value, unit):
        raise InputError(
            f"{what} has the unit {unit}, and gyromap does not know the system's own; "
            "give plain numbers in that"
        )
    doubts.append(f"{what} has the unit {unit}, which is taken to be the system's own")
    return np.asarray(magnitude(value))
