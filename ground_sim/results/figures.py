"""The keys that the summaries of a plan and of a run share."""

import math
from typing import Any

from ground_sim.results.common import Result
from ground_sim.results.positions import true_states


def figures(result: Result) -> dict[str, Any]:
    drifts, worst = result.passive_safety, result.closest_failure
    costless = {} if result.has_plan else dict.fromkeys(("delta_v_m_s", "firings"))
    legs, start = (
        [leg.summary() | costless for leg in result.legs],
        true_states(result.record, 0)[1],
    )
    ends = "target_rtn_m", "final_rtn_m", "final_rtn_m_s", "terminal_error_rtn_m"
    return {
        **result.costs,
        "delta_v_limit_m_s": result.delta_v_limit_m_s if result.has_plan else None,
        "propellant_kg_a_year": result.propellant_kg_a_year if result.has_plan else None,
        "final_mass_kg": result.record.truth.final_mass_kg if result.has_plan else None,
        "altitude_km": result.altitudes.figures_km,
        "min_separation_m": result.min_separation_m,
        "forbidden_thrust_s": math.fsum(result.forbidden_thrust_s.values()),
        "initial_roe_m": list(result.dynamics.roe_m),
        "target_roe_m": list(result.target_m),
        "initial_rtn_m": start[:3].tolist(),
        "initial_rtn_m_s": start[3:].tolist(),
        **{key: legs[-1][key] for key in ends},
        "epoch": result.mission.world.epoch,
        "period_s": result.mission.period_s,
        "end_s": result.schedule.end_s,
        "no_thrust_s": [list(window) for window in result.windows],
        "pointing": [],
        "conjunctions": [],
        "availability": None,
        "delta_v_without_rules_m_s": None,
        "legs": legs,
        "burns": [
            {
                "start_s": burn.start_s,
                "end_s": burn.end_s,
                "thrust_rtn_mN": [1e3 * part for part in burn.thrust_rtn_n],
                "attitude": list(burn.attitude),
            }
            for burn in result.burns
        ],
        "passive_safety": {
            "orbits": result.passive_orbits,
            "min_separation_m": result.after_failure_m,
            "worst": worst and {"failure_s": worst.stop_s, "time_s": worst.time_s},
            "min_cross_track_m": result.cross_track_after_failure_m,
            "failures": [drift._asdict() for drift in drifts],
        },
    }
