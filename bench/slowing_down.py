"""Times the slowing down of alphas in ARIES-CS on one core, as docs/collisions.md describes it.

The same alphas are followed for the same 0.2 s without collisions, by another build of gyromap.
"""

import argparse
import csv
import io
import re
import subprocess
import tempfile
from pathlib import Path

STUDY = Path(__file__).parents[1] / "docs/example/aries-cs-alphas.ini"
STARTS = ("s", "theta", "zeta", "vpar", "mu")
ONE_CORE = ("--backend", "cpu", "--threads", "1")
ROUNDS, SHORT_TIME = 5, "4e-3"


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def timed(program: str, *settings: object) -> tuple[float, float]:
    """The steps, and the seconds that they took."""
    found = re.search(
        r"(\S+) particle-steps in (\S+) s", output_of(program, "run", *settings, *ONE_CORE)
    )
    if not found:
        raise SystemExit(f"{program} printed no timing")
    return float(found[1]), float(found[2])


def write_starts(program: str, results: Path, path: Path) -> None:
    rows = csv.DictReader(io.StringIO(output_of(program, "export", results, "starts")))
    lines = [STARTS, *([row[name] for name in STARTS] for row in rows)]
    path.write_text("".join(",".join(line) + "\n" for line in lines))


def plain_step(program: str, *settings: object) -> float:
    """The median of the seconds that one step takes."""
    runs = [timed(program, *settings, "--time", SHORT_TIME) for _ in range(ROUNDS)]
    return sorted(seconds / steps for steps, seconds in runs)[ROUNDS // 2]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wout", help="wout_aries_cs.nc")
    parser.add_argument("boozmn", help="the same as a Boozer file, which older builds need")
    parser.add_argument("baseline", help="the other build's gyromap")
    parser.add_argument("--gyromap", default="gyromap")
    parser.add_argument("--particles", type=int, default=128)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        results, starts = Path(folder, "a.h5"), Path(folder, "starts.csv")
        study = STUDY, "--field", given.wout, "--particles", given.particles
        plain = "--system", "guiding-centre", "--initial", starts
        seconds = {}
        for precision in ("single", "double"):
            chosen = "--precision", precision
            steps, seconds[precision] = timed(
                given.gyromap, *study, *chosen, "-o", results, "--force"
            )
            write_starts(given.gyromap, results, starts)
            step = plain_step(given.gyromap, *plain, *chosen, "--field", given.wout, "--dt", 1.6e-7)
            print(
                f"{precision}: {seconds[precision] / given.particles:.3g} s for an alpha, of which "
                f"collisions take {1 - step * steps / seconds[precision]:.1%}",
                flush=True,
            )
        _, baseline = timed(given.baseline, *plain, "--field", given.boozmn, "--time", 0.2)
    print(f"baseline: {baseline / given.particles:.3g} s for an alpha")
    for precision, taken in seconds.items():
        print(f"{precision}: 1/{baseline / taken:.3g} of the baseline's time")


if __name__ == "__main__":
    main()
