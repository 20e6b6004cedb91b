"""A chief that manoeuvres, with and without notice."""

import numpy as np
import pytest

from flight import InputError
from flight.messages import ChiefBurn
from ground_sim import load_scenario, simulate
from tests.helpers import samples
from tests.random_formations import positions_m

BOX_M = [30, 150, 30, 30, 30, 30]
NAVIGATION_FAULTS = "navigation_outlier", "navigation_jump_accepted", "navigation_lost"


def burn(at_days, delta_v_rtn_m_s, duration_s=30, **keys):
    return {"at_days": at_days, "duration_s": duration_s, "delta_v_rtn_m_s": delta_v_rtn_m_s} | keys


def following(burns, days, **keys):
    legs = [{"box_m": BOX_M, "duration_days": days}]
    return load_scenario("chief-burns", {"chief.burns": burns, "legs": legs} | keys)


def test_the_box_is_kept_through_three_announced_burns():
    burns = [burn(2.1, [0, 0.02, 0]), burn(5.3, [0, 0.02, 0]), burn(7.6, [0, 0, 0.04], 60)]
    runs = [simulate(following(burns, 10), seed) for seed in range(samples(1, 20))]
    costs_m_s = [run.delta_v_m_s for run in runs]
    print(f"A median of {np.median(costs_m_s):.3f} m/s, and at most {max(costs_m_s):.3f}")
    assert {run.status for run in runs} == {"ok"} and max(costs_m_s) <= 0.21
    assert not any(run.counters.get("chief_burn_detected") for run in runs)


def test_the_truth_flies_the_burn_as_an_integrator_does():
    run = simulate(following([burn(0.1, [0.01, 0.02, -0.01], 100)], 0.3))
    times_s, states = run.trajectory.times_s, run.trajectory.chief
    thrust = [(8640, 8740, [1e-4, 2e-4, -1e-4])]
    assert np.abs(positions_m(states[0], thrust, times_s) - states[:, :3]).max() < 1
    assert np.abs(positions_m(states[0], [], times_s) - states[:, :3]).max() > 500


def surprised(seed, *range_m_s):
    """A run with an unannounced burn in any direction, and the delay of each detection."""
    rng = np.random.default_rng([2603, seed])
    delta_v_m_s = rng.standard_normal(3)
    delta_v_m_s *= 10 ** rng.uniform(*np.log10(range_m_s)) / np.linalg.norm(delta_v_m_s)
    unknown = burn(rng.uniform(0.1, 0.6), delta_v_m_s.tolist(), rng.uniform(5, 120), notice_s=0)
    run = simulate(following([unknown], 1), seed)
    found = [event for event in run.events if event.kind == "chief_burn_detected"]
    return run, [event.time_s - 86400 * unknown["at_days"] for event in found]


def test_every_unannounced_burn_is_detected_as_what_it_is():
    all_delays_s, left = [], 0
    for seed in range(samples(3, 100)):
        run, delays_s = surprised(seed, 0.01, 0.1)
        assert len(delays_s) == 1 and delays_s[0] > 0, seed
        assert not [kind for kind in NAVIGATION_FAULTS if run.counters.get(kind)], seed
        all_delays_s, left = all_delays_s + delays_s, left + run.legs[0].left_box
    print(f"Delays of {np.percentile(all_delays_s, [50, 100]).round()} s; {left} leave the box")


@pytest.mark.slow
@pytest.mark.parametrize("range_m_s", [(0.005, 0.01), (0.002, 0.005)], ids=str)
def test_a_small_unannounced_burn_keeps_the_box_whether_it_is_detected_or_not(range_m_s):
    flights = [surprised(seed, *range_m_s) for seed in range(samples(2, 100))]
    print(f"{sum(bool(delays_s) for _, delays_s in flights)} of {len(flights)} are detected")
    assert {run.status for run, _ in flights} == {"ok"}


def test_a_quiet_chief_raises_no_alarm():
    for seed in range(samples(3, 100)):
        assert not simulate(following([], 1), seed).counters.get("chief_burn_detected"), seed


@pytest.mark.parametrize("kind", ["navigation_outlier", "navigation_bias"])
def test_a_fault_of_the_navigation_is_no_burn(kind):
    fault = {"kind": kind, "at_days": 0.3, "offset_m": [0, 0, 60, 0, 80, 0]}
    counters = simulate(following([], 0.6, faults=[fault])).counters
    assert counters["navigation_outlier"] and not counters.get("chief_burn_detected")


@pytest.mark.parametrize("seed", [1, 3, 10, 36])
def test_a_bias_that_lasts_does_not_become_a_burn(seed):
    """With these seeds, an impulse fits its third or fourth measurement."""
    counters = simulate(load_scenario("navigation-faults"), seed).counters
    assert counters["navigation_outlier"] >= 3 and not counters.get("chief_burn_detected")


def test_a_burn_is_detected_beside_a_wild_measurement():
    wild = {"kind": "navigation_outlier", "at_days": 0.3, "offset_m": [200, -5000, 0, 300, 0, 0]}
    run = simulate(following([burn(0.3, [0, 0.01, 0.01], notice_s=0)], 0.6, faults=[wild]))
    assert run.counters["navigation_outlier"] == run.counters["chief_burn_detected"] == 1


def test_the_deputy_recovers_from_a_burn_that_took_it_out_of_its_box():
    run = simulate(following([burn(0.3, [0, 0.03, 0], notice_s=0)], 2))
    assert run.status == "left_box" and run.min_separation_m > 150
    assert (np.abs(run.terminal_error_m) < BOX_M).all()


def test_a_burn_that_cannot_be_followed_is_told_beforehand():
    run = simulate(following([burn(1, [0, 0.2, 0])], 2))
    (warning,) = run.mission.warnings
    opening_m = float(warning.partition("stray by at least ")[2].split()[0])
    (event,) = [event for event in run.events if event.kind == "formation_will_open"]
    assert event.time_s < 86400 and event.value == pytest.approx(opening_m, rel=0.05)
    assert run.status == "left_box"


def test_an_operator_announces_a_burn_in_flight():
    """Unannounced, the same burn takes the deputy out of its box."""
    scenario, told = following([burn(1, [0, 0.02, 0], notice_s=0)], 1.5), []

    def operator(telemetry):
        told.append(telemetry)
        return [ChiefBurn(86400, 86430, (0, 0.02, 0))] if len(told) == 3 else []

    run = simulate(scenario, operator=operator)
    assert run.status == "ok" and not run.counters.get("chief_burn_detected")
    assert simulate(scenario).status == "left_box"


def test_a_transfer_plans_for_a_burn_on_its_way():
    run = simulate(load_scenario("fly-by", {"chief.burns": [burn(0.1, [0, 0.01, 0.01])]}))
    assert run.status == "ok" and not run.counters.get("navigation_outlier")


@pytest.mark.parametrize(
    ("burns", "keys", "cause"),
    [
        ([burn(1, [0, 0.01, 0], 600), burn(1.001, [0, 0.01, 0])], {}, "before chief.burns.0. has"),
        ([burn(1, [0, 0, 0])], {}, "give more than zero"),
        ([burn(1, [0, 0.01, 0], notice_s=0)], {"chief.virtual": True}, "virtual"),
    ],
)
def test_a_burn_that_makes_no_sense_is_refused(burns, keys, cause):
    with pytest.raises(InputError, match=cause):
        following(burns, 2, **keys)


def test_the_verdict_says_when_a_detection_is_false():
    """This bias leaves the position as it was, just as a burn would."""
    offset_m = [0, 0, 0, 0, 60, 0]
    biases = (
        {"kind": "navigation_bias", "at_orbits": x, "offset_m": offset_m}
        for x in np.arange(1, 1.5, 0.1)
    )
    runs = (simulate(load_scenario("out-of-plane-chosen", {"faults": [bias]})) for bias in biases)
    run = next(run for run in runs if run.counters.get("chief_burn_detected"))
    assert "for a burn of the chief, which made none" in run.verdict.message
    assert "It detected" not in run.verdict.message
