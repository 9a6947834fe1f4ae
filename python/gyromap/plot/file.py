"""Reading a results file with h5py, so that a machine without the library can draw it.

Only a fit needs the library.
"""

from pathlib import Path

import h5py

from .._results import open as open_results
from .view import FORMAT_VERSION, CannotPlotError, RunView


def read_file(path: Path) -> RunView:
    try:
        file = h5py.File(path, "r", locking=False)  # as NFS may have no locks
    except OSError as error:
        raise CannotPlotError(f"{path} is no results file, or is damaged: {error}") from error
    if file.attrs.get("format") not in ("gyromap results", b"gyromap results"):
        raise CannotPlotError(f"{path} is an HDF5 file, but not gyromap's")
    if file.attrs["format_version"] > FORMAT_VERSION:
        raise CannotPlotError(f"{path} has a newer format than this gyromap reads")
    inputs = file.attrs["inputs"].decode().split(", ")
    values = file["points"][:]
    points = {
        name: values[:, inputs.index(name)] for name in inputs
    }  # a setting, before a namesake
    return RunView(str(path), file.attrs, file, points, lambda name: open_results(path).fit(name))
