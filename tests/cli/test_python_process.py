"""The Python package among signals, threads, other processes and other users of HDF5."""

import os
import pty
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
from support import everything, python, run_python, steps_taken

import gyromap

ENDLESS = {"system": "figure-eight", "hbar": 0.05, "steps": 1e12, "threads": 1}


def test_a_terminal_gets_a_bar_and_ctrl_c_leaves_a_file_that_resumes():
    screen, terminal = pty.openpty()
    # A background job inherits an ignored SIGINT, and Python then installs no handler.
    code = (
        "import gyromap, signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"gyromap.run(**{ENDLESS}, output='long.h5')"
    )
    with subprocess.Popen(**python(code), stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        try:
            while b" left" not in shown:
                shown += os.read(screen, 999)
            process.send_signal(signal.SIGINT)
            while b"KeyboardInterrupt" not in shown:
                shown += os.read(screen, 999)
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()
    assert b"continue with gyromap.resume('long.h5')" in shown
    assert steps_taken("long.h5") > 0
    steps = gyromap.open("long.h5").particles["steps"].max() + 100
    gyromap.resume("long.h5", steps=steps)
    gyromap.run(**{**ENDLESS, "steps": steps}, output="whole.h5")
    assert everything("long.h5") == everything("whole.h5")


def test_python_goes_on_during_a_run_and_an_exception_ends_it(capsys):
    def give_up(fraction):
        if fraction > 0:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        gyromap.run(**ENDLESS, progress=give_up)
    assert "nothing was saved" in capsys.readouterr().err
    assert "gyromap" not in [thread.name for thread in threading.enumerate()]


def test_each_run_of_a_loop_warns():
    study = {**ENDLESS, "steps": 1, "theta0": "pi/2"}
    code = f"import gyromap\nfor _ in range(2): gyromap.run(**{study})"
    assert run_python(code).stderr.count("GyromapWarning") == 2


POOL = """
import multiprocessing, gyromap
from concurrent.futures import ThreadPoolExecutor

def job(hbar):
    return gyromap.run(system="figure-eight", hbar=hbar, steps=1000, particles=99,
                       start={"x": "uniform(1.7,2)"}, output=f"{hbar}.h5", force=True)

if __name__ == "__main__":
    hbars = [0.03, 0.04, 0.05]
    wanted = [job(hbar).particles["x"].tolist() for hbar in hbars]
    pools = [multiprocessing.get_context(m).Pool for m in ("fork", "spawn", "forkserver")]
    for make in [*pools, ThreadPoolExecutor]:
        with make(2) as pool:
            assert [r.particles["x"].tolist() for r in pool.map(job, hbars)] == wanted
            try:
                list(pool.map(job, [0]))
            except gyromap.InputError as error:
                print(error)
"""


def test_pools_of_processes_and_threads():
    Path("pool.py").write_text(POOL)
    done = run_python(
        "import subprocess, sys; subprocess.run([sys.executable, 'pool.py'], check=True)"
    )
    assert done.stdout.count("hbar cannot be 0") == 4


NEIGHBOURS = """
def go(): return gyromap.run(system="figure-eight", hbar=0.05, steps=9, output="a.h5", force=True)
def others():
    global h5py, netCDF4
    import h5py, netCDF4
import gyromap
{0}()
{1}()
with h5py.File("a.h5") as held, netCDF4.Dataset("b.nc", "w") as other:
    other.createDimension("n", 1)
    assert gyromap.open("a.h5").particles["x"] == held["particles/x"][:]
    other.createVariable("x", "f8", "n")[:] = gyromap.resume("a.h5", steps=20).particles["x"]
    assert held["particles/steps"][0] == 9
with h5py.File("a.h5", "r+") as file, netCDF4.Dataset("b.nc") as other:
    assert file["particles/x"][0] == other["x"][0]
    file["note"] = "mine"
with h5py.File("a.h5"):
    gyromap.resume("a.h5", steps=30)
assert h5py.File("a.h5")["note"][()] == b"mine"
"""


@pytest.mark.parametrize("order", [("go", "others"), ("others", "go")])
def test_h5py_and_netcdf4_share_the_process(order):
    assert not run_python(NEIGHBOURS.format(*order)).stderr


def test_a_million_starts_arrive_whole():
    x = np.random.default_rng(3).uniform(1.7, 2.1, 10**6)
    results = gyromap.run(system="figure-eight", hbar=0.05, steps=1, start={"x": x, "y": 0})
    assert np.array_equal(results.starts["x"], x)


def test_a_system_s_text_may_have_greek_names_and_any_line_ending_in_any_locale(monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    text = " [system]\r coordinates = φ, p\r\r one_form = p, 0\r hamiltonian = 3*p"
    study = {"system": text, "method": "rk4", "dt": 0.5, "steps": 2, "start": {"φ": [1], "p": 0}}
    code = f"import gyromap; print(gyromap.run(**{study!a}).particles[{'φ'!a}])"
    assert run_python(code).stdout == "[4.]\n"


def test_the_library_frees_its_text_under_another_allocator(monkeypatch):
    monkeypatch.setenv("LD_PRELOAD", "libjemalloc.so.2")
    done = run_python("import gyromap; print(gyromap.describe('systems'))")
    assert "figure-eight" in done.stdout and not done.stderr
