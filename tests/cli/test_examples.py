"""The manual's examples, against known results."""

import os
import re
import runpy
import sys
from pathlib import Path

import h5py
import mpmath
import numpy as np
import pytest
from support import BIN, MPIRUN, ROOT, everything, run

import gyromap

pytestmark = pytest.mark.filterwarnings("error::gyromap.GyromapWarning")


@pytest.fixture(autouse=True)
def optimised_kernels(monkeypatch):
    if os.environ.get("GYROMAP_CC") == "quick-cc":
        monkeypatch.delenv("GYROMAP_CC")


def example(name, page="docs/examples.md", whole=False):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    Path("docs").symlink_to(ROOT / "docs")
    script = "".join(blocks) if whole else next(block for block in blocks if name in block)
    path = f"{BIN}:{Path(sys.executable).parent}:{os.environ['PATH']}"
    done = run(["bash", "-ec", script], env={**os.environ, "PATH": path})
    assert "warning" not in done.stderr
    assert Path(f"{name}.png").exists()
    with h5py.File(f"{name}.h5") as file:
        tables = ("starts", "particles", "section", "loss")
        return {table: {n: column[:] for n, column in file[table].items()} for table in tables}


def python_example(page):
    """Runs the page's blocks, and returns their variables."""
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        exec(block, names)
    return names


@pytest.mark.parametrize(
    ("page", "pictures"),
    [("README.md", {"dipole.png"}), ("docs/python.md", {"scan.png", "pendulum.png"})],
)
def test_the_first_lines_of_python_draw_their_pictures(page, pictures):
    assert np.isfinite(python_example(page)["results"].particles["breakdown_time"]).any()
    assert {path.name for path in Path().glob("*.png")} == pictures


def test_two_runs_are_drawn_into_one_panel_of_the_user_s():
    Path("docs").symlink_to(ROOT / "docs")
    found = python_example("docs/figures.md")
    assert [line.get_label() for line in found["left"].lines] == ["L = 0.5 m", "L = 1 m"]
    assert found["right"].get_ylabel() == "Loss fraction"


def test_the_cloud_of_stars_spreads_and_keeps_its_count():
    Path("docs").symlink_to(ROOT / "docs")
    results = python_example("docs/ensembles.md")["results"]
    assert {path.name for path in Path().glob("*.png")} == {"cloud.png", "means.png"}
    variance = results.means["y_variance"]
    assert variance[0] == pytest.approx(0.005**2, rel=0.1) and variance[-1] > 0.01
    assert variance[-1] == pytest.approx(np.var(results.particles["y"]), rel=1e-12)
    assert (results.histogram["weight"].reshape(101, -1).sum(axis=1) == 4000).all()
    assert np.abs(results.particles["S_end"] / 800 - 1 / 16).max() < 0.01


def test_the_beam_gives_the_plasma_what_it_does_not_lose():
    particles = example("beam", "docs/collisions.md")["particles"]
    results = gyromap.open("beam.h5")
    assert set(particles["status"]) == {gyromap.Status.STOPPED, gyromap.Status.THERMALISED}
    kept = particles["status"] == gyromap.Status.THERMALISED
    left = (particles["weight"] * particles["kinetic_energy_now_end"])[kept].sum() * 1.602e-19
    given = sum(results.heating[f"{name}_power"].sum() for name in ("electron", "deuteron"))
    assert given + left + results.footprint["power"].sum() == pytest.approx(1e6, rel=1e-3)


def test_both_checks_of_a_step_show_its_error():
    found = python_example("docs/choosing.md")
    assert 1e-12 < abs(found["rough"] - found["fine"]) < 1e-7
    x = found["ends"]["x"]
    assert (x[1] - x[0]) / (x[2] - x[1]) == pytest.approx(16, rel=0.05)
    assert abs(x[2] - 2.576489958858641) < abs(x[2] - x[1]) / 10


def test_the_breakdown_study_has_the_times_that_its_orbits_give():
    found = python_example("docs/breakdown-study.md")
    assert found["fit"].verdict == "cannot tell"
    results, medians = found["results"], found["results"].summary["breakdown_time_q50"]
    times = np.sort(results.particles["breakdown_time"].reshape(3, 128))
    assert ((times[:, 63] <= medians) & (medians <= times[:, 64])).all()
    ratios = found["control"].summary["breakdown_time_q50"] / medians
    assert ((ratios > 2) & (ratios < 3)).all()

    recorded = gyromap.run(
        **found["study"], window=2000, record_every=1, record_particles=4
    ).trajectory
    for particle in np.unique(recorded["particle"]):
        windows = recorded["invariant"][recorded["particle"] == particle][1:].reshape(-1, 2000)
        risen = np.flatnonzero(windows.mean(axis=1) - windows[0].mean() > np.ptp(windows[0]) / 2)
        wanted = 2000 * (risen[0] + 1) if len(risen) else np.nan
        np.testing.assert_equal(results.particles["breakdown_step"][particle], wanted)


def bounce_period(pitch, radius, speed):
    def along(latitude):
        stretch = mpmath.sqrt(1 + 3 * mpmath.sin(latitude) ** 2)
        return stretch * mpmath.cos(latitude), 1 - (1 - pitch**2) * stretch / mpmath.cos(
            latitude
        ) ** 6

    mirror = mpmath.findroot(lambda a: along(a)[1], (0, 1), solver="anderson")
    integral = mpmath.quad(
        lambda a: along(a)[0] / mpmath.sqrt(abs(along(a)[1])), [0, mirror * (1 - 1e-12)]
    )
    return float(4 * radius / speed * integral)


def test_protons_bounce_in_a_dipole_as_adiabatic_theory_has_it():
    found = python_example("docs/own-system.md")
    wanted = [bounce_period(pitch, 2.55e7, 4.377e6) for pitch in (0.2, 0.5, 0.8)]
    assert found["periods"] == pytest.approx(wanted, rel=1e-4)
    ends, p_phi = found["results"].particles, found["results"].trajectory["p_phi"][0]
    assert (ends["y"] < 0).all()
    assert (ends["p_phi_error"] < 1e-13 * abs(p_phi)).all()


def test_the_magnetic_well_s_section_lies_on_its_energy_surface():
    section = example("magnetic-well", "docs/own-system.md")["section"]
    assert len(section["x"]) > 1e4 and np.abs(section["x"]).max() < 1e-12
    assert np.abs(section["energy"] - 0.12).max() < 1e-4


def test_the_manual_s_links_lead_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (
                page,
                path,
                anchor,
            )


def test_henon_heiles_has_its_straight_periodic_orbit():
    found = example("henon-heiles")
    starts, section = found["starts"], found["section"]
    assert np.abs(section["energy"] - 1 / 8).max() < 1e-11
    (particle,) = np.flatnonzero((np.abs(starts["y"]) < 1e-15) & (starts["py"] == 0.25))
    own = section["particle"] == particle
    low, high, far = np.sort(np.roots([-1 / 3, 1 / 2, 0, -1 / 8]))
    period = 2 * np.sqrt(6 / (far - low)) * float(mpmath.ellipk((high - low) / (far - low)))
    assert np.abs(section["time"][own][:100] - period * np.arange(1, 101)).max() < 1e-9
    assert np.hypot(section["y"][own], section["py"][own] - 0.25).max() < 1e-9


def test_the_arnold_web_is_chaotic_where_resonances_cross():
    found = example("arnold-web")
    megno, starts = found["particles"]["megno"], found["starts"]
    assert 1.8 < np.median(megno) < 2
    at_crossing = (
        np.hypot(*(starts[name] - np.round(2 * starts[name]) / 2 for name in ("I1", "I2"))) < 0.12
    )
    assert np.mean(at_crossing) < 0.2 and np.mean(at_crossing[megno > 4]) > 0.55


def test_the_standard_map_is_chaotic_at_its_saddle_and_regular_at_its_centre():
    page = ROOT / "docs/discrete-maps.md"
    assert (
        page.read_text().split("```ini\n")[1].split("```")[0]
        in (ROOT / "docs/example/standard-map.ini").read_text()
    )
    found = example("standard-map", page)
    megno, theta, p = found["particles"]["megno"], found["starts"]["theta"], found["starts"]["p"]
    assert np.median(megno[np.hypot(theta, p) < 0.2]) > 100
    assert (megno[np.hypot(np.abs(theta) - np.pi, p) < 0.5] < 2.5).all()


def characteristic_values(q):
    """a0 and b1, from Hill's matrices for cos(2 k t) and sin((2 k + 1) t)."""
    k = np.arange(12)
    even, odd = (np.diag((2.0 * k + shift) ** 2) + q * np.eye(12, k=-1) for shift in (0, 1))
    even[1, 0] *= np.sqrt(2)
    odd[0, 0] -= q
    return np.linalg.eigvalsh(even)[0], np.linalg.eigvalsh(odd)[0]


def test_the_paul_trap_holds_ions_between_mathieus_curves():
    found = example("paul-trap")
    a, q, held = (
        np.abs(found["starts"]["a"]),
        found["starts"]["q"],
        found["particles"]["status"] == 1,
    )
    lowest, highest = np.array([characteristic_values(value) for value in q]).T
    margin = np.minimum(-a - lowest, highest - a)
    assert held[margin > 0].all()
    assert not held[margin < -0.001].any()
    assert q[held & (a < 1e-15)].max() == 0.905


def test_the_mirror_loses_its_cone():
    found = example("mirror")
    starts, loss = found["starts"], found["loss"]
    beyond = np.abs(starts["pitch"]) - np.sqrt(1 - 1 / starts["ratio"])
    clear = np.abs(beyond) > 0.001
    assert ((found["particles"]["status"] == 3) == (beyond > 0))[clear].all()
    for ratio in (2, 4, 8):
        last = np.flatnonzero(loss["ratio"] == ratio)[-1]
        assert loss["loss_low"][last] < 1 - np.sqrt(1 - 1 / ratio) < loss["loss_high"][last]


def test_fast_ions_are_lost_where_their_constants_of_motion_reach_the_boundary():
    found = example("fast-ions", "docs/fast-ion-losses.md", whole=True)
    assert (gyromap.open("check.h5").particles["status"] == found["particles"]["status"]).all()
    starts, mass, charge = found["starts"], 3.3435837768e-27, 1.602176634e-19
    unit = 2 * 1.7 * 0.45

    def strength(r, z):
        by_r, by_z = 4 * r * (r**2 - 1.7**2) + 8 * r * z**2 / 1.5**2, 8 * r**2 * z / 1.5**2
        return np.hypot(3.4, 0.12 / unit**2 * np.hypot(by_r, by_z)) / r

    p_phi = -charge * 0.06 + mass * starts["vpar"] * 3.4 / strength(starts["R"], starts["Z"])
    energy, angle = starts["kinetic_energy"] * charge, np.linspace(0, np.pi, 100)[:, None]
    gap = -np.inf  # between the orbit's energy and those that its mu and p_phi have on a surface
    for psi_n in np.linspace(0.51, 1, 50):
        r = np.sqrt(1.7**2 + unit * np.sqrt(psi_n) * np.cos(angle))
        field = strength(r, 1.5 * unit * np.sqrt(psi_n) * np.sin(angle) / (2 * r))
        vpar = (p_phi + charge * 0.12 * psi_n) * field / (3.4 * mass)
        excess = (mass * vpar**2 / 2 + starts["mu"] * field) / energy - 1
        gap = np.maximum(gap, np.maximum(excess.min(axis=0), -excess.max(axis=0)))
    lost, clear = found["particles"]["status"] == 3, np.abs(gap) > 0.002
    assert lost[clear].sum() > 100
    assert (lost == (gap < 0))[clear].all()


def test_a_field_is_described_drawn_and_shared_between_ranks():
    run(f"/usr/bin/python3 {ROOT}/docs/example/solovev.py")
    assert "|B| on the axis: 2.0000 T" in run("gyromap info solovev.geqdsk").stdout
    study = (
        "run --system guiding-centre --field solovev.geqdsk --species deuteron --time 2e-5 "
        "--particles 9 --section phi --record-every 1 --backend cpu --threads 1 -o"
    )
    run(f"gyromap {study} one.h5")
    run(f"{MPIRUN} -n 2 {BIN}/gyromap {study} two.h5")
    assert everything("one.h5") == everything("two.h5")
    for kind in ("orbits", "section"):
        run(f"gyromap-plot one.h5 --kind {kind} -o {kind}.svg")
        assert "$Z$ (m)" in Path(f"{kind}.svg").read_text()


def test_a_spherical_tokamak_loses_fast_full_orbits_whose_centres_it_keeps(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs/example")
    study = runpy.run_path(ROOT / "docs/example/spherical.py")
    with pytest.warns(gyromap.GyromapWarning, match="the gyroradius reaches"):
        centres, orbits = study["study"]([1e4, 1.25e5], 48, 1.5e-4)
    found = study["shares"](orbits)
    assert found["either"][0] == 0 and found["broke down"][1] > 0 and found["late"][1] > 0
    assert orbits.summary["loss_low"][1] > centres.summary["loss"][1]
