"""The jump of the action at a dipole's equator, against the exponent that theory predicts."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import gyromap

DEGREES = (10, 20, 25, 40, 60)
EXPONENTS = np.linspace(6, 16, 6)  # the predicted ones, which choose the gyroradii
PHASES = 16
RESOLVED = 0.1  # a jump is fitted if the action's uncertainty is under this share of it


def predicted_exponent(pitch_angle: float) -> float:
    """|Im of the integral of B ds/v_par| from the equator to the zero of B, times the speed.

    Along the line, with sin(latitude) = i u, B = sqrt(1 - 3 u^2)/(1 + u^2)^3 and
    ds = i sqrt(1 - 3 u^2) du. With u = sin(a)/sqrt(3) the integrand is smooth.
    """
    nodes, weights = np.polynomial.legendre.leggauss(40)
    a = (nodes + 1) * np.pi / 4
    field = np.cos(a) / (1 + np.sin(a) ** 2 / 3) ** 3
    integrand = field * np.cos(a) ** 2 / np.sqrt(3 * (1 - np.sin(pitch_angle) ** 2 * field))
    return float(weights @ integrand * np.pi / 4)


def jump_amplitude(pitch_angle: float, gyroradius: float) -> tuple[float, float]:
    """The amplitude over the phase of the relative jump, and the action's largest uncertainty."""
    crossings = gyromap.run(
        system="dipole",
        method="rk8",
        dt=0.2 * np.sin(pitch_angle) ** 2,
        time=12 / gyroradius,
        param={"gyroradius": gyroradius, "pitch_angle": pitch_angle},
        start={"gyro_phase": np.arange(PHASES) * 2 * np.pi / PHASES},
        action=16,
        section="vpar",
        section_direction="both",
    ).section
    jumps, uncertainty = [], 0.0
    for particle in range(PHASES):
        rows = np.flatnonzero(crossings["particle"] == particle)
        mirrors = rows[np.diff(np.sign(crossings["z"][rows]), prepend=0) != 0]
        jumps += list(np.diff(np.log(crossings["action"][mirrors])))
        uncertainty = max(uncertainty, crossings["action_uncertainty"][mirrors].max())
    return float(np.sqrt(2 * np.mean(np.square(jumps)))), uncertainty


def study(degrees: int, axes: Any) -> tuple[float, float]:
    """Draws one pitch angle's jumps, and returns the predicted and the measured exponent."""
    angle = np.radians(degrees)
    predicted = predicted_exponent(angle)
    inverse = EXPONENTS / predicted
    amplitude, uncertainty = np.array([jump_amplitude(angle, 1 / x) for x in inverse]).T
    resolved = uncertainty < RESOLVED * amplitude
    (dots,) = axes.semilogy(inverse[resolved], amplitude[resolved], "o", label=f"{degrees}°")
    axes.plot(inverse[~resolved], amplitude[~resolved], "o", c=dots.get_color(), mfc="none")
    if resolved.sum() < 3:
        print(f"{degrees} degrees: predicted {predicted:.4f}, and the jumps are not resolved")
        return predicted, np.nan
    (slope, level), spread = np.polyfit(inverse[resolved], np.log(amplitude[resolved]), 1, cov=True)
    print(
        f"{degrees} degrees: predicted {predicted:.4f}, measured {-slope:.4f} "
        f"+- {np.sqrt(spread[0, 0]):.4f} from {resolved.sum()} gyroradii"
    )
    middle = inverse[resolved].mean()
    theory = np.exp(level + slope * middle - predicted * (inverse - middle))
    axes.plot(inverse, theory, c=dots.get_color(), lw=1)
    return predicted, float(-slope)


if __name__ == "__main__":
    figure, panel = plt.subplots(figsize=(5.2, 3.8), constrained_layout=True)
    for pitch in DEGREES:
        study(pitch, panel)
    panel.set(xlabel="1 / gyroradius", ylabel=r"amplitude of $\Delta J/J$ in one crossing")
    panel.set_title("Lines have the predicted slope. Open points are unresolved.", fontsize=9)
    panel.legend(title="pitch angle", frameon=False)
    figure.savefig("jumps.png", dpi=150)
