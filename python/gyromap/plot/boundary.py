"""The wall and the plasma's boundary, in the planes that orbits and sections are drawn in."""

import ast
import operator
from typing import Any

import numpy as np

from .style import Axes
from .view import Array, RunView

POLOIDAL_PLANE = ["R", "Z"]
BOOZER_PLANE = ["polar_x", "polar_y"]
BOUNDARY: dict[str, Any] = {"color": "#555555", "lw": 0.8, "ls": "--", "label": "plasma boundary"}
WALL: dict[str, Any] = {"color": "black", "lw": 0.8, "label": "wall"}
SMOOTH_POINTS = 384
MOST_PLANES = 8
OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
}


def arithmetic(node: Any, values: dict[str, float]) -> float:
    if isinstance(node, ast.BinOp | ast.UnaryOp):
        parts = [node.left, node.right] if isinstance(node, ast.BinOp) else [node.operand]
        return float(OPERATORS[type(node.op)](*(arithmetic(part, values) for part in parts)))
    return values[node.id] if isinstance(node, ast.Name) else float(node.value)


def toroidal_planes(results: RunView, formula: str, point: int) -> tuple[str, Array]:
    """The angle and its values on a section such as `zeta - pi/5`. Other sections have no name."""
    known = {name: float(values[point]) for name, values in results.points.items()} | {"pi": np.pi}
    for angle in ("zeta", "phi"):
        try:
            tree = ast.parse(formula.strip(), mode="eval").body
            start, *rest = (arithmetic(tree, known | {angle: value}) for value in (0, 1, 2))
        except (ArithmeticError, AttributeError, KeyError, SyntaxError, TypeError):
            continue
        turns = round(rest[0] - start)
        if turns and np.allclose(rest, [start + turns, start + 2 * turns]):
            return angle, (2 * np.pi * np.arange(abs(turns)) - start) / turns
    return "", np.zeros(0)


class Boundary:
    """The attribute plasma_boundary, as a Fourier series in the toroidal coordinate."""

    def __init__(self, results: RunView) -> None:
        rows = np.array(
            [line.split() for line in results.text("plasma_boundary").splitlines()], float
        )
        self.period = rows[1, 0] * len(rows) if len(rows) > 1 else 2 * np.pi
        points = rows[:, 1:].reshape(len(rows), -1, 3) - rows[:, :1, None] * [0, 0, 1]
        self.harmonics = np.fft.fft(points, axis=0) / len(rows)
        self.wavenumbers = 2 * np.pi * np.fft.fftfreq(len(rows), self.period / len(rows))

    def at(self, zeta: Array) -> Array:
        """R, Z and phi - zeta, at a value of zeta for each poloidal angle."""
        waves = np.exp(1j * np.outer(self.wavenumbers, zeta))
        return (self.harmonics * waves[..., None]).sum(axis=0).real.T

    def outline(self, angle: str, value: float) -> Array:
        zeta = np.full(self.harmonics.shape[1], value)
        if angle == "phi":
            widest = np.abs(self.harmonics[..., 2]).sum(axis=0)
            low, high = zeta - widest, zeta + widest
            for _ in range(40):
                zeta = (low + high) / 2
                is_beyond = zeta + self.at(zeta)[2] > value
                low, high = np.where(is_beyond, low, zeta), np.where(is_beyond, zeta, high)
        corners = self.at(zeta)[:2]
        if len(self.harmonics) > 1:  # a tokamak's may have a corner, at which a series would ring
            corners = np.fft.irfft(np.fft.rfft(corners), SMOOTH_POINTS) * SMOOTH_POINTS / len(zeta)
        return np.c_[corners, corners[:, 0]]


def has_boundary(results: RunView) -> bool:
    return results.has_field and results.version > 11 and bool(results.text("plasma_boundary"))


def draw_boundary(
    axes: Axes, results: RunView, names: list[str], section: str = "", point: int = 0
) -> None:
    if results.has_field and results.polar and names == BOOZER_PLANE:
        angle = np.linspace(0, 2 * np.pi, SMOOTH_POINTS)
        axes.plot(np.cos(angle), np.sin(angle), **BOUNDARY)
        axes.set_aspect("equal")
    if not results.has_field or names != POLOIDAL_PLANE:
        return
    axes.set_aspect("equal")
    if not results.polar:
        axes.plot(*results.wall(), **WALL)
    angle, values = toroidal_planes(results, section, point) if results.polar else ("zeta", [0.0])
    for value in values[:MOST_PLANES] if has_boundary(results) else ():
        axes.plot(*Boundary(results).outline(angle, value), **BOUNDARY)
