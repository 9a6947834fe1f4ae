"""The picture of the laws that are fitted to breakdown times."""

import numpy as np
from matplotlib.figure import Figure

from .._fit import Fit
from .breakdown import label_setting, require_estimate
from .options import Options
from .style import PALETTE, label_minor_ticks, panels, symbol, title
from .view import CannotPlotError, RunView

VERDICTS = {
    "power": "the data favour the power law",
    "exponential": "the data favour the exponential",
    "neither": "neither law fits",
    "cannot tell": "the data cannot tell the laws apart",
}


def draw_fit(results: RunView, fit: Fit) -> Figure:
    if fit.verdict not in VERDICTS:
        raise CannotPlotError(
            f"no law is fitted to {results.name}: that takes breakdowns at 4 values of "
            f"{fit.against}, and not all in the first window that is judged"
        )
    x = np.abs(results.column("summary", fit.against))[fit.points]
    median, low, high, bound = (
        results.elapsed("summary", name)[fit.points]
        for name in (
            *(f"breakdown_time_q50{part}" for part in ("", "_low", "_high")),
            "longest_time",
        )
    )
    figure, grid = panels(1, 1, 4.8, 3.6)
    axes, censored = grid[0, 0], np.isnan(median)
    if not censored.all():
        axes.plot(x, median, "ko", label="median, with 95% limits")
        axes.vlines(x[~censored], low[~censored], np.fmin(high, bound)[~censored], "k", lw=0.7)
    if censored.any():
        axes.plot(x[censored], bound[censored], "k^", mfc="none", label="median is longer")
    dense, name = np.geomspace(x.min(), x.max(), 200), symbol(fit.against)
    for law, term, label, colour in (
        (fit.power, np.log(dense), f"$T \\propto$ {name}$^a$, $a$", PALETTE[0]),
        (fit.exponential, 1 / dense, f"$T \\propto$ exp($c$/{name}), $c$", PALETTE[1]),
    ):
        estimate = f" = {law.slope:.3g} ({law.slope_low:.3g} to {law.slope_high:.3g})"
        times = np.exp(np.fmin(law.intercept + law.slope * term, 300))
        axes.plot(dense, times, color=colour, label=label + estimate)
    axes.set(yscale="log", ylabel="breakdown time $T$")
    label_minor_ticks(axes.yaxis)
    label_setting(axes, fit.against, x)
    axes.legend(title=VERDICTS[fit.verdict], title_fontsize=8)
    axes.set_title(title(results))
    return figure


def plot_fit(results: RunView, options: Options) -> Figure:
    require_estimate(results)
    return draw_fit(results, results.fit(options.against))
