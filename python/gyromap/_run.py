"""run() and resume(). Each setting is a keyword of its own, so that an editor can complete it."""

from collections.abc import Callable, Mapping, Sequence
from ctypes import byref
from typing import Any, Literal, SupportsFloat, TypeAlias

from numpy.typing import ArrayLike

from ._errors import InputError
from ._field import Field
from ._library import FilePath, check, encode, library
from ._results import Results
from ._results import open as open_results
from ._study import study_of
from ._system import System
from ._units import is_span, unit_of
from ._watch import watch

Number: TypeAlias = SupportsFloat | str  # or a constant formula, such as "3*pi/4"
Formula: TypeAlias = Any  # text, a number or a SymPy expression
Formulas: TypeAlias = Any  # one, or a list of them
Sweep: TypeAlias = ArrayLike  # a number, a list of them, or text such as "linspace(0, 1, 5)"
ByName: TypeAlias = Mapping[Any, Any]
Switch: TypeAlias = bool | str
Method: TypeAlias = (
    Literal["lorentz", "fast-slow", "galerkin", "gauss", "rk8", "midpoint", "rk4", "map"] | str
)
Species: TypeAlias = Literal["alpha", "proton", "deuteron", "triton", "helium-3", "electron"] | str
NO_SETTINGS = ("study", "path", "progress", "quiet", "settings")


def settings_among(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """`settings` holds other spellings, and mistakes, for which the library suggests a name."""
    named = {name: value for name, value in arguments.items() if name not in NO_SETTINGS}
    return {**named, **arguments["settings"]}


def run(
    study: FilePath | None = None,
    *,
    system: FilePath | System | None = None,
    field: FilePath | Field | None = None,
    cocos: int | None = None,
    field_scale: Number | None = None,
    size_scale: Number | None = None,
    species: Species | None = None,
    electric_potential: Formula | None = None,
    perturbation: Formula | None = None,
    background: Any = None,
    profiles: FilePath | None = None,
    coulomb_log: Formula | None = None,
    thermal_at: Number | None = None,
    method: Method | None = None,
    order: int | None = None,
    precision: Literal["double", "single"] | None = None,
    hbar: Sweep | None = None,
    tau: Sweep | None = None,
    dt: Sweep | None = None,
    step_error: Sweep | None = None,
    longest_step: Number | None = None,
    step_energy: Number | None = None,
    theta0: Sweep | None = None,
    tolerance: Sweep | None = None,
    steps: Number | None = None,
    time: Formula | None = None,
    start_time: Formula | None = None,
    param: ByName | None = None,
    start: Any = None,
    initial: FilePath | None = None,
    source: Formula | None = None,
    start_velocity: Literal["field", "slow"] | None = None,
    start_offset: Sweep | None = None,
    particles: Number | None = None,
    seed: int | None = None,
    window: Number | None = None,
    invariant: Formula | None = None,
    breakdown_at: Number | None = None,
    on_breakdown: Literal["continue", "stop"] | None = None,
    statistics: Switch | None = None,
    observe: ByName | None = None,
    integral: ByName | None = None,
    action: int | None = None,
    chaos: Switch | None = None,
    stop: Formulas | None = None,
    section: Formulas | None = None,
    section_direction: Literal["up", "down", "both"] | None = None,
    record_every: Number | None = None,
    record_at: Sweep | None = None,
    record_particles: Number | None = None,
    mean: Formulas | None = None,
    histogram: ByName | str | None = None,
    sample_at: Sweep | None = None,
    shells: int | None = None,
    wall_cells: Sequence[int] | str | None = None,
    tables: Mapping[Any, Sequence[Any]] | None = None,
    output: FilePath | None = None,
    force: Switch | None = None,
    checkpoint_every: Number | None = None,
    backend: Literal["auto", "cpu", "cuda"] | None = None,
    threads: int | None = None,
    devices: Sequence[int] | int | str | None = None,
    lanes: int | None = None,
    batch: Number | None = None,
    progress: Callable[[float], object] | None = None,
    quiet: bool = False,
    **settings: Any,
) -> Results:
    """Runs a study. Each keyword is a setting with `_` for `-`, and wins over the study file.

    system:   a built-in name, a file, the text of one, or a System
    field:    an equilibrium file, or a Field with its scales
    start:    by name, a number, a formula such as "uniform(0, 1)", or an array with a value for
              each particle
    param:    by name, a number, or a list to sweep
    observe:  by name, the formula of one more observable
    integral: by name, a formula whose integral over time is one more observable
    histogram: by name, the edges of each axis's bins
    background: by species, its density in 1/m^3 and its temperature in eV, as numbers or formulas;
              or a list of such triples, or of texts such as "electron, 1e20, 1e4"
    tables:   by name, (nodes of each axis..., values), in place of that table's file
    progress: called with the share that is done, in place of the bar
    quiet:    hides the bar and the notes, but no warning

    A list of `hbar`, `dt`, `theta0` and the like is a sweep. `describe("settings")` lists them all.
    After Ctrl-C, `resume(output)` goes on.
    """
    arguments = settings_among(locals())
    if isinstance(study, System):
        raise InputError("the first argument is a study file; give a system as system=")
    given = study_of(arguments, system)
    if study is not None:
        check(library().gyro_study_read(given.pointer, encode(study)))
    return watch(
        given.pointer,
        lambda found: library().gyro_run(given.pointer, byref(found)),
        progress,
        quiet,
        given.doubts,
    )


def resume(
    path: FilePath,
    *,
    steps: Number | None = None,
    time: Formula | None = None,
    wall_cells: Sequence[int] | str | None = None,
    checkpoint_every: Number | None = None,
    backend: Literal["auto", "cpu", "cuda"] | None = None,
    threads: int | None = None,
    devices: Sequence[int] | int | str | None = None,
    lanes: int | None = None,
    batch: Number | None = None,
    progress: Callable[[float], object] | None = None,
    quiet: bool = False,
    **settings: Any,
) -> Results:
    """Finishes the run in a results file, or extends it to `steps` in all or to the `time`.

    Apart from those, only `wall_cells` and the settings of where it runs can change.
    """
    arguments = settings_among(locals())
    has_unit = is_span(time) or unit_of(time) is not None
    system = open_results(path).attributes["system_name"] if has_unit else None
    given, file = study_of(arguments, system), encode(path)
    return watch(
        given.pointer,
        lambda found: library().gyro_resume(given.pointer, file, byref(found)),
        progress,
        quiet,
        given.doubts,
    )
