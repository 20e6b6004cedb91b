"""A mission as the flight computer gets it: the wheel, with a self-test from a nominal run."""

import os
from itertools import count

from codegen.boards import Board, board_names, load_board
from codegen.wheel import Wheel, flight_wheel
from flight import InputError
from flight.service import deployment
from ground_sim.mission.mission import Mission
from ground_sim.simulation.closed_loop import fly_nominal

SELF_TEST_CYCLES = 24


def board_for(name: str) -> Board | None:
    """None for this computer, whose kernels are built already."""
    if not (name in board_names() or os.path.exists(name)):
        raise InputError("there is no such board; use host, arm-linux or a board's folder")
    return None if name == "host" else load_board(name)


def configuration_of(mission: Mission) -> bytes:
    return deployment.sealed_configuration(mission.config, mission.shape)


def wheel_for(mission: Mission, board: Board | None) -> Wheel:
    flown = count()
    record = fly_nominal(mission, relay=lambda c, *_: c if next(flown) < SELF_TEST_CYCLES else None)
    cycles = ((cycle.measurement, cycle.command) for cycle in record.cycles)
    deployed = {
        deployment.CONFIGURATION: configuration_of(mission),
        deployment.SELF_TEST: deployment.sealed_self_test(cycles),
    }
    return flight_wheel(mission.shape, board, deployed)
