"""The spacecraft's limits and the guidance's settings, with their defaults and ranges."""

import math
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import pairwise

from flight.config.earth import Earth
from flight.config.formation import Formation
from flight.config.legs import LONGEST_MISSION_S, Leg
from flight.config.model import Model, perigee_speed_ratio
from flight.config.pointing import NEIGHBOURS, Pointing, check_axis
from flight.config.schedule import ROUNDING_S, Schedule
from flight.config.sky import Sky
from flight.errors import InputError
from flight.kernel.shape import PLANNERS, Shape
from flight.orbit import Elements
from flight.quaternions import X_AXIS
from flight.reprs import short_repr
from flight.vectors import Vector

CYCLE_WORK = 5e8  # 10 s at 100 MHz, and two cycles an instruction
LINEAR_M = 500e3  # the greatest δλ at which a model linearised about the chief is usable
_NEAR_M = 20e3  # the greatest δλ at which it loses no accuracy
_WATCHED_ORBITS = 1.5  # long enough for an escape at two places of the orbit
_UNLIMITED = "replan_threshold_m", "delta_v_budget_m_s", "navigation_timeout_s", "tolerance_m"
_RANGES = {  # where they differ from 0 to 1e7
    "gamma_first_rad": (-1e3, 1e3),
    "thrust_reserve": (0.0, 1.0),
    "passive_safety_s": (0.0, 1e6),
    "keep_out_margin_m": (0.0, 1e6),
    "navigation_age_s": (0.0, 600.0),
    "approval_s": (0.0, 1e6),
    "trim_share": (0.0, 1.0),
    "max_firing_s": (1.0, math.inf),
    "max_duty": (1e-3, 1.0),
    "max_slew_acceleration_rad_s2": (1e-9, math.inf),
    **dict.fromkeys((*_UNLIMITED, "correction_s"), (0.0, math.inf)),
}


def range_of(name: str) -> tuple[float, float]:
    return _RANGES.get(name, (0.0, 1e7))


@dataclass(frozen=True)
class Spacecraft:
    mass_kg: float
    max_thrust_n: float
    max_slew_rate_rad_s: float
    min_thrust_n: float = 0.0
    min_firing_s: float = 0.0  # applies with a minimum thrust
    warm_up_s: float = 0.0  # powered before each firing; it overlaps the slew
    max_firing_s: float = math.inf
    max_duty: float = 1.0  # the greatest share of any one orbit
    max_slew_acceleration_rad_s2: float = math.inf
    settling_s: float = 0.0  # from the end of a slew to its firing
    thrust_axis: Vector = X_AXIS  # the force, in the body

    def turn_s(self, angle_rad: float) -> float:
        """The least time for a turn from rest to rest."""
        rate, accel = self.max_slew_rate_rad_s, self.max_slew_acceleration_rad_s2
        if angle_rad < rate * rate / accel:
            return 2 * math.sqrt(angle_rad / accel)
        return angle_rad / rate + rate / accel

    @property
    def slew_s(self) -> float:
        """The time for the longest slew."""
        return self.turn_s(math.pi)

    @property
    def lead_s(self) -> float:
        """The longest time from a command to its firing."""
        return max(self.slew_s + self.settling_s, self.warm_up_s)


@dataclass(frozen=True)
class Guidance:
    """The defaults are the paper's."""

    planner: str = "qp"
    replan_threshold_m: float = 5.0
    use_filter: bool = False  # plan from the filter's estimate, not from the last measurement
    gamma_first_rad: float = 0.0
    thrust_reserve: float = 0.0  # share of the thrust that later burns keep back
    correction_s: float = 0.0  # terminal reserve: the final time that is kept for corrections
    keep_out_m: float = 0.0
    keep_out_margin_m: float = 0.0
    delta_v_budget_m_s: float = math.inf
    navigation_timeout_s: float = 6000.0
    tolerance_m: float = 5.0  # a larger predicted miss is reported as out of reach
    passive_safety_s: float = 0.0  # if thrust stops for good, the sphere is clear for this long
    navigation_age_s: float = 90.0  # navigation of the deputy that arrives older is stale


@dataclass(frozen=True)
class Operations:
    """A replan needs no approval if its ΔV stays within `trim_m_s`, plus `trim_share` of the
    approved plan's ΔV, of that plan."""

    approval_s: float = 0.0  # the time that the ground takes to approve a plan; 0 if none needs it
    trim_m_s: float = 0.005
    trim_share: float = 0.1


@dataclass(frozen=True)
class Uncertainty:
    """What the filter expects, each as one standard deviation."""

    roe_m: float | Vector = 1.0  # one for all, or six
    pointing_rad: float = 0.0
    thrust_scale: float = 0.03
    drag_m_s2: float = 0.0
    ripple_share: float = 1e-4  # of the separation: what the J2 map leaves in mean elements
    radiation_m_s2: float = 0.0  # only the model for any orbit estimates it; else it is noise
    correlation_s: float = 0.0  # the time constant of the errors in roe_m
    gravity_m_s2: float = 1e-4  # beyond J2: it spoils a fix that is carried to another time
    orbit_m: float = 0.0  # of the chief's measured semi-major axis, and so of the deputy's own

    @property
    def each_roe_m(self) -> Vector:
        return tuple(self.roe_m) if isinstance(self.roe_m, tuple | list) else (self.roe_m,) * 6


@dataclass(frozen=True)
class Config:
    schedule: Schedule
    target_m: Vector
    spacecraft: Spacecraft
    guidance: Guidance = field(default_factory=Guidance)
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    legs: tuple[Leg, ...] = ()  # the first is that of the schedule and the target; by default alone
    sky: Sky | None = None
    cycle_work: float = CYCLE_WORK  # a unit is at most one instruction of a Cortex-M7
    operations: Operations = field(default_factory=Operations)
    earth: Earth = field(default_factory=Earth)
    nominal_chief: Elements | None = None  # mean: by it, a first state in the wrong frame is known
    pointing: Pointing = field(default_factory=Pointing)
    model: Model = field(default_factory=Model)
    formation: Formation = field(default_factory=Formation)

    __repr__ = short_repr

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
        if not self.cycle_work > 0:
            raise InputError(f"cycle_work = {self.cycle_work}: give a value above zero")
        check_axis("thrust_axis", craft.thrust_axis)
        self._check_ranges()
        self._check_legs()
        self._check_formation()
        if not all(0 <= slot.start_s < slot.end_s <= schedule.end_s for slot in schedule.slots):
            raise InputError(f"every burn must lie between 0 and the end, {schedule.end_s:g} s")
        gaps_s = [after.start_s - before.end_s for before, after in pairwise(schedule.slots)]
        if not min([schedule.coast_s, *gaps_s]) >= craft.lead_s - ROUNDING_S:
            raise InputError(
                f"a coast is shorter than the longest slew or the warm-up, {craft.lead_s:g} s"
            )
        if (craft.max_duty < 1 or schedule.times_chosen) and not 1e3 <= schedule.period_s <= 1e7:
            raise InputError("max_duty and chosen times need the orbit's period_s in the schedule")
        if craft.min_thrust_n and craft.min_firing_s > craft.max_firing_s:
            raise InputError("min_firing_s exceeds max_firing_s")
        if self.guidance.passive_safety_s and not (
            self.guidance.keep_out_m and self.guidance.planner == "fuel"
        ):
            raise InputError('passive safety needs a keep-out sphere and planner = "fuel"')
        if schedule.times_chosen and self.guidance.planner != "fuel":
            raise InputError('chosen switching times need planner = "fuel"')
        if self.pointing.rules and self.guidance.planner != "fuel":
            raise InputError('pointing rules need planner = "fuel"')
        if not 1e3 <= schedule.period_s <= 1e7:
            if self.operations.approval_s:
                raise InputError("approval_s needs the orbit's period_s in the schedule")
            if self.pointing.rules or self.pointing.idle:
                raise InputError("pointing needs the orbit's period_s in the schedule")

    @property
    def safety_s(self) -> float:
        """The time that a plan may take: what the longest slew leaves of a coast."""
        return self.schedule.coast_s - self.spacecraft.lead_s

    @property
    def chief_sphere_m(self) -> float:
        """Its radius. Round a virtual chief, only the deputies have spheres."""
        return 0.0 if self.formation.virtual_chief else self.guidance.keep_out_m

    @cached_property
    def keeps_apart(self) -> bool:
        """Whether it has other deputies, and a sphere or a pointing rule that holds for them."""
        ruled = any(rule.of == NEIGHBOURS for rule in self.pointing.rules)
        return bool(self.formation.neighbours and (self.guidance.keep_out_m or ruled))

    @property
    def waiting_safety_s(self) -> float:
        """While no approved plan steers it, the deputy's coast must stay clear for this long."""
        if not (self.operations.approval_s and self.guidance.keep_out_m):
            return 0.0
        return self.guidance.passive_safety_s or _WATCHED_ORBITS * self.schedule.period_s

    @cached_property
    def itinerary(self) -> tuple[Leg, ...]:
        return self.legs or (Leg(self.schedule.end_s, self.target_m),)

    @cached_property
    def has_station_keeping(self) -> bool:
        return any(leg.box_m for leg in self.legs)

    keeps = property(lambda self: self.has_station_keeping)  # its released name

    @property
    def _has_free_elements(self) -> bool:
        """Station keeping leaves some elements free, too."""
        return self.has_station_keeping or any(leg.free for leg in self.legs)

    @cached_property
    def perigee_speed_ratio(self) -> float:
        """1 if the model takes the chief's orbit as a circle."""
        known = self.nominal_chief if self.model.any_orbit else None
        return perigee_speed_ratio(min(known.eccentricity, 0.9)) if known else 1.0

    @property
    def linear_m(self) -> float:
        """On an ellipse, an offset along the track grows towards the perigee."""
        return LINEAR_M / self.perigee_speed_ratio

    @property
    def drift_m(self) -> float:
        """Beyond this δλ, the deputy is on a long drift, and the filter follows its own orbit."""
        return _NEAR_M if self.schedule.times_chosen or self.legs else self.linear_m

    @property
    def far_m(self) -> float:
        """Beyond this δλ, plans are made about that orbit too, and without the sphere."""
        return self.linear_m if self.guidance.keep_out_m else self.drift_m

    def needs(self, n_dir: int = Shape.n_dir) -> Shape:
        """The smallest kernel that can fly this configuration."""
        burns, planner = max(len(self.schedule.slots), 1), self.guidance.planner
        planners = PLANNERS if self.waiting_safety_s and planner != "fuel" else (planner,)
        spirals = any(leg.spiral for leg in self.legs)  # they fire at full thrust
        ruled, apart = bool(self.pointing.rules), self.keeps_apart
        return Shape(
            burns,
            n_dir,
            planners,
            keep_out=self.guidance.keep_out_m > 0 or apart,
            min_thrust=self.spacecraft.min_thrust_n > 0 or spirals,
            chosen_times=self.schedule.times_chosen or self._has_free_elements or ruled or apart,
            passive_safety=self.guidance.passive_safety_s > 0 or self.waiting_safety_s > 0 or apart,
            pointing=ruled,
            any_orbit=self.model.any_orbit,
            neighbours=apart,
        )

    def _check_formation(self) -> None:
        if not self.keeps_apart:
            return
        if self.guidance.planner != "fuel":
            raise InputError('deputies that keep apart need planner = "fuel"')
        if self.operations.approval_s:
            raise InputError("a deputy that must give way to others cannot wait for approval_s")
        if not 1e3 <= self.schedule.period_s <= 1e7:
            raise InputError("a formation needs the orbit's period_s in the schedule")

    def _check_legs(self) -> None:
        if not (self.legs or self.sky):
            return
        ends_s = [leg.end_s for leg in self.itinerary]
        if ends_s[0] != self.schedule.end_s or ends_s != sorted(set(ends_s)):
            raise InputError("the first leg must end with the schedule, and each other one later")
        if not ends_s[-1] <= LONGEST_MISSION_S:
            raise InputError(f"a mission lasts at most {LONGEST_MISSION_S / 86400:.0f} days")
        if self.itinerary[0].roe_m not in (None, self.target_m):
            raise InputError("the first leg's roe_m must be target_m")
        if not 1e3 <= self.schedule.period_s <= 1e7:
            raise InputError("legs and a sky need the orbit's period_s in the schedule")
        if self._has_free_elements and self.guidance.planner != "fuel":
            raise InputError('station keeping and free elements need planner = "fuel"')
        if flaw := self.flaw_of_spirals(self.legs):
            raise InputError(flaw)

    def flaw_of_spirals(self, legs: tuple[Leg, ...]) -> str | None:
        """Why it cannot fly those among some legs."""
        climbs, pointing = [leg.altitude_m is not None for leg in legs], self.pointing
        to_the_chief = [rule for rule in pointing.rules if rule.of == NEIGHBOURS]
        always = any(not rule.within_m for rule in to_the_chief)
        flaws = {
            "a change of altitude needs the model for any orbit": not self.model.any_orbit,
            "a change of altitude cannot wait for approval_s": self.operations.approval_s,
            "a change of altitude leaves the chief, so each rule of it needs within_m, and no "
            "idle attitude can follow it": any(climbs)
            and (always or (pointing.idle and pointing.idle.of == NEIGHBOURS)),
            "a change of altitude would leave the other deputies, which know only the chief": (
                any(climbs) and self.keeps_apart
            ),
            "after a change of altitude, there is no chief for a relative leg to keep clear of": (
                climbs != sorted(climbs) and (self.guidance.keep_out_m or to_the_chief)
            ),
        }
        found = (flaw for flaw, applies in flaws.items() if applies)
        return next(found, None) if any(leg.spiral for leg in legs) else None

    def _check_ranges(self) -> None:
        values = asdict(self.spacecraft) | asdict(self.guidance) | asdict(self.uncertainty)
        values |= asdict(self.operations)
        if len(sigmas_m := self.uncertainty.each_roe_m) != 6:
            raise InputError(f"roe_m = {self.uncertainty.roe_m}: give one value, or six")
        del values["roe_m"], values["thrust_axis"]
        for name, value in (*values.items(), *(("roe_m", sigma_m) for sigma_m in sigmas_m)):
            least, most = range_of(name)
            if name != "planner" and not least <= value <= most:
                raise InputError(f"{name} = {value}: use {least:g} to {most:g}")
