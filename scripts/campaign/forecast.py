"""Does the drift of a short run predict the breakdown time of a long one?"""

from pathlib import Path

import numpy as np

from gyromap.plot.file import read_file
from gyromap.plot.style import PALETTE, panels
from gyromap.plot.view import Array

from .estimates import concordance, least_squares, with_constant, with_limits

FINISHED = 1


def judge(name: str, design: Array, time: Array, broke: Array, groups: Array) -> None:
    """Fits in every other group of orbits, and tests in the rest."""
    fitted = np.unique(groups, return_inverse=True)[1] % 2 == 0
    score = (design @ least_squares(design[fitted], broke[fitted]))[~fitted]
    ranking = with_limits(lambda s: concordance(score[s], broke[~fitted][s]), groups[~fitted])
    law = least_squares(design[fitted & broke], np.log(time[fitted & broke]))
    tested = ~fitted & broke
    logs = np.log(time[tested])
    misses = logs - design[tested] @ law
    explained = with_limits(
        lambda s: 1 - np.mean(misses[s] ** 2) / np.var(logs[s]), groups[tested], ".2f"
    )
    factor = with_limits(lambda s: np.exp(np.median(np.abs(misses[s]))), groups[tested])
    print(f"  {name}: concordance {ranking}; R^2 of log T {explained}; typical miss {factor}")
    print(f"    coefficients of log T: {np.round(law, 2)}")


def draw(drift: Array, time: Array, broke: Array) -> None:
    figure, grid = panels(1, 2, 4, 3)
    grid[0, 0].loglog(drift[broke], time[broke], ".", color=PALETTE[1])
    grid[0, 0].set(xlabel="weighted drift of the short run", ylabel="breakdown time")
    edges = 10 ** np.arange(-14, 1.1, 0.5)
    grid[0, 1].hist(
        [drift[broke], drift[~broke]],
        edges,
        stacked=True,
        color=[PALETTE[1], PALETTE[7]],
        label=["broke down", "held"],
    )
    grid[0, 1].set(xscale="log", xlabel="weighted drift of the short run", ylabel="orbits")
    grid[0, 1].legend()
    figure.savefig("forecast.png")


def report() -> None:
    short, long = (read_file(Path(f"forecast-{name}.h5")) for name in ("short", "long"))
    kept = short.column("particles", "status") == FINISHED
    failed = kept & long.failed()
    kept &= ~failed
    hbar, angle, weighted, plain = (
        short.column("particles", name)[kept]
        for name in ("hbar", "theta0", "weighted_drift", "invariant_drift")
    )
    time = long.column("particles", "breakdown_time")[kept]
    broke = np.isfinite(time)
    print(
        f"\nForecasts: {kept.sum()} orbits outlast the short run, and {broke.sum()} of them "
        f"break down; {failed.sum()} more fail"
    )
    for name, columns in (
        ("weighted_drift", [weighted]),
        ("invariant_drift", [plain]),
        ("hbar and theta0 alone", [hbar, angle]),
    ):
        judge(name, with_constant(*np.log(columns)), time, broke, angle)
    for low, high in ((0, 1e-6), (1e-6, 1e-3), (1e-3, 1e-1), (1e-1, np.inf)):
        own = (weighted >= low) & (weighted < high)
        print(f"  a drift from {low:g} to {high:g}: {broke[own].sum()} of {own.sum()} break down")
    draw(weighted, time, broke)
