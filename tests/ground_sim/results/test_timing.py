"""`[processor]`, and the time of each cycle in the verdict."""

import re

import numpy as np
import pytest

from flight import InputError
from ground_sim import load_scenario, save, simulate
from ground_sim.mission.mission import Mission
from ground_sim.scenario.validate import validated
from tests.counting import Recorder, counted
from tests.helpers import flown, need_board, run_of, samples
from tests.random_missions import random_approach

UNSAFE = {"keep_out_violated", "not_passively_safe"}


def test_without_a_processor_or_a_target_there_is_no_timing():
    assert flown("rendezvous").summary()["timing"] is None


def test_a_processor_sets_the_budget_and_its_times_are_bounds(tmp_path):
    run = flown("approach", "processor.clock_mhz=25")
    timing = run.summary()["timing"]
    assert (run.status, timing["measured"], timing["overruns"]) == ("ok", False, 0)
    assert timing["worst_cycle_instructions"] <= timing["bound_instructions"] == 125e6
    assert "Each cycle on the processor" in (save(run, tmp_path) / "report.html").read_text()


@pytest.mark.parametrize("name", ["approach", "real-hardware", "rendezvous"])
def test_a_processor_that_is_too_slow_is_refused_with_a_clock_that_flies(name):
    with pytest.raises(InputError, match="too slow") as refusal:
        load_scenario(name, ["processor.clock_mhz=0.05"])
    clock_mhz = float(re.search(r"at least processor.clock_mhz = ([\d.]+)", str(refusal.value))[1])
    assert flown(name, f"processor.clock_mhz={clock_mhz}").status == "ok"
    with pytest.raises(InputError, match="too slow"):
        load_scenario(name, [f"processor.clock_mhz={0.8 * clock_mhz}"])


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("processor.board=cortex-m8", "did you mean"),
        ("processor.board=host", "instructions_per_work"),
        ("processor.clock_mhz=0", "clock_mhz"),
    ],
)
def test_a_bad_processor_is_refused_by_name(setting, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("rendezvous", [setting])


@pytest.mark.slow
def test_a_target_counts_every_cycle_and_a_late_one_is_an_overrun():
    need_board("cortex-m7")
    hurried = ["schedule.safety_s=0.1", "schedule.duration_orbits=5", "target.roe_m.4=200"]
    late = simulate(load_scenario("out-of-plane-chosen", hurried), target="cortex-m7")
    assert (late.status, late.timing.measured) == ("overrun", True)
    assert "overran the safety time of 0.1 s" in late.verdict.message
    scenario = load_scenario("out-of-plane-chosen", [*hurried, "processor.clock_mhz=100"])
    there, here = simulate(scenario, target="cortex-m7"), simulate(scenario)
    assert (there.status, there.burns) == ("ok", here.burns)
    assert there.timing.worst < here.timing.worst <= there.timing.bound == 5e6


@pytest.mark.slow
def test_random_missions_with_faults_keep_their_verdicts_on_a_slow_processor():
    pairs = [
        [
            run_of(Mission.of(validated(random_approach(seed, True) | {"processor": keys})), seed)
            for keys in ({}, {"clock_mhz": 25})
        ]
        for seed in range(samples(2, 200))
    ]
    same = sum(fast.status == slow.status for fast, slow in pairs)
    ratios = [slow.delta_v_m_s / fast.delta_v_m_s for fast, slow in pairs if fast.burns]
    print(f"{same} of {len(pairs)} keep their verdict, for {np.median(ratios):.4f} of the ΔV")
    assert same >= 0.99 * len(pairs) and np.median(ratios) <= 1.02
    assert not [slow for fast, slow in pairs if slow.status in UNSAFE and fast.status not in UNSAFE]


@pytest.mark.slow
def test_no_cycle_of_random_missions_passes_its_bound_on_the_m7():
    need_board("cortex-m7")
    worst = 0
    for seed in range(samples(1, 200)):
        mission = Mission.of(validated(random_approach(seed + samples(7, 0), True)))
        run_of(mission, seed, recorder := Recorder(mission.kernel))
        for answer, instructions in counted(mission.shape, recorder.calls):
            assert instructions <= answer.work <= mission.config.cycle_work
            worst = max(worst, instructions)
    print(f"{worst:,} instructions at most")
    assert worst >= samples(0, mission.config.cycle_work / 1.5)
