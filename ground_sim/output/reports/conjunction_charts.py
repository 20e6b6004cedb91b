"""The encounter plane, the cost of waiting, and the report of a single message."""

import math
from collections.abc import Iterator

import numpy as np

from flight.vectors import Array
from ground_sim.astro.collision_probability import unsafe_semi_axes_m
from ground_sim.astro.encounter import Plane
from ground_sim.output.key_figures import decision_rows, message_facts
from ground_sim.output.reports.chart import BLUE, GREEN, GREY, ORANGE, RED, Chart
from ground_sim.output.reports.page import Page, Section, Table
from ground_sim.results.assessment import AssessedMessage
from ground_sim.results.decision_times import DecisionTimes
from ground_sim.results.run import RunResult
from ground_sim.scenario.conjunctions import USUAL_LIMIT

_TURN = np.linspace(0, math.tau, 145)
_AXES = "Along the covariance's major axis (m)", "Along its minor axis (m)"


def message_page(message: AssessedMessage) -> Page:
    limit, assessment = message.limit or USUAL_LIMIT, message.assessment
    picture, sections = _plane("The encounter plane", message.plane, limit), []
    if assessment.curved and not assessment.is_short:
        title = "The encounter plane of the likeliest collision"
        sections.append(_plane(title, assessment.curved, limit))
    facts = message_facts(message)
    return Page(message.title, *message.verdict, facts, sections, message.warnings, picture)


def conjunctions(run: RunResult) -> Iterator[Section]:
    for judged, times in zip(run.conjunctions, run.decision_times, strict=True):
        name, flown_m = judged.latest.notice.name, None
        carried = judged.as_flown if judged.after else judged.latest.encounter
        if judged.after:
            flown = judged.after.encounter.plane
            flown_m = carried.plane.axes @ flown.axes.T @ flown.miss_m
        yield _plane(f"The conjunction with {name}", carried.plane, judged.limit, flown_m)
        if times.rows:
            yield _decisions(name, times)


def _plane(title: str, plane: Plane, limit: float, flown_m: Array | None = None) -> Section:
    chart, circle = Chart([_AXES], row_px=380), np.array([np.cos(_TURN), np.sin(_TURN)])
    if (semi_axes_m := unsafe_semi_axes_m(plane.sigmas_m, plane.radius_m, limit)) is not None:
        x_m, y_m = semi_axes_m[:, None] * circle
        name = f"Probability above {limit:g}"
        chart.line(0, name, x_m, y_m, RED, fill="toself", fillcolor="#b3261e18")
    for sigmas, dash in (1, "solid"), (3, "dot"):
        x_m, y_m = sigmas * plane.sigmas_m[:, None] * circle
        chart.line(0, f"{sigmas}σ", x_m, y_m, GREY, dash)
    chart.dots(0, "The other object", [0.0], [0.0], RED, "x", 8)
    places = ("The message", plane.miss_m, ORANGE), ("As flown", flown_m, GREEN)
    for name, miss_m, colour in places:
        if miss_m is not None:
            x_m, y_m = plane.radius_m * circle - miss_m[:, None]
            chart.line(0, name, x_m, y_m, colour)
            chart.dots(0, name, -miss_m[:1], -miss_m[1:], colour)
    chart.axis("x", 0, exponentformat="none")
    note = (
        "The plane across the relative velocity, with the covariances of both objects together. "
        f"The first object is a dot, within the hard-body radius of {plane.radius_m:g} m. The two "
        "axes have their own scales."
    )
    return Section(title, note, chart.figure())


def _decisions(name: str, times: DecisionTimes) -> Section:
    chart = Chart([("Decision, before the closest approach (h)", "ΔV (m/s)")], row_px=280)
    leads_h = [(times.approach_s - row.time_s) / 3600 for row in times.rows]
    costs_m_s = [row.delta_v_m_s for row in times.rows]
    chart.line(0, "Avoidance", leads_h, costs_m_s, BLUE)
    chart.dots(0, "Avoidance", leads_h, costs_m_s, BLUE)
    chart.dots(0, "Last moment", leads_h[-1:], costs_m_s[-1:], RED, "x", 11)
    chart.axis("x", 0, autorange="reversed")
    chart.axis("y", 0, rangemode="tozero", exponentformat="none")
    note = (
        "What the app would plan for this event alone, if it were first told at each time. The "
        "return is not counted. After the last row, the limit can no longer be met."
    )
    head, *rows = decision_rows(times)
    return Section(
        f"How long the decision on {name} can wait", note, chart.figure(), Table(head, rows)
    )
