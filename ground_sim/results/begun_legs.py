"""Divides a flight among the legs that it has begun."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from flight.config.settings import LINEAR_M
from ground_sim.results.common import Result
from ground_sim.results.excursions import Span
from ground_sim.results.legs import FlownLeg, StationKeepingStats
from ground_sim.simulation.record import RunRecord
from ground_sim.simulation.true_elements import orbit_means


def begun_legs(
    run: Result, record: RunRecord, cut_short: bool, avoidances: Sequence[Span]
) -> Iterator[FlownLeg]:
    ended = record.legs[: len(record.handovers_m)]
    states_m = run.dynamics.roe_m, *record.handovers_m, record.truth.final_roe_m
    edges_s = 0.0, *(named.leg.end_s for named in ended), run.schedule.end_s
    aims_m = {cycle.leg: cycle.target_m for cycle in record.cycles}
    for k, span_s in enumerate(pairwise(edges_s)):
        (name, leg, replaced), climb = record.legs[k], None
        own = slice(*(bisect_left(run.burns, s, key=lambda b: b.start_s) for s in span_s))
        spent = run.burns[own], math.fsum(run.burn_delta_vs_m_s[own])
        stats = _station_keeping_stats(run, record, k, span_s, avoidances) if leg.box_m else None
        states = states_m[k], aims_m.get(k, leg.roe_m or run.target_m), states_m[k + 1]
        if leg.altitude_m:
            climb, none = run.altitudes.climb(*span_s), (0.0,) * 5
            start_m, end_m = (orbit.altitude_m - leg.altitude_m for orbit in climb[:2])
            states = (start_m, *none), (0.0, *none), (end_m, *none)
        cut = cut_short and k == len(ended)
        yield FlownLeg(leg, *span_s, *states, *spent, stats, cut, name, replaced, climb)


def _station_keeping_stats(
    run: Result, record: RunRecord, index: int, span_s: Span, avoidances: Sequence[Span]
) -> StationKeepingStats:
    """Excursions are measured from the centre that was in force at each time."""
    (start_s, end_s), (times_s, roe_m, _) = span_s, run.track
    new_chiefs_s = record.truth.new_chiefs_s  # a cycle may come after its leg's start
    start_s = max([start_s, *(time_s for time_s in new_chiefs_s if time_s < end_s)])
    rows = (times_s > start_s - 1e-6) & (times_s < end_s + 1e-6)
    own = [cycle for cycle in record.cycles if cycle.leg == index]
    latest = np.searchsorted([c.measurement.time_s for c in own[1:]], times_s[rows], "right")
    off_m = roe_m[rows] - np.array([cycle.target_m for cycle in own])[latest]
    if np.abs(roe_m[rows, 1]).max() > LINEAR_M:  # the ripple there is tens of metres
        off_m = orbit_means(times_s[rows], off_m, run.mission.period_s)
    leg, period_s = record.legs[index].leg, run.mission.period_s
    return StationKeepingStats.of(leg, times_s[rows], off_m, avoidances, period_s)
