"""What share of orbits is chaotic, and does a short run's diffusion predict the breakdown time?"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gyromap.plot.file import read_file
from gyromap.plot.labels import symbol
from gyromap.plot.style import PALETTE, Axes, panels
from gyromap.plot.view import Array, RunView

from .estimates import least_squares, mean_with_limits, with_constant, with_limits
from .forecast import FINISHED, judge

CHAOTIC_MEGNO, REGULAR_MEGNO = 4, 2.5


@dataclass
class Case:
    name: str
    runs: str  # how the names of its short and long runs begin
    small: str  # the small parameter
    other: str  # the other setting or start that an orbit's fate may follow from
    group: str  # what is shared by orbits that are not independent
    actions: str  # the short run's table of them


CASES = {
    "lorentz": Case("the Lorentz map", "forecast", "hbar", "theta0", "theta0", "trajectory"),
    "dipole": Case("the dipole", "dipole", "gyroradius", "pitch_angle", "particle", "section"),
}


def report_share(case: Case, run: RunView, axes: Axes) -> None:
    """An orbit that fails is judged by its MEGNO until then."""
    small, groups, megno = (
        run.column("particles", name) for name in (case.small, case.group, "megno")
    )
    print(f"\nChaos in {case.name}: {run.failed().sum()} of {len(megno)} orbits fail")
    values = np.unique(small)
    for value in values:
        own = small == value
        share = mean_with_limits(megno[own] > CHAOTIC_MEGNO, groups[own])
        undecided = np.sum(~(megno[own] > CHAOTIC_MEGNO) & ~(megno[own] < REGULAR_MEGNO))
        print(f"  {case.small} = {value:.3g}: {share} are chaotic, and {undecided} undecided")
    shares = [np.mean(megno[small == value] > CHAOTIC_MEGNO) for value in values]
    axes.plot(values, shares, "o-", color=PALETTE[0])
    axes.set(xlabel=symbol(case.small), ylabel="share that is chaotic", title=case.name)
    axes.set_ylim(0, 1)


def diffusion(particle: Array, time: Array, action: Array, particles: int) -> Array:
    """D in <dJ^2> = 2 D J^2 dt, from the changes between each particle's successive rows."""
    same = np.diff(particle) == 0
    owner = particle[1:][same]
    squares, duration = (
        np.bincount(owner, change[same], particles)
        for change in (np.diff(action) ** 2, np.diff(time))
    )
    with np.errstate(invalid="ignore"):
        mean = np.bincount(particle, action, particles) / np.bincount(particle, None, particles)
        return squares / (2 * duration * mean**2)


def report_forecast(case: Case, axes: Axes) -> None:
    short, long = (read_file(Path(f"{case.runs}-{name}.h5")) for name in ("short", "long"))
    rows = [short.column(case.actions, name) for name in ("particle", "time", "action")]
    rate = diffusion(rows[0], rows[1], rows[2], short.rows("particles"))
    kept = short.column("particles", "status") == FINISHED
    kept &= ~long.failed()
    lacking = np.sum(kept & ~(rate > 0))
    print(f"  {kept.sum()} orbits outlast the short run, of which {lacking} have no D")
    kept &= rate > 0
    small, other, groups, lyapunov, duration = (
        short.column("particles", name)[kept]
        for name in (case.small, case.other, case.group, "lyapunov", "time")
    )
    rate, time = rate[kept], long.column("particles", "breakdown_time")[kept]
    broke, lyapunov = np.isfinite(time), np.maximum(lyapunov, 1 / duration)
    doubt = np.nanmedian(short.column(case.actions, "action_uncertainty"))
    print(f"  {broke.sum()} break down; the action's median uncertainty is {doubt:.2g}")
    for name, columns in (
        ("D", [rate]),
        ("lyapunov", [lyapunov]),
        ("D and lyapunov", [rate, lyapunov]),
        (f"{case.small} and {case.other} alone", [small, other]),
    ):
        judge(name, with_constant(*np.log(columns)), time, broke, groups)
    design, logs = with_constant(np.log(rate[broke])), np.log(time[broke])
    slope = with_limits(lambda s: least_squares(design[s], logs[s])[1], groups[broke], ".2f")
    print(f"  T goes as D to the power {slope}; a random walk has -1")
    axes.loglog(rate[broke], time[broke], ".", color=PALETTE[1], label="broke down")
    held = long.column("particles", "time")[kept][~broke]
    axes.loglog(rate[~broke], held, "|", color=PALETTE[7], label="held to the end", zorder=1)
    axes.set(xlabel="$D$ of the short run", ylabel="breakdown time")
    axes.legend(loc="lower left")


def report() -> None:
    figure, grid = panels(2, len(CASES), 4, 3)
    for (key, case), (above, below) in zip(CASES.items(), grid.T, strict=True):
        report_share(case, read_file(Path(f"chaos-{key}.h5")), above)
        report_forecast(case, below)
    figure.savefig("chaos.png")
