"""Burns, trajectory, attitudes, decisions and cycles, as tables."""

import math

import numpy as np
import polars as pl

from ground_sim.astro.times import parse_epoch, utc_text
from ground_sim.results.attitude_history import PHASES
from ground_sim.results.common import Result
from ground_sim.results.pointing import Attitudes
from ground_sim.results.run import RunResult

ROE_COLUMNS = ("da_m", "dlambda_m", "dex_m", "dey_m", "dix_m", "diy_m")
_ATTITUDE_COLUMNS = ("attitude_w", "attitude_x", "attitude_y", "attitude_z")
_BURN_COLUMNS = (
    *("start_s", "end_s", "thrust_r_mN", "thrust_t_mN", "thrust_n_mN", "thrust_mN"),
    *(*_ATTITUDE_COLUMNS, "slew_deg", "slew_rate_deg_s"),
)


def burns(result: Result) -> pl.DataFrame:
    rows = [
        (
            *(burn.start_s, burn.end_s),
            *(1e3 * part for part in (*burn.thrust_rtn_n, math.hypot(*burn.thrust_rtn_n))),
            *burn.slew.attitude,
            *map(math.degrees, (burn.slew.angle_rad, burn.slew.rate_rad_s)),
        )
        for burn in result.burns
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
    times_s, roe_m, position_m = result.track
    values = np.c_[times_s, roe_m, position_m, np.linalg.norm(position_m, axis=1)]
    return pl.DataFrame(
        values, ["time_s", *ROE_COLUMNS, "r_m", "t_m", "n_m", "separation_m"], orient="row"
    )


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
