"""The Python package's settings, tables and pictures, against the command line's."""

import pickle
import re
import sys
import warnings
from pathlib import Path

import h5py
import matplotlib
import numpy as np
import pytest
from support import MIXED, ROOT, TABLES, everything, run, table

import gyromap
from gyromap.plot.file import read_file

SMALL = {"system": "figure-eight", "hbar": 0.05, "steps": 10}
AS_MIXED = {
    "system": "figure-eight",
    "hbar": np.array([0.1, 0.3]),
    "theta0": 0.5,
    "start": {"x": "uniform(1.6,2.2)"},
    "particles": 37,
    "window": np.int64(200),
    "on_breakdown": "stop",
    "record_every": 500,
    "record_particles": 5,
    "section": ["y-1.1"],
}
WELL = """
    [system]
    coordinates = x, y
    one_form = y, 0
    hamiltonian = y^2/2 + V(x, k)
    [parameters]
    k = 1.5
    [tables]
    V = well.csv, x, k
    """


def assert_holds(results, path):
    with h5py.File(path, locking=False) as file:
        for name in TABLES:
            found = getattr(results, name)
            assert list(found) == list(file[name])
            for column, stored in file[name].items():
                assert found[column].dtype.kind == stored.dtype.kind
                assert found[column].tobytes() == stored[:].astype(found[column].dtype).tobytes()


def test_run_open_and_resume_give_the_command_line_s_bits():
    run(f"gyromap run {MIXED} --steps 3000 -o command.h5")
    assert_holds(gyromap.run(**AS_MIXED, steps=3e3), "command.h5")
    gyromap.run(**AS_MIXED, steps=1e3, output=Path("scan.h5"))
    assert_holds(gyromap.resume("scan.h5", steps=3e3, threads=1), "command.h5")
    assert everything("scan.h5") == everything("command.h5")
    opened = gyromap.open("scan.h5")
    assert_holds(opened, "command.h5")
    assert_holds(pickle.loads(pickle.dumps(opened)), "command.h5")
    with h5py.File("scan.h5") as file:
        assert set(opened.attributes) == set(file.attrs)
    names = [gyromap.Status(n).name.lower() for n in opened.particles["status"]]
    assert names == [row["status"] for row in table("scan.h5", "particles")]
    assert np.asarray(opened.summary)["hbar"].tolist() == opened.points["dt"].tolist() == [0.1, 0.3]
    assert re.search(
        r"figure-eight, lorentz, 3000 steps: \d+ finished, \d+ breakdown", repr(opened)
    )


def test_the_statuses_are_those_of_the_header():
    fates = (ROOT / "include/gyromap/gyromap.h").read_text().split("typedef enum")[-1]
    assert re.findall(r"GYRO_(\w+) = (\d)", fates) == [
        (s.name, str(s.value)) for s in gyromap.Status
    ]


def test_a_keyword_wins_over_the_study_file():
    Path("study.ini").write_text("system = figure-eight\nhbar = 0.1\nsteps = 5\n[start]\nx = 1\n")
    results = gyromap.run("study.ini", steps=7, start={"x": 1.5}, statistics=False, dt=None)
    assert (results.particles["steps"][0], results.starts["x"][0]) == (7, 1.5)
    assert results.attributes["watches_breakdown"] == "0"


def test_arrays_of_any_layout_are_starts():
    x, y = np.meshgrid(np.random.default_rng(1).uniform(1.7, 2, 5), np.float32([0.1, 0.2, 0.3]))
    mu = np.arange(30).reshape(5, 6)[:, ::2].T + 1
    results = gyromap.run(**{**SMALL, "hbar": 1e-3}, start={"x": x, "y": y, "mu": mu})
    for name, values in {"x": x, "y": y, "mu": mu}.items():
        assert results.starts[name].tolist() == values.ravel().tolist()
    assert "mu" not in results.points
    again = gyromap.run(
        **{**SMALL, "hbar": 1e-3}, start=np.asarray(results.starts)[["x", "y", "mu"]]
    )
    assert again.particles["x"].tolist() == results.particles["x"].tolist()


def test_a_sweep_that_is_longer_than_any_study_file_keeps_its_bits_and_resumes():
    mu = np.random.default_rng(2).uniform(0.5, 1, 60000)
    gyromap.run(**SMALL, param={"mu": mu}, output="sweep.h5")
    results = gyromap.resume("sweep.h5", steps=11)
    assert len(results.attributes["study"]) > 2**20
    assert results.points["mu"].tolist() == mu.tolist()


def test_a_parameter_may_be_named_like_a_setting():
    system = gyromap.System(
        coordinates="x, p", one_form="p, 0", hamiltonian="dt*p", parameters={"dt": 3}
    )
    results = gyromap.run(
        system=system, method="rk4", dt=0.5, steps=2, start={"x": 0, "p": 0}, output="a.h5"
    )
    assert [results.points["dt"], results.points["dt_"], results.particles["x"]] == [0.5, 3, 3]
    assert read_file(Path("a.h5")).setting("dt") == 0.5


def test_a_table_outlives_its_results():
    particles = gyromap.run(**SMALL).particles
    gyromap.run(**{**SMALL, "steps": 3})
    assert particles["steps"].tolist() == [10]
    with pytest.raises(KeyError, match="no column 'z'; known: particle"):
        particles["z"]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"stpes": 3}, "unknown setting 'stpes'.*steps"),
        ({"steps": 1.5}, "whole number"),
        ({"hbar": [0.1, np.nan]}, "hbar cannot be nan"),
        ({"hbar": []}, "needs a value"),
        ({"hbar": [[0.1, 0.2]]}, "not list"),
        ({"hbar": {0.1, 0.2}}, "not a set"),
        ({"hbar": 0.1j}, "not complex"),
        ({"hbar": np.ma.array([0.1, 0.2], mask=[0, 1])}, "masked"),
        ({"output": "a\0b"}, "NUL"),
        ({"start": [1, 2]}, "takes a dict"),
        ({"start": {"z": [1, 2]}}, "'z' is neither"),
        ({"start": {"x": []}}, "empty"),
        ({"start": {"x": [1, np.inf]}}, "start 1 of 'x' is not a finite"),
        ({"start": {"x": [1, None]}}, "start 1 of 'x' is not a finite"),
        ({"start": {"x": [1j]}}, "complex"),
        ({"start": {"x": [[1], [1, 2]]}}, "no array of real numbers"),
        ({"start": {"x": np.ma.array([1, 2], mask=[0, 1])}}, "masked"),
        ({"start": {"x": np.ones((2, 3)), "y": np.ones((3, 2))}}, "one shape"),
        ({"system": WELL.replace("y^2/2", "z")}, "own system:5:15: .*'z'"),
        ({"system": WELL}, "cannot read ./well.csv"),
        ({"tables": {"V": (range(6), range(6))}}, "no 'V' under"),
        ({"system": WELL, "tables": {"V": (range(6), range(6))}}, "has 1 axes"),
        ({"tables": {"V": np.ones((2, 6))}}, "nodes of each axis"),
        ({"tables": {"V": (range(5), range(5))}}, "6 or more nodes"),
        ({"tables": {"V": (range(6), [0, 1, 2, 3, 4, np.nan])}}, "value 5 .* not a finite"),
        ({"tables": {"V": ([0, 1, 3.001, 3, 4, 5], range(6))}}, "must be in order"),
        ({"tables": {"V": (range(6), range(7), np.ones((7, 6)))}}, "shape"),
    ],
)
def test_bad_input_is_an_exception_that_names_the_cause(settings, cause):
    with pytest.raises(gyromap.InputError, match=cause):
        gyromap.run(**{**SMALL, **settings})


def test_other_failures_are_exceptions(monkeypatch):
    with pytest.raises(ValueError, match=r"cannot read none\.h5"):
        gyromap.open("none.h5")
    gyromap.run(**SMALL, output="kept.h5")
    with pytest.raises(gyromap.InputError, match="force"):
        gyromap.run(**SMALL, output="kept.h5", force=False)
    with pytest.raises(gyromap.InputError, match="keeps its tables"):
        gyromap.resume("kept.h5", tables={"V": (range(6), range(6))})
    monkeypatch.setenv("GYROMAP_CACHE", "cache")
    monkeypatch.setenv("GYROMAP_CC", "no-such-compiler")
    with pytest.raises(gyromap.RunError, match="no-such-compiler"):
        gyromap.run(**SMALL, backend="cpu")


def test_a_warning_points_at_the_caller_and_can_be_an_error():
    with pytest.warns(gyromap.GyromapWarning, match="resonant") as caught:
        results = gyromap.run(**SMALL, theta0="pi/2", quiet=True)
    assert [(w.filename, str(w.message)) for w in caught] == [(__file__, *results.warnings)]
    with warnings.catch_warnings(), pytest.raises(gyromap.GyromapWarning):
        warnings.simplefilter("error")
        gyromap.run(**{**SMALL, "steps": 1e12}, theta0="pi/2")


def test_a_table_of_arrays_has_the_bits_of_its_file_and_the_orbit_of_its_formula():
    x, k = np.linspace(-2, 2, 9), np.linspace(2, 1, 6)
    values = np.outer(x**2 / 2, k**2)
    study = {"system": WELL, "method": "rk8", "dt": 0.05, "steps": 100, "start": {"x": 1, "y": 0}}
    gyromap.run(**study, tables={"V": (x, k, values)}, output="arrays.h5")
    nodes = [grid.ravel() for grid in (*np.meshgrid(x, k, indexing="ij"), values)]
    np.savetxt("well.csv", np.transpose(nodes), header="x k V")
    assert_holds(gyromap.run(**study), "arrays.h5")
    Path("well.csv").unlink()
    end = gyromap.resume("arrays.h5", steps=200).particles["x"]
    assert end == pytest.approx(np.cos(1.5 * 10), abs=1e-12)


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_an_old_file_is_read_and_drawn(name):
    results = gyromap.open(ROOT / f"tests/data/{name}.h5")
    assert np.isnan(results.particles["weighted_drift"]).all()
    assert results.plot("old.png").axes[0].lines


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--kind survival", {"kind": "survival"}),
        ("--kind orbits --show x,y", {"kind": "orbits", "show": ["x", "y"]}),
    ],
)
def test_plot_draws_the_script_s_picture_and_leaves_matplotlib_as_it_was(flags, options):
    before = dict(matplotlib.rcParams.copy())
    run(f"gyromap run {MIXED} --steps 3000 -o scan.h5")
    same_python = {"PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin"}
    run(f"{ROOT}/scripts/gyromap-plot scan.h5 {flags}", env=same_python)
    gyromap.run(**AS_MIXED, steps=3000).plot("python.png", **options)
    assert Path("python.png").read_bytes() == Path("scan.png").read_bytes()
    assert dict(matplotlib.rcParams.copy()) == before


def test_a_figure_that_is_not_saved_is_pyplot_s():
    from matplotlib import pyplot

    results = gyromap.run(**SMALL, record_every=1)
    assert results.plot(beside=[results]) is pyplot.gcf()
    with pytest.raises(gyromap.InputError, match="this run has no section"):
        results.plot(kind="section")
