"""Charts of a mission's legs, its boxes and what it spends."""

from collections.abc import Iterator, Sequence

import numpy as np

from flight.vectors import Array
from ground_sim.output.reports.chart import BLUE, GREEN, GREY, ORANGE, RED, Chart
from ground_sim.output.reports.clock import Clock
from ground_sim.output.reports.motion_charts import ELEMENTS
from ground_sim.output.reports.page import Section, Table
from ground_sim.results.common import Result
from ground_sim.results.hardware import Usage, usage

BUDGET_HEAD = "ΔV (m/s)", "Propellant (g)", "Thrust (h)", "Firings"
_MOST_BOXES = 3


def _summed(result: Result, parts: Sequence[float]) -> tuple[Array, Array]:
    """Against time, of a part for each burn."""
    edges_s = np.r_[0, np.ravel([burn[:2] for burn in result.burns]), result.schedule.end_s]
    return edges_s / Clock.of(result.mission).unit_s, np.repeat(np.r_[0, np.cumsum(parts)], 2)


def altitude(result: Result) -> Section:
    clock, (times_s, altitudes_m) = Clock.of(result.mission), result.altitudes.curve
    chart = Chart([(clock.title, "Altitude (km)"), (clock.title, "Propellant (kg)")], row_px=220)
    chart.curve(0, "Mean altitude", times_s / clock.unit_s, altitudes_m / 1e3, BLUE)
    for panel in 0, 1:
        chart.axis("y", panel, exponentformat="none")
    targets = [(x.end_s / clock.unit_s, m / 1e3) for x in result.legs if (m := x.leg.altitude_m)]
    if targets:
        ends, targets_km = np.transpose(targets)
        chart.dots(0, "Target", ends, targets_km, GREEN, "x", 9)
    spent_kg = [usage(result.record.world, [burn]).propellant_kg for burn in result.burns]
    chart.curve(1, "Propellant spent", *_summed(result, spent_kg), ORANGE)
    note = "The deputy's mean semi-major axis less 6378.137 km, averaged over an orbit."
    return Section("Altitude and propellant", note, chart.figure())


def budgets(result: Result) -> Section:
    clock, legs, end_s = Clock.of(result.mission), result.legs, result.schedule.end_s
    chart = Chart([(clock.title, "ΔV (m/s)")], row_px=240)
    chart.curve(0, "ΔV spent", *_summed(result, result.burn_delta_vs_m_s), GREEN)
    on_station = [leg for leg in legs if leg.station_keeping]
    note = "Station keeping is shaded." * (len(legs) > 1 and bool(on_station))
    if note:
        chart.shade(0, [(k.start_s / clock.unit_s, k.end_s / clock.unit_s) for k in on_station])
    if (bound_m_s := result.delta_v_limit_m_s) is not None:
        chart.line(0, "Lower bound", [0, end_s / clock.unit_s], [bound_m_s] * 2, RED, "dash")
        note += f" The transfers cost at least {bound_m_s:.4f} m/s."
    return Section("Budgets", note.strip(), chart.figure(), budget_table(result))


def budget_table(result: Result) -> Table:
    clock, legs, world = Clock.of(result.mission), result.legs, result.record.world
    rows = [
        (
            *(leg.name, f"{leg.start_s / clock.unit_s:.4g} to {leg.end_s / clock.unit_s:.4g}"),
            *(*budget_cells(leg.delta_v_m_s, usage(world, leg.burns)), f"It {leg.outcome}."),
        )
        for leg in legs
    ]
    total = "In all", "", *budget_cells(result.delta_v_m_s, result.usage), ""
    return Table(("Leg", clock.title, *BUDGET_HEAD, "Outcome"), rows + [total] * (len(legs) > 1))


def budget_cells(delta_v_m_s: float, used: Usage) -> tuple[str, ...]:
    figures = f"{delta_v_m_s:.4f}", f"{1e3 * used.propellant_kg:.2f}", f"{used.thruster_hours:.2f}"
    return *figures, str(used.firings)


def boxes(result: Result) -> Iterator[Section]:
    """Of the station-keeping legs that came nearest to their limits."""
    on_station = [k for k, leg in enumerate(result.legs) if leg.station_keeping]
    for k in sorted(sorted(on_station, key=lambda k: -result.legs[k].box_share)[:_MOST_BOXES]):
        yield _box(result, k)


def _box(result: Result, index: int) -> Section:
    clock, flown = Clock.of(result.mission), result.legs[index]
    chart = Chart([(clock.title, f"{element} (m)") for element in ELEMENTS], columns=2, row_px=190)
    span = np.array([flown.start_s, flown.end_s]) / clock.unit_s
    for k, half_m in enumerate(flown.leg.box_m or ()):
        if flown.station_keeping:
            chart.curve(
                k,
                "From the centre",
                flown.station_keeping.times_s / clock.unit_s,
                flown.station_keeping.off_m[:, k],
                BLUE,
            )
        chart.line(k, "", span, [0, 0], GREY, "dot")
        for side_m in () if k in flown.leg.free else (-half_m, half_m):
            chart.line(k, "Box", span, [side_m] * 2, RED, "dash")
    title = f"The box of {flown.name}" if result.legs[1:] else "The box"
    return Section(title, f"It {flown.outcome}.", chart.figure())
