"""What the flight app is told: nominal values and data sheets, never a draw."""

import math
from typing import Any

from flight import Guidance, Spacecraft, Uncertainty
from ground_sim.scenario import dispersions
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.world import bodies, osculating_chief

# `docs/results.md` has the measurements behind the reserves of the fuel planner.
_DEFAULTS: dict[str, dict[str, Any]] = {
    "qp": {
        "replan_threshold_m": 5.0,
        "filter": False,
        "thrust_reserve": 0.0,
    },
    "fuel": {
        "replan_threshold_m": 0.0,
        "filter": True,
        "thrust_reserve": 0.03,
    },
}
_FULL_MODEL_SHARE = 1e-3
_DRAG_SIGMA_SHARE = 0.5  # of the greater of the two satellites' drags


def with_defaults(scenario: Scenario) -> Scenario:
    """Fills in what depends on the planner."""
    given = scenario.guidance.model_dump(exclude_none=True)
    guidance = scenario.guidance.model_copy(update=_DEFAULTS[scenario.guidance.planner] | given)
    return scenario.model_copy(update={"guidance": guidance})


def spacecraft(world: Scenario) -> Spacecraft:
    deputy = world.deputy
    return Spacecraft(
        mass_kg=deputy.mass_kg,
        max_thrust_n=deputy.max_thrust_mN / 1e3,
        max_slew_rate_rad_s=math.radians(deputy.max_slew_rate_deg_s),
        min_thrust_n=deputy.min_thrust_mN / 1e3,
        min_firing_s=deputy.min_firing_s,
    )


def guidance(world: Scenario, period_s: float) -> Guidance:
    chosen = with_defaults(world).guidance
    margin_m = chosen.keep_out_margin_m
    return Guidance(
        planner=chosen.planner,
        replan_threshold_m=chosen.replan_threshold_m or 0.0,
        use_filter=bool(chosen.filter),
        gamma_first_rad=math.radians(chosen.gamma_first_deg),
        thrust_reserve=chosen.thrust_reserve or 0.0,
        correction_s=chosen.correction_orbits * period_s,
        keep_out_m=chosen.keep_out_radius_m,
        keep_out_margin_m=_keep_out_margin_m(world) if margin_m is None else margin_m,
        delta_v_budget_m_s=chosen.delta_v_budget_m_s or math.inf,
        navigation_timeout_s=chosen.navigation_timeout_s,
        tolerance_m=world.target.tolerance_m or Guidance.tolerance_m,
    )


def _keep_out_margin_m(world: Scenario) -> float:
    """For the model, the navigation, and a plan that is kept while the deputy strays from it."""
    chosen = with_defaults(world).guidance
    if not chosen.keep_out_radius_m:
        return 0.0
    model_share = 0.01 + 6 * osculating_chief(world).eccentricity
    navigation_m = 5 * world.errors.roe_sigma_m + (chosen.replan_threshold_m or 0.0)
    return model_share * chosen.keep_out_radius_m + navigation_m


def uncertainty(world: Scenario, greater_drag_m_s2: float) -> Uncertainty:
    # A turn about a random axis moves the thrust by 1/√3 of its angle along each cross axis.
    jitter_rad = math.radians(world.errors.pointing_arcsec / 3600) / math.sqrt(3)
    misalignment_rad = math.radians(dispersions.spread(world, "truth.misalignment_deg"))
    drag_m_s2 = world.guidance.drag_sigma_m_s2
    full = world.truth.model == "full"
    chief, deputy = bodies(world)
    return Uncertainty(
        roe_m=world.errors.roe_sigma_m,
        pointing_rad=math.hypot(jitter_rad, misalignment_rad),
        thrust_scale=world.guidance.thrust_scale_sigma,
        drag_m_s2=_DRAG_SIGMA_SHARE * greater_drag_m_s2 if drag_m_s2 is None else drag_m_s2,
        ripple_share=_FULL_MODEL_SHARE if full else Uncertainty.ripple_share,
        radiation_m_s2=abs(deputy.radiation_m_s2 - chief.radiation_m_s2) if full else 0.0,
    )
