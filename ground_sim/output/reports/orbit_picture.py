"""The picture of the relative orbit, for one deputy or several: path, burns, target and sphere."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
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
_CLOSE_UP_RATIO = 5.0  # of the whole path's size to that of the target and the sphere
_SAME_SCALE_RATIO = 4.0  # a view that is longer than this is stretched
_FAR_M = 50e3  # a close-up of a target so far along the track leaves the chief out
_GAP = np.full((1, 3), np.nan)

_Projection = Callable[[Array], tuple[Array, Array]]


class _Deputy:
    """What is drawn of it. A long mission shows the end of its last transfer, and its own end."""

    def __init__(self, result: Result) -> None:
        (times_s, _, positions_m), period_s = relative_track(result), result.mission.period_s
        legs = [leg for leg in result.legs if leg.positions]
        first_s, last_s = times_s[[0, -1]]
        self.is_cut = last_s - first_s > 1.5 * _MOST_ORBITS * period_s
        if self.is_cut:
            transfers_s = [(x.start_s, x.end_s) for x in legs if not x.station_keeping]
            start_s, last_s = transfers_s[-1] if transfers_s else (first_s, last_s)
            first_s = max(start_s, last_s - _MOST_ORBITS * period_s)
        rows = (times_s >= first_s - 1) & (times_s <= last_s + 1)
        self.result, self.span_orbits = result, (first_s / period_s, last_s / period_s)
        self.path_m = positions_m[rows]
        self.last_m = positions_m[~rows & (times_s >= times_s[-1] - _LAST_ORBITS * period_s)]

        edges_s = np.reshape([burn[:2] for burn in result.burns], (-1, 2))
        spans = times_s[rows].searchsorted(np.add(edges_s, [-1e-6, 1e-6]))
        spans = spans[spans[:, 1] > spans[:, 0]]
        self.burns_m = _joined(self.path_m[first:last] for first, last in spans)
        self.burn_starts_m = self.path_m[spans[:, 0]]

        legs = [leg for leg in legs if leg.end_s > first_s + 1]
        self.targets_m = _joined({leg.target_m: self._orbit_m(leg) for leg in legs}.values())
        ends_m = [x.positions.target_m for x in legs if x.positions and not x.station_keeping]
        self.ends_m = np.reshape(ends_m, (-1, 3))
        self.final_m = self._orbit_m(legs[-1]) if legs else self.path_m[-1:]

    def _orbit_m(self, leg: FlownLeg) -> Array:
        """One orbit of coasting from the leg's target."""
        mission, start, roe_m = self.result.mission, self.result.dynamics, leg.aim_m
        coasting = start.changed(chief=start.chief.at(leg.end_s), roe_m=roe_m, target_m=roe_m)
        coasting = coasting.changed(end_s=leg.end_s, far=abs(roe_m[1]) > LINEAR_M, drag_m_s2=0.0)
        spans_s = np.linspace(0, mission.period_s, 73 + int(1000 * mission.mean_chief.eccentricity))
        return predict(mission.kernel, coasting, None, leg.end_s + spans_s)[1]


def _joined(pieces_m: Iterable[Array]) -> Array:
    return np.vstack([_GAP, *(part for piece_m in pieces_m for part in (piece_m, _GAP))])


def relative_orbit(results: Mapping[str, Result]) -> Section:
    """The results are by the deputies' names."""
    deputies = {name: _Deputy(result) for name, result in results.items()}
    first = next(iter(deputies.values()))
    mission = first.result.mission
    radius_m, virtual = mission.config.guidance.keep_out_m, mission.world.chief.virtual
    corners_m = radius_m * np.array([[-1.0] * 3, [1.0] * 3])
    near_m = np.vstack([deputy.final_m for deputy in deputies.values()])
    if np.abs(near_m[:, 1]).min() < _FAR_M:
        near_m = np.vstack([near_m, corners_m])
    sizes_m = np.ptp(
        np.vstack([corners_m, near_m, *(deputy.path_m for deputy in deputies.values())]), axis=0
    )
    near_size_m = max(np.ptp(near_m, axis=0).max(), 20.0)
    middle_m = (near_m.min(axis=0) + near_m.max(axis=0)) / 2
    close_up = len(deputies) > 1 or sizes_m.max() > _CLOSE_UP_RATIO * near_size_m
    reaches_m = [np.inf, 0.7 * near_size_m][: 1 + bool(close_up)]
    views = [(x, y, reach_m) for reach_m in reaches_m for x, y in _VIEWS]
    chart = Chart([(_TITLES[x], _TITLES[y]) for x, y, _ in views], columns=3, row_px=330)
    for panel, (x, y, reach_m) in enumerate(views):
        seen = partial(_projected, x, y, middle_m[1], reach_m)
        if radius_m and not virtual:
            chart.sphere(panel, 0.0, 0.0, radius_m)
        for (name, deputy), colour in zip(deputies.items(), cycle(COLOURS)):
            if len(deputies) == 1:
                _draw_alone(chart, panel, seen, deputy)
            elif reach_m == np.inf:
                _draw_among_others(chart, panel, seen, deputy, text(name), colour)
            else:
                _draw_arrived(chart, panel, seen, deputy, text(name), colour, radius_m)
        chart.dots(panel, "Virtual chief" if virtual else "Chief", [0], [0], "black", "star", 10)
        for axis, k in ("x", x), ("y", y):
            ends = {"range": [middle_m[k] - reach_m, middle_m[k] + reach_m]}
            chart.axis(axis, panel, exponentformat="none", **ends if reach_m < np.inf else {})
        if reach_m < np.inf or sizes_m[x] <= _SAME_SCALE_RATIO * sizes_m[y]:
            chart.same_scale(panel)
    sentences = {
        "Three views in the chief's RTN frame.": True,
        "The next three are close-ups.": close_up and len(deputies) == 1,
        "The path is drawn from orbit {:.0f} to {:.0f}.".format(*first.span_orbits): first.is_cut,
        "Each deputy flies from its ring to its cross, and fires at its dots.": len(deputies) > 1,
        "The next three views show the formation at the end.": len(deputies) > 1,
        "A path may cross a sphere's outline in a view, and still pass beside it.": radius_m,
    }
    note = " ".join(sentence for sentence, applies in sentences.items() if applies)
    return Section("Relative orbit" + "s" * (len(deputies) > 1), note, chart.figure())


def _projected(
    x: int, y: int, along_m: float, reach_m: float, points_m: Array
) -> tuple[Array, Array]:
    """Without what lies far along the track from a close-up."""
    is_near = np.abs(points_m[:, 1] - along_m) <= 2 * reach_m
    shown_m = np.where(is_near[:, None], points_m, np.nan)[is_near | np.roll(is_near, 1)]
    return shown_m[:, x], shown_m[:, y]


def _draw_alone(chart: Chart, panel: int, seen: _Projection, deputy: _Deputy) -> None:
    name = "Flown" if deputy.result.is_flown else "Planned"
    chart.line(panel, name, *seen(deputy.path_m), BLUE, width=1)
    if len(deputy.last_m):
        chart.line(panel, f"The last {_LAST_ORBITS} orbits", *seen(deputy.last_m), GREY)
    chart.line(panel, "Burns", *seen(deputy.burns_m), ORANGE, width=2.5)
    chart.dots(panel, "Burns", *seen(deputy.burn_starts_m), ORANGE, size=4)
    chart.line(panel, "Target", *seen(deputy.targets_m), GREEN, "dash", width=2)
    chart.dots(panel, "Target", *seen(deputy.ends_m), GREEN, "x", 10)
    name = "Drawn from here" if deputy.is_cut else "Start"
    chart.dots(panel, name, *seen(deputy.path_m[:1]), "black", "circle-open", 10)


def _draw_among_others(
    chart: Chart, panel: int, seen: _Projection, deputy: _Deputy, name: str, colour: str
) -> None:
    chart.line(panel, name, *seen(deputy.path_m), colour, width=0.7)
    chart.dots(panel, name, *seen(deputy.burn_starts_m), colour, size=3)
    chart.dots(panel, name, *seen(deputy.path_m[:1]), colour, "circle-open", 10)
    chart.dots(panel, name, *seen(deputy.path_m[-1:]), colour, "x", 10)


def _draw_arrived(
    chart: Chart,
    panel: int,
    seen: _Projection,
    deputy: _Deputy,
    name: str,
    colour: str,
    radius_m: float,
) -> None:
    end_m = seen((deputy.last_m if len(deputy.last_m) else deputy.path_m)[-1:])
    chart.line(panel, "Target orbits", *seen(deputy.final_m), GREY, "dash", width=1)
    for x_m, y_m in zip(*end_m, strict=True) if radius_m else ():
        chart.sphere(panel, x_m, y_m, radius_m)
    chart.dots(panel, name, *end_m, colour, "x", 10)
