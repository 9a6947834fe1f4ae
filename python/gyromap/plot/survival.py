"""Kaplan-Meier curves of the breakdown time."""

from typing import Any

import numpy as np

from .labels import time_label
from .sheet import Curve, Sheet
from .style import MOST_BANDS, Axes
from .view import Array

BAND: dict[str, Any] = {"alpha": 0.15, "lw": 0}


def draw_band(axes: Axes, times: Array, low: Array, high: Array, colour: Any) -> None:
    axes.fill_between(times, low, high, step="post", color=colour, **BAND)


def name_bands(axes: Axes) -> None:
    axes.fill_between([], [], color="black", label="95% limits", **BAND)


def draw_survival(axes: Axes, curve: Curve, has_band: bool) -> None:
    results, point = curve.results, curve.point
    own, time = results.column("survival", "point") == point, results.elapsed("survival", "time")
    ends = results.elapsed("summary", "longest_time")
    begin = np.abs(results.setting("dt")[point]) * results.number("window")
    if results.has_own_clock:
        begin = np.nanmin(np.r_[time, ends]) / 2
    levels = (
        np.r_[1, results.column("survival", f"survival{p}")[own]] for p in ("", "_low", "_high")
    )
    share, low, high = (np.r_[level, level[-1]] for level in levels)
    times = np.r_[begin, time[own], ends[point]]
    axes.step(times, share, curve.style, where="post", color=curve.colour, label=curve.label)
    if share[-1] > 0:
        axes.plot(times[-1], share[-1], ">", color=curve.colour, mfc="white")
    if has_band:
        draw_band(axes, times, low, high, curve.colour)


def plot_survival(sheet: Sheet) -> None:
    for results in sheet.runs:
        results.require_breakdown()
    axes, has_bands = sheet.panel(4.8, 3.3), sheet.curve_count <= MOST_BANDS
    sheet.wants_log(axes.xaxis, suits=True)
    for curve in sheet.curves(axes):
        draw_survival(axes, curve, has_bands)
    if has_bands:
        name_bands(axes)
    axes.set(xlabel=time_label(sheet.results), ylabel="Fraction not broken down")
    if not sheet.wants_log(axes.yaxis, suits=False):
        axes.set_ylim(-0.03, 1.03)
    sheet.key(axes)
