"""The GPU kernels under ptxas, and the commands on the stand-in."""

import itertools
import re
import runpy
import shutil
from pathlib import Path

import pytest
from support import BIN, MIXED, MPIRUN, ROOT, everything, needs_cuda, rows, run

pytestmark = needs_cuda
COUNTS = (ROOT / "bench/instruction_counts.csv").read_text()
BUILT_IN = [row for row in rows(COUNTS) if row["system"] != "stellarator"]


def tool(name):
    return shutil.which(name) or f"/usr/local/cuda/bin/{name}"


def assemble(study, number):
    """The step's registers, and the bytes that it and the formulas that it calls spill."""
    run(f"gyromap compile {study} --target sm_{number} --ptx k.ptx")
    log = run([tool("ptxas"), f"-arch=sm_{number}", "-v", "k.ptx"]).stderr
    report = log.split("entry function 'gyro_advance'")[1].split("entry function")[0]
    functions = re.findall(r"properties for (\S+)\n.* (\d+) bytes spill stores", report)
    spills = sum(int(size) for name, size in functions if "_stored" not in name)
    return int(re.search(r"Used (\d+) reg", report)[1]), spills


@pytest.mark.long
@pytest.mark.parametrize("row", range(len(BUILT_IN)))
def test_every_kernel_assembles_for_the_oldest_or_the_newest_gpu(row):
    known = sorted(map(int, re.findall(r"sm_(\d+)", run([tool("nvcc"), "--list-gpu-code"]).stdout)))
    study = "--system {system} --method {method} --precision {precision}".format(**BUILT_IN[row])
    assert assemble(study, known[-(row % 2)])[0] > 0


@pytest.mark.long
def test_a_table_of_three_axes_assembles_and_its_gradient_spills_nothing():
    nodes = itertools.product(range(6), repeat=3)
    Path("f.csv").write_text("x,y,z,f\n" + "".join(f"{x},{y},{z},{x * y}\n" for x, y, z in nodes))
    Path("a.ini").write_text(
        "[system]\ncoordinates = x, y\none_form = y, 0\nhamiltonian = f(x, y, x*y)\n"
        "[tables]\nf = f.csv, x, y, z\n"
    )
    assert assemble("--system a.ini --method lorentz", 80)[0] > 0
    Path("k.ptx").unlink()
    assert assemble("--system a.ini --method rk8", 80)[1] == 0


@pytest.mark.long
@pytest.mark.parametrize("precision", ["double", "single"])
def test_collisions_assemble(precision):
    runpy.run_path(ROOT / "docs/example/solovev.py", run_name="__main__")
    study = "--system guiding-centre --field solovev.geqdsk --background e,1e20,1e3 --time 1"
    assert assemble(f"{study} --precision {precision}", 80)[0] > 0


@pytest.mark.long
@pytest.mark.parametrize("number", [80, 90])
@pytest.mark.parametrize(
    "study",
    [
        "--system figure-eight --hbar 0.1",
        "--system lotka-volterra --dt 0.1",
        f"--system {ROOT}/tests/systems/quartic.ini --dt 0.1",
    ],
)
def test_a_planar_step_fits_in_168_registers(study, number):
    registers, spills = assemble(study, number)
    assert registers <= 168
    assert spills == 0


def test_nvrtc_finds_its_builtins_without_the_loader_s_cache(monkeypatch):
    monkeypatch.setenv("GYROMAP_CACHE", "cache")
    monkeypatch.delenv("LD_LIBRARY_PATH", raising=False)
    study = "--system figure-eight --method rk4 --target sm_80"
    run(f"/lib64/ld-linux-x86-64.so.2 --inhibit-cache {BIN}/gyromap compile {study}")


def test_nvrtc_gives_a_cubin(monkeypatch):
    monkeypatch.setenv("GYROMAP_CACHE", "cache")
    run("gyromap compile --system figure-eight --target sm_80")
    assert [entry.read_bytes()[:4] for entry in Path("cache").iterdir()] == [b"\x7fELF"]


@pytest.mark.long
def test_the_gpu_report_checks_and_times_the_device(monkeypatch):
    monkeypatch.setenv("GYROMAP_PROGRAMS", f"{BIN}/standin_")
    run(f"{ROOT}/scripts/gpu-report report.txt --only sizes --largest 1000 --seconds 0.01")
    report = Path("report.txt").read_text()
    assert "The GPU does not win" in report
    timings = rows(report.split("as CSV\n")[1].split("\n\n")[0])
    gpu = [row for row in timings if row["backend"] == "cuda"]
    assert [row["particles"] for row in gpu] == ["100", "1000"] * 2
    assert all(float(row["speed_up"]) > 0 and float(row["fp64_peak_share"]) > 0 for row in gpu)
    methods = re.findall(r"^  (\S+)", run("gyromap info").stdout.split("Methods")[1], re.MULTILINE)
    assert {m for m in methods if f": {m} " not in report} == {"fast-slow"}
    assert report.count("the same bits as the CPU") >= 15
    assert "40 of 40 checks passed" in report


def test_each_rank_takes_a_gpu():
    study = f"run {MIXED} --steps 500"
    done = run(f"{MPIRUN} -n 2 {BIN}/standin_gyromap {study} --backend cuda -o gpus.h5")
    assert "2 ranks, each GPU 0" in done.stdout
    run(f"gyromap {study} -o cpu.h5")
    assert everything("gpus.h5") == everything("cpu.h5")


@pytest.mark.long
def test_the_instruction_counts_are_current():
    for found, stored in zip(rows(run("standin_count").stdout), rows(COUNTS), strict=True):
        for count in ("fp64", "table_sectors"):
            assert float(found[count]) == pytest.approx(float(stored[count]), rel=0.05), stored


def test_the_gpu_report_says_when_there_is_no_gpu_or_it_fails(monkeypatch):
    monkeypatch.setenv("GYROMAP_PROGRAMS", f"{BIN}/standin_")
    monkeypatch.setenv("STANDIN_DRIVER", "0")
    assert "no GPU to report on: no NVIDIA driver" in run(f"{ROOT}/scripts/gpu-report", 1).stderr
    assert not Path("gpu-report.txt").exists()
    monkeypatch.delenv("STANDIN_DRIVER")
    monkeypatch.setenv("STANDIN_ARCHITECTURE", "35")
    run(f"{ROOT}/scripts/gpu-report", 1)
    assert re.search("sm_35 is too old.*FAILED", Path("gpu-report.txt").read_text(), re.DOTALL)


def test_a_rank_that_cannot_use_its_gpu_is_named():
    rank = f"{BIN}/standin_gyromap run {MIXED} --particles 999 --steps 2 --backend auto --lanes 1"
    done = run(f"{MPIRUN} -n 1 {rank} : -n 1 env STANDIN_DRIVER=11040 {rank}")
    assert "warning: rank 1 takes the CPU, because the NVIDIA driver supports" in done.stderr


def test_an_nvcc_that_cannot_compile_leaves_a_build_for_the_cpu(monkeypatch):
    monkeypatch.setenv("CUDAHOSTCXX", "/bin/false")
    done = run(f"cmake -S {ROOT} -B build -G Ninja -DGYROMAP_MPI=OFF")
    assert "building without CUDA, because" in done.stdout
    assert "cuda_absent.c" in Path("build/build.ninja").read_text()
