"""The report of a formation. Each deputy has its own report beside it."""

from itertools import cycle

import numpy as np

from ground_sim.output.key_figures import formation_facts
from ground_sim.output.reports.chart import GREY, RED, Chart, text, thinned
from ground_sim.output.reports.clock import Clock
from ground_sim.output.reports.conjunction_charts import conjunctions
from ground_sim.output.reports.page import Page, Section, Table
from ground_sim.results.formation import FormationResult

_COLOURS = (
    *("#1f63b5", "#e07b16", "#1b7a43", "#8e44ad", "#0e9aa7", "#8c564b"),
    *("#d45fa6", "#8a8a12", "#34495e", "#5dade2", "#f1b80f", "#52be80"),
)
_DASHES = "solid", "dash"  # when the colours have run out
_MOST_PAIRS = 10
_LAST_ORBITS = 15


def formation_report(result: FormationResult) -> str:
    avoided = (section for run in result.runs for section in conjunctions(run))
    sections = (
        _relative_orbits(result),
        _closest(result),
        *avoided,
        _delta_v(result),
        *_tables(result),
    )
    mission, facts = result.mission, formation_facts(result)
    shown = [section for section in sections if section]
    return Page(mission.scenario.name, *result.verdict, facts, shown, mission.warnings).html()


def _looks(result: FormationResult) -> dict[str, tuple[str, str]]:
    looks = cycle((colour, dash) for dash in _DASHES for colour in _COLOURS)
    return dict(zip(result.deputies, looks, strict=False))


def _relative_orbits(result: FormationResult) -> Section:
    titles, views = ("Radial (m)", "Along track (m)", "Normal (m)"), ((1, 0), (1, 2), (2, 0))
    chart = Chart([(titles[x], titles[y]) for x, y in views], row_px=280)
    long, virtual = Clock.of(result.mission).long, result.runs[0].mission.world.chief.virtual
    from_s = long * (result.mission.end_s - _LAST_ORBITS * result.mission.period_s)
    for name, (colour, dash) in _looks(result).items():
        times_s, _, positions_m = result.deputies[name].track
        shown_m = positions_m[times_s >= min(from_s, times_s[-1])]
        shown_m = shown_m[::-1][thinned(len(shown_m))][::-1]
        for panel, (x, y) in enumerate(views):
            chart.line(panel, text(name), shown_m[:, x], shown_m[:, y], colour, dash)
            chart.dots(panel, text(name), shown_m[:1, x], shown_m[:1, y], colour, "circle-open", 10)
            chart.dots(panel, text(name), shown_m[-1:, x], shown_m[-1:, y], colour, "x", 9)
    for panel in range(len(views)):
        chart.dots(panel, "Virtual chief" if virtual else "Chief", [0], [0], "black", "star", 10)
    note = "Three views in the chief's frame. Each deputy flies from its ring to its cross."
    note += f" The last {_LAST_ORBITS} orbits." * long
    note += " Paths may cross in every view, and still pass at different times."
    return Section("Relative orbits", note, chart.figure())


def _closest(result: FormationResult) -> Section | None:
    separations, clock = result.separations, Clock.of(result.mission)
    if not separations.pairs:
        return None
    chart, times = Chart([(clock.title, "Separation (m)")], row_px=300), separations.times_s
    times, closest = times / clock.unit_s, separations.pairs[0]
    chart.curve(0, "The nearest two deputies", times, separations.least_m, _COLOURS[0])
    if len(separations.pairs) > 1:
        name = text(f"{closest.first} and {closest.second}")
        chart.curve(0, name, times, separations.distances_m(closest), _COLOURS[1])
    if not result.runs[0].mission.world.chief.virtual:
        tracks = (run.track for run in result.runs)
        ranges_m = [
            np.interp(separations.times_s, t_s, np.linalg.norm(at_m, axis=1), right=np.inf)
            for t_s, _, at_m in tracks
        ]
        chart.curve(0, "The chief and its nearest deputy", times, np.min(ranges_m, axis=0), GREY)
    if result.radius_m:
        chart.line(0, "Keep-out radius", times[[0, -1]], [result.radius_m] * 2, RED, "dash")
    wide = separations.distances_m(closest).max() > 30 * max(closest.distance_m, 10.0)
    chart.axis("y", 0, **{"type": "log"} if wide else {"rangemode": "tozero"})
    return Section("The closest pair", "On the truth.", chart.figure())


def _delta_v(result: FormationResult) -> Section:
    clock = Clock.of(result.mission)
    chart = Chart([(clock.title, "ΔV so far (m/s)")], row_px=300)
    for name, (colour, dash) in _looks(result).items():
        run = result.deputies[name]
        times_s = np.r_[0.0, np.ravel([burn[:2] for burn in run.burns]), run.schedule.end_s]
        sums_m_s = np.repeat(np.cumsum([0.0, *run.burn_delta_vs_m_s]), 2)
        chart.line(0, text(name), times_s / clock.unit_s, sums_m_s, colour, dash)
    return Section("ΔV of each deputy", "", chart.figure())


def _tables(result: FormationResult) -> list[Section]:
    nearest = {name: next(p for p in result.pairs if name in p[:2]) for name in result.deputies}
    rows = [
        (
            *(name, run.status.replace("_", " "), f"{run.delta_v_m_s:.4f}", str(len(run.burns))),
            "in a box" if run.legs[-1].station_keeping else f"{run.terminal_error_norm_m:.2f}",
            f"{nearest[name].distance_m:.1f}",
        )
        for name, run in result.deputies.items()
    ]
    head = "Deputy", "Status", "ΔV (m/s)", "Burns", "Terminal error (m)", "Closest approach (m)"
    pairs = [
        (f"{first} and {second}", f"{distance_m:.1f}", f"{time_s:.0f}")
        for first, second, distance_m, time_s in result.pairs[:_MOST_PAIRS]
    ]
    note = "The folder of each deputy's name has its own report, tables and exports."
    more = f"The closest {_MOST_PAIRS}; the summary has all." * (len(result.pairs) > _MOST_PAIRS)
    return [
        Section("Deputies", note, table=Table(head, rows)),
        Section("Pairs", more, table=Table(("Pair", "Closest approach (m)", "At (s)"), pairs)),
    ]
