"""What the three tables say of measures, held against each other."""

import numpy as np
import pandas as pd
import pytest

from epilayers import InputError, simulate, trajectories, transmissions
from epilayers.simulation.general import simulator
from epilayers.support.sources import project_root
from models import french

SAME = {"population": 3000, "runs": 3, "initial": 10, "seed": 4}
NETWORK = {"mean_degree": 8, "overlap": {"layer": "household", "probability": 0.3}}
BRAKE = {
    "start": {"infectious": 0.02},
    "end": {"infectious": 0.01},
    "repeat": True,
    "scale": {"general": 0, "household": 0.2},
    "telework": {"strategy": "cap", "parameter": 1},
}


@pytest.fixture(params=[{}, NETWORK], ids=["plain", "network"])
def base(request):
    """Workplaces hold 20 people, so ``BRAKE`` sends 95% home."""
    model = french(1, 1.5, 0.05, latent_rate=4)
    return model.replace_layer("workplace", sizes=[0] * 19 + [1], **request.param)


def test_spells_are_where_the_cases_cross_the_thresholds(base):
    model = base.replace(measures={"brake": BRAKE, "late": {"start": 1e6}})
    runs, cases = simulate(model, **SAME), transmissions(model, **SAME)
    expected = []
    for run, own in cases.groupby("run"):
        times = np.concatenate([own.onset_time, own.recovery_time])
        order, start = np.argsort(times), None
        levels = np.repeat([1, -1], len(own))[order].cumsum()
        for time, level in zip(times[order], levels, strict=True):
            if start is None and level >= 60:
                start = time
            elif start is not None and level <= 30:
                expected.append((run, "brake", start, time))
                during = own.infection_time.between(start, time, "neither")
                assert set(own.layer[during]) <= {"household"}
                start = None
        local = own[own.layer == "workplace"]
        assert list(local.group_workplace) == list(own.group_workplace.iloc[local.infector])
        assert own.group_workplace.max() < 150 and own.group_workplace.value_counts().max() <= 20
    assert trajectories(model, times=[0], **SAME).attrs["in_force"] == expected
    assert len(expected) > 12
    spells = pd.DataFrame(expected, columns=["run", "name", "start", "end"])
    first = spells.groupby("run")[["start", "end"]].first()
    assert np.array_equal(runs[["start_brake", "end_brake"]], first)
    assert runs[["start_late", "end_late"]].isna().all(axis=None)
    in_force = (spells.end - spells.start).groupby(spells.run).sum()
    assert list(runs.time_at_home / in_force) == pytest.approx([0.95] * 3)
    assert simulate(model, cores=2, **SAME).equals(runs)


def test_the_vaccinated_are_removed_and_are_no_cases(base):
    model = base.replace(immune=0.1, measures={"all": {"start": 2, "vaccinate": 1}})
    table = trajectories(model, times=[2 - 1e-9, 2, 1e3], **SAME)
    before, after, last = (table[index::3].reset_index() for index in range(3))
    assert (before.s > 0.5).all() and (after.s == 0).all()
    assert list(after.r) == pytest.approx(list(before.r + before.s))
    runs = simulate(model, **SAME)
    assert list(before.cumulative) == list(last.cumulative) == list(runs.final_size)
    assert table.attrs["in_force"] == [(run, "all", 2, end) for run, end in runs.duration.items()]
    assert runs.end_all.isna().all()


def test_aligned_spells_are_shifted():
    model = french(2).replace(measures={"brake": {"start": {"infectious": 0.02}, "duration": 1}})
    spells = trajectories(model, times=[0], align=0.02, **SAME).attrs["in_force"]
    assert spells == [(run, "brake", 0, pytest.approx(1)) for run in range(3)]


def test_a_model_without_measures_has_none_of_their_results(base):
    assert "time_at_home" not in simulate(base, **SAME)
    assert not trajectories(base, times=[0], **SAME).attrs


def test_two_thousand_measures_that_follow_each_other_are_one(base):
    rule = {"scale": {"general": 0}, "telework": {"strategy": "cap", "parameter": 1}}
    measures = {f"m{k}": {"start": k / 1000, "end": (k + 1) / 1000, **rule} for k in range(2000)}
    model, same = base.replace(measures=measures), {"population": 1000, "initial": 300}
    cases, run = transmissions(model, **same), simulate(model, **same).iloc[0]
    assert set(cases.layer[300:][cases.infection_time < 2]) == {"household"}
    assert set(cases.layer[300:]) == {"general", "household", "workplace"}
    assert (run.start_m1999, run.end_m1999) == (1.999, 2)
    assert run.time_at_home == pytest.approx(2 * 0.95)


def test_factors_too_large_to_multiply_infect_everyone_unless_one_is_zero():
    huge = {f"m{k}": {"scale": {"general": 1e6, "household": 1e6}} for k in range(60)}
    assert (simulate(french().replace(measures=huge), **SAME).final_size == 1).all()
    stopped = french().replace(measures=huge | {"stop": {"scale": {"general": 0}}})
    assert (simulate(stopped, **SAME).infected_general == 0).all()


@pytest.mark.parametrize(("population", "initial"), [(1, 1), (2, 1), (30, 30)])
def test_the_smallest_populations(base, population, initial):
    model = base.replace(general_rate=1e9, measures={"brake": {**BRAKE, "scale": {}}})
    run = simulate(model, population=population, initial=initial).iloc[0]
    assert (run.final_size, run.start_brake) == (1, 0)


def test_a_layer_of_lone_people_sends_nobody_home():
    model = french(3).replace_layer("workplace", sizes=[1]).replace(measures={"brake": BRAKE})
    assert (simulate(model, **SAME).time_at_home == 0).all()


def test_spells_are_held_to_the_memory(monkeypatch):
    model = french(1, 1.5, 0.03).replace(
        measures={"brake": {**BRAKE, "end": None, "duration": 1e-3, "repeat": "always"}}
    )
    assert len(trajectories(model, times=[0], **SAME).attrs["in_force"]) > 1000
    monkeypatch.setattr(simulator, "_BYTES_PER_SPELL", 1e7)
    monkeypatch.setattr("epilayers.support.memory.memory_limit", lambda: (1e8, "this job"))
    with pytest.raises(InputError, match="spells of measures needs about"):
        trajectories(model, times=[0], **SAME)


def test_the_example_locks_down_for_six_weeks():
    run = simulate(project_root() / "examples/lockdown.yaml", population=20_000, initial=20).iloc[0]
    assert run.end_lockdown - run.start_lockdown == pytest.approx(42)
    assert run.time_at_home == pytest.approx(21, rel=0.1)
