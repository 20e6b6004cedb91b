"""Draws the true world of one case from a scenario's dispersions."""

import math
from difflib import get_close_matches
from typing import Any

import numpy as np

from flight import InputError
from ground_sim.mission.random_streams import Streams
from ground_sim.mission.targets import with_start
from ground_sim.mission.world import BODY_KEYS
from ground_sim.scenario.relative_orbits import RELATIVE_KEYS
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.truth import Dispersion
from ground_sim.scenario.validate import shown, validated

# Only the flight app reads these, and it keeps its nominal values.
_FLIGHT_KEYS = (
    *("deputy.max_slew_rate_deg_s", "deputy.min_thrust_mN", "deputy.min_firing_s"),
    *("deputy.warm_up_s", "deputy.max_firing_s", "deputy.max_duty", "deputy.settling_s"),
    *("deputy.max_slew_acceleration_deg_s2", "deputy.propellant_kg", "chief.burns"),
)
_RTN_KEYS = "deputy.rtn_m", "deputy.rtn_m_s"
_AIMS = "target", "legs", "faults"  # their elements stay those of the nominal chief
_OF_ONE_DEPUTY = "deputy.", "errors.", "truth.thrust_scale", "truth.misalignment_deg"
_FULL_MODEL_KEYS = (
    *(f"chief.{key}" for key in BODY_KEYS),
    *(f"deputy.{key}" for key in (*BODY_KEYS, "specific_impulse_s") if key != "mass_kg"),
)


def _truth_values(world: Scenario) -> dict[str, Any]:
    """Every number, or list of numbers, that the true world depends on."""
    return {
        f"{section}.{key}": value
        for section in ("chief", "deputy", "errors", "truth")
        for key, value in getattr(world, section)
        if isinstance(value, float | list) and f"{section}.{key}" not in _FLIGHT_KEYS
    }


def check(world: Scenario) -> None:
    values = _truth_values(world)
    if "deputy.roe_m" in world.dispersions and world.dispersions.keys() & _RTN_KEYS:
        raise InputError("dispersions: disperse deputy.roe_m or the state in RTN, and not both")
    for key, dispersion in world.dispersions.items():
        if key in ("truth.f107", "truth.ap", *_RTN_KEYS) and key not in values:
            raise InputError(f"dispersions.{key}: this is added to {key}, so give that too")
        if key not in values:
            close = get_close_matches(key, values, 1, cutoff=0.8)
            advice = f"did you mean {close[0]}?" if close else f"use one of {', '.join(values)}"
            raise InputError(
                f"dispersions.{key}: the truth does not depend on this key, and the flight app "
                f"keeps its nominal values; {advice}"
            )
        if key in _FULL_MODEL_KEYS and world.truth.model != "full":
            raise InputError(
                f'dispersions.{key}: this has an effect only with truth.model = "full"'
            )
        if key in _FULL_MODEL_KEYS and key.startswith("chief") and world.chief.virtual:
            raise InputError(f"dispersions.{key}: a virtual chief feels gravity alone")
        kind = "sigma" if dispersion.uniform is None else "uniform"
        given = getattr(dispersion, kind)
        each = np.shape(given) if kind == "sigma" else np.shape(given)[:-1]
        if given == [] or each not in ((), np.shape(values[key])):
            raise InputError(
                f"dispersions.{key}.{kind} = {shown(given)}: give one for all, or one for each "
                f"value of {shown(values[key])}"
            )


def rms(scenario: Scenario, key: str) -> float:
    """The largest root mean square of a key's dispersion; 0 if it has none."""
    dispersion = scenario.dispersions.get(key, None)
    if dispersion is None:
        return 0.0
    if dispersion.uniform:
        low, high = np.transpose(dispersion.uniform)
        return math.sqrt(np.max(low * low + low * high + high * high) / 3)
    return float(np.max(dispersion.sigma or 0.0))


def draw(world: Scenario, streams: Streams) -> dict[str, float | list[float]]:
    """The true value of each dispersed key in one case."""
    values = _truth_values(world)
    drawn = {}
    for key, dispersion in world.dispersions.items():
        rng = (streams if is_of_one_deputy(key) else streams.shared).named(key)
        drawn[key] = (values[key] + _offset(dispersion, np.shape(values[key]), rng)).tolist()
    return drawn


def is_of_one_deputy(key: str) -> bool:
    """The deputies of a formation share the other draws."""
    return key.startswith(_OF_ONE_DEPUTY)


def applied(world: Scenario, draws: dict[str, float | list[float]]) -> Scenario:
    if not draws:
        return world
    table = world.model_dump()
    table["deputy"]["min_thrust_mN"] = 0.0  # the flight app's, and a drawn maximum may be below it
    for dotted, value in draws.items():
        section, key = dotted.split(".")
        table[section][key] = value
    if "deputy.roe_m" in draws:
        table["deputy"] |= dict.fromkeys((*RELATIVE_KEYS[1:], "rtn_m_s"))
    try:
        drawn = validated(table).model_copy(update={key: getattr(world, key) for key in _AIMS})
        return drawn if drawn.deputy.roe_m else with_start(drawn)
    except InputError as error:
        raise InputError(f"a dispersion is too wide for its key, and drew {error}") from error


def _offset(dispersion: Dispersion, shape: tuple[int, ...], rng: np.random.Generator) -> Any:
    if dispersion.uniform:
        low, high = np.transpose(dispersion.uniform)
        return low + (high - low) * rng.random(shape)
    return rng.standard_normal(shape) * np.asarray(dispersion.sigma)
