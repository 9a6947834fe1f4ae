"""The public C API of gyromap.h, through ctypes, which releases the GIL for each call."""

import ctypes
import os
import sys
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_int64, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

from ._errors import InputError, RunError
from ._keywords import in_keywords

OK, FAILED, BAD_INPUT, INTERRUPTED = range(4)
CONTINUE, CHECKPOINT, STOP = range(3)
PROGRESS = CFUNCTYPE(c_int, c_void_p, c_double)
NOTE = CFUNCTYPE(None, c_void_p, c_char_p)
FilePath = str | os.PathLike[str]

# The result, and then the arguments.
SIGNATURES: dict[str, list[Any]] = {
    "gyro_error": [c_char_p],
    "gyro_version": [c_char_p],
    "gyro_describe": [c_void_p, c_char_p],
    "gyro_study_new": [c_void_p],
    "gyro_study_release": [None, c_void_p],
    "gyro_study_set": [c_int, c_void_p, c_char_p, c_char_p],
    "gyro_study_read": [c_int, c_void_p, c_char_p],
    "gyro_study_set_starts": [c_int, c_void_p, c_char_p, c_void_p, c_int64],
    "gyro_study_set_system": [c_int, c_void_p, c_char_p, c_char_p],
    "gyro_study_set_table_on_nodes": [c_int, c_void_p, c_char_p, c_int, *[c_void_p] * 3],
    "gyro_study_observe": [None, c_void_p, PROGRESS, NOTE, c_void_p],
    "gyro_run": [c_int, c_void_p, POINTER(c_void_p)],
    "gyro_resume": [c_int, c_void_p, c_char_p, POINTER(c_void_p)],
    "gyro_results_open": [c_int, c_char_p, POINTER(c_void_p)],
    "gyro_results_release": [None, c_void_p],
    "gyro_results_rows": [c_int64, c_void_p, c_char_p],
    "gyro_results_column": [c_char_p, c_void_p, c_char_p, c_int],
    "gyro_results_is_whole": [c_int, c_void_p, c_char_p, c_int],
    "gyro_results_read": [c_int, c_void_p, c_char_p, c_char_p, c_int64, c_int64, c_void_p],
    "gyro_results_attribute": [c_char_p, c_void_p, c_char_p],
    "gyro_results_fit": [c_int, c_void_p, c_char_p, c_void_p, c_void_p],
    "gyro_field_open": [c_int, c_void_p, POINTER(c_void_p)],
    "gyro_field_release": [None, c_void_p],
    "gyro_field_evaluate": [c_int, c_void_p, c_char_p, c_int, c_char_p, c_int64, *[c_void_p] * 2],
    "gyro_free": [None, c_void_p],
}


def packaged(name: str) -> Path | None:
    """A file that the wheel holds. An editable install has it in a second folder."""
    from . import __path__ as folders

    return next((path for folder in folders if (path := Path(folder, name)).exists()), None)


def announce_nvrtc() -> None:
    """Tells the library where NVIDIA's wheels have put their run-time compiler."""
    found = (file for place in sys.path for file in Path(place).glob("nvidia/*/lib/libnvrtc.so.*"))
    if folders := dict.fromkeys(str(file.parent.resolve()) for file in found):
        os.environ.setdefault("GYROMAP_NVRTC_PATH", ":".join(folders))


@cache
def library() -> ctypes.CDLL:
    """Loaded on first use, so that pictures can be drawn on a machine without it."""
    path = os.environ.get("GYROMAP_LIBRARY") or packaged("lib/libgyromap.so") or "libgyromap.so.0"
    announce_nvrtc()
    try:
        loaded = ctypes.CDLL(str(path))
        for name, (result, *arguments) in SIGNATURES.items():
            function = getattr(loaded, name)
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError) as error:
        raise RunError(
            f"cannot load gyromap's library: {error}. A wheel from 'pip wheel' needs the libraries "
            "that it was built with: install those, or a wheel from scripts/wheel, which has them."
        ) from None
    return loaded


def encode(text: FilePath) -> bytes:
    try:
        encoded = os.fsencode(text)
    except UnicodeEncodeError:  # so it is no path in this locale
        encoded = os.fspath(text).encode()
    if b"\0" in encoded:
        raise InputError(f"{text!r} holds a NUL character")
    return encoded


def decode(text: bytes) -> str:
    return text.decode(errors="surrogateescape")


def check(status: int) -> None:
    """In the thread that made the call, since each has its own message."""
    if status != OK:
        kind = InputError if status == BAD_INPUT else RunError
        raise kind(in_keywords(library().gyro_error().decode(errors="replace")))


def version() -> str:
    """The library's release."""
    return decode(library().gyro_version())


def describe(topic: str) -> str:
    """Text on the "settings", "systems", "methods" or "backends" that there are."""
    text = library().gyro_describe(encode(topic))
    if not text:
        raise InputError(f"unknown topic {topic!r}; known: settings, systems, methods, backends")
    try:
        return decode(ctypes.string_at(text))
    finally:
        library().gyro_free(text)
