"""Measures what compiling, --chaos, large ensembles and a second MPI rank cost.

These are the tables of docs/performance.md that no other benchmark prints.
"""

import argparse
import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "docs/example"
STARTS = "--start 'x=uniform(1.6,2.2)' --start 'y=uniform(-0.2,0.2)'"
STANDARD = "--system figure-eight --hbar 0.05 --theta0 2"
FLOWS = {
    "figure-eight": f"--system figure-eight {STARTS} --dt 0.05",
    "Hénon-Heiles": f"--system {EXAMPLES}/henon-heiles.ini --start 'y=uniform(-0.3,0.3)' --dt 0.05",
    "tokamak": "--system tokamak --start 'u=uniform(0.1,0.5)' --dt 0.25",
}
METHODS = ("lorentz", "midpoint", "rk4", "galerkin", "gauss", "rk8")
TIMED_SECONDS = 0.3
FROM_ARRAYS = """
import sys, gyromap, numpy as np
x, y = np.random.default_rng(0).uniform([[1.6], [-0.2]], [[2.2], [0.2]], (2, int(sys.argv[1])))
gyromap.run(system="figure-eight", hbar=0.05, steps=10, start={"x": x, "y": y}, quiet=True)
"""


def measured(command: str, **environment: str) -> tuple[float, float, str]:
    """The seconds, the largest resident memory of any of its processes in GB, and the output."""
    began = time.perf_counter()
    with tempfile.TemporaryFile("w+") as output:
        child = subprocess.Popen(
            shlex.split(command), stdout=output, stderr=output, env=os.environ | environment
        )
        _, status, usage = os.wait4(child.pid, 0)
        output.seek(0)
        text = output.read()
    if status:
        raise SystemExit(f"{command} failed:\n{text}")
    return time.perf_counter() - began, usage.ru_maxrss * 1024e-9, text


def stepping_seconds(command: str) -> float:
    found = re.search(r"particle-steps in (\S+) s", measured(command)[2])
    if not found:
        raise SystemExit(f"{command} printed no timing")
    return float(found[1])


def write_fourier_field(path: str, modes: int) -> None:
    terms = "".join(
        f" + s^{i % 5}*cos({1 + i // 10}*theta - {i % 10}*zeta)/{50 * (1 + i) ** 2}"
        for i in range(modes)
    )
    Path(path).write_text(
        "[system]\ncoordinates = s, theta, zeta, u\none_form = 0, s, 3*u/B - 0.7*s, 0\n"
        f"hamiltonian = u^2/2 + B/1e4\n[definitions]\nB = 1{terms}\n"
    )


def compiling(given: argparse.Namespace) -> None:
    print("Compiling a kernel with an empty cache: for the CPU, and for sm_80")
    write_fourier_field("200-modes.ini", 200)
    has_cuda = "without CUDA" not in measured(f"{given.gyromap} info")[2]
    for case in (
        "figure-eight",
        "tokamak",
        "tokamak --method galerkin",
        f"{ROOT}/tests/systems/constant.ini",
        "200-modes.ini --method galerkin",
        "200-modes.ini --method rk8",
    ):
        print(f"{case.split('/')[-1]:32}", end="")
        for target in ("cpu", "sm_80")[: 1 + has_cuda]:
            command = f"{given.gyromap} compile --system {case} --target {target}"
            seconds, memory, _ = measured(command, GYROMAP_CACHE=tempfile.mkdtemp(dir="."))
            print(f" {seconds:6.1f} s {memory:5.2f} GB", end="")
        print(flush=True)


def chaos_cost(program: str, settings: str) -> float:
    run = f"{program} run {settings} --particles 192 --backend cpu --threads 1"
    steps = 1000 * max(1, round(TIMED_SECONDS / stepping_seconds(f"{run} --steps 1000")))
    plain, varied = zip(
        *(
            [stepping_seconds(f"{run} --steps {steps} {more}") for more in ("", "--chaos")]
            for _ in range(3)
        ),
        strict=True,
    )
    return float(min(varied) / min(plain))


def chaos(given: argparse.Namespace) -> None:
    print("The time with --chaos over that without")
    cases = {
        f"{name}, {m}": f"{flow} --method {m}" for name, flow in FLOWS.items() for m in METHODS
    }
    cases["hidden-gravity"] = "--system hidden-gravity --dt 0.5 --start 'q=uniform(0.1,0.3)'"
    cases["the standard map"] = f"--system {EXAMPLES}/standard-map.ini"
    cases["the Arnold web, rk8"] = f"--system {EXAMPLES}/arnold-web.ini --method rk8 --dt 0.5"
    for precision in ("double", "single") if given.field else ():
        cases[f"alphas, {precision}"] = (
            f"--system guiding-centre --field {given.field} --start s=0.3 --precision {precision}"
        )
    for name, settings in cases.items():
        print(f"{name:32} {chaos_cost(given.gyromap, settings):5.2f}", flush=True)


def write_starts(path: str, count: int) -> None:
    with open(path, "w") as file:
        file.write("x,y\n")
        file.writelines(f"{1.6 + 0.6 * i / count},{0.2 - 0.4 * i / count}\n" for i in range(count))


def ensembles(given: argparse.Namespace) -> None:
    print("Whole runs of ten steps")
    run = f"{given.gyromap} run {STANDARD} --steps 10 --backend cpu"
    measured(run)
    for count in (10**6, 10**7):
        write_starts("starts.csv", count)
        drawn = f"{STARTS} --particles {count}"
        plain = f"{given.gyromap} run --system figure-eight --method rk8 --dt 0.05 --steps 10"
        cases = {
            "drawn": f"{run} {drawn}",
            "from CSV": f"{run} --initial starts.csv",
            "from arrays": f"{sys.executable} -c {shlex.quote(FROM_ARRAYS)} {count}",
            "drawn, with output": f"{run} {drawn} -o lorentz.h5 --force",
            "rk8, drawn": f"{plain} {drawn}",
            "rk8, drawn, with output": f"{plain} {drawn} -o rk8.h5 --force",
        }
        if shutil.which("mpirun"):
            cases["with output, two ranks"] = f"mpirun -n 2 {cases['drawn, with output']}"
        for name, command in cases.items():
            seconds, memory, _ = measured(command)
            print(f"{count:.0e} {name:26} {seconds:6.1f} s {memory:5.2f} GB", flush=True)
        for path in Path().glob("*.h5"):
            print(f"{count:.0e} {path.name}: {path.stat().st_size / count:.0f} bytes a particle")


def ranks(given: argparse.Namespace) -> None:
    if not shutil.which("mpirun"):
        print("Two ranks are left out, because there is no mpirun")
        return
    run = (
        f"{given.gyromap} run --system figure-eight --hbar 0.1,0.2,0.3 --theta0 0.5 --steps 1e5 "
        "--start 'x=uniform(1.9,2.1)' --particles 1024 --window 200 --on-breakdown stop "
        "--backend cpu --threads 1"
    )
    shares = [stepping_seconds(run) / stepping_seconds(f"mpirun -n 2 {run}") / 2 for _ in range(5)]
    print(
        f"Two ranks step at {statistics.median(shares):.0%} efficiency "
        f"({min(shares):.0%} to {max(shares):.0%})"
    )


def main() -> None:
    parts = {part.__name__: part for part in (compiling, chaos, ensembles, ranks)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--gyromap", type=os.path.abspath, default=ROOT / "build/bin/gyromap")
    parser.add_argument("--field", type=os.path.abspath, help="a stellarator, for chaos")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in given.parts:
            parts[name](given)


if __name__ == "__main__":
    main()
