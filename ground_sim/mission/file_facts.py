"""What an orbit file says beside the orbit: whose it is, and its mass and areas."""

import math
from typing import Any, TypeVar

from pydantic import ValidationError

from flight import InputError
from ground_sim.orbit_files import Orbit
from ground_sim.scenario.satellites import Chief, Deputy

_Section = TypeVar("_Section", Chief, Deputy)

_SAME_SHARE = 1e-3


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
