"""Telecommands, loads and read-backs, to and from the packets of version 2 of the link."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace
from typing import Any, NamedTuple

from flight import messages
from flight.config import Leg
from flight.config.parameters import TUNABLE
from flight.errors import InputError
from flight.flight_plan import FlightPlan, PlannedFiring
from flight.inputs.telecommands import as_numbers
from flight.link.app_messages import PAGE_ROWS, PAGES, TELECOMMANDS, Message
from flight.link.app_protocol import (
    REASONS,
    STATUSES,
    fix_of,
    fix_row,
    given_or_none,
    or_nan,
    or_none,
)
from flight.link.app_records import FUNCTIONS
from flight.messages import Fix, Telecommand

_PARAMETERS, _NONE = tuple(TUNABLE), (math.nan,) * 6
_WHOLE: dict[str, type] = {  # those that one packet holds
    "abort": messages.Abort,
    "hold": messages.Hold,
    "resume": messages.Resume,
    "new_target": messages.NewTarget,
    "new_window": messages.NewWindow,
    "new_end_time": messages.NewEndTime,
    "approve": messages.Approve,
    "reject": messages.Reject,
    "chief_burn": messages.ChiefBurn,
}
_NAMES = {kind: name for name, kind in _WHOLE.items()}


class Row(NamedTuple):
    """Of a load."""

    place: int
    rows: int
    value: Leg | Fix


class Page(NamedTuple):
    rows: int  # of the whole table
    cycles: int
    values: list[Any]
    plan: FlightPlan  # of a page of the plan, without its firings


def pack_telecommand(told: Telecommand, count: int) -> list[tuple[Message, bytes]]:
    """A load takes one packet for each row. Their counts run on from `count`."""
    try:
        return [
            (message, message.of((message.code, (count + k) % (1 << 32)), *rows))
            for k, (name, *rows) in enumerate(_records_of(as_numbers(told)))
            for message in [TELECOMMANDS[name]]
        ]
    except (ValueError, TypeError, OverflowError, AttributeError) as error:
        raise InputError(f"no packet of the link can hold {told!r:.100}: {error}") from error


def _records_of(told: Telecommand) -> Iterator[tuple[Any, ...]]:
    match told:
        case messages.NewLegs(legs):
            yield from (("load_leg", (k, len(legs)), _leg_row(leg)) for k, leg in enumerate(legs))
        case messages.NewEphemeris(states):
            yield from (("load_state", (k, len(states)), fix_row(x)) for k, x in enumerate(states))
            yield from [("clear_ephemeris",)] * (not states)
        case messages.NewConjunction(number, time_s, roe_m, ellipses):
            yield "new_conjunction", (number, time_s, roe_m), *map(astuple, ellipses)
        case messages.SetParameter(name, value):
            code = _PARAMETERS.index(name) if name in _PARAMETERS else len(_PARAMETERS)
            yield "set_parameter", (code, value)
        case _:
            yield _NAMES[type(told)], *filter(None, [astuple(told)])


def unpack_telecommand(data: bytes) -> tuple[int, Telecommand | Row]:
    """With its count."""
    if (name := FUNCTIONS.get(int.from_bytes(data[4:8], "big"))) is None:
        raise InputError(f"the function must be from 1 to {len(FUNCTIONS)}")
    (_, count), *rows = TELECOMMANDS[name].rows(data)
    match name, rows:
        case "load_leg", [(index, total), leg]:
            return count, Row(index, total, _leg_of(leg))
        case "load_state", [(index, total), state]:
            return count, Row(index, total, fix_of(state) or Fix(state[1], state[2], ""))
        case "new_conjunction", [(number, time_s, roe_m), *ellipses]:
            unsafe = tuple(messages.UnsafeEllipse(*row) for row in ellipses)
            return count, messages.NewConjunction(number, time_s, roe_m, unsafe)
        case "clear_ephemeris", _:
            return count, messages.NewEphemeris(())
        case "set_parameter", [(code, value)]:
            known = code < len(_PARAMETERS)
            return count, messages.SetParameter(_PARAMETERS[code] if known else "", value)
    return count, _WHOLE[name](*(value for row in rows for value in row))


def pack_page(name: str, table: Any, first_row: int, cycles: int) -> bytes:
    """`table` is the app's property of that name."""
    head, values = [], [*table.items()] if name == "parameters" else table
    if isinstance(plan := table, FlightPlan):
        figures = astuple(replace(plan, firings=()))[4:]
        codes = STATUSES.index(plan.status), REASONS.index(plan.reason)
        head = [(plan.number, *codes, *map(or_nan, figures))]
    rows = map(_CODECS[name][0], values[first_row : first_row + PAGE_ROWS])
    return PAGES[name].of((PAGES[name].code, first_row, len(values), cycles), *head, *rows)


def unpack_page(name: str, data: bytes) -> Page:
    (_, _, total, cycles), *rows = PAGES[name].rows(data)
    try:
        plan = FlightPlan()
        if name == "plan":
            (number, status, reason, delta_v_m_s, *figures), *rows = rows
            codes = STATUSES[status], REASONS[reason]
            plan = FlightPlan(number, *codes, (), delta_v_m_s, *map(or_none, figures))
        return Page(total, cycles, list(map(_CODECS[name][1], rows)), plan)
    except IndexError as error:
        raise InputError("it holds an unknown status, reason or parameter") from error


def _leg_row(leg: Leg) -> tuple[Any, ...]:
    arrays = (_NONE if six is None else six for six in (leg.roe_m, leg.box_m))
    bits, lengths_m = sum(1 << k for k in set(leg.free)), (leg.tolerance_m, leg.altitude_m)
    return leg.end_s, *arrays, bits, *map(or_nan, lengths_m), leg.spiral


def _leg_of(row: Sequence[Any]) -> Leg:
    end_s, roe_m, box_m, bits, tolerance_m, altitude_m, spiral = row
    free = tuple(k for k in range(32) if bits >> k & 1)
    arrays = given_or_none(roe_m), given_or_none(box_m)
    return Leg(end_s, *arrays, free, or_none(tolerance_m), or_none(altitude_m), bool(spiral))


_CODECS: dict[str, tuple[Any, Any]] = {  # of a table's row: to its record, and back
    "plan": (astuple, lambda row: replace(PlannedFiring(*row), cleared=bool(row[-1]))),
    "parameters": (
        lambda item: (_PARAMETERS.index(item[0]), item[1]),
        lambda row: (_PARAMETERS[row[0]], row[1]),
    ),
    "legs": (_leg_row, _leg_of),
    "ephemeris": (fix_row, fix_of),
}
