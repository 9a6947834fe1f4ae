"""Writes solovev.geqdsk: Solov'ev's equilibrium for a small tokamak, in COCOS 1."""

import numpy as np
from numpy.typing import ArrayLike

MU0, NODES = 4e-7 * np.pi, 65


def block(values: object) -> str:
    numbers = [f"{value:16.9E}" for value in np.ravel(np.array(values))]
    return "".join("".join(numbers[i : i + 5]) + "\n" for i in range(0, len(numbers), 5))


def write(
    path: str,
    major: float = 1.7,
    half_width: float = 0.45,
    elongation: float = 1.5,
    f: float = 3.4,
    edge_psi: float = 0.12,
    grid: tuple[float, float, float] = (0.9, 2.5, 1.2),
    limiter: ArrayLike = (),
) -> None:
    """Lengths are in m, f = R B_phi in T m, and psi in Wb/rad.

    The grid has its least and greatest R, and its greatest |Z|. The limiter has R and Z by rows.
    """
    unit, (left, right, top) = 2 * major * half_width, grid
    angle = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    rho = np.sqrt(np.linspace(0, 1, NODES))[:, None]
    surface_r = np.sqrt(major**2 + unit * rho * np.cos(angle))
    surface_z = elongation * unit * rho * np.sin(angle) / (2 * surface_r)
    q = f * elongation * unit**2 / (8 * edge_psi) * np.mean(surface_r**-3, axis=1)
    # The Grad-Shafranov equation gives the current's density, which is R times this.
    density = 8 * edge_psi * (1 + elongation**-2) / (MU0 * unit**2)
    current = density * np.pi * elongation * unit**2 / 4 * np.mean(surface_r[NODES // 2] ** -1)

    r, z = np.meshgrid(np.linspace(left, right, NODES), np.linspace(-top, top, NODES))
    psi = edge_psi * ((r**2 - major**2) ** 2 + (2 * r * z / elongation) ** 2) / unit**2
    header = [right - left, 2 * top, major, left, 0, major, 0, 0, edge_psi, f / major]
    header += [current, 0, 0, major, 0, 0, 0, edge_psi, 0, 0]
    pressure, ones = density * edge_psi * (1 - rho**2), np.ones(NODES)
    arrays = header, f * ones, pressure, 0 * ones, -density * ones, psi, q
    with open(path, "w") as file:
        file.write(f"{'Solovev':48}{0:4}{NODES:4}{NODES:4}\n")
        file.writelines(map(block, arrays))
        file.write(f"{len(angle):5}{np.size(limiter) // 2:5}\n")
        file.write(block(np.c_[surface_r[-1], surface_z[-1]]) + block(limiter))


if __name__ == "__main__":
    write("solovev.geqdsk")
