"""The rules of docs/development.md that a compiler does not check."""

import re
from pathlib import Path

import pytest
from support import ROOT, run

# A folder of host/ includes only those before it.
LAYERS = (
    "base input table formula system field method study ensemble tally results file compile "
    "backend run"
)


def includes(path):
    return re.findall(r'^#include "([^"]+)"', path.read_text(), re.MULTILINE)


def test_no_module_includes_a_later_one():
    layers = LAYERS.split()
    assert {folder.name for folder in (ROOT / "host").iterdir()} == {*layers, "cli"}
    for path in ROOT.glob("host/*/*.[ch]"):
        own = path.parent.name
        allowed = {"cli"} if own == "cli" else {*layers[: layers.index(own) + 1], "abi", "batch", "simd", "math", "tables"}
        assert {name.split("/")[0] for name in includes(path) if "/" in name} <= allowed, path


def test_no_files_call_each_other_in_a_cycle():
    defined, needed = {}, {}
    for source in ROOT.glob("host/*/*.c"):
        for path in ROOT.glob(f"build/CMakeFiles/*.dir/{source.relative_to(ROOT)}.o"):
            symbols = [line.split()[:2] for line in run(["nm", "-P", path]).stdout.splitlines()]
            defined |= {name: source for name, kind in symbols if kind in "TDR"}
            needed[source] = {name for name, kind in symbols if kind == "U"}
    assert len(needed) > 50
    calls = {path: {defined[n] for n in names if n in defined} for path, names in needed.items()}
    while leaves := {path for path, others in calls.items() if not others & calls.keys()}:
        calls = {path: others for path, others in calls.items() if path not in leaves}
    assert not sorted(path.name for path in calls)


def test_only_a_method_s_own_file_names_it():
    methods = re.findall(
        r'kernel_file = "(\S+)"', "".join(map(Path.read_text, ROOT.glob("host/method/*.c")))
    )
    assert len(methods) >= 4
    for path in ROOT.glob("kernels/**/*.[ch]*"):
        assert not set(includes(path)) & set(methods), path


@pytest.mark.parametrize(
    "study",
    [
        "--system tokamak --dt 1",
        f"--system {ROOT}/tests/systems/constant.ini",
        "--system hidden-gravity",
        "--system figure-eight --method midpoint",
        "--system figure-eight --method rk4",
        "--system figure-eight --method rk8",
        "--system figure-eight --method gauss",
        "--system figure-eight --method galerkin",
    ],
)
def test_the_contract_covers_the_generated_header(study):
    run(f"gyromap compile {study} --source system.h")
    kernels = "".join(path.read_text() for path in ROOT.glob("kernels/*/*.h"))
    stated = re.findall(r"^(?:CONSTANT|SWITCH|GENERATED|LIST|TABLE)\((\w+)", kernels, re.MULTILINE)
    macros = re.findall(
        r"^#define (\w+?)(?:_ARRAYS|_OUTPUTS|_LENGTH)? ", Path("system.h").read_text(), re.MULTILINE
    )
    assert len(macros) > 50
    assert set(macros) - set(stated) == {"METHOD_FILE", "FORMULA"}


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("#define residual_OUTPUTS 2", "#define residual_OUTPUTS 3", "residual() must take"),
        ("#define STATISTICS 1", "#define STATISTICS 2", "STATISTICS must be 0 or 1"),
        ("#define HAS_METRIC 1", "", "HAS_METRIC"),
    ],
)
def test_a_header_that_breaks_the_contract_does_not_compile(old, new, complaint):
    run("gyromap compile --system figure-eight --dt 0.1 --source system.h")
    line = f"cc -fsyntax-only -DLANES=1 -DSLEEF(f)=sleef_##f -I. -I{ROOT}/kernels {ROOT}/kernels/targets/cpu.c"
    run(line)
    Path("system.h").write_text(Path("system.h").read_text().replace(old, new))
    assert complaint in run(line, status=1).stderr
