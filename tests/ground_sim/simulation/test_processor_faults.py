"""Every shape works on a target or is refused, and a target that fails is named."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from codegen import kernel_for
from codegen.boards import BOARDS_DIR, board_names
from codegen.firmware import firmware_for, symbols
from codegen.random_problems import random_fly_by, random_request
from flight import InputError
from flight.kernel import Shape
from flight.kernel.shape import MAX_BURNS, MAX_N_DIR
from ground_sim import load_scenario, simulate
from ground_sim.simulation import processors
from ground_sim.simulation.processors import connected
from tests.helpers import FUEL, cli, need_board, samples

shapes = st.builds(
    Shape,
    st.floats(0, 1).map(lambda share: round(MAX_BURNS**share)),
    st.integers(3, MAX_N_DIR),
    st.sampled_from([("qp",), ("fuel",), ("qp", "fuel")]),
    st.booleans(),
    st.booleans(),
)


@settings(max_examples=samples(2, 40))
@given(shapes, st.sampled_from(board_names()))
@example(Shape(16, 63), "cortex-m7")
@example(Shape(1, 3, ("fuel",), True), "cortex-m4")  # libgcc misrounds one of its additions
@pytest.mark.slow
def test_a_shape_gives_the_hosts_bits_or_is_refused_when_built(shape, name):
    try:
        stack_bytes = symbols(firmware_for(need_board(name), shape))["board_stack"]
    except InputError as error:
        assert "does not fit" in str(error) or "at most 512" in str(error)
        assert shape.capacity > 128
        return
    rng, host = np.random.default_rng(shape.capacity), kernel_for(shape)
    with connected(name, shape, 60.0) as target:
        for planner in shape.planners:
            requests = [
                random_request(rng, shape.capacity, planner, x, shape.n_dir) for x in (0.9, 1.1)
            ]
            fly_by = random_fly_by(rng, planner, min(shape.capacity, 16))
            least_n = 2e-3 * shape.min_thrust
            requests.append(
                replace(fly_by, keep_out_m=fly_by.keep_out_m * shape.keep_out, min_thrust_n=least_n)
            )
            for request in requests:
                there, here = target.planner.plan(request), host.plan(request)
                assert (there.status, there.burns.tobytes()) == (here.status, here.burns.tobytes())
                assert target.planner.cost.stack_bytes < stack_bytes - 256


@pytest.mark.slow
def test_what_cannot_fit_is_refused_without_a_build(tmp_path):
    board = need_board("cortex-m7").model_copy(update={"compiler": "none"})
    with pytest.raises(InputError, match=r"does not fit cortex-m7: .* bytes of"):
        firmware_for(board, Shape(512, 63))
    small = need_board("cortex-m7").model_copy(
        update={
            "folder": changed_board(
                tmp_path,
                "cortex-m7",
                "link.ld",
                "0x20000000, LENGTH = 4M",
                "0x20000000, LENGTH = 8K",
            )
        }
    )
    with pytest.raises(InputError, match=r"does not fit .* more ram"):
        firmware_for(small, Shape(32, planners=("fuel",)))


@pytest.mark.parametrize("capacity", samples([1024], [1024, 2048]))
@pytest.mark.slow
def test_the_largest_kernels_pass_their_verification(capacity):
    assert kernel_for(Shape(capacity, planners=samples(("fuel",), ("qp", "fuel")))).path.exists()


def changed_board(tmp_path, name, file, old, new):
    folder = shutil.copytree(BOARDS_DIR / name, tmp_path / "mine")
    text = (folder / file).read_text()
    assert old in text
    (folder / file).write_text(text.replace(old, new))
    return folder


TICKS = "uint32_t board_ticks(void) {"


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        (
            "cortex-m7",
            ("board.toml", '"-mthumb"', '"-mthumb", "-DBOARD_STACK_BYTES=2048"'),
            "stack overflowed",
        ),
        (
            "cortex-m7",
            ("board.c", TICKS, f"{TICKS} __builtin_trap();"),
            "it trapped (status 0x10000)",
        ),
        ("leon3", ("board.c", TICKS, f"{TICKS} __builtin_trap();"), "fatal: Trap"),
        (
            "host",
            ("board.c", "    uint64_t instructions;", "__builtin_trap(); uint64_t instructions;"),
            "Illegal instr",
        ),
    ],
)
@pytest.mark.slow
def test_a_trap_is_reported_with_its_cause(tmp_path, name, change, cause):
    need_board(name)
    done = cli(
        "run",
        "rendezvous",
        "--set",
        FUEL,
        "--target",
        changed_board(tmp_path, name, *change),
        status=1,
    )
    assert "TARGET FAILED" in done.stdout
    assert cause in done.stdout and cause in done.stderr


@pytest.mark.slow
def test_a_target_that_hangs_is_not_a_planner_that_found_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(processors, "_EMULATED_S", 1.0)
    folder = changed_board(
        tmp_path,
        "host",
        "board.c",
        "    uint64_t instructions;",
        "for (;;) pause(); uint64_t instructions;",
    )
    run = simulate(load_scenario("rendezvous"), target=str(folder))
    assert run.status == "target_failed"
    assert "it was silent for" in run.verdict.message
