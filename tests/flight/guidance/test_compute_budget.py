"""A cycle keeps to its budget of work, and goes on in the next where it stopped."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from codegen import kernel_for
from codegen.sources import add_attitudes, add_navigation, write_sources
from flight import EventKind, FlightApp
from flight.guidance.compute_budget import (
    ANY_ORBIT_TIMES,
    NAVIGATION_WORK,
    PREDICTION_WORK,
    cycle_bound,
)
from flight.kernel import Shape, layout
from ground_sim import load_scenario, simulate
from ground_sim.mission.mission import load_mission
from tests.codegen.test_bundle import example_bits
from tests.counting import Recorder, counted
from tests.flight.faults import fault
from tests.fuzz import guide_calls
from tests.helpers import FUEL, need_board, run_of, samples

SHAPE = Shape.choosing(128, neighbours=True)


def with_work(mission, work):
    return replace(mission, config=replace(mission.config, cycle_work=work))


@settings(max_examples=samples(25, 1000), deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1), st.booleans(), st.booleans())
def test_no_call_spends_more_than_its_budget(seed, others, conjunctions):
    rng = np.random.default_rng(seed)
    for call, answer in guide_calls.chain(rng, kernel_for(SHAPE), 3, others, conjunctions):
        assert answer.work <= call.situation["work"][0]


@pytest.mark.parametrize(
    ("name", "work"), [("out-of-plane-chosen", 4e6), ("approach", 3e7), ("real-hardware", 1e7)]
)
def test_a_search_that_takes_several_cycles_flies_as_well(name, work):
    mission = load_mission(name)
    hurried, unhurried = run_of(with_work(mission, work)), run_of(mission)
    assert hurried.counters["search_unfinished"] >= 2
    assert max(cycle.work for cycle in hurried.cycles) <= work
    assert hurried.status == "ok" and hurried.terminal_error_norm_m < 2
    assert hurried.delta_v_m_s <= 1.03 * unhurried.delta_v_m_s


def test_a_checkpoint_holds_an_unfinished_search():
    mission = with_work(load_mission("approach"), 5e7)
    app = FlightApp(mission.config, mission.kernel)
    cycles = run_of(mission).cycles[:8]
    assert EventKind.SEARCH_UNFINISHED in {event.kind for event in cycles[0].command.events}
    for cycle in cycles:
        assert app.step(cycle.measurement) == cycle.command
        app = FlightApp.restore(app.checkpoint(), mission.kernel)


def test_a_telecommand_waits_for_its_trial():
    told = fault("new_target", 1.0, roe_m=[0, 0, 273, 0, 300, 200])
    run = run_of(with_work(load_mission("out-of-plane-chosen", [f"faults=[{told}]"]), 6e6))
    assert run.counters["telecommand_waiting"] >= 1
    assert (run.counters["telecommand_accepted"], run.target_m[4], run.status) == (1, 300, "ok")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "sets", "work"),
    [
        ("rendezvous", [FUEL, "deputy.max_thrust_mN=4.2"], 5e8),
        ("fly-by", ["guidance.planner=qp", "deputy.min_thrust_mN=3"], 5e8),
        ("real-hardware", ["guidance.keep_out_radius_m=300"], 1.5e7),
        ("sun-and-tracker", ["schedule.duration_orbits=9"], 1e8),
        ("conjunction", [], 5e8),
        ("conjunction", ["deputy.min_thrust_mN=5", "schedule.no_thrust_in_eclipse=true"], 1e7),
    ],
)
def test_the_m7_gives_the_same_answers_in_fewer_instructions_than_the_work(name, sets, work):
    need_board("cortex-m7")
    mission = with_work(load_mission(name, sets), work)
    recorder = Recorder(mission.kernel)
    run_of(mission, planner=recorder)
    there = counted(mission.shape, recorder.calls[:30])
    for (answer, instructions), own in zip(there, recorder.answers, strict=False):
        assert answer.report.tobytes() == own.report.tobytes()
        assert (
            instructions <= own.work <= cycle_bound(mission.config, mission.shape) - NAVIGATION_WORK
        )


@pytest.mark.slow
@pytest.mark.parametrize("any_orbit", [False, True], ids=["near-circular", "any-orbit"])
@pytest.mark.parametrize("neighbours", [False, True], ids=["alone", "neighbours"])
def test_no_random_call_takes_more_instructions_than_its_work(any_orbit, neighbours):
    """The search for the worst: any request, constraint, mode and budget."""
    need_board("cortex-m7")
    shape = Shape.choosing(128, pointing=True, any_orbit=any_orbit, neighbours=neighbours)
    rng, kernel = np.random.default_rng(0), kernel_for(shape)
    made = [
        link
        for k in range(samples(4, 60))
        for link in guide_calls.chain(rng, kernel, 4, others=neighbours and k % 2 == 1)
    ]
    made += [
        link
        for _ in range(samples(2, 40))
        for link in guide_calls.chain(rng, kernel, 3, False, True)
    ]
    there = counted(shape, [call for call, _ in made])
    shares = [count / answer.work for answer, count in there if answer.work]
    print(
        f"{len(made)} calls: at most {max(shares):.2f} instructions a unit,",
        max(n for _, n in there),
    )
    assert max(shares) <= 1


@pytest.mark.slow
@pytest.mark.parametrize("any_orbit", [False, True])
def test_navigation_and_prediction_take_no_more_than_their_fixed_work(tmp_path, any_orbit):
    write_sources(Shape(32, planners=("fuel",), any_orbit=any_orbit), bundle := tmp_path / "bundle")
    add_navigation(bundle)
    shutil.copy(Path(__file__).with_name("beside_guidance.c"), bundle / "example.c")
    *ticks, failed = (int(word, 16) for word in example_bits(bundle, "cortex-m7", tmp_path / "m7"))
    navigation, prediction = (40 * count for count in ticks)
    print(f"{navigation:,} instructions for navigation, and {prediction:,} to predict a burn")
    times = ANY_ORBIT_TIMES if any_orbit else 1
    assert not failed and 0 < navigation <= NAVIGATION_WORK * times
    assert prediction <= PREDICTION_WORK * times


@pytest.mark.slow
@pytest.mark.parametrize("any_orbit", [False, True])
@pytest.mark.parametrize("others", [False, True])
def test_an_attitude_takes_fewer_instructions_than_its_header_states(tmp_path, any_orbit, others):
    shape = Shape.choosing(32, any_orbit=any_orbit, neighbours=others)
    write_sources(shape, bundle := tmp_path / "bundle")
    add_navigation(bundle)
    add_attitudes(bundle)
    shutil.copy(Path(__file__).with_name("most_pointing.c"), bundle / "example.c")
    ticks, failed = (int(word, 16) for word in example_bits(bundle, "cortex-m7", tmp_path / "m7"))
    print(f"{40 * ticks:,} instructions")
    own, more = (layout.constant(f"UT_{x}_WORK", shape.macros) for x in ("POINT", "NEIGHBOUR"))
    assert not failed and 0 < 40 * ticks <= own + 3 * more * others


@pytest.mark.slow
@pytest.mark.parametrize("name", samples(["riscv64"], ["cortex-m4", "leon3", "riscv64"]))
def test_other_boards_take_no_more_instructions_than_they_state(name):
    share = need_board(name).instructions_per_work
    coarse = "schedule.burn_orbits=0.4", "schedule.duration_orbits=12"
    heavy = [("approach", coarse), ("fly-by", []), ("real-hardware", [])]
    for case, sets in [*samples([], heavy), ("rendezvous", [])]:
        cycles = simulate(load_scenario(case, sets), target=name).cycles
        answers = [call.answer for cycle in cycles for call in cycle.calls]
        most = max(1e9 * answer.target_s / answer.work for answer in answers)
        print(f"{case}: at most {most:.2f} instructions a unit")
        assert most <= share


@pytest.mark.slow
def test_a_median_replan_of_the_approach_takes_at_most_seven_million_instructions():
    need_board("cortex-m7")
    mission = load_mission("approach")
    run_of(mission, planner=(recorder := Recorder(mission.kernel)))
    counts = [n for a, n in counted(mission.shape, recorder.calls) if a.report["solves"][0]]
    print(f"A median of {np.median(counts):,.0f}, and at most {max(counts):,}")
    assert np.median(counts) + NAVIGATION_WORK <= 7e6
