"""Collisions from the command line and from Python, with their pictures."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from support import BIN, MPIRUN, ROOT, everything, run

import gyromap

BEAM = {"system": "guiding-centre", "field": "solovev.geqdsk", "species": "deuteron"}
BEAM |= {"source": 1, "particles": 24, "time": 2e-5, "quiet": True}
FLAGS = (
    "run --system guiding-centre --field solovev.geqdsk --species deuteron --source 1 "
    "--particles 24 --time 2e-5 --background electron,1e22*(1-psi_n),1e3 "
    "--background ion(1,2),1e22*(1-psi_n),1e3"
)
OWN_TABLES = ("heating", "distribution", "footprint")


@pytest.fixture(autouse=True)
def solovev(in_scratch_folder):
    runpy.run_path(ROOT / "docs/example/solovev.py", run_name="__main__")


def exported(path):
    return everything(path) + [run(f"gyromap export {path} {name}").stdout for name in OWN_TABLES]


def test_every_way_to_give_backgrounds_has_the_same_bits():
    done = run(f"gyromap {FLAGS} -o one.h5")
    assert "warning" not in done.stderr
    run(f"{MPIRUN} -n 2 {BIN}/gyromap {FLAGS} -o two.h5")
    wanted, density = exported("one.h5"), "1e22*(1-psi_n)"
    assert exported("two.h5") == wanted
    for background in (
        {"electron": (density, 1e3), "ion(1, 2)": [density, 1000]},
        [("e", density, 1e3), f"ion(1, 2), {density}, 1e3"],
    ):
        results = gyromap.run(**BEAM, background=background, output="python.h5", force=True)
        assert exported("python.h5") == wanted
    share = 100 * results.heating["ion_power"].sum() / results.summary["source_power"][0]
    assert f"ion {share:.3g}%" in done.stdout
    assert f" {100 * results.summary['energy_loss'][0]:.3g}% " in done.stdout
    with pytest.raises(gyromap.InputError, match="profiles="):
        gyromap.run(**BEAM, background=("e", [1e20, 0], 1e3))
    Path("ends.csv").write_text(run("gyromap export one.h5 particles").stdout)
    with pytest.warns(gyromap.GyromapWarning, match="already holds|does nothing"):
        plain = gyromap.run(**BEAM | {"source": None, "particles": None}, initial="ends.csv")
    assert (plain.starts["mu"] == results.particles["mu"]).all()
    assert not plain.heating and plain.heating.rows == 0


def test_each_result_has_its_picture():
    run(f"gyromap {FLAGS} --start weight=1e17 --wall-cells 20,4 -o one.h5")
    run(f"gyromap {FLAGS} --param kinetic_energy=3e3,8e4 -o sweep.h5")
    run("gyromap-plot one.h5 -o all.svg")
    labels = ["Loss fraction", "energy at the hit", "Wall load (", "Heating (", "Particles per keV"]
    assert all(label in Path("all.svg").read_text() for label in labels)
    one, sweep = gyromap.open("one.h5"), gyromap.open("sweep.h5")
    for kind in ("loss", "hits", *OWN_TABLES):
        sweep.plot("sweep.png", kind=kind)
    axes = one.plot("a.png", kind="heating").axes[0]
    unit = {"k": 1e3, "M": 1e6, "": 1}[re.search(r"\((.?)W", axes.get_ylabel())[1]]
    drawn = axes.patches[0].get_data().values * unit
    np.testing.assert_allclose(drawn, one.heating["electron_power_density"][:-1])
    counts, edges, _ = one.plot("a.png", kind="distribution").axes[0].patches[0].get_data()
    assert (counts * np.diff(edges)).sum() == pytest.approx(one.distribution["weight"].sum())
    assert (
        "no table 'heating'"
        in run(f"gyromap export {ROOT}/tests/data/format-10.h5 heating", status=2).stderr
    )


def test_the_published_case_is_a_study_that_starts():
    study = (ROOT / "docs/example/aries-cs-alphas.ini").read_text()
    Path("a.ini").write_text(re.sub(r"\bs\b", "psi_n", study))
    done = run("gyromap run a.ini --field solovev.geqdsk --size-scale 5 --steps 0 --particles 9")
    assert "electron 4e+20/m^3" in done.stderr
