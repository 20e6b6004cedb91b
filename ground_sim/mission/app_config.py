"""What the flight app is told: nominal values and data sheets, never a draw."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from flight import (
    Config,
    Earth,
    Formation,
    Guidance,
    InputError,
    Operations,
    Schedule,
    Spacecraft,
    Uncertainty,
)
from flight.config.schedule import Interval
from flight.config.settings import LINEAR_M, range_of
from flight.guidance.request import SIGMAS
from flight.navigation.chief_states import A_PER_POSITION
from flight.orbit import Elements
from flight.vectors import as_vector
from ground_sim.astro.earth_rotation import fitted_rotation
from ground_sim.astro.times import parse_epoch
from ground_sim.mission import dispersions
from ground_sim.mission.altitudes import drag_table, highest_m
from ground_sim.mission.burn_schedule import build_schedule
from ground_sim.mission.chief_burns import timed_burns
from ground_sim.mission.legs import (
    duration_setting,
    has_spirals,
    latest_end_s,
    legs_of,
    targets_m,
)
from ground_sim.mission.model_choice import (
    ANY_ORBIT,
    NEAR_CIRCULAR_ECCENTRICITY,
    model_of,
    radiation_m_s2,
    radiation_sigma_m_s2,
)
from ground_sim.mission.moon_windows import moon_windows, moon_windows_within
from ground_sim.mission.no_thrust_windows import has_sky_windows, sky_for_the_app, utc_windows
from ground_sim.mission.pointing import pointing_for_the_app, thrust_axis_of
from ground_sim.mission.world import bodies, initial_roe_m, osculating_chief
from ground_sim.scenario.crosslink import Crosslink
from ground_sim.scenario.schema import Scenario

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
_FIXED_SKY_ORBITS, _FIXED_SKY_S = 100, 5e6  # longest use of fixed windows: chosen, given times
_DRIFT_CORRECTION_ORBITS = 0.5  # braking is not linear, and its errors come last
_ROUND_S = 360.0
_PASSIVE_TIMES = 3.0  # by which a passively safe search is longer
_FULL_MODEL_SHARE = 1e-3
_DRAG_SIGMA_SHARE = 0.5  # of the greater of the two satellites' drags


def with_defaults(scenario: Scenario) -> Scenario:
    """Fills in what depends on the planner, and on the length of a drift."""
    given = scenario.guidance.model_dump(exclude_none=True)
    orbits_m = scenario.deputy.roe_m, *(leg.roe_m for leg in scenario.named_legs.values())
    drifts = np.ptp([roe_m[1] for roe_m in orbits_m if roe_m] or [0]) > LINEAR_M
    if drifts and "correction_orbits" not in scenario.guidance.model_fields_set:
        given["correction_orbits"] = _DRIFT_CORRECTION_ORBITS
    guidance = scenario.guidance.model_copy(update=_DEFAULTS[scenario.guidance.planner] | given)
    return scenario.model_copy(update={"guidance": guidance})


def config_of(world: Scenario, chief: Elements, greater_drag_m_s2: float) -> Config:
    """`chief` is mean."""
    period_s, timing, model = chief.period_s, world.schedule, model_of(world)
    legs, start_m = legs_of(world, period_s), initial_roe_m(world)
    aims_m = targets_m(legs, start_m)
    orbits_m = [start_m, *aims_m, *(as_vector(f.roe_m) for f in world.faults if f.roe_m)]
    along_m = max(abs(roe_m[1]) for roe_m in orbits_m)
    long_s = _FIXED_SKY_ORBITS * period_s if timing.times_chosen else _FIXED_SKY_S
    has_legs = bool(world.legs) or any(fault.legs for fault in world.faults)
    # Under pointing rules, a replan may take quite another path than the first plan.
    outlasts_windows = has_legs or along_m > LINEAR_M or legs[-1].end_s > long_s
    spirals = has_spirals(world, period_s)
    outlasts_windows |= bool(world.pointing) or spirals or world.keeps_apart
    outlasts_windows |= bool(world.chief.burns) or world.conjunctions is not None
    on_board = has_sky_windows(world) and outlasts_windows and not (timing.phases or timing.burns_s)
    for (name, keys), leg in zip(world.named_legs.items(), legs, strict=True):
        if world.legs:  # each must hold a burn, and not too many
            alone = replace(leg, end_s=keys.seconds(period_s))
            bare = timing.model_copy(update={"no_thrust_s": [], "no_thrust_orbits": []})
            build_schedule(bare, period_s, spacecraft(world), alone, duration_setting(world, name))
    moon: list[Interval] = []
    if on_board and timing.no_thrust_in_eclipse:
        epoch, end_s = parse_epoch(world.epoch or ""), latest_end_s(world, period_s)
        if spirals:
            moon += moon_windows_within(epoch, end_s, highest_m(world, chief))
        else:
            moon += moon_windows(epoch, end_s, chief, orbits_m, greater_drag_m_s2, model.any_orbit)
    return Config(
        first_schedule(world, period_s, moon),
        aims_m[0],
        spacecraft(world),
        guidance(world, period_s),
        uncertainty(world, greater_drag_m_s2),
        legs if has_legs or legs[0].free or along_m > LINEAR_M or on_board else (),
        sky_for_the_app(world, chief) if on_board else None,
        operations=operations(world),
        earth=earth(world, chief),
        nominal_chief=chief,
        pointing=pointing_for_the_app(world, chief),
        model=replace(model, drags=drag_table(world, chief)),
        formation=formation(world, period_s),
    )


def formation(world: Scenario, period_s: float) -> Formation:
    """By default a turn leaves time for a message to arrive and be taken in, and a round of them
    for a whole search."""
    link, keys = world.crosslink or Crosslink(), world.operations
    step_s = (keys.step_s or 0.0) + (keys.step_jitter_s or 0.0) if keys else 0.0
    names = tuple(world.formation.names) if world.formation else ()
    least_s = max(Formation.turn_s, _ROUND_S / len(names) if names else 0.0)
    least_s *= _PASSIVE_TIMES if names and world.guidance.passive_safety_orbits else 1.0
    return Formation(
        names,
        world.formation.own if world.formation else 0,
        link.turn_s or min(max(least_s, 2 * (link.delays_s[1] + step_s)), 1e4),
        bool(world.chief.virtual),
        tuple(timed.burn for timed in timed_burns(world, period_s) if timed.is_configured),
    )


def operations(world: Scenario) -> Operations:
    """The app is not told its step: it measures that."""
    keys = {"approval_s", "trim_m_s", "trim_share"}
    given = world.operations.model_dump(include=keys, exclude_none=True) if world.operations else {}
    return Operations(**given)


def earth(world: Scenario, chief: Elements) -> Earth:
    if not world.epoch:
        return Earth()
    rotation, error_rad = fitted_rotation(
        parse_epoch(world.epoch), latest_end_s(world, chief.period_s)
    )
    return Earth(rotation, error_rad * chief.a_m / SIGMAS)


def first_schedule(world: Scenario, period_s: float, sky: Sequence[Interval] = ()) -> Schedule:
    leg, setting = (
        legs_of(world, period_s)[0],
        duration_setting(world, next(iter(world.named_legs))),
    )
    windows_s = [*utc_windows(world), *sky]
    return build_schedule(world.schedule, period_s, spacecraft(world), leg, setting, windows_s)


def spacecraft(world: Scenario) -> Spacecraft:
    deputy = world.deputy
    return Spacecraft(
        mass_kg=bodies(world)[1].mass_kg,
        max_thrust_n=deputy.max_thrust_mN / 1e3,
        max_slew_rate_rad_s=math.radians(deputy.max_slew_rate_deg_s),
        min_thrust_n=deputy.min_thrust_mN / 1e3,
        min_firing_s=deputy.min_firing_s,
        warm_up_s=deputy.warm_up_s or 0.0,
        max_firing_s=deputy.max_firing_s or math.inf,
        max_duty=deputy.max_duty or 1.0,
        max_slew_acceleration_rad_s2=math.radians(deputy.max_slew_acceleration_deg_s2 or math.inf),
        settling_s=deputy.settling_s or 0.0,
        thrust_axis=thrust_axis_of(world),
    )


def guidance(world: Scenario, period_s: float) -> Guidance:
    chosen, only_relative = with_defaults(world).guidance, not (world.legs or world.altitudes_m)
    return Guidance(
        planner=chosen.planner,
        replan_threshold_m=chosen.replan_threshold_m or 0.0,
        use_filter=bool(chosen.filter),
        gamma_first_rad=math.radians(chosen.gamma_first_deg),
        thrust_reserve=chosen.thrust_reserve or 0.0,
        correction_s=chosen.correction_orbits * period_s,
        keep_out_m=chosen.keep_out_radius_m,
        keep_out_margin_m=keep_out_margin(world).size_m,
        delta_v_budget_m_s=chosen.delta_v_budget_m_s or math.inf,
        passive_safety_s=_passive_safety_s(chosen.passive_safety_orbits or 0.0, period_s),
        navigation_timeout_s=chosen.navigation_timeout_s,
        **chosen.model_dump(include={"navigation_age_s"}, exclude_none=True),
        tolerance_m=(world.target.tolerance_m if world.target and only_relative else None)
        or Guidance.tolerance_m,
    )


def _passive_safety_s(orbits: float, period_s: float) -> float:
    if orbits * period_s > (most_s := range_of("passive_safety_s")[1]):
        raise InputError(
            f"guidance.passive_safety_orbits = {orbits:g}: the horizon lasts at most "
            f"{most_s / 86400:.1f} days; use at most {math.floor(10 * most_s / period_s) / 10:g}"
        )
    return orbits * period_s


class Margin(NamedTuple):
    size_m: float
    origin: str


def keep_out_margin(world: Scenario) -> Margin:
    """For the model, the navigation, and a plan that is kept while the deputy strays from it."""
    chosen = with_defaults(world).guidance
    if chosen.keep_out_margin_m is not None or not chosen.keep_out_radius_m:
        return Margin(chosen.keep_out_margin_m or 0.0, "guidance.keep_out_margin_m")
    model_m = _model_error_share(world) * chosen.keep_out_radius_m
    noise_m = 5 * float(np.max(world.errors.roe_sigma_m))
    threshold_m, fixes_m = chosen.replan_threshold_m or 0.0, 0.0
    if fixes := world.fixes:
        sigmas_m = (r.sigma_m or 0.0 for r in (fixes.chief, fixes.deputy) if r)
        fixes_m = 5 * A_PER_POSITION * math.hypot(*sigmas_m)
        noise_m *= not fixes.states_its_accuracy
    parts_m = {
        "five times the greatest errors.roe_sigma_m": noise_m,
        "five times the error of δa from the fixes' sigma_m": fixes_m,
        "guidance.replan_threshold_m": threshold_m,
        "the model's error": model_m,
    }
    parts = ", ".join(f"{part_m:.1f} m for {name}" for name, part_m in parts_m.items() if part_m)
    origin = f"the default of guidance.keep_out_margin_m: {parts}"
    return Margin(model_m + (noise_m + threshold_m) + fixes_m, origin)


def _model_error_share(world: Scenario) -> float:
    """Of the sphere's radius. The near-circular model leaves out the eccentricity. For the other,
    that allowance fades, so that the margin has no step where the two meet."""
    e = osculating_chief(world).eccentricity
    if e <= NEAR_CIRCULAR_ECCENTRICITY:
        return 0.01 + 6 * e
    return 0.01 + 6 * NEAR_CIRCULAR_ECCENTRICITY**2 / e + 0.02 * e


def uncertainty(world: Scenario, greater_drag_m_s2: float) -> Uncertainty:
    # A turn about a random axis moves the thrust by 1/√3 of its angle along each cross axis.
    jitter_rad = math.radians(world.errors.pointing_arcsec / 3600) / math.sqrt(3)
    misalignment_rad = math.radians(dispersions.rms(world, "truth.misalignment_deg"))
    drag_m_s2 = world.guidance.drag_sigma_m_s2
    full, sigma_m = world.truth.model == "full", world.errors.roe_sigma_m
    estimated = world.guidance.model == ANY_ORBIT
    return Uncertainty(
        roe_m=as_vector(sigma_m) if isinstance(sigma_m, list) else sigma_m,
        correlation_s=world.errors.correlation_s or 0.0,
        pointing_rad=math.hypot(jitter_rad, misalignment_rad),
        thrust_scale=world.guidance.thrust_scale_sigma,
        drag_m_s2=_DRAG_SIGMA_SHARE * greater_drag_m_s2 if drag_m_s2 is None else drag_m_s2,
        ripple_share=_FULL_MODEL_SHARE if full else Uncertainty.ripple_share,
        gravity_m_s2=Uncertainty.gravity_m_s2 if full else 0.0,
        radiation_m_s2=radiation_sigma_m_s2(world) if estimated else abs(radiation_m_s2(world)),
        orbit_m=_orbit_sigma_m(world) if world.altitudes_m else 0.0,
    )


def _orbit_sigma_m(world: Scenario) -> float:
    """Of the semi-major axis, by vis-viva at the perigee. A fix states its own accuracy."""
    chief, errors = osculating_chief(world), world.errors
    near = 1 - chief.eccentricity
    of_speed_s = chief.period_s / math.pi * math.sqrt((2 - near) / near)
    sizes_m = 2 * errors.position_sigma_m / near**2, of_speed_s * errors.velocity_sigma_m_s
    return 0.0 if world.fixes else math.hypot(*sizes_m)
