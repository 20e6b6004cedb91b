"""A deputy's message to its neighbours, to and from the data of a packet. The `published` that one
app sends and the `neighbour` that another takes have the same records."""

import math
from dataclasses import astuple

from flight.config import KnownBurn
from flight.errors import InputError
from flight.link.app_messages import PUBLISHED
from flight.messages import Broadcast, Intent

_INTENTS = tuple(Intent)


def pack_message(message: Broadcast) -> bytes:
    head = (
        *(message.sender, message.time_s, _nan_for_never(message.next_s)),
        *(_INTENTS.index(message.intent), message.roe_m, message.sigma_m, message.sigma_m_s),
        *(message.drag_m_s2, message.radiation_m_s2, _nan_for_never(message.until_s)),
    )
    return PUBLISHED.of(head, *map(astuple, message.burns))


def unpack_message(data: bytes) -> Broadcast:
    """From data that begins with its token. The app checks the values."""
    (sender, time_s, next_s, intent, roe_m, *figures, until_s), *burns = PUBLISHED.rows(data)
    if intent >= len(_INTENTS) or len(burns) > PUBLISHED.most:
        raise InputError(f"use an intent below {len(_INTENTS)}, and {PUBLISHED.most} burns at most")
    sigma_m, sigma_m_s, drag_m_s2, radiation_m_s2 = figures
    return Broadcast(
        *(sender, time_s, _never_for_nan(next_s), _INTENTS[intent], roe_m, sigma_m, sigma_m_s),
        *(drag_m_s2, radiation_m_s2, _never_for_nan(until_s)),
        tuple(KnownBurn(*row) for row in burns),
    )


def _nan_for_never(time_s: float) -> float:
    return math.nan if time_s == math.inf else time_s


def _never_for_nan(time_s: float) -> float:
    return math.inf if math.isnan(time_s) else time_s
