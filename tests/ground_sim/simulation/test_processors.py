import os
import pty
import re
import shutil
import signal
import subprocess
import tty
from dataclasses import replace

import pytest

from codegen.boards import BOARDS_DIR, load_board
from codegen.firmware import firmware_for, symbols
from flight.kernel import Shape
from ground_sim.bench.problems import PAPER_CASES, paper_request
from ground_sim.simulation.processors import connected
from tests.helpers import (
    FUEL,
    UNITHRUST,
    alive,
    assert_same_bits,
    children,
    cli,
    cli_json,
    need_board,
    samples,
    wait_until,
)

BARE_METAL = ["cortex-m7", "cortex-m4", "leon3", "riscv64"]


def only_first_quick(first, *others):
    return [first, *(pytest.param(other, marks=pytest.mark.slow) for other in others)]


@pytest.mark.parametrize("target", only_first_quick(*BARE_METAL, "arm-linux"))
@pytest.mark.slow
def test_both_planners_give_the_hosts_bits(target):
    need_board(target)
    for name in samples(["out-of-plane"], [*PAPER_CASES, "out-of-plane-fuel", "fly-by"]):
        for planner in "qp", "fuel":
            assert_same_bits(target, name, f"guidance.planner={planner}")


@pytest.mark.parametrize("planner", ["qp", "fuel"])
@pytest.mark.slow
def test_the_m7_gives_the_hosts_bits_with_both_constraints(planner):
    need_board("cortex-m7")
    sets = f"guidance.planner={planner}", "deputy.min_thrust_mN=3", "schedule.burn_orbits=0.25"
    assert_same_bits("cortex-m7", "fly-by", *sets)


@pytest.mark.parametrize("target", samples(["cortex-m7"], [*BARE_METAL, "arm-linux"]))
@pytest.mark.slow
def test_chosen_times_have_the_hosts_bits(target):
    need_board(target)
    assert_same_bits(target, "real-hardware", "schedule.duration_orbits=8")


@pytest.mark.parametrize("target", only_first_quick(*BARE_METAL))
def test_the_image_has_no_heap_and_no_stdio(target):
    names = symbols(firmware_for(need_board(target), Shape(32)))
    assert {"ut_plan_burns", "osqp_solve"} <= set(names)
    banned = re.compile(
        r"alloc|sbrk|^_*free(_r)?$|printf|puts|putc|fwrite|^_+(write|read|impure)|std(io|out)"
    )
    assert not [name for name in names if banned.search(name)]


@pytest.mark.slow
def test_the_m7_keeps_its_budgets():
    """Instructions and bytes are exact counts, so no clock is involved."""
    need_board("cortex-m7")
    bench = cli_json("bench", "--target", "cortex-m7")
    assert "instructions, not cycles" in bench["message"]
    for plan in bench["plans"]:
        if plan["problem"] in PAPER_CASES:
            assert 5e4 < plan["instructions"] <= {"qp": 4e6, "fuel": 1.5e6}[plan["planner"]]
    qp, fuel = bench["builds"]
    assert qp["static_ram_bytes"] + qp["stack_bytes"] <= 128_000
    assert fuel["static_ram_bytes"] + fuel["stack_bytes"] <= 8_000
    assert fuel["flash_bytes"] <= 32_000
    assert [c["instructions"] <= 5e6 for c in bench["cycles"] if c["planner"] == "fuel"] == [True]


@pytest.mark.slow
def test_passive_safety_is_timed_with_the_planner_that_has_it():
    need_board("cortex-m7")
    bench = cli_json("bench", "--target", "cortex-m7", "--capacity", 16, "--passive-safety")
    assert [p["planner"] for p in bench["plans"] if p["problem"] == "passively safe"] == ["fuel"]
    assert [cycle["bound"] for cycle in bench["cycles"]] == ["firm"] * 2


@pytest.mark.parametrize(
    "options", samples([("--keep-out", "--min-thrust")], [(), ("--keep-out", "--min-thrust")])
)
@pytest.mark.slow
def test_128_burns_fit_the_safety_time_at_the_cap(options):
    need_board("cortex-m7")
    plans = cli_json("bench", "--target", "cortex-m7", "--capacity", 128, *options)["plans"]
    assert {(p["planner"], p["iterations"]) for p in plans} >= {("qp", 500), ("fuel", 1000)}
    assert min(plan["margin_s"] for plan in plans) > 0


@pytest.mark.slow
def test_hardware_on_a_serial_port():
    board, line = pty.openpty()
    tty.setraw(line)
    image = firmware_for(load_board("host"), Shape(32))
    with subprocess.Popen([image], stdin=board, stdout=board) as firmware:
        try:
            assert_same_bits(f"serial:{os.ttyname(line)}@921600", "out-of-plane", FUEL)
        finally:
            firmware.kill()


@pytest.mark.slow
def test_hardware_behind_a_command_reports_its_own_timer():
    image = firmware_for(load_board("host"), Shape(32))
    target = f"command:sh -c 'echo Welcome; exec {image}'"
    assert_same_bits(target, "out-of-plane")
    bench = cli_json("bench", "--target", target)
    assert "own timer" in bench["message"]
    assert all(plan["instructions"] is None and plan["seconds"] > 0 for plan in bench["plans"])
    assert (
        "room for 60 burns" in cli("run", "out-of-plane-fuel", "--target", target, status=2).stderr
    )


@pytest.mark.slow
def test_a_new_board_is_only_a_folder_and_names_what_it_lacks(tmp_path):
    folder = shutil.copytree(BOARDS_DIR / "host", tmp_path / "mine")
    assert_same_bits(str(folder), "out-of-plane")
    toml = folder / "board.toml"
    toml.write_text(toml.read_text().replace('"cc"', '"z80-gcc"'))
    error = cli("run", "rendezvous", "--target", folder, status=2).stderr
    assert "z80-gcc" in error and "apt install gcc libc6-dev" in error


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("cortex-m8", "did you mean"),
        ("serial:/no/such/port", "cannot open"),
        ("serial:x@fast", "PORT@BAUD"),
        ("command:", "give the command"),
        ("command:no-such-program", "cannot start"),
        ("command:sh -c 'echo broken >&2'", "broken"),
    ],
)
def test_a_bad_target_is_named(target, cause):
    assert cause in cli("run", "rendezvous", "--target", target, status=2).stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_emulator_does_not_outlive_the_command(stop):
    firmware_for(need_board("cortex-m7"), Shape(32))
    words = [UNITHRUST, "run", "out-of-plane", "--set", FUEL, "--target", "cortex-m7"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as command:
        (emulator,) = wait_until(lambda: children(command.pid), "the emulator")
        command.send_signal(stop)
        assert "Traceback" not in command.communicate()[1]
    assert command.returncode != 0
    assert wait_until(lambda: not alive(emulator), "the emulator to end")


@pytest.mark.parametrize("target", ["leon3", "arm-linux"])
@pytest.mark.slow
def test_other_emulators_count_instructions_too(target):
    need_board(target)
    shape, request = Shape(32), paper_request("rendezvous", "fuel")
    with connected(target, shape) as processor:
        counts = []
        for cap in 50, 50, 100:
            processor.planner.plan(replace(request, run_to_cap=True, max_iterations=cap))
            counts.append(1e9 * processor.planner.cost.seconds)
    assert counts[1] == pytest.approx(counts[0], abs=300)
    assert 1e5 < counts[0] < counts[2] < 2.5 * counts[0]
