"""The two ways to install without root. Neither may use the system's scientific libraries."""

import os
import re
import runpy
import zipfile
from pathlib import Path

import pytest
from support import ROOT, everything, run
from test_installation import copy_checkout

pytestmark = pytest.mark.rootless
STUDY = f"{ROOT}/bench/studies/quickstart.ini"
# What the manylinux policy lets a wheel take from the system.
OF_ANY_SYSTEM = r"(ld-linux-x86-64|lib(c|m|dl|rt|pthread|resolv|util|z|gcc_s|stdc\+\+|expat))\.so"
JOB = f"""
import gyromap, h5py, netCDF4
gyromap.run("{STUDY}", steps=1e4, output="theirs.h5").plot("a.png")
with netCDF4.Dataset("a.nc", "w"), h5py.File("theirs.h5") as file:
    assert file.attrs["version"].decode() == gyromap.__version__
    ions = gyromap.run(system="guiding-centre", field="solovev.geqdsk", species="deuteron", steps=9)
    assert ions.summary["finished"] == 1
    try:
        gyromap.Field("a.nc")
    except gyromap.InputError:
        print(open("/proc/self/maps").read())
"""


@pytest.fixture(autouse=True)
def as_a_new_user(monkeypatch):
    monkeypatch.delenv("GYROMAP_LIBRARY")
    monkeypatch.setenv("GYROMAP_CACHE", "cache")
    monkeypatch.setenv("CUDAARCHS", "80")
    runpy.run_path(ROOT / "docs/example/solovev.py", run_name="__main__")


def libraries_from_outside(python):
    """Runs the main job, which must give the checkout's bits."""
    maps = run([*python, "-I", "-c", JOB]).stdout
    run(f"gyromap run {STUDY} --steps 1e4 -o ours.h5")
    assert everything("ours.h5") == everything("theirs.h5")
    paths = set(re.findall(r"/\S+\.so\S*", maps))
    assert any("libsleef" in path for path in paths)
    return {Path(p).name for p in paths if not p.startswith(os.getcwd()) and "/python3" not in p}


def test_the_wheel_carries_its_libraries_and_their_licences():
    run(f"{ROOT}/scripts/wheel dist")
    (wheel,) = Path("dist").glob("gyromap-*-py3-none-manylinux_2_28_x86_64.whl")
    with zipfile.ZipFile(wheel) as archive:
        files = archive.namelist()
        listed = archive.read(next(f for f in files if f.endswith("THIRD-PARTY.md"))).decode()
    carried = [Path(f).name for f in files if f.startswith("gyromap.libs/lib")]
    assert len(carried) > 4 and all(name in listed for name in carried)
    for package in re.findall(r"(?m)^\| ([a-z]\S*) \|", listed):
        assert any(f"/licenses/{package}/" in file for file in files)

    run("/usr/bin/python3 -m venv env")
    run(f"env/bin/pip install {wheel}[cuda] netCDF4")
    outside = libraries_from_outside(["env/bin/python"])
    of_python = r"lib(ffi|bz2|lzma|crypto|ssl|uuid)\.so"
    assert not [name for name in outside if not re.match(f"{OF_ANY_SYSTEM}|{of_python}", name)]
    line = "env/bin/gyromap compile --system figure-eight --target sm_70"  # which CUDA 13 refuses
    assert "compiled for sm_70" in run(line).stdout


def test_the_conda_environment_builds_it(monkeypatch):
    for part in ("CUDA", "MPI"):
        monkeypatch.setenv(f"GYROMAP_{part}", "OFF")
    copy_checkout()
    prefix = Path("env").resolve()
    run(f"micromamba create --yes --prefix {prefix} --file {ROOT}/environment.yml netcdf4")
    within = ["micromamba", "run", "--prefix", prefix]
    run([*within, "pip", "install", "./checkout"])
    outside = libraries_from_outside([*within, "python"])
    assert not [name for name in outside if not re.match(OF_ANY_SYSTEM, name)]
