"""Equilibria from the command line and from Python."""

import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from support import BIN, MPIRUN, ROOT, everything, run, table

import gyromap

BEAM = "--field solovev.geqdsk --species deuteron --backend cpu --threads 1"


@pytest.fixture(autouse=True)
def solovev(in_scratch_folder):
    runpy.run_path(ROOT / "docs/example/solovev.py", run_name="__main__")


def closed_form(r, z):
    """psi_n, and B in COCOS 1."""
    unit = (2 * 1.7 * 0.45) ** 2
    by_r, by_z = 4 * r * (r**2 - 1.7**2) + 8 * r * z**2 / 1.5**2, 8 * r**2 * z / 1.5**2
    label = ((r**2 - 1.7**2) ** 2 + (2 * r * z / 1.5) ** 2) / unit
    parts = np.broadcast_arrays(0.12 * by_z / unit / r, 3.4 / r, -0.12 * by_r / unit / r)
    return label, np.stack(parts, axis=-1)


def test_a_field_is_evaluated_on_arrays():
    field = gyromap.Field("solovev.geqdsk")
    r, z = np.linspace(1.3, 2.1, 5)[:, None], np.linspace(-0.5, 0.5, 4)
    label, vector = closed_form(r, z)
    np.testing.assert_allclose(field.B(r, 1, z), vector, atol=1e-7)
    np.testing.assert_allclose(field.strength(r, 0, z), np.linalg.norm(vector, axis=-1), atol=1e-7)
    np.testing.assert_allclose(field.flux_label(r, 0, z), label, atol=1e-7)
    assert np.isnan(field.strength(3, 0, 0)) and field.B([], 0, 0).shape == (0, 3)
    outer = field.evaluate("R", psi_n=[0.25, 1], theta=0, phi=0)
    np.testing.assert_allclose(outer**2, 1.7**2 + 2 * 1.7 * 0.45 * np.array([0.5, 1]), atol=1e-7)
    for formula, point in [
        ("vpar", {"R": 2, "phi": 0, "Z": 0}),
        ("B", {"R": 2}),
        ("B", {"s": 0, "theta": 0, "zeta": 0}),
    ]:
        with pytest.raises(gyromap.InputError):
            field.evaluate(formula, **point)


def test_a_scaled_field_has_the_sizes_that_info_prints_and_can_be_run():
    r, z = np.meshgrid(np.linspace(1.1, 2.2, 1201), np.linspace(-0.8, 0.8, 1202))
    label, vector = closed_form(r, z)
    inside, cell = label < 1, 1.1 / 1200 * 1.6 / 1201
    mean = np.average((vector[inside] ** 2).sum(axis=-1), weights=r[inside]) ** 0.5
    field = pickle.loads(pickle.dumps(gyromap.Field("solovev.geqdsk", field_scale=3, size_scale=2)))
    assert field.minor_radius == pytest.approx(2 * np.sqrt(inside.sum() * cell / np.pi), rel=1e-4)
    assert field.mean_field == pytest.approx(3 * mean, rel=1e-4)
    printed = run("gyromap info solovev.geqdsk --field-scale 3 --size-scale 2").stdout
    assert f"minor radius: {field.minor_radius:.5g} m" in printed
    assert f"mean field: {field.mean_field:.5g} T" in printed
    results = gyromap.run(system="guiding-centre", field=field, start={"psi_n": 0}, steps=0)
    assert results.starts["R"][0] == pytest.approx(3.4)


def test_an_equilibrium_s_exported_system_runs_and_prints_its_loss():
    Path("own.ini").write_text(run("gyromap export solovev.geqdsk system").stdout)
    study = f"{BEAM} --source 1 --particles 40 --time 2e-5"
    printed = run(f"gyromap run --system own.ini {study} -o own.h5").stdout
    run(f"gyromap run --system guiding-centre {study} -o built-in.h5")
    assert everything("own.h5") == everything("built-in.h5")
    (summary,) = table("own.h5", "summary")
    loss, low, high = (100 * float(summary[name]) for name in ("loss", "loss_low", "loss_high"))
    assert 0 < low < loss < high
    assert f" {loss:.3g}%  {low:.3g}% to {high:.3g}%" in printed
    assert f" {float(summary['relative_energy_error']):.3g}\n" in printed
    assert "not a results file" in run("gyromap export own.ini system", status=2).stderr


def test_full_orbits_from_a_source_in_a_wave_are_shared_between_ranks_and_drawn():
    study = (
        f"run --system full-orbit {BEAM} --source 1-psi_n --particles 9 --time 1e-6 "
        "--perturbation a*psi_n*cos(2*theta-phi+1e6*time) --param a=0,1e-3 --step-error 1e-6 "
        "--record-every 4 --precision single -o"
    )
    run(f"gyromap {study} one.h5")
    run(f"{MPIRUN} -n 2 {BIN}/gyromap {study} two.h5")
    assert everything("one.h5") == everything("two.h5")
    run("gyromap-plot one.h5 -o orbits.svg")
    assert "$Z$ (m)" in Path("orbits.svg").read_text()
