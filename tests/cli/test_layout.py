"""A run holds and stores only what it uses, and keeps the released columns."""

import h5py
import numpy as np
import pytest
from support import run, table

RUN = "gyromap run --system figure-eight --dt 0.1 --start x=uniform(1.9,2.1) --particles 50"
ENERGY = {"energy_error"}
INVARIANT = {
    "invariant_mean",
    "invariant_amplitude",
    "invariant_drift",
    "weighted_drift",
    "fast_angle",
    "slow_frequency",
}


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        ("--method lorentz", set()),
        ("--method rk8", INVARIANT),
        ("--method lorentz --statistics off", ENERGY | INVARIANT),
    ],
)
def test_the_columns_of_a_measurement_that_is_off_are_empty_and_take_no_room(options, unused):
    run(f"{RUN} {options} --steps 2000 --window 500 -o run.h5")
    rows = table("run.h5", "particles")
    with h5py.File("run.h5") as file:
        for name in ENERGY | INVARIANT:
            column = file["particles"][name]
            assert ({row[name] for row in rows} == {""}) == (name in unused), name
            assert np.isnan(column[:]).all() == (name in unused), name
            assert (column.id.get_storage_size() == 0) == (name in unused), name
        assert ("start_energy" in file["checkpoint"]) == (not unused & ENERGY)


def test_the_released_columns_keep_their_order():
    run(f"{RUN} --method rk8 --statistics off --steps 1 -o run.h5")
    assert ",".join(table("run.h5", "particles")[0]).startswith(
        "particle,status,steps,time,x,y,energy_error,invariant_mean,invariant_amplitude,"
        "invariant_drift,breakdown_step,breakdown_time,stopped_by,energy_scale,step_angle,"
        "step_norm,weighted_drift,fast_angle,slow_frequency"
    )


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("start_energy", "", "it lacks 'start_energy', which its study needs"),
        ("start_energy", "start_energy, invariant_mean", None),
    ],
)
def test_a_wrong_list_of_quantities_changes_no_result(old, new, complaint):
    run(f"{RUN} --method rk8 --steps 10 -o run.h5")
    run(f"{RUN} --method rk8 --steps 20 -o whole.h5")
    with h5py.File("run.h5", "r+") as file:
        listed = file.attrs["quantities"].decode()
        file.attrs["quantities"] = np.bytes_(listed.replace(old, new))
    done = run("gyromap resume run.h5 --steps 20", status=2 if complaint else 0)
    if complaint:
        assert complaint in done.stderr
    else:
        assert table("run.h5", "particles") == table("whole.h5", "particles")
