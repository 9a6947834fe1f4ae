"""Times an Arnold web's Lyapunov exponents on one core, beside heyoka's variational equations.

Usage: python bench/peers/arnold_web.py [SIDE [TIME]]

Each integrator takes the coarsest rung of its ladder at which no orbit ends with an energy error
over the goal. heyoka gets the equations of one tangent vector, which it does not renormalise, and
takes no MEGNO. Both start from the same tangent, so their exponents are compared too.
"""

import importlib
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import h5py
import numpy as np

import gyromap

SYSTEM = Path(__file__).parents[2] / "docs/example/arnold-web.ini"
NAMES = ["q1", "q2", "q3", "I1", "I2", "I3"]
EPSILON = 0.01
GOALS = (1e-6, 1e-10)
ROUNDS = 7
MOST_MEDIAN_MISS = 0.01  # of the logarithm of the tangent's growth

Array = Any
Outcome = tuple[float, Array, Array]  # the seconds, the last states, and that logarithm
Integrator = Callable[[float], Outcome]


def energy(z: Any, functions: Any) -> Any:
    coupling = functions.cos(z[0]) + functions.cos(z[1]) + functions.cos(z[2]) + 4
    return (z[3] * z[3] + z[4] * z[4]) / 2 + z[5] + EPSILON / coupling


def with_gyromap(study: dict[str, Any], setting: str, **more: Any) -> Integrator:
    def run(value: float) -> Outcome:
        settings: dict[str, Any] = {**study, **more, setting: value}
        results = gyromap.run(**settings)
        ends = results.particles
        states = np.array([ends[name] for name in NAMES])
        return (
            float(results.attributes["stepping_seconds"]),
            states,
            ends["lyapunov"] * ends["time"],
        )

    return run


def variational_equations(heyoka: Any) -> list[tuple[Any, Any]]:
    """In closed form, which takes heyoka fewer operations than its own derivatives do."""
    z, v = heyoka.make_vars(*NAMES), heyoka.make_vars(*(f"d{name}" for name in NAMES))
    sines, cosines = [heyoka.sin(q) for q in z[:3]], [heyoka.cos(q) for q in z[:3]]
    coupling = heyoka.sum([*cosines, heyoka.expression(4.0)])
    pull = -EPSILON * coupling**-2
    pull_change = 2 * pull * heyoka.sum([s * d for s, d in zip(sines, v, strict=False)]) / coupling
    flow = [z[3], z[4], heyoka.expression(1.0), *(pull * s for s in sines)]
    change = [v[3], v[4], heyoka.expression(0.0)]
    change += [pull_change * sines[i] + pull * cosines[i] * v[i] for i in range(3)]
    return list(zip(z + v, flow + change, strict=True))


def with_heyoka(starts: Array, weights: Array, horizon: float, width: int) -> Integrator:
    heyoka = importlib.import_module("heyoka")
    equations = variational_equations(heyoka)

    def run(tolerance: float) -> Outcome:
        integrator = heyoka.taylor_adaptive_batch(
            equations, starts[:, :width].copy(), tol=tolerance, fast_math=True
        )
        ends, started = np.empty_like(starts), time.perf_counter()
        for first in range(0, starts.shape[1], width):
            integrator.set_time(0.0)
            integrator.state[:] = starts[:, first : first + width]
            integrator.propagate_until(horizon)
            ends[:, first : first + width] = integrator.state
        seconds = time.perf_counter() - started
        return seconds, ends[:6], np.log(np.linalg.norm(weights * ends[6:], axis=0))

    return run


def first_tangents(study: dict[str, Any]) -> tuple[Array, Array]:
    """Each start with its tangent, and the weights of the tangent's length."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "start.h5"
        gyromap.run(**{**study, "time": 0}, method="rk8", dt=1, output=path)
        with h5py.File(path) as file:
            columns = [
                [file[f"{prefix}{name}"][:] for name in NAMES]
                for prefix in ("starts/", "checkpoint/tangent_", "checkpoint/norm_weight_")
            ]
    return np.array(columns[0] + columns[1]), np.array(columns[2])


def coarsest(run: Integrator, ladder: Iterable[float], level: Array, goal: float) -> float:
    return next(r for r in ladder if np.abs(energy(run(r)[1], np) - level).max() < goal)


def main(side: int = 16, horizon: float = 1000) -> None:
    grid = f"grid(-0.5, 1.5, {side})"
    study = {"system": SYSTEM, "start": {"I1": grid, "I2": grid}, "time": horizon}
    study |= {"param": {"epsilon": EPSILON}, "chaos": True, "threads": 1, "backend": "cpu"}
    starts, weights = first_tangents(study)
    tolerances = [2.0**-k for k in range(10, 54)]
    steps = [horizon / np.ceil(horizon * 2 ** (k / 6) / 2) for k in range(60)]
    rivals = {
        "gyromap, rk8": (with_gyromap(study, "dt", method="rk8"), steps),
        "gyromap, --step-error": (with_gyromap(study, "step_error"), tolerances),
        "gyromap, gauss": (with_gyromap(study, "dt", method="gauss"), steps),
    }
    widest = importlib.import_module("heyoka").recommended_simd_size()
    for width in (widest, 2 * widest, 4 * widest):
        rivals[f"heyoka, batches of {width}"] = (
            with_heyoka(starts, weights, horizon, width),
            tolerances,
        )
    reference = with_heyoka(starts, weights, horizon, widest)(1e-16)[2]
    for goal in GOALS:
        rungs = {name: coarsest(*rival, energy(starts, np), goal) for name, rival in rivals.items()}
        rounds = [{name: rivals[name][0](rungs[name]) for name in rivals} for _ in range(ROUNDS)]
        best = [min(r[name][0] for name in r if "heyoka" in name) for r in rounds]
        print(f"{side**2} orbits to the time {horizon:g}, with an energy error under {goal:g}:")
        for name in rivals:
            miss = np.median(np.abs(rounds[0][name][2] - reference))
            if not miss < MOST_MEDIAN_MISS:
                sys.exit(f"{name}: the tangent's growth is off by {miss:.2g}")
            seconds = np.array([r[name][0] for r in rounds])
            low, middle, high = np.quantile(best / seconds, [0, 0.5, 1])
            print(
                f"  {name:24} at {rungs[name]:8.2g}: {np.median(seconds):6.3f} s, {middle:.2f} "
                f"({low:.2f} to {high:.2f}) times heyoka's best speed; growth off by {miss:.1g}"
            )


if __name__ == "__main__":
    main(*(int(float(word)) for word in sys.argv[1:]))
