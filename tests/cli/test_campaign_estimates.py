import numpy as np
import pytest
from campaign import chaos, estimates, lines
from support import ROOT, run


def test_the_hazard_fit_finds_a_known_law():
    hbar, trials = np.geomspace(0.04, 0.36, 12), np.full(12, 10**6)
    events = np.random.default_rng(1).binomial(trials, -np.expm1(-20 * hbar**3.5))
    found, deviance = estimates.fit_hazard(estimates.with_constant(np.log(hbar)), events, trials)
    assert found == pytest.approx([np.log(20), 3.5], abs=0.02)
    assert (
        deviance < 30 < estimates.fit_hazard(estimates.with_constant(1 / hbar), events, trials)[1]
    )


def test_concordance_counts_a_tie_as_a_half():
    happened = np.array([False, False, True, True])
    assert estimates.concordance(np.array([1, 2, 2, 3]), happened) == 3.5 / 4


def test_limits_count_groups_and_not_their_copies():
    values = np.random.default_rng(1).normal(size=400)
    text = estimates.mean_with_limits(np.repeat(values, 9), np.repeat(np.arange(400), 9))
    low, high = map(float, text.split("(")[1].rstrip(")").split(" to "))
    assert high - low == pytest.approx(2 * 1.96 * values.std() / 20, rel=0.1)


def test_the_diffusion_of_a_random_walk_is_found_for_each_particle():
    rates, steps = np.array([1e-9, 4e-9]), 20000
    walks = 1 + np.random.default_rng(1).normal(0, np.sqrt(2 * rates * 0.5), (steps, 2)).cumsum(
        axis=0
    )
    found = chaos.diffusion(
        np.repeat([0, 2], steps), np.tile(0.5 * np.arange(steps), 2), 7 * walks.T.ravel(), 3
    )
    assert found[::2] == pytest.approx(rates, rel=0.05, abs=0) and np.isnan(found[1])


def test_detuning_is_from_the_nearest_resonance():
    assert lines.detuning((2 * np.pi - 2 * 0.15) / 3 + 0.004, 0.15, 3) == pytest.approx(0.004)


@pytest.mark.parametrize("study", sorted(ROOT.glob("bench/studies/**/*.ini")), ids=lambda p: p.stem)
def test_every_study_starts(study):
    assert "Nothing was saved" in run(f"gyromap run {study} --steps 0").stdout
