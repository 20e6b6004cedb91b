"""Requests that release 39db8b0 answered, in `2/requests.parquet`.

They are random problems with every option, and the replans of flights with faults. Each row has a
request's fields and that release's answer, from its kernel with every option. A row with a timing
is a choice of slots.
"""

import hashlib
from dataclasses import fields
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from codegen import kernel_for, reference
from flight.kernel import ChiefOrbit, Request, Shape, Status
from flight.kernel.plans import Timing
from tests.builds import raises_a_flag
from tests.helpers import firings, samples

ROWS = pl.read_parquet(Path(__file__).with_name("2") / "requests.parquet").to_dicts()
FLYABLE = Status.OK, Status.BEST_EFFORT, Status.INFEASIBLE


def request_of(row):
    given = {field.name: row[field.name] for field in fields(Request) if field.name in row}
    arrays = {
        k: np.reshape(row[k], (-1, 3)) for k in ("slots", "guess_rtn_n") if row[k] is not None
    }
    tuples = {key: tuple(row[key]) for key in ("roe_m", "target_m", "free")}
    return Request(**given | arrays | tuples | {"chief": ChiefOrbit(*row["chief"])})


def digest(*arrays):
    data = b"".join(np.asarray(array, "<f8").tobytes() for array in arrays)
    return hashlib.sha256(data).hexdigest()[:16]


def cost(request, delta_v_m_s, miss_m):
    soft = request.planner == "fuel" and request.miss_weight > 0
    weight = request.miss_weight if soft else 100 * (miss_m > 0.05)
    return delta_v_m_s + weight * miss_m**2 / 2 + 1e-9


@pytest.fixture(scope="module")
def replayed():
    kernel = kernel_for(Shape.fitting(128, constrained=True, passive_safety=True))
    rows = [(row, request_of(row)) for row in ROWS if row["timing"] is None]
    assert not [request for _, request in rows if raises_a_flag(kernel, request)]
    return [(row, request, kernel.plan(request)) for row, request in rows]


def is_same(row, plan):
    figures = plan.iterations, plan.rounds, plan.delta_v_m_s, plan.lower_bound_m_s, plan.miss_m
    same = digest(plan.burns.view(np.float64), figures, plan.final_roe_m) == row["digest"]
    return same and plan.status == row["status"]


def test_without_a_sphere_every_bit_is_as_released(replayed):
    same = [is_same(row, plan) for row, request, plan in replayed if not request.keep_out_m]
    assert len(same) > 100 and all(same)


def test_so_are_the_chosen_slots_and_the_lower_bounds():
    kernel = kernel_for(Shape.choosing(128, constrained=True))
    rows = [row for row in ROWS if row["timing"]]
    for row in rows:
        choice = kernel.choose(request_of(row), Timing(*row["timing"]))
        bound = kernel.lower_bound(request_of(row)) or ()
        assert (choice.status, digest(choice.slots_s, *bound)) == (row["status"], row["digest"])
    assert len(rows) > 20


def test_with_a_sphere_no_plan_is_lost_and_the_median_costs_no_more(replayed):
    changed = [case for case in replayed if not is_same(case[0], case[2])]
    had = [(row, request, plan) for row, request, plan in changed if row["status"] in FLYABLE]
    assert len(had) > 100 and all(plan.flyable for *_, plan in had)
    ratios = [
        cost(request, plan.delta_v_m_s, plan.miss_m)
        / cost(request, row["delta_v_m_s"], row["miss_m"])
        for row, request, plan in had
    ]
    print(f"{len(changed)} of {len(replayed)} differ: {np.percentile(ratios, [0, 5, 50, 95, 100])}")
    assert np.median(ratios) <= 1 and np.percentile(ratios, 95) <= 1.02


@pytest.mark.slow
def test_and_each_is_safe_by_a_dense_check(replayed):
    flown = [(r, plan) for row, r, plan in replayed if plan.flyable and not is_same(row, plan)]
    for request, plan in flown[:: samples(12, 1)]:
        positions_m = reference.fly(request, firings(plan), 5.0)[2]
        assert np.linalg.norm(positions_m, axis=1).min() >= request.keep_out_m
        # The dense check of the failures has no drag, and starts at the epoch.
        if request.passive_s and not request.drag_m_s2 and request.safe_from_s < 0:
            assert reference.closest_after_failure_m(request, firings(plan)) >= request.keep_out_m
