import os
import sys
from pathlib import Path

import numpy as np
import pytest
from support import MIXED, ROOT, SMALL, rows, run, table

import gyromap
from gyromap.plot import __main__ as plot

ROTOR = f"--system {ROOT}/tests/systems/rotor.ini"
SCAN = "--system figure-eight --theta0 0.5 --window 200 --steps 4000 --on-breakdown stop"


def drawn(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["gyromap-plot", *arguments])
    figure = plot.draw(plot.parse_arguments())
    figure.savefig("figure.pdf")
    return figure


@pytest.mark.parametrize(
    ("study", "label"),
    [
        (f"{SMALL} --steps 100 --record-every 1", "$(H - H_0)/|H_0|$"),
        (f"{MIXED} --steps 3000", "$v_{x}$"),
        (
            f"{SCAN} --hbar 0.3 --start x=uniform(1.7,2.1) --particles 30",
            "Fraction not broken down",
        ),
        (f"{SCAN} --hbar 0.3 --start x=grid(1.7,2.1,5) --start y=grid(0,0.2,3)", "Breakdown time"),
        (f"{SMALL} --steps 100 --start x=grid(1.7,2.1,5)", "Particles"),
        (f"{SMALL} --steps 100 --start x=grid(1.7,2.1,5) --stop y>1", "Loss fraction"),
    ],
)
def test_the_picture_suits_the_file(monkeypatch, study, label):
    run(f"gyromap run {study} -o run.h5")
    assert label in [axes.get_ylabel() for axes in drawn(monkeypatch, "run.h5").axes]


def test_each_section_has_a_panel_in_any_units(monkeypatch):
    starts = "--start py=grid(1.7e29,1.9e29,3) --dt 1e5 --steps 1000"
    system = ROOT / "tests/systems/kepler.ini"
    run(f"gyromap run --system {system} {starts} --section y --section py -o k.h5")
    found = [
        (a.get_title(), a.get_xlabel(), a.get_ylabel()) for a in drawn(monkeypatch, "k.h5").axes
    ]
    assert found == [("y = 0", "$x$", "$p_{x}$"), ("py = 0", "$x$", "$y$")]


def test_pictures_handle_the_wrap_the_work_and_both_directions(monkeypatch):
    study = f"gyromap run {ROTOR} --method rk8 --dt 0.05 --time 30"
    run(f"{study} --record-every 1 -o orbit.h5")
    plane, energy, error = drawn(monkeypatch, "orbit.h5").axes
    assert np.nanmax(np.abs(np.diff(plane.lines[0].get_xdata()))) < 0.2
    assert np.ptp(energy.lines[0].get_ydata()) > 0.05
    assert np.ptp(error.lines[0].get_ydata()) < 1e-10
    run(f"{study} --start p=grid(-3,3,2) --section phi-pi --section-direction both -o cut.h5")
    found = [(axes.get_title(), axes.get_xlabel()) for axes in drawn(monkeypatch, "cut.h5").axes]
    assert found == [("phi-pi = 0, up", "$p$"), ("phi-pi = 0, down", "$p$")]


def test_a_map_is_over_the_grids_and_leaves_undefined_starts_blank(monkeypatch):
    starts = "--start E=grid(-1,4,6) --start phi=grid(0,1,3) --stop phi>9"
    run(f"gyromap run {ROTOR} --method rk4 --dt 0.05,0.1 --time 10 {starts} -o map.h5")
    for axes in drawn(monkeypatch, "map.h5").axes[:2]:
        assert (axes.get_xlabel(), axes.get_ylabel()) == ("$E$", r"$\phi$")
        assert [text.get_text() for text in axes.get_legend().texts] == ["longer than 10"]
        assert np.ma.count_masked(axes.collections[0].get_array()) == 3


def test_each_stop_has_its_loss_curve_and_an_old_file_gains_them(monkeypatch):
    starts = "--start p=grid(-3,6,4) --stop phi>9 --stop phi<-9"
    run(f"gyromap run {ROTOR} --method rk4 --dt 0.05 --time 10 {starts} -o loss.h5")
    found = [
        (a.get_title(), a.lines[0].get_ydata()[-1]) for a in drawn(monkeypatch, "loss.h5").axes
    ]
    assert found == [("phi>9", 0.5), ("phi<-9", 0.25)]
    Path("old.h5").write_bytes((ROOT / "tests/data/format-2.h5").read_bytes())
    assert "'gyromap resume' adds them" in run("gyromap-plot old.h5 --kind loss", status=2).stderr
    run("gyromap resume old.h5")
    run("gyromap-plot old.h5 --kind loss")


def test_a_large_sweep_has_a_short_summary_and_a_map_of_any_column(monkeypatch):
    sweep = "--hbar geomspace(0.05,0.3,13) --theta0 linspace(0.4,2,16) --start x=grid(1.7,1.9,3)"
    report = run(f"gyromap run --system figure-eight {sweep} --window 200 --steps 400 -o web.h5")
    assert len(report.stdout.splitlines()) < 12
    assert "0.05 to 0.3  0.4 to 2        624" in report.stdout
    particles, summary = table("web.h5", "particles"), table("web.h5", "summary")
    assert all(row["status"] == "finished" for row in particles[:48])
    for column, options in [("invariant_drift", []), ("y", ["--column", "y"])]:
        axes, bar = drawn(monkeypatch, "web.h5", *options).axes
        assert (axes.get_xlabel(), axes.get_yscale()) == (r"$\theta_{0}$", "log")
        assert bar.get_ylabel().strip("$").lower() == column.replace("_", " ")
        wanted = np.median(np.reshape([float(row[column]) for row in particles[:48]], (16, 3)), 1)
        assert axes.collections[1].get_array().ravel()[:16].tolist() == wanted.tolist()
    shown = drawn(monkeypatch, "web.h5", "--column", "censored").axes[0].collections[1].get_array()
    assert shown.ravel().tolist() == [float(row["censored"]) for row in summary]
    assert "has no column 'drift'" in run("gyromap-plot web.h5 --column drift", status=2).stderr


def test_a_scan_draws_censored_points_as_bounds(monkeypatch):
    starts = "--start x=uniform(1.9,2.1) --particles 40"
    run(f"gyromap run {SCAN} --hbar 0.01,0.02,0.3,0.32 {starts} -o run.h5")
    lines = {line.get_marker(): line for line in drawn(monkeypatch, "run.h5").axes[0].lines}
    assert lines["^"].get_xydata().tolist() == [[0.01, 40], [0.02, 80]]
    assert np.isfinite(lines["o"].get_ydata()).tolist() == [False, False, True, True]
    run("gyromap-plot run.h5")
    assert Path("run.png").read_bytes()[:4] == b"\x89PNG"
    assert "--section" in run("gyromap-plot run.h5 --kind section", status=2).stderr
    assert "no results file" in run("gyromap-plot run.png", status=2).stderr


def test_bench_throughput_has_every_kernel_and_says_why_there_is_no_gpu(monkeypatch):
    hidden = {**os.environ, "CUDA_VISIBLE_DEVICES": ""}
    report = run("bench_throughput --seconds 0.002 --largest 1000 --csv t.csv", env=hidden).stdout
    assert "There are no GPU rows, because" in report
    assert "Lorentz : odeint's scalar RK4" in report
    table = rows(Path("t.csv").read_text())
    assert len({(row["system"], row["method"], row["precision"]) for row in table}) == 44
    assert all(row["part"].endswith("-single") == (row["precision"] == "single") for row in table)
    assert len(drawn(monkeypatch, "t.csv").axes) == 2
    assert "File exists" in run("bench_throughput --csv t.csv", status=2).stderr


def test_pictures_of_a_run_with_its_own_clock_count_from_the_start():
    results = gyromap.run(
        system=ROOT / "tests/systems/free.ini",
        step_error=1e-9,
        start_time=100,
        time=110,
        stop="x > 4",
        start={"p": "grid(0.25, 2, 8)", "x": "grid(0, 1, 2)"},
    )
    loss = results.plot(kind="loss").axes[0]
    assert loss.get_xlabel() == "Time since the start"
    assert loss.lines[0].get_xdata()[[1, -1]] == pytest.approx([1.5, 10])
    times = results.plot(kind="map").axes[0].collections[-1].get_array()
    assert times.min() == pytest.approx(1.5)


def test_bench_peers_checks_its_peers_and_skips_an_absent_one(monkeypatch):
    report = run("bench_peers --limit 0.005 --long 2 --python absent-python --csv p.csv").stdout
    assert "heyoka is skipped" in report
    assert len({row["integrator"] for row in rows(Path("p.csv").read_text())}) == 13
    assert len(drawn(monkeypatch, "p.csv").axes) == 8


def test_bench_breakdown_flags_what_an_inexact_solve_causes():
    report = run(
        "bench_breakdown --budget 60 --steps 6e5 --particles 8 --hbars linspace(0.07,0.1,4) "
        "--at-theta0 2 --theta0s 1.9,2 --tolerance 1e-4 --control-tolerance 0 --backend cpu "
        "--control-window 3000"
    ).stdout
    assert report.count("MOVES with the tolerance") >= 3
    assert "MOVES with the window" not in report
    law = next(line for line in report.splitlines() if "hbar^a" in line)
    assert law in run("bench_breakdown breakdown-results/hbar.h5").stdout
    assert "exists" in run("bench_breakdown --budget 1", status=2).stderr


def test_bench_breakdown_ends_at_its_budget():
    assert (
        "No law is fitted"
        in run("bench_breakdown --budget 1 --hbars 0.01,0.02 --at-theta0 2").stdout
    )
    assert len(os.listdir("breakdown-results")) == 4


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ("--at-theta0 0.5 --hbars pi/48,pi/80,pi/128,pi/160", [2.14e-1, 8.91e-3, 4.58e-5, 1.10e-6]),
        ("--at-theta0 2 --hbars pi/16,pi/24,0.03", [3.64e-4, 2.75e-5]),
    ],
)
def test_the_kick_is_that_of_an_independent_prototype(options, wanted):
    assert "No law is fitted" in run(f"bench_breakdown --kick {options} --csv k.csv").stdout
    found = [float(row["kick"]) for row in rows(Path("k.csv").read_text())]
    assert found == pytest.approx(wanted, rel=0.01)


@pytest.mark.parametrize(("parts", "wanted"), [(32, 7.54e-7), (40, 1.48e-8)])
def test_a_tiny_kick_is_the_prototype_s_at_one_of_its_phases(parts, wanted):
    """The oscillation is elliptical, and rounding decides at which step the orbit is closest."""
    roundings = f"linspace(pi/{parts},pi/{parts}+1e-11,32)"
    run(f"bench_breakdown --kick --at-theta0 2 --hbars {roundings} --csv k.csv")
    misses = [abs(float(row["kick"]) / wanted - 1) for row in rows(Path("k.csv").read_text())]
    assert min(misses) < 0.004
    assert max(misses) < 0.04


def test_pictures_and_the_summary_follow_the_weights(monkeypatch):
    Path("a.csv").write_text("p,weight\n4,1\n5,1\n6,3\n")
    starts = "--initial a.csv --start phi=grid(0,1,2) --stop phi>9"
    shown = run(f"gyromap run {ROTOR} --method rk4 --dt 0.05,0.1 --time 10 {starts} -o w.h5").stdout
    assert "effective" in shown and "Shares and times are weighted" in shown
    times = np.array([float(row["time"]) for row in table("w.h5", "particles")]).reshape(2, 3, 2)
    mesh = drawn(monkeypatch, "w.h5", "--kind", "map", "--axes", "phi,dt").axes[0].collections[-1]
    assert np.array_equal(mesh.get_array().ravel(), times[:, 2].ravel())
    bars = drawn(monkeypatch, "w.h5", "--kind", "errors").axes[0]
    assert [curve.get_data().values.sum() for curve in bars.patches[::2]] == [10, 10]
    assert bars.get_ylabel() == "Weight"
    Path("ends.csv").write_text(run("gyromap export w.h5 particles").stdout)
    again = gyromap.run(system=ROTOR.split()[1], method="rk4", dt=1, steps=0, initial="ends.csv")
    assert again.summary["weight"][0] == 20


def test_means_and_histograms_from_python_and_their_pictures(monkeypatch):
    p, weight = np.linspace(2.1, 3, 50), np.linspace(1, 2, 50)
    study = {"system": ROTOR.split()[1], "method": "rk4", "dt": 0.05, "time": 3, "quiet": True}
    study |= {"start": {"p": p, "weight": weight}, "sample_at": [0, 1, 3], "mean": ["phi", "p"]}
    edges = {"p": np.geomspace(0.1, 4, 8), "phi": np.linspace(-np.pi, np.pi, 5)}
    results = gyromap.run(**study, histogram=edges, output="sums.h5")
    ends = results.particles
    wanted = np.histogram2d(ends["p"], ends["phi"], list(edges.values()), weights=weight)[0]
    assert np.allclose(results.histogram["weight"].reshape(3, 7, 4)[2], wanted, rtol=1e-14)
    panels = drawn(monkeypatch, "sums.h5").axes
    assert [axes.get_title() for axes in panels[:3]] == ["time = 0", "time = 1", "time = 3"]
    stairs = results.plot("a.png", kind="histogram", show="p").axes[0].patches[2].get_data()
    assert np.allclose(stairs.values * np.diff(edges["p"]), wanted.sum(axis=1))
    line = drawn(monkeypatch, "sums.h5", "--kind", "means").axes[1].lines[0].get_ydata()
    assert np.allclose(line[[0, 2]], [np.average(v, weights=weight) for v in (p, ends["p"])])


def test_a_map_from_python_with_its_chaos_indicators_and_their_pictures(monkeypatch):
    logistic = gyromap.System(
        coordinates="x", map="megno*x*(1 - x)", parameters={"megno": 4}, start={"x": 0.3}
    )
    study = {"system": logistic, "steps": 2000, "chaos": True}
    results = gyromap.run(**study, param={"megno": np.linspace(2.5, 4, 13)})
    assert results.particles["lyapunov"][[0, -1]] == pytest.approx(
        [-np.log(2), np.log(2)], abs=0.01
    )
    above, below = results.plot("line.png").axes
    assert (above.get_ylabel(), below.get_ylabel()) == ("Lyapunov exponent", "MEGNO")
    assert list(below.lines[0].get_ydata()) == list(results.particles["megno_"])

    grid = "--start theta=grid(-3,3,5) --start p=grid(-3,3,4) --steps 99 --chaos"
    line = f"gyromap run --system {ROOT}/docs/example/standard-map.ini {grid} -o run.h5"
    summary = run(line).stdout
    assert "lyapunov ranges from" in summary and "energy" not in summary
    assert [axes.get_ylabel() for axes in drawn(monkeypatch, "run.h5").axes] == ["$p$", "MEGNO"]
    run(f"{line} --force --record-every 1")
    (plane,) = drawn(monkeypatch, "run.h5").axes
    assert {line.get_linestyle() for line in plane.lines} == {"None"}
