"""Ticks for a logarithmic axis of any span, whose labels are neither too few nor crowded."""

import math
from typing import Any

import numpy as np
from matplotlib.ticker import Formatter, Locator, LogLocator, MaxNLocator, NullFormatter

from .labels import PLAIN, scientific
from .view import Array

MULTIPLES = ((1, 2, 3, 5), (1, 2, 5), (1, 3))  # of each power of ten, from dense to sparse
NARROWEST = 6  # under this ratio of its ends, an axis takes evenly spaced values
ENDS = 1e-9  # a tick that rounding has put just outside still counts


def tick_labels(values: Array) -> list[str]:
    if all(PLAIN[0] <= value < PLAIN[1] for value in values):
        return [f"{value:.12g}" for value in values]
    return [rf"$\mathdefault{{{scientific(value, 12)}}}$" for value in values]


def candidates(low: float, high: float) -> list[Array]:
    """Sets of ticks, from the densest to the sparsest."""
    powers = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    sets = [np.outer(10.0**powers, multiples).ravel() for multiples in MULTIPLES]
    if high < NARROWEST * low:
        steps = [1, 2, 5, 10]
        sets = [MaxNLocator(n, steps=steps).tick_values(low, high) for n in range(7, 0, -1)]
    elif high > 200 * low:
        sets = []
    sets += [10.0 ** powers[powers % stride == 0] for stride in range(1, len(powers))]
    return [ticks[(ticks >= low * (1 - ENDS)) & (ticks <= high * (1 + ENDS))] for ticks in sets]


class RoomyLocator(Locator):  # type: ignore[misc, unused-ignore]
    axis: Any

    def __call__(self) -> Array:
        return self.tick_values(*self.axis.get_view_interval())

    def fits(self, ticks: Array, low: float, high: float) -> bool:
        """Lengths are in units of the font's size."""
        box, is_across = self.axis.axes.bbox, self.axis.axis_name == "x"
        font = self.axis.get_major_ticks(1)[0].label1.get_size() * self.axis.figure.dpi / 72
        length = (box.width if is_across else box.height) / font
        gap = length * np.diff(np.log(ticks)).min() / math.log(high / low)
        shown = (
            label.replace("mathdefault", "").replace("times", "00") for label in tick_labels(ticks)
        )
        widest = max(sum(c in "0123456789.-" for c in label) for label in shown)
        return bool(gap >= (0.65 * widest + 1.2 if is_across else 2))

    def tick_values(self, vmin: float, vmax: float) -> Array:
        low, high = sorted((vmin, vmax))
        if not 0 < low < high < math.inf:
            return np.zeros(0)
        sets = [ticks for ticks in candidates(low, high) if len(ticks) > 1]
        if not sets:
            return np.array([low])
        roomy = (ticks for ticks in [*sets, sets[0][[0, -1]]] if self.fits(ticks, low, high))
        return next(roomy, sets[-1][:1])

    def nonsingular(self, v0: float, v1: float) -> Any:
        usual = LogLocator()
        usual.set_axis(self.axis)
        return usual.nonsingular(v0, v1)


class PowerFormatter(Formatter):  # type: ignore[misc, unused-ignore]
    def __call__(self, x: float, pos: int | None = None) -> str:
        return tick_labels([x])[0]

    def format_ticks(self, values: Array) -> list[str]:
        return tick_labels(values)

    def format_data_short(self, value: float) -> str:
        return f"{value:.4g}"


def tick_logarithmically(axis: Any) -> None:
    axis.set_major_locator(RoomyLocator())
    axis.set_major_formatter(PowerFormatter())
    axis.set_minor_formatter(NullFormatter())
