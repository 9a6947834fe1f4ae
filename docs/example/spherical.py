"""Where a fast ion's magnetic moment breaks down in a spherical tokamak, and what is then lost."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import solovev

import gyromap

ENERGIES = (10e3, 20e3, 30e3, 45e3, 65e3, 90e3, 125e3, 170e3)  # eV
LIMITER = [(0.2, -1.3), (0.9, -1.3), (1.5, -0.55), (1.5, 0.55), (0.9, 1.3), (0.2, 1.3)]
SHOWN = 6  # the energy whose loss curves are drawn
TIME, PROMPT = 1e-3, 3e-5  # s; the second is a few bounces at these energies


def study(energies: Sequence[float], particles: int, time: float) -> tuple[Any, Any]:
    """Deuterons from one source, as guiding centres and as full orbits."""
    solovev.write("spherical.geqdsk", 1, 0.46, 1.7, 0.35, 0.09, (0.12, 1.9, 1.6), LIMITER)
    ions: dict[str, Any] = {
        "field": "spherical.geqdsk",
        "species": "deuteron",
        "param": {"kinetic_energy": energies},
        "source": "(1 - psi_n)^2",
        "particles": particles,
        "time": time,
    }
    centres = gyromap.run(system="guiding-centre", step_error=1e-9, **ions)
    orbits = gyromap.run(system="full-orbit", invariant="mu", breakdown_at=0.1, window=4000, **ions)
    return centres, orbits


def shares(orbits: Any) -> dict[str, Any]:
    """Of all the ions at each energy."""
    ends = orbits.particles
    lost, broke_down = ends["status"] == gyromap.Status.STOPPED, np.isfinite(ends["breakdown_time"])
    late = lost & (ends["time"] > PROMPT)
    kinds = {"broke down": broke_down, "either": broke_down | lost, "late": late}
    return {
        name: ions.reshape(orbits.summary.rows, -1).mean(axis=1) for name, ions in kinds.items()
    }


def draw(centres: Any, orbits: Any) -> None:
    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(11.5, 3.6), constrained_layout=True)
    kev, share = orbits.summary["kinetic_energy"] / 1e3, shares(orbits)
    left.plot(
        kev, 100 * share["broke down"], "o-", color="k", label=r"$\mu$ has changed by a tenth"
    )
    left.plot(kev, 100 * share["either"], ":", color="k", label="that, or the ion is lost")
    left.set(xlabel="energy (keV)", ylabel=f"full orbits, within {1e3 * TIME:g} ms (%)")
    for results, name, colour in ((centres, "guiding centre", "C0"), (orbits, "full orbit", "C1")):
        loss, low, high = (100 * results.summary[n] for n in ("loss", "loss_low", "loss_high"))
        middle.errorbar(kev, loss, [loss - low, high - loss], fmt="o-", color=colour, label=name)
        shown = results.loss["point"] == SHOWN
        times = 1e3 * results.loss["time"][shown]
        right.step(times, 100 * results.loss["loss"][shown], where="post", color=colour, label=name)
    prompt = 100 * (orbits.summary["loss"] - share["late"])
    middle.plot(
        kev, prompt, "--", color="C1", label=f"full orbit, in the first {1e6 * PROMPT:g} µs"
    )
    middle.set(xlabel="energy (keV)", ylabel=f"lost in {1e3 * TIME:g} ms (%)")
    right.set(
        xscale="log",
        xlim=(1e-3, None),
        xlabel="time (ms)",
        ylabel=f"lost at {kev[SHOWN]:g} keV (%)",
    )
    for panel in (left, middle, right):
        panel.legend(frameon=False)
    figure.savefig("spherical.png", dpi=130)


if __name__ == "__main__":
    both = study(ENERGIES, 400, TIME)
    draw(*both)
    print("keV, and the % that broke down, were lost as centres, as full orbits, and late")
    losses = [results.summary["loss"] for results in both]
    found = shares(both[1])
    for row in zip(
        np.divide(ENERGIES, 1e5), found["broke down"], *losses, found["late"], strict=True
    ):
        print(*(f"{100 * value:7.1f}" for value in row))
