import csv
import io
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = ROOT / "build" / "bin"
TABLES = ["starts", "particles", "summary", "survival", "loss", "trajectory", "section", "hits"]
TABLES += ["means", "histogram"]
SMALL = "--system figure-eight --hbar 0.05 --backend cpu"
MPIRUN = "mpirun --allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader"
MIXED = (
    "--system figure-eight --hbar 0.1,0.3 --theta0 0.5 --start x=uniform(1.6,2.2) --particles 37 "
    "--window 200 --on-breakdown stop --record-every 500 --record-particles 5 --section y-1.1 "
    "--backend cpu --threads 1"
)
needs_cuda = pytest.mark.skipif(not (BIN / "standin_gyromap").exists(), reason="built without CUDA")


def command(line):
    program, *words = line.split() if isinstance(line, str) else line
    return [BIN / program if (BIN / program).exists() else program, *words]


def run(line, status=0, **options):
    done = subprocess.run(command(line), capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def python(code):
    """The arguments of a new Python that has the checkout's package."""
    return {
        "args": [sys.executable, "-c", code],
        "env": {**os.environ, "PYTHONPATH": str(ROOT / "python")},
    }


def run_python(code):
    arguments = python(code)
    return run(arguments["args"], env=arguments["env"])


def start(line):
    return subprocess.Popen(
        command(line), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def table(path, name):
    return rows(run(f"gyromap export {path} {name}").stdout)


def everything(path):
    return [run(f"gyromap export {path} {name}").stdout for name in TABLES]


def steps_taken(path):
    return sum(int(row["steps"]) for row in table(path, "summary"))


def wait_for(process, condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.002)
