"""Whether the deputy's thruster can follow a burn of the chief."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from flight.config import Config, Leg
from flight.config.formation import KnownBurn
from flight.errors import InputError
from flight.kernel import Kernel, Request, layout
from flight.messages import EventKind
from flight.state import State
from flight.vectors import Vector, less, norm

SAMPLES = 64


class Opening(NamedTuple):
    """Of the formation, while the deputy gives the chief's ΔV as near to its time as it can."""

    distance_m: float  # the greatest, from where the deputy would have been
    roe_m: Vector  # the greatest excursion of each element
    end_s: float  # of the deputy's firing

    def exceeds(self, leg: Leg) -> bool:
        """A transfer has until its end to make up for it."""
        return bool(self.elements_outside(leg)) if leg.box_m else self.end_s > leg.end_s

    def elements_outside(self, leg: Leg) -> list[int]:
        """Those that leave the leg's box."""
        judged_m = less(self.roe_m, (0.0,) * 6, leg.free)
        return [k for k, half_m in enumerate(leg.box_m or ()) if judged_m[k] > half_m]


def opening(
    config: Config, kernel: Kernel, request: Request, burn: KnownBurn, earliest_s: float
) -> Opening:
    """At full thrust and without windows, so a real flight opens by no less. `request` gives the
    model."""
    craft = config.spacecraft
    accel_m_s2 = craft.max_duty * craft.max_thrust_n / craft.mass_kg
    length_s = max(norm(burn.delta_v_rtn_m_s) / accel_m_s2, burn.end_s - burn.start_s)
    start_s = max((burn.start_s + burn.end_s - length_s) / 2, earliest_s)
    own = KnownBurn(start_s, start_s + length_s, burn.delta_v_rtn_m_s)
    first_s, last_s = min(start_s, burn.start_s), max(own.end_s, burn.end_s)
    times_s = first_s + (last_s - first_s) * (np.arange(SAMPLES - 1) / (SAMPLES - 2))
    at_rest = request.changed(
        chief=request.chief.at(first_s),
        roe_m=(0.0,) * 6,
        mass_kg=1.0,
        drag_m_s2=0.0,
        radiation_m_s2=0.0,
        far=False,
        chief_burns=(burn.row,),
    )
    times_s = np.sort(np.append(times_s, burn.end_s))
    roe_m, positions_m = kernel.predict(at_rest, layout.burns_of([own.row]), times_s)
    distance_m = max(map(norm, positions_m.tolist()))
    return Opening(distance_m, tuple(np.abs(roe_m).max(axis=0).tolist()), own.end_s)


def review_next(config: Config, kernel: Kernel, state: State, request: Request) -> None:
    """Warns of one burn that it has been told of, if it cannot follow that."""
    burn, *rest = state.unreviewed_burns
    state.unreviewed_burns = tuple(rest)
    legs = state.legs or (state.leg,)
    leg = next((leg for leg in legs if leg.end_s > burn.start_s), None)
    if leg and not leg.altitude_m and burn in state.chief_burns:
        with suppress(InputError):
            found = opening(config, kernel, request, burn, state.clock_s + state.schedule.coast_s)
            if found.exceeds(leg) and math.isfinite(found.distance_m):
                detail = f"the chief's burn at {burn.start_s:.0f} s"
                state.report(EventKind.FORMATION_WILL_OPEN, detail, found.distance_m)
