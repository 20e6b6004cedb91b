"""Charts of what the guidance and the thruster do."""

import math
from collections.abc import Sequence

import numpy as np

from flight import EventKind
from flight.kernel.drift import near
from flight.vectors import Array
from ground_sim.output.reports.chart import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Chart,
    numbers,
    text,
    thinned,
)
from ground_sim.output.reports.clock import Clock
from ground_sim.output.reports.page import Section, Table
from ground_sim.results.common import Result
from ground_sim.results.run import RunResult

_AXES = ("Radial", GREEN), ("Along track", BLUE), ("Normal", ORANGE)
_MOST_SHOWN = 300  # windows, or rows of events
_ROUTINE = (
    EventKind.LEG_BEGUN,
    EventKind.TIMES_CHOSEN,
    EventKind.REPLANNED,
    EventKind.PLAN_KEPT,
    EventKind.THRUST_SATURATED,
)


def _unit_s(result: Result) -> float:
    return Clock.of(result.mission).unit_s


def _pulses(
    result: Result, spans_s: Sequence[Sequence[float]], heights: Sequence[float]
) -> tuple[Array, Array]:
    """The outline of a signal that is zero outside the spans."""
    times_s = np.r_[0.0, np.repeat(np.ravel(spans_s), 2), result.schedule.end_s]
    levels = np.outer(heights, [0, 1, 1, 0]).ravel()
    return times_s / _unit_s(result), np.r_[0.0, levels, 0.0]


def _spans_s(result: Result) -> list[tuple[float, float]]:
    return [(burn.start_s, burn.end_s) for burn in result.burns]


def _windows(result: Result) -> list[list[float]]:
    """None, where they would be too many to tell apart."""
    windows = result.windows if len(result.windows) <= _MOST_SHOWN else ()
    edges_s = np.clip(np.reshape(windows, (-1, 2)), 0, result.schedule.end_s)
    return list((edges_s / _unit_s(result)).tolist())


def _level(
    chart: Chart, panel: int, name: str, result: Result, value: float, colour: str = RED
) -> None:
    chart.line(
        panel,
        name,
        [0, result.schedule.end_s / _unit_s(result)],
        [value] * 2,
        colour,
        "dash",
    )


def firings(result: Result) -> Section:
    """In place of the thrust, where a firing is narrower than a line."""
    clock, times = Clock.of(result.mission), [b.start_s / _unit_s(result) for b in result.burns]
    chart = Chart([(clock.title, "Impulse (N s)"), (clock.title, "Length (s)")], row_px=220)
    lengths_s = np.array([burn.end_s - burn.start_s for burn in result.burns])
    thrusts_n = np.reshape([burn.thrust_rtn_n for burn in result.burns], (-1, 3))
    for axis, (name, colour) in enumerate(_AXES):
        chart.dots(0, name, times, thrusts_n[:, axis] * lengths_s, colour, size=5)
    chart.dots(1, "Length", times, lengths_s, "black", size=5)
    return Section("Firings", "Each is held in the deputy's RTN frame.", chart.figure())


def thrust(result: Result) -> Section:
    craft, spans_s = result.mission.config.spacecraft, _spans_s(result)
    thrusts_mn = 1e3 * np.reshape([burn.thrust_rtn_n for burn in result.burns], (-1, 3))
    chart = Chart(
        [
            (Clock.of(result.mission).title, "Thrust (mN)"),
            (Clock.of(result.mission).title, "Norm (mN)"),
        ],
        row_px=220,
    )
    for axis, (name, colour) in enumerate(_AXES):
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
    unit_s = _unit_s(result)
    marks: list[tuple[str, float, str, str]] = []
    if isinstance(result, RunResult):
        marks = [
            (e.kind.value, e.time_s, e.detail, BLUE if e.kind in _ROUTINE else ORANGE)
            for e in result.events
        ]
        marks = marks[thinned(2 * len(marks))] if len(marks) > 20_000 else marks
        marks += [(f"injected {i.fault.kind}", i.start_s, "", RED) for i in result.incidents]
    several = len(result.legs) > 1
    bars = {
        **{
            f"{leg.name}: {'station keeping' if leg.station_keeping else 'transfer'}": (
                [(leg.start_s, leg.end_s)],
                BLUE,
            )
            for leg in (result.legs if several else ())
        },
        "thruster on": (_spans_s(result), GREEN),
        "no-thrust window": (np.multiply(_windows(result), unit_s).tolist(), GREY),
    }
    if result.windows and not bars["no-thrust window"][0]:
        del bars["no-thrust window"]
    lanes = [*bars, *dict.fromkeys(mark[0] for mark in marks)]
    chart = Chart([(Clock.of(result.mission).title, "")], row_px=30 * len(lanes) + 20)
    for lane, (spans_s, colour) in bars.items():
        starts, ends = np.reshape(spans_s, (-1, 2)).T / unit_s
        chart.add(
            0,
            "",
            type="bar",
            orientation="h",
            base=numbers(starts),
            x=numbers(ends - starts),
            y=[lanes.index(lane)] * len(starts),
            width=0.6,
            marker={"color": colour, "line": {"color": colour, "width": 0.5}},
            hoverinfo="skip",
        )
    chart.add(
        0,
        "",
        mode="markers",
        x=numbers([mark[1] / unit_s for mark in marks]),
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
            f"{event.time_s / _unit_s(result):.3f}",
            event.kind.replace("_", " "),
            event.detail,
            "" if event.value is None else f"{event.value:.4g}",
        )
        for event in events
        if event.kind not in _ROUTINE
    ]
    if (more := len(rows) - _MOST_SHOWN) > 0:
        rows[_MOST_SHOWN:] = [("", f"{more} more are in summary.json", "", "")]
    return (
        Table((Clock.of(result.mission).title, "Event", "Detail", "Value"), rows) if rows else None
    )


def slews(result: Result) -> Section:
    craft = result.mission.config.spacecraft
    turns = [burn.slew for burn in result.burns]
    chart = Chart([(Clock.of(result.mission).title, "Slew rate (°/s)")], row_px=200)
    middles = [(slew.start_s + slew.end_s) / 2 / _unit_s(result) for slew in turns]
    chart.dots(0, "Slew", middles, [math.degrees(slew.rate_rad_s) for slew in turns], BLUE)
    _level(chart, 0, "Limit", result, math.degrees(craft.max_slew_rate_rad_s))
    chart.axis("y", 0, rangemode="tozero")
    return Section(
        "Slew rates",
        f"The greatest rate of each turn, which takes up to {craft.slew_s:.0f} s before its burn.",
        chart.figure(),
    )


def optimality(result: Result) -> Section | None:
    """The primer vector of continuous steering, against the burns. Under pointing rules, its
    length does not say when to fire."""
    if result.mission.world.pointing or (bound := result.lower_bound) is None:
        return None
    clock, request, kernel = Clock.of(result.mission), near(result.transfer), result.mission.kernel
    shares = [math.hypot(*burn.thrust_rtn_n) / request.max_thrust_n for burn in result.burns]
    chart = Chart([(clock.title, "Primer, and share of thrust")], row_px=230)
    chart.line(0, "Thrust", *_pulses(result, _spans_s(result), shares), GREY, fill="tozeroy")
    count = min(int(200 + 48 * request.end_s / result.mission.period_s), 20_000)
    times_s, chief = np.linspace(0, request.end_s - 1, count), request.chief
    effects = (
        kernel.matrices(chief, t + 1, request.end_s)[0] @ kernel.matrices(chief, t, t + 1)[1]
        for t in times_s
    )
    lengths = np.array([np.linalg.norm(bound.multipliers @ effect) for effect in effects])
    chart.curve(0, "Primer vector's length", times_s / clock.unit_s, lengths, BLUE)
    _level(chart, 0, "Switching level", result, 1.0, ORANGE)
    chart.shade(0, _windows(result))
    note = "The cheapest steering fires where the primer vector is longer than 1."
    return Section("Primer vector", note, chart.figure())
