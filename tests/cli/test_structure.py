"""The rules of docs/development.md that a compiler does not check."""

import re
import runpy
from pathlib import Path

import pytest
from support import ROOT, run

MANUAL = (ROOT / "docs/development.md").read_text()


def folders_in_table(heading, prefix):
    """In the manual's order. A folder includes only those before it."""
    rows = MANUAL.split(f"| {heading} |")[1].split("\n\n")[0].splitlines()
    return re.findall(rf"`{prefix}(\w+)`", "".join(row.split("|")[1] for row in rows))


HOST_LAYERS = folders_in_table("Folder", "host/")
KERNEL_LAYERS = folders_in_table("Folder of `kernels`", "")
SHARED_WITH_HOST = KERNEL_LAYERS[: KERNEL_LAYERS.index("particle")]
KERNELS = ROOT / "kernels"
KERNEL_FLAGS = f"-DSLEEF(f)=sleef_##f -I. -I{KERNELS}"

ROTOR = f"--system {ROOT}/tests/systems/rotor.ini --dt 0.1"
# With their lanes. Together they use every header.
STUDIES = {
    "--system tokamak --dt 1": 1,
    f"--system {ROOT}/tests/systems/constant.ini": 1,
    "--system figure-eight --dt 0.1 --start-velocity slow": 8,
    "--system hidden-gravity --invariant action": 4,
    "--system dipole --method rk8 --action 2": 1,
    "--system figure-eight --method midpoint --chaos": 1,
    f"--system {ROOT}/docs/example/standard-map.ini --chaos --stop p>3": 4,
    "--system lotka-volterra --chaos": 1,
    f"{ROTOR} --method rk4 --stop p>3 --section phi --record-every 1": 1,
    f"--system {ROOT}/tests/systems/swing.ini --method rk8": 1,
    "--system figure-eight --method gauss --chaos": 1,
    f"{ROTOR} --method galerkin --chaos": 1,
    "--system figure-eight --dt 0.1 --precision single": 16,
    f"{ROTOR} --step-error 1e-9 --time 9 --invariant p --section phi --stop p>3 --record-at 1": 4,
    f"--system {ROOT}/tests/systems/scaled.ini --dt 0.1 --time 9 --invariant r --mean r": 1,
    f"{ROTOR} --method rk4 --start weight=p --histogram p=0,1 --sample-at 0.15 --integral I=p": 4,
    "--system guiding-centre --field solovev.geqdsk --background e,1e20,1e3 --time 1": 4,
}


def includes(path):
    return re.findall(r'^#include "([^"]+)"', path.read_text(), re.MULTILINE)


def generate(study):
    runpy.run_path(ROOT / "docs/example/solovev.py", run_name="__main__")
    run(f"gyromap compile {study} --source system.h")
    return Path("system.h").read_text()


def included_folders(path):
    return {name.split("/")[0] for name in includes(path) if "/" in name}


def test_no_module_includes_a_later_one():
    assert {folder.name for folder in (ROOT / "host").iterdir()} == set(HOST_LAYERS)
    for path in ROOT.glob("host/*/*.[ch]"):
        own = path.parent.name
        earlier = [] if own == "cli" else SHARED_WITH_HOST + HOST_LAYERS[: HOST_LAYERS.index(own)]
        assert included_folders(path) <= {own, *earlier}, path


def test_no_folder_of_the_kernels_includes_a_later_one():
    assert {folder.name for folder in KERNELS.iterdir()} == set(KERNEL_LAYERS)
    for path in KERNELS.glob("*/*"):
        allowed = KERNEL_LAYERS[: KERNEL_LAYERS.index(path.parent.name) + 1]
        assert included_folders(path) <= set(allowed), path


def test_each_header_of_the_kernels_compiles_by_itself():
    checked = set()

    def compile_alone(paths, compiler):
        for path in paths - checked:
            run(f"{compiler} -fsyntax-only -Werror=implicit-function-declaration -xc {path}")
        checked.update(paths)

    compile_alone(set(KERNELS.glob("batch/*.h")), f"cc -I{KERNELS}")
    for study, lanes in STUDIES.items():
        generate(study)
        compiler = f"cc -march=skylake-avx512 -DLANES={lanes} {KERNEL_FLAGS}"
        if "single" in study:
            compiler += " -DSINGLE_PRECISION -DSINGLE_SLEEF(f)=single_sleef_##f"
        used = run(f"{compiler} -MM {KERNELS}/targets/cpu.c").stdout.split()
        compile_alone(set(map(Path, used)) & set(KERNELS.glob("*/*.h")), compiler)
    assert checked == set(KERNELS.glob("*/*.h"))


def test_a_diagnostic_lists_the_hooks_that_it_defines():
    suffixes = {
        "start": "START",
        "load": "LOAD",
        "step": "STEP",
        "event": "EVENT",
        "alarm": "ALARM",
        "watch": "WATCH",
        "crossing": "CROSSING",
        "halts": "HALT",
        "end": "END",
        "row": "ROW",
        "jump": "JUMP",
    }
    files = [path for path in KERNELS.glob("diagnostics/*") if path.stem != "diagnostic"]
    assert len(files) >= 8
    for path in files:
        defined = re.findall(rf"^FUNCTION \w+ {path.stem}_(\w+)\(", path.read_text(), re.MULTILINE)
        description = (ROOT / f"host/diagnostic/{path.stem}.c").read_text()
        listed = re.findall(r"\[ON_(?:RARE_)?(\w+)\] = true", description)
        assert {suffixes[name] for name in defined if name in suffixes} == set(listed), path


def test_a_diagnostic_knows_nothing_of_its_target():
    for path in KERNELS.glob("diagnostics/*"):
        assert not re.search("__CUDACC__|threadIdx|__shared__|Home|IN_RECORD", path.read_text()), (
            path
        )


def test_general_code_names_no_particle_model():
    for path in ROOT.glob("host/*/*"):
        is_general = path.parent != ROOT / "host/particle" and path.name != "settings.h"
        assert not (is_general and re.search("guiding|vpar", path.read_text(), re.IGNORECASE)), path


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


@pytest.mark.parametrize("study", STUDIES)
def test_the_contract_covers_the_generated_header(study):
    kernels = "".join(path.read_text() for path in KERNELS.glob("*/*.h"))
    stated = re.findall(r"^(?:CONSTANT|SWITCH|GENERATED|LIST|TABLE)\((\w+)", kernels, re.MULTILINE)
    stated += [f"AT_{name}" for name in re.findall(r"\bQUANTITY(?:_AT|_IN)?\(\w+, (\w+)", kernels)]
    stated += re.findall(r"\b(AT_\w+|ON_\w+|\w+_ROWS)\b", kernels)
    macros = re.findall(
        r"^#define (\w+?)(?:_ARRAYS|_OUTPUTS|_LENGTH)?[ (]", generate(study), re.MULTILINE
    )
    macros = [re.sub("^single_(?=observ|resolved)|(?<!_at)_rest$", "", m) for m in macros]
    assert len(macros) > 50
    for_the_host = {"AT_POLAR_START"} | ({"AT_WEIGHT"} if "weight=" in study else set())
    assert set(macros) - set(stated) == {"METHOD_FILE", "FORMULA", *for_the_host}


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
    line = f"cc -fsyntax-only -DLANES=1 {KERNEL_FLAGS} {KERNELS}/targets/cpu.c"
    run(line)
    Path("system.h").write_text(Path("system.h").read_text().replace(old, new))
    assert complaint in run(line, status=1).stderr
