"""Whether a box can be held, as far as that is known before the flight."""

import math
from collections.abc import Iterator

import numpy as np

from codegen import kernel_for
from flight import Config, InputError, Leg
from flight.kernel import Request, Shape
from flight.vectors import Vector, less
from ground_sim.mission.altitudes import at_altitude
from ground_sim.mission.legs import targets_m
from ground_sim.scenario.fields import SYMBOLS
from ground_sim.scenario.validate import shown

_SURE_SHARE = 0.75  # of the nominal drag: the weather may leave no more
_BUSY_SHARE = 0.4


def check_boxes(names: list[str], config: Config, start: Request) -> Iterator[str]:
    """Refuses a box that is sure to be left. Yields warnings."""
    legs, before_m, freed, start_s = config.itinerary, start.roe_m, set[int](), 0.0
    for name, leg, centre_m in zip(names, legs, targets_m(legs, start.roe_m), strict=True):
        if leg.box_m:
            setting = f"{name}.box_m = {shown(list(leg.box_m))}"
            _check_entry(setting, leg.box_m, less(before_m, centre_m, {*leg.free, *freed}))
            for k in freed - {*leg.free}:
                yield f"{setting}: the leg before leaves {SYMBOLS[k]} free, so it may start outside"
            yield from _check_thrust(setting, config, start, leg, centre_m, leg.end_s - start_s)
        before_m, freed, start_s = centre_m, set(() if leg.altitude_m else leg.free), leg.end_s
        if leg.altitude_m:
            start = at_altitude(config, start, leg.altitude_m)


def _check_entry(setting: str, box_m: Vector, off_m: Vector) -> None:
    for symbol, half_m, own_m in zip(SYMBOLS, box_m, off_m, strict=True):
        if abs(own_m) > half_m:
            raise InputError(
                f"{setting}: the leg starts {abs(own_m):.0f} m from the centre in {symbol}, "
                "outside the box; put a transfer before it"
            )


def _check_thrust(
    setting: str, config: Config, start: Request, leg: Leg, centre_m: Vector, span_s: float
) -> Iterator[str]:
    craft, period_s = config.spacecraft, config.schedule.period_s
    n, half_m = math.tau / period_s, np.array(leg.box_m)
    half_m[list(leg.free)] = math.inf
    kernel = kernel_for(Shape.fitting(1, any_orbit=start.any_orbit))
    phi = kernel.matrices(start.chief, 0.0, period_s)[0]
    rates_m_s = (phi @ centre_m - centre_m) / period_s
    if abs(rates_m_s[1]) - 1.5 * n * half_m[0] > 2 * half_m[1] / span_s:
        raise InputError(
            f"{setting}: with δa within it, δλ drifts out; centre δa on zero, or free lambda"
        )
    # The least mean acceleration against each cause, less what the box can take up.
    e_m, e_rate_m_s = math.hypot(*centre_m[2:4]), math.hypot(*rates_m_s[2:4])
    e_room_m = math.hypot(*half_m[2:4])
    drag_room_m_s2 = min(16 * half_m[1] / (3 * span_s**2), n * half_m[0] / span_s)
    needs_m_s2 = {
        "the drag": _SURE_SHARE * abs(start.drag_m_s2) - drag_room_m_s2,
        "the turn of δe": n
        / 2
        * (e_rate_m_s * (1 - e_room_m / (e_m or 1)) - 2 * e_room_m / span_s),
        "the drift of δiy": n * (abs(rates_m_s[5]) - 2 * half_m[5] / span_s)
        - n * abs(phi[5, 4]) / period_s * min(half_m[4], 1e9),
    }
    cause = max(needs_m_s2, key=needs_m_s2.__getitem__)
    need_mn, has_mn = (
        1e3 * craft.mass_kg * needs_m_s2[cause],
        1e3 * craft.max_thrust_n * craft.max_duty,
    )
    sizes = f"{cause} needs a mean thrust of at least {need_mn:.3g} mN, of {has_mn:.3g} mN on offer"
    if need_mn > has_mn:
        raise InputError(
            f"{setting}: the thruster cannot hold this box: {sizes}; raise deputy.max_thrust_mN"
            + " or max_duty" * (craft.max_duty < 1)
        )
    if need_mn > _BUSY_SHARE * has_mn:
        yield f"{setting}: the box may not hold: {sizes}"
