"""Charts of where the deputy goes."""

import numpy as np

from ground_sim.report.chart import BLUE, GREEN, GREY, ORANGE, RED, Chart, thinned
from ground_sim.report.page import Section
from ground_sim.results.base import Result, Track, predicted
from ground_sim.results.run import RunResult
from ground_sim.results.safety import PASSIVE_ORBITS

ORBITS = "Time (orbits)"
_ELEMENTS = (
    "aδa",
    "aδλ",
    "aδe<sub>x</sub>",
    "aδe<sub>y</sub>",
    "aδi<sub>x</sub>",
    "aδi<sub>y</sub>",
)


def _track(result: Result) -> tuple[str, Track]:
    rows = thinned(len(result.track.times_s))
    name = "Flown" if isinstance(result, RunResult) else "Planned"
    return name, Track(*(values[rows] for values in result.track))


def elements(result: Result) -> Section:
    name, track = _track(result)
    period_s, first = result.mission.period_s, result.first_solve
    chart = Chart([(ORBITS, f"{element} (m)") for element in _ELEMENTS], columns=2, row_px=210)
    planned = None
    if isinstance(result, RunResult) and first:
        times_s = np.linspace(first.request.chief.epoch_s, first.request.end_s, len(track.times_s))
        planned = predicted(result.mission, first, times_s)
    for k in range(6):
        chart.line(k, name, track.times_s / period_s, track.roe_m[:, k], BLUE)
        if planned:
            chart.line(
                k, "First plan", planned.times_s / period_s, planned.roe_m[:, k], ORANGE, "dot"
            )
        chart.dots(
            k, "Target", [result.schedule.end_s / period_s], [result.target_m[k]], GREEN, "x", 9
        )
    return Section(
        "Relative elements", "Mean elements of the deputy, less the chief's.", chart.figure()
    )


def relative_orbit(result: Result) -> Section:
    name, track = _track(result)
    radius_m = result.mission.config.guidance.keep_out_m
    titles = "Radial (m)", "Along track (m)", "Normal (m)"
    views = (1, 0), (1, 2), (2, 0)
    chart = Chart([(titles[x], titles[y]) for x, y in views], row_px=280)
    turn = np.linspace(0, 2 * np.pi, 97)
    for panel, (x, y) in enumerate(views):
        across, up = track.position_rtn_m[:, x], track.position_rtn_m[:, y]
        if radius_m:
            circle = radius_m * np.cos(turn), radius_m * np.sin(turn)
            chart.line(panel, "Keep-out sphere", *circle, RED, fill="toself", fillcolor="#b3261e22")
        chart.line(panel, name, across, up, BLUE)
        chart.dots(panel, "Start", across[:1], up[:1], ORANGE)
        chart.dots(panel, "End", across[-1:], up[-1:], GREEN, "x", 9)
        chart.dots(panel, "Chief", [0], [0], "black", "star", 10)
        chart.same_scale(panel)
    note = "Three views in the chief's frame."
    if radius_m:
        note += " A path may cross the sphere's outline in one view and still pass beside it."
    return Section("Relative orbit", note, chart.figure())


def separation(result: Result) -> Section:
    _, track = _track(result)
    orbits, drifts = track.times_s / result.mission.period_s, result.passive_safety
    failing = np.array([drift.time_s for drift in drifts]) / result.mission.period_s
    chart = Chart(
        [(ORBITS, "Separation (m)"), ("Time of the failure (orbits)", "Least (m)")],
        columns=2,
        row_px=280,
    )
    chart.line(0, "Separation", orbits, np.linalg.norm(track.position_rtn_m, axis=1), BLUE)
    chart.line(
        0, "Across the flight direction", orbits, np.hypot(*track.position_rtn_m[:, ::2].T), GREY
    )
    chart.dots(1, "Separation", failing, [drift.min_separation_m for drift in drifts], BLUE)
    chart.dots(
        1,
        "Across the flight direction",
        failing,
        [drift.min_cross_track_m for drift in drifts],
        GREY,
        "diamond",
    )
    for panel in 0, 1:
        chart.axis("y", panel, rangemode="tozero")
        if radius_m := result.mission.config.guidance.keep_out_m:
            chart.line(panel, "Keep-out radius", orbits[[0, -1]], [radius_m] * 2, RED, "dash")
    note = (
        f"Right: the least separation over the next {PASSIVE_ORBITS} orbits, if the thruster "
        "failed for good as each burn was due. The last point is the final orbit."
    )
    return Section("Separation and passive safety", note, chart.figure())


def vectors(result: Result) -> Section:
    _, track = _track(result)
    chart = Chart([("x component (m)", "y component (m)")], row_px=320)
    for name, k, colour in ("Relative eccentricity", 2, BLUE), ("Relative inclination", 4, ORANGE):
        x, y = track.roe_m[:, k], track.roe_m[:, k + 1]
        chart.line(0, name, x, y, colour)
        chart.dots(0, name, x[:1], y[:1], colour, "circle-open", 10)
        chart.line(0, name, [0, x[-1]], [0, y[-1]], colour, "dot")
    chart.same_scale(0)
    note = (
        "Each runs from its ring to the end of its dotted vector. Parallel or opposite vectors "
        "keep the deputy off the chief's track, whatever its drift."
    )
    return Section("Eccentricity and inclination vectors", note, chart.figure())
