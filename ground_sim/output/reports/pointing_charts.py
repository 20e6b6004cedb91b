"""Each pointing rule's angle against time, and the idle attitude's."""

import numpy as np

from flight.vectors import Array
from ground_sim.output.key_figures import cost_of_rules
from ground_sim.output.reports.chart import BLUE, GREY, RED, Chart, text, thinned
from ground_sim.output.reports.clock import Clock
from ground_sim.output.reports.page import Section, Table
from ground_sim.results.attitude_history import COAST, FIRING, SLEW, AttitudeHistory
from ground_sim.results.pointing import BODY_NAMES, IDLE_DEG, Attitudes, JudgedRule
from ground_sim.results.run import RunResult

_COLUMNS = (
    *("Rule", "Limit (°)", "Worst in a firing (°)", "Margin for errors (°)"),
    *("Margin for motion (°)", "Longest broken in a slew (s)", "Longest broken in a coast (s)"),
)


def pointing(run: RunResult) -> list[Section | None]:
    return [_rules(run, run.attitudes), _idle(run, run.attitudes)] if run.attitudes else []


def _rules(run: RunResult, attitudes: Attitudes) -> Section | None:
    if not (rules := attitudes.rules):
        return None
    clock = Clock.of(run.mission)
    titles = (f"{text(r.rule.name)}<br>from {BODY_NAMES[r.rule.of]} (°)" for r in rules)
    chart = Chart([(clock.title, title) for title in titles], row_px=250)
    for panel, judged in enumerate(rules):
        _draw(chart, panel, clock, attitudes.history, judged.angles_deg, judged.limit_deg)
    note = f"The rules apply to the firings. Their cost in ΔV is {cost_of_rules(run)}."
    return Section("Pointing rules", note, chart.figure(), Table(_COLUMNS, [*map(_row, rules)]))


def _idle(run: RunResult, attitudes: Attitudes) -> Section | None:
    if not (idle := run.mission.config.pointing.idle) or attitudes.idle_angles_deg is None:
        return None
    clock = Clock.of(run.mission)
    chart = Chart([(clock.title, f"From {BODY_NAMES[idle.of]} (°)")], row_px=220)
    _draw(chart, 0, clock, attitudes.history, attitudes.idle_angles_deg, IDLE_DEG)
    note = f"The payload has its attitude while its axis is within {IDLE_DEG:g}°, outside a firing."
    return Section("Idle attitude", note, chart.figure())


def _draw(
    chart: Chart, panel: int, clock: Clock, at: AttitudeHistory, angles_deg: Array, limit_deg: float
) -> None:
    times, firing = at.times_s / clock.unit_s, at.phases == FIRING
    rows = thinned(len(times) // 3)
    chart.line(panel, "Slews and coasts", times[rows], angles_deg[rows], GREY, opacity=0.45)
    chart.dots(panel, "Firings", times[firing], angles_deg[firing], BLUE, size=4)
    chart.line(panel, "Limit", np.r_[times[:1], times[-1:]], [limit_deg] * 2, RED, "dash")


def _row(judged: JudgedRule) -> tuple[str, ...]:
    worst_deg = judged.worst_angle_deg
    return (
        judged.rule.name,
        f"at {'least' if judged.rule.keeps_out else 'most'} {judged.limit_deg:g}",
        "" if worst_deg is None else f"{worst_deg:.2f}",
        f"{np.degrees(judged.rule.margin_rad):.2f}",
        f"{judged.motion_margin_deg:.1f}",
        *(f"{judged.longest_broken_s(phase):.0f}" for phase in (SLEW, COAST)),
    )
