"""A system file, written from Python."""

from collections.abc import Iterator, Mapping
from typing import Any

from ._errors import InputError
from ._text import as_list, is_symbolic, named

UNNAMED = "own system"
Section = Mapping[Any, Any] | None


class System:
    """The keywords are the keys and sections of a system file: see docs/input-files.md.

    A formula is text, a number or a SymPy expression. `str(system)` is the file, which the command
    line reads too. `name` stands in messages and on pictures.
    """

    def __init__(
        self,
        *,
        coordinates: Any = None,
        one_form: Any = None,
        magnetic_field: Any = None,
        hamiltonian: Any = None,
        metric: Any = None,
        polar: Any = None,
        positions: Any = None,
        potential: Any = None,
        coupling: Any = None,
        invariant: Any = None,
        fast_frequency: Any = None,
        time_scale: Any = None,
        map: Any = None,
        bounce: Any = None,
        precession: Any = None,
        parameters: Section = None,
        definitions: Section = None,
        observables: Section = None,
        start: Section = None,
        tables: Section = None,
        scales: Section = None,
        periodic: Section = None,
        name: str = UNNAMED,
    ) -> None:
        keys = {
            "coordinates": coordinates,
            "positions": positions,
            "one_form": one_form,
            "magnetic_field": magnetic_field,
            "hamiltonian": hamiltonian,
            "potential": potential,
            "coupling": coupling,
            "map": map,
            "metric": metric,
            "polar": polar,
            "invariant": invariant,
            "fast_frequency": fast_frequency,
            "time_scale": time_scale,
            "bounce": bounce,
            "precession": precession,
        }
        sections = {
            "system": {key: value for key, value in keys.items() if value is not None},
            "parameters": parameters,
            "definitions": definitions,
            "observables": observables,
            "start": start,
            "tables": tables,
            "scales": scales,
            "periodic": periodic,
        }
        self.name = name
        self._text = "\n".join(
            f"[{heading}]\n" + "".join(entry(*pair) for pair in named(entries, heading))
            for heading, entries in sections.items()
            if entries is not None
        )
        if expressions := list(symbolic_parts(sections)):
            from ._symbolic import check_names

            check_names(expressions)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<gyromap.System {self.name!r}\n{self._text}>"


def symbolic_parts(value: Any) -> Iterator[Any]:
    if is_symbolic(value):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for part in value.items() if isinstance(value, Mapping) else value:
            yield from symbolic_parts(part)


def entry(key: str, value: Any) -> str:
    if not key.isidentifier():
        raise InputError(f"{key!r} is no name: a name has letters, digits and _")
    lines = as_list(value, key).strip().splitlines()
    return f"{key} = " + "\n    ".join(line.strip() for line in lines if line.strip()) + "\n"
