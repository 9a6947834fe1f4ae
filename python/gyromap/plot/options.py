"""What a user can ask of a picture."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, get_args

from .._errors import InputError

Scale: TypeAlias = Literal["linear", "log"]
Kind: TypeAlias = Literal[
    "orbits",
    "section",
    "map",
    "loss",
    "scan",
    "survival",
    "errors",
    "fit",
    "means",
    "histogram",
    "chaos",
    "hits",
    "footprint",
    "heating",
    "distribution",
    "slowing",
]
SCALES = get_args(Scale)


@dataclass
class Options:
    kind: str | None = None
    axes: list[str] | None = None
    column: str | None = None
    show: list[str] | None = None
    against: str | None = None
    xscale: str | None = None
    yscale: str | None = None
    cscale: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    labels: list[str] | None = None
    title: str | None = None


def names(given: str | Sequence[object] | None) -> list[str] | None:
    if given is None:
        return None
    return [str(name).strip() for name in (given.split(",") if isinstance(given, str) else given)]


def options_of(
    kind: str | None = None,
    axes: Any = None,
    column: str | None = None,
    show: Any = None,
    against: str | None = None,
    scales: Sequence[str | None] = (None, None, None),
    units: Mapping[Any, str] | None = None,
    labels: str | Sequence[str] | None = None,
    title: str | None = None,
) -> Options:
    """From the keywords of Python's `plot`."""
    if any(hasattr(item, "figure") for item in (axes, *getattr(axes, "flat", ()))):
        raise InputError("axes names the two quantities of a plane; give Matplotlib's axes as ax")
    x, y, c = scales
    known = {str(name): str(unit) for name, unit in (units or {}).items()}
    texts = (
        None if labels is None else [labels] if isinstance(labels, str) else list(map(str, labels))
    )
    return Options(kind, names(axes), column, names(show), against, x, y, c, known, texts, title)
