"""An option removes code, and never changes an answer."""

import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from codegen import kernel_for
from codegen.library import compile_library, host_compiler
from codegen.random_problems import random_approach, random_fly_by, random_request
from flight import InputError
from flight.kernel import Kernel, Shape, Status
from flight.kernel.plans import Timing
from ground_sim.simulation.processors import connected
from tests.builds import every_shape, full_shape, raises_a_flag
from tests.helpers import need_board, samples

CAPACITY = 20
SHAPES = every_shape(CAPACITY)
TIMING = Timing(0.035, 0.0, 10.0, 0.0, 0.0, 0.0, 0.0, 0.0, 5800.0, 0.25)


def varied_request(rng):
    planner, kind = str(rng.choice(["qp", "fuel"])), rng.random()
    if kind < 0.5:
        share = rng.choice([0.05, 0.5, 0.9, 0.999, 1.02, 3.0])
        request = random_request(rng, int(rng.integers(1, CAPACITY + 1)), planner, share)
    else:
        request = random_fly_by(rng, planner, int(rng.integers(16, CAPACITY + 1)))
    options = {
        "drag_m_s2": rng.normal(0, 3e-8),
        "min_thrust_n": request.max_thrust_n * rng.choice([0.35, 1.0]),
        "min_firing_s": rng.choice([2.0, 100.0]),
        "keep_out_margin_m": rng.uniform(0, 20),
        "spread_m": rng.uniform(0, 40),
        "spread_m_s": rng.uniform(0, 5e-3),
        "spread_m_s2": rng.uniform(0, 1e-7),
        "guess_rtn_n": rng.normal(0, 3e-4, (len(request.slots), 3)),
    }
    if planner == "fuel":
        options["miss_weight"] = 10 ** rng.uniform(-4, 0)
        options["free"] = tuple(rng.permutation(6)[: rng.integers(1, 3)].tolist())
    request = replace(request, **{k: v for k, v in options.items() if rng.random() < 0.3})
    if planner == "fuel" and kind > 0.85:
        safe = random_approach(rng, True)
        ends = {"roe_m": safe.roe_m, "target_m": safe.target_m, "keep_out_m": safe.keep_out_m}
        request = replace(request, passive_s=safe.passive_s, **ends)
    return request


def needs(request):
    return Shape(
        len(request.slots),
        planners=(request.planner,),
        keep_out=request.keep_out_m > 0,
        min_thrust=request.min_thrust_n > 0,
        passive_safety=request.passive_s > 0,
    )


def bits(plan):
    return plan.record().tobytes(), plan.burns.tobytes()


@cache
def answers():
    """By a shipped kernel, whose capacity is another."""
    shape = replace(full_shape(64), chosen_times=False, pointing=False, neighbours=False)
    rng, kernel = np.random.default_rng(21), kernel_for(shape)
    requests = [varied_request(rng) for _ in range(samples(60, 500))]
    return [(request, bits(kernel.plan(request))) for request in requests]


def assert_same_or_refused(shape, planner, raised_a_flag):
    accepted = 0
    for request, expected in answers():
        if not shape.lack(needs(request)):
            assert bits(planner.plan(request)) == expected
            assert not raised_a_flag(request)
            accepted += 1
        elif request.passive_s and not shape.passive_safety:
            with pytest.raises(InputError, match="passive safety"):
                planner.plan(request)
        else:
            assert planner.plan(request).status is Status.BAD_REQUEST
    print(f"{shape.name}: the same bits for {accepted} of {len(answers())}, and the rest refused")
    assert accepted > len(answers()) / 10


def test_every_combination_of_the_options_is_listed():
    assert len(set(SHAPES)) == 48 and full_shape(CAPACITY) in SHAPES


@pytest.fixture(scope="session")
def osqp_objects(tmp_path_factory):
    return tmp_path_factory.mktemp("osqp")


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.name)
def test_every_build_gives_the_same_bits_or_refuses(shape, tmp_path, osqp_objects):
    strict = host_compiler(samples("-O0", "-O3"), "-Werror", "-Wl,--no-undefined")
    compile_library(shape, tmp_path / "kernel.so", strict, osqp_objects)
    kernel = Kernel(tmp_path / "kernel.so", shape)
    assert_same_or_refused(shape, kernel, lambda request: raises_a_flag(kernel, request))

    for request, _ in answers()[: samples(12, 100) * shape.chosen_times]:
        whole = request.changed(slots=np.array([[0.0, request.end_s, 1.0]]), guess_rtn_n=None)
        if request.planner == "fuel" and not shape.lack(needs(whole)):
            full = kernel_for(full_shape(CAPACITY))  # a choice fills the capacity that it has
            assert kernel.choose(whole, TIMING) == full.choose(whole, TIMING)
            assert kernel.lower_bound(whole) == full.lower_bound(whole)


@pytest.fixture(scope="module")
def m7_with_flags(tmp_path_factory):
    folder = shutil.copytree(
        need_board("cortex-m7").folder, tmp_path_factory.mktemp("m7") / "flags"
    )
    shutil.copy(Path(__file__).with_name("flags_as_ticks.c"), folder)
    text = (folder / "board.toml").read_text()
    text = text.replace('files = ["', 'files = ["flags_as_ticks.c", "')
    text = text.replace('link_flags = ["', 'link_flags = ["-Wl,--wrap=board_ticks", "')
    (folder / "board.toml").write_text(text)
    return str(folder)


@pytest.mark.slow
@pytest.mark.parametrize(
    "shape",
    samples([Shape(CAPACITY, planners=("fuel",), keep_out=True)], SHAPES),
    ids=lambda shape: shape.name,
)
def test_the_m7_gives_those_bits_too(shape, m7_with_flags):
    with connected(m7_with_flags, shape) as target:
        planner = target.planner
        assert_same_or_refused(shape, planner, lambda _: planner.cost.seconds > 0)
        fuel_or_qp = next(r for r, _ in answers() if not shape.lack(needs(r)))
        planner.plan(fuel_or_qp.changed(mass_kg=np.nan))
        assert planner.cost.seconds > 0  # so a flag would have been seen


@pytest.mark.slow
def test_a_free_element_is_flown_by_a_firmware_with_both_planners():
    request = random_request(np.random.default_rng(0), 8, "fuel", 0.5).changed(free=(5,))
    plain = kernel_for(Shape(8)).plan(request)
    with connected("host", Shape(8, chosen_times=True)) as target:
        assert bits(target.planner.plan(request)) == bits(plain)
    assert plain.status is Status.OK
    assert abs(plain.final_roe_m[5] - request.target_m[5]) > 1
    assert kernel_for(Shape(8)).plan(request.changed(planner="qp")).status is Status.BAD_REQUEST
