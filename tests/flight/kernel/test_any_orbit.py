"""The model for any orbit, against differences of the exact motion and against CVXPY."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from codegen import kernel_for
from codegen.random_problems import random_approach, random_orbit, random_request
from codegen.reference.any_orbit import AnyOrbitDynamics
from codegen.verify import compared
from flight import InputError
from flight.kernel import AnyOrbit, Request, Shape, Status
from tests.fuzz.guide_calls import about_any_orbit
from tests.helpers import samples

RNGS = st.integers(0, 2**32 - 1).map(np.random.default_rng)
SEEDED = settings(max_examples=samples(25, 1000))


@pytest.fixture(scope="module")
def kernel():
    return kernel_for(Shape.fitting(32, any_orbit=True))


def off(found, expected):
    return np.abs(found - expected).max() / np.abs(expected).max()


@SEEDED
@given(RNGS)
def test_the_matrices_and_the_position_are_those_of_the_exact_motion(kernel, rng):
    exact = AnyOrbitDynamics(chief := random_orbit(rng))
    period_s = 2 * np.pi / exact.n
    start_s = rng.uniform(0, 5 * period_s)
    end_s = start_s + period_s * rng.choice([1e-4, 0.03, 0.5])
    phi, psi = kernel.matrices(chief, start_s, end_s)
    assert off(phi, exact.transition(start_s, end_s)) < 1e-4
    assert off(psi, exact.psi(start_s, end_s)) < 1e-3
    coast = Request(chief, tuple(rng.normal(0, 1e3, 6)), (0.0,) * 6, end_s, np.zeros((0, 3)), 1, 1)
    (roe_m,), (position_m,) = kernel.predict(coast, None, [end_s])
    assert off(position_m, exact.position_map(np.array([end_s]))[0] @ roe_m) < 1e-3


@SEEDED
@given(RNGS)
def test_on_a_circle_both_models_give_the_same_plan(kernel, rng):
    request = random_request(rng, 24, "fuel", rng.uniform(0.1, 0.9))
    circular, general = kernel_for(Shape.fitting(32)).plan(request), kernel.plan(request)
    assert general.status is circular.status is Status.OK
    assert general.delta_v_m_s == pytest.approx(circular.delta_v_m_s, rel=1e-3)


@pytest.mark.parametrize("planner", ["fuel", "qp"])
def test_plans_cost_what_cvxpy_finds(kernel, planner):
    rng = np.random.default_rng(25)
    for _ in range(samples(4, 200)):
        share = rng.choice([0.2, 0.8, 1.2])
        assert not compared(kernel, random_request(rng, 12, planner, share, any_orbit=True)).fault


def test_a_near_circular_kernel_refuses_an_ellipse_by_name():
    request = random_request(np.random.default_rng(0), 8, "fuel", 0.5)
    eccentric = request.changed(chief=AnyOrbit(*request.chief, ex=0.1))
    with pytest.raises(InputError, match="needs a kernel for any orbit"):
        kernel_for(Shape.fitting(8)).plan(eccentric)


def _ranges_m(request, burns, times_s):
    """By the reference, with each burn in pieces that are short even at the perigee."""
    exact = AnyOrbitDynamics(request.chief)
    times_s = np.union1d(times_s, np.r_[burns["start_s"], burns["end_s"]])
    phis, roes_m = exact.transitions(times_s), [np.array(request.roe_m)]
    for phi, from_s, to_s in zip(phis, times_s, times_s[1:], strict=False):
        roes_m.append(phi @ roes_m[-1])
        for burn in burns[(burns["start_s"] <= from_s) & (burns["end_s"] >= to_s)]:
            roes_m[-1] += exact.psi(from_s, to_s) @ burn["thrust_rtn_n"] / request.mass_kg
    return np.linalg.norm(np.einsum("kij,kj->ki", exact.position_map(times_s), roes_m), axis=1)


def test_a_plan_stays_out_of_the_sphere_through_each_perigee():
    kernel = kernel_for(Shape.fitting(128, constrained=True, any_orbit=True))
    rng, closest = np.random.default_rng(1), []
    while len(closest) < samples(3, 60):
        request = about_any_orbit(rng, random_approach(rng, passive=False))
        request = request.changed(radiation_m_s2=0.0, slots=request.slots[:128])
        if (plan := kernel.plan(request)).status is Status.OK:
            firings = plan.burns[plan.burns["thrust_rtn_n"].any(axis=1)]
            times_s = np.linspace(0, request.end_s, samples(1500, 6000))
            own_m = kernel.predict(request, plan.burns, np.linspace(0, request.end_s, 200_000))[1]
            assert np.linalg.norm(own_m, axis=1).min() >= 0.999 * request.keep_out_m
            closest.append(_ranges_m(request, firings, times_s).min() / request.keep_out_m)
    print(np.sort(closest).round(3))
    assert 0.99 <= min(closest) < 1.05  # the least margin for the model's error is 1 %
