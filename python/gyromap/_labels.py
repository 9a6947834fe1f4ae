"""Arrays whose axes are labelled, as those of pandas and xarray are.

Such arrays belong together by their labels, and not by the order in which they happen to stand.
"""

from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Axis(NamedTuple):
    name: Any  # or None
    labels: NDArray[Any] | None


def axes_of(value: Any) -> list[Axis] | None:
    if hasattr(value, "dims") and hasattr(value, "indexes"):
        found = value.indexes
        return [Axis(dim, np.asarray(found[dim]) if dim in found else None) for dim in value.dims]
    if hasattr(value, "axes") and hasattr(value, "iloc"):
        return [Axis(None, np.asarray(index)) for index in value.axes]
    return None


def index_names(table: Any) -> list[str]:
    """Of the labels of a data frame or a data set, which are not among its columns."""
    if hasattr(table, "data_vars"):
        return list(map(str, table.coords))
    names = getattr(getattr(table, "index", None), "names", []) if hasattr(table, "columns") else []
    return [str(name) for name in names if name is not None]


def order_along(own: Axis, wanted: Axis) -> slice | list[int] | None:
    """What puts one axis in the order of another, or None if they are not the same."""
    if None not in (own.name, wanted.name) and own.name != wanted.name:
        return None
    if own.labels is None or wanted.labels is None or np.array_equal(own.labels, wanted.labels):
        return slice(None)
    places = {label: i for i, label in enumerate(own.labels.tolist())}
    order = [places.get(label, -1) for label in wanted.labels.tolist()]
    return order if sorted(order) == list(range(len(own.labels))) else None


def arranged(array: NDArray[Any], own: list[Axis], wanted: list[Axis]) -> NDArray[Any] | None:
    """The array with the wanted axes and labels, or None if it has others."""
    for axes in permutations(range(len(own))) if len(own) == len(wanted) else ():
        orders = [order_along(own[i], other) for i, other in zip(axes, wanted, strict=True)]
        if all(order is not None for order in orders):
            array = array.transpose(axes)
            for i, order in enumerate(orders):
                array = array[(slice(None),) * i + (order,)]
            return np.ascontiguousarray(array)
    return None
