"""The command line of gyromap-plot."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from matplotlib.figure import Figure

from .._errors import Error
from . import figures
from .benchmarks import plot_benchmark
from .file import read_file
from .options import Options, names
from .style import styled
from .view import CannotPlotError


def draw(given: Namespace) -> Figure:
    for path in given.files:
        if not path.is_file():
            raise CannotPlotError(f"cannot read {path}: there is no such file")
    options = Options(given.kind, given.axes, given.column, given.show, given.against)
    with styled():
        if len(given.files) == 1 and given.files[0].suffix.lower() == ".csv":
            return plot_benchmark(given.files[0])
        return figures.draw([read_file(path) for path in given.files], options)


def parse_arguments() -> Namespace:
    parser = ArgumentParser(
        prog="gyromap-plot", description="Draws a results file, or the CSV file of a benchmark."
    )
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="several give orbits side by side")
    add("-o", "--output", type=Path, help="a .png, .pdf or .svg file [the first FILE, as .png]")
    add("--kind", choices=figures.KINDS, help="[what suits the file]")
    add(
        "--axes", type=names, metavar="X,Y", help="the plane of orbits, a section, map or histogram"
    )
    add("--column", metavar="NAME", help="the column of particles or summary that a map shows")
    add("--show", type=names, metavar="A,B", help="what to draw against time, or a histogram along")
    add(
        "--against",
        metavar="SETTING",
        help="what a scan, a fit or chaos is drawn against [the first swept setting; "
        "for chaos, the start or setting that varies most]",
    )
    options = parser.parse_args()
    options.output = options.output or options.files[0].with_suffix(".png")
    if options.output.suffix.lower() not in (".png", ".pdf", ".svg"):
        parser.error(f"{options.output} does not end in .png, .pdf or .svg")
    return options


def main() -> int:
    options = parse_arguments()
    try:
        draw(options).savefig(options.output)
    except (Error, OSError) as error:
        print(f"gyromap-plot: {error}", file=sys.stderr)
        return 2
    print(f"The picture is in {options.output}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
