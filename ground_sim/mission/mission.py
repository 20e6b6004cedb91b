"""A scenario worked out: the orbits at the start, the flight app's configuration, its kernel."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import Self

import numpy as np

from codegen import kernel_for
from flight import Config, InputError, Leg
from flight.config.chosen_times import GRID_ORBITS
from flight.config.pointing import MOON, SUN
from flight.config.schedule import Interval
from flight.guidance.request import request_for
from flight.kernel import Kernel, Request, Shape
from flight.kernel.shape import CHOOSING_LADDER, MAX_BURNS
from flight.orbit import Elements, mean_from_osculating
from flight.reprs import short_repr
from flight.vectors import Vector
from ground_sim.mission import dispersions
from ground_sim.mission.altitudes import check_altitudes
from ground_sim.mission.app_config import config_of, first_schedule
from ground_sim.mission.box_checks import check_boxes
from ground_sim.mission.chief_burns import on_following, timed_burns
from ground_sim.mission.conjunctions import Screened, check_conjunctions
from ground_sim.mission.first_plan import FirstPlan, first_plan
from ground_sim.mission.initial_orbits import resolve
from ground_sim.mission.legs import has_spirals, latest_end_s, legs_of
from ground_sim.mission.no_thrust_windows import has_sky_windows, sky_windows
from ground_sim.mission.operations_checks import check_operations
from ground_sim.mission.oversights import oversights
from ground_sim.mission.processor import Rehearsal, with_budget
from ground_sim.mission.sphere_checks import check_ends
from ground_sim.mission.table_checks import table_warnings
from ground_sim.mission.target_drift import on_drifting_targets
from ground_sim.mission.world import (
    chief_burn_rows,
    drags_m_s2,
    flown,
    initial_roe_m,
    osculating_chief,
)
from ground_sim.scenario.load import naming, read_scenario
from ground_sim.scenario.overrides import Overrides
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import shown
from ground_sim.truth.trajectory import positions_at

_STRAY_SHARE = 0.1  # of how far the plan moves the deputy: by which a flight may differ from it
_SPIRAL_ORBITS = 5.0  # more than its longest cycle
_SWEPT_GRID_ORBITS = 0.06  # where the Sun or the Moon moves within a slot, slots are short


@dataclass(frozen=True)
class Mission:
    scenario: Scenario
    world: Scenario  # the same, with both orbits given as numbers; dispersions apply to this
    config: Config
    drag_m_s2: float  # along the track, deputy minus chief, from the nominal bodies
    warnings: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()  # sentences for every verdict
    conjunctions: tuple[Screened, ...] | None = None  # its own, once they have been screened

    __repr__ = short_repr

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        if not isinstance(scenario, Scenario):
            raise InputError(
                f"{shown(scenario)} is not a scenario; read it with load_scenario first"
            )
        world, warnings = resolve(scenario)
        chief = osculating_chief(world)
        for index, fault in enumerate(world.faults):
            if fault.kind == "storm" and world.truth.model != "full":
                raise InputError(f'faults[{index}]: a storm needs truth.model = "full"')
        dispersions.check(world)

        mean = mean_from_osculating(chief)
        warnings += check_altitudes(world, mean)
        drags = drags_m_s2(world, mean)
        config = with_budget(config_of(world, mean, max(drags)), world.processor)
        mission = cls(scenario, world, config, drags[0] - drags[1])
        cautions = tuple(check_ends(world, mission.config, mission.request))
        mission._check_firings_fit()
        warnings += table_warnings(world, latest_end_s(world, mean.period_s))
        warnings += check_operations(world, config, latest_end_s(world, mean.period_s))
        warnings += check_boxes([*world.named_legs], mission.config, mission.request)
        warnings += oversights(world, mission.config, mission.request, mean.period_s)
        warnings += check_conjunctions(world, config.itinerary)
        warnings += on_following(world, mission.config, mission.request)
        cautions += tuple(on_drifting_targets(world, mission.config, mission.request))
        mission = replace(mission, warnings=tuple(warnings), cautions=cautions)
        fixed_now = has_sky_windows(world) and not mission.config.sky
        mission = mission._under_the_sky() if fixed_now else mission
        if world.processor:
            Rehearsal(mission.config, mission.kernel, mission.request, mean).check(world.processor)
        return mission

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        """As they are judged."""
        return legs_of(self.world, self.period_s)

    @property
    def members(self) -> tuple[Self]:
        """One deputy is a formation of one."""
        return (self,)

    @property
    def name(self) -> str:
        return self.world.deputy.name or "the deputy"

    @cached_property
    def chief_burns(self) -> tuple[Vector, ...]:
        """As a request has them."""
        return chief_burn_rows(self.world)

    @cached_property
    def announced_burns(self) -> tuple[Vector, ...]:
        """Those of them that the app is ever told of."""
        timed = timed_burns(self.world, self.period_s)
        return tuple(burn.row for _, burn, told_s in timed if told_s is not None)

    @property
    def end_s(self) -> float:
        return self.config.itinerary[-1].end_s

    @property
    def needs_nominal_run(self) -> bool:
        """Whether only the app can plan it, since it works out its legs, its sky or its
        attitudes as it goes, waits for approval, or follows or avoids other objects."""
        config = self.config
        return bool(
            config.sky
            or config.has_station_keeping
            or config.legs[1:]
            or config.itinerary[0].spiral
            or config.operations.approval_s
            or config.pointing.asked
            or self.world.chief.burns
            or self.world.formation
            or self.world.conjunctions
        )

    @cached_property
    def mean_chief(self) -> Elements:
        return mean_from_osculating(osculating_chief(self.world))

    @cached_property
    def period_s(self) -> float:
        """One orbit, wherever a key counts in orbits."""
        return self.mean_chief.period_s

    @cached_property
    def request(self) -> Request:
        """The open-loop problem of the first leg, from the true state at the start."""
        chief = self.config.model.chief(0.0, self.mean_chief)
        return request_for(self.config, chief, initial_roe_m(self.world), drag_m_s2=self.drag_m_s2)

    @property
    def needs(self) -> Shape:
        """The least kernel that holds the schedule, however telecommands change it."""
        guidance = self.world.guidance
        least = self.config.needs(guidance.n_dir if guidance.planner == "qp" else Shape.n_dir)
        if self.world.altitudes_m:  # they may be loaded in flight
            least = replace(least, chosen_times=True, min_thrust=True)
        if self.world.conjunctions is not None:
            least = replace(least, chosen_times=True, keep_out=True)
        return replace(least, capacity=min(self._most_burns(), MAX_BURNS))

    @cached_property
    def shape(self) -> Shape:
        needs = self.needs
        constrained = needs.keep_out or needs.min_thrust
        if needs.chosen_times:
            return Shape.choosing(
                needs.capacity,
                constrained=constrained,
                pointing=needs.pointing,
                any_orbit=needs.any_orbit,
                neighbours=needs.neighbours,
            )
        return Shape.fitting(
            needs.capacity,
            needs.n_dir,
            constrained=constrained,
            passive_safety=needs.passive_safety,
            any_orbit=needs.any_orbit,
        )

    @property
    def kernel(self) -> Kernel:
        return kernel_for(self.shape)

    def planned(self) -> FirstPlan:
        return first_plan(self.config, self.kernel, self.request)

    def without_rules(self) -> Self:
        """Of pointing."""
        config = replace(self.config, pointing=replace(self.config.pointing, rules=()))
        return replace(self, world=self.world.model_copy(update={"pointing": None}), config=config)

    def _most_burns(self) -> int:
        config, schedule, faults = self.config, self.config.schedule, self.world.faults
        burns, legs = len(schedule.slots), self.config.itinerary
        edges_s = [0.0, *(leg.end_s for leg in legs[:-1]), latest_end_s(self.world, self.period_s)]
        spans_s = np.diff(edges_s)[[not (leg.box_m or leg.spiral) for leg in legs]]
        spirals = has_spirals(self.world, self.period_s)
        orbits = max(spans_s.max(initial=0.0) / self.period_s, _SPIRAL_ORBITS * spirals)
        if schedule.times_chosen:  # room for the grid of the longest transfer, and for each window
            sweeps = any(rule.of in (SUN, MOON) for rule in config.pointing.rules)
            slot_orbits = _SWEPT_GRID_ORBITS if sweeps else GRID_ORBITS
            finer = 1 + config.model.any_orbit * self.mean_chief.eccentricity  # at each perigee
            grid = min(math.ceil(finer * orbits / slot_orbits), CHOOSING_LADDER[-1])
            return max(grid, burns, len(schedule.windows) + 2)
        lays_slots = config.sky or len(legs) > 1 or config.has_station_keeping
        if (
            lays_slots
            or spirals
            or config.operations.approval_s
            or any(fault.legs for fault in faults)
        ):
            pace_orbits = (schedule.last_burn_s + schedule.coast_s) / self.period_s
            cuts = len(schedule.windows) + len(faults) + orbits * bool(self.config.sky)
            return max(math.ceil(orbits / pace_orbits + cuts) + 1, burns)
        for end_orbits in filter(None, (fault.end_orbits for fault in faults)):
            try:
                burns = max(burns, len(schedule.extended(end_orbits * self.period_s, 0.0).slots))
            except InputError:
                continue  # the app will refuse that telecommand
        return burns + sum(fault.kind == "new_window" for fault in faults)

    def _check_firings_fit(self) -> None:
        craft = self.config.spacecraft
        lengths_s = (slot.end_s - slot.start_s for slot in self.config.schedule.slots)
        longest_s = max(lengths_s, default=math.inf)
        if craft.min_thrust_n and craft.min_firing_s > longest_s:
            advice = "use longer burns"
            if self.config.schedule.times_chosen:
                advice = "allow more time outside the no-thrust windows"
            elif craft.max_duty < 1:
                advice += ", and fewer (schedule.coast_s), since deputy.max_duty shortens them"
            raise InputError(
                f"deputy.min_firing_s = {craft.min_firing_s:g}: the longest burn of the schedule "
                f"lasts {longest_s:.0f} s; {advice}"
            )

    def _under_the_sky(self) -> Self:
        """Adds the windows of eclipses and contacts. They depend on the deputy's path, which
        depends on them: so the plan for those of its coasting path is flown, for the final ones."""
        end_s = latest_end_s(self.world, self.period_s)
        coasting = flown(self.world, (), end_s).trajectory
        first = self._with_windows(sky_windows(self.world, coasting))
        asked_m = [fault.roe_m for fault in self.world.faults if fault.roe_m]
        changed_m = max((2 * math.dist(t, self.config.target_m) for t in asked_m), default=0.0)
        plan = first.planned().plan
        if not plan.reaches:  # the app may still find one, and its path is unknown
            stray_m = 2 * math.dist(self.request.roe_m, self.config.target_m)
            return self._with_windows(sky_windows(self.world, coasting, stray_m + changed_m))
        firings = plan.burns[plan.burns["thrust_rtn_n"].any(axis=1)]
        path = flown(self.world, firings.tolist(), end_s).trajectory
        moved_m = np.linalg.norm(
            positions_at(path.times_s, coasting.times_s, coasting.deputy) - path.deputy[:, :3],
            axis=1,
        ).max()
        # Replans may take quite another path: with whole firings, round a sphere, after a fault,
        # or with the delays and errors of real operation.
        request, world = self.request, self.world
        loose = (
            request.min_thrust_n,
            request.keep_out_m,
            world.faults,
            world.operations,
            world.fixes,
        )
        stray_m = moved_m * (1.0 if any(loose) else _STRAY_SHARE)
        return self._with_windows(sky_windows(self.world, path, stray_m + changed_m))

    def _with_windows(self, windows: list[Interval]) -> Self:
        schedule = first_schedule(self.world, self.period_s, windows)
        return replace(self, config=replace(self.config, schedule=schedule))


def load_mission(source: str | PathLike[str], overrides: Overrides = ()) -> Mission:
    """Of a scenario file or an example, which every refusal names. It has one deputy."""
    scenario = read_scenario(source, overrides)
    if not isinstance(scenario, Scenario):
        raise InputError(f"{source}: this works for one [deputy], and not for [[deputies]]")
    with naming(source):
        return Mission.of(scenario)
