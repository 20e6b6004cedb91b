"""What the flight app is told before the manoeuvre."""

import math
from dataclasses import asdict, dataclass, field
from itertools import pairwise

from flight.errors import InputError
from flight.kernel.shape import PLANNERS, Shape
from flight.schedule import ROUNDING_S, Schedule
from flight.vectors import Vector

_UNLIMITED = "replan_threshold_m", "delta_v_budget_m_s", "navigation_timeout_s", "tolerance_m"
_RANGES = {  # where they differ from 0 to 1e7
    "gamma_first_rad": (-1e3, 1e3),
    "thrust_reserve": (0.0, 1.0),
    **dict.fromkeys((*_UNLIMITED, "correction_s"), (0.0, math.inf)),
}


@dataclass(frozen=True)
class Spacecraft:
    mass_kg: float
    max_thrust_n: float
    max_slew_rate_rad_s: float
    min_thrust_n: float = 0.0
    min_firing_s: float = 0.0  # applies with a minimum thrust

    @property
    def slew_s(self) -> float:
        """The time for the longest slew."""
        return math.pi / self.max_slew_rate_rad_s


@dataclass(frozen=True)
class Guidance:
    """The defaults are the paper's."""

    planner: str = "qp"
    replan_threshold_m: float = 5.0
    use_filter: bool = False  # plan from the filter's estimate, not from the last measurement
    gamma_first_rad: float = 0.0
    thrust_reserve: float = 0.0  # share of the thrust that later burns keep back
    correction_s: float = 0.0  # final stretch that is kept for corrections
    keep_out_m: float = 0.0
    keep_out_margin_m: float = 0.0
    delta_v_budget_m_s: float = math.inf
    navigation_timeout_s: float = 6000.0
    tolerance_m: float = 5.0  # a larger predicted miss is reported as out of reach


@dataclass(frozen=True)
class Uncertainty:
    """What the filter expects, each as one standard deviation."""

    roe_m: float = 1.0
    pointing_rad: float = 0.0
    thrust_scale: float = 0.03
    drag_m_s2: float = 0.0
    ripple_share: float = 1e-4  # of the separation: what the J2 map leaves in mean elements
    radiation_m_s2: float = 0.0  # differential radiation pressure, which is not estimated


@dataclass(frozen=True)
class Config:
    schedule: Schedule
    target_m: Vector
    spacecraft: Spacecraft
    guidance: Guidance = field(default_factory=Guidance)
    uncertainty: Uncertainty = field(default_factory=Uncertainty)

    def __post_init__(self) -> None:
        craft, schedule = self.spacecraft, self.schedule
        positive = craft.mass_kg, craft.max_thrust_n, craft.max_slew_rate_rad_s, schedule.end_s
        if not all(0 < value < math.inf for value in positive):
            raise InputError("the mass, thrust, slew rate and end time must be positive and finite")
        if not 0 <= craft.min_thrust_n <= craft.max_thrust_n:
            raise InputError("min_thrust_n must be between 0 and max_thrust_n")
        if len(self.target_m) != 6 or not all(map(math.isfinite, self.target_m)):
            raise InputError(f"target_m = {self.target_m}: give six finite values")
        if self.guidance.planner not in PLANNERS:
            raise InputError(f"planner = {self.guidance.planner!r}: use qp or fuel")
        self._check_ranges()
        if not all(0 <= slot.start_s < slot.end_s <= schedule.end_s for slot in schedule.slots):
            raise InputError(f"every burn must lie between 0 and the end, {schedule.end_s:g} s")
        gaps_s = [after.start_s - before.end_s for before, after in pairwise(schedule.slots)]
        if not min([schedule.coast_s, *gaps_s]) >= craft.slew_s - ROUNDING_S:
            raise InputError(f"a coast is shorter than the longest slew, {craft.slew_s:g} s")

    @property
    def safety_s(self) -> float:
        """The time that a plan may take: what the longest slew leaves of a coast."""
        return self.schedule.coast_s - self.spacecraft.slew_s

    def needs(self, n_dir: int = Shape.n_dir) -> Shape:
        """The least kernel that can fly this."""
        burns, planners = max(len(self.schedule.slots), 1), (self.guidance.planner,)
        constraints = self.guidance.keep_out_m > 0, self.spacecraft.min_thrust_n > 0
        return Shape(burns, n_dir, planners, *constraints)

    def _check_ranges(self) -> None:
        values = asdict(self.spacecraft) | asdict(self.guidance) | asdict(self.uncertainty)
        for name, value in values.items():
            least, most = _RANGES.get(name, (0.0, 1e7))
            if name != "planner" and not least <= value <= most:
                raise InputError(f"{name} = {value}: use {least:g} to {most:g}")
