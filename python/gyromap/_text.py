"""Python's values, as the text of settings and formulas."""

import math
import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._errors import InputError
from ._units import plain


def is_symbolic(value: object) -> bool:
    """Without importing SymPy, which is slow and may be absent."""
    return any(str(kind.__module__).startswith("sympy.") for kind in type(value).__mro__)


def is_single(value: object) -> bool:
    if getattr(value, "ndim", None) == 0:
        return True
    return isinstance(value, str | bytes) or (
        not hasattr(value, "__len__") and not isinstance(value, Iterable)
    )


def as_text(value: Any, what: str) -> str:
    """A number reads back to the same bits."""
    if np.ma.is_masked(value):
        raise InputError(f"{what} has masked values")
    value = plain(value, what)
    if getattr(value, "ndim", None) == 0 and np.asarray(value).dtype.kind != "M":
        value = value.item()
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, bool):
        return "on" if value else "off"
    if is_symbolic(value):
        from ._symbolic import formula

        return formula(value, what)
    if isinstance(value, Integral):
        return str(int(value))
    if not isinstance(value, Real):
        raise InputError(f"{what} takes real numbers or formulas, not {type(value).__name__}")
    if not math.isfinite(value):
        raise InputError(f"{what} cannot be {value}")
    return repr(float(value))


def as_texts(values: Any, what: str) -> list[str]:
    if isinstance(values, Mapping | set | frozenset):
        raise InputError(f"{what} takes a value or a list, not a {type(values).__name__}")
    if is_symbolic(values) and hasattr(values, "rank") and not hasattr(values, "rows"):
        values = values.reshape(len(values))  # an Array, whose items would be its rows
    values = plain(values, what)
    return [as_text(value, what) for value in ([values] if is_single(values) else values)]


def as_list(values: Any, what: str) -> str:
    return ", ".join(as_texts(values, what))


def named(values: Any, what: str) -> list[tuple[str, Any]]:
    """The entries of a dict, a data frame or a structured array. A key may be a SymPy symbol."""
    if isinstance(values, np.ndarray) and values.dtype.names:
        return [(name, values[name]) for name in values.dtype.names]
    if not hasattr(values, "items"):
        raise InputError(f"{what} takes a dict of names and values, not {type(values).__name__}")
    entries = [(as_text(name, what), value) for name, value in values.items()]
    if len(dict(entries)) < len(entries):
        raise InputError(f"{what} has a name twice, among {', '.join(n for n, _ in entries)}")
    return entries
