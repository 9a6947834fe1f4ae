"""Adds to an unpacked wheel the licence of each library that it carries, and a list of them.

Usage: licences.py CONDA_PREFIX WHEEL_FOLDER
"""

import json
import re
import shutil
import sys
from pathlib import Path
from typing import Any

Package = dict[str, Any]
# These are linked statically or are headers, so no file of the wheel shows them.
COMPILED_IN = {
    "libstdcxx": "the C++ library",
    "cuda-cudart-static_linux-64": "the CUDA runtime",
    "cuda-cccl_linux-64": "Thrust and CUB",
    "libcurand-dev": "cuRAND's device functions",
}
GNU_TEXTS = {"binutils_impl_linux-64": "COPYING3", "libiconv": "COPYING.LIB"}  # GPL 3, LGPL 2.1
HEADING = """# The libraries in this wheel

Each is conda-forge's build of the package that is named, whose recipe names its source. The folder
of that name, beside this file, holds its licence. The files in gyromap.libs are shared libraries,
which you can replace. libquadmath, of the package libgcc, is under the LGPL-2.1-or-later.

| Package | Version and build | Licence | In the wheel |
| --- | --- | --- | --- |
"""


def owner(library: Path, packages: list[Package]) -> Package:
    """auditwheel has put a hash into the library's name."""
    name = re.sub(r"-[0-9a-f]{8}(?=\.)", "", library.name)
    for package in packages:
        if f"lib/{name}" in package["files"]:
            return package
    raise SystemExit(f"{library.name} is from no package of conda-forge, so its licence is unknown")


def licence_files(package: Package, packages: list[Package]) -> dict[Path, Path]:
    """By their paths in the wheel. GCC's libraries come with their exception, but not the GPL."""
    root = Path(package["extracted_package_dir"])
    folders = root / "info/licenses", root / "share/licenses"
    files = {p.relative_to(f): p for f in folders for p in sorted(f.rglob("*")) if p.is_file()}
    if not files:
        raise SystemExit(f"{root} holds no licence of {package['name']}")
    for other in packages if "GCC-exception" in package["license"] else ():
        if name := GNU_TEXTS.get(other["name"]):
            files[Path(name)] = Path(other["extracted_package_dir"], "info/licenses", name)
    return files


def main(prefix: Path, wheel: Path) -> None:
    packages = [json.loads(path.read_text()) for path in sorted(prefix.glob("conda-meta/*.json"))]
    carried = {p["name"]: [COMPILED_IN[p["name"]]] for p in packages if p["name"] in COMPILED_IN}
    for library in sorted(wheel.glob("gyromap.libs/*")):
        carried.setdefault(owner(library, packages)["name"], []).append(library.name)

    (information,) = wheel.glob("*.dist-info")
    licences, rows = information / "licenses", []
    for package in (p for p in packages if p["name"] in carried):
        name = package["name"]
        for place, file in licence_files(package, packages).items():
            (licences / name / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, licences / name / place)
        cells = name, f"{package['version']} {package['build']}", package["license"]
        rows.append(f"| {' | '.join(cells)} | {', '.join(carried[name])} |\n")
    (licences / "THIRD-PARTY.md").write_text(HEADING + "".join(rows))

    files = sorted(path.relative_to(licences) for path in licences.rglob("*") if path.is_file())
    fields, description = (information / "METADATA").read_text().split("\n\n", 1)
    fields = re.sub(r"(?m)^Metadata-Version: 2\.[0-3]$", "Metadata-Version: 2.4", fields)
    listed = "".join(f"\nLicense-File: {path}" for path in files)
    (information / "METADATA").write_text(f"{fields}{listed}\n\n{description}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
