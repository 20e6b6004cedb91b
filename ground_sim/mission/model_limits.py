"""The orbits for which the guidance holds. `docs/results.md` has the measurements."""

import math
from collections.abc import Sequence

from flight import InputError
from flight.config.legs import ALTITUDE_DATUM_M
from flight.orbit import Elements, deputy_from_roe, mean_from_osculating
from ground_sim.astro.earth import RADIUS_M
from ground_sim.scenario.fields import SYMBOLS

LEAST_ALTITUDE_M = 180e3
LEAST_DEPUTY_ALTITUDE_M = 110e3
MOST_APOGEE_M = 2e8
MOST_ECCENTRICITY = 0.85
MOST_OTHER_ROE_M = 20e3
MOST_OTHER_ROE_SHARE = 0.0025  # of the semi-major axis, if that is more
MOST_NODE_OFFSET_RAD = 0.02


def check_orbit(orbit: Elements, origin: str | None = None, *, is_chief: bool = True) -> None:
    """`origin` is the key that the orbit came from, if not from the chief's elements."""
    e, size = orbit.eccentricity, f"chief.a_km = {orbit.a_m / 1e3:g}"
    if e > MOST_ECCENTRICITY + (1e-9 if is_chief else 0.02):
        subject = origin or f"chief.ex = {orbit.ex:g}, chief.ey = {orbit.ey:g}"
        raise InputError(
            f"{subject}: the eccentricity is {e:.3g}; use a chief with at most {MOST_ECCENTRICITY}"
        )
    if (apogee_m := orbit.a_m * (1 + e)) > MOST_APOGEE_M * (1 if is_chief else 1.01):
        raise InputError(
            f"{origin or size}: the apogee lies {apogee_m / 1e3:,.0f} km from the Earth's centre, "
            f"where the Moon pulls too hard; keep it within {MOST_APOGEE_M / 1e3:,.0f} km"
        )
    if (altitude_m := orbit.a_m * (1 - e) - RADIUS_M) < LEAST_ALTITUDE_M:
        least_km = math.ceil((RADIUS_M + LEAST_ALTITUDE_M) / (1 - e) / 1e3)
        raise InputError(
            f"{origin or size}: the perigee's altitude is {altitude_m / 1e3:.0f} km, in or below "
            f"the atmosphere, and the limit is {LEAST_ALTITUDE_M / 1e3:.0f} km; the semi-major "
            f"axis counts from the Earth's centre, so use at least {least_km} km"
        )


def check_altitude(setting: str, altitude_m: float, e: float) -> None:
    """A target has the eccentricity of the start."""
    least_m = (RADIUS_M + LEAST_ALTITUDE_M) / (1 - e) - ALTITUDE_DATUM_M
    most_m = MOST_APOGEE_M / (1 + e) - ALTITUDE_DATUM_M
    if not least_m <= altitude_m <= most_m:
        raise InputError(
            f"{setting}: with an eccentricity of {e:.2g}, use {math.ceil(least_m / 1e3):,} to "
            f"{most_m // 1e3:,.0f} km, which keeps the perigee's altitude above "
            f"{LEAST_ALTITUDE_M / 1e3:.0f} km and the apogee within {MOST_APOGEE_M / 1e3:,.0f} km"
        )


def most_roe_m(a_m: float) -> float:
    """Of each element but δλ."""
    return max(MOST_OTHER_ROE_M, MOST_OTHER_ROE_SHARE * a_m)


def check_roe(setting: str, roe_m: Sequence[float], chief: Elements, equatorial: bool) -> None:
    """`chief` is osculating."""
    most_m = most_i_m = most_iy_m = most_roe_m(chief.a_m)
    if not equatorial:  # δiy moves the node, and with it the perigee, which counts from there
        most_i_m = min(most_m, MOST_NODE_OFFSET_RAD * chief.a_m * math.sin(chief.i_rad))
        most_iy_m = min(most_i_m, most_m * math.tan(chief.tilt_rad) / (chief.eccentricity + 1e-9))
    limits_m = most_m, math.tau * chief.a_m, most_m, most_m, most_i_m, most_iy_m
    for name, value_m, limit_m in zip(SYMBOLS, roe_m, limits_m, strict=True):
        if abs(value_m) > limit_m:
            at_a_node = limit_m < most_m and chief.tilt_rad < math.pi / 4
            raise InputError(
                f"{setting}: {name} is beyond the linear model; keep it within {limit_m:.0f} m"
                + ", or use chief.equatorial = true" * at_a_node
            )
    deputy = deputy_from_roe(mean_from_osculating(chief), roe_m, equatorial)
    if (altitude_m := deputy.a_m * (1 - deputy.eccentricity) - RADIUS_M) < LEAST_DEPUTY_ALTITUDE_M:
        raise InputError(
            f"{setting}: its perigee's altitude is {altitude_m / 1e3:.0f} km, in the atmosphere; "
            f"keep it above {LEAST_DEPUTY_ALTITUDE_M / 1e3:.0f} km"
        )
