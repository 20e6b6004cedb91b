"""Checks each neighbour's message as it arrives, and holds the newest for the next cycle."""

import math
from typing import Any

from flight.config import Config
from flight.config.formation import MOST_KNOWN_BURNS, KnownBurn, in_order
from flight.inputs.measurement import in_range
from flight.messages import Broadcast, EventKind, Intent
from flight.state import NEVER_S, State
from flight.vectors import number_or_nan, numbers_or_nan

_AHEAD_S = 5.0  # by which a neighbour's clock may lead
_MOST_FORCING_M_S2 = 1e-3
_FIGURES = "sigma_m", "sigma_m_s", "drag_m_s2", "radiation_m_s2", "until_s"


def receive_messages(config: Config, state: State, messages: tuple[Any, ...]) -> None:
    """One that is repeated, or overtaken by a later one, is no fault. Nor is the deputy's own,
    which a crosslink may echo."""
    for given in messages:
        message = well_formed_message(given)
        if message.sender == config.formation.own and config.formation.names:
            continue
        if flaw := _flaw(config, state, message):
            state.report(EventKind.MESSAGE_REJECTED, flaw)
        elif config.keeps_apart and message.time_s > _latest_s(state, message.sender):
            others = (held for held in state.messages if held.sender != message.sender)
            state.messages = (*others, message)


def well_formed_message(given: Any) -> Broadcast:
    """Whatever is not a number where one belongs becomes NaN."""

    def number(name: str) -> float:
        return number_or_nan(getattr(given, name, None))

    sender, intent = getattr(given, "sender", None), getattr(given, "intent", None)
    burns = getattr(given, "burns", None)
    return Broadcast(
        sender if isinstance(sender, int) and isinstance(intent, Intent) else -1,
        number("time_s"),
        number("next_s"),
        intent if isinstance(intent, Intent) else Intent.FAILED,
        numbers_or_nan(getattr(given, "roe_m", None), 6),
        burns=tuple(map(well_formed_burn, burns if isinstance(burns, tuple | list) else [None])),
        **{name: number(name) for name in _FIGURES},
    )


def well_formed_burn(given: Any) -> KnownBurn:
    start_s, end_s = (number_or_nan(getattr(given, name, None)) for name in ("start_s", "end_s"))
    return KnownBurn(start_s, end_s, numbers_or_nan(getattr(given, "delta_v_rtn_m_s", None), 3))


def _flaw(config: Config, state: State, message: Broadcast) -> str:
    if message.sender not in config.formation.neighbours:
        return "its sender or its intent is unknown"
    time_s, burns = message.time_s, message.burns
    sound = {
        "its time is out of range, or ahead of the clock": (
            NEVER_S < time_s <= state.stepped_s + _AHEAD_S
            and message.next_s >= time_s
            and not math.isnan(message.until_s)
        ),
        "its state is out of range": in_range(message.roe_m, config.model)
        and abs(message.drag_m_s2) + abs(message.radiation_m_s2) <= _MOST_FORCING_M_S2,
        "its accuracy is out of range": 0 <= message.sigma_m <= 1e7
        and 0 <= message.sigma_m_s <= 1e7,
        "its burns are too many, out of range or out of order": len(burns) <= MOST_KNOWN_BURNS
        and in_order(burns)
        and all(burn.start_s >= time_s for burn in burns[:1]),
    }
    flaw = next((words for words, holds in sound.items() if not holds), "")
    return flaw and f"{config.formation.names[message.sender]}: {flaw}"


def _latest_s(state: State, sender: int) -> float:
    held = *state.messages, *(other.message for other in state.neighbours)
    return max((message.time_s for message in held if message.sender == sender), default=NEVER_S)
