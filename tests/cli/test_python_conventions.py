"""What editors, notebooks and readers of messages expect of a Python package."""

import inspect
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, run, run_python

import gyromap
from gyromap._keywords import CHOICES, in_keywords

SMALL = {"system": "figure-eight", "hbar": 0.05, "steps": 10, "backend": "cpu"}


def test_the_package_and_the_library_have_one_version():
    assert gyromap.__version__ == gyromap.version() == run("gyromap --version").stdout.split()[1]


def test_each_setting_is_a_keyword_of_run_and_those_that_can_change_of_resume():
    flags = dict(re.findall(r"(?m)^  --([\w-]+) (\S*)", run("gyromap --help").stdout))
    keywords = [flag.replace("-", "_") for flag in flags]
    own = {"study", "path", "tables", "progress", "quiet", "settings"}
    assert [
        name for name in inspect.signature(gyromap.run).parameters if name not in own
    ] == keywords
    rows = (ROOT / "host/study/settings.h").read_text().split("  X(")[1:]
    changing = {
        re.search(r'"(.*?)"', row)[1].replace("-", "_") for row in rows if ".resume_may" in row
    }
    assert set(inspect.signature(gyromap.resume).parameters) - own == changing
    listed = {
        flag: choices
        for flag, choices in flags.items()
        if re.fullmatch(r"[a-z][\w|-]*\|[\w-]+", choices)
    }
    assert len(listed) > 5 and listed.items() <= CHOICES.items()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"record_evry": 1}, "`record_evry`.*unknown setting 'record_evry'.*'record_every'"),
        ({"on_breakdown": "halt"}, "^`on_breakdown`"),
        ({"step_error": 1e-9, "method": "gauss"}, "`step_error`"),
        ({"output": "--time.h5"}, r"^--time\.h5 exists: give force=True .* gyromap\.resume\(\)"),
    ],
)
def test_errors_name_keywords(settings, message):
    Path("--time.h5").touch()
    with pytest.raises(gyromap.InputError, match=message):
        gyromap.run(**SMALL, **settings)


def test_warnings_name_keywords():
    with pytest.warns(gyromap.GyromapWarning, match="^`section_direction` does nothing"):
        results = gyromap.run(**SMALL, section_direction="down")
    assert "--" not in results.warnings[0]


@pytest.mark.parametrize(
    ("message", "wanted"),
    [
        (
            "use --precision double, or lower --dt to 1e-3.",
            'use precision="double", or lower `dt` to 1e-3.',
        ),
        ("try --theta0 2.6. --time is the end", "try theta0=2.6. `time` is the end"),
        ("give --start x=VALUE, or", 'give start={"x": "VALUE"}, or'),
        ("give --section 'sin(2*pi*time/T)'", 'give section="sin(2*pi*time/T)"'),
        ("in 'a --b', the map's --hbar isn't set", "in 'a --b', the map's `hbar` isn't set"),
    ],
)
def test_a_flag_becomes_a_keyword_with_its_value(message, wanted):
    assert in_keywords(message) == wanted


def test_results_show_themselves_in_a_notebook():
    study = SMALL | {"hbar": [0.05, 0.0625], "start": {"x": np.linspace(1.7, 1.9, 20)}}
    with pytest.warns(gyromap.GyromapWarning):
        results = gyromap.run(**study, stop="x<1.8 - time")
    page = results._repr_html_()
    assert "<th>hbar</th>" in page and "<td>0.0625</td><td>20</td>" in page
    assert "x&lt;1.8" in page and "<th>thermalised</th>" not in page
    assert "<b>Warning:</b> 20 of 40 particles start" in page
    table = results.particles._repr_html_()
    assert table.count("<tr>") == 12 and "<tr><td>39</td><td>0.0625</td><td>finished</td>" in table
    assert pickle.loads(pickle.dumps(results)).particles._repr_html_() == table


def test_the_library_is_told_where_nvidia_s_wheel_has_nvrtc():
    folder = Path("nvidia/cuda_nvrtc/lib").resolve()
    folder.mkdir(parents=True)
    (folder / "libnvrtc.so.12").touch()
    code = "import gyromap, os; gyromap.version(); print(os.environ['GYROMAP_NVRTC_PATH'])"
    assert run_python(code).stdout.strip() == str(folder)
