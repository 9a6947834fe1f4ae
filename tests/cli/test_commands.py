"""The commands as a user meets them."""

import fcntl
import os
import pty
import re
import subprocess
from pathlib import Path

import h5py
import pytest
from support import MIXED, ROOT, SMALL, command, everything, run, start, table


def test_a_run_prints_a_summary_and_stores_what_export_prints():
    summary = run(f"gyromap run {MIXED} --steps 2000 -o run.h5").stdout
    assert re.search(r"hbar +particles .*broke down +censored", summary)
    particles = table("run.h5", "particles")
    assert " ".join(particles[0]) == (
        "particle hbar status steps time x y v_x v_y energy_error invariant_mean "
        "invariant_amplitude invariant_drift breakdown_step breakdown_time "
        "stopped_by energy_scale step_angle step_norm weighted_drift fast_angle slow_frequency "
        "relative_energy_error"
    )
    assert {"finished", "breakdown"} <= {row["status"] for row in particles}
    assert all(row["breakdown_step"] == "" for row in particles if row["status"] == "finished")
    with h5py.File("run.h5") as file:
        assert file.attrs["format_version"] == 12
        assert list(file["particles/v_x"]) == [float(row["v_x"]) for row in particles]


def test_the_file_holds_what_repeats_the_run():
    Path("starts.csv").write_text("x,y\n1.7,0.1\n1.9,0\n")
    run(f"gyromap run {SMALL} --steps 50 --initial starts.csv -o first.h5")
    for name, path in [("study", "study.ini"), ("system", "system.ini"), ("starts", "starts.csv")]:
        Path(path).write_text(run(f"gyromap export first.h5 {name}").stdout)
    run("gyromap run study.ini --system system.ini -o second.h5")
    assert everything("first.h5") == everything("second.h5")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "no command"),
        ("walk", "unknown command 'walk'"),
        ("run --stepz 3", "did you mean 'steps'"),
        ("run --hbar", "needs a value"),
        ("run -x", "unknown flag"),
        ("run absent.ini", "No such file"),
        ("resume absent.h5", "No such file"),
        (f"export {ROOT}/README.md particles", "not a results file"),
        (f"export {ROOT}/tests/data/format-1.h5 particle", "did you mean 'particles'"),
        ("compile --system quadratic --target volta", "unknown target"),
    ],
)
def test_bad_input_has_status_2(words, cause):
    done = run(f"gyromap {words}", status=2)
    assert cause in done.stderr
    assert not done.stdout


def test_cuda_says_what_is_missing():
    hidden = {**os.environ, "CUDA_VISIBLE_DEVICES": ""}
    done = run(f"gyromap run {SMALL} --steps 1 --backend cuda -o run.h5", status=1, env=hidden)
    assert re.search("no NVIDIA driver|finds no GPU|built without CUDA", done.stderr)
    assert not os.listdir()


def test_the_help_and_the_manual_have_every_setting():
    flags = set(re.findall(r"^  (--[a-z0-9-]+) ", run("gyromap run --help").stdout, re.MULTILINE))
    assert len(flags) > 25
    assert flags <= set(re.findall(r"--[a-z0-9-]+", (ROOT / "docs/studies.md").read_text()))


def test_a_terminal_gets_a_progress_bar_with_the_time_left():
    ours, theirs = pty.openpty()
    with subprocess.Popen(command(f"gyromap run {SMALL} --steps 1e12"), stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while b" left" not in shown:
            shown += os.read(ours, 1000)
        process.terminate()
    assert re.search(rb"\[\.+\] +0\.0%  about .* left", shown)


def test_first_uses_that_race_share_one_cache(monkeypatch):
    monkeypatch.setenv("GYROMAP_CACHE", "cache")
    racers = [start(f"gyromap run {SMALL} --method rk4 --steps 9 -o {i}.h5") for i in range(3)]
    assert [racer.wait() for racer in racers] == [0, 0, 0]
    assert len(os.listdir("cache")) == 1
    assert everything("0.h5") == everything("2.h5")


def test_the_manual_s_python_example_runs():
    example = re.search(
        r"```python\n(.*?)```", (ROOT / "docs/file-format.md").read_text(), re.DOTALL
    )
    run(f"gyromap run {MIXED} --steps 2000 -o scan.h5")
    names = {}
    exec(example[1], names)
    assert names["broke"].sum() == sum(int(r["broke_down"]) for r in table("scan.h5", "summary"))


def test_tasks_that_slurm_started_without_mpi_are_warned(monkeypatch):
    monkeypatch.setenv("SLURM_STEP_NUM_TASKS", "1")
    assert "srun" not in run(f"gyromap run {SMALL} --steps 1").stderr
    monkeypatch.setenv("SLURM_STEP_NUM_TASKS", "4")
    assert re.search("warning: .* srun --mpi=pmix", run(f"gyromap run {SMALL} --steps 1").stderr)


def test_a_file_that_cannot_be_locked_is_read_and_drawn():
    run(f"gyromap run {MIXED} --steps 1000 -o run.h5")
    with open("run.h5") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        run("gyromap export run.h5 summary")
        run("gyromap-plot run.h5")


def test_the_summary_says_when_a_run_is_in_single_precision():
    study = "gyromap run --system figure-eight --method rk4 --dt 0.1 --steps 2"
    assert "in single precision" in run(f"{study} --precision single").stdout
    assert "precision" not in run(study).stdout


def test_no_repeatable_setting_is_said_to_replace_another():
    named = re.findall(
        r"--([\w-]+) +(\S+)(?:(?!\n +--).)*?repeatable", run("gyromap run --help").stdout, re.DOTALL
    )
    assert {"mean", "integral"} <= dict(named).keys()
    for name, argument in named:
        first, second = ("a=1", "b=1") if "=" in argument else ("a", "b")
        assert (
            "replaces"
            not in run(f"gyromap run --{name} {first} --{name} {second}", status=2).stderr
        )
