"""The problems that are timed."""

from dataclasses import replace

import numpy as np

from codegen.random_problems import random_request
from codegen.reference import condensed
from flight.kernel import Request
from flight.vectors import as_vector
from ground_sim.mission.mission import load_mission

PAPER_CASES = ("rendezvous", "windows-1", "windows-2", "out-of-plane")
SIZES = (16, 32, 64, 128, 256, 512)
SHARES = {"easy": 0.5, "edge": 0.99, "beyond": 1.02}  # of the change that is just reachable


def paper_request(name: str, planner: str) -> Request:
    return replace(load_mission(name).request, planner=planner)


def random_requests(planner: str, burns: int, count: int) -> dict[str, list[Request]]:
    """The same schedules and directions for each share."""
    rng = np.random.default_rng(burns)
    sets: dict[str, list[Request]] = {name: [] for name in SHARES}
    for _ in range(count):
        edge = random_request(rng, burns, planner, 1.0)
        drifted_m, _ = condensed(edge)
        for name, share in SHARES.items():
            target_m = drifted_m + share * (edge.target_m - drifted_m)
            sets[name].append(replace(edge, target_m=as_vector(target_m)))
    return sets
