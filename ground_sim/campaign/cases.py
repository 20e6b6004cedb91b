"""What a worker does for one case. It imports nothing heavy."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from codegen import kernel_for
from flight import Leg, Phase, Schedule
from flight.kernel import Shape
from flight.vectors import as_vector, less
from ground_sim.campaign.batches import Row
from ground_sim.mission import dispersions
from ground_sim.mission.formation import AnyMission
from ground_sim.mission.mission import Mission
from ground_sim.mission.random_streams import Streams
from ground_sim.results.common import NEAR_MISS_M
from ground_sim.results.formation import FormationResult, result_of
from ground_sim.results.legs import greatest_box_share, greatest_miss_m
from ground_sim.results.run import RunResult
from ground_sim.simulation.closed_loop import Placement, fly_together
from ground_sim.simulation.record import Cycle
from ground_sim.truth.formation import ChiefArcs

DRAW = "draw:"
ERROR_SAMPLES = 41  # at even times from the start to the nominal end
OF_EACH_DEPUTY = "status", "delta_v_m_s", "arrival_error_m"
_COMBINED: tuple[tuple[Callable[[list[float]], float], tuple[str, ...]], ...] = (
    (sum, ("replans", "faults_struck")),
    (max, ("arrival_error_m", "box_share", "solve_max_s")),
    (min, ("least_slack_deg", "availability")),
)
_SEARCHED = 20  # the search for a near miss takes as long as the flight
_NEAR_MISS = (
    f"A loss of thrust would pass within {NEAR_MISS_M:g} m of the chief (no sphere is set, so only "
    f"the first {_SEARCHED} runs are searched)"
)


def drawn(mission: AnyMission, seed: int, case: int) -> Row:
    """One column for each number that the case draws."""
    columns: Row = {}
    for index, member in enumerate(mission.members):
        for key, value in dispersions.draw(member.world, Streams(seed, case, index)).items():
            whose = _whose(member) * dispersions.is_of_one_deputy(key)
            listed = isinstance(value, list)
            named = {f"[{k}]" * listed: x for k, x in enumerate(np.ravel(value).tolist())}
            columns |= {f"{DRAW}{whose}{key}{suffix}": x for suffix, x in named.items()}
    return columns


def fault_column(member: Mission, index: int) -> str:
    return f"{DRAW}{_whose(member)}faults[{index}].at_s"


def deputy_column(name: str, figure: str) -> str:
    return f"{name}: {figure}"


def _whose(member: Mission) -> str:
    return deputy_column(member.name, "") if member.world.formation else ""


def flown_case(mission: AnyMission, seed: int, known: ChiefArcs, case: int) -> Row:
    """Only a single deputy's cases mostly share the chief's arcs."""
    members = mission.members
    placements = [Placement(m.kernel, known=None if members[1:] else known) for m in members]
    result = result_of(mission, fly_together(members, Streams(seed, case), placements))
    if isinstance(result, RunResult):
        return _row_of(result, mission.end_s, case)
    return _formation_row(result, case)


def _formation_row(result: FormationResult, case: int) -> Row:
    """Costs add up, and of any other figure it has the worst."""
    rows = {n: _row_of(run, result.mission.end_s, case) for n, run in result.deputies.items()}
    whole = max(rows.values(), key=lambda row: row["terminal_error_norm_m"]).copy()
    for name, row in rows.items():
        whole |= {key: value for key, value in row.items() if key.startswith(DRAW)}
        whole |= {deputy_column(name, figure): row[figure] for figure in OF_EACH_DEPUTY}
    for combine, keys in _COMBINED:
        for key in keys:
            values = [row[key] for row in rows.values() if row[key] is not None]
            whole[key] = combine(values) if values else None
    begun = all(run.begun for run in result.runs)
    return whole | {
        **(result.costs if begun else dict.fromkeys(result.costs)),
        "status": result.status,
        "min_separation_m": result.min_separation_m,
        "after_failure_m": result.after_failure_m,
        "remarks": sorted({*result.remarks, *(x for r in rows.values() for x in r["remarks"])}),
        "error_m": np.max([row["error_m"] for row in rows.values()], axis=0).tolist(),
    }


def _row_of(run: RunResult, end_s: float, case: int) -> Row:
    times_s = np.linspace(0, end_s, ERROR_SAMPLES)
    legs = [named.leg for named in run.record.legs]
    errors_m = [_error_m(run, legs[cycle.leg], cycle) for cycle in run.cycles]
    return {
        "status": run.status,
        **(run.costs if run.begun else dict.fromkeys(run.costs)),
        "terminal_error_m": list(run.terminal_error_m),
        "terminal_error_norm_m": run.terminal_error_norm_m,
        "arrival_error_m": greatest_miss_m(run.legs),
        "min_separation_m": run.min_separation_m,
        "after_failure_m": run.worst_failure.distance_m if run.worst_failure else None,
        "replans": run.replans,
        "box_share": greatest_box_share(run.legs),
        "least_slack_deg": run.attitudes and run.attitudes.least_slack_deg,
        "availability": run.attitudes and run.attitudes.availability,
        "remarks": run.remarks + [_NEAR_MISS] * bool(case < _SEARCHED and run.near_miss),
        "faults_struck": sum(incident.spent for incident in run.incidents),
        "solve_max_s": max(cycle.seconds for cycle in run.cycles),
        "error_m": np.interp(
            times_s, [c.measurement.time_s for c in run.cycles], errors_m
        ).tolist(),
        **{fault_column(run.mission, one.index): one.start_s for one in run.incidents},
    }


def _error_m(run: RunResult, leg: Leg, cycle: Cycle) -> float:
    if leg.altitude_m:
        return abs(
            float(np.interp(cycle.measurement.time_s, *run.altitudes.curve)) - leg.altitude_m
        )
    return math.hypot(*less(cycle.true_roe_m, cycle.target_m, leg.free))


def study_schedule(mission: Mission, burn_orbits: float, coast_s: float) -> Schedule:
    given = mission.config.schedule
    phase = Phase(given.end_s, burn_orbits * mission.period_s)
    grid = Schedule.phased(given.end_s, coast_s, [phase], given.windows)
    return replace(grid, period_s=mission.period_s).within_duty(mission.config.spacecraft.max_duty)


def study_shape(mission: Mission, schedule: Schedule) -> Shape:
    shape = mission.shape
    return Shape.fitting(
        len(schedule.slots), shape.n_dir, constrained=shape.keep_out, any_orbit=shape.any_orbit
    )


def planned_case(mission: Mission, seed: int, cells: list[tuple[float, float]], case: int) -> Row:
    """Cases go through the cells for one start, and then for the next."""
    start, cell = divmod(case, len(cells))
    schedule, request = study_schedule(mission, *cells[cell]), mission.request
    roe_m = dispersions.draw(mission.world, Streams(seed, start)).get("deputy.roe_m")
    request = replace(
        request,
        roe_m=as_vector(roe_m) if isinstance(roe_m, list) else request.roe_m,
        slots=schedule.slot_rows,
    )
    plan = kernel_for(study_shape(mission, schedule)).plan(request)
    return {
        "status": "ok" if plan.reaches else plan.status.value,
        "delta_v_m_s": plan.delta_v_m_s if plan.reaches else None,
        "energy_n2": float(np.sum(plan.burns["thrust_rtn_n"] ** 2)) if plan.reaches else None,
        "iterations": plan.iterations,
        "roe_m": list(request.roe_m),
    }
