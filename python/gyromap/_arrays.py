"""Starts and tables, which reach the library as arrays and never as text."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._library import check, encode, library


def as_doubles(values: Any, what: str) -> NDArray[np.float64]:
    """NumPy would silently drop a mask or an imaginary part, and read dates as numbers."""
    if np.ma.is_masked(values):
        raise InputError(f"{what} has masked values")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "fiuO":
            return np.ascontiguousarray(array, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} is no array of real numbers: {error}") from None
    raise InputError(f"{what} holds {array.dtype.name}, and not real numbers")


def set_starts(study: int, columns: dict[str, Any]) -> None:
    shapes: dict[str, tuple[int, ...]] = {}
    for name, values in columns.items():
        array = as_doubles(values, f"the start {name!r}")
        shapes[name] = array.shape
        if not array.size:
            raise InputError(f"the start {name!r} is empty")
        if len(set(shapes.values())) > 1:
            raise InputError(f"arrays of starts must have one shape, and these have {shapes}")
        check(library().gyro_study_set_starts(study, encode(name), array.ctypes.data, array.size))


def set_table(study: int, name: str, arrays: Any) -> None:
    what = f"the table {name!r}"
    if not isinstance(arrays, tuple | list) or len(arrays) < 2:
        raise InputError(f"{what} takes the nodes of each axis and then the values: (x, y, values)")
    axes = [as_doubles(nodes, f"axis {i} of {what}") for i, nodes in enumerate(arrays[:-1])]
    if any(nodes.ndim != 1 for nodes in axes):
        raise InputError(f"each axis of {what} must be a row of nodes")
    values, shape = as_doubles(arrays[-1], what), tuple(map(len, axes))
    if values.shape != shape:
        raise InputError(f"{what} has values of shape {values.shape}, for axes of {shape} nodes")
    arguments = [np.array(shape, np.int64), np.concatenate(axes), values]
    pointers = [array.ctypes.data for array in arguments]
    check(library().gyro_study_set_table_on_nodes(study, encode(name), len(axes), *pointers))
