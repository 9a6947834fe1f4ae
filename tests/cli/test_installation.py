"""Builds a copy without CUDA and MPI, installs it, removes the copy, and uses what is left."""

import os
import shutil
from pathlib import Path

from support import ROOT, SMALL, everything, run, table

LEAN = "-G Ninja -DCMAKE_BUILD_TYPE=None -DGYROMAP_CUDA=OFF -DGYROMAP_MPI=OFF -DGYROMAP_WERROR=ON"


def copy_checkout():
    for name in run("git ls-files --cached --others --exclude-standard", cwd=ROOT).stdout.split():
        Path("checkout", name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, Path("checkout", name))


def assert_example_agrees(program):
    run(f"gyromap run {SMALL} --steps 1000 --start x=1.9 -o one.h5 --force")
    assert float(run(program).stdout.split()[-1]) == float(table("one.h5", "particles")[0]["x"])


def test_a_package_works_without_its_checkout(monkeypatch):
    copy_checkout()
    run(f"cmake -S checkout -B checkout/build {LEAN} -DGYROMAP_BENCH=OFF")
    run("cmake --build checkout/build")
    run("cmake --install checkout/build --prefix installed")
    run("cpack", cwd="checkout/build")
    (package,) = Path("checkout/build").glob("gyromap_*.deb")
    assert "libsleef" in run(f"dpkg-deb --field {package} Depends").stdout
    run(f"dpkg-deb --extract {package} unpacked")
    shutil.rmtree("checkout")

    prefix = Path("installed").resolve()
    assert "built without CUDA" in run("unpacked/usr/bin/gyromap info").stdout
    fresh = {**os.environ, "GYROMAP_CACHE": "cache"}
    study = f"{prefix}/share/gyromap/studies/quickstart.ini --steps 1e4 -o main.h5"
    for program in ("unpacked/usr/bin/gyromap", prefix / "bin/gyromap"):
        assert "T(50%)" in run(f"{program} run {study} --force", env=fresh).stdout
    run(f"{prefix}/bin/gyromap-plot main.h5")
    assert ".TP\n.B \\-\\-theta0 SWEEP\n" in (prefix / "share/man/man1/gyromap.1").read_text()
    (library,) = prefix.rglob("libgyromap.so")
    exported = run(f"nm --dynamic --defined-only --format=just-symbols {library}").stdout.split()
    header = (prefix / "include/gyromap/gyromap.h").read_text()
    assert len(exported) == header.count("\nGYRO_API")
    assert all(f"{name}(" in header for name in exported)

    example = prefix / "share/doc/gyromap/example"
    run(f"cmake -S {example} -B example -G Ninja -DCMAKE_PREFIX_PATH={prefix}")
    run("cmake --build example")
    assert_example_agrees("example/example")
    monkeypatch.setenv("PKG_CONFIG_PATH", str(library.parent / "pkgconfig"))
    flags = run("pkg-config --cflags --libs gyromap").stdout
    run(f"cc {example}/example.c -o by-pkg-config {flags} -Wl,-rpath,{library.parent}")
    assert_example_agrees("./by-pkg-config")


def commit_checkout():
    copy_checkout()
    for words in (
        "init -b main",
        "add .",
        "-c user.name=test -c user.email=test@invalid commit -m copy",
    ):
        run(f"git {words}", cwd="checkout")
    return Path("checkout").resolve().as_uri()


def test_a_wheel_from_a_git_url_works_without_its_checkout(monkeypatch):
    monkeypatch.delenv("GYROMAP_LIBRARY")
    for part in ("CUDA", "MPI"):
        monkeypatch.setenv(f"GYROMAP_{part}", "OFF")
    run("/usr/bin/python3 -m venv --system-site-packages env")
    unoptimised = "--config-settings=cmake.build-type=None"
    run(f"env/bin/pip wheel --no-deps {unoptimised} git+{commit_checkout()}")
    (wheel,) = Path().glob("gyromap-*-py3-none-*.whl")
    run(f"env/bin/pip install --no-deps {wheel}")
    shutil.rmtree("checkout")

    assert "built without CUDA" in run("env/bin/gyromap info").stdout
    study = f"{ROOT}/bench/studies/quickstart.ini"
    code = f"import gyromap; gyromap.run('{study}', steps=1e4, output='a.h5').plot('python.png')"
    run(["env/bin/python", "-c", code])
    run(f"gyromap run {study} --steps 1e4 -o b.h5")
    assert everything("a.h5") == everything("b.h5")
    run("env/bin/gyromap-plot b.h5")
    assert Path("b.png").read_bytes() == Path("python.png").read_bytes()
    assert list(Path("env").rglob("gyromap/py.typed"))
    version = run("env/bin/gyromap --version").stdout.split()[1]
    assert wheel.name.startswith(f"gyromap-{version}-")
    assert f"version: {version}\n" in (ROOT / "CITATION.cff").read_text()


def test_a_build_names_all_the_libraries_that_it_lacks():
    hidden = "-DCMAKE_FIND_ROOT_PATH=/none -DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY"
    hidden += " -DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY"
    error = run(f"cmake -S {ROOT} -B build {LEAN} {hidden}", status=1).stderr
    assert "libnetcdf-dev libsleef-dev" in " ".join(error.split())


def test_fetch_content():
    url = commit_checkout()
    # As from a cluster's module of HDF5 1.12.0, which pkg-config does not know.
    module = "-DHDF5_ROOT=/usr -DHDF5_HAS_FILE_LOCKING=OFF"
    done = run(f"cmake -S {ROOT}/docs/example -B example {LEAN} {module} -DGYROMAP_GIT={url}")
    assert "Found HDF5" in done.stdout
    run("cmake --build example --target example")
    assert_example_agrees("example/example")
