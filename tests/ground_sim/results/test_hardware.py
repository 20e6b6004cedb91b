"""The thruster's and the wheels' limits, on what was really flown."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from flight import InputError
from ground_sim.mission.mission import load_mission
from ground_sim.results.run import RunResult
from tests.flight.faults import fault
from tests.helpers import flown, run_of, samples

LIMITS = st.fixed_dictionaries(
    {"deputy.max_slew_rate_deg_s": st.floats(0.3, 3)},
    optional={
        "deputy.warm_up_s": st.floats(0, 400),
        "deputy.max_firing_s": st.floats(150, 2000),
        "deputy.max_duty": st.floats(0.1, 0.9),
        "deputy.max_slew_acceleration_deg_s2": st.floats(0.002, 0.5),
        "deputy.settling_s": st.floats(0, 100),
        "deputy.min_thrust_mN": st.just(5.0),
        "schedule.burn_orbits": st.floats(0.02, 0.2),
    },
)
AT = st.floats(0, 5).map(lambda orbits: round(orbits, 3))
FAULTS = st.one_of(
    st.builds(fault, st.sampled_from(["missed_burn", "reboot", "solver_failure"]), AT),
    st.builds(fault, st.sampled_from(["hold", "resume"]), AT),
    st.builds(fault, st.just("navigation_outage"), AT, duration_orbits=st.floats(0.1, 2)),
    st.builds(fault, st.just("degraded_thruster"), AT, scale=st.just(0.6)),
    st.builds(fault, st.just("new_target"), AT, roe_m=st.just([0, -2000, 50, 0, 0, -80])),
    st.builds(fault, st.just("new_end_time"), AT, end_orbits=st.just(7)),
    AT.map(lambda at: fault("new_window", at, window_orbits=[at + 0.01, at + 0.2])),
)


@settings(max_examples=samples(30, 1000))
@given(LIMITS, st.lists(FAULTS, max_size=4), st.integers(0, 1000))
def test_no_flown_history_breaks_a_limit(limits, faults, seed):
    sets = [f"{key}={value!r}" for key, value in limits.items()]
    sets += ["target.roe_m=[0,-2200,0,80,0,60]", "schedule.duration_orbits=5"]
    try:
        mission = load_mission("minimal", [*sets, f"faults=[{', '.join(faults)}]"])
    except InputError:
        assume(False)
    run, craft = run_of(mission, seed), mission.config.spacecraft
    assert run.broken_limits == []
    on = np.zeros(int(run.schedule.end_s) + 2)  # second by second, apart from the judge
    for burn in run.burns:
        on[math.ceil(burn.start_s) : math.floor(burn.end_s)] = 1
        assert burn.end_s - burn.start_s <= craft.max_firing_s + 1e-3
        assert burn.slew.end_s + craft.settling_s <= burn.start_s + 1e-3
        assert burn.slew.rate_rad_s <= craft.max_slew_rate_rad_s
    orbit_s, fired_s = int(mission.period_s), np.cumsum(on)
    assert (fired_s[orbit_s:] - fired_s[:-orbit_s]).max() <= craft.max_duty * mission.period_s


@pytest.mark.parametrize(
    ("key", "value"),
    [("max_firing_s", 100.0), ("max_duty", 0.02), ("warm_up_s", 61.0), ("settling_s", 21.0)],
)
def test_the_judge_finds_each_broken_limit(key, value):
    record = flown("real-hardware").record
    assert RunResult(record).status == "ok"
    deputy = record.world.deputy.model_copy(update={key: value})
    stricter = RunResult(replace(record, world=record.world.model_copy(update={"deputy": deputy})))
    assert stricter.status == "limit_broken"
    assert key in stricter.verdict.message


def test_propellant_hours_and_firings_follow_from_the_burns():
    summary = flown("real-hardware").summary()
    seconds = sum(burn["end_s"] - burn["start_s"] for burn in summary["burns"])
    assert summary["firings"] == len(summary["burns"])
    assert summary["thruster_hours"] == pytest.approx(seconds / 3600)
    rocket_kg = 180 * -math.expm1(-summary["delta_v_m_s"] / (1100 * 9.80665))
    assert summary["propellant_kg"] == pytest.approx(rocket_kg, rel=1e-3)


@pytest.mark.parametrize(
    ("sets", "keys"),
    [
        (["deputy.max_firing_s=20"], ["min_firing_s", "max_firing_s"]),
        (["deputy.max_duty=0.01", "deputy.min_firing_s=100"], ["min_firing_s", "max_duty"]),
        (["schedule.burn_orbits=0.4"], ["burn_orbits", "max_firing_s"]),
        (["schedule.burn_orbits=0.1", "deputy.warm_up_s=900"], ["coast_s", "warm_up_s"]),
        (["guidance.planner=qp"], ["planner", "burn_orbits"]),
    ],
)
def test_limits_that_cannot_hold_together_are_named(sets, keys):
    with pytest.raises(InputError) as refusal:
        load_mission("real-hardware", sets)
    assert all(key in str(refusal.value) for key in keys)
