"""Refuses a start or a target that is in the sphere, that drifts into it too soon, or that lies too
deep inside the sphere's margin."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from codegen import kernel_for
from flight import Config, InputError, Leg
from flight.guidance.request import request_for
from flight.kernel import Request, Shape
from flight.vectors import Vector, less
from ground_sim.mission.app_config import keep_out_margin
from ground_sim.mission.legs import targets_m
from ground_sim.mission.targets import setting_of
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import shown_m

_SAMPLES_AN_ORBIT = 2000


def check_ends(world: Scenario, config: Config, start: Request) -> Iterator[str]:
    """Yields a sentence for the verdict on each target that lies within the margin."""
    if not start.keep_out_m:
        return
    _clear_by_m(setting_of("deputy", world.deputy), config, start, start.roe_m, 0.0, 0.0)
    legs, (margin_m, origin) = config.itinerary, keep_out_margin(world)
    aims = zip(world.named_legs.items(), legs, targets_m(legs, start.roe_m), strict=True)
    for (name, keys), leg, roe_m in aims:
        if set(leg.free) - {5}:  # the plan decides where it ends
            continue
        key = f"{name}.{keys.given_key or 'roe_m'}"
        setting = setting_of(name, keys) if keys.roe_m else _setting(key, roe_m)
        on_station_s = config.schedule.period_s * bool(leg.box_m)
        distance_m = _clear_by_m(setting, config, start, roe_m, leg.end_s, on_station_s)
        comes = f"comes within {distance_m:.1f} m of the chief"
        margin = (
            f"margin of {margin_m:.1f} m beyond the sphere of {start.keep_out_m:g} m ({origin})"
        )
        if distance_m < margin_m / 2:  # nearer than 2.5 standard deviations, by default
            raise InputError(
                f"{setting}: this {comes}, too deep inside the keep-out {margin}; a "
                "target must stay at least half of the margin from the chief"
            )
        if distance_m < start.keep_out_m + margin_m:
            yield f"The orbit of {key} {comes}, inside the {margin}, so the margin cannot hold."


def check_pairs(deputies: Sequence[tuple[str, Config, Request]]) -> Iterator[str]:
    """The same for each two deputies: at the start, and wherever their legs end together."""
    for (name, config, start), (other, its_config, its_start) in combinations(deputies, 2):
        radius_m, margin_m = config.guidance.keep_out_m, config.guidance.keep_out_margin_m
        if not radius_m:
            return
        pair = start.changed(keep_out_m=radius_m, drag_m_s2=start.drag_m_s2 - its_start.drag_m_s2)
        apart_m = less(start.roe_m, its_start.roe_m)
        setting = _setting(f"{name}'s start less {other}'s", apart_m)
        _clear_by_m(setting, config, pair, apart_m, 0.0, 0.0, other)
        theirs = {leg.end_s: (leg, x_m) for leg, x_m in _aims(its_config, its_start)}
        for leg, roe_m in _aims(config, start):
            if leg.end_s in theirs:
                its_leg, its_m = theirs[leg.end_s]
                apart_m = less(roe_m, its_m)
                setting = _setting(f"{name}'s target less {other}'s", apart_m)
                span_s = config.schedule.period_s * bool(leg.box_m and its_leg.box_m)
                distance_m = _clear_by_m(setting, config, pair, apart_m, leg.end_s, span_s, other)
                if distance_m < radius_m + margin_m:
                    yield (
                        f"The targets of {name} and {other} come within {distance_m:.1f} m, so the "
                        f"margin of {margin_m:.1f} m beyond the sphere cannot hold."
                    )


def _aims(config: Config, start: Request) -> Iterator[tuple[Leg, Vector]]:
    """The legs whose end is known, with their targets."""
    legs = config.itinerary
    aims = zip(legs, targets_m(legs, start.roe_m), strict=True)
    return ((leg, roe_m) for leg, roe_m in aims if not set(leg.free) - {5})


def _setting(key: str, roe_m: Vector) -> str:
    return f"{key} = {shown_m(roe_m)}"


def _clear_by_m(
    setting: str,
    config: Config,
    start: Request,
    roe_m: Vector,
    at_s: float,
    on_station_s: float,
    other: str = "the chief",
) -> float:
    """Its least distance from that other satellite, for as long as the sphere must hold."""
    radius_m = start.keep_out_m
    span_s = max(start.passive_s, on_station_s)
    after_s = np.linspace(0, span_s, 1 + int(_SAMPLES_AN_ORBIT * span_s / config.schedule.period_s))
    ends = {"target_m": roe_m, "end_s": at_s + span_s, "drag_m_s2": start.drag_m_s2}
    coasting = request_for(config, start.chief.at(at_s), roe_m, **ends)
    kernel = kernel_for(Shape.fitting(1, any_orbit=start.any_orbit))
    distances_m = np.linalg.norm(kernel.predict(coasting, None, at_s + after_s)[1], axis=1)
    if (distance_m := distances_m[after_s <= on_station_s].min()) < radius_m:
        raise InputError(
            f"{setting}: this is {distance_m:.1f} m from {other}, inside "
            f"guidance.keep_out_radius_m = {radius_m:g}; move it out, or use a smaller sphere"
        )
    if distances_m.min() < radius_m:
        wait_s = after_s[distances_m.argmin()]
        orbits = wait_s / config.schedule.period_s
        raise InputError(
            f"{setting}: this is not passively safe: left to coast, it passes {other} at "
            f"{distances_m.min():.1f} m after {wait_s:.0f} s ({orbits:.2f} "
            f"orbits), inside the sphere of {radius_m:g} m; make δe and δi longer and parallel, "
            "move it along the track, or lower guidance.passive_safety_orbits"
        )
    return float(distances_m.min())
