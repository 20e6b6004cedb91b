import math
from dataclasses import replace

import numpy as np
import pytest

from flight import EventKind, FlightApp, InputError, Measurement, Navigation
from flight.attitude import rotate
from flight.checkpoint import seal, unseal
from flight.kernel import Shape, load_kernel
from flight.messages import Hold, NewEndTime, NewTarget, NewWindow, Resume
from ground_sim import load_scenario, plan, simulate
from ground_sim.scenario.load import load_mission
from ground_sim.truth.formation import Formation
from tests.helpers import FUEL, NO_ERRORS, flown, many

CASE = "out-of-plane-fuel"


def fault(kind, at_orbits, **keys):
    listed = "".join(f", {key} = {value}" for key, value in keys.items())
    return f'{{kind = "{kind}", at_orbits = {at_orbits}{listed}}}'


def with_faults(*faults, name=CASE, sets=()):
    return flown(name, f"faults=[{', '.join(faults)}]", *sets)


def of_kind(run, kind):
    return [event for event in run.events if event.kind is kind]


def orbits(run, time_s):
    return time_s / run.mission.period_s


def app_after(cycles, run):
    app = FlightApp(run.mission.config, run.mission.kernel)
    for cycle in run.cycles[:cycles]:
        app.step(cycle.measurement)
    return app


@pytest.fixture(scope="module")
def nominal():
    return flown(CASE)


def test_it_measures_then_slews_then_fires(nominal):
    for measurement, command, _, _ in nominal.cycles[:-1]:
        firing, slew = command.firing, command.slew
        assert slew.start_s == pytest.approx(measurement.time_s + 10)  # the safety time
        if firing.on:
            assert firing.start_s == slew.end_s == pytest.approx(slew.start_s + 90)
            direction = firing.thrust_rtn_n / np.linalg.norm(firing.thrust_rtn_n)
            assert rotate(slew.attitude, (1, 0, 0)) == pytest.approx(direction, abs=1e-12)
            assert slew.rate_rad_s * 90 == pytest.approx(slew.angle_rad)


def test_the_threshold_decides_when_to_replan():
    assert flown("out-of-plane", NO_ERRORS, "guidance.replan_threshold_m=50").replans == 1
    assert flown("out-of-plane", "guidance.replan_threshold_m=0").replans == 27


def test_the_polytopes_corners_are_saturated():
    mission = load_mission("rendezvous")

    class Cornering:
        def plan(self, request):
            answer = mission.kernel.plan(request)
            answer.burns["thrust_rtn_n"] = 7e-3 * np.array([1 - 0.5**0.5, 0.5**0.5, 0.5**0.5])
            return answer

    app = FlightApp(mission.config, mission.kernel, Cornering())
    command = app.step(Measurement(-100.0, Formation(mission.world).truth(-100.0)))
    assert command.events[-1].kind is EventKind.THRUST_SATURATED
    assert math.hypot(*command.firing.thrust_rtn_n) == pytest.approx(7e-3, rel=1e-12)


@pytest.mark.parametrize("name", ["out-of-plane", "rendezvous", "fly-by", CASE])
@pytest.mark.parametrize("errors", [(), (NO_ERRORS,)])
def test_protection_is_silent_on_a_healthy_flight(name, errors):
    alarms = ("navigation", "burn", "clock", "slot")
    assert not [kind for kind in flown(name, *errors).app.counters if kind.startswith(alarms)]


@pytest.mark.parametrize("planner", ["qp", "fuel"])
def test_the_filter_learns_the_thrusters_scale(planner):
    sets = f"guidance.planner={planner}", "truth.thrust_scale=0.95", "errors.roe_sigma_m=0.1"
    filtered, raw = (
        flown("rendezvous", *sets, f"guidance.filter={on}") for on in ("true", "false")
    )
    last = [solve for cycle in filtered.cycles for solve in cycle.solves][-1]
    assert 200 / last.request.mass_kg == pytest.approx(0.95, abs=0.005)
    assert filtered.terminal_error_norm_m < raw.terminal_error_norm_m


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (lambda n: None, EventKind.NAVIGATION_MISSING),
        (lambda n: replace(n, roe_m=(math.nan, *n.roe_m[1:])), EventKind.NAVIGATION_INVALID),
        (lambda n: replace(n, chief=n.chief._replace(a_m=math.inf)), EventKind.NAVIGATION_INVALID),
        (lambda n: replace(n, chief=None), EventKind.NAVIGATION_INVALID),
        (lambda n: replace(n, roe_m=np.zeros((6, 1))), EventKind.NAVIGATION_INVALID),
        (lambda n: replace(n, time_s=n.time_s - 100), EventKind.NAVIGATION_STALE),
        (lambda n: replace(n, time_s=n.time_s + 5), EventKind.NAVIGATION_OUT_OF_ORDER),
        (lambda n: replace(n, roe_m=tuple(np.add(n.roe_m, 80))), EventKind.NAVIGATION_OUTLIER),
        (
            lambda n: replace(n, chief=n.chief._replace(u_rad=n.chief.u_rad + 1)),
            EventKind.NAVIGATION_OUTLIER,
        ),
    ],
)
def test_bad_navigation_is_rejected_for_the_prediction(nominal, change, kind):
    heard = nominal.cycles[9].measurement
    command = app_after(9, nominal).step(replace(heard, navigation=change(heard.navigation)))
    assert command.events[0].kind is kind
    assert command.firing == app_after(9, nominal).step(replace(heard, navigation=None)).firing
    assert command.firing.on


def test_a_jump_that_persists_is_accepted():
    run = with_faults(fault("navigation_bias", 2, offset_m=[0, 100, 0, 0, 0, 0]))
    assert len(of_kind(run, EventKind.NAVIGATION_OUTLIER)) == 2
    assert len(of_kind(run, EventKind.NAVIGATION_JUMP_ACCEPTED)) == 1
    assert run.terminal_error_m[1] == pytest.approx(-100, abs=3)


def test_thrust_stops_without_navigation_and_resumes():
    run = with_faults(
        fault("navigation_outage", 1, duration_orbits=1.5),
        sets=["guidance.navigation_timeout_s=2000"],
    )
    (lost,), (regained,) = (
        of_kind(run, EventKind.NAVIGATION_LOST),
        of_kind(run, EventKind.NAVIGATION_REGAINED),
    )
    assert 1.2 < orbits(run, lost.time_s) < 1.5
    assert not [burn for burn in run.burns if lost.time_s <= burn.start_s <= regained.time_s]
    assert run.status == "ok"


@pytest.mark.parametrize("name", ["out-of-plane", CASE])
def test_a_missed_burn_is_noticed_and_replanned(name):
    run = with_faults(fault("missed_burn", 1.0), name=name)
    (anomaly,) = of_kind(run, EventKind.BURN_ANOMALY)
    assert anomaly.value == pytest.approx(0, abs=0.3)
    assert anomaly.time_s in [event.time_s for event in of_kind(run, EventKind.REPLANNED)]
    assert run.terminal_error_norm_m < 8


@pytest.mark.parametrize("planner", ["qp", "fuel"])
def test_a_weak_thruster_is_learnt(planner):
    weak = fault("degraded_thruster", 1, scale=0.7)
    run = with_faults(weak, sets=[f"guidance.planner={planner}", "guidance.replan_threshold_m=0"])
    assert 200 / run.cycles[40].solves[0].request.mass_kg == pytest.approx(0.7, abs=0.05)
    assert run.terminal_error_norm_m < {"qp": 10, "fuel": 3}[planner]


@pytest.mark.parametrize("planner", ["qp", "fuel"])
def test_out_of_reach_is_said_at_once_with_the_miss(planner):
    run = with_faults(
        fault("missed_burn", 4.2), name="rendezvous", sets=[f"guidance.planner={planner}"]
    )
    warning = of_kind(run, EventKind.OUT_OF_REACH)[0]
    assert warning.time_s == of_kind(run, EventKind.BURN_ANOMALY)[0].time_s
    assert warning.value == pytest.approx(run.terminal_error_norm_m, rel=0.15)


def test_a_failed_solve_falls_back_to_the_previous_plan():
    run = with_faults(fault("solver_failure", 0.05, duration_orbits=9))
    assert len(of_kind(run, EventKind.REPLAN_FAILED)) >= 58
    first = next(s.plan for c in reversed(run.cycles) for s in c.solves if s.plan.reaches)
    commanded = [cycle.command.firing.thrust_rtn_n for cycle in run.cycles[:-1]]
    assert np.array(commanded) == pytest.approx(first.burns["thrust_rtn_n"], abs=1e-9)


def test_abort_cuts_the_burn_and_is_final():
    run = with_faults(fault("abort", 0.05), fault("resume", 1))
    assert run.status == "aborted"
    assert orbits(run, run.burns[-1].end_s) == pytest.approx(0.05)
    assert of_kind(run, EventKind.TELECOMMAND_REFUSED)


@pytest.mark.parametrize(
    "faults",
    [
        (fault("hold", 1.02), fault("resume", 2.02)),
        (fault("new_window", 0.96, window_orbits=[1.02, 2.02]),),
    ],
)
def test_hold_and_a_new_window_stop_the_thruster(faults):
    run = with_faults(*faults)
    spans = [(orbits(run, burn.start_s), orbits(run, burn.end_s)) for burn in run.burns]
    assert all(end <= 1.02 + 1e-9 or start >= 2.02 - 1e-9 for start, end in spans)
    assert run.status == "ok"


def test_a_new_target_and_a_later_end_are_flown():
    target_m = [0, 200, 273, 0, 700, 120]
    run = with_faults(
        fault("new_end_time", 3, end_orbits=12), fault("new_target", 3.5, roe_m=target_m)
    )
    assert orbits(run, run.trajectory.times_s[-1]) == pytest.approx(12)
    assert run.formation.settled_roe_m() == pytest.approx(target_m, abs=3)


@pytest.mark.parametrize(
    "telecommand",
    [
        NewTarget((0, 0, 273, 0, 9000, 0)),
        NewTarget((math.nan,) * 6),
        NewTarget((1, 2, 3)),
        NewWindow(9000, 8000),
        NewWindow(0, 10),
        NewWindow(0, None),
        NewTarget(None),
        NewEndTime(100),
        NewEndTime(math.nan),
        NewEndTime(3e5),
        Resume(),
        "dance",
    ],
)
def test_a_refused_telecommand_changes_nothing(nominal, telecommand):
    app, cycle = app_after(9, nominal), nominal.cycles[9]
    command = app.step(replace(cycle.measurement, telecommands=(telecommand,)))
    assert command.events[0].kind is EventKind.TELECOMMAND_REFUSED
    assert replace(command, events=command.events[1:]) == cycle.command
    assert all(app.step(later.measurement) == later.command for later in nominal.cycles[10:])


def test_a_new_target_is_refused_inside_the_sphere_and_without_navigation():
    inside = fault("new_target", 1, roe_m=[0, 150, 0, 0, 0, 0])
    run = with_faults(inside, name="fly-by")
    assert of_kind(run, EventKind.TELECOMMAND_REFUSED)
    assert (run.status, run.target_m[1]) == ("ok", 1500)
    command = app_after(0, run).step(Measurement(-100.0, None, (NewTarget(run.target_m),)))
    assert command.events[-1].kind is EventKind.TELECOMMAND_REFUSED


@pytest.mark.parametrize(
    "sets",
    [(), ("truth.thrust_scale=1.08",), ("deputy.min_thrust_mN=7",), ("guidance.planner=qp",)],
)
def test_the_budget_is_never_exceeded(sets):
    budget_m_s = 1.05 * plan(load_scenario(CASE, sets)).delta_v_m_s
    setback = fault("navigation_bias", 1, offset_m=[0, 0, 0, 0, -100, 0])
    run = with_faults(setback, sets=[f"guidance.delta_v_budget_m_s={budget_m_s}", *sets])
    assert 0.9 * budget_m_s < run.delta_v_m_s <= budget_m_s
    assert run.status == "over_budget"
    (jump,) = of_kind(run, EventKind.NAVIGATION_JUMP_ACCEPTED)
    assert of_kind(run, EventKind.OUT_OF_REACH)[0].time_s == jump.time_s


def test_what_the_budget_cannot_pay_for_is_not_begun():
    scenario = load_scenario("fly-by", ["guidance.delta_v_budget_m_s=0.04"])
    run = simulate(scenario)
    assert (run.status, run.burns, plan(scenario).status) == ("over_budget", (), "over_budget")
    far = fault("new_target", 1, roe_m=[0, 0, 273, 0, 480, 120])
    assert not of_kind(with_faults(far), EventKind.TELECOMMAND_REFUSED)
    limited = with_faults(far, sets=["guidance.delta_v_budget_m_s=0.52"])
    assert "Telecommands refused: 1." in limited.verdict.message


@pytest.mark.parametrize("planner", ["qp", "fuel"])
def test_a_window_that_leaves_no_clear_path_is_refused(planner):
    """The second is at the edge, so that the navigation's noise decides."""
    chosen = f"guidance.planner={planner}"
    hopeless, doubtful = (
        many("fly-by", seeds, chosen, f"faults=[{fault('new_window', at, window_orbits=window)}]")
        for seeds, at, window in ((1, 1, [1, 4.9]), (8, 1.2, [1.4, 2.8]))
    )
    assert of_kind(hopeless[0], EventKind.TELECOMMAND_REFUSED)
    assert min(run.min_separation_m for run in hopeless + doubtful) >= 200


def test_a_drift_into_the_sphere_is_said_at_once():
    run = with_faults(fault("hold", 0.5), name="fly-by")
    assert run.status == "keep_out_violated"
    assert orbits(run, of_kind(run, EventKind.KEEP_OUT_THREATENED)[0].time_s) == pytest.approx(0.5)
    assert orbits(run, of_kind(run, EventKind.OUT_OF_REACH)[0].time_s) < 5


def test_a_window_that_costs_the_target_is_reported_at_once():
    run = with_faults(fault("new_window", 1.02, window_orbits=[1.03, 6.5]))
    warning = of_kind(run, EventKind.OUT_OF_REACH)[0]
    assert orbits(run, warning.time_s) == pytest.approx(1.02)
    assert warning.value == pytest.approx(run.terminal_error_norm_m, rel=0.05)


def test_a_budget_that_suffices_is_not_felt(nominal):
    assert flown(CASE, "guidance.delta_v_budget_m_s=0.5").burns == nominal.burns


@pytest.mark.parametrize("name", ["out-of-plane", "navigation-faults", "missed-burn", "fly-by"])
def test_a_reboot_at_every_cycle_changes_no_bit(name):
    run = flown(name)
    app = FlightApp(run.mission.config, run.mission.kernel)
    for cycle in run.cycles:
        app = FlightApp.restore(app.checkpoint(), run.mission.kernel)
        assert app.step(cycle.measurement) == cycle.command
    assert app.counters == run.app.counters


def test_the_injected_reboot_gives_the_same_burns(nominal):
    assert with_faults(fault("reboot", 0, duration_orbits=8)).burns == nominal.burns


def test_a_damaged_checkpoint_is_refused(nominal):
    saved, kernel = app_after(5, nominal).checkpoint(), nominal.mission.kernel
    flipped = [
        saved[:k] + bytes([saved[k] ^ 1]) + saved[k + 1 :]
        for k in [*range(90), *range(90, len(saved), 97)]
    ]
    for damaged in [b"", saved[:-1], saved + b" ", seal((1, 2)), *flipped]:
        with pytest.raises(InputError):
            FlightApp.restore(damaged, kernel)


def test_two_gnss_states_give_the_same_command():
    mission = load_mission("rendezvous", [FUEL])
    formation = Formation(mission.world)
    chief, deputy = formation.trajectory.chief[0], formation.trajectory.deputy[0]
    navigation = Navigation.from_states(0.0, chief, deputy)
    assert navigation.roe_m == pytest.approx(mission.scenario.deputy.roe_m, abs=1e-6)
    app = FlightApp(mission.config, mission.kernel)
    assert app.step(Measurement(0.0, navigation)).events[-1].kind is EventKind.REPLANNED
    lost = Measurement(1.0, Navigation.from_states(1.0, [0.0] * 6, deputy))
    assert app.step(lost).events[0].kind is EventKind.NAVIGATION_INVALID


@pytest.mark.parametrize("time_s", [math.nan, None, -50.0, 1e12, 9e6])
def test_a_bad_clock_leaves_the_command_standing(nominal, time_s):
    app = app_after(9, nominal)
    command = app.step(Measurement(time_s, None, ()))
    assert [event.kind for event in command.events] == [EventKind.CLOCK_REJECTED]
    assert app.step(nominal.cycles[9].measurement) == nominal.cycles[9].command


def test_a_hold_is_obeyed_even_under_a_bad_clock(nominal):
    app = app_after(1, nominal)
    assert nominal.cycles[0].command.firing.on
    assert not app.step(Measurement(math.nan, None, Hold())).firing.on


@pytest.mark.parametrize("time_s", [math.nan, 1e6])
def test_a_bad_first_clock_does_not_end_the_manoeuvre(nominal, time_s):
    app = app_after(0, nominal)
    assert app.step(Measurement(time_s, None)).next_cycle_s == -100
    assert app.step(nominal.cycles[0].measurement) == nominal.cycles[0].command


@pytest.mark.parametrize(
    "change", [{"keep_out_m": -200}, {"navigation_timeout_s": math.nan}, {"thrust_reserve": 2}]
)
def test_a_senseless_configuration_is_refused(nominal, change):
    config = nominal.mission.config
    with pytest.raises(InputError, match=next(iter(change))):
        replace(config, guidance=replace(config.guidance, **change))


def test_a_kernel_that_is_too_small_is_refused(nominal):
    with pytest.raises(InputError, match="room for 60 burns"):
        FlightApp(nominal.mission.config, load_kernel(Shape(32)))


def test_a_burn_that_is_cut_without_a_clock_is_still_charged(nominal):
    app, burn = app_after(1, nominal), nominal.burns[0]
    app.step(Measurement(math.nan, None, (Hold(),)))
    _, state = unseal(app.checkpoint())
    assert state.spent_m_s >= 7e-3 / 200 * (burn.end_s - burn.start_s)


@pytest.mark.parametrize(
    ("faults", "sets"),
    [
        ((fault("new_window", 1, window_orbits=[1, 6]), fault("solver_failure", 1)), ()),
        (
            (fault("new_window", 1.4, window_orbits=[2.2, 7.2]),),
            ("guidance.delta_v_budget_m_s=0.14",),
        ),
        (
            (fault("new_window", 2, window_orbits=[2, 6]),),
            ("guidance.planner=qp", "deputy.roe_m.1=1500", "target.roe_m.1=204"),
        ),
    ],
)
def test_a_window_is_refused_unless_it_is_shown_to_be_safe(faults, sets):
    assert of_kind(with_faults(*faults, name="fly-by", sets=sets), EventKind.TELECOMMAND_REFUSED)


def test_it_backs_off_when_it_can_no_longer_pass():
    sets = ["guidance.planner=qp", "schedule.duration_orbits=3", "schedule.burn_orbits=0.2"]
    sets += ["deputy.roe_m=[0, -1000, 50, 0, 0, 0]", "target.roe_m.1=1000"]
    run = with_faults(fault("missed_burn", 0.92, duration_orbits=0.6), name="fly-by", sets=sets)
    assert run.min_separation_m >= 200
    assert of_kind(run, EventKind.OUT_OF_REACH)


def test_a_manoeuvre_that_is_not_begun_warns_of_its_drift():
    run = flown("fly-by", "deputy.roe_m.0=-40", "guidance.delta_v_budget_m_s=0.01")
    assert of_kind(run, EventKind.KEEP_OUT_THREATENED)
    assert "in the sphere" in run.verdict.message
