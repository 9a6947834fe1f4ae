"""The picture of the laws that are fitted to breakdown times."""

import numpy as np

from .._fit import Fit
from .labels import label, number, symbol
from .scans import breakdown_time, label_setting
from .sheet import Sheet
from .style import PALETTE
from .view import CannotPlotError

VERDICTS = {
    "power": "the data favour the power law",
    "exponential": "the data favour the exponential",
    "neither": "neither law fits",
    "cannot tell": "the data cannot tell the laws apart",
}


def draw_fit(sheet: Sheet, fit: Fit) -> None:
    results = sheet.results
    if fit.verdict not in VERDICTS:
        raise CannotPlotError(
            f"no law is fitted to {results.name}: that takes breakdowns at 4 values of "
            f"{fit.against}, and not all in the first window that is judged"
        )
    times, sizes = (
        breakdown_time(results),
        np.abs(results.column("summary", fit.against))[fit.points],
    )
    assert times.limits
    median, low, high, bound = (v[fit.points] for v in (times.middle, *times.limits, times.bound))
    axes, censored = sheet.panel(4.8, 3.6), np.isnan(median)
    divisor = label_setting(sheet, axes, fit.against, sizes)
    x = sizes / divisor
    sheet.wants_log(axes.yaxis, suits=True)
    if not censored.all():
        axes.plot(x, median, "ko", label="median, with 95% limits")
        axes.vlines(x[~censored], low[~censored], high[~censored], "k", lw=0.7)
    if censored.any():
        axes.plot(x[censored], bound[censored], "k^", mfc="none", label="median is longer")
    dense, name = np.geomspace(sizes.min(), sizes.max(), 200), symbol(fit.against, results)
    for law, term, text, colour in (
        (fit.power, np.log(dense), f"$T \\propto$ {name}$^a$, $a$", PALETTE[0]),
        (fit.exponential, 1 / dense, f"$T \\propto$ exp($c$/{name}), $c$", PALETTE[1]),
    ):
        slopes = (number(slope, 3) for slope in (law.slope, law.slope_low, law.slope_high))
        fitted = np.exp(np.fmin(law.intercept + law.slope * term, 300))
        axes.plot(
            dense / divisor, fitted, color=colour, label=text + " = {} ({} to {})".format(*slopes)
        )
    axes.set_ylabel(label(results, "time", "breakdown time $T$"))
    axes.legend(title=VERDICTS[fit.verdict])


def plot_fit(sheet: Sheet) -> None:
    sheet.results.require_breakdown()
    draw_fit(sheet, sheet.results.fit(sheet.options.against))
