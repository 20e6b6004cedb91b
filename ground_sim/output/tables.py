"""Legs, burns, trajectory, attitudes, decisions and cycles, as tables."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

from ground_sim.astro.times import parse_epoch, utc_text
from ground_sim.results.attitude_history import PHASES
from ground_sim.results.closest_approach import closest_flown_m
from ground_sim.results.common import Result
from ground_sim.results.formation import FormationResult
from ground_sim.results.hardware import Usage, usage
from ground_sim.results.legs import FlownLeg
from ground_sim.results.plan import PlanResult
from ground_sim.results.pointing import Attitudes
from ground_sim.results.run import RunResult
from ground_sim.truth.trajectory import Trajectory

ROE_COLUMNS = ("da_m", "dlambda_m", "dex_m", "dey_m", "dix_m", "diy_m")
_ATTITUDE_COLUMNS = ("attitude_w", "attitude_x", "attitude_y", "attitude_z")
_BURN_COLUMNS = (
    *("start_s", "end_s", "thrust_r_mN", "thrust_t_mN", "thrust_n_mN", "thrust_mN"),
    *(*_ATTITUDE_COLUMNS, "slew_deg", "slew_rate_deg_s", "delta_v_m_s"),
)
_LEG_COLUMNS = (
    *("start_s", "end_s", "delta_v_m_s", *Usage._fields),
    *("miss_m", "miss_r_m", "miss_t_m", "miss_n_m", "box_share", "min_separation_m"),
)


def tables_of(result: Result) -> dict[str, Callable[[], pl.DataFrame]]:
    """By name: those that this result has."""
    tables = {name: partial(build, result) for name, build in _OF_EVERY_RESULT.items()}
    flown = result.closed_loop if isinstance(result, PlanResult) else result
    if isinstance(flown, RunResult):
        tables["cycles"] = partial(cycles, flown)
        tables |= {"attitude": partial(attitudes, flown.attitudes)} if flown.attitudes else {}
        tables |= {"decisions": partial(decisions, flown)} if flown.conjunctions else {}
    return {**tables}


def formation_tables(result: FormationResult) -> dict[str, Callable[[], pl.DataFrame]]:
    """Those of all the deputies together, with a column for their names."""
    each = {name: tables_of(run) for name, run in result.deputies.items()}

    def joined(table: str) -> pl.DataFrame:
        frames = ((name, own[table]()) for name, own in each.items() if table in own)
        named = (
            frame.select(pl.lit(name).alias("deputy"), pl.all()).head(len(frame))
            for name, frame in frames
        )
        return pl.concat(named, how="diagonal_relaxed")

    return {table: partial(joined, table) for own in each.values() for table in own}


def legs(result: Result) -> pl.DataFrame:
    """The budget of each. Without a plan, there are no costs."""
    rows = [
        (
            *(leg.name, leg.start_s, leg.end_s),
            *(
                (leg.delta_v_m_s, *usage(result.record.world, leg.burns))
                if result.has_plan
                else [None] * 4
            ),
            None if leg.station_keeping else leg.miss_m,
            *(leg.error_rtn_m if leg.error_rtn_m and not leg.station_keeping else [None] * 3),
            leg.box_share if leg.station_keeping else None,
            _closest_within_m(result, leg),
        )
        for leg in result.legs
    ]
    columns = {"leg": pl.String, **dict.fromkeys(_LEG_COLUMNS, pl.Float64)} | {"firings": pl.Int64}
    return pl.DataFrame(rows, columns, orient="row")


def _closest_within_m(result: Result, leg: FlownLeg) -> float | None:
    if len(result.legs) == 1:
        return result.min_separation_m
    path = result.trajectory
    rows = (path.times_s >= leg.start_s - 1e-6) & (path.times_s <= leg.end_s + 1e-6)
    part = Trajectory(path.times_s[rows], path.chief[rows], path.deputy[rows])
    return closest_flown_m(part) if rows.sum() > 1 else None


def burns(result: Result) -> pl.DataFrame:
    rows = [
        (
            *(burn.start_s, burn.end_s),
            *(1e3 * part for part in (*burn.thrust_rtn_n, math.hypot(*burn.thrust_rtn_n))),
            *burn.slew.attitude,
            *map(math.degrees, (burn.slew.angle_rad, burn.slew.rate_rad_s)),
            delta_v_m_s if result.has_plan else None,
        )
        for burn, delta_v_m_s in zip(result.burns, result.burn_delta_vs_m_s, strict=True)
    ]
    table = pl.DataFrame(rows, dict.fromkeys(_BURN_COLUMNS, pl.Float64), orient="row")
    if not (epoch := result.mission.world.epoch):
        return table
    start = parse_epoch(epoch)
    return table.with_columns(
        pl.Series(f"{edge}_utc", [f"{utc_text(start + t)}Z" for t in table[f"{edge}_s"]], pl.String)
        for edge in ("start", "end")
    )


def trajectory(result: Result) -> pl.DataFrame:
    (times_s, roe_m, _), states = result.track, result.states_rtn
    ranges_m = np.linalg.norm(states[:, :3], axis=1)
    values = np.c_[times_s, roe_m, states[:, :3], ranges_m, states[:, 3:]]
    names = "r_m", "t_m", "n_m", "separation_m", "r_m_s", "t_m_s", "n_m_s"
    return pl.DataFrame(values, ["time_s", *ROE_COLUMNS, *names], orient="row")


def attitudes(judged: Attitudes) -> pl.DataFrame:
    """Where two phases meet, the row is that of the firing, or else of the slew."""
    history = judged.history
    table = pl.DataFrame(
        {
            "time_s": history.times_s,
            "phase": history.phases,
            **dict(zip(_ATTITUDE_COLUMNS, history.attitudes.T, strict=True)),
            **{f"pointing_{k}_deg": rule.angles_deg for k, rule in enumerate(judged.rules)},
        },
        nan_to_null=True,
    )
    in_order = table.sort("time_s", pl.col("phase").cast(pl.Enum(PHASES)))
    return in_order.unique("time_s", keep="last", maintain_order=True)


def decisions(run: RunResult) -> pl.DataFrame:
    rows = [
        (judged.latest.notice.key, row.time_s, judged.time_s - row.time_s, row.delta_v_m_s)
        for judged, times in zip(run.conjunctions, run.decision_times, strict=True)
        for row in times.rows
    ]
    numbers = dict.fromkeys(("time_s", "lead_s", "delta_v_m_s"), pl.Float64)
    return pl.DataFrame(rows, {"message": pl.String, **numbers}, orient="row")


def cycles(run: RunResult) -> pl.DataFrame:
    timing = run.timing
    return pl.DataFrame(
        {
            "time_s": cycle.measurement.time_s,
            "solves": sum(call.plans for call in cycle.calls),
            "iterations": sum(call.iterations for call in cycle.calls),
            "solve_s": cycle.seconds,
            "work": cycle.work,
            "relaxation": cycle.relaxation,
            "events": " ".join(event.kind for event in cycle.command.events),
            **({"app_s": h.cycle_s, "app_kb": h.resident_kb} if (h := cycle.health) else {}),
        }
        | ({"instructions": round(timing.instructions[k])} if timing else {})
        for k, cycle in enumerate(run.cycles)
    )


_OF_EVERY_RESULT = {"trajectory": trajectory, "burns": burns, "legs": legs}
