"""A scenario worked out: the orbits at the start, the flight app's configuration, its kernel."""

from dataclasses import dataclass, replace
from typing import Self

from codegen import kernel_for
from flight import Config, InputError
from flight.kernel import ChiefOrbit, Kernel, Request, Shape
from flight.kernel.shape import MAX_BURNS
from flight.orbit import Elements, mean_from_osculating
from flight.replan import request_for
from flight.schedule import Interval
from flight.solver import end_distances_m
from flight.vectors import as_vector
from ground_sim.scenario import dispersions, envelope, settings
from ground_sim.scenario.oversights import oversights
from ground_sim.scenario.resolve import resolve
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.timing import build_schedule
from ground_sim.scenario.validate import shown
from ground_sim.scenario.windows import Sky, utc_windows
from ground_sim.scenario.world import bodies, full_model, initial_roe_m, osculating_chief
from ground_sim.truth.forces import mean_drag_m_s2


@dataclass(frozen=True)
class Mission:
    scenario: Scenario
    world: Scenario  # the same, with both orbits given as numbers; dispersions apply to this
    config: Config
    drag_m_s2: float  # along the track, deputy minus chief, from the nominal bodies
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        if not isinstance(scenario, Scenario):
            raise InputError(f"{scenario!r} is not a scenario; read it with load_scenario first")
        world, warnings = resolve(scenario)
        chief = osculating_chief(world)
        envelope.check_roe("target.roe_m", world.target.roe_m, chief)
        for index, fault in enumerate(world.faults):
            if fault.roe_m:
                envelope.check_roe(f"faults[{index}].roe_m", fault.roe_m, chief)
        dispersions.check(world)

        mean, full, craft = (
            mean_from_osculating(chief),
            full_model(world),
            settings.spacecraft(world),
        )
        drags = [mean_drag_m_s2(body, mean, full.epoch) if full else 0.0 for body in bodies(world)]
        config = Config(
            build_schedule(world.schedule, mean.period_s, craft.slew_s, utc_windows(world)),
            as_vector(world.target.roe_m),
            craft,
            settings.guidance(world, mean.period_s),
            settings.uncertainty(world, max(drags)),
        )
        mission = cls(scenario, world, config, drags[0] - drags[1])
        mission._check_ends_are_clear()
        mission._check_firings_fit()
        warnings += oversights(world, config, mission.request, mean.period_s)
        mission = replace(mission, warnings=tuple(warnings))
        if world.schedule.no_thrust_in_eclipse or world.schedule.no_thrust_in_contact:
            return mission._under(Sky(world, config.schedule.end_s))
        return mission

    @property
    def mean_chief(self) -> Elements:
        return mean_from_osculating(osculating_chief(self.world))

    @property
    def period_s(self) -> float:
        """One orbit, wherever a key counts in orbits."""
        return self.mean_chief.period_s

    @property
    def request(self) -> Request:
        """The open-loop problem, from the true state at the start."""
        mean = self.mean_chief
        chief = ChiefOrbit(0.0, mean.a_m, mean.u_rad, mean.i_rad)
        request = request_for(
            self.config, chief, initial_roe_m(self.world), self.config.schedule.slots
        )
        return replace(request, drag_m_s2=self.drag_m_s2)

    @property
    def needs(self) -> Shape:
        """The least kernel that holds the schedule, however telecommands change it."""
        guidance = self.world.guidance
        least = self.config.needs(guidance.n_dir if guidance.planner == "qp" else Shape.n_dir)
        return replace(least, capacity=min(self._most_burns(), MAX_BURNS))

    @property
    def shape(self) -> Shape:
        needs = self.needs
        constrained = needs.keep_out or needs.min_thrust
        return Shape.fitting(needs.capacity, needs.n_dir, constrained=constrained)

    @property
    def kernel(self) -> Kernel:
        return kernel_for(self.shape)

    def _most_burns(self) -> int:
        schedule, faults = self.config.schedule, self.world.faults
        burns = len(schedule.slots)
        for end_orbits in filter(None, (fault.end_orbits for fault in faults)):
            try:
                burns = max(burns, len(schedule.extended(end_orbits * self.period_s, 0.0).slots))
            except InputError:
                continue  # the app will refuse that telecommand
        return burns + sum(fault.kind == "new_window" for fault in faults)

    def _check_ends_are_clear(self) -> None:
        request, radius_m = self.request, self.config.guidance.keep_out_m
        ends = {"deputy.roe_m": request.roe_m, "target.roe_m": request.target_m}
        distances_m = end_distances_m(kernel_for(Shape.fitting(1)), request)
        for (key, roe_m), distance_m in zip(ends.items(), distances_m, strict=True):
            if distance_m < radius_m:
                raise InputError(
                    f"{key} = {shown([round(x, 1) for x in roe_m])}: this is {distance_m:.1f} m "
                    f"from the chief, inside guidance.keep_out_radius_m = {radius_m:g}; move it "
                    "out, or use a smaller sphere"
                )

    def _check_firings_fit(self) -> None:
        craft = self.config.spacecraft
        longest_s = max(slot.end_s - slot.start_s for slot in self.config.schedule.slots)
        if craft.min_thrust_n and craft.min_firing_s > longest_s:
            raise InputError(
                f"deputy.min_firing_s = {craft.min_firing_s:g}: the longest burn of the schedule "
                f"lasts {longest_s:.0f} s; use longer burns"
            )

    def _under(self, sky: Sky) -> Self:
        """Adds the sky's windows. They depend on the deputy's path, which depends on them: so
        the plan for the windows of its coasting path gives the path for the final ones."""
        first = self._with_windows(sky.windows())
        request, kernel = first.request, first.kernel
        plan = kernel.plan(request)
        if not plan.reaches:
            return first
        flown_m, coasting_m = (
            kernel.predict(request, b, sky.times_s)[1] for b in (plan.burns, None)
        )
        return self._with_windows(sky.windows(flown_m - coasting_m))

    def _with_windows(self, windows: list[Interval]) -> Self:
        slew_s, windows_s = self.config.spacecraft.slew_s, [*utc_windows(self.world), *windows]
        schedule = build_schedule(self.world.schedule, self.period_s, slew_s, windows_s)
        return replace(self, config=replace(self.config, schedule=schedule))
