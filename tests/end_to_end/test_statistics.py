"""The closed loop over many seeds, counted from zero.

`make acceptance` takes the full numbers of seeds. A percentile of the few that `make test` takes
is too rough to hold to a close limit, so there each limit on the error has a quarter to spare.
"""

import numpy as np
import pytest

from ground_sim import load_scenario, plan
from tests.helpers import FUEL, flown, many, samples

SLACK = samples(1.25, 1.0)
THRUST_ERRORS = "dispersions.truth.thrust_scale.sigma=0.02", "errors.pointing_arcsec=1800"


def figures(runs):
    errors_m = np.array([run.terminal_error_norm_m for run in runs])
    delta_v_m_s = np.median([run.delta_v_m_s for run in runs])
    closest_m = min(run.min_separation_m for run in runs)
    spread = np.percentile(errors_m, [50, 95, 100]).round(2)
    print(f"{len(runs)} runs: {delta_v_m_s:.4f} m/s, error {spread} m, closest {closest_m:.1f} m")
    return delta_v_m_s, errors_m


def test_the_papers_benchmark():
    runs = many("out-of-plane", samples(30, 100))
    delta_v_m_s, errors_m = figures(runs)
    assert delta_v_m_s == pytest.approx(0.65, abs=0.01)
    assert np.median(errors_m) <= 4
    assert np.median([run.replans for run in runs]) < 27 / 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rendezvous", "windows-1", "windows-2", "out-of-plane"])
def test_the_papers_cases_fly_for_their_plans_and_fuel_does_better(name):
    results = []
    for sets in (), (FUEL,):
        planned_m_s = plan(load_scenario(name, sets)).delta_v_m_s
        runs = many(name, samples(5, 100), *sets)
        replans = np.median([(run.replans, len(run.cycles)) for run in runs], axis=0)
        print(f"{sets}: a plan of {planned_m_s:.4f} m/s; replans and cycles {replans}")
        delta_v_m_s, errors_m = figures(runs)
        assert delta_v_m_s == pytest.approx(planned_m_s, rel=0.02)
        results.append([delta_v_m_s, np.median(errors_m)])
    by_qp, by_fuel = results
    assert np.less(by_fuel, by_qp).all()


def test_the_fuel_planner_beats_the_paper_and_the_mpc():
    delta_v_m_s, errors_m = figures(many("out-of-plane-fuel", samples(20, 200)))
    assert delta_v_m_s <= 0.49
    assert (np.percentile(errors_m, [50, 95]) <= SLACK * np.array([0.6, 1.0])).all()


@pytest.mark.parametrize(("name", "limit_m"), [("out-of-plane-fuel", 1.5), ("rendezvous", 2.5)])
def test_thrust_errors_are_absorbed(name, limit_m):
    assert np.median(figures(many(name, samples(10, 200), FUEL, *THRUST_ERRORS))[1]) <= limit_m


def with_reserves(thrust, orbits):
    return FUEL, f"guidance.thrust_reserve={thrust}", f"guidance.correction_orbits={orbits}"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["out-of-plane-fuel", "rendezvous"])
def test_the_default_reserve_costs_little_and_larger_ones_buy_accuracy(name):
    none, default, _, in_time = (
        figures(many(name, samples(10, 200), *with_reserves(*reserves), *THRUST_ERRORS))
        for reserves in [(0, 0), (0.03, 0), (0.3, 0.3), (0.03, 1.3)]
    )
    assert default[0] <= 1.01 * none[0] < in_time[0]
    assert np.median(in_time[1]) < np.median(default[1])


@pytest.mark.slow
def test_time_in_reserve_makes_up_for_a_missed_braking_burn_and_thrust_does_not():
    errors_m = []
    for reserves in (0.03, 0), (0.3, 0.3), (0.03, 1.3):
        for at_orbits in samples([3.9], [3.9, 4.2, 4.5, 4.8]):
            print(f"reserves of {reserves}, and a miss at {at_orbits} orbits:", end=" ")
            fault = f'faults=[{{kind="missed_burn", at_orbits={at_orbits}}}]'
            runs = many("rendezvous", samples(3, 50), *with_reserves(*reserves), fault)
            errors_m += [np.median(figures(runs)[1])]
    default_m, by_thrust_m, by_time_m = np.reshape(errors_m, (3, -1))[:, 0]
    assert by_time_m < 3 and min(default_m, by_thrust_m) > 100


EDGES = {
    "none": [],
    "eccentric": ["chief.ex=0.0085"],
    "equatorial": ["chief.i_deg=1.01"],
    "both": ["chief.ex=0.0085", "chief.i_deg=1.01"],
    "low": ["chief.a_km=6560"],
    "high": ["chief.a_km=42164"],
    "far along the track": ["deputy.roe_m.1=5e5", "target.roe_m.1=5e5"],
    "wide": [
        "deputy.roe_m=[0, 0, 19000, 0, 10, 19000]",
        "target.roe_m=[0, 0, 19000, 0, 400, 19050]",
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize("edge", EDGES)
def test_the_near_circular_model_arrives_at_its_edges(edge):
    planned = plan(load_scenario("out-of-plane-fuel", EDGES[edge]))
    assert not planned.mission.request.any_orbit
    print(f"open loop: {np.linalg.norm(planned.open_loop_error_m):.1f} m")
    assert np.median(figures(many("out-of-plane-fuel", samples(3, 20), *EDGES[edge]))[1]) <= 5


@pytest.mark.parametrize("name", ["missed-burn", "navigation-faults", "reboot"])
def test_the_fault_examples_arrive(name):
    runs = many(name, samples(5, 200))
    assert all(run.incidents for run in runs)
    assert np.mean(figures(runs)[1] <= 3) >= 0.99


def test_any_one_missed_burn_costs_little():
    nominal = flown("out-of-plane-fuel")
    early = [burn for burn in nominal.burns if burn.start_s < 5 * nominal.mission.period_s]
    faults = [f'faults=[{{kind="missed_burn", at_s={burn.start_s!r}}}]' for burn in early]
    runs = [flown("out-of-plane-fuel", fault) for fault in faults[:: samples(3, 1)]]
    extra = max(run.delta_v_m_s for run in runs) / nominal.delta_v_m_s - 1
    print(f"at most {100 * extra:.1f} % more")
    assert 0 < extra <= 0.05
    assert figures(runs)[1].max() <= 3


@pytest.mark.parametrize(("planner", "expected_m_s"), [("fuel", 0.109), ("qp", 0.142)])
def test_the_fly_by_clears_its_sphere(planner, expected_m_s):
    runs = many("fly-by", samples(10, 500), f"guidance.planner={planner}")
    assert figures(runs)[0] == pytest.approx(expected_m_s, rel=0.1)
    assert min(run.min_separation_m for run in runs) >= 200


@pytest.mark.parametrize("least_mn", [2.45, 7.0])
def test_a_minimum_thrust_costs_little(least_mn):
    runs = many("out-of-plane-fuel", samples(6, 200), f"deputy.min_thrust_mN={least_mn}")
    delta_v_m_s, errors_m = figures(runs)
    assert delta_v_m_s <= 1.02 * flown("out-of-plane-fuel").delta_v_m_s
    assert np.median(errors_m) <= 1
    sizes_mn = [1e3 * np.linalg.norm(burn.thrust_rtn_n) for run in runs for burn in run.burns]
    assert least_mn - 1e-9 <= min(sizes_mn) <= max(sizes_mn) <= 7 + 1e-9


def test_tandem_x_reconfigures_under_the_full_model(public_data):
    path = public_data / "tle" / "formations_2026-03.tle"
    sets = [f"{role}.file={path}" for role in ("chief", "deputy")]
    sets += [
        "chief.object=TERRASAR-X",
        "deputy.object=TANDEM-X",
        "schedule.no_thrust_in_contact=[]",
    ]
    runs = many("real-mission", samples(3, 100), *sets, "epoch=2026-03-18T13:22:01Z")
    assert np.mean(figures(runs)[1] <= 3) >= 0.95


def test_chosen_times_beat_every_grid():
    runs = many("out-of-plane-chosen", samples(10, 200))
    delta_v_m_s, errors_m = figures(runs)
    firings = np.percentile([len(run.burns) for run in runs], [50, 95, 100])
    print(f"firings {firings}, at most {max(run.delta_v_m_s for run in runs):.4f} m/s")
    assert delta_v_m_s <= 0.468
    assert np.median(errors_m) <= SLACK * 0.5
    assert firings[0] <= 20


@pytest.mark.parametrize("schedule", ["{burn_orbits = 0.15, coast_s = 1200}", "{coast_s = 1200}"])
def test_a_large_minimum_impulse_bit_flies_for_about_its_plan(schedule):
    sets = [f"schedule={schedule}", "schedule.duration_orbits=30", "deputy.min_firing_s=200"]
    runs = many("real-hardware", samples(3, 100), *sets, FUEL)
    planned_m_s = runs[0].mission.planned().plan.delta_v_m_s
    ratios = np.percentile([run.delta_v_m_s / planned_m_s for run in runs], [50, 100])
    print(f"{figures(runs)[0]:.4f} m/s, and {ratios.round(3)} times the plan")
    assert (ratios <= [1.06, 1.2]).all()
