"""Takes in the neighbours' messages, and gives each neighbour its berth."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from flight.config import Config
from flight.config.formation import MOST_KNOWN_BURNS, KnownBurn, delta_v_within_m_s
from flight.errors import InputError
from flight.kernel import Kernel, Request, layout
from flight.kernel.calls import Others
from flight.messages import Broadcast, EventKind, Intent
from flight.state import Neighbour, State
from flight.vectors import Vector, as_vector, distance, norm

SIGMAS = 3.0
_MISSED_MESSAGES = 3.0  # in a row: the neighbour is then silent
_LEAST_INTERVAL_ORBITS = 0.12  # a message that came soon says nothing of those after it
_FULL_BERTH_ORBITS = 1.0
_FULL_BERTH_RADII = 0.5  # in all directions
_MOST_SPREAD_RADII = 10.0  # along the track
_WATCHED_ORBITS = 3.0  # a neighbour is avoided for at least so long, whatever it has published
_STRAY_SIGMAS, _STRAY_SHARE = 5.0, 2e-3  # the second is of its distance from the chief
_PAST_BURNS = 8  # of the chief, through which an old message is carried


def review(config: Config, kernel: Kernel, state: State, request: Request) -> None:
    """Judges what has arrived since the last cycle, and what has not. `request` gives the model."""
    known = {other.message.sender: other for other in state.neighbours}
    for message in state.messages:
        before = known.get(message.sender, Neighbour(message))
        strayed_s = before.strayed_s
        if before.message is not message and (
            off_m := _strayed_m(config, kernel, request, before.message, message)
        ):
            if message.time_s > strayed_s + state.schedule.period_s:
                _report(config, state, EventKind.NEIGHBOUR_OFF_PLAN, message, off_m)
            strayed_s = message.time_s
        if before.silent:
            _report(config, state, EventKind.NEIGHBOUR_HEARD, message)
        was_sound = before.message is message or before.message.intent is not Intent.FAILED
        if message.intent is Intent.FAILED and was_sound:
            _report(config, state, EventKind.NEIGHBOUR_FAILED, message)
        known[message.sender] = replace(before, message=message, strayed_s=strayed_s, silent=False)
    state.messages = ()
    state.neighbours = tuple(_judged(config, state, known[sender]) for sender in sorted(known))


def unheard(config: Config, state: State) -> list[str]:
    """The names of those whose place is not known at all."""
    heard, formation = {other.message.sender for other in state.neighbours}, config.formation
    return [formation.names[index] for index in formation.neighbours if index not in heard]


def others_of(config: Config, state: State, time_s: float) -> Others:
    """For a plan from a time on. In its first turn a deputy has the right of way over those that
    have yet to plan. It has another turn before anyone fires."""
    if not (state.neighbours or state.chief_burns or config.formation.virtual_chief):
        return Others()
    first_turn = state.turns is not None and state.turns.taken == 1 and state.is_in_turns
    avoided = [
        other
        for other in state.neighbours
        if not (first_turn and other.message.intent is Intent.PLANNING)
    ]
    oldest_s = min([time_s, *(other.message.time_s for other in avoided)])
    burns, rows = chief_burns_from(state, oldest_s, time_s), []
    chief_count = len(burns)
    for other in avoided:
        rows.append(_row(config, state, other, len(burns)))
        burns += other.message.burns
    counts = len(rows), len(burns), chief_count, config.formation.virtual_chief
    known = np.array([burn.row for burn in burns], np.float64).reshape(-1, 5)
    return Others(counts, np.array(rows, layout.NEIGHBOUR), known)


def chief_burns_from(state: State, oldest_s: float, time_s: float) -> tuple[KnownBurn, ...]:
    """As many as one plan can have."""
    if state.alone:
        return ()
    past = [burn for burn in state.chief_burns if oldest_s < burn.end_s <= time_s][-_PAST_BURNS:]
    return (*past, *(b for b in state.chief_burns if b.end_s > time_s))[:MOST_KNOWN_BURNS]


def _judged(config: Config, state: State, other: Neighbour) -> Neighbour:
    message, period_s = other.message, state.schedule.period_s
    interval_s = max(message.next_s - message.time_s, _LEAST_INTERVAL_ORBITS * period_s)
    overdue_s = message.time_s + (1 + _MISSED_MESSAGES) * interval_s
    silent = message.intent is not Intent.ENDED and state.clock_s > overdue_s
    if silent and not other.silent:
        _report(config, state, EventKind.NEIGHBOUR_SILENT, message, state.clock_s - message.time_s)
    doubtful = (
        silent or message.intent is Intent.FAILED or state.clock_s < other.strayed_s + period_s
    )
    since_s = min(other.doubted_s, message.time_s) if doubtful else math.inf
    if doubtful and other.doubted_s == math.inf:
        state.delta_v_account = None  # to give it a berth is no overspending
    return replace(other, silent=silent, doubted_s=since_s)


def _row(config: Config, state: State, other: Neighbour, first_burn: int) -> tuple[object, ...]:
    """As a `ut_neighbour`. A silent one may not have fired: each burn that is not confirmed makes
    its place along the track less sure."""
    message, period_s = other.message, state.schedule.period_s
    radius_m, age_s = config.guidance.keep_out_m, max(state.clock_s - message.time_s, 0.0)
    doubted = max(state.clock_s - other.doubted_s, 0.0) / (_FULL_BERTH_ORBITS * period_s)
    berth_m = _FULL_BERTH_RADII * radius_m * min(doubted, 1.0)
    spread_m = SIGMAS * (message.sigma_m + message.sigma_m_s * age_s)
    if other.silent:
        spread_m += 1.5 * age_s * delta_v_within_m_s(message.burns, message.time_s, state.clock_s)
    watched_s = state.clock_s + _WATCHED_ORBITS * period_s + config.guidance.passive_safety_s
    return (
        *(message.time_s, message.roe_m, message.drag_m_s2),
        message.radiation_m_s2 * config.model.any_orbit,
        max(message.until_s, watched_s),
        min(SIGMAS * message.sigma_m + berth_m, 1e6),
        min(spread_m, _MOST_SPREAD_RADII * radius_m or SIGMAS * message.sigma_m, 1e6),
        min(SIGMAS * message.sigma_m_s, 1e3),
        *(first_burn, len(message.burns)),
    )


def _strayed_m(
    config: Config, kernel: Kernel, request: Request, before: Broadcast, now: Broadcast
) -> float:
    """How far it is from where its earlier message put it; 0 if its accuracy explains that."""
    span_s = now.time_s - before.time_s
    sigma_m = norm((before.sigma_m, before.sigma_m_s * span_s, now.sigma_m))
    allowed_m = config.guidance.keep_out_margin_m + _STRAY_SIGMAS * sigma_m
    with suppress(InputError):
        off_m = distance(_predicted_m(config, kernel, request, before, now.time_s), now.roe_m)
        return off_m if off_m > allowed_m + _STRAY_SHARE * norm(now.roe_m) else 0.0
    return 0.0


def _predicted_m(
    config: Config, kernel: Kernel, request: Request, message: Broadcast, time_s: float
) -> Vector:
    flown = request.changed(
        chief=request.chief.at(message.time_s),
        roe_m=message.roe_m,
        mass_kg=1.0,
        drag_m_s2=message.drag_m_s2,
        radiation_m_s2=message.radiation_m_s2 * config.model.any_orbit,
        far=False,
    )
    burns = layout.burns_of([burn.row for burn in message.burns if burn.start_s < time_s])
    return as_vector(kernel.predict(flown, burns, [time_s])[0][0])


def _report(
    config: Config, state: State, kind: EventKind, about: Broadcast, value: float | None = None
) -> None:
    state.report(kind, config.formation.names[about.sender], value)
