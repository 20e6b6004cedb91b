"""Charts of where the deputy would drift if its thrust stopped for good."""

import numpy as np

from ground_sim.output.reports.chart import BLUE, ORANGE, RED, Chart
from ground_sim.output.reports.clock import Clock
from ground_sim.output.reports.page import Section
from ground_sim.results.common import Result

_MOST_PATHS = 40
_VIEW_RADII = 4.0


def failure_fan(result: Result) -> Section | None:
    if not (worst := result.worst_failure):
        return None
    clock, radius_m = Clock.of(result.mission), result.mission.config.chief_sphere_m
    nearest = sorted(result.failures, key=lambda failure: failure.distance_m)
    near = [f for f in nearest if f.distance_m < max(_VIEW_RADII * radius_m, 2 * worst.distance_m)]
    gap = np.full((1, 3), np.nan)
    paths = (result.failure_paths.path_m(f) for f in near[:: 1 + len(near) // _MOST_PATHS])
    fan_m, worst_m = (
        np.vstack([part for path in paths for part in (path, gap)]),
        result.failure_paths.path_m(worst),
    )
    panels = [("Along track (m)", "Radial (m)"), ("Normal (m)", "Radial (m)")]
    chart = Chart(
        [*panels, (f"Time of the failure ({clock.unit})", "Closest approach (m)")], row_px=320
    )
    view_m = max(_VIEW_RADII * radius_m, 2 * worst.distance_m)
    for panel, across in enumerate((1, 2)):
        chart.sphere(panel, 0.0, 0.0, radius_m)
        chart.line(panel, "After a failure", fan_m[:, across], fan_m[:, 0], BLUE, opacity=0.35)
        chart.line(panel, "The worst", worst_m[:, across], worst_m[:, 0], ORANGE)
        chart.axis("x", panel, range=[-2 * view_m, 2 * view_m])
        chart.axis("y", panel, range=[-view_m / 2, view_m / 2])
        chart.same_scale(panel)
    stops = np.array([failure.stop_s for failure in result.failures]) / clock.unit_s
    chart.dots(2, "After a failure", stops, [f.distance_m for f in result.failures], BLUE, size=5)
    chart.dots(2, "The worst", [worst.stop_s / clock.unit_s], [worst.distance_m], ORANGE, size=10)
    chart.line(
        2, "Keep-out sphere", [0, result.schedule.end_s / clock.unit_s], [radius_m] * 2, RED, "dash"
    )
    chart.axis("y", 2, type="log")
    note = (
        f"If thrust stopped for good, within burns too, over the next {result.passive_orbits:g} "
        "orbits. Each path is drawn for the orbit about its closest approach. It may cross the "
        "sphere's outline in one view and still pass beside it."
    )
    return Section("Failure paths", note, chart.figure())
