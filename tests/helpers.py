"""What several test files need."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from codegen.boards import load_board
from flight import InputError
from ground_sim import load_scenario, simulate
from ground_sim.mission.mission import load_mission
from ground_sim.mission.random_streams import Streams
from ground_sim.mission.world import satellites
from ground_sim.results.run import RunResult
from ground_sim.simulation.closed_loop import fly
from ground_sim.truth.formation import Formation

ROOT = Path(__file__).parents[1]
UNITHRUST = str(Path(sys.executable).with_name("unithrust"))
FUEL = "guidance.planner=fuel"
WEAK = "deputy.max_thrust_mN=2"
NO_ERRORS = "errors={}"


def samples(quick, full):
    """How many random cases: few for `make test`, and the stated number for `make acceptance`."""
    return full if os.environ.get("UNITHRUST_ACCEPTANCE") else quick


def run_of(mission, seed=0, planner=None):
    return RunResult(fly(mission, Streams(seed), planner or mission.kernel))


def formation_of(world):
    return Formation(*satellites(world))


def flown(name, *sets, seed=0):
    return run_of(load_mission(name, sets), seed)


def many(name, count, *sets):
    mission = load_mission(name, sets)
    return [run_of(mission, seed) for seed in range(count)]


def firings(plan):
    return np.c_[plan.burns["start_s"], plan.burns["end_s"], plan.burns["thrust_rtn_n"]]


def cli(*words, status=0, **options):
    done = subprocess.run([UNITHRUST, *map(str, words)], capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def cli_json(*words, status=0, **options):
    return json.loads(cli(*words, "--json", status=status, **options).stdout)


def need_board(name):
    board = load_board(name)
    try:
        board.require_tools(to_run=True)
    except InputError as error:
        pytest.skip(str(error))
    return board


def children(pid):
    tasks = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for task in tasks for child in task.read_text().split()]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_until(condition, what):
    """The limit only keeps a broken test from hanging."""
    for _ in range(3000):
        if result := condition():
            return result
        time.sleep(0.02)
    pytest.fail(f"gave up waiting for {what}")


def assert_same_bits(target, name, *sets):
    scenario = load_scenario(name, sets)
    there, here = simulate(scenario, target=target), simulate(scenario)
    assert there.burns == here.burns
    assert there.counters == here.counters
    return there
