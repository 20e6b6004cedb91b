"""Charts of where the deputy goes."""

import numpy as np

from ground_sim.output.reports.chart import BLUE, GREEN, GREY, ORANGE, RED, Chart, thinned
from ground_sim.output.reports.clock import Clock
from ground_sim.output.reports.page import Section
from ground_sim.results.common import Result, Track, predicted

ELEMENTS = (
    "aδa",
    "aδλ",
    "aδe<sub>x</sub>",
    "aδe<sub>y</sub>",
    "aδi<sub>x</sub>",
    "aδi<sub>y</sub>",
)


def relative_track(result: Result) -> Track:
    """Without the changes of altitude, in which the chief is left behind."""
    times_s, rows = result.track.times_s, np.ones(len(result.track.times_s), bool)
    for leg in result.legs:
        if leg.climb:
            handovers_s = (s for s in result.record.truth.new_chiefs_s if s >= leg.end_s)
            rows &= (times_s < leg.start_s) | (times_s >= next(handovers_s, np.inf))
    return Track(*(values[rows] for values in result.track)) if rows.any() else result.track


def elements(result: Result) -> Section:
    track, clock = relative_track(result), Clock.of(result.mission)
    name = "Flown" if result.is_flown else "Planned"
    chart = Chart([(clock.title, f"{element} (m)") for element in ELEMENTS], columns=2, row_px=210)
    first, planned = result.first_solve, None
    if (
        result.is_flown
        and first
        and not (result.legs[0].station_keeping or result.legs[0].leg.spiral)
    ):
        count = min(len(track.times_s), 3000)
        times_s = np.linspace(first.request.chief.epoch_s, first.request.end_s, count)
        planned = predicted(result.mission, first, times_s)
    for k in range(6):
        chart.curve(k, name, track.times_s / clock.unit_s, track.roe_m[:, k], BLUE)
        if planned:
            times = planned.times_s / clock.unit_s
            chart.line(k, "First plan", times, planned.roe_m[:, k], ORANGE, "dot")
        steered = [leg for leg in result.legs if not (leg.climb or k in leg.leg.free)]
        ends = [leg.end_s / clock.unit_s for leg in steered]
        chart.dots(k, "Target", ends, [leg.target_m[k] for leg in steered], GREEN, "x", 9)
    return Section(
        "Relative elements", "Mean elements of the deputy, less the chief's.", chart.figure()
    )


def separation(result: Result) -> Section:
    clock, track, drifts = Clock.of(result.mission), result.track, result.passive_safety
    times = track.times_s / clock.unit_s
    failing = np.array([drift.time_s for drift in drifts]) / clock.unit_s
    distances_m = np.linalg.norm(track.position_rtn_m, axis=1)
    chart = Chart(
        [(clock.title, "Separation (m)"), (f"Time of the failure ({clock.unit})", "Least (m)")],
        columns=2,
        row_px=280,
    )
    chart.curve(0, "Separation", times, distances_m, BLUE)
    across = "Its radial and normal part, which is not judged"
    chart.curve(0, across, times, np.hypot(*track.position_rtn_m[:, ::2].T), GREY)
    chart.dots(1, "Separation", failing, [drift.min_separation_m for drift in drifts], BLUE)
    chart.dots(1, across, failing, [drift.min_cross_track_m for drift in drifts], GREY, "diamond")
    for panel in 0, 1:
        chart.axis("y", panel, rangemode="tozero")
        if distances_m.max() > 300 * max(distances_m.min(), 10.0):
            chart.axis("y", panel, type="log")
        if radius_m := result.mission.config.chief_sphere_m:
            chart.line(panel, "Keep-out radius", times[[0, -1]], [radius_m] * 2, RED, "dash")
    note = (
        f"Right: the least separation over the next {result.passive_orbits:g} orbits, if the "
        "thruster failed for good as each burn was due. The last point is the final orbit. The "
        "grey diamonds leave out the distance along the track, so they may lie inside a sphere."
    )
    return Section("Separation and passive safety", note, chart.figure())


def vectors(result: Result) -> Section:
    track = relative_track(result)
    chart = Chart([("x component (m)", "y component (m)")], row_px=320)
    for name, k, colour in ("Relative eccentricity", 2, BLUE), ("Relative inclination", 4, ORANGE):
        x, y = track.roe_m[::-1][thinned(len(track.times_s))][::-1, k : k + 2].T
        chart.line(0, name, x, y, colour)
        chart.dots(0, name, x[:1], y[:1], colour, "circle-open", 10)
        chart.line(0, name, [0, x[-1]], [0, y[-1]], colour, "dot")
    chart.same_scale(0)
    note = (
        "Each runs from its ring to the end of its dotted vector. Parallel or opposite vectors "
        "keep the deputy off the chief's track, whatever its drift."
    )
    return Section("Eccentricity and inclination vectors", note, chart.figure())
