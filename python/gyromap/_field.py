"""An equilibrium file's field, on arrays."""

import os
import warnings
import weakref
from ctypes import byref, c_void_p
from functools import partial
from threading import Lock
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import GyromapWarning, InputError
from ._keywords import in_keywords
from ._library import NOTE, PROGRESS, FilePath, check, encode, library
from ._study import study_of
from ._units import IN_A_FIELD, plain
from ._watch import WARNING

COORDINATES = (("R", "phi", "Z"), ("s", "theta", "zeta"), ("psi_n", "theta", "phi"))
Point: TypeAlias = ArrayLike | None


class Field:
    """The equilibrium in a G-EQDSK, wout or boozmn file, as a run sees it. Units are SI.

    Points are arrays that broadcast together: `R, phi, Z`, or by keyword `s, theta, zeta` in a
    wout or boozmn file and `psi_n, theta, phi` in a G-EQDSK file. Beyond the field, values are NaN.

    minor_radius: VMEC's Aminor_p, from the mean cross-section
    mean_field:   VMEC's volavgB, the root mean square of B over the volume
    axis_field:   the mean of B on the magnetic axis
    settings:     the keywords that give a run this field; `field=` takes a Field too
    notes:        what was assumed in reading the file
    """

    def __init__(
        self,
        path: FilePath,
        *,
        cocos: int | None = None,
        field_scale: float | None = None,
        size_scale: float | None = None,
    ) -> None:
        self.path = os.fspath(path)
        options = {"cocos": cocos, "field_scale": field_scale, "size_scale": size_scale}
        self._options = {name: value for name, value in options.items() if value is not None}
        self.settings = {"field": self.path, **self._options}
        self._pointer, self._lock = c_void_p(), Lock()
        self.notes: list[str] = []
        study = study_of(self.settings, None)
        listener = NOTE(
            lambda _, note: self.notes.append(in_keywords(note.decode(errors="replace")))
        )
        library().gyro_study_observe(study.pointer, PROGRESS(), listener, None)
        check(library().gyro_field_open(study.pointer, byref(self._pointer)))
        weakref.finalize(self, library().gyro_field_release, self._pointer).atexit = False
        for note in self.notes:
            if note.startswith(WARNING):
                warnings.warn(note.removeprefix(WARNING), GyromapWarning, 2)
        names = ["minor_radius", "mean_field", "axis_field", "volume"]
        sizes = self._values(names, {"R": 1, "phi": 0, "Z": 0}).tolist()
        self.minor_radius, self.mean_field, self.axis_field, self.volume = map(float, sizes)

    def B(self, R: Point = None, phi: Point = None, Z: Point = None, **others: ArrayLike) -> Any:
        """B_R, B_phi and B_Z, along a last axis."""
        return self._values(["B_R", "B_phi", "B_Z"], {"R": R, "phi": phi, "Z": Z, **others})

    def strength(
        self, R: Point = None, phi: Point = None, Z: Point = None, **others: ArrayLike
    ) -> Any:
        """|B|"""
        return self.evaluate("B", R, phi, Z, **others)

    def flux_label(
        self, R: Point = None, phi: Point = None, Z: Point = None, **others: ArrayLike
    ) -> Any:
        """s, or psi_n in a G-EQDSK file. Both are 0 on the axis and 1 at the edge."""
        return self.evaluate("flux_label", R, phi, Z, **others)

    def evaluate(
        self, formula: str, R: Point = None, phi: Point = None, Z: Point = None, **others: ArrayLike
    ) -> Any:
        """Any formula of the position that a run knows, such as "R", "iota" or "wall(R, Z)"."""
        return self._values([formula], {"R": R, "phi": phi, "Z": Z, **others})[..., 0][()]

    def _values(self, formulas: list[str], point: dict[str, Any]) -> NDArray[np.float64]:
        given = {name: value for name, value in point.items() if value is not None}
        names = next((names for names in COORDINATES if set(names) == set(given)), None)
        if names is None:
            known = "; or ".join(", ".join(names) for names in COORDINATES)
            raise InputError(f"a point is given by {known}; not by {', '.join(given) or 'nothing'}")
        columns = [
            np.ma.filled(np.ma.asarray(plain(given[n], n, IN_A_FIELD.get(n)), float), np.nan)
            for n in names
        ]
        points = np.ascontiguousarray(np.stack(np.broadcast_arrays(*columns), axis=-1))
        values = np.empty((*points.shape[:-1], len(formulas)))
        texts = encode(", ".join(formulas)), len(formulas), encode(", ".join(names))
        arrays = points.size // 3, points.ctypes.data, values.ctypes.data
        with self._lock:
            check(library().gyro_field_evaluate(self._pointer, *texts, *arrays))
        return values

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Field, **self._options), (self.path,)  # type: ignore[arg-type]

    def __repr__(self) -> str:
        return (
            f"<gyromap.Field {self.path}: minor radius {self.minor_radius:.4g} m, "
            f"mean field {self.mean_field:.4g} T>"
        )
