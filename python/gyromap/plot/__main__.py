"""The command line of gyromap-plot."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields
from pathlib import Path

from matplotlib.figure import Figure

from .._errors import Error
from . import figures
from .benchmarks import plot_benchmark
from .file import read_file
from .options import SCALES, Options, names
from .sheet import Sheet
from .style import styled
from .view import CannotPlotError


def draw(given: Namespace) -> Figure:
    for path in given.files:
        if not path.is_file():
            raise CannotPlotError(f"cannot read {path}: there is no such file")
    options = Options(**{option.name: getattr(given, option.name) for option in fields(Options)})
    with styled():
        if len(given.files) == 1 and given.files[0].suffix.lower() == ".csv":
            if options != Options():
                print("gyromap-plot: warning: a benchmark takes no options", file=sys.stderr)
            return plot_benchmark(given.files[0])
        sheet = Sheet([read_file(path) for path in given.files], options)
        figures.draw(sheet)
        figure = sheet.finish()
    for doubt in dict.fromkeys(sheet.doubts):
        print(f"gyromap-plot: warning: {doubt}", file=sys.stderr)
    return figure


def name_and_unit(text: str) -> tuple[str, str]:
    name, equals, unit = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"expected NAME=UNIT, found '{text}'")
    return name.strip(), unit.strip()


def parse_arguments() -> Namespace:
    parser = ArgumentParser(
        prog="gyromap-plot", description="Draws a results file, or the CSV file of a benchmark."
    )
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="several are compared in one picture")
    add("-o", "--output", type=Path, help="a .png, .pdf or .svg file [the first FILE, as .png]")
    add("--kind", choices=list(figures.KINDS), help="[what suits the file]")
    add(
        "--axes", type=names, metavar="X,Y", help="the plane of orbits, a section, map or histogram"
    )
    add(
        "--column",
        metavar="NAME",
        help="of particles or summary: what a map, a scan or errors shows",
    )
    add(
        "--show",
        type=names,
        metavar="A,B",
        help="what to draw against time, in a scan, or a histogram along",
    )
    add(
        "--against",
        metavar="SETTING",
        help="what a scan, a fit or chaos is drawn against [the first swept setting; "
        "for chaos, the start or setting that varies most]",
    )
    for letter, what in (("x", "horizontal axes"), ("y", "vertical axes"), ("c", "colours")):
        add(f"--{letter}scale", choices=SCALES, help=f"of the {what} [what suits the values]")
    add(
        "--unit",
        dest="units",
        action="append",
        default=[],
        type=name_and_unit,
        metavar="NAME=UNIT",
        help="for the labels of your own system, as in time=s; repeatable",
    )
    add("--label", dest="labels", action="append", metavar="TEXT", help="of each FILE, in the key")
    add("--title", metavar="TEXT", help="in place of the run's description; '' gives none")
    options = parser.parse_args()
    options.units = dict(options.units)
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
