"""Weighted quantiles of the particles in each cell of a map, or at each point of a sweep."""

import numpy as np

from .view import Array


def quantiles(cell: Array, values: Array, weights: Array, cells: int, share: float = 0.5) -> Array:
    """Of the values in each cell that are not NaN; of two that tie for it, the lower.

    A cell that has no weight still shows its particles, which then count alike.
    """
    known = np.flatnonzero(~np.isnan(values))
    order = known[np.lexsort((values[known], cell[known]))]
    cell, heaviest = cell[order], np.zeros(cells)
    np.maximum.at(heaviest, cell, weights[order])
    shares = np.divide(
        weights[order], heaviest[cell], out=np.ones(len(cell)), where=heaviest[cell] > 0
    )
    totals, reached = np.bincount(cell, shares, cells), np.r_[0, np.cumsum(shares)]
    goals = reached[np.searchsorted(cell, np.arange(cells))] + totals * share
    return np.r_[np.nan, values[order]][np.where(totals > 0, np.searchsorted(reached, goals), 0)]
