"""Arrays that carry more than numbers: units, labels and spans of time."""

from datetime import timedelta

import astropy.units as u
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from astropy.table import QTable
from support import ROOT

import gyromap

FREE = {"system": ROOT / "tests/systems/free.ini", "method": "rk4", "dt": 1, "steps": 1}
WELL = """[system]
coordinates = x, p
one_form = p, 0
hamiltonian = V(x, k)
[parameters]
k = 2
[tables]
V = none.csv, x, k
"""
Quantity = pint.UnitRegistry().Quantity


@pytest.fixture
def ions():
    """A circular tokamak, whose psi is a paraboloid."""
    nodes = np.linspace(-0.8, 0.8, 17)
    psi = 0.5 * np.add.outer(nodes**2, nodes**2)
    header = [1.6, 1.6, 2, 1.2, 0, 2, 0, 0, 0.18, 2, 1e6, 0, 0, 2, 0, 0, 0, 0.18, 0, 0]
    numbers = np.concatenate([header, np.full(17, 4), np.zeros(51), psi.ravel(), np.full(17, 2)])
    np.savetxt("g", numbers, fmt="%.9E", header="CIRCLE 3 17 17", comments="")
    return {"system": "guiding-centre", "field": "g", "species": "deuteron", "dt": 1e-8}


@pytest.mark.parametrize("quantity", [u.Quantity, Quantity])
def test_a_guiding_centre_s_units_are_converted(ions, quantity):
    start = {"R": quantity([220], "cm"), "Z": 0, "phi": quantity(90, "deg"), "pitch": 1}
    results = gyromap.run(
        **ions, time=quantity(0.1, "us"), start={**start, "kinetic_energy": quantity([80], "keV")}
    )
    speed = np.sqrt(2 * 80e3 * 1.602176634e-19 / 3.3435837768e-27)
    found = [results.starts[name][0] for name in ("R", "phi", "vpar")]
    assert found == pytest.approx([2.2, np.pi / 2, speed], rel=1e-12)
    assert results.particles["time"] == pytest.approx(1e-7)
    with pytest.raises(gyromap.InputError, match="give it in m"):
        gyromap.run(**ions, steps=1, start={**start, "R": quantity([2], "s")})


@pytest.mark.parametrize("span", [timedelta(microseconds=2), np.timedelta64(2000, "ns")])
def test_a_span_of_time_is_converted_or_refused(ions, span):
    results = gyromap.run(**ions, time=span, checkpoint_every=5 * u.min, output="a.h5")
    assert results.particles["steps"] == 200
    assert gyromap.resume("a.h5", time=2 * span).particles["steps"] == 400
    with pytest.raises(gyromap.InputError, match="span of time"):
        gyromap.run(**{**FREE, "dt": span})


@pytest.mark.parametrize(
    "settings",
    [
        {"start": {"x": [1, 2] * u.km}},
        {"start": {"x": [1 * u.km, 2 * u.km]}},
        {"start": {"x": Quantity([1, 2], "km")}},
        {"start": {"x": xr.DataArray([1, 2], attrs={"units": "km"})}},
        {"start": QTable({"x": [1, 2] * u.km})},
        {"dt": 1 * u.ms},
        {"steps": 2 * u.s},
        {"system": WELL, "param": {"k": 2 * u.keV}},
    ],
)
def test_a_unit_in_one_s_own_system_is_refused(settings):
    with pytest.raises(gyromap.InputError, match="has the unit"):
        gyromap.run(**{**FREE, **settings})


def test_starts_are_paired_by_their_labels():
    frame = pd.DataFrame({"x": [8.0, 2, 4], "p": [80, 20, 40]})
    for start in (
        {"x": frame.x.sort_values(), "p": frame.p},
        {"x": frame.x.to_xarray(), "p": frame.p.to_xarray().sortby(frame.x.to_xarray())},
        frame.sort_values("x"),
    ):
        starts = gyromap.run(**FREE, start=start).starts
        assert list(10 * starts["x"]) == list(starts["p"])
    with pytest.warns(UserWarning, match="paired by position"):
        gyromap.run(**FREE, start={"x": frame.x[:2], "p": frame.p[1:]})


def test_a_table_goes_by_the_names_of_its_axes():
    nodes = np.linspace(1, 3, 6)
    x, k = (xr.DataArray(nodes, coords={name: nodes}) for name in "xk")
    for values in (x**2 * k, k * x**2, (x**2 * k).sortby("k", ascending=False)):
        settings = {**FREE, "system": WELL, "start": {"x": 1.5, "p": 0}}
        assert gyromap.run(**settings, tables={"V": (x, k, values)}).particles[
            "p"
        ] == pytest.approx(-6)


def test_a_table_of_results_is_a_data_frame_and_a_start():
    study = {"system": "lotka-volterra", "method": "rk8", "dt": 0.01}
    first = gyromap.run(**study, time=1, start={"x": [1, 2]}).particles
    frame = pd.DataFrame(first)
    assert list(frame.columns) == list(first) and list(frame.x) == list(first["x"])
    whole = gyromap.run(**study, time=2, start={"x": [1, 2]}).particles
    for start in first, frame:
        ends = gyromap.run(**study, time=1, start=start).particles
        assert ends["x"] == pytest.approx(whole["x"], abs=1e-12)
