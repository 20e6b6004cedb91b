"""The chief's burns: as the truth flies them, and as far as the app is told of them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from codegen import kernel_for
from flight import Config, InputError, KnownBurn
from flight.formation.following import opening
from flight.kernel import Request, Shape
from flight.vectors import as_vector
from ground_sim.scenario.fields import SYMBOLS
from ground_sim.scenario.schema import Scenario


class TimedBurn(NamedTuple):
    key: str
    burn: KnownBurn
    told_s: float | None  # when the app is told; None for never

    @property
    def is_configured(self) -> bool:
        """Whether the app knows of it from the start."""
        return self.told_s is not None and self.told_s <= 0


def timed_burns(world: Scenario, period_s: float) -> list[TimedBurn]:
    """In order of time."""
    found = []
    for index, keys in enumerate(world.chief.burns or ()):
        start_s = keys.start_s(period_s)
        burn = KnownBurn(start_s, start_s + keys.duration_s, as_vector(keys.delta_v_rtn_m_s))
        told_s = 0.0 if keys.notice_s is None else start_s - keys.notice_s
        found.append(
            TimedBurn(f"chief.burns[{index}]", burn, None if keys.notice_s == 0 else told_s)
        )
    found.sort(key=lambda timed: timed.burn.start_s)
    for before, after in pairwise(found):
        if after.burn.start_s < before.burn.end_s:
            raise InputError(
                f"{after.key} starts at {after.burn.start_s:.0f} s, before {before.key} has ended; "
                "make one burn of them, or move one"
            )
    return found


def on_following(world: Scenario, config: Config, request: Request) -> Iterator[str]:
    """Warns of each burn that the deputy's thruster cannot follow, or that comes too late."""
    legs, period_s = config.itinerary, config.schedule.period_s
    for key, burn, told_s in timed_burns(world, period_s):
        leg = next((leg for leg in legs if leg.end_s > burn.start_s), None)
        if leg is None:
            yield f"{key} comes after the end of the manoeuvre, and has no effect"
        elif not leg.altitude_m:
            kernel = kernel_for(Shape.fitting(1, any_orbit=request.any_orbit))
            known_s = burn.end_s if told_s is None else told_s
            found = opening(config, kernel, request, burn, known_s + config.schedule.coast_s)
            if found.exceeds(leg):
                outcome = "with no time left to make up for it"
                if outside := found.elements_outside(leg):
                    outcome = f"and leave its box in {', '.join(SYMBOLS[k] for k in outside)}"
                yield (
                    f"the deputy cannot follow {key} in time{', unannounced' * (told_s is None)}: "
                    f"it needs until {found.end_s:.0f} s, so it will stray by at least "
                    f"{found.distance_m:.0f} m, {outcome}"
                )
