"""The benchmark's own logic. No time is compared with anything here."""

import numpy as np
import pytest

from codegen import kernel_for
from flight.kernel import Shape
from ground_sim.bench import host
from ground_sim.bench.peers import PEERS
from ground_sim.bench.problems import paper_request
from ground_sim.bench.timing import Judge, Timing, side_by_side


@pytest.mark.parametrize("planner", ["qp", "fuel"])
def test_the_judge_refuses_an_inexact_answer(planner):
    request = paper_request("rendezvous", planner)
    shares, judge = kernel_for(Shape(16)).plan(request).burns["thrust_rtn_n"] / 7e-3, Judge(request)
    assert judge.accepts(shares)
    assert not any(map(judge.accepts, [None, shares * 0.9999, shares * np.nan]))


def test_a_machine_that_slows_down_changes_no_ratio():
    slowness = iter([1] * 5 + [2] * 13)  # from within the third round
    timers = {
        "ours": lambda: Timing(1.0 * next(slowness), 7, True),
        "theirs": lambda: Timing(30.0 * next(slowness), 5, False),
    }
    expected = {"ours": Timing(2.0, 7, True), "theirs": Timing(60.0, 5, False)}
    assert side_by_side(timers, 9) == expected


def test_a_short_benchmark_holds_the_peers_to_the_same_accuracy(monkeypatch):
    monkeypatch.setattr(host, "_PAPER_ROUNDS", 2)
    monkeypatch.setattr(host, "SIZES", (16, 64))
    monkeypatch.setattr(host, "PAPER_CASES", ("rendezvous",))
    monkeypatch.setattr(host, "PEERS", [p for p in PEERS if p.module in ("osqp", "clarabel")])
    summary = host.benchmark(1, lambda _: None)
    assert summary["status"] == "ok"
    assert [row["peer"] for row in summary["speed_up"]] == ["OSQP, as printed", "Clarabel"]
    assert [row["inaccurate"] for row in summary["paper"]] == [0] * 4
    assert {row["problems"] for row in summary["random"]} == {"easy", "edge", "beyond"}
