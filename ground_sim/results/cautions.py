"""What an engineer would want to know before signing, whatever the status: sentences for the
verdict of a plan or a run."""

from collections.abc import Iterator

from flight.guidance.delta_v_monitor import OVERSPEND_FACTOR, SLACK_M_S
from ground_sim.results.common import NEAR_MISS_M, Result
from ground_sim.results.lower_bound import lower_bound_of, savings


def on_safety(result: Result) -> Iterator[str]:
    yield from result.mission.cautions
    asked = result.mission.world.guidance
    if result.mission.config.chief_sphere_m and (margin_m := asked.keep_out_margin_m):
        kept_m = result.min_separation_m - asked.keep_out_radius_m
        if 0 <= kept_m < margin_m / 2:
            yield (
                f"It passes {kept_m:.1f} m outside the sphere, although "
                f"guidance.keep_out_margin_m is {margin_m:g}."
            )
    if result.drifts_in and (worst := result.worst_failure):
        if result.status != "keep_out_violated":
            promised = result.mission.config.guidance.passive_safety_s
            yield (
                f"It is not passively safe: if thrust stopped at {worst.stop_s:.0f} s, it would "
                f"drift to {worst.distance_m:.1f} m from the chief at {worst.time_s:.0f} s, inside "
                "the sphere" + ("." if promised else "; guidance.passive_safety_orbits is not set.")
            )
    elif near := result.near_miss:
        unthrusted = f"If thrust stopped at {near.stop_s:.0f} s, it would pass the chief at"
        passes = f"It passes the chief at {result.min_separation_m:.1f} m. "
        yield (
            passes * (result.min_separation_m < NEAR_MISS_M)
            + f"{unthrusted} {near.distance_m:.1f} m; no keep-out sphere is set."
        )


def on_forbidden_thrust(result: Result) -> str:
    places = " and ".join(f"{s:.3g} s in {at}" for at, s in result.forbidden_thrust_s.items())
    return f"It thrusts for {places}: its path is not the one that the windows were found on."


def on_cost(result: Result) -> Iterator[str]:
    several = len(result.legs) > 1
    for k, (request, lower_bound) in result.transfers.items():
        if lower_bound is None:
            continue
        leg, bound_m_s = result.legs[k], lower_bound.delta_v_m_s
        if leg.delta_v_m_s > OVERSPEND_FACTOR * bound_m_s + SLACK_M_S:
            subject = f"{leg.place.capitalize()} it" if several else "It"
            yield (
                f"{subject} takes {leg.delta_v_m_s:.3g} m/s, though the lower bound is "
                f"{bound_m_s:.3g} m/s."
            )
        if leg.positions and leg.positions.is_judged:
            continue  # a position leaves no element free
        if result.mission.config.pointing.rules:  # the savings are those of a bound without them
            lower_bound = lower_bound_of(request) or lower_bound
        where = f"{leg.place.capitalize()}, " if several else "Setting "
        yield from (f"{where}{saving}." for saving in savings(request, lower_bound))
