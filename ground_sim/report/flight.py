"""The report of a plan or a run."""

from ground_sim.report import control, motion
from ground_sim.report.page import Page
from ground_sim.results.base import Result
from ground_sim.results.facts import facts
from ground_sim.results.run import RunResult


def flight_report(result: Result) -> str:
    sections = [
        motion.elements(result),
        control.thrust(result),
        control.optimality(result),
        control.timeline(result),
        control.slews(result),
        control.solve_times(result) if isinstance(result, RunResult) else None,
        motion.relative_orbit(result),
        motion.separation(result),
        motion.vectors(result),
    ]
    flown = not isinstance(result, RunResult) or result.begun
    shown = [section for section in sections if section and flown]
    mission = result.mission
    return Page(
        mission.scenario.name, *result.verdict, facts(result), shown, mission.warnings
    ).html()
