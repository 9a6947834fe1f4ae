"""What a picture says of its runs: in its title what they share, and in its key what differs."""

import re
from pathlib import PurePath

import numpy as np

from .labels import amount, equation, literal, number
from .view import JOULES_PER_EV, RunView

ORDERED = ("galerkin", "gauss")  # the methods that take --order
ROTATING = ("lorentz", "fast-slow", "galerkin")
MODELS = {"guiding-centre": "guiding centres", "full-orbit": "full orbits"}
KILOGRAMS_PER_DALTON = 1.66053907e-27
# The charge number, and the mass in daltons.
SPECIES = {
    "alphas": (2, 4.0015),
    "protons": (1, 1.0073),
    "deuterons": (1, 2.0136),
    "tritons": (1, 3.0155),
    "helium-3 ions": (2, 3.0149),
    "electrons": (-1, 5.4858e-4),
}
LONGEST_FORMULA = 64
Lines = list[list[str]]  # of phrases


def brief(formula: str) -> str:
    return literal(formula if len(formula) <= LONGEST_FORMULA else formula[:LONGEST_FORMULA] + "…")


def shared_value(results: RunView, name: str) -> float | None:
    """Of a start or parameter, if every particle has the same."""
    values = results.by_particle(name)
    values = values[np.isfinite(values)]
    return float(values[0]) if len(values) and np.allclose(values, values[0], 1e-9, 0) else None


def species(results: RunView) -> str:
    """From the mass and the charge, which can be given in place of a species."""
    charge, mass = shared_value(results, "charge"), shared_value(results, "mass")
    if charge is None or mass is None:
        return "particles"
    found = charge / JOULES_PER_EV, mass / KILOGRAMS_PER_DALTON
    known = (name for name, facts in SPECIES.items() if np.allclose(found, facts, 1e-3, 0))
    return next(known, f"particles of $Z$ = {found[0]:.3g} and $A$ = {found[1]:.4g}")


def energy(results: RunView) -> str:
    """The parameter kinetic_energy is not the particles' energy where their state was given."""
    if "kinetic_energy" in results.swept or not results.has("summary", "source_power", since=11):
        return ""
    weights = (results.weights() * ~results.failed()).reshape(-1, results.per_point)
    nominal = results.by_particle("kinetic_energy").reshape(weights.shape)
    power = results.own_column("summary", "source_power").sum() / JOULES_PER_EV
    if not power > 0:
        return ""
    if not np.isclose(np.nansum(weights * nominal), power, 1e-3, 0):
        return f"mean energy {amount(power / weights.sum(), 'eV', 3)}"
    low, high = (amount(end(nominal[weights > 0]), "eV", 3) for end in (np.min, np.max))
    return low if low == high else f"{low} to {high}"


def source(results: RunView) -> list[str]:
    flux = "s" if results.polar else "psi_n"
    given = [start.split("=")[0].strip() for start in results.formulas("start")]
    parts = [rf"source $\propto$ {brief(density)}" for density in results.formulas("source")]
    parts += [f"starts from {literal(PurePath(path).name)}" for path in results.formulas("initial")]
    places = ["R", "Z"] if results.starts_in_space else [flux]
    for name in [*places, "pitch"]:
        value = shared_value(results, name)
        if value is not None and (name != "pitch" or name in given):
            parts.append("from " * (name == places[0]) + equation(results, name, value))
        elif name == flux and not parts and name not in results.swept:
            values = results.by_particle(name)
            ends = (
                number(end(values, initial=np.nan), 2) for end in (np.fmin.reduce, np.fmax.reduce)
            )
            parts.append(
                "from {} = {} to {}".format(r"$s$" if results.polar else r"$\psi_N$", *ends)
            )
    return parts


def physics(results: RunView) -> list[str]:
    system = literal(PurePath(results.text("system_name")).name)
    if not results.has_field:
        return [system.removesuffix(".ini")]
    kind, level = species(results), energy(results)
    parts = [f"{level} {kind}"] if level[:1].isdigit() else [kind, level]
    parts += [*source(results), literal(PurePath(results.formulas("field")[0]).name)]
    parts += [
        rf"{what} $\times$ {literal(factor)}"
        for what, setting in (("$B$", "field-scale"), ("size", "size-scale"))
        for factor in results.formulas(setting)
    ]
    forces = {"background": "collisions", "electric-potential": "a potential"}
    for setting, force in (forces | {"perturbation": "a perturbation"}).items():
        parts += [f"with {force}"] * bool(results.formulas(setting))
    return [*filter(None, parts), MODELS.get(system, system)]


def step(results: RunView) -> list[str]:
    method = results.text("method")
    by_hbar = method == "lorentz" and results.formulas("hbar")
    names = ["hbar" if by_hbar else "step_error" if results.clock == "controlled" else "dt"]
    parts = []
    for name in names * (not results.is_discrete) + ["theta0"] * (method in ROTATING):
        value = results.setting(name)[0]
        if np.ptp(results.setting(name)) != 0:
            continue
        is_scaled = name == "dt" and results.clock == "scaled"
        parts.append(
            rf"$\Delta s$ = {number(value)}" if is_scaled else equation(results, name, value)
        )
    return parts


def numerics(results: RunView) -> list[str]:
    method, count = results.text("method"), results.per_point
    parts = [f"{count} {'weighted ' * results.is_weighted}particles{' each' * bool(results.swept)}"]
    parts *= count > 1
    if not results.is_discrete:
        parts.append(f"{method} of order {results.text('order')}" if method in ORDERED else method)
    parts += ["single precision"] * ("single" in map(str.lower, results.formulas("precision")))
    parts += step(results)
    if results.invariant and results.estimates_breakdown:
        parts.append(f"breakdown of {brief(results.invariant)}")
    return parts


def shared_lines(runs: list[RunView]) -> Lines:
    lines = [[describe(run) for run in runs] for describe in (physics, numerics)]
    return [[part for part in of[0] if all(part in other for other in of)] for of in lines]


def length_of(text: str) -> int:
    return len(re.sub(r"\\[a-zA-Z]+", "x", re.sub("[${}^_]", "", text)))


def wrapped(lines: Lines, width: int) -> str:
    """Breaks only between phrases, and joins the lines where all fits in one."""
    if length_of(whole := ", ".join(part for line in lines for part in line)) <= width:
        return whole
    rows = []
    for first, *rest in filter(None, lines):
        rows.append(first)
        for part in rest:
            if length_of(rows[-1] + part) + 2 <= width:
                rows[-1] += f", {part}"
            else:
                rows[-1:] = [rows[-1] + ",", part]
    return "\n".join(rows)


def settings(results: RunView) -> list[str]:
    lines = results.text("study").splitlines()
    return [brief(re.sub(r"^(param|start) = ", "", line)) for line in lines]


def run_labels(runs: list[RunView]) -> list[str]:
    """The least that tells the runs apart."""
    if len(runs) == 1:
        return [""]
    found: Lines = [[] for _ in runs]
    for describe in (physics, numerics, settings):
        parts = [describe(run) for run in runs]
        if describe is settings:  # which repeat the others
            found = [[] for _ in runs]
        for own, label in zip(parts, found, strict=True):
            label += [part for part in own if not all(part in other for other in parts)]
        labels = [", ".join(label) or "default" for label in found]
        if len(set(labels)) == len(runs):
            return labels
    return [f"run {i + 1}" for i in range(len(runs))]
