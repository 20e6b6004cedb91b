"""What a verdict says of the legs that were flown."""

from collections.abc import Sequence

from ground_sim.results.legs import FlownLeg

_MOST_TOLD = 4


def outcome(legs: Sequence[FlownLeg], delta_v_m_s: float) -> str:
    cost = f"{delta_v_m_s:.4f} m/s"
    if len(legs) == 1:
        return f"{legs[0].outcome[0].upper()}{legs[0].outcome[1:]}, for {cost}."
    failed = [leg for leg in legs if leg.missed or leg.left_box]
    told = legs if len(legs) <= _MOST_TOLD else failed[:_MOST_TOLD]
    each = "".join(f" {leg.place.capitalize()} it {leg.outcome}." for leg in told)
    return f"Flew {len(legs)} legs for {cost}.{each}"


def on_the_tolerance(legs: Sequence[FlownLeg]) -> str:
    if len(legs) == 1 and (tolerance_m := legs[0].leg.tolerance_m):
        return f"The tolerance is {tolerance_m:g} m."
    unjudged = [leg for leg in legs if leg.must_arrive and not leg.leg.tolerance_m]
    return "No tolerance is set." * any(leg.judged_miss_m > leg.aimed_m for leg in unjudged)


def on_the_miss(legs: Sequence[FlownLeg]) -> str:
    places = [f" {leg.place}" * (len(legs) > 1) for leg in legs]
    missed = ((leg, place) for leg, place in zip(legs, places, strict=True) if leg.missed)
    return " ".join(
        f"At most {leg.allowed_miss_m:.4g} m is allowed{at}"
        + ", in the position too" * (leg.miss_m <= leg.allowed_miss_m)
        + "."
        if leg.judged_miss_m > leg.allowed_miss_m
        else f"The eccentricity was not kept{at}."
        for leg, at in missed
    )
