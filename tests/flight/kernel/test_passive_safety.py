"""Passively safe plans, against a dense check and a search with many starts."""

from dataclasses import replace

import numpy as np
import pytest

from codegen import kernel_for, reference
from codegen.random_problems import random_approach
from flight import InputError, Phase, Schedule
from flight.kernel import ChiefOrbit, Request, Shape, Status
from tests.helpers import firings, samples


def kernel(burns=128):
    return kernel_for(Shape.choosing(burns, constrained=True))


def along_the_track(a_m, i_deg, start_m, target_m, orbits):
    period_s = 2 * np.pi * np.sqrt(a_m**3 / 3.986004415e14)
    end_s, chief = orbits * period_s, ChiefOrbit(0.0, a_m, 0.0, np.radians(i_deg))
    slots = Schedule.phased(end_s, 100.0, [Phase(end_s, 0.1 * period_s)]).slot_rows
    ends_m = [(0.0, along_m, 0.0, 0.0, 0.0, 0.0) for along_m in (start_m, target_m)]
    safety = {"keep_out_m": 200.0, "passive_s": 5 * period_s}
    return Request(chief, *ends_m, end_s, slots, 7e-3, 200.0, "fuel", **safety)


@pytest.mark.parametrize(
    ("case", "known_m_s"),
    [
        ((6.9e6, 97.4, -6000, -400, 16), 0.136),
        ((6.9e6, 97.4, -6000, -400, 8), 1.05),
        ((7.121e6, 45.0, -1500, 1500, 12), 0.61),
    ],
)
@pytest.mark.slow
def test_known_cases_cost_no_more_than_their_known_optima(case, known_m_s):
    request = along_the_track(*case)
    plan = kernel(len(request.slots)).plan(request)
    print(f"{plan.delta_v_m_s:.4f} m/s")
    assert plan.status is Status.OK
    assert plan.delta_v_m_s <= known_m_s
    assert 200 <= reference.closest_after_failure_m(request, firings(plan)) <= 203


def test_the_check_refuses_a_plan_that_is_clear_only_while_it_is_flown():
    request = along_the_track(6.9e6, 97.4, -6000, -400, 8)
    clear = kernel().plan(replace(request, passive_s=0.0))
    assert reference.closest_after_failure_m(request, firings(clear)) < 200
    assert kernel().check(replace(request, passive_s=0.0), clear)
    assert not kernel().check(request, clear)


def test_an_approach_at_the_very_end_of_the_horizon_is_seen():
    request = random_approach(np.random.default_rng(231), True)
    plan = kernel().plan(request)
    assert plan.status is Status.OK
    assert reference.closest_after_failure_m(request, firings(plan)) >= request.keep_out_m
    for share in np.linspace(0.96, 1.0, 5):
        shorter = replace(request, passive_s=share * request.passive_s)
        closest_m = reference.closest_after_failure_m(shorter, firings(plan))
        assert not kernel().check(replace(shorter, keep_out_m=closest_m), plan)
        assert kernel().check(replace(shorter, keep_out_m=0.99 * closest_m), plan)


def test_an_approach_within_a_burn_keeps_the_checks_allowance():
    request = random_approach(np.random.default_rng(211), True)
    closest_m = reference.closest_after_failure_m(request, firings(kernel().plan(request)))
    assert closest_m >= 1.001 * request.keep_out_m


@pytest.mark.parametrize("passive", [True, False])
@pytest.mark.parametrize("tenth", range(samples(1, 10)))
def test_random_approaches_are_found_safe_and_cheap(passive, tenth):
    ratios, count = [], samples(3, 30)
    for seed in range(count * tenth + samples(2, 0), count * (tenth + 1) + samples(2, 0)):
        request = random_approach(np.random.default_rng(seed), passive)
        plan = kernel().plan(request)
        if plan.flyable:
            flown_m = np.linalg.norm(reference.fly(request, firings(plan))[2], axis=1).min()
            failed_m = (
                reference.closest_after_failure_m(request, firings(plan)) if passive else np.inf
            )
            assert min(flown_m, failed_m) >= request.keep_out_m
        if solution := reference.with_passive_safety(request, samples(2, 12)):
            ratios.append(plan.delta_v_m_s / solution.delta_v_m_s if plan.reaches else np.inf)
    print(f"{np.isfinite(ratios).sum()} of {len(ratios)}: {np.round(sorted(ratios), 3).tolist()}")
    assert np.isinf(ratios).sum() <= 0.07 * count
    assert np.median(ratios) <= 1.03


@pytest.mark.slow
def test_the_spread_moves_a_failure_that_ends_behind_the_sphere_further_back():
    request = along_the_track(6.9e6, 97.4, -6000, -800, 14)
    plans = [
        kernel().plan(replace(request, spread_m_s=rate)) for rate in (0.0, 100 / request.passive_s)
    ]
    near_m, further_m = (reference.closest_after_failure_m(request, firings(p)) for p in plans)
    assert further_m > near_m + 50


def test_a_kernel_without_it_refuses_to_ignore_it():
    with pytest.raises(InputError, match="passive safety"):
        kernel_for(Shape.fitting(128, constrained=True)).plan(
            along_the_track(7e6, 90, -900, -500, 8)
        )


@pytest.mark.parametrize("weight", samples([1e-5], [1e-6, 1e-5, 1e-4]))
@pytest.mark.slow
def test_a_miss_has_the_quadratic_price_that_the_header_promises(weight):
    """By that price, neither the target itself nor twice the miss is cheaper."""
    request = along_the_track(6.9e6, 97.4, -6000, -400, 16)
    soft = kernel(512).plan(replace(request, miss_weight=weight))
    assert soft.status is Status.BEST_EFFORT
    assert reference.closest_after_failure_m(request, firings(soft)) >= 200
    there = kernel(512).plan(replace(request, target_m=soft.final_roe_m))
    assert soft.delta_v_m_s == pytest.approx(there.delta_v_m_s, rel=0.01)

    def cost(share):
        target_m = np.add(request.target_m, share * np.subtract(soft.final_roe_m, request.target_m))
        delta_v_m_s = kernel(512).plan(replace(request, target_m=tuple(target_m))).delta_v_m_s
        return delta_v_m_s + weight * (share * soft.miss_m) ** 2 / 2

    assert cost(1) < min(cost(0), cost(2))
