"""From keywords to a study of the library."""

import re
import weakref
from collections.abc import Mapping
from textwrap import dedent
from typing import Any

from ._arrays import set_starts, set_table
from ._errors import InputError
from ._labels import index_names
from ._library import check, encode, library
from ._system import UNNAMED, System
from ._text import as_list, as_text, as_texts, is_single, named
from ._units import IN_A_FIELD, PARTICLE_MODELS, plain

LINE_END = r"\r\n?|\n"
REPEATABLE = ("stop", "section", "mean")
IN_SYSTEM_UNITS = (
    "dt",
    "time",
    "start_time",
    "longest_step",
    "record_at",
    "sample_at",
    "hbar",
    "tau",
    "start_offset",
)


def as_profiles(given: Any) -> list[Any]:
    return [given] if is_single(given) else list(given)


def is_one_background(given: Any) -> bool:
    """Such as ("electron", 1e20, 1e4), as against a list of backgrounds."""
    return (
        len(given) > 0 and isinstance(given[0], str) and "," not in re.sub(r"\(.*?\)", "", given[0])
    )


def background_text(background: Any) -> str:
    parts = as_profiles(background)
    if len(parts) == 1:
        return as_text(parts[0], "background")
    if len(parts) != 3 or not all(map(is_single, parts)):
        raise InputError(
            "a background is a species, a density and a temperature, of which the last two are "
            "numbers or formulas; tables of them come from profiles="
        )
    species, density, temperature = parts
    values = (
        species,
        plain(density, "a density", "m**-3"),
        plain(temperature, "a temperature", "eV"),
    )
    return as_list(values, "background")


class Study:
    def __init__(self, units: Mapping[str, str]) -> None:
        self.units = units
        self.doubts: list[str] = []
        self.pointer: int = library().gyro_study_new()
        if not self.pointer:
            raise MemoryError
        weakref.finalize(self, library().gyro_study_release, self.pointer).atexit = False

    def set(self, name: str, text: str) -> None:
        check(library().gyro_study_set(self.pointer, encode(name.replace("_", "-")), encode(text)))

    def set_system_text(self, name: str, text: str) -> None:
        check(library().gyro_study_set_system(self.pointer, encode(name), encode(text)))

    def set_system(self, system: Any) -> None:
        if isinstance(system, System):
            self.set_system_text(system.name, str(system))
        elif isinstance(system, str) and re.search(LINE_END, system):
            self.set_system_text(UNNAMED, dedent(re.sub(LINE_END, "\n", system)))
        else:
            self.set("system", as_text(system, "system"))

    def set_start(self, start: Any) -> None:
        entries = named(start, "start")
        arrays = {name: value for name, value in entries if not is_single(value)}
        set_starts(self.pointer, arrays, self.units, self.doubts)
        for name, value in entries:
            if is_single(value):
                self.set("start", f"{name}={as_text(self.plain(name, value), name)}")
        unread = [name for name in index_names(start) if name not in [*dict(entries), "particle"]]
        if unread:
            self.doubts.append(
                f"the index of the starts, {', '.join(unread)}, is not read; make a start a column"
            )

    def plain(self, name: str, value: Any) -> Any:
        return plain(value, name, self.units.get(name), self.doubts)

    def set_backgrounds(self, given: Any) -> None:
        if hasattr(given, "items"):
            given = [(species, *as_profiles(two)) for species, two in named(given, "background")]
        elif is_single(given) or is_one_background(given):
            given = [given]
        for background in given:
            self.set("background", background_text(background))

    def take(self, name: str, value: Any) -> None:
        if name == "system":
            self.set_system(value)
        elif name == "field" and hasattr(value, "settings"):
            for setting, given in value.settings.items():
                self.take(setting, given)
        elif name == "start":
            self.set_start(value)
        elif name == "background":
            self.set_backgrounds(value)
        elif name == "param":
            for parameter, values in named(value, name):
                self.set(name, f"{parameter}={as_list(self.plain(parameter, values), parameter)}")
        elif name in ("observe", "integral"):
            for observable, formula in named(value, name):
                self.set(name, f"{observable}={as_text(formula, observable)}")
        elif name == "histogram" and not isinstance(value, str):
            axes = [
                f"{axis}={as_list(self.plain(axis, e), axis)}" for axis, e in named(value, name)
            ]
            self.set(name, "; ".join(axes))
        elif name == "tables":
            for table, arrays in named(value, name):
                set_table(self.pointer, table, arrays, self.doubts)
        elif name in REPEATABLE:
            for text in as_texts(value, name):
                self.set(name, text)
        else:
            unit = "s" if name == "checkpoint_every" else self.units.get(name)
            doubts = self.doubts if name in IN_SYSTEM_UNITS else None
            self.set(name, as_list(plain(value, name, unit, doubts), name))


def study_of(settings: Mapping[str, Any], system: Any) -> Study:
    study = Study(IN_A_FIELD if isinstance(system, str) and system in PARTICLE_MODELS else {})
    for name, value in settings.items():
        if value is not None:
            study.take(name, value)
    return study
