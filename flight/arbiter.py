"""Which thrust and attitude apply now. Every limit is enforced here, whatever the plan says."""

import math
from dataclasses import replace

from flight.config import Config
from flight.messages import EventKind, Firing, Slew
from flight.schedule import Interval
from flight.state import State
from flight.vectors import as_vector

NEGLIGIBLE_SHARE = 1e-7  # of the maximum thrust: not worth a slew
_ROUNDING = 1e-6
_BUDGET_SIGMAS = 4.0


class Arbiter:
    def __init__(self, config: Config) -> None:
        self._craft = config.spacecraft
        self._budget_m_s = config.guidance.delta_v_budget_m_s

    def next_slot(self, state: State) -> int:
        """The first slot that has not been decided for good and that any slew can still reach."""
        ready_s = max(state.clock_s, state.slot_end_s if self._begun(state) else state.clock_s)
        return state.schedule.first_from(ready_s + self._craft.slew_s)

    def committed(self, state: State) -> bool:
        """Whether the standing command is under way, and so can only be cut short."""
        return self._begun(state) and state.clock_s < state.slot_end_s

    def account(self, state: State, time_s: float) -> None:
        """Charges the budget for what the standing command fires up to a time."""
        self._charge(state, state.firing.between(state.clock_s, time_s))

    def restrict(self, state: State) -> None:
        """Cuts the standing firing short where a hold or a new window forbids it."""
        now_s, firing = state.clock_s, state.firing
        ahead = firing.between(now_s, math.inf)
        stops_s = [
            max(window.start_s, now_s)
            for window in state.schedule.windows
            if window.start_s < ahead.end_s and window.end_s > ahead.start_s
        ]
        if not state.may_thrust:
            stops_s.append(now_s)
        if ahead.on and stops_s:
            state.disturbed = True
            cut = firing.between(firing.start_s, min(stops_s))
            state.firing = cut if firing.start_s < now_s else self._long_enough(cut)

    def restrict_without_clock(self, state: State) -> None:
        """Nobody knows how much of what is cut has been fired already, so all of it is charged."""
        standing = state.firing
        self.restrict(state)
        kept_until_s = state.firing.end_s if state.firing.on else state.clock_s
        self._charge(state, standing.between(max(kept_until_s, state.clock_s), math.inf))

    def decide(self, state: State, index: int) -> None:
        """Makes the standing command that of a slot, or an idle one if none is left."""
        now_s = state.clock_s
        if self._begun(state):
            state.attitude = state.slew.attitude
        slots = state.schedule.slots
        slot = slots[index] if index < len(slots) else Interval(now_s, now_s)
        firing = self._planned(state, slot) if state.may_thrust else Firing(slot.end_s, slot.end_s)
        state.firing = self._long_enough(self._affordable(state, self._saturated(state, firing)))
        state.slot_end_s = slot.end_s

        slew = Slew(slot.start_s - self._craft.slew_s, slot.start_s, state.attitude)
        if state.firing.on:
            thrust_rtn_n = state.firing.thrust_rtn_n
            slew = Slew.towards(thrust_rtn_n, state.attitude, slot.start_s, self._craft)
        state.slew = replace(slew, start_s=max(now_s, slew.start_s))

    def _charge(self, state: State, fired: Firing) -> None:
        state.spent_m_s += self._cost_m_s2(state, fired) * (fired.end_s - fired.start_s)

    def _begun(self, state: State) -> bool:
        return state.clock_s >= state.slew.start_s

    def _planned(self, state: State, slot: Interval) -> Firing:
        if state.burns is not None:
            burns = state.burns
            for burn in burns[(burns["end_s"] > slot.start_s) & (burns["start_s"] < slot.end_s)]:
                thrust_rtn_n = as_vector(burn["thrust_rtn_n"])
                firing = Firing(float(burn["start_s"]), float(burn["end_s"]), thrust_rtn_n)
                return firing.between(*slot)
        return Firing(slot.end_s, slot.end_s)

    def _saturated(self, state: State, firing: Firing) -> Firing:
        least_n, most_n = self._craft.min_thrust_n, self._craft.max_thrust_n
        size_n = math.hypot(*firing.thrust_rtn_n)
        if not max(NEGLIGIBLE_SHARE * most_n, least_n / 2) < size_n < math.inf:
            return Firing(firing.end_s, firing.end_s)
        if size_n > most_n * (1 + _ROUNDING):
            state.report(EventKind.THRUST_SATURATED, value=size_n / most_n)
        # A hair inside, so that the norm's own rounding never puts it above the limit.
        scale = min(max(size_n, least_n * (1 + 1e-15)), most_n * (1 - 1e-15)) / size_n
        return Firing(firing.start_s, firing.end_s, tuple(scale * f for f in firing.thrust_rtn_n))

    def _affordable(self, state: State, firing: Firing) -> Firing:
        if not firing.on:
            return firing
        left_s = (self._budget_m_s * (1 - _ROUNDING) - state.spent_m_s) / self._cost_m_s2(
            state, firing
        )
        if left_s >= firing.end_s - firing.start_s:
            return firing
        state.report(EventKind.BUDGET_REACHED, value=state.spent_m_s)
        state.disturbed = True
        return firing.between(firing.start_s, firing.start_s + (left_s if left_s >= 1 else 0.0))

    def _long_enough(self, firing: Firing) -> Firing:
        shortest_s = self._craft.min_firing_s if self._craft.min_thrust_n else 0.0
        if firing.end_s - firing.start_s < shortest_s * (1 - _ROUNDING):
            return Firing(firing.end_s, firing.end_s)
        return firing

    def _cost_m_s2(self, state: State, firing: Firing) -> float:
        """The acceleration, for the strongest thruster that the filter still thinks possible."""
        scale = 1.0
        if estimate := state.estimate:
            scale = max(scale, estimate.thrust_scale + _BUDGET_SIGMAS * estimate.thrust_scale_sigma)
        return scale * math.hypot(*firing.thrust_rtn_n) / self._craft.mass_kg
