"""What a picture must say and show to stand in a paper."""

import runpy
from itertools import pairwise
from pathlib import Path
from typing import get_args

import matplotlib
import netCDF4
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from support import ROOT, run

import gyromap
from gyromap.plot.figures import KINDS
from gyromap.plot.options import Kind
from gyromap.plot.style import panels, styled
from gyromap.plot.ticks import tick_logarithmically

pytestmark = pytest.mark.filterwarnings("error::gyromap.GyromapWarning")
FREE = {"system": ROOT / "tests/systems/free.ini", "method": "rk4", "dt": 0.125, "time": 10}
IONS = {"system": "guiding-centre", "field": "solovev.geqdsk", "species": "deuteron"}
SWINGS = """
    [system]
    coordinates = x, p
    one_form = p, 0
    hamiltonian = (p^2 + w^2*x^2)/2
    [parameters]
    w = 1
    [start]
    x = 1
    p = 0
"""
SWINGING = {"system": SWINGS, "method": "rk4", "dt": 0.01, "time": 2}


@pytest.fixture
def tokamak():
    runpy.run_path(ROOT / "docs/example/solovev.py", run_name="__main__")


def key_of(figure):
    return [text.get_text() for a in figure.axes if a.get_legend() for text in a.get_legend().texts]


def title_of(figure):
    return figure._suptitle.get_text().replace(",\n", ", ").replace("\n", ", ")


def curves(axes, label):
    return [line.get_xydata() for line in axes.lines if line.get_label() == label]


def test_every_kind_is_offered_to_editors():
    assert list(KINDS) == list(get_args(Kind))


def test_loss_curves_are_overlaid_under_a_title_that_they_share(tokamak):
    study = IONS | {"time": 5e-5, "particles": 200, "start": {"psi_n": 0.7}}
    slow, fast = (
        gyromap.run(**study, param={"kinetic_energy": energy}, output=f"{energy:g}.h5")
        for energy in (4e4, 8e4)
    )
    figure = fast.plot("one.png")
    assert title_of(figure).startswith(r"80 keV deuterons, from $\psi_N$ = 0.7, solovev.geqdsk")
    (axes,) = figure.axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Time (s)", "Loss fraction")
    assert axes.get_xscale() == "log"

    figure = slow.plot("both.png", beside=fast, xscale="linear", yscale="log")
    assert key_of(figure) == ["40 keV deuterons", "80 keV deuterons", "95% limits"]
    assert "keV" not in title_of(figure)
    (axes,) = figure.axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("linear", "log")
    assert 0 < axes.get_ylim()[0] < 1 / 200
    for line, results in zip(axes.lines, (slow, fast), strict=True):
        assert line.get_ydata()[-1] == np.mean(results.particles["status"] == 3) > 0
    run("gyromap-plot 40000.h5 80000.h5 --label slow --label fast --title Mine -o both.svg")
    assert all(f"<!-- {text} -->" in Path("both.svg").read_text() for text in ("fast", "Mine"))


@pytest.mark.parametrize(
    ("study", "said", "unsaid"),
    [
        (
            {"source": "(1 - psi_n)^2", "particles": 4},
            r"80 keV deuterons, source $\propto$ (1 - psi_n)^2",
            "from",
        ),
        ({"start": {"R": [1.8, 1.9], "Z": [0, 0]}}, "$Z$ = 0 m", "psi"),
        ({"start": {"vpar": 1e6, "mu": 0}}, "mean energy 10.4 keV", "80 keV"),
        ({"param": {"mass": 1.67262e-27}}, "80 keV protons", "deuterons"),
    ],
)
def test_a_title_states_the_starts_that_were_run_and_no_default(tokamak, study, said, unsaid):
    title = title_of(gyromap.run(**IONS, time=1e-6, **study).plot("a.png"))
    assert said in title and unsaid not in title


def test_energy_errors_are_relative_unless_the_energy_is_zero(tokamak):
    ions = gyromap.run(**IONS, time=2e-5, particles=8, record_every=1)
    relative = ions.particles["energy_error"] / (8e4 * 1.602176634e-19)
    np.testing.assert_allclose(ions.particles["relative_energy_error"], relative, rtol=1e-12)
    energy = ions.plot("a.png").axes[1]
    assert energy.get_ylabel() == "$(H - H_0)/E_0$"
    drawn = [np.abs(line.get_ydata()).max() for line in energy.lines]
    np.testing.assert_allclose(drawn, relative, rtol=1e-9)
    errors = ions.plot("a.png", kind="errors").axes[0]
    assert errors.get_xlabel() == "Relative energy error"
    assert errors.patches[0].get_data().edges[-1] == pytest.approx(relative.max())
    assert (
        ions.plot("a.png", kind="errors", column="energy_error").axes[0].get_xlabel()[-4:] == "(eV)"
    )

    study = SWINGING | {"system": SWINGS.replace(")/2", " - 1)/2"), "record_every": 1}
    at_zero = gyromap.run(**study)
    assert at_zero.plot("a.png", units={"energy": "erg"}).axes[1].get_ylabel() == "$H - H_0$ (erg)"
    assert at_zero.plot("a.png", kind="errors").axes[0].get_xlabel() == "Energy error"


def test_a_section_has_the_plasma_s_boundary(tokamak):
    study = {"time": 1e-4, "section": "phi", "section_direction": "both", "start": {"pitch": 0.9}}
    axes = gyromap.run(**IONS, **study).plot("a.png").axes[0]
    ((r, z),) = np.transpose(curves(axes, "plasma boundary"), (0, 2, 1))
    psi_n = ((r**2 - 1.7**2) ** 2 + (2 * r * z / 1.5) ** 2) / (2 * 1.7 * 0.45) ** 2
    np.testing.assert_allclose(psi_n, 1, atol=1e-4)
    assert Outline(np.c_[r, z]).contains_points(axes.lines[0].get_xydata()).all()


def write_rotating_ellipse(path):
    """R + iZ = 5 + sqrt(s) (0.8 exp(i theta) + 0.2 exp(i (3 zeta - theta))); phi is not zeta."""
    root, zero = np.sqrt((np.arange(16) + 0.5) / 16)[:, None], np.zeros(17)
    arrays = {"nfp_b": 3, "ns_b": 17, "lasym__logical__": 0, "jlist": np.arange(2, 18)}
    arrays |= {"ixm_b": [0, 1, 1], "ixn_b": [0, 0, 3], "iota_b": zero + 0.43, "buco_b": zero}
    arrays |= {"bvco_b": zero + 10, "phi_b": np.linspace(0, 2 * np.pi * 0.6, 17)}
    arrays |= {
        "bmnc_b": [2, 0, 0] + root * [0, -0.1, 0],
        "rmnc_b": [5, 0, 0] + root * [0, 0.8, 0.2],
    }
    arrays |= {"zmns_b": root * [0, 0.8, -0.2], "pmns_b": root * [0, 0, 0.05]}
    with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC") as file:
        for name, values in arrays.items():
            axes = [
                file.createDimension(f"{name}{k}", n).name for k, n in enumerate(np.shape(values))
            ]
            file.createVariable(name, "f8", axes)[...] = values


def test_a_stellarator_s_orbits_are_drawn_in_s_and_its_sections_with_their_own_boundary():
    write_rotating_ellipse("boozmn.nc")
    study = {"system": "guiding-centre", "field": "boozmn.nc", "species": "proton", "time": 2e-4}
    study |= {"param": {"kinetic_energy": 1e3}, "start": {"pitch": 0.9}, "record_every": 1}
    results = gyromap.run(**study, section=["zeta - pi/5", "phi - 0.4", "sin(theta)"])
    history, plane, _ = results.plot("a.png", kind="orbits").axes
    assert (history.get_xlabel(), history.get_ylabel()) == ("Time (s)", "$s$")
    np.testing.assert_allclose(
        np.hypot(*plane.lines[0].get_data()) ** 2, history.lines[0].get_ydata()
    )

    at_zeta, at_phi, _ = results.plot("a.png").axes
    r, z = curves(at_zeta, "plasma boundary")[0].T
    theta = np.linspace(0, 2 * np.pi, len(r))
    wanted = 5 + 0.8 * np.exp(1j * theta) + 0.2 * np.exp(1j * (3 * np.pi / 5 - theta))
    np.testing.assert_allclose(r + 1j * z, wanted, atol=1e-4)
    r, z = curves(at_phi, "plasma boundary")[0].T
    np.testing.assert_allclose(gyromap.Field("boozmn.nc").flux_label(r, 0.4, z), 1, atol=1e-4)


def test_the_sweep_points_of_a_section_have_panels_or_a_key():
    study = SWINGING | {"time": 20, "section": "x", "param": {"w": [1, 2]}}
    figure = gyromap.run(**study, start={"x": [1, 2, 3]}).plot("a.png", axes="time,p")
    assert [axes.get_title() for axes in figure.axes] == ["x = 0, $w$ = 1", "x = 0, $w$ = 2"]
    assert key_of(figure) == ["$x$ = 1", "$x$ = 2", "$x$ = 3"]
    for axes, w in zip(figure.axes, (1, 2), strict=True):
        assert curves(axes, "$x$ = 3")[0][:, 1] == pytest.approx(3 * w)
    figure = gyromap.run(**study).plot("a.png", axes="time,p")
    assert key_of(figure) == ["$w$ = 1", "$w$ = 2"]
    assert curves(figure.axes[0], "$w$ = 2")[0][:, 1] == pytest.approx(2)


def test_chaos_indicators_have_a_colour_for_each_sweep_point():
    results = gyromap.run(**SWINGING, chaos=True, param={"w": [1, 2]}, start={"x": [1, 2, 3]})
    figure = results.plot("a.png")
    assert key_of(figure) == ["$w$ = 1", "$w$ = 2"]
    assert list(curves(figure.axes[1], "$w$ = 2")[0][:, 1]) == list(results.particles["megno"][3:])


def test_a_sweep_draws_its_observable_and_else_its_error():
    w = np.linspace(1, 2, 5)
    results = gyromap.run(**SWINGING, param={"w": w}, observe={"height": "x"})
    (axes,) = results.plot("a.png").axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("$w$", "Final height")
    np.testing.assert_allclose(axes.lines[0].get_xydata(), np.c_[w, np.cos(2 * w)], atol=1e-7)
    (axes,) = gyromap.run(**SWINGING | {"dt": [0.05, 0.1]}).plot("a.png").axes
    assert (axes.get_ylabel(), axes.get_yscale()) == ("Relative energy error", "log")
    assert np.divide(*axes.lines[0].get_ydata()) == pytest.approx(2**-5, rel=0.01)


def test_a_scan_of_stop_times_shows_those_that_have_not_come_as_bounds():
    study = SWINGING | {"param": {"w": [0.5, 1, 2, 4]}, "stop": "x < 0", "start_time": 10}
    (axes,) = gyromap.run(**study | {"time": 12}).plot("a.png", units={"time": "s"}).axes
    assert axes.get_ylabel() == "Stop time (s)"
    found, bounds = (line.get_xydata() for line in axes.lines)
    np.testing.assert_allclose(found[1:, 1], np.pi / 2 / found[1:, 0], atol=0.011)
    assert np.isnan(found[0, 1]) and bounds == pytest.approx(np.array([[0.5, 2]]))


def test_a_scan_takes_the_weighted_quartiles_of_any_column():
    starts = {"x": [1, 2, 3, 4], "weight": [1, 1, 1, 5]}
    results = gyromap.run(**SWINGING, param={"w": [0.1, 0.2]}, start=starts)
    axes = results.plot("a.png", column="x").axes[0]
    assert axes.lines[0].get_ydata() == pytest.approx(4 * np.cos([0.2, 0.4]))
    assert axes.collections[0].get_segments()[0][:, 1] == pytest.approx(np.cos(0.2) * np.r_[2, 4])


def test_no_option_is_ignored_in_silence():
    results = gyromap.run(**SWINGING, start={"x": np.linspace(1, 2, 9)}, output="a.h5")
    edges = results.plot("a.png", kind="errors", column="p").axes[0].patches[0].get_data().edges
    assert edges[[0, -1]] == pytest.approx(-np.sin(2) * np.r_[2, 1])
    for options, message in [
        ({"against": "w"}, "`against` does nothing in the picture 'errors'"),
        ({"cscale": "log"}, "no colour bar"),
        ({"units": {"y": "m"}}, "`units` does nothing for 'y'"),
    ]:
        with pytest.warns(gyromap.GyromapWarning, match=message):
            results.plot("a.png", **options)
    assert "warning: --show does nothing" in run("gyromap-plot a.h5 --show x").stderr
    with pytest.raises(gyromap.InputError, match='xscale="log" needs positive values'):
        results.plot("a.png", column="p", xscale="log")


def test_a_map_of_one_value_has_no_colour_bar():
    starts = {"x": "grid(0, 1, 3)", "p": "grid(1, 2, 3)"}
    results = gyromap.run(**FREE, start=starts, stop="time > 4.99")
    figure = results.plot("a.png")
    assert len(figure.axes) == 1 and key_of(figure) == ["stop time = 5"]
    _, bar = results.plot("a.png", column="x", cscale="log").axes
    assert bar.get_yscale() == "log"


def test_the_labels_of_a_logarithmic_axis_are_several_true_and_apart():
    random = np.random.default_rng(1)
    with styled():
        figure, ((axes,),) = panels(1, 1, 3.0, 2.2)
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        tick_logarithmically(axis)
    for decades in np.geomspace(0.01, 30, 24):
        ends = 10 ** (random.uniform(-9, 6) + np.r_[0, decades])
        axes.set(xlim=ends, ylim=ends)
        figure.savefig("a.png", dpi=figure.dpi, bbox_inches=None)
        for axis in (axes.xaxis, axes.yaxis):
            labels = axis.get_ticklabels()
            assert len(labels) >= 2 and not any(
                t.get_text() for t in axis.get_ticklabels(minor=True)
            )
            assert not any(
                a.get_window_extent().overlaps(b.get_window_extent()) for a, b in pairwise(labels)
            )
            for label, place in zip(labels, axis.get_ticklocs(), strict=True):
                text = (
                    label.get_text()
                    .replace(r"$\mathdefault{10^", "1e")
                    .replace(r"{\times}10^", "e")
                )
                assert float(
                    text.translate(str.maketrans("", "", "${}")).replace(r"\mathdefault", "")
                ) == pytest.approx(place)


def test_plot_draws_into_the_user_s_axes_and_leaves_the_rest_alone():
    first, second = (
        gyromap.run(**FREE, start={"p": "grid(0.25, 2, 8)"}, stop=f"x > {x}", record_every=8)
        for x in (4, 6)
    )
    with matplotlib.rc_context({"lines.linewidth": 3}):
        figure = Figure()
        left, right = figure.subplots(1, 2)
        assert first.plot(ax=left, kind="loss", labels="near") is figure
        second.plot(ax=left, kind="loss", labels="far")
    assert key_of(figure) == ["near", "far", "95% limits"]
    assert len({line.get_color() for line in left.lines}) == 2 and left.lines[0].get_lw() == 3
    assert figure.axes == [left, right] and not right.has_data() and figure._suptitle is None
    first.plot(ax=right, show="x")
    assert right.lines[0].get_xydata()[-1] == pytest.approx([10, 2.5])
    with pytest.warns(gyromap.GyromapWarning, match="showed Loss fraction now also shows"):
        first.plot(ax=left, show="x")
    with pytest.raises(gyromap.InputError, match="takes 2 axes, and ax has 1"):
        first.plot(ax=right, show="x,p")
    with pytest.raises(gyromap.InputError, match="as ax"):
        first.plot(axes=right)
