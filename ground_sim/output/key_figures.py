"""The key figures in words, for the terminal and the report."""

import math

from ground_sim.results.common import Result
from ground_sim.results.nominal_run import NominalRun
from ground_sim.results.plan import PlanResult
from ground_sim.results.run import RunResult
from ground_sim.results.timing import Timing
from ground_sim.results.wording import counted
from ground_sim.scenario.fields import DAY_S

_FIRINGS_FOR_A_RATE = 10


def facts(result: Result) -> list[tuple[str, str]]:
    mission, end_s = result.mission, result.schedule.end_s
    planner = mission.config.guidance.planner
    planner += ", with chosen times" * result.schedule.times_chosen
    if isinstance(result, RunResult) and result.record.target:
        planner += f", on {result.record.target}"
    span = f"{end_s / 3600:.1f} h" if end_s < 5 * DAY_S else f"{end_s / DAY_S:.1f} days"
    rows = [
        ("Planner", planner),
        ("Duration", f"{end_s / mission.period_s:.4g} orbits, {span}"),
    ]
    if isinstance(result, RunResult) and not result.begun:
        return rows

    rows.append(("ΔV", f"{result.delta_v_m_s:.4f} m/s"))
    if result.delta_v_lower_bound_m_s is not None:
        rows.append(("Open-loop bound", f"{result.delta_v_lower_bound_m_s:.4f} m/s"))
    if result.delta_v_limit_m_s is not None:
        costs = "makes the transfers for" if mission.config.has_station_keeping else "costs"
        rows.append(
            ("Lower bound", f"{result.delta_v_limit_m_s:.4f} m/s: no steering {costs} less")
        )
    propellant_kg, hours, firings = result.usage
    slots = (
        ""
        if result.schedule.times_chosen or mission.needs_nominal_run
        else f" in {len(result.schedule.slots)} slots"
    )
    rows.append(("Burns", f"{firings}{slots}, for {hours:.2f} h and {1e3 * propellant_kg:.1f} g"))
    if result.propellant_kg_a_year is not None:
        rows.append(("Station keeping", _yearly_propellant(result)))
    if isinstance(result, RunResult) and not isinstance(result, NominalRun):
        streams = result.record.streams
        arrival = (
            "Left to go" if result.cut_short else "Terminal error",
            f"{result.terminal_error_norm_m:.2f} m",
        )
        rows += [
            *([] if result.legs[-1].station_keeping else [arrival]),
            ("Replans", f"{result.replans} in {len(result.cycles)} cycles"),
            ("Seed", f"{streams.seed}" + f", case {streams.case}" * bool(streams.case)),
        ]
        if result.timing:
            rows.append(("Worst cycle", _worst_cycle(result.timing)))
        if service := result.service:
            emulated = ", in the emulator" * service.served.emulated
            rows.append(
                ("App", f"{service.served.where}; each command flown has this computer's bits")
            )
            rows.append(("Slowest cycle", f"{service.slowest_s:.3f} s{emulated}"))
            if service.resident_mb and not emulated:
                rows.append(("Resident memory", f"{service.resident_mb:.1f} MB"))
    if isinstance(result, PlanResult):
        rows.append(("Open-loop error", f"{math.hypot(*result.open_loop_error_m):.2f} m"))
    if mission.world.chief.virtual:
        return rows
    separation_m, cross_track_m = result.after_failure_m, result.cross_track_after_failure_m
    return [
        *rows,
        ("Closest approach", f"{result.min_separation_m:.1f} m"),
        (
            "If thrust fails",
            f"{separation_m:.1f} m within {counted(result.passive_orbits, 'orbit')}; "
            f"{cross_track_m:.1f} m by radial and normal distance alone",
        ),
    ]


def _worst_cycle(timing: Timing) -> str:
    count = f"{'' if timing.measured else 'at most '}{timing.worst / 1e6:,.1f} million instructions"
    worst_s, bound_s = timing.seconds(timing.worst), timing.seconds(timing.bound)
    return f"{count}, {worst_s:.3g} s of {timing.allowed_s:g}; its bound is {bound_s:.3g} s"


def _yearly_propellant(result: Result) -> str:
    on_station = [leg for leg in result.legs if leg.station_keeping]
    firings = sum(len(leg.burns) for leg in on_station)
    days = math.fsum(leg.days for leg in on_station)
    basis = f"{counted(firings, 'firing')} in {counted(days, 'day')}"
    caveat = ": too few to rely on" * (firings < _FIRINGS_FOR_A_RATE)
    return f"{result.propellant_kg_a_year:.3g} kg of propellant a year, from {basis}{caveat}"
