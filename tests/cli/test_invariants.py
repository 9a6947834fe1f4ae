"""A user's own invariant from Python and the commands: its law, its pictures and the dipole."""

import pickle
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from support import ROOT, run

import gyromap

x, p, delay, size = sp.symbols("x p delay size", real=True)
# The invariant leaps at the time 100 exp(delay)/size^2, so far that one step moves a window's mean.
CLOCK = gyromap.System(
    coordinates=[x, p],
    one_form=[p, 0],
    hamiltonian=p,
    parameters={size: 1, delay: 0, "other": 1},
    invariant="p*if(other*abs(x) > 100*exp(delay)/size^2, 9, 1)",
    start={x: 0, p: -3},
)


@pytest.fixture
def results():
    return gyromap.run(
        system=CLOCK,
        method="rk4",
        dt=1,
        steps=3000,
        window=4,
        breakdown_at=0.5,
        on_breakdown="stop",
        param={"other": [1, 2], size: np.geomspace(0.15, 1, 6)},
        start={delay: "normal(0, 0.3)"},
        observe={"square": x**2},
        particles=200,
        output="clock.h5",
    )


def test_the_fit_finds_the_law_of_censored_times(results):
    fit = results.fit("size", where=results.summary["other"] == 1)
    assert fit.verdict == "power" and fit.orbits == 1200
    # Four sizes break down in time for certain, and two with the odds 0.889 and 0.095.
    assert fit.broke_down == pytest.approx(200 * 4.984, abs=20)
    assert fit.power.slope == pytest.approx(-2, abs=0.02)
    assert fit.power.intercept == pytest.approx(np.log(100), abs=0.08)
    assert fit.power.spread == pytest.approx(0.3, abs=0.05)
    assert results.fit("size", between=(0.2, 1)).orbits == 2000
    assert results.fit("other").verdict == "too few"
    assert (results.particles["square_end"] == results.particles["x"] ** 2).all()


def test_the_commands_give_the_same_fit_and_picture(results, monkeypatch):
    fit = results.fit("size")
    printed = run("gyromap fit clock.h5 --against size").stdout
    slopes = [float(slope) for slope in re.findall(r", [ac] = (\S+)", printed)]
    assert slopes == pytest.approx([fit.power.slope, fit.exponential.slope], rel=5e-3)
    assert "for 2000 orbits" in run("gyromap fit clock.h5 --against size --from 0.2").stdout
    fit.plot("python.png")
    monkeypatch.delenv("GYROMAP_LIBRARY")
    run("gyromap-plot clock.h5 --kind fit --against size")
    assert Path("clock.png").read_bytes() == Path("python.png").read_bytes()


def test_a_fit_that_cannot_be_made_says_why(results):
    for words, cause in (
        ("--against hbar", "'hbar' is not swept"),
        ("--from small", "take a number"),
        ("--steps 5", "fit takes only"),
    ):
        assert cause in run(f"gyromap fit clock.h5 {words}", status=2).stderr
    assert "4 values" in run("gyromap-plot clock.h5 --kind fit --against other", status=2).stderr
    with pytest.raises(gyromap.InputError, match="each of the 12 sweep points"):
        results.fit("size", where=[True])
    with pytest.raises(gyromap.InputError, match="pickled"):
        pickle.loads(pickle.dumps(results)).fit("size")


@pytest.mark.filterwarnings("ignore:the action is not to be trusted")
def test_the_jump_at_the_equator_has_the_predicted_exponent():
    example = runpy.run_path(str(ROOT / "docs/example/jumps.py"))
    # At a pitch angle of 0 the integral is elementary.
    assert example["predicted_exponent"](0) == pytest.approx(3 * np.sqrt(3) / 16, rel=1e-12)
    predicted, measured = example["study"](20, Figure().subplots())
    assert measured == pytest.approx(predicted, rel=0.05)
