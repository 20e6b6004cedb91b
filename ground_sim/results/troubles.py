"""What went wrong during a flight. The verdict reports it even if the status is ok."""

from collections.abc import Iterator

from flight import Event, EventKind
from flight.kernel import Status
from flight.state import Mode
from ground_sim.results.wording import place_of
from ground_sim.scenario.fields import DAY_S
from ground_sim.simulation.record import RunRecord

REFUSED, OVERSPENT = "Telecommands refused", "Legs that spent several times their plan"
WRONG_FRAME = "States refused since they look Earth-fixed but are called inertial, or the reverse"
DETECTED = "Burns of the chief that it detected, unannounced"
_MISTAKEN = "Jumps in its navigation that it wrongly took for a burn of the chief"
_UNHEARD = "Neighbours that it had not heard, and without which it would not fire"
_OF_NEIGHBOURS = {
    EventKind.NEIGHBOUR_SILENT: "silent",
    EventKind.NEIGHBOUR_FAILED: "unable to give way",
    EventKind.NEIGHBOUR_OFF_PLAN: "off its plan",
}
_COUNTED = {
    EventKind.TELECOMMAND_REFUSED: REFUSED,
    EventKind.OVERSPENT: OVERSPENT,
    EventKind.KEEP_OUT_THREATENED: "Warnings of the keep-out sphere",
    EventKind.COAST_UNSAFE: "Warnings that the coast is not passively safe",
    EventKind.NAVIGATION_LOST: "Losses of navigation",
    EventKind.BOX_THREATENED: "Warnings that the box would not hold",
    EventKind.CONJUNCTION_THREATENED: "Warnings that no plan clears a conjunction with its margins",
    EventKind.TOLERANCE_UNSUPPORTED: "Warnings that the navigation cannot support the tolerance",
    EventKind.SPHERE_UNSUPPORTED: "Warnings that the navigation cannot support the sphere",
    EventKind.PLAN_LAPSED: "Plans that lapsed without approval",
    EventKind.NAVIGATION_WRONG_FRAME: WRONG_FRAME,
    EventKind.GRID_FALLBACK: "Times that a grid of burns beat its chosen switching times",
    EventKind.CHIEF_BURN_DETECTED: DETECTED,
    EventKind.FORMATION_WILL_OPEN: "Warnings that it cannot follow a burn of the chief",
    EventKind.MESSAGE_REJECTED: "Messages of neighbours that it rejected",
    **{kind: f"Times that a neighbour was {words}" for kind, words in _OF_NEIGHBOURS.items()},
    EventKind.NEIGHBOUR_UNHEARD: _UNHEARD,
}


def _is_false(record: RunRecord, detection: Event) -> bool:
    starts_s = (burn[0] for burn in record.mission.chief_burns)
    return not any(0 <= detection.time_s - start_s <= DAY_S for start_s in starts_s)


def counts(record: RunRecord, short_of_a_target: bool) -> dict[str, int]:
    counters, craft = record.app.counters, record.mission.config.spacecraft
    found = {words: counters.get(kind, 0) for kind, words in _COUNTED.items()}
    if counters.get(EventKind.AVOIDING):  # the legs say whether it had to leave its box
        del found[_COUNTED[EventKind.BOX_THREATENED]]
    detections = (e for e in record.events if e.kind is EventKind.CHIEF_BURN_DETECTED)
    found[_MISTAKEN] = sum(_is_false(record, event) for event in detections)
    found[DETECTED] -= found[_MISTAKEN]
    found["Holds that were never resumed"] = int(record.app.mode is Mode.HOLDING)
    if counters.get(EventKind.NAVIGATION_LOST, 0) > counters.get(EventKind.NAVIGATION_REGAINED, 0):
        found["Losses of navigation that lasted to the end"] = 1
        found["Measurements rejected as outliers"] = counters.get(EventKind.NAVIGATION_OUTLIER, 0)
    silent = sum(event.detail == Status.NO_ANSWER for event in record.events)
    found["Replans that the planner did not answer in time"] = silent
    lost = counters.get(EventKind.OUT_OF_REACH, 0) - counters.get(EventKind.BACK_IN_REACH, 0)
    found["Targets that the app reported to be out of reach"] = lost * short_of_a_target
    short = sum(b.end_s - b.start_s < craft.min_firing_s - 1e-3 for b in record.burns)
    found["Firings cut to less than deputy.min_firing_s"] = short * bool(craft.min_thrust_n)
    return {words: count for words, count in found.items() if count}


def sentences(record: RunRecord, short_of_a_target: bool) -> Iterator[str]:
    budgeted = record.mission.world.guidance.delta_v_budget_m_s is not None
    names = [leg.name for leg in record.legs]
    for leg, event in ((c.leg, event) for c in record.cycles for event in c.command.events):
        if event.kind is EventKind.TELECOMMAND_REFUSED:
            name, _, reason = event.detail.partition(": ")
            yield f"The telecommand {name} at {event.time_s:.0f} s was refused: {reason}."
        elif event.kind is EventKind.OVERSPENT:
            then = "its budget let it go on" if budgeted else "it stopped there"
            where = f" {place_of(names[leg])}" * (len(names) > 1)
            yield f"By {event.time_s:.0f} s it had spent {event.detail}{where}, and {then}."
        elif event.kind is EventKind.CHIEF_BURN_DETECTED:
            words = "It detected a burn of the chief that was not announced"
            if _is_false(record, event):
                words = "It took a jump in its navigation for a burn of the chief, which made none"
            yield f"{words}: {event.detail}."
        elif event.kind is EventKind.FORMATION_WILL_OPEN:
            yield (
                f"At {event.time_s:.0f} s it warned that it cannot follow {event.detail}, and that "
                f"it would stray by at least {event.value:.0f} m."
            )
    said = {(event.kind, event.detail) for event in record.events}
    for kind, words in (*_OF_NEIGHBOURS.items(), (EventKind.NEIGHBOUR_UNHEARD, "")):
        if others := ", ".join(sorted(name for told, name in said if told is kind)):
            wider = f"It gave a wider berth to each neighbour that was {words}: {others}."
            yield wider if words else f"It would not fire without having heard from {others}."
    spelt_out = *_OF_NEIGHBOURS, EventKind.NEIGHBOUR_UNHEARD, EventKind.FORMATION_WILL_OPEN
    for words, count in counts(record, short_of_a_target).items():
        if words not in (REFUSED, OVERSPENT, DETECTED, _MISTAKEN, *map(_COUNTED.get, spelt_out)):
            yield f"{words}: {count}."
