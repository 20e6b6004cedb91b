"""The kernel beside its peers, on this computer, in one run."""

import os
import platform
import statistics
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from codegen import kernel_for
from codegen.firmware import footprint
from flight import InputError
from flight.kernel import Request, Shape, layout
from flight.kernel.shape import PLANNERS
from ground_sim.bench.peers import PEERS, Peer
from ground_sim.bench.problems import PAPER_CASES, SHARES, SIZES, paper_request, random_requests
from ground_sim.bench.timing import Judge, Timer, Timing, kernel_timer, side_by_side
from ground_sim.results.header import header

KERNEL = "unithrust"
PEER_BURNS = 32  # the size of the random problems that the peers get too
_PAPER_ROUNDS = 9

Row = dict[str, Any]


def benchmark(problems: int, say: Callable[[str], None]) -> dict[str, Any]:
    """`problems` is the number of random ones of each kind and size."""
    absent = {peer.name: "not installed" for peer in PEERS if not peer.installed}
    paper: list[Row] = []
    random: list[Row] = []
    for planner in PLANNERS:
        for name in PAPER_CASES:
            say(f"{planner}: {name}")
            peers = [p for p in PEERS if p.planner == planner and p.name not in absent]
            paper += _rows(name, [paper_request(name, planner)], peers, _PAPER_ROUNDS, absent)
        for burns in SIZES:
            say(f"{planner}: random problems of {burns} burns")
            rivals = [peer for peer in peers if not peer.paper_only and burns == PEER_BURNS]
            for name, requests in random_requests(planner, burns, problems).items():
                random += _rows(name, requests, rivals, 1, absent)
    wrong = sum(row["inaccurate"] for row in paper + random if row["solver"] == KERNEL)
    verdict = ("inaccurate", f"{wrong} of the kernel's answers failed the accuracy check.")
    return {
        **header(
            "bench", *(verdict if wrong else ("ok", "Every answer of the kernel passed its check."))
        ),
        "machine": _machine(),
        "speed_up": _speed_ups(paper),
        "growth": [_growth(random, planner, name) for planner in PLANNERS for name in SHARES],
        "memory": [_memory(burns) for burns in SIZES],
        "paper": paper,
        "random": random,
        "skipped_peers": absent,
    }


def _rows(
    name: str, requests: list[Request], peers: Sequence[Peer], rounds: int, absent: dict[str, str]
) -> list[Row]:
    timings = [side_by_side(_timers(request, peers, absent), rounds) for request in requests]
    common = {"planner": requests[0].planner, "problems": name, "burns": len(requests[0].slots)}
    return [
        common | {"solver": solver} | _statistics([each[solver] for each in timings])
        for solver in timings[-1]
    ]


def _timers(request: Request, peers: Sequence[Peer], absent: dict[str, str]) -> dict[str, Timer]:
    if not peers:
        return {KERNEL: kernel_timer(request, None)}
    judge = Judge(request)
    timers = {KERNEL: kernel_timer(request, judge)}
    for peer in peers:
        try:
            if peer.name not in absent:
                timers[peer.name] = peer.timer(judge)
        except (InputError, ImportError) as error:
            absent[peer.name] = f"it could not be built: {str(error)[-200:]}"
    return timers


def _statistics(timings: list[Timing]) -> Row:
    median_s, p99_s, max_s = np.percentile([t.seconds for t in timings], [50, 99, 100]).tolist()
    iterations = [timing.iterations for timing in timings]
    return {
        "count": len(timings),
        "median_s": median_s,
        "p99_s": p99_s,
        "max_s": max_s,
        "median_iterations": statistics.median(iterations),
        "max_iterations": max(iterations),
        "inaccurate": sum(not timing.accurate for timing in timings),
    }


def _speed_ups(paper: list[Row]) -> list[Row]:
    """Over the paper's cases. A peer that missed the accuracy needs longer."""
    own_s = {(r["planner"], r["problems"]): r["median_s"] for r in paper if r["solver"] == KERNEL}
    rows = []
    for peer in PEERS:
        if theirs := [row for row in paper if row["solver"] == peer.name]:
            ratios = [row["median_s"] / own_s[peer.planner, row["problems"]] for row in theirs]
            times = statistics.geometric_mean(ratios)
            rows.append(
                {
                    "planner": peer.planner,
                    "peer": peer.name,
                    "times_faster": times,
                    "at_least": min(ratios),
                }
            )
    return rows


def _growth(random: list[Row], planner: str, name: str) -> Row:
    """From the straight line through the medians, on logarithmic axes."""
    key = planner, name, KERNEL
    times_s = [r["median_s"] for r in random if (r["planner"], r["problems"], r["solver"]) == key]
    slope = np.polyfit(np.log(SIZES), np.log(times_s), 1)[0]
    return {"planner": planner, "problems": name, "for_ten_times_the_burns": float(10**slope)}


def _memory(burns: int) -> Row:
    """The caller's arrays; and for `qp`, OSQP's static data too."""
    shape = Shape.fitting(burns)
    arrays = 8 * shape.workspace_doubles + burns * (layout.SLOT.itemsize + layout.BURN.itemsize)
    static = footprint(kernel_for(shape).path).ram_bytes if platform.system() == "Linux" else 0
    return {"burns": burns, "fuel_bytes": arrays, "qp_bytes": arrays + static if static else None}


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"
