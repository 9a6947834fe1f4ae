"""The library inside another program: short of memory, and with what it may link."""

import re
from pathlib import Path

import pytest
from support import ROOT, run

STUDY = """system = lotka-volterra
dt = 0.1, 3
steps = 20
stop = x > 30
section = y - 1
record-every = 5
backend = cpu
threads = 2
"""
# Compiles once, and then hands out the same product, so that thousands of tries are affordable.
QUICK_COMPILER = """#!/bin/sh
for word; do [ "$last" = -o ] && product=$word; last=$word; done
[ -f kernel.so ] || { cc "$@" && cp "$product" kernel.so; }
cp kernel.so "$product"
"""


def starve(line):
    report = run(f"starve {line}").stdout
    failed, refused = map(int, re.findall(r"\d+", report))
    assert refused > 0.9 * failed > 500


@pytest.fixture(autouse=True)
def study(monkeypatch):
    Path("study.ini").write_text(STUDY)
    Path("cc.sh").write_text(QUICK_COMPILER)
    Path("cc.sh").chmod(0o755)
    monkeypatch.setenv("GYROMAP_CC", "./cc.sh")
    monkeypatch.setenv("GYROMAP_CACHE", "cache")


@pytest.mark.parametrize(
    "line", ["run starts=y", "run memory dt=0.1 method=rk4", "share starts=y", "inspect"]
)
def test_each_allocation_may_fail(line):
    starve(line)


def test_each_allocation_may_fail_while_compiling(monkeypatch):
    monkeypatch.setenv("GYROMAP_CACHE", "study.ini/no-folder")
    starve("run method=rk4")


def test_each_allocation_may_fail_in_reading_and_blaming():
    Path("starts.csv").write_text("x,remark\n0.5,a\n0.9,b\n", encoding="utf-16")
    Path("study.ini").write_text("dt = 0.1\nsteps = 50\nbackend = cpu\ninitial = starts.csv\n")
    starve(f"run system={ROOT}/tests/systems/edge.ini")


def test_a_results_file_survives_each_failed_allocation():
    starve("run output=out.h5 force=yes")
    starve("resume")
    starve("open")
    assert sorted(path.name for path in Path().glob("out.h5*")) == ["out.h5"]


def test_the_library_links_no_gsl_and_cannot_end_the_process():
    assert "gsl" not in run(["ldd", ROOT / "build/lib/libgyromap.so"]).stdout
    objects = sorted(ROOT.glob("build/CMakeFiles/gyromap_c[ou][rd][ea].dir/host/*/*.o"))
    called = set(run(["nm", "--undefined-only", "--just-symbols", *objects]).stdout.split())
    assert "calloc" in called
    assert not called & {"abort", "exit", "_exit", "quick_exit", "__assert_fail", "raise"}
