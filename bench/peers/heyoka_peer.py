"""Times heyoka in batch mode for bench_peers.

Arguments: SYSTEM HORIZON TOLERANCE SAMPLES STARTS, the last with commas, four numbers a particle.
Prints the seconds, the steps and the largest relative energy error, then the first particle's end.
Without arguments, it prints heyoka's version, or nothing where there is no heyoka.
"""

import importlib
import importlib.util
import sys
import time
from typing import Any


def figure_eight(q: list[Any], _: Any) -> tuple[Any, list[Any]]:
    x, y = q
    field = 2 + y * y + x * x * (0.25 * x * x - 1)
    return field, [-2 * y / field, x * (x * x - 2) / field]


def lotka_volterra(q: list[Any], functions: Any) -> tuple[Any, list[Any]]:
    x, y = q
    return functions.log(x) + 2 * functions.log(y) - x - y, [x * (2 - y), y * (x - 1)]


def tokamak(q: list[Any], functions: Any) -> tuple[Any, list[Any]]:
    """The energy and the equations of equations.h."""
    x, y, z, u = q
    radius = functions.sqrt(x * x + y * y)
    r = radius - 2
    rho2 = r * r + z * z
    s = functions.sqrt(16 + rho2)
    per_r, per_s = 1 / radius, 1 / s
    both, per_s3 = per_r * per_s, per_s / (16 + rho2)
    star_r = z * (4 * u * per_s3 - 2.5 * per_r)
    star_phi = 10 * per_r + u * (rho2 * per_s3 - 2 * per_s)
    star_z = 2.5 * r * per_r + 4 * u * (both - r * per_s3)
    force_r, force_z = 0.025 * (r * both - s * per_r * per_r), 0.025 * z * both
    scale = s / (4 * star_phi - z * star_r + r * star_z)
    outward = (u * star_r + 4 * per_s * force_z) * scale * per_r
    around = (u * star_phi + per_s * (r * force_r + z * force_z)) * scale * per_r
    return 0.5 * u * u + 0.025 * s * per_r, [
        outward * x - around * y,
        outward * y + around * x,
        (u * star_z - 4 * per_s * force_r) * scale,
        -(star_r * force_r + star_z * force_z) * scale,
    ]


def kepler(q: list[Any], functions: Any) -> tuple[Any, list[Any]]:
    x, y, px, py = q
    square = x * x + y * y
    pull = square**-1.5
    return 0.5 * (px * px + py * py) - 1 / functions.sqrt(square), [px, py, -x * pull, -y * pull]


def logarithmic(q: list[Any], functions: Any) -> tuple[Any, list[Any]]:
    x, y, px, py = q
    square = 1e-6 + x * x + y * y / 0.64
    energy = 0.5 * (px * px + py * py + functions.log(square))
    return energy, [px, py, -x / square, -y / (0.64 * square)]


SYSTEMS = {
    "figure-eight": (figure_eight, "xy"),
    "tokamak": (tokamak, "xyzu"),
    "lotka-volterra": (lotka_volterra, "xy"),
    "kepler": (kepler, "xyuv"),
    "logarithmic": (logarithmic, "xyuv"),
}


def main(name: str, horizon: str, tolerance: str, samples: str, numbers: str) -> None:
    heyoka, np = importlib.import_module("heyoka"), importlib.import_module("numpy")
    system, names = SYSTEMS[name]
    starts = np.array(numbers.split(","), float).reshape(-1, 4).T[: len(names)]
    q = heyoka.make_vars(*names)
    equations = list(zip(q, system(q, heyoka)[1], strict=True))

    def run(integrator: Any, end: float, points: int) -> tuple[float, int, Any]:
        width = integrator.batch_size
        grid = np.repeat(np.linspace(0, end, points + 1), width).reshape(-1, width)
        orbits, steps, started = [], 0, time.perf_counter()
        for first in range(0, starts.shape[1], width):
            integrator.set_time(0.0)
            integrator.state[:] = starts[:, first : first + width]
            orbits.append(integrator.propagate_grid(grid)[-1])
            steps += sum(outcome[3] for outcome in integrator.propagate_res)
        return time.perf_counter() - started, steps, np.concatenate(orbits, axis=2)

    # The manual advises the SIMD width as the batch size. A multiple is often faster still.
    widths = [factor * heyoka.recommended_simd_size() for factor in (1, 2, 4)]
    candidates = [
        heyoka.taylor_adaptive_batch(
            equations, starts[:, :width].copy(), tol=float(tolerance), fast_math=True
        )
        for width in widths
        if width <= starts.shape[1]
    ]
    fastest = min(candidates, key=lambda each: min(run(each, 200, 1)[0] for _ in range(3)))
    seconds, steps, orbits = run(fastest, float(horizon), int(samples))
    energy = system(list(orbits.swapaxes(0, 1)), np)[0]
    error = np.nan_to_num(np.abs(energy / energy[0] - 1), nan=np.inf).max()
    print(seconds, steps, error, *orbits[-1, :, 0])


if __name__ == "__main__":
    if len(sys.argv) > 1:
        main(*sys.argv[1:])
    elif importlib.util.find_spec("heyoka"):
        print(importlib.import_module("heyoka").__version__, end="")
