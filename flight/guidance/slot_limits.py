"""Cuts slots to what the hardware allows, so that no plan counts on what the arbiter would cut."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from flight.config import Config, Schedule
from flight.config.schedule import Interval, duty_ends_s
from flight.kernel import Plan
from flight.kernel.libraries import navigation
from flight.state import State
from flight.vectors import Vector, norm

_NOTICED_S = 1e-3
_TURN_MARGINS_RAD = 0.05, 0.3, 4.0  # a replan's slews differ a little; the last covers any slew

Slots = tuple[Interval, ...]


class SlotLimits:
    def __init__(self, config: Config) -> None:
        self._craft, self._safety_s = config.spacecraft, config.safety_s
        self._least_s = max(self._craft.min_firing_s * bool(self._craft.min_thrust_n), 1.0)

    def after(self, fired: Sequence[Interval], schedule: Schedule, first: int = 0) -> Schedule:
        """Trims the slots from index `first` on, so that the duty and the longest firing hold even
        if all of them fire after the firings in `fired`."""
        craft, taken = self._craft, list(fired)
        for start_s, end_s in schedule.slots[first:]:
            most_s = start_s + craft.max_firing_s
            if craft.max_duty < 1:
                most_s = min(most_s, duty_ends_s(taken, start_s, craft.max_duty, schedule.period_s))
            if end_s <= most_s + _NOTICED_S:
                taken.append(Interval(start_s, end_s))
            elif most_s - start_s >= self._least_s:
                taken.append(Interval(start_s, most_s))
        slots = (*schedule.slots[:first], *taken[len(fired) :])
        return schedule if slots == schedule.slots else replace(schedule, slots=slots)

    def with_time_to_turn(
        self, state: State, schedule: Schedule, plan: Plan, replan: Callable[[Schedule], Plan]
    ) -> tuple[Schedule, Plan]:
        """Chosen slots leave time only for the slews of the plan that they were chosen for. Where
        `plan`, which covers the schedule's last slots, needs a longer slew, that slot is delayed
        and the plan is made again."""
        for margin_rad in _TURN_MARGINS_RAD if schedule.times_chosen and plan.flyable else ():
            done = len(schedule.slots) - len(plan.burns)
            later = self._delayed(state, schedule.slots[done:], plan, margin_rad)
            if later in (schedule.slots[done:], ()):
                break
            again = replan(cut := replace(schedule, slots=schedule.slots[:done] + later))
            if not again.flyable or (plan.reaches and not again.reaches):
                break
            schedule, plan = cut, again
        return schedule, plan

    def _delayed(self, state: State, slots: Slots, plan: Plan, margin_rad: float) -> Slots:
        free_s, rested_s, axis, kept = state.clock_s, state.rested_s, state.thrust_axis, []
        for (start_s, end_s), thrust_n in zip(
            slots, plan.burns["thrust_rtn_n"].tolist(), strict=True
        ):
            fires = any(thrust_n)
            if fires and start_s < max(free_s + state.schedule.coast_s, rested_s):
                angle_rad = _angle_rad(axis, thrust_n)
                if start_s < max(free_s + self._coast_s(angle_rad), rested_s) - _NOTICED_S:
                    start_s = max(free_s + self._coast_s(angle_rad + margin_rad), rested_s)
                    if end_s - start_s < self._least_s:
                        continue
            kept.append(Interval(start_s, end_s))
            if fires:
                free_s, rested_s, axis = end_s, end_s + state.schedule.rest_s, thrust_n
        return tuple(kept)

    def _coast_s(self, angle_rad: float) -> float:
        craft = self._craft
        turn_s = min(craft.turn_s(angle_rad), craft.slew_s)
        return self._safety_s + max(turn_s + craft.settling_s, craft.warm_up_s)


def _angle_rad(a: Vector, b: Vector) -> float:
    across = norm([a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)])
    return float(navigation().ut_angle_of(across, a[0] * b[0] + a[1] * b[1] + a[2] * b[2]))
