"""No plan fires before the ground has approved it."""

from dataclasses import replace

import numpy as np
import pytest

from flight import EventKind, FlightApp, InputError, Measurement
from flight.checkpoint import unseal
from flight.messages import Approve, NewTarget, Reject
from ground_sim.mission.mission import load_mission
from tests.approvals import Approver, audit, operated, total_m_s
from tests.flight.faults import app_after, fault, of_kind, with_faults
from tests.helpers import flown, many, run_of, samples
from tests.missions import helix
from tests.random_missions import lasting, random_approach

APPROVAL = "operations.approval_s=5400"


def said(command):
    return [e.detail for e in command.events if e.kind is EventKind.TELECOMMAND_REFUSED]


@pytest.fixture(scope="module")
def approved():
    return flown("approach", APPROVAL)


def test_a_passively_safe_approach_is_flown_after_its_approval(approved):
    (proposed,), (begun,) = (
        of_kind(approved, kind) for kind in (EventKind.PLAN_PROPOSED, EventKind.PLAN_BEGUN)
    )
    assert proposed.time_s + 5400 < begun.time_s < approved.burns[0].start_s
    assert approved.status == "ok" and approved.terminal_error_norm_m < 2
    assert "It proposed 1 plan, and flew 1 with approval." in approved.verdict.message


@pytest.mark.slow
def test_what_the_delay_costs():
    count, days = samples(1, 50), samples(4, 30)
    for name, runs in {
        "approach": [many("approach", count, *sets) for sets in ((), (APPROVAL,))],
        "keeping": [
            [run_of(helix(days, **keys), seed) for seed in range(samples(1, 20))]
            for keys in ({}, {"operations__approval_s": 5400})
        ],
    }.items():
        without, delayed = (np.median([run.delta_v_m_s for run in some]) for some in runs)
        plans = np.median([run.counters["plan_proposed"] for run in runs[1]])
        print(name, f"{without:.4f} and {delayed:.4f} m/s, {plans} plans")
        assert {run.status for run in runs[1]} == {"ok"}
        assert delayed < 1.2 * without


@pytest.mark.parametrize("name", ["approach", "out-of-plane", "out-of-plane-chosen"])
@pytest.mark.slow
def test_without_approval_nothing_fires(name):
    run = operated(load_mission(name, [APPROVAL]), Approver(lambda _: False))
    assert run.burns == () and run.counters["plan_lapsed"]
    assert run.status == "missed_target" and "lapsed without approval" in run.verdict.message


def test_no_unapproved_plan_fires_outside_the_envelope():
    """The audit knows only the commands, and the plans that the operator saw."""
    shares, exceeded, failed = [], 0, {}
    for seed in samples([22, 46], range(200)):
        table = random_approach(seed, with_faults=True)
        orbits = table["schedule"]["duration_orbits"]
        run = operated(
            lasting(table, orbits, operations={"approval_s": 5400.0}), it := Approver(), seed
        )
        shares.append(audit(run, it.approved))
        exceeded += "envelope_exceeded" in run.counters
        failed |= {seed: run.status} if run.status != "ok" else {}
    print(f"at most {max(shares):.3f} of the envelope; {exceeded} asked for more", failed)
    assert max(shares) <= 1 and exceeded
    assert "keep_out_violated" not in failed.values()


@pytest.mark.slow
def test_the_audit_fails_an_app_that_ignores_its_envelope(monkeypatch):
    monkeypatch.setattr("flight.operations.approval.departure_m_s", lambda *_: 0.0)
    weak = fault("degraded_thruster", 0, scale=0.7)
    run = operated(load_mission("approach", [APPROVAL, f"faults=[{weak}]"]), it := Approver())
    assert audit(run, it.approved) > 1


@pytest.mark.slow
def test_a_plan_that_has_lost_its_firings_to_a_hold_does_not_go_on():
    faults = f"faults=[{fault('hold', 0.95)}, {fault('resume', 4.3)}]"
    sets = APPROVAL, faults, "schedule.duration_orbits=15"
    run = operated(load_mission("approach", sets), operator := Approver())
    assert of_kind(run, EventKind.PLAN_WITHDRAWN)[0].detail == "it has left its envelope"
    assert run.status == "ok" and audit(run, operator.approved) <= 1


@pytest.mark.slow
def test_the_user_sets_the_envelope():
    sets = APPROVAL, "operations.trim_m_s=0.001", "operations.trim_share=0"
    run = operated(load_mission("approach", sets), operator := Approver())
    assert run.counters["plan_proposed"] > 1 and audit(run, operator.approved) <= 1


@pytest.mark.parametrize("name", ["approach", "fly-by"])
@pytest.mark.parametrize("share", samples([0.45], np.arange(0.25, 0.9, 0.05).round(2).tolist()))
@pytest.mark.slow
def test_a_ground_that_stops_a_plan_and_falls_silent_leaves_the_deputy_safe(name, share):
    """The fly-by is not passively safe: left alone, it would drift into the sphere."""
    mission = load_mission(name, [APPROVAL])

    def operator(telemetry):
        plan = telemetry.app.plan
        if plan.number != 1:
            return []
        late = telemetry.time_s > share * mission.end_s
        return [Approve(1)] if plan.status == "proposed" else [Reject(1)] * late

    run = operated(mission, operator)
    stopped_s = of_kind(run, EventKind.TELECOMMAND_ACCEPTED)[1].time_s
    assert run.min_separation_m > mission.config.guidance.keep_out_m
    later = [c for c in run.cycles if c.command.firing.on and c.command.firing.end_s > stopped_s]
    assert {c.relaxation for c in later if c.measurement.time_s >= stopped_s} <= {"escape"}


def test_an_escape_needs_no_approval():
    sets = [APPROVAL, "deputy.roe_m=[-30, -1500, 0, 0, 0, 0]"]
    mission = load_mission("fly-by", sets)
    run = operated(mission, Approver(lambda _: False))
    assert run.burns and of_kind(run, EventKind.LEAVING)
    assert run.min_separation_m > mission.config.guidance.keep_out_m


@pytest.mark.slow
def test_a_rejected_plan_is_followed_by_another_and_an_outage_lets_one_lapse():
    faults = fault("reject_plan", 0), fault("ground_outage", 1.5, duration_orbits=3)
    run = with_faults(*faults, name="approach", sets=[APPROVAL, "schedule.duration_orbits=15"])
    reasons = [event.detail for event in of_kind(run, EventKind.PLAN_PROPOSED)]
    assert reasons[:3] == ["first_plan", "plan_rejected", "plan_lapsed"]
    assert run.status == "ok" and run.summary()["operations"]["plans_rejected"] == 1


def test_only_the_proposed_plan_can_be_approved_and_a_new_target_withdraws_it(approved):
    app, now_s = app_after(1, approved), approved.cycles[0].measurement.time_s

    def told(telecommand):
        return said(app.step(Measurement(now_s, None, (telecommand,))))

    assert told(Approve(2)) == ["Approve: the plan that is proposed is number 1"]
    assert told(Reject(7)) == ["Reject: no plan of that number is proposed or approved"]
    assert told(NewTarget((0, 0, 0, 300, 0, 300))) == []
    while app.plan.status != "proposed":
        app.step(Measurement(now_s := app.command.next_cycle_s, None))
    assert told(Approve(1)) == ["Approve: the plan that is proposed is number 2"]
    assert told(Approve(2)) == [] and app.plan.status == "approved"
    assert told(Approve(2)) == ["Approve: it is approved already"]


def test_the_proposal_that_the_ground_sees_is_what_flies(approved):
    plan = app_after(1, approved).plan
    assert (plan.number, plan.status, plan.reason) == (1, "proposed", "first_plan")
    assert plan[0].start_s > plan.deadline_s > 5300 and not any(firing.cleared for firing in plan)
    assert plan.delta_v_m_s == pytest.approx(total_m_s(plan, 200))
    assert plan.envelope_m_s == pytest.approx(0.005 + 0.1 * plan.delta_v_m_s)
    assert plan.delta_v_m_s == pytest.approx(approved.delta_v_m_s, abs=plan.envelope_m_s)
    assert plan.closest_approach_m == pytest.approx(approved.min_separation_m, rel=0.1)
    assert plan.miss_m < 0.1


@pytest.mark.slow
def test_a_reboot_at_every_cycle_of_an_operated_flight_changes_no_bit():
    sets = "schedule.duration_orbits=11", "operations.step_s=45", "processor.clock_mhz=25"
    reboots = f"faults=[{fault('reboot', 0, duration_orbits=11)}]"
    plain = flown("operated", *sets)
    assert "search_unfinished" in plain.counters and plain.status == "ok"
    assert flown("operated", *sets, reboots).burns == plain.burns


def test_a_miss_that_no_approval_can_mend_is_said_at_once():
    weak = fault("degraded_thruster", 4, scale=0.5)
    run = with_faults(weak, name="rendezvous", sets=[APPROVAL, "guidance.planner=fuel"])
    (warning, *_) = of_kind(run, EventKind.OUT_OF_REACH)
    assert warning.detail == "no new plan can be approved in time"
    assert warning.time_s < run.mission.end_s - 2000


def test_a_transfer_that_is_shorter_than_the_approval_is_refused():
    with pytest.raises(InputError, match="no plan could be approved before the end of schedule"):
        load_mission("rendezvous", ["operations.approval_s=40000"])
    with pytest.raises(InputError, match="lacks passive safety"):
        FlightApp(load_mission("fly-by", [APPROVAL]).config, load_mission("fly-by").kernel)


def test_a_gap_within_a_search_does_not_put_the_next_proposal_off(approved):
    mission = approved.mission
    app = FlightApp(replace(mission.config, cycle_work=3e7), mission.kernel)
    assert app.step(approved.cycles[0].measurement).events[-1].kind == "search_unfinished"
    time_s = 2000.0
    while app.plan_headline.status != "proposed":
        time_s = app.step(Measurement(time_s, None)).next_cycle_s
    start_s = unseal(app.checkpoint())[1].proposal.start_s
    assert 5400 < start_s - 2000 < 5400 + 2000  # its searches count, and the gap does not


def test_a_rejection_within_a_burn_cuts_it(approved):
    burn, approver = approved.burns[1], Approver(lambda plan: plan.number == 1)
    orders = iter([[(burn.start_s + 100, Reject(1))]])
    run = operated(approved.mission, lambda told: approver(told) + next(orders, []))
    assert run.burns[-1].end_s == pytest.approx(burn.start_s + 100)
