"""The share of orbits that are lost by a fixed time, against the step and against its cost."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.ticker import LogLocator, NullFormatter

from gyromap.plot.file import read_file
from gyromap.plot.style import PALETTE, panels
from gyromap.plot.view import Array

from .estimates import fit_hazard, least_squares, with_constant, with_limits

ANGLES_IN_GROUP = 8  # neighbours can share a resonance
EQUAL_COSTS = (0.1, 0.15, 0.2)  # as the Lorentz map's step


class Outcomes:
    """A failed orbit counts as lost: it has not kept its invariant."""

    def __init__(self, name: str) -> None:
        self.name = name
        results = read_file(Path(f"{name}.h5"))
        self.step = np.repeat(results.setting("dt"), results.per_point)
        self.steps, self.node = np.unique(self.step, return_inverse=True)
        self.time = results.column("particles", "breakdown_time")
        self.failed = results.failed()
        self.lost = np.isfinite(self.time) | self.failed
        self.start = results.column("starts", "x")
        angle = np.unique(results.column("particles", "theta0"), return_inverse=True)[1]
        self.group = angle // ANGLES_IN_GROUP

    def counts(self, sample: Array) -> tuple[Array, Array]:
        return np.bincount(self.node[sample], self.lost[sample]), np.bincount(self.node[sample])

    def shares(self, sample: Array) -> Array:
        return np.divide(*self.counts(sample))


def report_start(runs: Outcomes, x: float) -> None:
    own = np.flatnonzero(runs.start == x)
    print(
        f"  From x = {x:g}, with {runs.failed[own].sum()} failed, "
        f"the lost of {runs.counts(own)[1][0]} are {runs.counts(own)[0].astype(int)}"
    )
    for name, term in (("hbar^a, a", np.log(runs.steps)), ("exp(-c/hbar), c", -1 / runs.steps)):

        def fit(sample: Array, term: Array = term) -> tuple[Array, float]:
            return fit_hazard(with_constant(term), *runs.counts(own[sample]))

        slope = with_limits(lambda s: fit(s)[0][1], runs.group[own])
        print(
            f"    hazard like {name} = {slope}; "
            f"deviance {fit(np.arange(len(own)))[1]:.0f} for {len(term) - 2} degrees"
        )
    broke = own[np.isfinite(runs.time[own])]
    design, logs = with_constant(np.log(runs.step[broke])), np.log(runs.time[broke])
    slope = with_limits(lambda s: least_squares(design[s], logs[s])[1], runs.group[broke])
    print(f"    among those that break down, T is like hbar^a, a = {slope}")


def report_law() -> None:
    runs = Outcomes("share")
    print(f"\nThe share lost, at hbar = {np.round(runs.steps, 3)}")
    for x in np.unique(runs.start):
        report_start(runs, x)


def seconds_per_step(name: str) -> float:
    """Of the study's first two windows, on one core."""
    with TemporaryDirectory() as folder:
        study, timed = Path(folder, "study.ini"), Path(folder, "timed.h5")
        study.write_text(read_file(Path(f"{name}.h5")).text("study"))
        flags = (
            f"--theta0 linspace(pi/4,3*pi/4,8) --steps 8000 --backend cpu --threads 1 -o {timed}"
        )
        subprocess.run(["gyromap", "run", study, *flags.split()], check=True, capture_output=True)
        results = read_file(timed)
        return float(results.number("stepping_seconds") / results.column("summary", "steps").sum())


def relative_cost(name: str) -> float:
    return float(np.median([seconds_per_step(name) / seconds_per_step("share") for _ in range(9)]))


def report_rivals() -> None:
    lorentz = Outcomes("share")
    rivals = {f"galerkin, order {order}": Outcomes(f"galerkin-{order}") for order in (4, 8)}
    print("\nThe share lost at equal cost")
    figure, grid = panels(1, 2, 4, 3)
    for colour, (name, runs) in zip(PALETTE, {"lorentz": lorentz, **rivals}.items(), strict=False):
        cost = 1 if runs is lorentz else relative_cost(runs.name)
        print(f"  {name}: a step costs {cost:.2g}; at dt = {np.round(runs.steps, 2)}")
        shares = runs.shares(np.arange(len(runs.step)))
        print(f"    the shares are {np.round(shares, 3)}, with {runs.failed.sum()} failed")
        for start in np.unique(runs.start):
            print(f"    from x = {start:g}: {np.round(runs.shares(runs.start == start), 3)}")
        for axes, x in zip(grid[0], (runs.steps, runs.steps / cost), strict=True):
            axes.loglog(x, np.where(shares > 0, shares, np.nan), "o-", color=colour, label=name)
        for step in EQUAL_COSTS:

            def share(sample: Array, runs: Outcomes = runs, dt: float = step * cost) -> float:
                return float(np.interp(np.log(dt), np.log(runs.steps), runs.shares(sample)))

            in_range = runs.steps[0] <= step * cost <= runs.steps[-1]
            found = with_limits(share, runs.group) if in_range else "beyond the study"
            print(f"    at the cost of hbar = {step}, dt = {step * cost:.2g}: {found}")
    grid[0, 0].set(xlabel=r"$\Delta t$", ylabel="share lost")
    grid[0, 1].set(xlabel="the Lorentz step of equal cost")
    for axes in grid[0]:
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
    grid[0, 0].legend()
    figure.savefig("share.png")
