"""The picture of the relative orbit, for one deputy or several: path, burns, target and sphere."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np

from flight.config.settings import LINEAR_M
from flight.vectors import Array
from ground_sim.output.reports.chart import BLUE, COLOURS, GREEN, GREY, ORANGE, Chart, text
from ground_sim.output.reports.motion_charts import relative_track
from ground_sim.output.reports.page import Section
from ground_sim.results.closest_approach import predict
from ground_sim.results.common import Result
from ground_sim.results.legs import FlownLeg

_TITLES = "Radial (m)", "Along track (m)", "Normal (m)"
_VIEWS = (1, 0), (1, 2), (2, 0)
_MOST_ORBITS, _LAST_ORBITS = 40, 3
_CLOSE_UP_RATIO = 5.0  # of the whole path's size to the close-up's
_SAME_SCALE_RATIO = 4.0  # a view that is longer than this is stretched
_GAP = np.full((1, 3), np.nan)


class _Deputy:
    """What is drawn of it. A long mission shows the end of its last transfer, and its own end."""

    def __init__(self, result: Result, most_orbits: float) -> None:
        times_s, _, positions_m = relative_track(result)
        period_s, self.result = result.mission.period_s, result
        legs = [leg for leg in result.legs if leg.positions]
        arrival_s = max((x.end_s for x in legs if not x.station_keeping), default=times_s[-1])
        self.is_cut = np.ptp(times_s) > 1.5 * most_orbits * period_s
        rows, last = np.ones(len(times_s), bool), np.zeros(len(times_s), bool)
        if self.is_cut:
            rows = (times_s >= arrival_s - most_orbits * period_s) & (times_s <= arrival_s + 1)
            last = ~rows & (times_s >= times_s[-1] - _LAST_ORBITS * period_s)
        self.span_orbits = times_s[rows][[0, -1]] / period_s
        self.path_m, self.last_m = positions_m[rows], positions_m[last]
        edges_s = np.reshape([burn[:2] for burn in result.burns], (-1, 2))
        spans = times_s[rows].searchsorted(np.add(edges_s, [-1e-6, 1e-6]))
        pieces = (self.path_m[first:last] for first, last in spans if last > first)
        self.burns_m = np.vstack([_GAP, *(part for piece in pieces for part in (piece, _GAP))])
        self.burn_starts_m = self.path_m[spans[spans[:, 1] > spans[:, 0], 0]]
        shown = [leg for leg in legs if leg.end_s >= times_s[rows][0]]
        orbits_m = {leg.target_m: self._orbit_m(leg) for leg in shown}
        self.targets_m = np.vstack([_GAP, *(part for x in orbits_m.values() for part in (x, _GAP))])
        ends_m = [x.positions.target_m for x in shown if x.positions and not x.station_keeping]
        self.ends_m = np.reshape(ends_m, (-1, 3))
        self.final_m = [*orbits_m.values()][-1] if orbits_m else self.path_m[-1:]

    def _orbit_m(self, leg: FlownLeg) -> Array:
        """One orbit of coasting from the leg's target."""
        mission, start = self.result.mission, self.result.dynamics
        roe_m = tuple(np.subtract(leg.final_m, leg.error_m).tolist())
        coasting = start.changed(chief=start.chief.at(leg.end_s), roe_m=roe_m, target_m=roe_m)
        coasting = coasting.changed(end_s=leg.end_s, far=abs(roe_m[1]) > LINEAR_M, drag_m_s2=0.0)
        count = 97 + int(1000 * mission.mean_chief.eccentricity)
        return predict(
            mission.kernel, coasting, None, leg.end_s + np.linspace(0, mission.period_s, count)
        )[1]


def relative_orbit(results: Mapping[str, Result]) -> Section:
    """The results are by the deputies' names."""
    most_orbits = _MOST_ORBITS if len(results) <= 4 else _MOST_ORBITS / 2
    deputies = {name: _Deputy(result, most_orbits) for name, result in results.items()}
    first = next(iter(deputies.values()))
    radius_m, virtual = (
        first.result.mission.config.guidance.keep_out_m,
        first.result.mission.world.chief.virtual,
    )
    corners_m = radius_m * np.array([[-1.0] * 3, [1.0] * 3])
    near_m = np.vstack([corners_m, *(deputy.final_m for deputy in deputies.values())])
    whole_m = np.vstack([near_m, *(deputy.path_m for deputy in deputies.values())])
    near_size_m = max(np.ptp(near_m, axis=0).max(), 20.0)
    close_up = np.ptp(whole_m, axis=0).max() > _CLOSE_UP_RATIO * near_size_m
    views = _VIEWS * (2 if close_up else 1)
    chart = Chart([(_TITLES[x], _TITLES[y]) for x, y in views], columns=3, row_px=300)
    for panel, (x, y) in enumerate(views):
        if radius_m and not virtual:
            chart.sphere(panel, 0.0, 0.0, radius_m)
        for (name, deputy), colour in zip(deputies.items(), cycle(COLOURS)):
            if len(deputies) == 1:
                _draw_alone(chart, panel, x, y, deputy)
            else:
                _draw_among_others(chart, panel, x, y, deputy, text(name), colour, radius_m)
        chart.dots(panel, "Virtual chief" if virtual else "Chief", [0], [0], "black", "star", 10)
        sizes_m = np.ptp(whole_m[:, [x, y]], axis=0)
        if panel >= len(_VIEWS):
            middles_m = (near_m.min(axis=0) + near_m.max(axis=0)) / 2
            for axis, k in ("x", x), ("y", y):
                chart.axis(
                    axis,
                    panel,
                    range=(middles_m[k] + [-0.75, 0.75] * np.array(near_size_m)).tolist(),
                )
        if panel >= len(_VIEWS) or sizes_m[0] <= _SAME_SCALE_RATIO * sizes_m[1]:
            chart.same_scale(panel)
    note = (
        "Three views in the chief's RTN frame" + ", and below them close up" * bool(close_up) + "."
    )
    if first.is_cut:
        note += " The path is drawn from orbit {:.0f} to {:.0f}.".format(*first.span_orbits)
    if len(deputies) > 1:
        note += " Each deputy flies from its ring to its cross, and fires at its dots."
    if radius_m:
        note += " A path may cross a sphere's outline in a view, and still pass beside it."
    return Section("Relative orbit" + "s" * (len(deputies) > 1), note, chart.figure())


def _draw_alone(chart: Chart, panel: int, x: int, y: int, deputy: _Deputy) -> None:
    def of(points_m: Array) -> tuple[Array, Array]:
        return points_m[:, x], points_m[:, y]

    chart.line(
        panel, "Flown" if deputy.result.is_flown else "Planned", *of(deputy.path_m), BLUE, width=1
    )
    if len(deputy.last_m):
        chart.line(panel, f"The last {_LAST_ORBITS} orbits", *of(deputy.last_m), GREY)
    chart.line(panel, "Burns", *of(deputy.burns_m), ORANGE, width=2.5)
    chart.dots(panel, "Burns", *of(deputy.burn_starts_m), ORANGE, size=4)
    chart.line(panel, "Target", *of(deputy.targets_m), GREEN, "dash", width=2)
    chart.dots(panel, "Target", *of(deputy.ends_m), GREEN, "x", 10)
    chart.dots(panel, "Start", *of(deputy.path_m[:1]), "black", "circle-open", 10)


def _draw_among_others(
    chart: Chart,
    panel: int,
    x: int,
    y: int,
    deputy: _Deputy,
    name: str,
    colour: str,
    radius_m: float,
) -> None:
    def of(points_m: Array) -> tuple[Array, Array]:
        return points_m[:, x], points_m[:, y]

    if radius_m:
        chart.sphere(panel, deputy.path_m[-1, x], deputy.path_m[-1, y], radius_m)
    chart.line(panel, name, *of(deputy.path_m), colour, width=1)
    chart.dots(panel, name, *of(deputy.burn_starts_m), colour, size=4)
    chart.line(panel, "Targets", *of(deputy.targets_m), GREY, "dash")
    chart.dots(panel, name, *of(deputy.path_m[:1]), colour, "circle-open", 10)
    chart.dots(panel, name, *of(deputy.path_m[-1:]), colour, "x", 10)
