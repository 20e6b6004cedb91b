"""The key figures in words, for the terminal and the report."""

from ground_sim.results.base import Result
from ground_sim.results.run import RunResult


def facts(result: Result) -> list[tuple[str, str]]:
    mission, end_s = result.mission, result.schedule.end_s
    planner = mission.config.guidance.planner
    if isinstance(result, RunResult) and result.target:
        planner += f", on {result.target}"
    rows = [
        ("Planner", planner),
        ("Duration", f"{end_s / mission.period_s:.4g} orbits, {end_s / 3600:.1f} h"),
    ]
    if isinstance(result, RunResult) and not result.begun:
        return rows

    rows.append(("ΔV", f"{result.delta_v_m_s:.4f} m/s"))
    if result.delta_v_lower_bound_m_s is not None:
        rows.append(("Open-loop bound", f"{result.delta_v_lower_bound_m_s:.4f} m/s"))
    rows.append(("Burns", f"{len(result.burns)} in {len(result.schedule.slots)} slots"))
    if isinstance(result, RunResult):
        streams = result.streams
        rows += [
            ("Terminal error", f"{result.terminal_error_norm_m:.2f} m"),
            ("Replans", f"{result.replans} in {len(result.cycles)} cycles"),
            ("Seed", f"{streams.seed}" + f", case {streams.case}" * bool(streams.case)),
        ]
    drifts = result.passive_safety
    separation_m = min(drift.min_separation_m for drift in drifts)
    cross_track_m = min(drift.min_cross_track_m for drift in drifts)
    return [
        *rows,
        ("Closest approach", f"{result.min_separation_m:.1f} m"),
        ("If thrust fails", f"{separation_m:.1f} m; {cross_track_m:.1f} m across the track"),
    ]
