"""A step of the app and its command, to and from the packets of both versions of the link."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from enum import IntFlag
from typing import Any, NamedTuple

import numpy as np

from flight import messages
from flight.errors import InputError
from flight.flight_plan import PlanHeadline, PlanStatus, Reason
from flight.inputs.measurement import well_formed_fix
from flight.link.app_messages import (
    COMMAND,
    MEASUREMENT,
    MOST_TELECOMMANDS,
    REPORT,
    STEP,
    text,
)
from flight.messages import (
    FRAMES,
    Command,
    Event,
    EventKind,
    Firing,
    Fix,
    Measurement,
    Navigation,
    Slew,
)
from flight.orbit import Elements
from flight.state import Mode

VERSION = 1  # that `identity` gives, as a host of that version expects
LATEST_VERSION = 2
PULSE_S = 1.0  # between two `working`
NO_NAVIGATION, MEAN_ELEMENTS, INERTIAL_STATES = range(3)
MODES, KINDS, STATUSES, REASONS = tuple(Mode), tuple(EventKind), tuple(PlanStatus), tuple(Reason)
TELECOMMANDS: dict[int, type] = {  # that a `step` can hold
    1: messages.Abort,
    2: messages.Hold,
    3: messages.Resume,
    4: messages.NewTarget,
    5: messages.NewWindow,
    6: messages.NewEndTime,
}
_CODES = {kind: code for code, kind in TELECOMMANDS.items()}
_ZEROS = (0.0,) * 6


class Injected(IntFlag):
    """Faults that a test asks of one cycle."""

    NONE = 0
    REBOOT = 1
    SOLVER_FAILURE = 2


class Unknown:
    """A telecommand of a kind that this release does not have."""


class Step(NamedTuple):
    number: int
    measurement: Measurement
    injected: Injected = Injected.NONE


class Outcome(NamedTuple):
    command: Command
    mode: Mode
    leg: int
    cycles: int = 0  # version 1 has neither this nor the plan
    plan: PlanHeadline = PlanHeadline()


class Health(NamedTuple):
    stored: bool  # whether the checkpoint was written
    resident_kb: int  # of the whole process; 0 if that is not known
    cycle_s: float


def pack_step(step: Step) -> bytes:
    telecommands = (
        (_CODES[type(told)], (*np.ravel(astuple(told)), *_ZEROS)[:6])
        for told in step.measurement.telecommands
    )
    return STEP.of(*_step_rows(step), *telecommands)


def unpack_step(data: bytes) -> Step:
    (number, injected, time_s), navigation, *told = STEP.rows(data)
    if len(told) > MOST_TELECOMMANDS:
        raise InputError(f"{len(told)} telecommands: send at most {MOST_TELECOMMANDS} in a cycle")
    telecommands = tuple(_telecommand(*row) for row in told)
    measurement = Measurement(time_s, _navigation(*navigation), telecommands)
    return Step(number, measurement, _injected(injected))


def pack_measurement(step: Step) -> bytes:
    """Its telecommands travel in packets of their own."""
    fixes = step.measurement.chief, step.measurement.deputy
    return MEASUREMENT.of(*_step_rows(step), *map(fix_row, fixes))


def unpack_measurement(data: bytes) -> Step:
    (number, injected, time_s), navigation, chief, deputy = MEASUREMENT.rows(data)
    measurement = Measurement(time_s, _navigation(*navigation), (), fix_of(chief), fix_of(deputy))
    return Step(number, measurement, _injected(injected))


def pack_command(outcome: Outcome, health: Health) -> bytes:
    events = (
        (
            e.time_s,
            text(e.kind, "event", "kind"),
            text(e.detail, "event", "detail"),
            or_nan(e.value),
        )
        for e in outcome.command.events[: COMMAND.most]
    )
    return COMMAND.of(*_command_rows(outcome, health), *events)


def unpack_command(data: bytes) -> tuple[Outcome, Health]:
    health, status, firing, slew, *said = COMMAND.rows(data)
    try:
        events = (Event(s, EventKind(kind), detail, or_none(x)) for s, kind, detail, x in said)
        return _outcome(status, firing, slew, events), Health(*health)
    except (ValueError, IndexError) as error:
        raise InputError("it holds an unknown event or mode") from error


def pack_report(outcome: Outcome, health: Health) -> bytes:
    number, status, reason, deadline_s = outcome.plan
    plan = number, STATUSES.index(status), REASONS.index(reason), or_nan(deadline_s)
    events = (
        (e.time_s, KINDS.index(e.kind), text(e.detail, "notice", "detail"), or_nan(e.value))
        for e in outcome.command.events[: REPORT.most]
    )
    hold = (outcome.command.slew.hold_rate_rad_s,)
    return REPORT.of(*_command_rows(outcome, health), hold, (outcome.cycles, *plan), *events)


def unpack_report(data: bytes) -> tuple[Outcome, Health]:
    health, status, firing, slew, hold, progress, *said = REPORT.rows(data)
    cycles, number, plan_status, reason, deadline_s = progress
    try:
        events = (Event(s, KINDS[kind], detail, or_none(x)) for s, kind, detail, x in said)
        plan = PlanHeadline(number, STATUSES[plan_status], REASONS[reason], or_none(deadline_s))
        outcome = _outcome(status, firing, (*slew, *hold), events)
        return outcome._replace(cycles=cycles, plan=plan), Health(*health)
    except IndexError as error:
        raise InputError("it holds an unknown event, mode or reason") from error


def fix_row(given: Fix | None) -> tuple[Any, ...]:
    if given is None:
        return 0, 0.0, _ZEROS, _ZEROS[:3]
    fix = well_formed_fix(given)
    frame = FRAMES.index(fix.frame) + 1 if fix.frame in FRAMES else len(FRAMES) + 1
    return frame, fix.time_s, fix.state, fix.sigma_m or (math.nan,) * 3


def fix_of(row: Sequence[Any]) -> Fix | None:
    """One in an unknown frame is left for the app to refuse."""
    frame, time_s, state, sigma_m = row
    name = FRAMES[frame - 1] if frame <= len(FRAMES) else ""
    return Fix(time_s, state, name, given_or_none(sigma_m)) if frame else None


def or_nan(value: float | None) -> float:
    """Always the same NaN, whose sign would otherwise depend on the processor."""
    return math.nan if value is None or math.isnan(value) else value


def or_none(value: float) -> float | None:
    return None if math.isnan(value) else value


def given_or_none(values: tuple[float, ...]) -> tuple[float, ...] | None:
    return None if all(map(math.isnan, values)) else values


def _step_rows(step: Step) -> tuple[tuple[object, ...], tuple[object, ...]]:
    navigation: tuple[object, ...] = NO_NAVIGATION, 0.0, _ZEROS, _ZEROS
    if given := step.measurement.navigation:
        navigation = MEAN_ELEMENTS, given.time_s, tuple(given.chief), given.roe_m
    return (step.number, step.injected, step.measurement.time_s), navigation


def _command_rows(outcome: Outcome, health: Health) -> tuple[tuple[Any, ...], ...]:
    command = outcome.command
    times_s = or_nan(command.next_cycle_s), or_nan(command.power_on_s)
    status = MODES.index(outcome.mode), outcome.leg, *times_s
    return tuple(health), status, astuple(command.firing), astuple(command.slew)[:-1]


def _outcome(status: Any, firing: Any, slew: Any, events: Iterable[Event]) -> Outcome:
    mode, leg, next_s, power_on_s = status
    command = Command(
        Firing(*firing), Slew(*slew), or_none(next_s), tuple(events), or_none(power_on_s)
    )
    return Outcome(command, MODES[mode], leg)


def _injected(code: int) -> Injected:
    if code > Injected.REBOOT | Injected.SOLVER_FAILURE:
        raise InputError(f"injected = {code}: use 0 to 3")
    return Injected(code)


def _navigation(form: int, time_s: float, chief: Any, deputy: Any) -> Navigation | None:
    if form == MEAN_ELEMENTS:
        return Navigation(time_s, Elements(*chief), deputy)
    if form == INERTIAL_STATES:
        return Navigation.from_states(time_s, chief, deputy)
    if form != NO_NAVIGATION:
        raise InputError(f"form = {form}: use 0 to 2")
    return None


def _telecommand(code: int, values: tuple[float, ...]) -> Any:
    """An unknown one is left for the app to refuse, so that an abort beside it still counts."""
    match kind := TELECOMMANDS.get(code):
        case None:
            return Unknown()
        case messages.NewTarget:
            return kind(values)
        case messages.NewWindow:
            return kind(*values[:2])
        case messages.NewEndTime:
            return kind(values[0])
    return kind()
