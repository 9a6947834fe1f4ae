"""Pictures of the CSV files of bench_throughput and bench_peers."""

import csv
import math
from itertools import cycle
from pathlib import Path

from matplotlib.figure import Figure

from .style import PALETTE, panels
from .view import CannotPlotError

Rows = list[dict[str, str]]


def grouped(rows: Rows, *columns: str) -> dict[str, Rows]:
    groups: dict[str, Rows] = {}
    for row in rows:
        groups.setdefault(", ".join(row[column] for column in columns), []).append(row)
    return groups


def numbers(rows: Rows, column: str) -> list[float]:
    return [float(row[column]) for row in rows]


def plot_throughput(rows: Rows) -> Figure:
    rows = [{"precision": "double", **row, "part": row["part"].split("-")[0]} for row in rows]
    parts = grouped(rows, "part")
    figure, grid = panels(1, len(parts), 4.6, 3.6)
    shade = dict(zip(grouped(rows, "hardware"), PALETTE, strict=False))
    for axes, (part, of_part) in zip(grid[0], parts.items(), strict=True):
        for label, own in grouped(of_part, "hardware", "precision").items():
            rates, colour = numbers(own, "steps_per_second"), shade[own[0]["hardware"]]
            inside = "white" if own[0]["precision"] == "single" else colour
            look = {"color": colour, "markerfacecolor": inside, "label": label}
            if part == "sizes":
                axes.loglog(numbers(own, "particles"), rates, "o-", **look)
            else:
                axes.semilogx(rates, list(grouped(own, "system", "method")), "o", **look)
        if part == "sizes":
            lowest, highest = axes.get_ylim()
            axes.set(
                xlabel="Particles",
                ylabel="Particle-steps per second",
                ylim=(lowest / 5, highest * 2),
            )
            axes.set_title("figure-eight, lorentz")
        else:
            axes.set_xlabel("Particle-steps per second")
            axes.invert_yaxis()
        axes.grid(color="0.9")
    grid[0, -1].legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), fontsize=7)
    return figure


def fastest_runs(rows: Rows) -> Rows:
    """Those that no other beats in both time and error."""
    front: Rows = []
    for row in sorted(rows, key=lambda r: float(r["seconds"])):
        if 0 < float(row["energy_error"]) < (float(front[-1]["energy_error"]) if front else 1):
            front.append(row)
    return front


def plot_work_precision(rows: Rows) -> Figure:
    problems = grouped(rows, "system", "horizon")
    figure, grid = panels(math.ceil(len(problems) / 2), 2, 4.0)
    shade = dict(zip(grouped(rows, "integrator"), cycle(PALETTE), strict=False))
    for axes, of_problem in zip(grid.flat, problems.values(), strict=False):
        for name, colour in shade.items():
            own = fastest_runs([r for r in of_problem if r["integrator"] == name])
            axes.loglog(
                numbers(own, "seconds"),
                numbers(own, "energy_error"),
                "o-" if name.startswith("gyromap") else "s--",
                color=colour,
                label=name,
                ms=3,
            )
        for goal in (1e-3, 1e-6, 1e-10):
            axes.axhline(goal, color="0.8", lw=0.6, zorder=0)
        axes.set(xlabel="Run time (s)", ylabel="Relative energy error")
        axes.set_title(f"{of_problem[0]['system']}, $T$ = {of_problem[0]['horizon']}")
    grid[0, 1].legend(
        *grid[0, 0].get_legend_handles_labels(), loc="upper left", bbox_to_anchor=(1, 1)
    )
    figure.suptitle(rows[0]["hardware"])
    return figure


def plot_benchmark(path: Path) -> Figure:
    with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        rows = list(csv.DictReader(file))
    try:
        return (plot_work_precision if "integrator" in rows[0] else plot_throughput)(rows)
    except (IndexError, KeyError, TypeError, ValueError) as error:
        raise CannotPlotError(
            f"{path} holds no table of bench_throughput or bench_peers"
        ) from error
