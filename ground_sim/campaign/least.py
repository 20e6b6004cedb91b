"""Which key a sweep's `least` means, and the search for its least value that flies."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, Self

from flight import InputError
from ground_sim.campaign.batches import Row
from ground_sim.results.advice import duration_of
from ground_sim.results.bisection import Works, bracket, narrowed
from ground_sim.scenario.formation import Table, scenario_of
from ground_sim.scenario.overrides import value_at

REACH = 130.0  # times the given value, either way: seven doublings, and their rounding
_RATIO, _NOTABLE_RATIO = 1.01, 1.03
_THRUST, _LEAST_THRUST = "deputy.max_thrust_mN", "deputy.min_thrust_mN"


def key_of(least: str, table: Table) -> str:
    """Of "thrust", "duration" or a key. An on-off thruster's two keys go together."""
    word = least.strip().lower()
    if word == "thrust":
        on_off = value_at(table, _LEAST_THRUST) == value_at(table, _THRUST)
        for k, entry in enumerate(table.get("deputies", ())):
            if entry.keys() & {"max_thrust_mN", "min_thrust_mN"}:
                raise InputError(
                    f"least thrust: deputies[{k}] has a thruster of its own; give the key instead, "
                    f"such as deputies.{k}.max_thrust_mN"
                )
        return f"{_THRUST},{_LEAST_THRUST}" if on_off else _THRUST
    return _duration_key(table) if word == "duration" else least.strip()


def _duration_key(table: Table) -> str:
    first = scenario_of(table).members[0]
    keys = [duration_of(first, name)[0] for name, leg in first.named_legs.items() if not leg.box_m]
    if len(keys) != 1:
        advice = f"give one of {', '.join(keys)} instead" if keys else "it only keeps station"
        raise InputError(f"least duration: the mission has {len(keys)} transfers; {advice}")
    for k, entry in enumerate(table.get("deputies", ())):
        own_schedule = value_at(entry, keys[0]) is not None
        if "legs" in entry or own_schedule:
            raise InputError(
                f"least duration: deputies[{k}] has a duration of its own; give the key instead"
            )
    return keys[0]


def given_value(key: str, table: Table) -> float:
    """From which the search starts."""
    value = value_at(table, key.split(",")[0])
    if isinstance(value, bool) or not isinstance(value, int | float) or value <= 0:
        raise InputError(
            f"least {key}: use thrust, duration, or a key to which the scenario gives a number "
            "above zero"
        )
    return float(value)


class Least(NamedTuple):
    value: float | None
    row: Row  # at that value, or else at the given one

    @classmethod
    def search(
        cls, key: str, given: float, row_at: Callable[[float], Row], steerable: Works
    ) -> Self:
        row_at, tried = cache(row_at), set[float]()

        def works(value: float) -> bool:
            tried.add(value)
            return bool(row_at(value)["status"] == "ok")

        ends = bracket(works, given, 0.5 if works(given) else 2.0, REACH)
        if ends is None:
            finding = (
                "Every value that was tried flies"
                if works(given)
                else "No value that was tried flies"
            )
            limit = f"down to {min(tried):g}" if works(given) else f"up to {max(tried):g}"
            status = "no_least_value" if works(given) else row_at(given)["status"]
            words = f"{finding}, for {key} {limit}. At {given:g}: {row_at(given)['message']}"
            return cls(None, {"status": status, "message": words})
        low, high = narrowed(works, *ends, _RATIO)
        below: dict[str, Any] = row_at(low)
        bound = _on_the_bound(low, steerable) if below["status"] == "infeasible" else ""
        words = (
            f"The least {key} that flies is {high:g}, which leaves no margin. {bound}"
            f"{row_at(high)['message']} At {low:g} it is {below['status']}: {below['message']}"
        )
        return cls(high, row_at(high) | {"message": words})


def _on_the_bound(failing: float, steerable: Works) -> str:
    """The app's choice of switching times can give up before the physics does."""
    ends = bracket(steerable, failing, 0.5, REACH) if steerable(failing) else None
    if ends is None:
        return ""
    value = narrowed(steerable, *ends, _RATIO)[0]
    words = f"No steering reaches the target at {value:g}; above it, other switching times might. "
    return words * (failing > _NOTABLE_RATIO * value)
