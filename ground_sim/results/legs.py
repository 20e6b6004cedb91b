"""Each leg's figures, and whether it arrived or held its box."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from flight import Guidance, Leg
from flight.config.legs import ALTITUDE_TOLERANCE_M
from flight.reprs import short_repr
from flight.vectors import Array, Vector, as_vector, less
from ground_sim.results.altitude import Climb
from ground_sim.results.excursions import Span, excused_rows, spans_of
from ground_sim.results.wording import counted, in_rtn, place_of
from ground_sim.scenario.fields import DAY_S, ELEMENTS, SYMBOLS
from ground_sim.simulation.record import Burn
from ground_sim.truth.satellite import MOST_STEP_S

# Without a tolerance, a transfer fails only if it plainly did not arrive.
_PLAIN_MISS_M, _MOST_PLAIN_MISS_M = 50.0, 2000.0
_PLAIN_MISS_SHARE = 0.1  # of the distance from the start to the target
_MOST_ECCENTRICITY_CHANGE = 3e-4  # on a change of altitude, where only the thrust can cause one


class Exit(NamedTuple):
    time_s: float
    element: int


class StationKeepingStats(NamedTuple):
    max_excursion_m: Vector
    rms_excursion_m: Vector
    exit: Exit | None
    times_s: Array
    off_m: Array
    avoiding_s: tuple[Span, ...] = ()  # when it is outside for a conjunction, which is no exit

    @classmethod
    def of(
        cls, leg: Leg, times_s: Array, off_m: Array, avoidances: Sequence[Span], period_s: float
    ) -> "StationKeepingStats":
        """From the true offsets from the box's centre."""
        sizes_m, half_m = np.abs(off_m), np.array(leg.box_m)
        half_m[list(leg.free)] = math.inf
        squares_m2 = np.trapezoid(sizes_m**2, times_s, axis=0) / max(np.ptp(times_s), 1e-9)
        is_out = np.asarray((sizes_m > half_m).any(axis=1))
        excused = excused_rows(times_s, is_out, avoidances, period_s)
        outside = np.argwhere((sizes_m > half_m) & ~excused[:, None])
        first = Exit(float(times_s[outside[0, 0]]), int(outside[0, 1])) if len(outside) else None
        sizes = as_vector(sizes_m.max(axis=0)), as_vector(np.sqrt(squares_m2))
        return cls(*sizes, first, times_s, off_m, tuple(spans_of(times_s, is_out & excused)))


class Positions(NamedTuple):
    """At a leg's end, in the chief's RTN frame."""

    target_m: Vector
    final: Vector  # with the velocity
    is_judged: bool  # the target was given as a position

    @property
    def error_m(self) -> Vector:
        return less(self.final[:3], self.target_m)


@dataclass(frozen=True)
class FlownLeg:
    leg: Leg
    start_s: float
    end_s: float
    start_m: Vector
    target_m: Vector
    final_m: Vector
    burns: tuple[Burn, ...]
    delta_v_m_s: float
    station_keeping: StationKeepingStats | None = None
    cut_short: bool = False  # the flight ended within it
    name: str = "target"  # its place in the scenario, as for --set
    replaced: bool = False  # by a load, before its end: its target then does not count
    climb: Climb | None = None  # with it, the states are relative to the orbit that is asked for
    positions: Positions | None = None  # unless it is a climb

    __repr__ = short_repr

    @property
    def place(self) -> str:
        return place_of(self.name)

    @property
    def days(self) -> float:
        return (self.end_s - self.start_s) / DAY_S

    @property
    def error_m(self) -> Vector:
        return less(self.final_m, self.target_m, self.leg.free)

    @property
    def aim_m(self) -> Vector:
        """The target, with each free element as it ended."""
        return less(self.final_m, self.error_m)

    @property
    def must_arrive(self) -> bool:
        return not (self.station_keeping or self.replaced)

    @property
    def miss_m(self) -> float:
        return math.hypot(*self.error_m)

    @property
    def error_rtn_m(self) -> Vector | None:
        return self.positions and self.positions.error_m

    @property
    def judged_miss_m(self) -> float:
        """A target that was given as a position must be met in that too."""
        is_judged = self.positions and self.positions.is_judged
        return max(self.miss_m, math.hypot(*self.error_rtn_m or ()) if is_judged else 0.0)

    @property
    def allowed_miss_m(self) -> float:
        change_m = math.hypot(*less(self.start_m, self.target_m, self.leg.free))
        plain_m = min(_PLAIN_MISS_M + _PLAIN_MISS_SHARE * change_m, _MOST_PLAIN_MISS_M)
        return self.leg.tolerance_m or plain_m

    @property
    def aimed_m(self) -> float:
        """The tolerance that the app steers to."""
        usual_m = ALTITUDE_TOLERANCE_M if self.climb else Guidance.tolerance_m
        return self.leg.tolerance_m or usual_m

    @property
    def changed_eccentricity(self) -> bool:
        if not self.climb or self.climb.forced:
            return False
        start, end, _ = self.climb
        return abs(end.eccentricity - start.eccentricity) > _MOST_ECCENTRICITY_CHANGE

    @property
    def missed(self) -> bool:
        arrived = self.judged_miss_m <= self.allowed_miss_m and not self.changed_eccentricity
        return self.must_arrive and not arrived

    @property
    def left_box(self) -> bool:
        return bool(self.station_keeping and self.station_keeping.exit)

    @property
    def box_share(self) -> float:
        """The greatest excursion of any element, as a share of its half-width."""
        most_m = self.station_keeping.max_excursion_m if self.station_keeping else ()
        pairs = zip(most_m, self.leg.box_m or (), strict=True)
        return max(most / half for k, (most, half) in enumerate(pairs) if k not in self.leg.free)

    @property
    def outcome(self) -> str:
        """As a sentence's predicate."""
        if self.cut_short and not self.left_box:
            return f"was cut short at {self.end_s:.0f} s"
        if self.replaced and not self.station_keeping:
            return f"flew until {self.end_s:.0f} s, when new legs were loaded"
        if self.climb:
            start, end, _ = self.climb
            return (
                f"went from {start.altitude_m / 1e3:.2f} to {end.altitude_m / 1e3:.2f} km, "
                f"{self.miss_m:.0f} m from the target, with an eccentricity from "
                f"{start.eccentricity:.5f} to {end.eccentricity:.5f}"
            )
        if not (self.station_keeping and self.leg.box_m):
            where = f" ({in_rtn(self.error_rtn_m)} in position)" if self.error_rtn_m else ""
            return f"ended {self.miss_m:.2f} m from the target in its elements{where}"
        most_m, box_m = self.station_keeping.max_excursion_m, self.leg.box_m
        k = max(set(range(6)) - {*self.leg.free}, key=lambda k: most_m[k] / box_m[k])
        worst = f"{SYMBOLS[k]} reached {most_m[k]:.1f} m of the {box_m[k]:g} allowed"
        if not (first := self.station_keeping.exit) and (away := self.station_keeping.avoiding_s):
            back = away[-1][1] < self.station_keeping.times_s[-1]
            then = f"was back at {away[-1][1]:.0f} s" if back else "had no time left to return"
            return f"left its box to avoid a collision at {away[0][0]:.0f} s, and {then} ({worst})"
        if not first:
            return f"kept its box for {counted(self.days, 'day')} ({worst})"
        left = "began outside" if first.time_s == self.station_keeping.times_s[0] else "left"
        if any(
            end_s < first.time_s <= end_s + MOST_STEP_S
            for _, end_s in self.station_keeping.avoiding_s
        ):
            left = "avoided a collision, but was still outside"
        when = f"{first.time_s:.0f} s (day {first.time_s / DAY_S:.2f})"
        return f"{left} its box in {SYMBOLS[first.element]} at {when}, and {worst}"

    def summary(self) -> dict[str, Any]:
        figures: dict[str, Any] = {
            "name": self.name,
            "kind": "keeping" if self.station_keeping else "transfer",
            "start_s": self.start_s,
            "end_s": self.end_s,
            "delta_v_m_s": self.delta_v_m_s,
            "firings": len(self.burns),
            "target_roe_m": list(self.target_m),
            "final_roe_m": list(self.final_m),
            "terminal_error_m": list(self.error_m),
            "target_rtn_m": self.positions and list(self.positions.target_m),
            "final_rtn_m": self.positions and list(self.positions.final[:3]),
            "final_rtn_m_s": self.positions and list(self.positions.final[3:]),
            "terminal_error_rtn_m": self.positions and list(self.positions.error_m),
            "free": [ELEMENTS[k] for k in self.leg.free],
        }
        if self.climb and self.leg.altitude_m:
            ends = {"start": self.climb.start, "end": self.climb.end}
            figures |= {
                "altitude_km": {key: orbit.altitude_m / 1e3 for key, orbit in ends.items()}
                | {"target": self.leg.altitude_m / 1e3},
                "eccentricity": {key: orbit.eccentricity for key, orbit in ends.items()},
            }
        if stats := self.station_keeping:
            figures |= {
                "max_excursion_m": list(stats.max_excursion_m),
                "rms_excursion_m": list(stats.rms_excursion_m),
                "left_box": stats.exit
                and {"time_s": stats.exit.time_s, "element": ELEMENTS[stats.exit.element]},
                "avoiding_s": [list(span) for span in stats.avoiding_s],
            }
        return figures


def greatest_miss_m(legs: Sequence[FlownLeg]) -> float | None:
    return max((leg.miss_m for leg in legs if leg.must_arrive), default=None)


def greatest_box_share(legs: Sequence[FlownLeg]) -> float | None:
    return max((leg.box_share for leg in legs if leg.station_keeping), default=None)
