"""The report of a plan or a run."""

from ground_sim.output.key_figures import facts
from ground_sim.output.reports import leg_charts, motion_charts, safety_charts, thrust_charts
from ground_sim.output.reports.clock import Clock
from ground_sim.output.reports.conjunction_charts import conjunctions
from ground_sim.output.reports.page import Page
from ground_sim.output.reports.pointing_charts import pointing
from ground_sim.output.reports.timing_charts import cycle_times
from ground_sim.results.common import Result
from ground_sim.results.run import RunResult


def flight_report(result: Result) -> str:
    only_station_keeping = len(result.legs) == 1 and result.legs[0].station_keeping
    climbs, altitude = [bool(leg.climb) for leg in result.legs], leg_charts.altitude(result)
    relative, virtual = not all(climbs), result.mission.world.chief.virtual
    sections = [
        altitude if any(climbs) else None,
        *(conjunctions(result) if isinstance(result, RunResult) else ()),
        *leg_charts.boxes(result),
        motion_charts.elements(result) if relative and not only_station_keeping else None,
        leg_charts.cumulative_delta_v(result),
        None if any(climbs) else altitude,
        (thrust_charts.firings if Clock.of(result.mission).long else thrust_charts.thrust)(result),
        *(pointing(result) if isinstance(result, RunResult) else ()),
        thrust_charts.optimality(result),
        thrust_charts.timeline(result),
        thrust_charts.slews(result),
        *(cycle_times(result) if isinstance(result, RunResult) else ()),
        motion_charts.relative_orbit(result) if relative else None,
        None if virtual else motion_charts.separation(result),
        safety_charts.failure_fan(result),
        motion_charts.vectors(result) if relative else None,
    ]
    flown = not isinstance(result, RunResult) or result.begun
    shown = [section for section in sections if section and flown]
    mission = result.mission
    return Page(
        mission.scenario.name, *result.verdict, facts(result), shown, mission.warnings
    ).html()
