#!/usr/bin/env python3
"""Prints the reference steps of a built-in system, as in NAME.csv: generate.py NAME

A row whose `step` is 0 is a start, and the rows after it are that orbit. Needs mpmath.
"""

import configparser
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import mpmath as mp
import oracle
from mpmath import matrix, mpf

SYSTEMS = Path(__file__).resolve().parents[1] / "systems"
FUNCTIONS = {name: getattr(mp, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "pi")}
SAVED_STEPS = (0, 1, 2, 8)
FAST_SLOW_CASES = ((0.1, 2.0), (0.03, 0.9), (0.1, float(mp.pi)))  # hbar, theta0
# hbar, a factor on tau, theta0, and how far v starts from the flow
LORENTZ_CASES = ((0.05, 1, 2.0, 0), (0.02, 2, 1.1, 0.25), (-0.03, 1, 4.0, -0.1))
TAU = {"quadratic": 1000.0}  # its drift is slow

Row = list[str | float]
Formulas = dict[str, oracle.Formula]


def formula(ini: configparser.ConfigParser, names: list[str], text: str) -> oracle.Formula:
    """The built-in systems' formulas are also Python's, but for the sign of a power."""

    def code(source: str) -> Any:
        return compile(f"({source.replace('^', '**')})", "formula", "eval")

    sections = [ini[name] for name in ("parameters", "definitions") if name in ini]
    named = [(name, code(source)) for section in sections for name, source in section.items()]
    body = code(text)

    def evaluate(*values: oracle.Real) -> Any:
        scope = {**FUNCTIONS, **dict(zip(names, values, strict=True))}
        for name, definition in named:
            scope[name] = mpf(eval(definition, scope))
        return eval(body, scope)

    return evaluate


def fast_slow_orbits(f: Formulas, start: dict[str, oracle.Real]) -> Iterator[Row]:
    yield ["hbar", "theta0", "step", *start]
    for hbar, theta0 in FAST_SLOW_CASES:
        state = list(start.values())
        for step in range(SAVED_STEPS[-1] + 1):
            if step:
                state = oracle.fast_slow_step(
                    f["potential"], f["coupling"], state, mpf(hbar), mpf(theta0)
                )
            if step in SAVED_STEPS:
                yield [hbar, theta0, step, *map(float, state)]


def lorentz_orbits(f: Formulas, start: dict[str, oracle.Real], unit_tau: float) -> Iterator[Row]:
    system = (
        oracle.Planar(f["magnetic_field"], f["hamiltonian"])
        if "magnetic_field" in f
        else oracle.Noncanonical(f["one_form"], f["hamiltonian"])
    )
    yield ["hbar", "tau", "theta0", "step", *start, *(f"v_{name}" for name in start), "invariant"]
    for hbar, factor, theta0, kick in LORENTZ_CASES:
        tau, q = factor * unit_tau, matrix(list(start.values()))
        v = matrix(
            [float(tau * x + kick * (i + 1) * (-1) ** i) for i, x in enumerate(system.field(q))]
        )
        for step in range(SAVED_STEPS[-1] + 1):
            if step:
                q, v = system.step(q, v, mpf(hbar), mpf(theta0), tau)
            if step in SAVED_STEPS:
                invariant = mp.chop(system.invariant(q, v, tau), oracle.SOLVED)
                yield [hbar, tau, theta0, step, *map(float, [*q, *v, invariant])]


def orbits(name: str) -> Iterator[Row]:
    ini = configparser.ConfigParser(inline_comment_prefixes=("#",))
    ini.optionxform = str  # type: ignore[assignment, method-assign]
    ini.read_string((SYSTEMS / f"{name}.ini").read_text())
    system = ini["system"]
    names = (system.get("coordinates") or system["positions"]).replace(",", " ").split()
    start = {key: mpf(float(eval(text, dict(FUNCTIONS)))) for key, text in ini["start"].items()}
    f = {key: formula(ini, names, text) for key, text in system.items()}
    return (
        fast_slow_orbits(f, start)
        if "positions" in f
        else lorentz_orbits(f, start, TAU.get(name, 1.0))
    )


if __name__ == "__main__":
    known = sorted(path.stem for path in SYSTEMS.glob("*.ini"))
    if len(sys.argv) != 2 or sys.argv[1] not in known:
        sys.exit(f"usage: generate.py {'|'.join(known)}")
    for row in orbits(sys.argv[1]):
        print(*row, sep=",", flush=True)
