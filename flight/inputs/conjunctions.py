"""Checks a conjunction that the ground has loaded, and keeps the list of those ahead."""

from typing import Any

from flight.config import Config
from flight.config.legs import has_spiral_before
from flight.inputs.loads import require
from flight.inputs.measurement import in_range
from flight.kernel import Shape
from flight.messages import NewConjunction, UnsafeEllipse
from flight.state import LATEST_S, State
from flight.vectors import number_or_nan, numbers_or_nan

MOST_CONJUNCTIONS, MOST_ELLIPSES = 32, 2
MOST_NUMBER = (1 << 32) - 1
SEMI_AXES_M = 1e-3, 1e7


def well_formed_conjunction(given: Any) -> NewConjunction:
    number, ellipses = number_or_nan(given.number), given.ellipses
    require(0 <= number <= MOST_NUMBER and number == int(number), "its number is out of range")
    require(
        isinstance(ellipses, tuple | list)
        and len(ellipses) <= MOST_ELLIPSES
        and all(isinstance(ellipse, UnsafeEllipse) for ellipse in ellipses),
        f"give at most {MOST_ELLIPSES} ellipses",
    )
    as_numbers = (
        UnsafeEllipse(
            numbers_or_nan(ellipse.miss_m, 2),
            numbers_or_nan(ellipse.gradient, 12),
            numbers_or_nan(ellipse.semi_axes_m, 2),
            number_or_nan(ellipse.sigmas),
        )
        for ellipse in ellipses
    )
    time_s, roe_m = number_or_nan(given.time_s), numbers_or_nan(given.roe_m, 6)
    return NewConjunction(int(number), time_s, roe_m, tuple(as_numbers))


def load(config: Config, shape: Shape, state: State, new: NewConjunction) -> None:
    """It replaces the one of its number. Without an ellipse, it only withdraws that."""
    require(
        shape.avoids and config.guidance.planner == "fuel",
        "the deployed planner or kernel cannot avoid conjunctions",
    )
    require(state.schedule.period_s > 0, "the deployed schedule has no period_s, which it needs")
    require(state.clock_s < new.time_s < LATEST_S, "its closest approach is not ahead")
    require(not has_spiral_before(state.legs, new.time_s), "a change of altitude begins before it")
    require(in_range(new.roe_m, config.model), "its roe_m is out of range")
    require(all(map(_is_valid, new.ellipses)), "an ellipse is out of range")
    others = [old for old in state.conjunctions if old.number != new.number]
    kept = [*others, new] if new.ellipses else others
    require(len(kept) <= MOST_CONJUNCTIONS, f"{MOST_CONJUNCTIONS} are known already")
    _keep(state, kept)
    if not state.leg.box_m and not state.avoiding:  # the transfer may now take another side
        state.avoided = tuple(number for number in state.avoided if number != new.number)


def forget_passed(state: State) -> None:
    if state.conjunctions and state.conjunctions[0].time_s <= state.clock_s:
        _keep(state, [one for one in state.conjunctions if one.time_s > state.clock_s])
        state.search = None


def _keep(state: State, conjunctions: list[NewConjunction]) -> None:
    state.conjunctions = tuple(sorted(conjunctions, key=lambda one: one.time_s))
    state.avoided = tuple(one.number for one in state.conjunctions if one.number in state.avoided)
    state.conjunction_threatened = False


def _is_valid(ellipse: UnsafeEllipse) -> bool:
    return (
        all(abs(miss_m) <= 1e8 for miss_m in ellipse.miss_m)
        and all(abs(slope) <= 100 for slope in ellipse.gradient)
        and all(SEMI_AXES_M[0] <= axis_m <= SEMI_AXES_M[1] for axis_m in ellipse.semi_axes_m)
        and 0 <= ellipse.sigmas <= 10
    )
