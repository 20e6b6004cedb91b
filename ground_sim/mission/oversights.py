"""Settings that are valid, but probably do not do what was meant."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from codegen import kernel_for
from flight import Config
from flight.config.settings import LINEAR_M
from flight.kernel import Request, Shape
from ground_sim.mission.legs import latest_end_s, targets_m
from ground_sim.mission.model_choice import RADIATION_DRIFT_M, radiation_drift_m
from ground_sim.mission.no_thrust_windows import utc_windows
from ground_sim.mission.world import osculating_chief
from ground_sim.scenario.satellites import Deputy
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import shown

_HIGH_M = 2e7  # there the Sun and the Moon perturb an orbit by a tenth of what J2 does


def oversights(world: Scenario, config: Config, request: Request, period_s: float) -> Iterator[str]:
    yield from _outside_the_manoeuvre(world, period_s)
    yield from _without_effect(world)
    yield from _doubled_by_dispersion(world)
    if request.keep_out_m:
        aims_m = targets_m(config.itinerary, request.roe_m)
        last = request.changed(end_s=config.itinerary[-1].end_s, target_m=aims_m[-1])
        if not (request.passive_s or config.itinerary[-1].free):
            yield from _entering_after_the_end(last, period_s)
        alongs_m = [roe_m[1] for roe_m in (request.roe_m, *aims_m)]
        far_m = config.far_m
        turn_m = math.tau * request.chief.a_m
        if any(_passes_unplanned(*ends_m, far_m, turn_m) for ends_m in pairwise(alongs_m)):
            yield (
                f"on the way to a target more than {far_m / 1e3:.0f} km along the track, the "
                "sphere is judged but not planned for; leave or pass the chief in a leg of its own"
            )
    drift_m = radiation_drift_m(world, period_s)
    if drift_m > RADIATION_DRIFT_M and not config.model.any_orbit:
        yield (
            f"unequal radiation pressure moves the deputy by about {drift_m:.0f} m an orbit, which "
            'guidance.model = "near-circular" does not plan for; only replanning corrects it'
        )
    chief = osculating_chief(world)
    if world.truth.model == "j2" and chief.a_m * (1 + chief.eccentricity) > _HIGH_M:
        yield (
            'truth.model = "j2" leaves out the Sun, the Moon and radiation pressure, which matter '
            'at this height; use "full", with an epoch'
        )


def _passes_unplanned(at_m: float, to_m: float, far_m: float, turn_m: float) -> bool:
    """Whether a drift comes near the chief while it is planned as a long one."""
    chiefs_m = [-turn_m, turn_m, *[0.0] * (abs(to_m) > far_m)]
    return any(min(at_m, to_m) - far_m < x_m < max(at_m, to_m) + far_m for x_m in chiefs_m)


def _entering_after_the_end(request: Request, period_s: float) -> Iterator[str]:
    final = replace(request, chief=request.chief.at(request.end_s), roe_m=request.target_m)
    final = final.changed(far=abs(final.roe_m[1]) > LINEAR_M)
    times_s = request.end_s + np.linspace(0, period_s, 360)
    positions_m = kernel_for(Shape.fitting(1, any_orbit=final.any_orbit)).predict(
        final, None, times_s
    )[1]
    if (nearest_m := np.linalg.norm(positions_m, axis=1).min()) < request.keep_out_m:
        yield (
            f"within an orbit of the end, the target orbit passes the chief at {nearest_m:.0f} m; "
            "the keep-out sphere holds only until the end"
        )


def _outside_the_manoeuvre(world: Scenario, period_s: float) -> Iterator[str]:
    timing, end_s = world.schedule, latest_end_s(world, period_s)
    windows_s = {
        "no_thrust_s": timing.no_thrust_s,
        "no_thrust_orbits": np.multiply(timing.no_thrust_orbits, period_s).tolist(),
        "no_thrust_utc": utc_windows(world),
    }
    for key, windows in windows_s.items():
        outside = [k for k, (on_s, off_s) in enumerate(windows) if on_s >= end_s or off_s <= 0]
        if outside:
            which = shown(outside) * (len(outside) < len(windows))
            yield f"schedule.{key}{which} lies wholly outside the manoeuvre, and has no effect"
    for index, fault in enumerate(world.faults):
        first, _, unit_s = fault.between(period_s)
        if first * unit_s > end_s:
            yield f"faults[{index}] comes after the end of the manoeuvre, and has no effect"


def _without_effect(world: Scenario) -> Iterator[str]:
    guidance, deputy, j2 = world.guidance, world.deputy, world.truth.model == "j2"
    lacking = {
        "errors.correlation_s has no effect without errors.roe_sigma_m": (
            world.errors.correlation_s and not np.any(world.errors.roe_sigma_m)
        ),
        "guidance.keep_out_margin_m has no effect without keep_out_radius_m": (
            guidance.keep_out_margin_m and not guidance.keep_out_radius_m
        ),
        'guidance.radiation_sigma_m_s2 has no effect without guidance.model = "any-orbit"': (
            guidance.radiation_sigma_m_s2 is not None and guidance.model != "any-orbit"
        ),
        "[crosslink] has no effect without a sphere or a pointing rule among several deputies": (
            world.crosslink and not world.keeps_apart
        ),
        "deputy.min_firing_s has no effect without min_thrust_mN": (
            deputy.min_firing_s != Deputy.model_fields["min_firing_s"].default
            and not deputy.min_thrust_mN
        ),
        'the satellites would feel unequal drag, which truth.model = "j2" leaves out; use "full"': (
            j2 and world.chief.area_m2 != deputy.area_m2
        ),
    }
    yield from (warning for warning, found in lacking.items() if found)
    for name, rule in world.named_rules.items():
        if rule.angle_deg == (0 if rule.keeps_out else 180):
            yield f'with {rule.angle_key} = {rule.angle_deg:g}, the rule "{name}" forbids nothing'


def _doubled_by_dispersion(world: Scenario) -> Iterator[str]:
    """A range round the nominal value, where one round zero belongs."""
    for key, dispersion in world.dispersions.items():
        section, name = key.split(".")
        nominal = getattr(getattr(world, section), name)
        if dispersion.uniform and isinstance(nominal, float):
            low, high = np.ravel(dispersion.uniform)
            if 0 < low <= nominal <= high:
                yield (
                    f"dispersions.{key}.uniform = {shown(dispersion.uniform)} is added to "
                    f"{nominal:g}; for that very range, use [{low - nominal:g}, {high - nominal:g}]"
                )
