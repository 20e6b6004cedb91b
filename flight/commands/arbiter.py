"""Which thrust and attitude apply now. Every limit is enforced here, whatever the plan says."""

import math
from collections.abc import Iterator

from flight.commands import thruster_limits
from flight.commands.attitude import slew_before
from flight.commands.pointing import IDLE_RAD, Pointer
from flight.config import Config
from flight.config.schedule import ROUNDING_S, Interval
from flight.inputs.step_rate import LONGEST_INTERVAL_S
from flight.messages import EventKind, Firing, Slew
from flight.state import Opportunity, State
from flight.vectors import norm

NEGLIGIBLE_SHARE = 1e-7  # of the maximum thrust: not worth a slew
MEASUREMENT_ORBITS = 0.08
_QUIET_MEASUREMENT_ORBITS = 0.23
_NEGLIGIBLE_M = 0.3  # with chosen times, a firing that moves no element by this is left out
_NEGLIGIBLE_S = 15.0  # unless it is worth this much of the full thrust
_LEAST_PAUSE_S = 1.0
_ROUNDING = 1e-6
_BUDGET_SIGMAS = 4.0


class Arbiter:
    def __init__(self, config: Config) -> None:
        self._craft = craft = config.spacecraft
        self._planning_s, self._given_coast_s = config.safety_s, config.schedule.coast_s
        self._least_lead_s = craft.lead_s
        if config.schedule.times_chosen:
            self._least_lead_s = max(craft.settling_s, craft.warm_up_s)
        self._least_n_s = 0.0
        if config.schedule.times_chosen and not config.guidance.keep_out_m:
            negligible_m = _NEGLIGIBLE_M / config.perigee_speed_ratio
            self._least_n_s = min(
                negligible_m * math.pi / config.schedule.period_s * craft.mass_kg,
                min(_NEGLIGIBLE_S, craft.max_firing_s / 4) * craft.max_thrust_n,
            )
        self.pointer, self._idles = Pointer(config), config.pointing.idle is not None
        self._budget_m_s = config.guidance.delta_v_budget_m_s
        self._any_orbit = config.model.any_orbit

    def next_slot(self, state: State) -> int:
        """The first slot that has not been decided for good and that any slew can still reach."""
        return state.schedule.first_from(self.undecided_from_s(state) + self._least_lead_s)

    def next_opportunity(self, state: State) -> Opportunity:
        """What the coasts have grown by is for a step that has yet to come, not for this one."""
        ready_s, schedule = self.undecided_from_s(state), state.schedule
        coast_s = schedule.coast_s if ready_s > state.stepped_s else self._given_coast_s
        if state.turns and state.is_in_turns:
            ready_s, coast_s = max(ready_s, state.turns.end_s), schedule.coast_s
        next_s, free_s = ready_s + self._least_lead_s, max(ready_s + coast_s, state.rested_s)
        return Opportunity(schedule.first_from(next_s), next_s, free_s)

    def undecided_from_s(self, state: State) -> float:
        """Slots that start from then on can still be changed."""
        return max(state.clock_s, state.slot_end_s) if self._begun(state) else state.clock_s

    def committed(self, state: State) -> bool:
        """Whether the standing command is under way, and so can only be cut short."""
        return self._begun(state) and state.clock_s < state.slot_end_s

    def intended(self, state: State, decided: bool = False) -> Iterator[Firing]:
        """What is left of the standing firing, if that is under way or has just been `decided`, and
        then those of the plan."""
        first, scratch = self.next_slot(state), state.scratch()
        if decided or self.committed(state):
            first = max(first, state.schedule.first_from(state.slot_end_s))
            if (rest := state.firing.between(state.clock_s, math.inf)).on:
                yield rest
        for slot in state.schedule.slots[first:]:
            if (firing := self._saturated(scratch, self._planned(state, slot))).on:
                yield firing

    def next_cycle_s(self, state: State) -> float | None:
        """An unfinished search goes on as soon as this cycle's time to plan is over, if that leaves
        the next slot its own."""
        due_s, pause_s = self._due_s(state), max(self._planning_s, _LEAST_PAUSE_S)
        if due_s is not None and (proposal := state.proposed):
            times_s = proposal.start_s, proposal.deadline_s
            due_s = min([due_s, *(s for s in times_s if s > state.clock_s + ROUNDING_S)])
        if due_s is not None and state.searching:
            return state.clock_s + pause_s if state.clock_s + 2 * pause_s <= due_s else due_s
        return due_s

    def _due_s(self, state: State) -> float | None:
        """One coast before the next slot. A slot that was decided earlier than that is decided
        again then, from fresher navigation."""
        schedule = state.schedule
        if state.clock_s >= schedule.end_s:
            return None
        standing = schedule.first_from(state.slot_end_s) if schedule.times_chosen else 0
        due_s = map(schedule.cycle_time_s, range(self.next_slot(state), len(schedule.slots)))
        if standing and state.slew.start_s - state.clock_s < schedule.coast_s:
            due_s = map(schedule.cycle_time_s, range(standing, len(schedule.slots)))
        next_s = next((s for s in due_s if s > state.clock_s + ROUNDING_S), schedule.end_s)
        if self._idles and state.firing.on and next_s > state.slot_end_s > state.clock_s:
            return self._idle_from_s(state, next_s)
        if state.relaxation == "following" and state.firing.on and state.slot_end_s > state.clock_s:
            next_s = min(next_s, state.slot_end_s)  # the chief may still be thrusting
        waiting = state.cleared_s < math.inf
        cycles = state.leg.box_m or state.leg.spiral or state.turns
        if not (schedule.times_chosen or cycles or waiting or self._idles) or next_s <= 0:
            return next_s
        # Few firings would mean few measurements, so it also runs cycles between them.
        quiet = state.long_to_go or state.leg.box_m
        orbits = _QUIET_MEASUREMENT_ORBITS if quiet else MEASUREMENT_ORBITS
        turning_s = max(state.slew.end_s - state.clock_s, 0.0)
        interval_s = min(orbits * schedule.period_s, turning_s + self.pointer.hold_s(state))
        return next_s if next_s < state.clock_s + 1.5 * interval_s else state.clock_s + interval_s

    def _idle_from_s(self, state: State, next_s: float) -> float:
        """A cycle at the end of the standing slot, if the body could turn before the next one."""
        idle = self.pointer.to_idle(state, state.estimate, state.slew.attitude, state.slot_end_s)
        return state.slot_end_s if idle and idle.end_s + self._planning_s < next_s else next_s

    def advance(self, state: State, time_s: float) -> None:
        """Brings the clock and the budget to a time, and reports the slots that it has missed."""
        self.account(state, time_s)
        state.clock_s = time_s
        undecided = state.schedule.first_from(state.slot_end_s)
        if not state.schedule.times_chosen and self.next_slot(state) > undecided:
            self._start_late(state, undecided)
        if (skipped := self.next_slot(state) - undecided) > 0:
            state.disturbed = True
            state.report(EventKind.SLOT_SKIPPED, value=skipped)

    def _start_late(self, state: State, index: int) -> None:
        """A cycle that is one step late loses only the start of its slot."""
        slot, start_s = (
            state.schedule.slots[index],
            self.undecided_from_s(state) + self._least_lead_s,
        )
        if start_s - slot.start_s <= min(LONGEST_INTERVAL_S, slot.end_s - start_s):
            state.schedule, state.disturbed = state.schedule.starting_late(index, start_s), True

    def account(self, state: State, time_s: float) -> None:
        """Charges the budget for what the standing command fires up to a time."""
        self._charge(state, state.firing.between(state.clock_s, time_s))

    def restrict(self, state: State) -> None:
        """Cuts the standing firing short where a hold, a new window or the ground forbids it."""
        now_s, firing = state.clock_s, state.firing
        ahead = firing.between(now_s, math.inf)
        stops_s = [
            max(window.start_s, now_s)
            for window in state.schedule.windows
            if window.start_s < ahead.end_s and window.end_s > ahead.start_s
        ]
        if not state.may_thrust:
            stops_s.append(now_s)
        if state.cleared_s < ahead.end_s:
            stops_s.append(max(state.cleared_s, now_s))
        if ahead.on and stops_s:
            state.disturbed = True
            cut = firing.between(firing.start_s, min(stops_s))
            state.firing = cut if firing.start_s < now_s else self._long_enough(cut)

    def restrict_without_clock(self, state: State) -> None:
        """As `restrict`. Without a clock, any of the cut part may have been fired already, so all
        of it is charged to the budget."""
        standing = state.firing
        self.restrict(state)
        kept_until_s = state.firing.end_s if state.firing.on else state.clock_s
        self._charge(state, standing.between(max(kept_until_s, state.clock_s), math.inf))

    def decide(self, state: State) -> None:
        """Makes the standing command that of the next slot, or an idle one if none is left."""
        now_s, craft, slots = state.clock_s, self._craft, state.schedule.slots
        index, before = self.next_slot(state), state.slew
        state.attitude = state.held_attitude
        slot = slots[index] if index < len(slots) else Interval(now_s, now_s)
        if self._idles and self._give_back(state, before, now_s):
            return
        earliest_s = now_s + self._planning_s if state.schedule.times_chosen else now_s
        begin_s = max(now_s, slot.start_s - max(craft.lead_s, craft.slew_s + craft.settling_s))
        firing = Firing(slot.end_s, slot.end_s)
        if state.may_thrust:
            slot, firing = self._next_firing(state, index, slot)

        state.slew = Slew(begin_s, max(slot.start_s, begin_s), state.attitude)
        if firing.on:
            slew, firing = self._pointed(state, firing, earliest_s, slot)
            if firing.end_s > state.cleared_s:
                firing = firing.between(firing.start_s, max(state.cleared_s, firing.start_s))
            firing = self._affordable(state, thruster_limits.shortened(state, firing, craft))
            if (firing := self._long_enough(firing)).on:
                state.slew = slew
        state.firing, state.slot_end_s = firing, slot.end_s
        state.committed_s = min(state.slew.start_s, max(begin_s, earliest_s))
        state.power_on_s = firing.start_s - craft.warm_up_s if craft.warm_up_s else None
        if self._idles and not firing.on:
            self._give_back(state, before, slot.end_s)

    def _pointed(
        self, state: State, firing: Firing, earliest_s: float, slot: Interval
    ) -> tuple[Slew, Firing]:
        """Its slew, and what is left of it once that has ended. The attitude of one that may be
        delayed holds to the end of its slot."""
        craft = self._craft
        for held in firing, Firing(firing.start_s, slot.end_s, firing.thrust_rtn_n):
            if not (turn := self.pointer.for_firing(state, state.estimate, state.attitude, held)):
                break
            slew = slew_before(turn, earliest_s, slot.start_s, craft)
            ready_s = max(slew.end_s + craft.settling_s, earliest_s + craft.warm_up_s)
            if (
                held.end_s >= slot.end_s
                or max(ready_s, state.rested_s) <= held.start_s + ROUNDING_S
            ):
                return slew, thruster_limits.delayed(state, firing, ready_s, slot)
        state.disturbed = True
        state.report(EventKind.FIRING_LIMITED, "pointing rules", firing.end_s - firing.start_s)
        return state.slew, Firing(firing.end_s, firing.end_s)

    def _give_back(self, state: State, before: Slew, idle_until_s: float) -> bool:
        """Commands the idle attitude, if the body gets there before the cycle of the first slot
        after a time. That cycle leaves the time for any turn back."""
        now_s, schedule = state.clock_s, state.schedule
        index = max(schedule.first_from(idle_until_s), self.next_slot(state))
        free_s = schedule.cycle_time_s(index) if index < len(schedule.slots) else math.inf
        slew = self.pointer.to_idle(state, state.estimate, state.attitude, now_s + self._planning_s)
        if slew is None or free_s <= now_s + ROUNDING_S:
            return False
        following = before.hold_rate_rad_s or not slew.hold_rate_rad_s
        if following and (
            slew.angle_rad <= IDLE_RAD or (before.hold_rate_rad_s and slew.end_s > free_s)
        ):
            rate_rad_s = slew.hold_rate_rad_s if self._any_orbit else before.hold_rate_rad_s
            slew = Slew(now_s, now_s, state.attitude, hold_rate_rad_s=rate_rad_s)
        if slew.end_s > free_s:
            return False
        state.slew, state.committed_s = slew, now_s
        state.slot_end_s = max(idle_until_s, slew.end_s)
        state.firing = Firing(state.slot_end_s, state.slot_end_s)
        return True

    def _next_firing(self, state: State, index: int, slot: Interval) -> tuple[Interval, Firing]:
        """The slot's firing. If the slot is idle and the coast after it is too short for the
        longest slew, the next cycle would come too late, so the following slot is commanded now."""
        firing, schedule = self._saturated(state, self._planned(state, slot)), state.schedule
        for later in schedule.slots[index + 1 :] if schedule.times_chosen else ():
            if firing.on or later.start_s - slot.end_s >= schedule.coast_s - ROUNDING_S:
                break
            slot, firing = later, self._saturated(state, self._planned(state, later))
        return slot, firing

    def _charge(self, state: State, fired: Firing) -> None:
        if not fired.on:
            return
        length_s = fired.end_s - fired.start_s
        state.spent_m_s += self._cost_m_s2(state, fired) * length_s
        state.commanded_m_s += norm(fired.thrust_rtn_n) / self._craft.mass_kg * length_s
        pairs = zip(state.commanded_rtn_m_s, fired.thrust_rtn_n, strict=True)
        per_newton = length_s / self._craft.mass_kg
        state.commanded_rtn_m_s = tuple(sum_m_s + f * per_newton for sum_m_s, f in pairs)
        thruster_limits.remember(state, fired)

    def _begun(self, state: State) -> bool:
        return state.clock_s >= min(state.slew.start_s, state.committed_s)

    def _planned(self, state: State, slot: Interval) -> Firing:
        if (burns := state.burns) is not None:
            first = burns["end_s"].searchsorted(slot.start_s, "right")
            if first < len(burns):
                start_s, end_s, *rest = burns[first : first + 1].view(float).tolist()
                return Firing(start_s, end_s, tuple(rest[:3])).between(*slot)
        return Firing(slot.end_s, slot.end_s)

    def _saturated(self, state: State, firing: Firing) -> Firing:
        least_n, most_n = self._craft.min_thrust_n, self._craft.max_thrust_n
        size_n = norm(firing.thrust_rtn_n)
        if not max(NEGLIGIBLE_SHARE * most_n, least_n / 2) < size_n < math.inf:
            return Firing(firing.end_s, firing.end_s)
        if size_n * (firing.end_s - firing.start_s) < self._least_n_s:
            return Firing(firing.end_s, firing.end_s)
        if size_n > most_n * (1 + _ROUNDING):
            state.report(EventKind.THRUST_SATURATED, value=size_n / most_n)
        # Just inside, so that the norm's own rounding never puts it above the limit.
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
        return scale * norm(firing.thrust_rtn_n) / self._craft.mass_kg
