"""Checks that two builds give the same bits and messages: same_bits.py OLD NEW [FIELD_FILE ...]

OLD and NEW are gyromap programs. Each study is run by both, and NEW also resumes files that each
stopped half way. Any field files are traced as guiding centres.
"""

import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np

SYSTEMS = Path(__file__).resolve().parents[1] / "systems"
EIGHT = "--system figure-eight --start x=uniform(1.6,2.2) --particles 19"
ROTOR = f"--system {SYSTEMS}/rotor.ini --start E=uniform(0.5,4) --particles 11 --dt 0.1"
GRAVITY = "--system hidden-gravity --hbar 0.1 --start x1=uniform(1.9,2.1) --particles 5 --window 50"
EVENTS = "--stop x<1.3 --stop y>1.2 --section y --section-direction both --record-every 7"
BREAKING = f"{EIGHT} --hbar 0.05,0.2,0.3 --window 40"
METHODS = ("lorentz", "midpoint", "rk4", "rk8", "gauss --order 6", "galerkin --order 4")

STUDIES = [
    f"{study} --method {method}"
    for method in METHODS
    for study in (
        f"{EIGHT} --dt 0.05,0.1 --window 50",
        f"{EIGHT} --dt 0.1 --window 50 {EVENTS}",
        f"{EIGHT} --dt -0.1 --statistics off --lanes 1 --batch 4",
        f"{ROTOR} --section phi --stop p>2.9 --record-every 9 --record-particles 3",
        f"--system {SYSTEMS}/edge.ini --start p=uniform(0.1,2) --particles 9 --dt 0.1 --stop x>1",
        "--system lotka-volterra --start x=grid(0.5,9,7) --param b1=1,2 --dt 0.4 --lanes 4",
    )
] + [
    BREAKING,
    f"{BREAKING} --on-breakdown stop {EVENTS}",
    f"{BREAKING} --start-velocity slow --start-offset 0,0.01 --theta0 1.5 --tolerance 1e-9",
    f"{EIGHT} --hbar 0.1 --tau 2 --seed 5 --lanes 2 --threads 2",
    "--system tokamak --dt 1 --start u=uniform(0.05,0.2) --particles 5 --window 50 --section z",
    "--system tokamak --dt 1 --method galerkin --record-every 50",
    f"--system {SYSTEMS}/gyration.ini --dt 1e-10",
    f"--system {SYSTEMS}/breathing.ini --method galerkin --dt 0.1 --section X",
    f"--system {SYSTEMS}/kepler.ini --method gauss --dt 1e5",
    f"{EIGHT} --dt 0.1 --start y=sqrt(x-1.8)",
    GRAVITY,
    f"{GRAVITY} --stop x1<0 --section y1 --record-every 20",
    f"{GRAVITY} --statistics off",
]
FIELD_STUDIES = ("--method rk8 --record-every 50", "--method galerkin --order 4 --species proton")
STEPS = 400


def messages(program, command, folder):
    done = subprocess.run(
        [program, *shlex.split(command), "--backend", "cpu"],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    warnings = [line for line in done.stderr.splitlines() if line.startswith("gyromap:")]
    return done.returncode, warnings


def datasets(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(
            lambda name, item: found.update({name: item[()]} if hasattr(item, "shape") else {})
        )
    return found


def differences(folder, kind):
    """A run need not keep the running sums that it does not use."""
    old, used, new = (datasets(folder / f"{name}.h5") for name in ("old", "new", kind))
    for name, values in old.items():
        if name.startswith("checkpoint/") and name not in used:
            continue
        if name not in new or canonical(values) != canonical(new[name]):
            yield f"{kind}: {name}"


def canonical(values):
    return np.where(np.isnan(values), np.nan, values).tobytes()


def compare(old, new, study):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        before = messages(old, f"run {study} --steps {STEPS} -o old.h5", folder)
        after = messages(new, f"run {study} --steps {STEPS} -o new.h5", folder)
        if before != after or not (folder / "old.h5").exists():
            return [f"{before} became {after}"]
        for program, kind in ((old, "old-resumed"), (new, "new-resumed")):
            messages(program, f"run {study} --steps {STEPS // 2} -o {kind}.h5", folder)
            messages(new, f"resume {kind}.h5 --steps {STEPS}", folder)
        kinds = ("new", "old-resumed", "new-resumed")
        return [difference for kind in kinds for difference in differences(folder, kind)]


def main():
    old, new, *fields = (Path(word).resolve() for word in sys.argv[1:])
    studies = STUDIES + [
        f"--system guiding-centre --field {field} --particles 9 {options}"
        for field in fields
        for options in FIELD_STUDIES
    ]
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda study: compare(old, new, study), studies))
    for study, problems in zip(studies, found, strict=True):
        if problems:
            print(study, *problems, sep="\n  ")
    print(f"{sum(not problems for problems in found)} of {len(studies)} studies have the same bits")
    return any(found)


if __name__ == "__main__":
    sys.exit(main())
