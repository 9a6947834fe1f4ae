"""Names, numbers and units, as they are written in a picture."""

import re
from typing import Any

import numpy as np

from .._units import IN_A_FIELD
from .view import Array, RunView

PLAIN = 1e-3, 1e4  # between these, a number has no exponent
PREFIXES = {0: "", 3: "k", 6: "M", 9: "G"}
GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|rho|sigma|tau|phi|chi"
    "|psi|omega|Gamma|Delta|Theta|Lambda|Phi|Psi|Omega|hbar"
)
LETTER = f"(?:{GREEK.pattern}|[A-Za-z])"
SUBSCRIPTED = re.compile(rf"({LETTER})(?:_?(\d+)|_({LETTER})|(?<=^[pv])([xyzrRZ]|phi|theta))?")
SYMBOLS = {
    "dt": r"$\Delta t$",
    "lyapunov": "Lyapunov exponent",
    "megno": "MEGNO",
    "psi_n": r"$\psi_N$",
    "vpar": r"$v_\parallel$",
    "loss": "loss fraction",
    "energy_loss": "energy loss fraction",
}
SYMBOLS_IN_A_FIELD = {
    "psi_n_now": r"$\psi_N$",
    "gc_psi_n": r"guiding centre's $\psi_N$",
    "kinetic_energy_now": "kinetic energy",
    "mu_now": r"$\mu$",
    "polar_x": r"$\sqrt{s}\,\cos\theta$",
    "polar_y": r"$\sqrt{s}\,\sin\theta$",
    **dict.fromkeys(["pitch", "pitch_now"], r"$v_\parallel/v$"),
}
UNITS_IN_A_FIELD = {
    **{name: unit for name, unit in IN_A_FIELD.items() if name != "perturbation"},
    **dict.fromkeys(["phi", "theta", "zeta", "gyro_phase", "gc_phi"], "rad"),
    **dict.fromkeys(["B", "B_R", "B_phi", "B_Z"], "T"),
    **dict.fromkeys(["gc_R", "gc_Z"], "m"),
    **dict.fromkeys(["energy", "work"], "J"),
    **dict.fromkeys(["mu_now", "gc_mu"], "J/T"),
    **{f"{of}_frequency": "rad/s" for of in ("bounce", "precession", "poloidal_precession")},
    **dict.fromkeys(["kinetic_energy_now", "energy_error"], "eV"),
    "gc_vpar": "m/s",
    "p_phi": "J s",
}
TIMES = re.compile(r"dt|(stop|breakdown|longest|start)_time(_q\d+.*)?")


def literal(text: str) -> str:
    """Text of the user's, which Matplotlib must not take for mathematics."""
    return text.replace("$", r"\$")


def capital(text: str) -> str:
    """A name of the user's, such as `n0`, keeps its case."""
    return text[0].upper() + text[1:] if re.match(r"[a-z]{4,}([ ,]|$)", text) else text


def scientific(value: float, digits: int) -> str:
    factor, power = f"{value:.{digits - 1}e}".split("e")
    factor = factor.rstrip("0").rstrip(".")
    return {"1": "", "-1": "-"}.get(factor, factor + r"{\times}") + f"10^{{{int(power)}}}"


def number(value: float, digits: int = 4) -> str:
    if value == 0 or not np.isfinite(value) or PLAIN[0] <= abs(value) < PLAIN[1]:
        return f"{float(f'{value:.{digits}g}'):.12g}".replace("-", "\N{MINUS SIGN}")
    return f"${scientific(value, digits)}$"


def symbol(name: str, results: RunView | None = None) -> str:
    known = SYMBOLS | (SYMBOLS_IN_A_FIELD if results and results.has_field else {})
    if name in known:
        return known[name]
    if results and name.removesuffix("_end") in set(results.names("observables")) - {name}:
        return f"final {symbol(name.removesuffix('_end'), results)}"
    if not (found := SUBSCRIPTED.fullmatch(name)):
        return name.replace("_", " ").strip()
    letter, *index = (GREEK.sub(r"\\\g<0>", part) for part in found.groups() if part)
    return f"${letter}_{{{index[0]}}}$" if index else f"${letter}$"


def unit_of(results: RunView, name: str) -> str:
    """Empty, where it is not known."""
    units = (UNITS_IN_A_FIELD if results.has_field else {}) | results.units
    if name in units:
        return units[name]
    if name == "lyapunov":
        return f"1/{units['time']}" if "time" in units else ""
    return units.get("time" if TIMES.fullmatch(name) else re.sub("_(end|error)$", "", name), "")


def with_unit(text: str, unit: str) -> str:
    return capital(text) + (f" ({unit})" if unit else "")


def label(results: RunView, name: str, text: str | None = None) -> str:
    return with_unit(text or symbol(name, results), unit_of(results, name))


def time_label(results: RunView) -> str:
    """Of times that count from the start."""
    return label(results, "time", "time since the start" * bool(results.formulas("start-time")))


def prefixed(values: Array, unit: str, axis: Any = None) -> tuple[float, str]:
    """A divisor that suits these values, and their unit then. An axis keeps the one that it has."""
    largest = np.nanmax(np.abs(values), initial=1)
    power = min(3 * int(np.log10(largest) // 3), max(PREFIXES))
    held = axis.get_label_text() if axis else ""
    power = next((p for p, prefix in PREFIXES.items() if f"({prefix}{unit}" in held), power)
    return 10.0**power, PREFIXES[power] + unit


def along(axis: Any, results: RunView, name: str, values: Array, text: str | None = None) -> float:
    """Labels an axis for these values, and returns what to divide them by."""
    divisor, unit = 1.0, unit_of(results, name)
    if unit == "eV":
        divisor, unit = prefixed(values, unit, axis)
    axis.set_label_text(with_unit(text or symbol(name, results), unit))
    return divisor


def amount(value: float, unit: str, digits: int = 4) -> str:
    divisor, unit = prefixed(value, unit) if unit == "eV" else (1, unit)
    return f"{number(value / divisor, digits)} {unit}".strip()


def equation(results: RunView, name: str, value: float, among: Array = ()) -> str:
    """With the digits that tell it from the values `among`."""
    distinct = np.unique(among) if len(among) < 1000 else []
    enough = (d for d in range(4, 12) if len({f"{v:.{d}g}" for v in distinct}) == len(distinct))
    text, unit = amount(value, unit_of(results, name), next(enough, 12)), unit_of(results, name)
    is_ions_energy = name == "kinetic_energy" and unit == "eV"
    return text if is_ions_energy else f"{symbol(name, results)} = {text}"


def point_label(results: RunView, names: list[str], point: int) -> str:
    values = {name: results.column("summary", name) for name in names}
    return ", ".join(equation(results, name, each[point], each) for name, each in values.items())


def joined(*parts: str | None) -> str:
    return ", ".join(filter(None, parts))
