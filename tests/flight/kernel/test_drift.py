"""Long drifts and free elements."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from codegen import kernel_for, reference
from codegen.random_problems import random_request
from flight.kernel import Shape
from tests.helpers import run_of, samples
from tests.integrator import derivative
from tests.missions import drift


@pytest.mark.parametrize("seed", range(samples(6, 100)))
def test_free_elements_cost_what_cvxpy_finds_without_their_rows(seed):
    rng = np.random.default_rng(seed)
    free = tuple(rng.permutation(6)[: rng.integers(1, 6)].tolist())
    request = replace(random_request(rng, 12, "fuel", 0.5), free=free)
    drifted_m, effects = reference.condensed(request)
    x, rows = cp.Variable((12, 3)), [k for k in range(6) if k not in free]
    reached_m = drifted_m + sum(effects[k] @ x[k] for k in range(12))
    most_m_s = np.diff(request.slots[:, :2]).ravel() * request.max_thrust_n / request.mass_kg
    limits = [reached_m[rows] == np.array(request.target_m)[rows], cp.norm(x, axis=1) <= 1]
    least_m_s = cp.Problem(cp.Minimize(most_m_s @ cp.norm(x, axis=1)), limits).solve(cp.CLARABEL)
    plan = kernel_for(Shape.choosing(12)).plan(request)
    assert plan.delta_v_m_s == pytest.approx(least_m_s, rel=1e-3)


@pytest.mark.parametrize(("free", "least_m_s"), [(None, 1.902), (["iy"], 1.395)])
@pytest.mark.slow
def test_a_rideshare_arrives_for_about_the_least(free, least_m_s):
    runs = [run_of(drift(5e6, target__free=free), seed) for seed in range(samples(1, 20))]
    spent_m_s, errors_m = np.transpose([(r.delta_v_m_s, r.terminal_error_norm_m) for r in runs])
    print(f"{np.median(spent_m_s):.4f} to {spent_m_s.max():.4f} m/s, within {errors_m.max():.1f} m")
    assert spent_m_s.max() <= 1.04 * least_m_s
    assert errors_m.max() <= 10
    assert ('free = ["iy"] would save' in runs[0].verdict.message) == (free is None)


@pytest.mark.parametrize("along_km", samples([-9000], [1500, 9000, 20000, -1500, -9000, -20000]))
def test_a_drift_costs_what_it_plans(along_km):
    mission = drift(1e3 * along_km, samples(10, 28), deputy__max_thrust_mN=samples(2.0, 0.35))
    runs = [run_of(mission, seed) for seed in range(samples(1, 5))]
    most = max(run.delta_v_m_s for run in runs) / mission.planned().plan.delta_v_m_s
    error_m = max(run.terminal_error_norm_m for run in runs)
    print(f"at most {most:.3f} of the plan, within {error_m:.1f} m")
    assert most <= 1.05
    assert error_m <= 20


def test_a_drift_crosses_the_far_side_of_the_orbit():
    run = run_of(drift(2.19e7, 3, deputy__roe_m__1=2.15e7))
    assert (run.status, run.terminal_error_norm_m < 10) == ("ok", True)
    assert np.abs(np.diff(run.track.roe_m[:, 1])).max() < 1000


@pytest.mark.slow
def test_a_drift_flown_again_by_scipy_ends_at_the_same_place():
    run = run_of(drift(samples(6e5, 5e6), samples(2, 28), deputy__max_thrust_mN=samples(2.0, 0.35)))
    arcs = [(b.start_s, b.end_s, np.array(b.thrust_rtn_n) / 12) for b in run.burns]
    ends = []
    for states, own in (run.trajectory.chief, []), (run.trajectory.deputy, arcs):
        state, time_s = states[0], 0.0
        for on_s, off_s, accel in [*own, (run.schedule.end_s,) * 2 + (np.zeros(3),)]:
            for span_s, push in ((time_s, on_s), np.zeros(3)), ((on_s, off_s), accel):
                options = {"args": (push,), "rtol": 1e-12, "atol": 1e-9}
                state = solve_ivp(derivative, span_s, state, "DOP853", **options).y[:, -1]
            time_s = off_s
        ends.append((state[:3], states[-1, :3]))
    theirs_m, ours_m = np.linalg.norm(np.diff(ends, axis=0)[0], axis=1)
    print(f"the distances from the chief differ by {abs(theirs_m - ours_m):.2f} m")
    assert theirs_m == pytest.approx(ours_m, abs=5)
