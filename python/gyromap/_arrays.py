"""Starts and tables, which reach the library as arrays and never as text.

What is doubtful about them is added to `doubts`, and the run warns of it.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._labels import Axis, arranged, axes_of
from ._library import check, encode, library
from ._units import plain

Array: TypeAlias = NDArray[np.float64]


def as_doubles(values: Any, what: str, doubts: list[str], unit: str | None = None) -> Array:
    """NumPy would silently drop a mask or an imaginary part, and read dates as numbers."""
    if np.ma.is_masked(values):
        raise InputError(f"{what} has masked values")
    values = plain(values, what, unit, doubts)
    try:
        array = np.asarray(values)
        if array.dtype == object:
            array = np.array(plain(array, what, unit, doubts), np.float64)
        if array.dtype.kind in "fiu":
            return np.ascontiguousarray(array, np.float64)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} is no array of real numbers: {error}") from None
    raise InputError(f"{what} holds {array.dtype.name}, and not real numbers")


def align(arrays: dict[str, Array], given: dict[str, Any], doubts: list[str]) -> None:
    """Puts the labelled arrays in the order of the first."""
    labelled = {name: axes for name, value in given.items() if (axes := axes_of(value))}
    first = next(iter(labelled), "")
    for name in list(labelled)[1:]:
        array = arranged(arrays[name], labelled[name], labelled[first])
        what = f"the starts {first!r} and {name!r}"
        if array is None:
            doubts.append(
                f"{what} have different labels in their index, and are paired by position"
            )
        elif len(labelled) < len(given) and not np.array_equal(array, arrays[name], equal_nan=True):
            raise InputError(
                f"{what} have their index in different orders, so the starts that have no index "
                "could belong to either"
            )
        else:
            arrays[name] = array


def set_starts(
    study: int, columns: dict[str, Any], units: Mapping[str, str], doubts: list[str]
) -> None:
    if "particle" in columns:  # a table of results, as the library knows by that column's place
        columns = {"particle": None} | {n: v for n, v in columns.items() if n != "status"}
    arrays = {
        name: as_doubles(values, f"the start {name!r}", doubts, units.get(name))
        for name, values in columns.items()
    }
    align(arrays, columns, doubts)
    shapes = {name: array.shape for name, array in arrays.items()}
    for name, array in arrays.items():
        if not array.size:
            raise InputError(f"the start {name!r} is empty")
        if len(set(shapes.values())) > 1:
            raise InputError(f"arrays of starts must have one shape, and these have {shapes}")
        check(library().gyro_study_set_starts(study, encode(name), array.ctypes.data, array.size))


def on_axes(values: Array, arrays: Any, axes: list[Array], what: str, doubts: list[str]) -> Array:
    """Labelled values go by the labels of their axes, or else by the nodes themselves."""
    own = axes_of(arrays[-1])
    if not own:
        return values
    by_index = [(axes_of(given) or [Axis(None, None)])[0] for given in arrays[:-1]]
    by_node = [Axis(axis.name, nodes) for axis, nodes in zip(by_index, axes, strict=True)]
    counts_rows = all(axis.labels is None or axis.labels.dtype.kind in "iu" for axis in own)
    has_index = any(axes_of(given) for given in arrays[:-1])
    for wanted in [by_index] * has_index + [by_node] * (not counts_rows):
        if (array := arranged(values, own, wanted)) is not None:
            return array
    if has_index or not counts_rows:
        doubts.append(f"the labels of {what} are not those of its axes, so it is read by position")
    return values


def set_table(study: int, name: str, arrays: Any, doubts: list[str]) -> None:
    what = f"the table {name!r}"
    if not isinstance(arrays, tuple | list) or len(arrays) < 2:
        raise InputError(f"{what} takes the nodes of each axis and then the values: (x, y, values)")
    axes = [as_doubles(nodes, f"axis {i} of {what}", doubts) for i, nodes in enumerate(arrays[:-1])]
    if any(nodes.ndim != 1 for nodes in axes):
        raise InputError(f"each axis of {what} must be a row of nodes")
    values = on_axes(as_doubles(arrays[-1], what, doubts), arrays, axes, what, doubts)
    shape = tuple(map(len, axes))
    if values.shape != shape:
        raise InputError(f"{what} has values of shape {values.shape}, for axes of {shape} nodes")
    arguments = [np.array(shape, np.int64), np.concatenate(axes), values]
    pointers = [array.ctypes.data for array in arguments]
    check(library().gyro_study_set_table_on_nodes(study, encode(name), len(axes), *pointers))
