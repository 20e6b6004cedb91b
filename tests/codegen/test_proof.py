"""The stack's bound against the board's own mark, and what counts as an argument."""

import numpy as np
import pytest

from codegen.boards import load_board
from codegen.compiler import BuildError
from codegen.firmware import write_link
from codegen.library import host_compiler
from codegen.proof.__main__ import SHAPES
from codegen.proof.findings import Finding, unargued
from codegen.proof.stack import stack_bounds
from codegen.random_problems import random_request
from codegen.sources import write_sources
from flight.kernel import Shape
from flight.kernel.shape import SHIPPED
from ground_sim.simulation.processors import connected
from tests.helpers import need_board, samples


@pytest.mark.parametrize("planner", samples(["fuel"], ["fuel", "qp"]))
@pytest.mark.slow
def test_the_measured_stack_stays_under_the_call_graphs_bound(planner, tmp_path):
    need_board("cortex-m7")
    board, shape = load_board("cortex-m7"), Shape(32, planners=(planner,))
    write_sources(shape, tmp_path)
    write_link(shape, tmp_path, board, guides=False)
    bound = max(stack_bounds(tmp_path, board.toolchain).values())  # from the reset handler
    rng, marks = np.random.default_rng(0), []
    with connected("cortex-m7", shape, guides=False) as target:
        for share in 0.3, 0.99, 1.02, 3.0:
            for run_to_cap in False, True:
                request = random_request(rng, 32, planner, share)
                target.planner.plan(request.changed(run_to_cap=run_to_cap, drag_m_s2=1e-8))
                marks.append(target.planner.cost.stack_bytes)
    print(f"{max(marks)} of {bound} bytes")
    assert 0.7 * bound < max(marks) <= bound


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("int ut_f(int n) { return n < 2 ? n : ut_f(n - 1) * ut_f(n - 2); }", "recursive"),
        ("int ut_f(int n) { volatile char a[n]; a[0] = 1; return a[0]; }", "no fixed size"),
        ("int ut_f(int (*g)(void)) { return g() + 1; }", "through a pointer"),
    ],
)
def test_c_without_a_bound_is_refused(body, cause, tmp_path):
    (tmp_path / "f.c").write_text(body)
    with pytest.raises(BuildError, match=cause):
        stack_bounds(tmp_path, host_compiler())


def test_an_argument_holds_in_its_own_function_alone(tmp_path):
    (tmp_path / "f.c").write_text("void f()\n{\n    a; /* Eva: so. */\n}\nvoid g()\n{\n    b;\n}\n")
    argued, bare = Finding("f.c", 3, "a"), Finding("f.c", 7, "b")
    assert unargued([argued, bare], tmp_path, "Eva") == [bare]
    assert unargued([argued], tmp_path, "MC/DC") == [argued]


def test_every_kernel_that_ships_is_among_those_that_are_proved():
    assert Shape.choosing(128, constrained=True) in SHIPPED
    assert set(SHIPPED) <= set(SHAPES)
