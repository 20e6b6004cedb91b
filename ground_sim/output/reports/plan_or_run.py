"""The report of a plan or a run."""

from dataclasses import replace

from ground_sim.output.key_figures import facts
from ground_sim.output.reports import leg_charts, motion_charts, safety_charts, thrust_charts
from ground_sim.output.reports.clock import Clock
from ground_sim.output.reports.conjunction_charts import conjunctions
from ground_sim.output.reports.orbit_picture import relative_orbit
from ground_sim.output.reports.page import Page
from ground_sim.output.reports.pointing_charts import pointing
from ground_sim.output.reports.timing_charts import cycle_times
from ground_sim.results.common import Result
from ground_sim.results.run import RunResult


def flight_overview(result: Result) -> Page:
    """The top of the report. If it only changes the altitude, that is its picture."""
    mission, picture, budgets = result.mission, None, None
    if not isinstance(result, RunResult) or result.begun:
        transfers = [leg for leg in result.legs if not leg.station_keeping]
        only_climbs = transfers and all(leg.leg.spiral for leg in transfers)
        picture = leg_charts.altitude(result) if only_climbs else relative_orbit({"": result})
        budgets = leg_charts.budgets(result) if result.has_plan else None
    if picture and not result.has_plan:
        picture = replace(picture, note=f"There is no plan that arrives. {picture.note}")
    return Page(
        mission.scenario.name,
        *result.verdict,
        facts(result),
        [],
        mission.warnings,
        picture,
        budgets,
    )


def flight_report(result: Result) -> str:
    page = flight_overview(result)
    if not page.picture:
        return page.html()
    only_station_keeping = len(result.legs) == 1 and result.legs[0].station_keeping
    relative, virtual = (
        not all(leg.climb for leg in result.legs),
        result.mission.world.chief.virtual,
    )
    altitude = leg_charts.altitude(result) if result.has_plan else None
    altitude_first = altitude and altitude.title == page.picture.title
    sections = [
        *(conjunctions(result) if isinstance(result, RunResult) else ()),
        *leg_charts.boxes(result),
        motion_charts.elements(result) if relative and not only_station_keeping else None,
        None if altitude_first else altitude,
        (thrust_charts.firings if Clock.of(result.mission).long else thrust_charts.thrust)(result),
        *(pointing(result) if isinstance(result, RunResult) else ()),
        thrust_charts.optimality(result),
        thrust_charts.timeline(result),
        thrust_charts.slews(result),
        *(cycle_times(result) if isinstance(result, RunResult) else ()),
        relative_orbit({"": result})
        if altitude_first and result.legs[-1].station_keeping
        else None,
        None if virtual else motion_charts.separation(result),
        safety_charts.failure_fan(result),
        motion_charts.vectors(result) if relative else None,
    ]
    return replace(page, sections=[*filter(None, sections)]).html()
