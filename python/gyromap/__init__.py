"""Ensembles of particles under structure-preserving maps, on CPUs and NVIDIA GPUs.

    results = gyromap.run(system="figure-eight", hbar=0.05, steps=6000, record_every=1)
    results.trajectory["x"]
    results.plot("orbit.png")

The manual's page is docs/python.md.
"""

from ._errors import Error, GyromapWarning, InputError, RunError
from ._field import Field
from ._fit import Fit, Law
from ._library import describe, version
from ._results import Results, Status, Table, open
from ._run import resume, run
from ._system import System

__version__ = "0.2.0"  # CMakeLists.txt and pyproject.toml read this line
__all__ = [
    "Error",
    "Field",
    "Fit",
    "GyromapWarning",
    "InputError",
    "Law",
    "Results",
    "RunError",
    "Status",
    "System",
    "Table",
    "describe",
    "open",
    "resume",
    "run",
    "version",
]
