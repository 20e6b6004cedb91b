"""The report of a formation. Each deputy has its own report beside it."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from ground_sim.output.key_figures import formation_facts
from ground_sim.output.reports.chart import COLOURS, GREY, RED, Chart, text
from ground_sim.output.reports.clock import Clock
from ground_sim.output.reports.conjunction_charts import conjunctions
from ground_sim.output.reports.leg_charts import BUDGET_HEAD, budget_cells
from ground_sim.output.reports.orbit_picture import relative_orbit
from ground_sim.output.reports.page import Figure, Page, Section, Table
from ground_sim.results.formation import FormationResult
from ground_sim.results.hardware import Usage

_DASHES = "solid", "dash"  # when the colours have run out
_MOST_PAIRS = 10


def formation_overview(result: FormationResult) -> Page:
    mission, picture = result.mission, relative_orbit(result.deputies)
    facts = [fact for fact in formation_facts(result) if not fact[0].startswith("Deputy ")]
    return Page(
        mission.scenario.name,
        *result.verdict,
        facts,
        [],
        mission.warnings,
        picture,
        _budgets(result),
    )


def formation_report(result: FormationResult) -> str:
    page = formation_overview(result)
    avoided = (section for run in result.runs for section in conjunctions(run))
    sections = _closest(result), _pairs(result), *avoided
    return replace(page, sections=[*filter(None, sections)]).html()


def _looks(result: FormationResult) -> dict[str, tuple[str, str]]:
    looks = cycle((colour, dash) for dash in _DASHES for colour in COLOURS)
    return dict(zip(result.deputies, looks, strict=False))


def _closest(result: FormationResult) -> Section | None:
    separations, clock = result.separations, Clock.of(result.mission)
    if not separations.pairs:
        return None
    chart, times = Chart([(clock.title, "Separation (m)")], row_px=300), separations.times_s
    times, closest = times / clock.unit_s, separations.pairs[0]
    chart.curve(0, "The nearest two deputies", times, separations.least_m, COLOURS[0])
    if len(separations.pairs) > 1:
        name = text(f"{closest.first} and {closest.second}")
        chart.curve(0, name, times, separations.distances_m(closest), COLOURS[1])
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


def _delta_v(result: FormationResult) -> Figure:
    clock = Clock.of(result.mission)
    chart = Chart([(clock.title, "ΔV so far (m/s)")], row_px=300)
    for name, (colour, dash) in _looks(result).items():
        run = result.deputies[name]
        times_s = np.r_[0.0, np.ravel([burn[:2] for burn in run.burns]), run.schedule.end_s]
        sums_m_s = np.repeat(np.cumsum([0.0, *run.burn_delta_vs_m_s]), 2)
        chart.line(0, text(name), times_s / clock.unit_s, sums_m_s, colour, dash)
    return chart.figure()


def _budgets(result: FormationResult) -> Section:
    nearest = {name: next(p for p in result.pairs if name in p[:2]) for name in result.deputies}
    rows = [
        (
            *(name, run.status.replace("_", " ")),
            *(budget_cells(run.delta_v_m_s, run.usage) if run.has_plan else [""] * 4),
            "in a box" if run.legs[-1].station_keeping else f"{run.terminal_error_norm_m:.2f}",
            f"{nearest[name].distance_m:.1f}",
        )
        for name, run in result.deputies.items()
    ]
    if result.has_plan:
        used = Usage(*map(sum, zip(*(run.usage for run in result.runs), strict=True)))
        rows.append(("In all", "", *budget_cells(result.delta_v_m_s, used), "", ""))
    head = "Deputy", "Status", *BUDGET_HEAD, "Miss (m)", "Closest approach (m)"
    note = "The folder of each deputy's name has its own report, tables and exports."
    return Section("Budgets", note, _delta_v(result), Table(head, rows))


def _pairs(result: FormationResult) -> Section:
    pairs = [
        (f"{first} and {second}", f"{distance_m:.1f}", f"{time_s:.0f}")
        for first, second, distance_m, time_s in result.pairs[:_MOST_PAIRS]
    ]
    more = f"The closest {_MOST_PAIRS}; the summary has all." * (len(result.pairs) > _MOST_PAIRS)
    return Section("Pairs", more, table=Table(("Pair", "Closest approach (m)", "At (s)"), pairs))
