"""Systems from SymPy's expressions, against SymPy's own values."""

from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from support import everything, run

import gyromap

x, p, t, m = sp.symbols("x p t m", real=True)
half = sp.Rational(1, 2)
FORMULAS = [
    -(x**2) + (-x) ** 3 - x / (2 * p) + 1 / sp.sqrt(p) + (x * p) ** -2,
    p**x**2 + (p**x) ** 2 + 2**-x + p ** sp.Rational(-3, 2) + half**x + p ** sp.Float(-0.3),
    sp.E * x
    + sp.pi / 3
    + sp.EulerGamma
    + sp.Float(0.1 + 2**-55) * x
    + x / 3**700 * sp.Float(1e300),
    sp.Rational(10**40 + 1, 3 * 10**40) ** x,
    1 / sp.sec(x) + 1 / sp.csc(x) ** 2 + x / sp.cot(x) + sp.sech(x) * sp.csch(x) - sp.coth(x),
    sp.Abs(x) + sp.sign(x) + sp.floor(5 * x) - sp.ceiling(3 * x - p) ** 2,
    sp.Min(x, p, 0.2) + sp.Max(x, -p) + sp.atan2(x, p) + sp.log(p, 3) + sp.Heaviside(x),
    sp.Piecewise((1, (x > 0) & (p < 1)), (x, (x < -0.5) | (p >= 2)), (p, True)),
    sp.elliptic_k(x) + sp.elliptic_e(x) + sp.elliptic_pi(x / 2, x) + sp.erf(x),
    sp.Derivative(sp.sin(x * p), x, 2, p),
    sp.Piecewise(
        *[((x - i) ** 2, (x >= i / 9 - 1) & (x < i / 9 - 0.9)) for i in range(18)], (0, True)
    ),
    sp.integrate(sp.cos(m * p), (p, 0, x)).subs(m, p)
    + sp.Piecewise((x, sp.Eq(p, 0.7)), (p, p > 0)),
    sp.sinc(x) + sp.erfc(p) + sp.acot(x) + sp.Sum(x**m, (m, 1, 3)) + sp.Mod(p, half),
    sp.exp(x) + sp.asin(x) - sp.acos(x) * sp.atan(x) + sp.asinh(x) * sp.acosh(1 + p) + sp.atanh(x),
]


def test_formulas_keep_their_values():
    observables = {f"f{i}": formula for i, formula in enumerate(FORMULAS)}
    system = gyromap.System(
        coordinates=[x, p], one_form=[p, 0], hamiltonian=p, observables=observables
    )
    starts = {x: [-0.7, -0.3, 0.4, 0.45, 0.9], p: [0.6, 1.3, 0.7, 2.5, 1.1]}
    rows = gyromap.run(
        system=system, method="rk4", dt=1e-3, steps=0, record_every=1, start=starts
    ).trajectory
    for name, formula in observables.items():
        wanted = [
            float(formula.doit().subs({x: a, p: b})) for a, b in zip(*starts.values(), strict=True)
        ]
        assert rows[name] == pytest.approx(wanted, rel=1e-14), formula


def test_a_driven_system_follows_its_closed_form_and_runs_as_a_file():
    system = gyromap.System(
        coordinates=[x, p],
        one_form=sp.Matrix([p, 0]),
        hamiltonian=p**2 / (2 * m) + sp.Function("V")(x) - x * sp.cos(2 * t),
        parameters={m: 3},
        definitions={t: "time"},
        tables={"V": "well.csv, x"},
        start={x: 0, p: 0},
    )
    nodes = np.linspace(-2, 2, 9)
    np.savetxt("well.csv", np.c_[nodes, nodes**2 / 2], header="x V")
    results = gyromap.run(
        system=system,
        method="rk8",
        dt=0.05,
        time=10,
        param={m: 1},
        stop=x > 1,
        section=p,
        output="python.h5",
    )
    assert results.particles["x"] == pytest.approx((np.cos(10) - np.cos(20)) / 3, abs=1e-12)
    Path("system.ini").write_text(str(system))
    run(
        "gyromap run --system system.ini --method rk8 --dt 0.05 --time 10 "
        "--param m=1 --stop x>1 --section p -o command.h5"
    )
    assert everything("python.h5") == everything("command.h5")


def test_names_in_latex_and_the_slope_of_a_table():
    omega, V = sp.Symbol(r"\omega_{0}"), sp.Function("V")
    system = gyromap.System(
        coordinates=[x, p],
        one_form=[p, 0],
        hamiltonian=V(omega * x).diff(x),
        parameters={omega: 3},
        tables={V: "V.csv, x"},
    )
    nodes = np.linspace(-4, 4, 9)
    ends = gyromap.run(
        system=system,
        method="rk4",
        dt=1,
        steps=1,
        start={x: 1, p: 0},
        tables={V: (nodes, nodes**3)},
    ).particles
    assert ends["p"] == pytest.approx(-162)
    with pytest.raises(gyromap.InputError, match="would both be 'omega_0'"):
        gyromap.System(hamiltonian=omega + sp.Symbol("omega_0"))


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (sp.besselj(0, x), "besselj"),
        (sp.elliptic_e(x, p), "elliptic_e"),
        (sp.I * x, "hold I"),
        (x + sp.oo, "hold oo"),
        (sp.Symbol("x+p"), "the name 'x.p'"),
        (sp.Dummy("x"), "the name 'x'"),
    ],
)
def test_what_has_no_formula_is_refused(formula, cause):
    with pytest.raises(gyromap.InputError, match=f"hamiltonian: .*{cause}"):
        gyromap.System(hamiltonian=formula)
