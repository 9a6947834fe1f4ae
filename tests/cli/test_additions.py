"""Results files that a user has changed, or that an earlier release wrote."""

import shutil

import h5py
import numpy as np
import pytest
from support import MIXED, ROOT, everything, run, table


def annotate(path):
    with h5py.File(path, "r+") as file:
        file.attrs["note"] = "für das Paper"
        file.attrs["shot"] = np.array([2**64 - 1], dtype="u8")
        file.attrs["gains"] = np.array([0.5, 2], dtype="f4")
        file.attrs["nothing"] = h5py.Empty("f8")
        file["particles"].attrs["authors"] = ["A", "B"]
        file["particles/x"].attrs["units"] = np.bytes_("m")
        file["particles/weight"] = np.arange(len(file["particles/x"]), dtype="i2")
        fit = file.create_group("analysis/fit")
        fit.attrs["slope"] = -3.5
        fit.create_dataset("residuals", data=np.arange(1e4), compression="gzip")
        file["latest"] = h5py.SoftLink("/analysis/fit")
        file["broken"] = h5py.SoftLink("/nowhere")
        file["elsewhere"] = h5py.ExternalLink("other.h5", "/data")
        file["particles/weight"].make_scale("weight")
        file["particles/y"].dims[0].attach_scale(file["particles/weight"])
        fit["sources"] = np.array([file["particles/y"].ref, h5py.Reference()], dtype=h5py.ref_dtype)
        fit.attrs["part"] = fit["residuals"].regionref[2:4]


def expect_annotations(path):
    with h5py.File(path) as file:
        fit = file["latest"]
        assert file.attrs["note"] == "für das Paper"
        assert file.attrs["shot"].tolist() == [2**64 - 1]
        assert file.attrs["gains"].dtype == "f4" and file.attrs["gains"].tolist() == [0.5, 2]
        assert file.attrs["nothing"] == h5py.Empty("f8")
        assert list(file["particles"].attrs["authors"]) == ["A", "B"]
        assert file["particles/x"].attrs["units"] == b"m"
        assert file["particles/weight"].dtype == "i2" and file["particles/weight"][1] == 1
        assert fit.attrs["slope"] == -3.5
        assert fit["residuals"].compression == "gzip" and fit["residuals"][-1] == 9999
        assert file.get("broken", getlink=True).path == "/nowhere"
        assert file.get("elsewhere", getlink=True).filename == "other.h5"
        assert file["particles/y"].dims[0]["weight"].name == "/particles/weight"
        assert file[fit["sources"][0]].name == "/particles/y" and not fit["sources"][1]
        assert file[fit.attrs["part"]][fit.attrs["part"]].tolist() == [2, 3]


def test_resume_keeps_what_was_added():
    run(f"gyromap run {MIXED} --steps 500 -o mine.h5")
    annotate("mine.h5")
    for steps in (1000, 1500):
        run(f"gyromap resume mine.h5 --steps {steps}")
        expect_annotations("mine.h5")
    run(f"gyromap run {MIXED} --steps 1500 -o whole.h5")
    assert everything("mine.h5") == everything("whole.h5")


@pytest.mark.parametrize("old", sorted((ROOT / "tests/data").glob("*.h5")), ids=lambda p: p.stem)
def test_so_does_resuming_an_earlier_format(old):
    shutil.copy(old, "old.h5")
    with h5py.File("old.h5", "r+") as file:
        file.attrs["note"] = "mine"
        file["analysis/fit"] = [1, 2]
    run("gyromap resume old.h5")
    with h5py.File("old.h5") as file:
        assert file.attrs["note"] == "mine" and list(file["analysis/fit"]) == [1, 2]
        assert file.attrs["format_version"] == 12


def test_force_starts_afresh():
    run(f"gyromap run {MIXED} --steps 5 -o mine.h5")
    annotate("mine.h5")
    run(f"gyromap run {MIXED} --steps 5 -o mine.h5 --force")
    with h5py.File("mine.h5") as file:
        assert "analysis" not in file and "note" not in file.attrs


def test_a_missing_newer_column_takes_its_default():
    run(f"gyromap run {MIXED} --steps 500 -o short.h5")
    with h5py.File("short.h5", "r+") as file:
        del file["particles/step_angle"], file["checkpoint/audit_above"], file["section/section"]
    assert {row["step_angle"] for row in table("short.h5", "particles")} == {""}
    assert {row["section"] for row in table("short.h5", "section")} == {"0"}
    run("gyromap resume short.h5 --steps 1500")
    run(f"gyromap run {MIXED} --steps 1500 -o whole.h5")
    ends = [[row["x"] for row in table(path, "particles")] for path in ("short.h5", "whole.h5")]
    assert ends[0] == ends[1]


def test_a_missing_first_column_is_damage():
    run(f"gyromap run {MIXED} --steps 5 -o short.h5")
    with h5py.File("short.h5", "r+") as file:
        del file["particles/energy_error"]
    assert "energy_error is missing" in run("gyromap export short.h5 summary", status=2).stderr


def test_a_namesake_of_a_newer_table_or_column_is_moved_aside():
    shutil.copy(ROOT / "tests/data/format-1.h5", "old.h5")
    with h5py.File("old.h5", "r+") as file:
        file["loss"] = [0.25, 0.5]
        file["loss"].attrs["by"] = "counting"
        file["particles/stopped_by"] = [7]
    run("gyromap resume old.h5 --steps 300")
    with h5py.File("old.h5") as file:
        assert file["loss_"][:].tolist() == [0.25, 0.5] and file["loss_"].attrs["by"] == "counting"
        assert file["particles/stopped_by_"][:].tolist() == [7]
        assert "loss_high" in file["loss"]
