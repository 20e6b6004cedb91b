"""Avoidance, judged on the truth by a quadrature and a least ΔV of the tests' own."""

import json
import math
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from flight import EventKind, FlightApp
from flight.messages import NewConjunction
from ground_sim import (
    InputError,
    assess_conjunction,
    conjunction_telecommands,
    flight_app,
    load_scenario,
    plan,
    run_campaign,
    save,
    simulate,
)
from ground_sim.orbit_files import read_orbit
from ground_sim.results.excursions import excused_rows
from tests.ground_sim.orbit_files.samples import COAST
from tests.helpers import assert_same_bits, need_board, samples
from tests.random_conjunctions import (
    BOX,
    ERRORS,
    SLOT,
    Event,
    deputy,
    least_delta_v,
    on_the_plan,
    random_case,
    random_event,
    random_state,
    scenario_in,
    spent_before,
    state_of,
)

EVENT = Event(43200.0, random_state(np.random.default_rng(1)))
IN_ITS_SLOT = SLOT, deputy(), BOX.format(160000), ERRORS
CHIEF = "[chief]\na_km = 6892.0\ni_deg = 97.44\n"
SAFE = "[guidance]\nkeep_out_radius_m = 100\npassive_safety_orbits = 2\n"
TRANSFER = "[target]\nroe_m = [0, 1000, 0, 200, 0, 200]\ntolerance_m = 10\n"
TRANSFER += "[schedule]\nduration_s = 80000\n"
NO_THRUST = "[schedule]\nno_thrust_s = [[0, 9000]]\n"


def flown(folder, event=EVENT, *more, parts=IN_ITS_SLOT, **keys):
    return simulate(scenario_in(folder, *parts, *more, event.keys(folder, **keys)))


def assert_cleared(run, *events):
    assert run.status == "ok", run.verdict.message
    for event in events:
        assert event.probability(state_of(run, event.time_s)) <= event.limit


@pytest.fixture(scope="module")
def example():
    return simulate(load_scenario("conjunction"))


def test_the_example_is_cleared_cheaply_and_returns():
    runs = [simulate(load_scenario("conjunction"), seed) for seed in range(samples(2, 100))]
    spent_m_s = [spent_before(run, 64800) for run in runs]
    print(f"ΔV before it: median {np.median(spent_m_s):.4f}, most {max(spent_m_s):.4f}")
    print(f"In all: median {np.median([run.delta_v_m_s for run in runs]):.4f}")
    assert max(spent_m_s) <= 0.012
    for run in runs:
        assert run.status == "ok" and run.conjunctions[0].probability <= 1e-6
        assert "Left its box to avoid a collision" in run.verdict.message
        assert (np.abs(run.terminal_error_m) < [50, 500, 100, 100, 100, 100]).all()


def test_what_is_saved_flies_again_without_the_message(example, tmp_path):
    summary = json.loads((save(example, tmp_path) / "summary.json").read_text())
    (judged,) = summary["conjunctions"]
    assert judged["probability_before"] == pytest.approx(1.35e-3, rel=0.005)
    assert judged["time_s"] == 64800 and judged["miss_m"] > 1500
    assert "file" not in summary["scenario"]["conjunctions"][0]
    assert simulate(load_scenario(tmp_path / "summary.json")).burns == example.burns
    assert (
        len((tmp_path / "decisions.csv").read_text().splitlines()) == len(judged["decisions"]) + 1
    )
    assert "How long the decision on FRAGMENT can wait" in (tmp_path / "report.html").read_text()


def test_the_planned_ephemeris_can_be_screened(tmp_path):
    folder = save(plan(scenario_in(tmp_path, *IN_ITS_SLOT, EVENT.keys(tmp_path))), tmp_path / "out")
    orbit = read_orbit(folder / "deputy.oem")
    state = orbit.at(orbit.epoch + EVENT.time_s, COAST).state_gcrf
    assert 0.3 * EVENT.limit < EVENT.probability(state) <= EVENT.limit


def test_random_events_are_cleared_for_nearly_the_least_delta_v(tmp_path):
    ratios = []
    for seed in range(samples(3, 200)):
        scenario, event, notice_s, accel_m_s2 = random_case(seed, tmp_path)
        assert_cleared(run := simulate(scenario, seed), event)
        ratios.append(spent_before(run, event.time_s) / least_delta_v(event, notice_s, accel_m_s2))
    print("Times the least ΔV:", np.percentile(ratios, [0, 50, 95, 100]).round(3))
    assert min(ratios) > 0.99 and np.median(ratios) <= 1.1


@pytest.mark.parametrize(
    ("hardware", "more"),
    [
        ("min_thrust_mN = 1.0\nmin_firing_s = 120.0", "[schedule]\nno_thrust_in_eclipse = true\n"),
        ("max_duty = 0.2\nmax_firing_s = 300.0", "[schedule]\nburn_orbits = 0.04\n"),
        ("", '[[pointing]]\naxis = [1, 0, 0]\nof = "sun"\nmin_angle_deg = 50\n'),
        ("", "[operations]\napproval_s = 3600.0\n"),
        ("", '[guidance]\nmodel = "any-orbit"\n[processor]\nclock_mhz = 20.0\n'),
    ],
    ids=["on-off", "given-slots", "pointing", "approval", "slow-processor"],
)
def test_under_other_constraints(tmp_path, hardware, more):
    for seed in range(samples(1, 40)):
        scenario, event, *_ = random_case(seed + 2, tmp_path, hardware, more)
        assert_cleared(simulate(scenario, seed), event)


@pytest.mark.parametrize("side", [1, -1])
def test_it_takes_the_cheaper_side(tmp_path, side):
    event = replace(EVENT, miss_m=(0.0, side * 700.0))
    assert_cleared(run := flown(tmp_path, event), event)
    assert spent_before(run, event.time_s) < 1.2 * least_delta_v(event, event.time_s, 5e-5)


def test_its_own_burns_error_costs_more(tmp_path):
    def planned(sigma):
        error = f"[guidance]\nthrust_scale_sigma = {sigma}\n"
        run = plan(scenario_in(tmp_path, *IN_ITS_SLOT, error, EVENT.keys(tmp_path)))
        return run.burns[0].impulse_n_s

    # It adds about a tenth of the way to σ, whose 3.8 times are the way.
    assert planned(0.1) / planned(0.0) == pytest.approx(math.hypot(1, 0.38), abs=0.03)


@pytest.mark.parametrize("share", [0.95, 1e-6])
def test_an_event_that_is_clear_costs_nothing(tmp_path, share):
    event = replace(EVENT, miss_m=(20.0, 1500.0))
    event = replace(event, limit=min(float(event.probability()) / share, 0.1))
    run = flown(tmp_path, event)
    assert (run.status, run.delta_v_m_s) == ("ok", 0)


def test_several_events_are_planned_together(tmp_path):
    (tmp_path / "event.cdm").write_text(EVENT.cdm())
    later = on_the_plan(tmp_path, IN_ITS_SLOT, 60000.0, name="OTHER", miss_m=(0.0, -900.0))
    run = flown(tmp_path, EVENT, later.keys(tmp_path, "later.cdm"))
    assert_cleared(run, EVENT, later)
    assert [one["name"] for one in run.summary()["conjunctions"]] == ["DEBRIS", "OTHER"]
    alone_m_s = [least_delta_v(event, event.time_s, 5e-5) for event in (EVENT, later)]
    assert spent_before(run, later.time_s) < sum(alone_m_s)


def test_a_newer_message_drops_a_manoeuvre_that_is_no_longer_needed(tmp_path):
    newer = replace(EVENT, miss_m=(400.0, 100.0), created_s=0.0)
    keys = newer.keys(tmp_path, "newer.cdm", notice_s=EVENT.time_s - 6000)
    run = flown(tmp_path, EVENT, NO_THRUST, keys)
    assert run.counters["avoiding"] == run.counters["avoidance_ended"] == 1
    assert (run.status, run.delta_v_m_s, len(run.conjunctions)) == ("ok", 0, 1)
    stale = replace(newer, created_s=-2e5).keys(tmp_path, "newer.cdm", notice_s=30000)
    assert_cleared(run := flown(tmp_path, EVENT, stale), EVENT)
    assert any("conjunctions[0] is not used" in warning for warning in run.mission.warnings)


@pytest.mark.parametrize("knows_the_burn", [False, True])
def test_a_newer_message_after_the_burn(tmp_path, knows_the_burn):
    """It puts the other object where the manoeuvre has led."""
    there = state_of(plan(scenario_in(tmp_path, *IN_ITS_SLOT, EVENT.keys(tmp_path))), EVENT.time_s)
    moved_m = EVENT.in_the_plane(EVENT.first)[0][0] - EVENT.in_the_plane(there)[0][0]
    newer = replace(EVENT, miss_m=(20.0, moved_m), created_s=0.0)
    newer = replace(newer, first=there, miss_m=(20.0, 0.0)) if knows_the_burn else newer
    assert newer.probability(there) > 1e-4
    run = flown(tmp_path, EVENT, newer.keys(tmp_path, "newer.cdm", notice_s=25000))
    assert_cleared(run, newer)
    assert not any("first object" in warning for warning in run.mission.warnings)


def test_one_that_cannot_be_cleared_gets_the_best_that_can_be_done(tmp_path):
    run = flown(tmp_path, notice_s=1500)
    assert least_delta_v(EVENT, 1500, 5e-5) == math.inf
    assert run.status == "conjunction_not_cleared" and "above the limit" in run.verdict.message
    assert EVENT.limit < run.conjunctions[0].probability < 0.7 * EVENT.probability()
    assert run.counters["conjunction_threatened"] >= 1


@pytest.mark.slow
def test_the_last_decision_is_the_last_that_clears(tmp_path):
    times = plan(scenario_in(tmp_path, *IN_ITS_SLOT, EVENT.keys(tmp_path))).decision_times[0]
    for row in times.rows[:-1:3]:
        least_m_s = least_delta_v(EVENT, EVENT.time_s - row.time_s, 5e-5)
        assert least_m_s < row.delta_v_m_s < 1.25 * least_m_s
    lead_s = EVENT.time_s - times.last.time_s
    assert_cleared(flown(tmp_path, notice_s=lead_s + 30), EVENT)
    assert flown(tmp_path, notice_s=lead_s - 300).status == "conjunction_not_cleared"


def test_a_plan_that_is_never_approved_does_not_fire(tmp_path):
    approval = "[operations]\napproval_s = 3600.0\n"
    scenario = scenario_in(tmp_path, *IN_ITS_SLOT, approval, EVENT.keys(tmp_path, notice_s=20000))
    run = simulate(scenario, operator=lambda telemetry: None)
    assert (run.status, run.delta_v_m_s) == ("conjunction_not_cleared", 0)
    assert (EventKind.PLAN_PROPOSED, "avoiding") in {(e.kind, e.detail) for e in run.events}
    assert run.counters["conjunction_threatened"] >= 1


@pytest.mark.parametrize("slots", ["", 'burn_orbits = 0.2\n[guidance]\nplanner = "fuel"\n'])
def test_a_transfer_goes_round_and_arrives(tmp_path, slots):
    parts = CHIEF, deputy(roe_m=(0, 6000, 0, 0, 0, 0)), TRANSFER + slots, ERRORS
    event = on_the_plan(tmp_path, parts, 40000.0)
    assert_cleared(run := flown(tmp_path, event, parts=parts), event)
    assert not any("first object" in warning for warning in run.mission.warnings)


def test_a_passively_safe_deputy_stays_so(tmp_path):
    """The cheaper side leads past the chief, for half of them."""
    for seed in range(samples(1, 50)):
        roe_m = (0, 0, 0, 250, 0, 300) if seed % 2 == 0 else (0, -700, 0, 0, 0, 0)
        box = "[[legs]]\nbox_m = [30, 300, 40, 40, 40, 40]\nduration_s = 260000\n"
        parts, rng = (CHIEF, deputy(roe_m=roe_m), box, SAFE, ERRORS), np.random.default_rng(seed)
        time_s = round(3600 * rng.uniform(3, 30))
        event = random_event(rng, time_s, on_the_plan(tmp_path, parts, time_s).first)
        assert_cleared(run := flown(tmp_path, event, parts=parts), event)
        assert run.after_failure_m >= 100 and run.counters["avoiding"]


def test_a_return_to_a_hold_point_needs_no_helix(tmp_path):
    """The covariance margin of so long a coast would reach the chief, if it were never checked."""
    box = "[[legs]]\nbox_m = [30, 300, 40, 40, 40, 40]\nduration_s = 260000\n"
    parts = CHIEF, deputy(roe_m=(0, -700, 0, 0, 0, 0)), box, SAFE, ERRORS
    event = on_the_plan(tmp_path, parts, 89000.0, miss_m=(20.0, 600.0))
    assert_cleared(run := flown(tmp_path, event, parts=parts), event)
    assert run.after_failure_m >= 100
    assert max(run.legs[0].station_keeping.max_excursion_m[2:]) < 40
    assert run.delta_v_m_s < 3 * spent_before(run, event.time_s)


def test_in_a_formation_the_message_finds_its_deputy(tmp_path):
    others = '[[deputies]]\nname = "A"\nroe_m = [0, 0, 0, 250, 0, 300]\n[[deputies]]\nname = "B"\n'
    parts = CHIEF + "virtual = true\n", deputy(), BOX.format(120000), SAFE, ERRORS, others
    for seed in range(samples(1, 20)):
        first = on_the_plan(tmp_path, parts, 30000.0, "B").first
        event = random_event(np.random.default_rng(seed), 30000.0, first)
        result = flown(tmp_path, event, parts=parts)
        assert result.status == "ok" and result.after_failure_m >= 100
        assert_cleared(result.deputies["B"], event)
        assert not result.deputies["A"].conjunctions
    assert [one["deputy"] for one in result.summary()["conjunctions"]] == ["B"]


def test_a_real_chief_at_risk_is_named(tmp_path):
    parts = CHIEF, deputy(roe_m=(0, -400, 0, 0, 0, 0)), BOX.format(120000), ERRORS
    run = flown(tmp_path, on_the_plan(tmp_path, parts, 30000.0), parts=parts)
    assert "the chief would pass DEBRIS with a probability of" in run.verdict.message


def test_a_message_of_another_satellite_is_refused_with_the_distance(tmp_path):
    parts = SLOT, deputy(roe_m=(0, 20000, 0, 0, 0, 0)), BOX.format(90000)
    with pytest.raises(InputError, match=r"conjunctions\[0\]: its first object is 20.0 km from"):
        scenario_in(tmp_path, *parts, EVENT.keys(tmp_path))


def test_a_small_error_of_our_model_does_not_change_the_miss(tmp_path):
    parts = CHIEF + "virtual = true\n", deputy(), BOX.format(120000), ERRORS
    event = on_the_plan(tmp_path, parts, 30000.0)
    off = replace(event, first=event.first + np.r_[0, 0, 400, 0, 0, 0])
    assert_cleared(run := flown(tmp_path, off, parts=parts), event)
    assert any("first object is 400 m from" in warning for warning in run.mission.warnings)


@pytest.mark.parametrize(
    ("sets", "cause"),
    [
        (["guidance.planner=qp"], r"cannot avoid \[\[conjunctions\]\]"),
        (["legs=[{box_m=[9,99,9,9,9,9], duration_days=0.5}]"], "6 h after the end"),
        (["legs=[{altitude_km=540, duration_days=9}]"], "change of altitude"),
        (['dispersions={"chief.u_deg"={sigma=1}}'], "chief.u_deg would move the satellite"),
        (['conjunctions=[{file="conjunction.cdm", deputy="B"}]'], r"add \[\[deputies\]\]"),
        (['conjunctions=[{file="conjunction.cdm", max_probability=1}]'], "one in a million"),
        (['conjunctions=[{file="lost.cdm"}]'], r"conjunctions\[0\].*lost.cdm"),
        (["conjunctions=[{notice_s=5}]"], "file is missing"),
    ],
)
def test_what_cannot_be_flown_is_refused(sets, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("conjunction", sets)


def test_a_deputy_that_does_not_return_has_left_its_box():
    run = simulate(load_scenario("conjunction", ['faults=[{kind="hold", at_orbits=5}]']))
    assert run.conjunctions[0].cleared and run.status == "left_box"
    assert "still outside" in run.verdict.message
    times_s = np.arange(100.0)
    outside = (times_s < 5) | ((times_s > 20) & (times_s < 40)) | (times_s > 90)
    assert times_s[outside & excused_rows(times_s, outside, [(2.0, 30.0)], 1.0)].tolist() == [
        *range(2, 5),
        *range(21, 40),
    ]


@pytest.mark.parametrize(
    "more",
    ["", "[operations]\napproval_s = 3600.0\n", "[truth]\nthrust_scale = 0.93\n"],
    ids=["plain", "approval", "weak-thrust"],
)
@pytest.mark.parametrize("days", [1, 5], ids=["by-the-end", "in-time"])
def test_it_returns_from_tens_of_kilometres(tmp_path, days, more):
    """It then drifts across its box within an orbit or two, and must brake as it arrives."""
    for seed in range(samples(1, 35)):
        rng = np.random.default_rng(seed)
        time_s, sigma_m = round(3600 * rng.uniform(12, 40)), rng.uniform(4e3, 12e3)
        event = Event(time_s, random_state(rng), rng.uniform(20, 90), limit=1e-8)
        event = replace(event, second_sigma_m=(sigma_m / 15, sigma_m, 100.0))
        parts = SLOT, deputy(), BOX.format(time_s + 86400 * days), ERRORS, more
        assert_cleared(run := flown(tmp_path, event, parts=parts), event)
        print(f"δλ reached {(far_m := run.legs[0].station_keeping.max_excursion_m[1]):.0f} m")
        assert far_m > 10e3
        assert (np.abs(run.terminal_error_m) < [50, 500, 100, 100, 100, 100]).all()


@pytest.mark.slow
def test_nasas_real_messages_are_avoided(tmp_path, public_data):
    """With 20 hours' notice. Only an encounter for which no method holds is left uncleared."""
    paths = sorted((public_data / "conjunctions/cara/real").glob("*.cdm"))
    statuses = []
    for path in paths[:: samples(7, 1)]:
        message, scenario = assess_conjunction(path), tmp_path / "scenario.toml"
        epoch = datetime.fromisoformat(message.tca) - timedelta(hours=20)
        (tmp_path / "event.cdm").write_bytes(path.read_bytes())
        parts = SLOT, deputy(8.0), BOX.format(259200), ERRORS
        event = '[[conjunctions]]\nfile = "event.cdm"\nmax_probability = 1e-6\n'
        scenario.write_text(f"epoch = {epoch.isoformat()}\n{''.join(parts)}{event}")
        statuses.append(simulate(load_scenario(scenario)).status)
        trusted = message.assessment.probability is not None
        assert statuses[-1] == ("ok" if trusted else "conjunction_not_cleared"), path.name
    print(f"{statuses.count('ok')} of {len(statuses)} are cleared, and return")
    assert len(statuses) >= 8


def test_a_slow_encounter_is_not_said_to_be_within_its_limit(tmp_path):
    run = flown(tmp_path, Event(43200.0, EVENT.first, 0.005, (900.0, 100.0)))
    assert run.status == "conjunction_not_cleared" and "Monte Carlo" in run.verdict.message
    assert "within the limit" not in run.verdict.message


def test_a_checkpoint_holds_the_avoidance(example):
    app = FlightApp(example.mission.config, example.mission.kernel)
    for cycle in example.cycles[:60]:
        assert app.step(cycle.measurement) == cycle.command
        app = FlightApp.restore(app.checkpoint(), example.mission.kernel)


def test_a_flawed_telecommand_is_refused(example):
    ((_, good),) = conjunction_telecommands(load_scenario("conjunction"))
    (ellipse,), first = good.ellipses, example.cycles[0].measurement
    for scenario, told, cause in (
        ("conjunction", replace(good, time_s=-1e4), "not ahead"),
        ("conjunction", replace(good, roe_m=(math.nan,) * 6), "roe_m"),
        ("conjunction", replace(good, ellipses=(ellipse,) * 3), "at most 2 ellipses"),
        ("conjunction", replace(good, ellipses=(replace(ellipse, semi_axes_m=(0, 1)),)), "range"),
        ("conjunction", NewConjunction("x", None, None, None), "number"),
        ("minimal", good, "cannot avoid conjunctions"),
    ):
        events = (
            flight_app(load_scenario(scenario)).step(replace(first, telecommands=(told,))).events
        )
        assert any(e.kind is EventKind.TELECOMMAND_REFUSED and cause in e.detail for e in events)


@pytest.mark.slow
def test_it_is_loaded_over_the_link_and_approved():
    sets = ['conjunctions=[{file="conjunction.cdm", notice_s=5e4}]', "operations.approval_s=3600"]
    scenario = load_scenario("conjunction", sets)
    served = simulate(scenario, app="host")
    assert served.status == "ok" and served.burns == simulate(scenario).burns
    assert served.counters["plan_begun"] >= 2


@pytest.mark.slow
def test_the_m7_gives_the_hosts_bits_within_its_bound():
    need_board("cortex-m7")
    run = assert_same_bits("cortex-m7", "conjunction")
    print(f"At most {run.timing.worst:,.0f} instructions of {run.timing.bound:,.0f}")
    assert run.status == "ok" and run.timing.measured and run.timing.worst <= run.timing.bound


@pytest.mark.slow
def test_a_campaign_judges_each_run():
    errors = ['dispersions={"truth.thrust_scale"={sigma=0.03}}']
    campaign = run_campaign(load_scenario("conjunction", errors), samples(8, 200), workers=2)
    assert campaign.status == "ok" and "to avoid a collision" in campaign.verdict.message
