"""What an orbit file says beside the orbit: whose it is, its mass and areas, its manoeuvres."""

import math
from typing import Any, TypeVar

from pydantic import ValidationError

from flight import InputError
from ground_sim.astro.times import Epoch
from ground_sim.orbit_files import Orbit
from ground_sim.orbit_files.burn_detection import detect
from ground_sim.orbit_files.ephemeris import Ephemeris
from ground_sim.orbit_files.orbits import Coast
from ground_sim.scenario.satellites import Chief, Deputy

_Section = TypeVar("_Section", Chief, Deputy)

_SAME_SHARE = 1e-3
_BLIND_M_S = 0.05  # a file that would hide a larger burn gets a warning


def completed(section: _Section, role: str, orbit: Orbit) -> tuple[_Section, list[str]]:
    """The section, with the file's values where it is silent, and warnings where they differ."""
    given = section.model_dump(exclude_unset=True, exclude_none=True)
    stated = given | {"radiation_area_m2": given.get("radiation_area_m2", given.get("area_m2"))}
    identity = {
        "name": orbit.identity.name[:200],
        "ids": [i[:200] for i in orbit.identity.identifiers],
    }
    added: dict[str, Any] = {key: value for key, value in identity.items() if value}
    warnings = []
    virtual = isinstance(section, Chief) and section.virtual
    for key, value in () if virtual else orbit.body.items():
        if (own := stated.get(key)) is None:
            added[key] = value
        elif not math.isclose(own, value, rel_tol=_SAME_SHARE):
            warnings.append(
                f"it gives {key} = {value:g}, and the scenario {own:g}; the scenario's is used"
            )
    if added.get("radiation_area_m2") == added.get("area_m2"):
        added.pop("radiation_area_m2", None)
    try:
        filled = type(section).model_validate(added | given)
    except ValidationError as error:
        key = str(error.errors()[0]["loc"][0])
        raise InputError(f"its {key}, {added[key]}, is out of range; set {role}.{key}") from error
    if isinstance(filled, Deputy) and filled.mass_kg is None:
        raise InputError("it gives no MASS, and deputy.mass_kg is missing; add that")
    return filled, warnings


def check_manoeuvres(
    section: Chief | Deputy, orbit: Orbit, epoch: Epoch, duration_s: float, coast: Coast
) -> list[str]:
    """Refuses a chief that manoeuvres during the flight. Returns warnings."""
    during = [m for m in orbit.manoeuvres if m.overlaps(epoch, 0.0, duration_s)]
    later = [m for m in orbit.manoeuvres if m.start - epoch >= duration_s]
    least_m_s = 0.0
    if isinstance(orbit, Ephemeris):
        detected, least_m_s = detect(orbit, epoch, duration_s, coast)
        during += detected
    shown = f"it shows {min(during, key=lambda m: m.start - epoch)}" if during else ""
    if isinstance(section, Deputy):
        return [f"{shown}; the deputy flies only the burns that are planned here"] * bool(during)
    if during and not section.ignore_manoeuvres:
        raise InputError(
            f"the chief manoeuvres during the flight: {shown}. That is not modelled: start after "
            "it or end before it, or set chief.ignore_manoeuvres = true to fly as if it coasted"
        )
    warnings = [f"{shown}, which is ignored: every figure is for a chief that coasts"] * bool(
        during
    )
    if later:
        first = min(later, key=lambda m: m.start - epoch)
        warnings.append(f"it shows {first}, after the end; the final orbit holds only until then")
    if least_m_s > _BLIND_M_S and not section.ignore_manoeuvres:
        warnings.append(f"its rows would not show a manoeuvre of less than {least_m_s:.2g} m/s")
    return warnings
