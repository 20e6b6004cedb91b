"""Each satellite's own fixes, and the chief's ephemeris."""

import math
from dataclasses import replace
from enum import StrEnum

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flight import EventKind, Fix, FlightApp, InputError, Measurement, Navigation
from flight.checkpoint import unseal
from flight.messages import NewEphemeris
from flight.orbit import Elements, mean_from_state, state_after, state_from_elements
from ground_sim.mission.mission import load_mission
from tests.flight.faults import fault, of_kind, with_faults
from tests.helpers import NO_ERRORS, flown, many, samples
from tests.host import Host, arc, earth_fixed

BENCHMARK = "out-of-plane-chosen"


@pytest.fixture(scope="module")
def mission():
    return load_mission(BENCHMARK)


@pytest.fixture(scope="module")
def truth(mission):
    """Both coast."""
    return Host(mission)


def fixes(chief_age_s=0.0, deputy_age_s=0.0, frames=("inertial", "inertial")):
    def measure(host, now_s):
        def fix(path, time_s, frame):
            state = path(time_s) if frame == "inertial" else earth_fixed(path(time_s), time_s)
            return Fix(time_s, state, frame)

        chief = fix(host.chief, now_s - chief_age_s, frames[0])
        deputy = fix(host.deputy, now_s - deputy_age_s, frames[1])
        return Measurement(now_s, None, chief=chief, deputy=deputy)

    return measure


def estimate_of(app):
    return unseal(app.checkpoint())[1].estimate


ROWS = {
    "the chief's is 10 ms older": fixes(0.01),
    "the chief's is 1 s older": fixes(1.0),
    "the deputy's is a minute older": fixes(0.0, 60.0),
    "both are 40 s old": fixes(40.0, 40.0),
    "elements that are 40 s old": lambda host, t: Measurement(t, host.navigation(t - 40)),
    "both are Earth-fixed": fixes(frames=("earth_fixed", "earth_fixed")),
    "one is Earth-fixed": fixes(7.0, frames=("earth_fixed", "inertial")),
}


@pytest.mark.parametrize("row", ROWS)
def test_fixes_of_any_age_and_frame_arrive(mission, row):
    host = Host(mission)
    assert host.fly(ROWS[row]) < 0.3
    assert not [kind for kind in host.app.counters if kind.startswith(("navigation", "burn"))]


@pytest.mark.parametrize("span_s", [-1800, -60, 0.01, 1, 450])
def test_a_carried_state_is_scipys(span_s):
    state = state_from_elements(Elements(6.8e6, 1.0, 0.004, -0.007, 1.7, 2.0))
    assert state_after(state, span_s) == pytest.approx(arc(state, 0, span_s)(span_s), abs=0.1)
    with pytest.raises(InputError):
        state_after([5e6, 0, 0, 0, 7e3, 0], span_s)


@pytest.mark.parametrize("frames", [("earth_fixed",) * 2, ("inertial", "earth_fixed")])
def test_a_receivers_real_frame_is_known_from_the_epoch(frames):
    """The truth turns the Earth by the IAU's models and the table of its pole."""
    keys = (
        f"navigation.{role}.frame={x}" for role, x in zip(("chief", "deputy"), frames, strict=True)
    )
    assert flown(BENCHMARK, "epoch=2024-08-09", NO_ERRORS, *keys).terminal_error_norm_m < 0.4


def test_fixes_that_come_out_of_order_give_the_same_estimate(mission, truth):
    def after(order):
        app = FlightApp(mission.config, mission.kernel)
        app.step(fixes()(truth, -300.0))
        for now_s, time_s in enumerate(order, -150):
            app.step(replace(fixes(now_s - time_s, now_s - time_s + 3)(truth, now_s)))
        app.step(Measurement(-100.0, None))
        return estimate_of(app).fields(), app.counters

    assert after([-190, -175, -160]) == after([-160, -190, -175])


def test_a_fix_counts_for_what_it_is_worth(mission, truth):
    def moved_m(sigma_m):
        app = FlightApp(mission.config, mission.kernel)
        for time_s, lead_s, sigma in (-200.0, 0.0, 1.0), (-100.0, 1e-3, sigma_m):
            chief = Fix(time_s, truth.chief(time_s), sigma_m=0.0)
            deputy = Fix(time_s, truth.deputy(time_s + lead_s), sigma_m=sigma)
            app.step(Measurement(time_s, None, chief=chief, deputy=deputy))
        return estimate_of(app).roe_m[1] - truth.navigation(-100.0).roe_m[1]

    whole_m = 1e-3 * np.linalg.norm(truth.deputy(-100.0)[3:])
    assert moved_m(1.0) == pytest.approx(whole_m / 2, rel=0.05)
    assert moved_m(10.0) == pytest.approx(whole_m / 101, rel=0.1)


@pytest.mark.slow
def test_in_a_real_field_the_chief_is_interpolated_and_not_extrapolated():
    """A minute's extrapolation under J2 alone would cost about 10 m of δa."""
    sets = "truth={model='full', gravity_degree=8}", "epoch=2025-02-03", NO_ERRORS
    sets += "schedule.duration_orbits=2", "target.roe_m=[0, 0, 273, 0, 60, 70]"
    late = flown(BENCHMARK, *sets, "operations.step_s=30", "navigation.chief.age_s=55")
    assert late.terminal_error_norm_m < flown(BENCHMARK, *sets).terminal_error_norm_m + 0.5
    assert "navigation_outlier" not in late.counters


@settings(max_examples=samples(25, 500))
@given(st.floats(6700, 8000), st.floats(1.5, 178) | st.floats(88, 92), st.floats(0, 6.28))
def test_a_state_in_the_wrong_frame_is_refused_by_that_cause(mission, a_km, i_deg, u_rad):
    """Round a whole orbit. Only over a pole can the very first pass, where it does no harm."""
    orbit = Elements(1e3 * a_km, u_rad, 1e-3, 0.0, math.radians(i_deg), 1.0)
    config = replace(mission.config, nominal_chief=mean_from_state(state_from_elements(orbit)))
    path = arc(state_from_elements(orbit), 0, 7000)
    for form, cause in {
        lambda t, s: {"chief": Fix(t, earth_fixed(s, t))}: "chief: it looks Earth-fixed, but",
        lambda t, s: {"deputy": Fix(t, s, "earth_fixed")}: "deputy: it looks inertial, but",
        lambda t, s: {"deputy": Fix(t, earth_fixed(s, t), "earth_fixed"), "chief": Fix(t, s)}: None,
    }.items():
        app, refused = FlightApp(config, mission.kernel), []
        for time_s in map(float, range(0, 7000, 700)):
            events = app.step(Measurement(time_s, None, **form(time_s, path(time_s)))).events
            refused += [e.detail for e in events if e.kind is EventKind.NAVIGATION_WRONG_FRAME]
        assert len(refused) >= 8 if cause else not refused
        assert all(detail.startswith(cause) for detail in refused)


def test_so_are_relative_elements_from_such_states(mission):
    def as_if_inertial(host, time_s):
        states = (earth_fixed(path(time_s), time_s) for path in (host.chief, host.deputy))
        return Measurement(time_s, Navigation.from_states(time_s, *states))

    host = Host(mission)
    host.fly(as_if_inertial)
    assert host.app.counters.keys() == {"navigation_wrong_frame"}
    run = with_faults(fault("wrong_frame", 1, duration_orbits=0.5), name=BENCHMARK)
    assert run.status == "ok" and "look Earth-fixed but are called inertial" in run.verdict.message


@pytest.mark.parametrize(
    ("change", "kind", "cause"),
    [
        ({"frame": "ITRF"}, "navigation_invalid", "neither inertial nor earth_fixed"),
        ({"state": [7e3, 0, 0, 0, 7.5, 0]}, "navigation_invalid", "in m and m/s"),
        ({"state": [1.0] * 3}, "navigation_invalid", "six finite values"),
        ({"sigma_m": -1}, "navigation_invalid", "sigma_m"),
        ({"sigma_m": [1, 2]}, "navigation_invalid", "sigma_m"),
        ({"time_s": None}, "navigation_invalid", "time"),
        ({"time_s": -300.0}, "navigation_stale", "200 s old"),
        ({"time_s": -50.0}, "navigation_out_of_order", "50 s ahead"),
    ],
)
def test_a_bad_fix_is_refused_with_its_cause(mission, truth, change, kind, cause):
    good, app = fixes()(truth, -100.0), FlightApp(mission.config, mission.kernel)
    command = app.step(replace(good, deputy=replace(good.deputy, **change)))
    ((said, detail),) = ((event.kind, event.detail) for event in command.events)
    assert said == kind and detail.startswith("deputy") and cause in detail
    assert not command.firing.on


def test_a_crosslink_that_drops_out_leaves_the_filter_to_predict():
    lost = '{kind = "navigation_outage", satellite = "chief", at_orbits = 2, duration_s = 2000}'
    late = fault("navigation_delay", 4, delay_s=70, duration_orbits=1)
    run = with_faults(lost, late, name=BENCHMARK)
    assert {event.detail for event in of_kind(run, EventKind.NAVIGATION_MISSING)} == {"chief"}
    assert run.status == "ok" and "tolerance_unsupported" not in run.counters


@pytest.mark.parametrize("stated", [lambda d: d, lambda d: (5, d + 1, 1), lambda d: 500.0])
def test_a_drifting_chief_gets_a_promise_that_is_kept(mission, stated):
    def drifting(host, time_s):
        drift_m = (time_s + 100) * 1000 / 86400
        chief = Fix(time_s, host.chief(time_s + drift_m / 7640), sigma_m=stated(drift_m))
        return Measurement(time_s, None, chief=chief, deputy=Fix(time_s, host.deputy(time_s)))

    host = Host(mission)
    miss_m, said = host.fly(drifting), host.said(EventKind.TOLERANCE_UNSUPPORTED)
    assert said[0].time_s < 1000 and said[1].time_s < 2500
    assert 100 < miss_m < min(event.value for event in said[1:])


def test_an_uplinked_ephemeris_keeps_its_promise_and_the_verdict_gives_it():
    runs = many(BENCHMARK, samples(3, 100), "navigation.ephemeris.drift_m_day=1000")
    promised_m = [of_kind(run, EventKind.TOLERANCE_UNSUPPORTED)[0].value for run in runs]
    misses_m = [run.terminal_error_norm_m for run in runs]
    print(f"promised {np.median(promised_m):.0f} m;", np.percentile(misses_m, [50, 100]))
    assert np.all(np.less(misses_m, promised_m)) and max(promised_m) < 2000
    assert f"promised no better than {promised_m[0]:.1f} m" in runs[0].verdict.message


def test_a_fresh_ephemeris_is_believed_at_once():
    run = flown(BENCHMARK, "navigation.ephemeris={drift_m_day=1000, uplink_days=0.1}")
    assert run.counters["telecommand_accepted"] == 5
    assert "navigation_outlier" not in run.counters


@pytest.mark.slow
def test_the_sphere_grows_with_the_chiefs_error():
    sets = "target.roe_m=[0, 0, 0, 450, 0, 450]", "navigation.ephemeris={sigma_m=30}"
    runs = many("approach", samples(2, 50), *sets)
    print([round(run.after_failure_m) for run in runs])
    assert all(run.after_failure_m > 150 and run.terminal_error_norm_m < 200 for run in runs)
    assert {solve.request.keep_out_m for solve in runs[0].cycles[5].solves} == {150 + 3 * 30}


def test_a_target_that_may_be_in_the_sphere_is_not_approached():
    run = flown("approach", "navigation.ephemeris.sigma_m=100")
    assert of_kind(run, EventKind.SPHERE_UNSUPPORTED)[0].value == pytest.approx(300)
    assert (run.status, run.burns) == ("no_clear_path", ())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda rows: rows[::-1], "state 1 is not later"),
        (lambda rows: [*rows[:3], replace(rows[3], time_s=181.0)], "state 3 is 76"),
        (lambda rows: [replace(row, sigma_m=None) for row in rows], "has no sigma_m"),
        (lambda rows: [replace(row, time_s=row.time_s + 37) for row in rows], "km from the chief"),
        (lambda rows: [replace(row, frame="earth_fixed") for row in rows], "looks inertial"),
        (lambda rows: rows * 600, "at most 2048"),
        (lambda rows: None, "a list of fixes"),
    ],
)
def test_an_ephemeris_is_checked_whole(mission, truth, change, cause):
    rows = [Fix(time_s, truth.chief(time_s), sigma_m=5.0) for time_s in (0.0, 60.0, 120.0, 180.0)]
    app = FlightApp(mission.config, mission.kernel)
    app.step(replace(fixes()(truth, -100.0), telecommands=(NewEphemeris(rows),)))
    before = app.ephemeris
    events = app.step(Measurement(-99.0, None, (NewEphemeris(change(rows)),))).events
    (refusal,) = (e.detail for e in events if e.kind is EventKind.TELECOMMAND_REFUSED)
    assert cause in refusal
    assert app.ephemeris == before and len(before) == 4


def test_one_satellites_fixes_run_no_cycle_and_any_kind_of_text_names_a_frame(mission, truth):
    app, frame = FlightApp(mission.config, mission.kernel), StrEnum("Frame", ["inertial"]).inertial
    for time_s in -300.0, -299.9, -299.8:
        app.step(Measurement(time_s, None, deputy=Fix(time_s, truth.deputy(time_s), frame)))
    rebooted = FlightApp.restore(app.checkpoint(), mission.kernel)
    assert rebooted.cycles == 0
    rebooted.step(Measurement(-299.7, None, chief=Fix(-299.7, truth.chief(-299.7))))
    assert rebooted.plan.status == "active"
