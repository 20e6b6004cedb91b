"""Charts of what the guidance and the thruster do."""

import math
from collections.abc import Sequence

import numpy as np

from flight import EventKind
from flight.vectors import Array
from ground_sim.report.chart import BLUE, GREEN, GREY, ORANGE, RED, Chart, numbers, text
from ground_sim.report.motion import ORBITS
from ground_sim.report.page import Section, Table
from ground_sim.results.base import Result
from ground_sim.results.run import RunResult

_ROUTINE = (EventKind.REPLANNED, EventKind.PLAN_KEPT, EventKind.THRUST_SATURATED)


def _pulses(
    result: Result, spans_s: Sequence[Sequence[float]], heights: Sequence[float]
) -> tuple[Array, Array]:
    """The outline of a signal that is zero outside the spans."""
    times_s = np.r_[0.0, np.repeat(np.ravel(spans_s), 2), result.schedule.end_s]
    levels = np.outer(heights, [0, 1, 1, 0]).ravel()
    return times_s / result.mission.period_s, np.r_[0.0, levels, 0.0]


def _spans_s(result: Result) -> list[tuple[float, float]]:
    return [(burn.start_s, burn.end_s) for burn in result.burns]


def _windows(result: Result) -> list[list[float]]:
    edges_s = np.clip(np.reshape(result.schedule.windows, (-1, 2)), 0, result.schedule.end_s)
    return list((edges_s / result.mission.period_s).tolist())


def _level(
    chart: Chart, panel: int, name: str, result: Result, value: float, colour: str = RED
) -> None:
    chart.line(
        panel,
        name,
        [0, result.schedule.end_s / result.mission.period_s],
        [value] * 2,
        colour,
        "dash",
    )


def thrust(result: Result) -> Section:
    craft, spans_s = result.mission.config.spacecraft, _spans_s(result)
    thrusts_mn = 1e3 * np.reshape([burn.thrust_rtn_n for burn in result.burns], (-1, 3))
    chart = Chart([(ORBITS, "Thrust (mN)"), (ORBITS, "Norm (mN)")], row_px=220)
    for axis, (name, colour) in enumerate(
        (("Radial", GREEN), ("Along track", BLUE), ("Normal", ORANGE))
    ):
        chart.line(0, name, *_pulses(result, spans_s, thrusts_mn[:, axis].tolist()), colour)
    sizes_mn = np.linalg.norm(thrusts_mn, axis=1).tolist()
    chart.line(1, "Norm", *_pulses(result, spans_s, sizes_mn), "black")
    _level(chart, 1, "Limit", result, 1e3 * craft.max_thrust_n)
    if craft.min_thrust_n:
        _level(chart, 1, "Limit", result, 1e3 * craft.min_thrust_n)
    for panel in 0, 1:
        chart.shade(panel, _windows(result))
    note = "As delivered, errors included." if isinstance(result, RunResult) else "As planned."
    return Section("Thrust", f"{note} Each burn is held in the deputy's RTN frame.", chart.figure())


def timeline(result: Result) -> Section:
    period_s = result.mission.period_s
    marks: list[tuple[str, float, str, str]] = []
    if isinstance(result, RunResult):
        marks = [
            (e.kind.value, e.time_s, e.detail, BLUE if e.kind in _ROUTINE else ORANGE)
            for e in result.events
        ]
        marks += [(f"injected {i.fault.kind}", i.start_s, "", RED) for i in result.incidents]
    bars = {
        "thruster on": (_spans_s(result), GREEN),
        "no-thrust window": (np.multiply(_windows(result), period_s).tolist(), GREY),
    }
    lanes = [*bars, *dict.fromkeys(mark[0] for mark in marks)]
    chart = Chart([(ORBITS, "")], row_px=30 * len(lanes) + 20)
    for lane, (spans_s, colour) in bars.items():
        starts, ends = np.reshape(spans_s, (-1, 2)).T / period_s
        chart.add(
            0,
            "",
            type="bar",
            orientation="h",
            base=numbers(starts),
            x=numbers(ends - starts),
            y=[lanes.index(lane)] * len(starts),
            width=0.6,
            marker={"color": colour},
            hoverinfo="skip",
        )
    chart.add(
        0,
        "",
        mode="markers",
        x=numbers([mark[1] / period_s for mark in marks]),
        y=[lanes.index(mark[0]) for mark in marks],
        text=[text(mark[2]) for mark in marks],
        marker={"color": [mark[3] for mark in marks], "size": 7},
        hoverinfo="x+text",
    )
    labels = [lane.replace("_", " ") for lane in lanes]
    chart.axis(
        "y", 0, tickvals=list(range(len(lanes))), ticktext=labels, range=[len(lanes) - 0.5, -0.5]
    )
    chart.layout |= {"barmode": "overlay", "showlegend": False}
    note = "When the thruster is on, and when it may not be." + " Dots are events." * bool(marks)
    return Section("Timeline", note, chart.figure(), _notable_events(result))


def _notable_events(result: Result) -> Table | None:
    events = result.events if isinstance(result, RunResult) else []
    rows = [
        (
            f"{event.time_s / result.mission.period_s:.3f}",
            event.kind.replace("_", " "),
            event.detail,
            "" if event.value is None else f"{event.value:.4g}",
        )
        for event in events
        if event.kind not in _ROUTINE
    ]
    return Table(("Orbit", "Event", "Detail", "Value"), rows) if rows else None


def slews(result: Result) -> Section:
    craft = result.mission.config.spacecraft
    turns = [burn.slew for burn in result.burns]
    chart = Chart([(ORBITS, "Slew rate (°/s)")], row_px=200)
    middles = [(slew.start_s + slew.end_s) / 2 / result.mission.period_s for slew in turns]
    chart.dots(0, "Slew", middles, [math.degrees(slew.rate_rad_s) for slew in turns], BLUE)
    _level(chart, 0, "Limit", result, math.degrees(craft.max_slew_rate_rad_s))
    chart.axis("y", 0, rangemode="tozero")
    return Section(
        "Slew rates",
        f"Each turn takes the {craft.slew_s:g} s before its burn's slot.",
        chart.figure(),
    )


def solve_times(run: RunResult) -> Section:
    orbits = np.array([cycle.measurement.time_s for cycle in run.cycles]) / run.mission.period_s
    times_ms = np.array([1e3 * sum(s.seconds for s in cycle.solves) for cycle in run.cycles])
    chart = Chart([(ORBITS, "Solve time (ms)")], row_px=200)
    chart.dots(0, "Planned", orbits[times_ms > 0], times_ms[times_ms > 0], BLUE)
    chart.dots(0, "No solve", orbits[times_ms == 0], times_ms[times_ms == 0], GREY, "circle-open")
    where = f"to {run.target} and back, the link included" if run.target else "from Python"
    return Section(
        "Solve time of each cycle", f"Wall-clock time of the calls {where}.", chart.figure()
    )


def optimality(result: Result) -> Section | None:
    """For the fuel planner: the primer vector against the burns, and ΔV against its bound."""
    first, period_s = result.first_solve, result.mission.period_s
    bound_m_s = result.delta_v_lower_bound_m_s
    if first is None or bound_m_s is None or not first.plan.reaches:
        return None
    burns, slots_s = first.plan.burns, first.request.slots[:, :2]
    shares = np.linalg.norm(burns["thrust_rtn_n"], axis=1) / first.request.max_thrust_n
    chart = Chart([(ORBITS, "Primer, and share of thrust"), (ORBITS, "ΔV (m/s)")], row_px=230)
    firings = _pulses(result, np.c_[burns["start_s"], burns["end_s"]].tolist(), shares.tolist())
    chart.line(0, "Thrust in the first plan", *firings, GREY, fill="tozeroy")
    chart.dots(0, "Primer vector's length", slots_s.mean(axis=1) / period_s, burns["primer"], BLUE)
    _level(chart, 0, "Switching level", result, 1.0, ORANGE)

    impulses = [math.hypot(*b.thrust_rtn_n) * (b.end_s - b.start_s) for b in result.burns]
    spent_m_s = (
        np.repeat(np.r_[0, np.cumsum(impulses)], 2) * result.delta_v_m_s / (sum(impulses) or 1)
    )
    times_s = np.r_[0, np.ravel(_spans_s(result)), result.schedule.end_s]
    chart.line(1, "ΔV spent", times_s / period_s, spent_m_s, GREEN)
    _level(chart, 1, "Lower bound", result, bound_m_s)
    note = (
        "An optimal plan fires where the primer vector is longer than 1. No plan of constant "
        f"thrusts on this schedule reaches the first target for less than {bound_m_s:.4f} m/s."
    )
    return Section("Primer vector and ΔV bound", note, chart.figure())
