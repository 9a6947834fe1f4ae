"""Signals, kills, full disks, and MPI."""

import os
import random
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import (
    BIN,
    MIXED,
    MPIRUN,
    ROOT,
    SMALL,
    everything,
    run,
    start,
    steps_taken,
    table,
    wait_for,
)


def assert_resumes_as_if_unbroken(path, launcher=""):
    steps = max(int(row["steps"]) for row in table(path, "particles")) + 1234
    run(f"{launcher} {BIN}/gyromap resume {path} --steps {steps}")
    run(f"gyromap run {MIXED} --steps {steps} --threads 2 -o unbroken.h5")
    assert everything(path) == everything("unbroken.h5")


def test_kills_at_a_hundred_moments_lose_nothing():
    moments = random.Random(1)
    mid_write = taken = 0
    for kill in range(100):
        line = "resume run.h5 --threads 1" if kill else f"run {MIXED} --steps 2e7 -o run.h5"
        with start(f"gyromap {line} --checkpoint-every 0") as process:
            wait_for(process, Path("run.h5.part" if kill else "run.h5").exists)
            if kill % 10 == 9:  # however slow the disk, some rounds get to save
                wait_for(process, lambda before=taken: steps_taken("run.h5") > before)
            time.sleep(moments.uniform(0, 0.06))
            process.kill()
        mid_write += Path("run.h5.part").exists()
        if kill < 99:
            Path("run.h5.part").unlink(missing_ok=True)
        before, taken = taken, steps_taken("run.h5")
        assert taken >= before
    assert mid_write > 10
    assert_resumes_as_if_unbroken("run.h5")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_save(number):
    with start(f"gyromap run {MIXED} --steps 2e7 -o run.h5") as process:
        try:
            wait_for(process, Path("run.h5").exists)
            for rival in ("resume run.h5", f"run {SMALL} --steps 1 -o run.h5 --force"):
                assert "another run is writing" in run(f"gyromap {rival}", status=2).stderr
            process.send_signal(signal.SIGUSR1)
            wait_for(process, lambda: steps_taken("run.h5") > 0)
            assert process.poll() is None
        finally:
            process.send_signal(number)
        assert process.wait() == 3
        assert "gyromap resume run.h5" in process.stderr.read()
    assert os.listdir() == ["run.h5"]
    assert_resumes_as_if_unbroken("run.h5")


def test_a_file_size_limit_leaves_the_last_checkpoint():
    run(f"gyromap run {MIXED} --steps 1000 -o run.h5")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    done = run("gyromap resume run.h5 --steps 2e7 --checkpoint-every 0", status=1, preexec_fn=limit)
    assert "File too large; the file is as it was last saved" in done.stderr
    assert_resumes_as_if_unbroken("run.h5")


@pytest.mark.parametrize("ranks", [2, 3])
def test_ranks_give_the_bits_of_one_process(ranks):
    done = run(f"{MPIRUN} -n {ranks} {BIN}/gyromap run {MIXED} --steps 3000 --batch 9 -o run.h5")
    assert done.stdout.count(f"{ranks} ranks") == 1
    run(f"gyromap run {MIXED} --steps 3000 -o alone.h5")
    assert everything("run.h5") == everything("alone.h5")
    assert_resumes_as_if_unbroken("run.h5", launcher=f"{MPIRUN} -n {5 - ranks}")


@pytest.mark.parametrize(
    "steps",
    [
        "--system figure-eight --start x=uniform(1.6,2.2) --step-error 1e-7",
        f"--system {ROOT}/tests/systems/scaled.ini --start e=uniform(0,0.9) --method rk8 --dt 0.1",
    ],
    ids=["error control", "time scale"],
)
def test_ranks_carry_each_particle_s_clock(steps):
    study = f"run {steps} --particles 23 --section y --record-at linspace(0,30,7)"
    study += " --start weight=uniform(0,1) --mean x --histogram x=-3,0,3;y=-3,0,3"
    run(f"{MPIRUN} -n 2 {BIN}/gyromap {study} --time 12 --batch 9 -o run.h5")
    run(f"{MPIRUN} -n 2 {BIN}/gyromap resume run.h5 --time 30")
    run(f"gyromap {study} --time 30 -o alone.h5")
    assert everything("run.h5") == everything("alone.h5")


@pytest.mark.parametrize("method", ["galerkin", "gauss", "rk8"])
def test_ranks_carry_a_method_s_memory(method):
    study = f"run {MIXED} --method {method}"
    run(f"{MPIRUN} -n 2 {BIN}/gyromap {study} --steps 200 --batch 9 -o run.h5")
    run(f"{MPIRUN} -n 2 {BIN}/gyromap resume run.h5 --steps 500")
    run(f"gyromap {study} --steps 500 -o alone.h5")
    assert everything("run.h5") == everything("alone.h5")


def test_an_error_on_one_rank_ends_all_with_one_message():
    rank = f"{BIN}/gyromap run {SMALL} --steps 10 --start x=grid(1.6,2.2,9)"
    Path("spoil").write_text('[ $OMPI_COMM_WORLD_RANK != 2 ] || export GYROMAP_CC=none\nexec "$@"')
    done = run(f"{MPIRUN} -n 3 sh spoil {rank}", status=1)
    assert done.stderr.count("gyromap: ") == 1
    assert "rank 2: cannot run the C compiler" in done.stderr
    assert run(f"{MPIRUN} -n 2 {rank} --theta0 0", status=2).stderr.count("gyromap: ") == 1


def test_the_slurm_script_saves_and_requeues(monkeypatch):
    mocks = {
        "srun": 'echo $$ > task; exec "$@"',
        "scancel": 'kill -TERM "$(cat task)"',
        "scontrol": 'echo "$@" > asked',
    }
    for name, body in mocks.items():
        Path(name).write_text(f"#!/bin/sh\n{body}\n")
        Path(name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{BIN}:{os.environ['PATH']}")
    monkeypatch.setenv("SLURM_JOB_ID", "42")
    Path("study.ini").write_text(
        "system = figure-eight\nhbar = 0.05\nsteps = 1e12\nbackend = cpu\n"
    )
    with subprocess.Popen([ROOT / "scripts/slurm-job.sh", "study.ini", "run.h5"]) as job:
        wait_for(job, Path("run.h5").exists)
        job.send_signal(signal.SIGUSR1)
        assert job.wait() == 0
    assert Path("asked").read_text() == "requeue 42\n"
    assert steps_taken("run.h5") > 0
