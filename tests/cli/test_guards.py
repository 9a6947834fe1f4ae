"""Guards that must hold on every path to the same harm."""

from pathlib import Path

import pytest
from support import ROOT, SMALL, everything, run

FREE = (ROOT / "tests/systems/free.ini").read_text()


def test_a_resumed_run_needs_room_as_a_new_one_does():
    run(f"gyromap run {SMALL} --steps 10 --record-every 1 -o a.h5")
    before = Path("a.h5").read_bytes()
    assert "more than can be stored" in run("gyromap resume a.h5 --steps 1e12", 2).stderr
    assert Path("a.h5").read_bytes() == before


@pytest.mark.parametrize(
    "folder", ["Ann\u2019s", " space", "a\u2013b", "'quoted' #1", "no\xa0break"]
)
def test_an_exported_study_finds_its_inputs(folder):
    Path(folder).mkdir()
    Path(folder, "free.ini").write_text(FREE)
    Path(folder, "starts.csv").write_text("x,p\n1,2\n")
    inputs = ["--system", f"{folder}/free.ini", "--initial", f"{folder}/starts.csv"]
    run(["gyromap", "run", *inputs, *["--dt", "1", "--steps", "2", "-o", "a.h5"]])
    Path("study.ini").write_text(run("gyromap export a.h5 study").stdout)
    run("gyromap run study.ini -o b.h5")
    assert everything("a.h5") == everything("b.h5")


@pytest.mark.parametrize("victim", ["free.ini", "starts.csv"])
def test_force_does_not_overwrite_an_input(victim):
    files = {"free.ini": FREE, "starts.csv": "x,p\n1,2\n"}
    for name, text in files.items():
        Path(name).write_text(text)
    study = "--system free.ini --initial starts.csv --dt 1 --steps 2 --force"
    assert "an input of this study" in run(f"gyromap run {study} -o ./{victim}", 2).stderr
    assert Path(victim).read_text() == files[victim]
