"""Station keeping in a box, judged on the truth."""

import numpy as np
import pytest

from flight import EventKind, FlightApp, InputError
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.offline import brahe
from ground_sim.astro.space_weather import FixedActivity, weather_at
from ground_sim.mission.mission import load_mission
from ground_sim.mission.world import full_model
from tests.helpers import run_of, samples
from tests.missions import BOX_M, helix

LEAST_M_S_A_DAY = 0.304 / 30  # n |a δe| |κQ| / 2


def test_a_helix_stays_in_its_box_for_about_the_least():
    days = samples(8, 30)
    runs = [run_of(helix(days), seed) for seed in range(samples(2, 50))]
    most_m = np.max([np.abs(run.track.roe_m - run.target_m).max(axis=0) for run in runs], axis=0)
    delta_v_m_s, firings = np.median([r.delta_v_m_s for r in runs]), max(len(r.burns) for r in runs)
    print(f"{delta_v_m_s:.4f} m/s, at most {firings / days:.1f} firings a day, {most_m.round(1)}")
    assert {run.status for run in runs} == {"ok"}
    assert (most_m <= BOX_M).all()
    assert 0.85 <= delta_v_m_s / (days * LEAST_M_S_A_DAY) <= 0.335 / 0.304
    assert firings <= 6 * days


def drag_integral_m_s(run):
    epoch, deputy, path = (
        full_model(run.record.world).epoch,
        run.record.world.deputy,
        run.trajectory,
    )
    to_gcrf, pressures = working_from_gcrf(epoch).T, []
    for time_s, state in zip(path.times_s[::5], path.deputy[::5], strict=True):
        fixed = brahe.state_gcrf_to_itrf(epoch + time_s, to_gcrf @ state)
        with weather_at(epoch + time_s, FixedActivity()):
            density = brahe.density_nrlmsise00(epoch + time_s, fixed[:3])
        pressures.append(density * fixed[3:] @ fixed[3:])
    per_kg = deputy.drag_coefficient * deputy.area_m2 / deputy.mass_kg
    return per_kg * np.trapezoid(pressures, path.times_s[::5]) / 2


def test_an_absolute_orbit_is_kept_for_about_its_drag():
    mission = load_mission("absolute-keeping", {"legs.0.duration_days": samples(4, 30)})
    runs = [run_of(mission, seed) for seed in range(samples(1, 20))]
    ratios = np.array([run.delta_v_m_s for run in runs]) / drag_integral_m_s(runs[0])
    along_m = max(np.abs(run.track.roe_m[:, 1]).max() for run in runs)
    print(f"{ratios.min():.3f} to {ratios.max():.3f} of the drag, within {along_m:.0f} m")
    assert along_m <= 500
    assert 0.8 <= ratios.min() <= ratios.max() <= 1.15


@pytest.mark.parametrize(("share", "fires"), [(0.85, False), (0.995, True)])
def test_a_leg_too_short_for_a_cycle_spends_only_to_stay_inside(share, fires):
    leg = {"box_m": BOX_M.tolist(), "roe_m": [0, 0, 0, 300, 0, 400], "duration_orbits": 0.1}
    start_m = [0, 0, share * BOX_M[2], 300, 0, 400]
    run = run_of(helix(1, errors={}, dispersions={}, deputy__roe_m=start_m, legs=[leg]))
    assert run.status == "ok" and bool(run.burns) == fires


def test_it_follows_a_storm():
    storm = {"kind": "storm", "at_days": samples(1, 10), "duration_days": 1, "scale": 3}
    keys = {"legs.0.duration_days": samples(3, 14), "faults": [storm]}
    for seed in range(samples(1, 5)):
        run = run_of(load_mission("absolute-keeping", keys), seed)
        print(f"δλ reached {run.legs[0].station_keeping.max_excursion_m[1]:.0f} m")
        assert run.delta_v_m_s > 1.1 * drag_integral_m_s(run)
        assert np.abs(run.track.roe_m[-500:, 1]).max() <= 500


def test_a_box_that_is_left_is_named_with_the_time_and_the_element():
    run = run_of(helix(3, faults=[{"kind": "hold", "at_days": 0.1}]))
    left = run.summary()["legs"][0]["left_box"]
    turn_m_s = 2 * LEAST_M_S_A_DAY / 86400 / (2 * np.pi / run.mission.period_s)
    assert (run.status, left["element"]) == ("left_box", "ex")
    assert left["time_s"] == pytest.approx(15 / turn_m_s, rel=0.05)
    assert f"δex at {left['time_s']:.0f} s" in run.verdict.message


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"deputy__max_thrust_mN": 0.1}, "cannot hold this box: the turn of δe"),
        ({"legs__0__roe_m": [0, 200, 0, 300, 0, 400]}, "200 m from the centre in δλ"),
        ({"deputy__roe_m__0": 50}, "δλ drifts out"),
        ({"legs__0__duration_days": 800}, "732 days"),
        ({"guidance__planner": "qp"}, "cannot keep a box"),
        ({"guidance__keep_out_radius_m": 350}, "inside guidance.keep_out_radius_m"),
    ],
)
def test_what_cannot_be_kept_is_refused_beforehand(keys, cause):
    with pytest.raises(InputError, match=cause):
        helix(30, **keys)


def test_eclipses_and_contacts_are_worked_out_on_board():
    station = {"latitude_deg": 78.0, "longitude_deg": 15.0}
    schedule = {"no_thrust_in_eclipse": True, "no_thrust_in_contact": [station]}
    run = run_of(helix(samples(5, 200), epoch="2026-03-18T12:00:00Z", schedule=schedule))
    moon_s = 147 * 86400  # only its shadow is configured, in the eclipse of 12 August
    assert all(0 < w.start_s - moon_s < 86400 for w in run.mission.config.schedule.windows)
    assert (run.status, run.forbidden_thrust_s) == ("ok", {})
    assert len(run.burns) >= 8


def test_the_checkpoint_does_not_grow_and_a_reboot_changes_no_bit():
    mission = helix(samples(8, 365), epoch="2026-03-18", schedule__no_thrust_in_eclipse=True)
    run, sizes = run_of(mission), []
    app = FlightApp(mission.config, mission.kernel)
    for k, cycle in enumerate(run.cycles):
        assert app.step(cycle.measurement) == cycle.command
        if k % 7 == 0:
            sizes.append(len(saved := app.checkpoint()))
            app = FlightApp.restore(saved, mission.kernel)
    assert app.counters[EventKind.REPLANNED] >= 7
    print(f"checkpoints of {min(sizes)} to {max(sizes)} bytes")
    assert max(sizes) <= 2 * min(sizes)


def test_correlated_errors_are_simulated_and_allowed_for():
    sigmas_m = np.array([2.0, 10, 2, 2, 2, 2])
    run = run_of(helix(20, errors__roe_sigma_m=sigmas_m.tolist(), errors__correlation_s=3000))
    times_s = np.array([cycle.measurement.time_s for cycle in run.cycles])
    errors = [np.subtract(c.measurement.navigation.roe_m, c.true_roe_m) for c in run.cycles]
    errors = np.array(errors) / sigmas_m
    assert errors.std(axis=0) == pytest.approx(np.ones(6), rel=0.15)
    alike = np.mean(errors[1:] * errors[:-1])
    assert alike == pytest.approx(np.exp(-np.diff(times_s) / 3000).mean(), abs=0.08)
    assert run.status == "ok"
    assert EventKind.NAVIGATION_OUTLIER not in run.counters
