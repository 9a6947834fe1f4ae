"""The GPU kernels under ptxas, and the commands on the stand-in."""

import re
import shutil
from pathlib import Path

import pytest
from support import BIN, MIXED, MPIRUN, ROOT, everything, needs_cuda, rows, run

pytestmark = needs_cuda
COUNTS = (ROOT / "bench/instruction_counts.csv").read_text()


def tool(name):
    return shutil.which(name) or f"/usr/local/cuda/bin/{name}"


@pytest.mark.parametrize(("system", "method"), [(r["system"], r["method"]) for r in rows(COUNTS)])
def test_every_kernel_assembles(system, method):
    known = sorted(map(int, re.findall(r"sm_(\d+)", run([tool("nvcc"), "--list-gpu-code"]).stdout)))
    for target in (f"sm_{number}" for number in (known[0], 80, 90, known[-1])):
        run(f"gyromap compile --system {system} --method {method} --target {target} --ptx k.ptx")
        log = run([tool("ptxas"), f"-arch={target}", "-v", "k.ptx"]).stderr
        usage = re.search(r"for gyro_advance\n.* (\d+) bytes spill stores.*\n.*Used (\d+) reg", log)
        spills, registers = int(usage[1]), int(usage[2])
        if method == "lorentz" and system in ("figure-eight", "quadratic"):
            assert spills == 0, target
            assert registers <= 128, target


def test_nvrtc_gives_a_cubin(monkeypatch):
    monkeypatch.setenv("GYROMAP_CACHE", "cache")
    run("gyromap compile --system figure-eight --target sm_80")
    assert [entry.read_bytes()[:4] for entry in Path("cache").iterdir()] == [b"\x7fELF"]


def test_selftest_checks_the_device():
    report = run("standin_gyromap selftest").stdout
    assert report.count("the same bits as the CPU") >= 3
    assert "14 of 14 checks passed" in report


def test_each_rank_takes_a_gpu():
    study = f"run {MIXED} --steps 500"
    done = run(f"{MPIRUN} -n 2 {BIN}/standin_gyromap {study} --backend cuda -o gpus.h5")
    assert "2 ranks, each GPU 0" in done.stdout
    run(f"gyromap {study} -o cpu.h5")
    assert everything("gpus.h5") == everything("cpu.h5")


def test_the_instruction_counts_are_current():
    for found, stored in zip(rows(run("standin_count").stdout), rows(COUNTS), strict=True):
        assert float(found["fp64"]) == pytest.approx(float(stored["fp64"]), rel=0.05), stored


def test_the_benchmark_has_gpu_rows_where_there_is_a_gpu():
    done = run("standin_bench_throughput --only sizes --largest 1000 --seconds 0.01 --csv t.csv")
    assert "The GPU does not win" in done.stdout
    gpu = [row for row in rows(Path("t.csv").read_text()) if row["backend"] == "cuda"]
    assert [row["particles"] for row in gpu] == ["100", "1000"]
    assert all(float(row["speed_up"]) > 0 and float(row["fp64_peak_share"]) > 0 for row in gpu)
