"""The orbits for which the guidance model holds. `docs/results.md` has the measurements."""

import math
from collections.abc import Sequence

from flight import InputError
from flight.orbit import Elements
from ground_sim.astro.earth import RADIUS_M
from ground_sim.scenario.fields import SYMBOLS
from ground_sim.scenario.validate import shown

LEAST_ALTITUDE_M = 180e3
MOST_SEMI_MAJOR_AXIS_M = 5e7
MOST_ECCENTRICITY = 0.01
LEAST_INCLINATION_DEG = 1.0
MOST_OTHER_ROE_M = 20e3
MOST_NODE_OFFSET_RAD = 0.02


def check_orbit(orbit: Elements, origin: str | None = None, *, is_chief: bool = True) -> None:
    """`origin` is the key that the orbit came from, if not from the chief's elements."""
    altitude_m = orbit.a_m * (1 - orbit.eccentricity) - RADIUS_M
    i_deg = math.degrees(orbit.i_rad)
    if orbit.eccentricity > MOST_ECCENTRICITY * (1 if is_chief else 2):
        subject = origin or f"chief.ex = {orbit.ex:g}, chief.ey = {orbit.ey:g}"
        raise InputError(
            f"{subject}: the eccentricity is {orbit.eccentricity:.3g}, and the model needs a "
            f"near-circular orbit; use a chief with at most {MOST_ECCENTRICITY}"
        )
    if orbit.a_m > MOST_SEMI_MAJOR_AXIS_M:
        raise InputError(f"{origin}: the orbit is too high; use one within 50,000 km of the centre")
    if altitude_m < LEAST_ALTITUDE_M:
        raise InputError(
            f"{origin or f'chief.a_km = {orbit.a_m / 1e3:g}'}: the perigee's altitude is "
            f"{altitude_m / 1e3:.0f} km, in or below the atmosphere; the semi-major axis counts "
            f"from the Earth's centre, so use at least {(RADIUS_M + LEAST_ALTITUDE_M) / 1e3:.0f} km"
        )
    if is_chief and not LEAST_INCLINATION_DEG - 1e-9 <= i_deg <= 180 - LEAST_INCLINATION_DEG + 1e-9:
        raise InputError(
            f"{origin or f'chief.i_deg = {i_deg:g}'}: relative elements are singular for an "
            f"equatorial chief; use an inclination of {LEAST_INCLINATION_DEG:g}° to "
            f"{180 - LEAST_INCLINATION_DEG:g}°"
        )


def check_roe(key: str, roe_m: Sequence[float], chief: Elements) -> None:
    most_iy_m = min(MOST_OTHER_ROE_M, MOST_NODE_OFFSET_RAD * chief.a_m * math.sin(chief.i_rad))
    limits_m = [MOST_OTHER_ROE_M, math.tau * chief.a_m, *[MOST_OTHER_ROE_M] * 2, *[most_iy_m] * 2]
    for name, value_m, limit_m in zip(SYMBOLS, roe_m, limits_m, strict=True):
        if abs(value_m) > limit_m:
            raise InputError(
                f"{key} = {shown([round(x, 1) for x in roe_m])}: {name} is beyond the linear "
                f"model; keep it within {limit_m:.0f} m"
            )
