"""The records of the app's link. The codec, `link.xtce` and the tables of `docs/app-link.md` all
come from these."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from flight.config.formation import MOST_DEPUTIES
from flight.config.legs import LONGEST_MISSION_S
from flight.config.parameters import TUNABLE
from flight.flight_plan import PlanStatus, Reason
from flight.inputs.conjunctions import MOST_NUMBER
from flight.inputs.loads import MOST_LEGS, MOST_STATES
from flight.messages import FRAMES, EventKind, Intent
from flight.state import LATEST_S, NEVER_S, Mode

Parts = tuple[tuple[str, str], ...]  # of an array: the name and the unit of each


class Field(NamedTuple):
    name: str
    kind: str  # numpy's
    meaning: str
    unit: str = ""
    parts: Parts = ()
    labels: Mapping[int, str] | None = None
    limits: tuple[float, float] | None = None  # of what the app accepts
    filled: bool = False  # a text that has no zero at its end


def _parts(names: str, unit: str = "") -> Parts:
    return tuple((name, unit) for name in names.split())


def _numbered(labels: Iterable[str], first: int = 0) -> dict[int, str]:
    return {code: str(label) for code, label in enumerate(labels, first)}


def _count(name: str, meaning: str, limits: tuple[int, int] | None = None) -> Field:
    return Field(name, "u4", meaning, limits=limits)


def _choice(name: str, meaning: str, labels: Iterable[str], first: int = 0) -> Field:
    return Field(name, "u4", meaning, labels=_numbered(labels, first))


def _time(name: str, meaning: str, limits: tuple[float, float] | None = None) -> Field:
    return Field(name, "f8", meaning, "s", limits=limits)


def _array(name: str, meaning: str, parts: Parts) -> Field:
    return Field(name, "f8", meaning, parts=parts)


FUNCTIONS = _numbered(
    (
        *("abort", "hold", "resume", "new_target", "new_window", "new_end_time"),
        *("approve", "reject", "set_parameter", "load_leg", "load_state", "clear_ephemeris"),
        *("chief_burn", "new_conjunction"),
    ),
    1,
)
TABLES = _numbered(("plan", "parameters", "legs", "ephemeris"), 1)
MOST_EVENTS = 160  # each telecommand of a step, each that has waited, and the cycle's own

_CLOCK = NEVER_S, LATEST_S
_NO_YES = "no", "yes"
_ROE, _RTN = "da dlambda dex dey dix diy", "r t n"
_GRADIENT = " ".join(f"{axis}_{element}" for axis in "xy" for element in _ROE.split())
_SIX = _parts("0 1 2 3 4 5")
_THRUST = _array("thrust_rtn_n", "The thrust in RTN", _parts(_RTN, "N"))
_ATTITUDE = _array("attitude", "The quaternion from the body to RTN", _parts("w x y z"))
_SPAN = _time("start_s", "When it starts"), _time("end_s", "When it ends")
_EVENT_TIME, _EVENT_VALUE = _time("time_s", "When"), Field("value", "f8", "By its kind; or NaN")
_PLAN = (
    _count("number", "Of the plan that is proposed, or else of the one in force"),
    _choice("status", "Whether it may fire", PlanStatus),
    _choice("reason", "Why it was made", Reason),
)
_DEADLINE = _time("deadline_s", "By when it must be approved; or NaN")
_FIX = (
    _choice("frame", "Of the state", ("none", *FRAMES)),
    _time("time_s", "For which it is valid", _CLOCK),
    _array("state", "Position and velocity", _parts("x y z", "m") + _parts("vx vy vz", "m/s")),
    _array("sigma_m", "One standard deviation of the position; or NaN", _parts(_RTN, "m")),
)

FIELDS: dict[str, tuple[Field, ...]] = {
    "token": (_count("token", "Any value, which the answer repeats"),),
    "app": (
        _count("protocol_version", "Of this packet: always 1"),
        _count("next_cycle", "The number that the next step must have"),
        Field("configuration", "S64", "The checksum of the deployed configuration", filled=True),
    ),
    "cycle": (
        _count("number", "Of this step"),
        _choice("injected", "Faults, for tests", ("none", "reboot", "solver_failure", "both")),
        _time("time_s", "Now", _CLOCK),
    ),
    "navigation": (
        _choice("form", "What the arrays hold", ("none", "mean_elements", "inertial_states")),
        _time("time_s", "For which it is valid", _CLOCK),
        _array("chief", "Its mean elements or its state, in SI", _SIX),
        _array("deputy", "Its mean relative elements or its state, in SI", _SIX),
    ),
    "telecommand": (
        _choice("kind", "What to do", [*FUNCTIONS.values()][:6], 1),
        _array("values", "A target in m, or times in s; the rest are zero", _SIX),
    ),
    "health": (
        _choice("stored", "Whether the latest checkpoint is on the disk", _NO_YES),
        Field("resident_kb", "u4", "The memory of the process", "kB"),
        _time("cycle_s", "How long the step took, with its checkpoint"),
    ),
    "status": (
        _choice("mode", "Whether it may thrust", Mode),
        _count("leg", "The index of the present leg"),
        _time("next_cycle_s", "When the next cycle is due; NaN once the mission has ended"),
        _time("power_on_s", "When the thruster's warm-up begins; or NaN"),
    ),
    "firing": (*_SPAN, _THRUST),
    "slew": (
        *_SPAN,
        _ATTITUDE,
        Field("angle_rad", "f8", "Of the turn", "rad"),
        Field("rate_rad_s", "f8", "The greatest", "rad/s"),
        Field("acceleration_rad_s2", "f8", "0 if the rate comes at once", "rad/s^2"),
        _array("axis_body", "Of the turn", _parts("x y z")),
    ),
    "event": (
        _EVENT_TIME,
        Field("kind", "S32", "Its name"),
        Field("detail", "S96", "Its cause"),
        _EVENT_VALUE,
    ),
    "cause": (Field("text", "S160", "Why the question is wrong"),),
    # From version 2 on
    "chief_fix": _FIX,
    "deputy_fix": _FIX,
    "progress": (_count("cycles", "How many steps have run a cycle"), *_PLAN, _DEADLINE),
    "tracking": (
        Field("rate_rad_s", "f8", "About the N axis of RTN, from the slew's end on", "rad/s"),
    ),
    "notice": (
        _EVENT_TIME,
        _choice("kind", "What has happened", EventKind),
        Field("detail", "S160", "Its cause"),
        _EVENT_VALUE,
    ),
    "order": (
        Field("function", "u4", "Which telecommand this is", labels=FUNCTIONS),
        _count("count", "It must differ from that of the telecommand before"),
    ),
    "target": (_array("roe_m", "The mean relative elements", _parts(_ROE, "m")),),
    "window": (_time("start_s", "Of no thrust", _CLOCK), _time("end_s", "Of no thrust", _CLOCK)),
    "end": (_time("end_s", "Of the last leg", _CLOCK),),
    "decision": (_count("plan", "The number of the plan", (1, (1 << 32) - 1)),),
    "parameter": (
        _choice("name", "Which parameter", TUNABLE),
        Field("value", "f8", "In the unit of its name"),
    ),
    "leg_row": (
        _count("row", "From 0, in order", (0, MOST_LEGS - 1)),
        _count("rows", "Of the whole load", (1, MOST_LEGS)),
    ),
    "leg": (
        _time("end_s", "When it ends", (0.0, LONGEST_MISSION_S)),
        _array("roe_m", "The target or the box's centre; NaN keeps the last", _parts(_ROE, "m")),
        _array("box_m", "Half-widths for station keeping; NaN for a transfer", _parts(_ROE, "m")),
        _count("free", "One bit for each element that is not steered, from bit 0", (0, 62)),
        Field("tolerance_m", "f8", "Of a transfer; NaN for the parameter's", "m"),
        Field("altitude_m", "f8", "In place of roe_m; or NaN", "m"),
        _count("spiral", "1 if da changes by more than one linear plan can", (0, 1)),
    ),
    "state_row": (
        _count("row", "From 0, in order", (0, MOST_STATES - 1)),
        _count("rows", "Of the whole load", (1, MOST_STATES)),
    ),
    "state": _FIX,
    "burn": (
        *_SPAN,
        _array("delta_v_rtn_m_s", "Of the whole burn, in RTN", _parts(_RTN, "m/s")),
    ),
    "conjunction": (
        _count("number", "It replaces the one of this number", (0, MOST_NUMBER)),
        _time("time_s", "Of closest approach", _CLOCK),
        _array("roe_m", "Where the message has the deputy then", _parts(_ROE, "m")),
    ),
    "ellipse": (
        _array("miss_m", "From its centre, along its axes", _parts("x y", "m")),
        _array("gradient", "Of the miss by the elements, row by row", _parts(_GRADIENT)),
        _array("semi_axes_m", "Within it the probability is over the limit", _parts("x y", "m")),
        Field("sigmas", "f8", "The standard deviations that a semi-axis spans"),
    ),
    "broadcast": (
        _count("sender", "Its index in the formation", (0, MOST_DEPUTIES - 1)),
        _time("time_s", "For which its state is valid", _CLOCK),
        _time("next_s", "When its next message is due; or NaN"),
        _choice("intent", "What it is doing", Intent),
        _array("roe_m", "Its mean elements about the chief", _parts(_ROE, "m")),
        Field("sigma_m", "f8", "One standard deviation of its position", "m"),
        Field("sigma_m_s", "f8", "The same of its drift along the track", "m/s"),
        Field("drag_m_s2", "f8", "Its own less the chief's", "m/s^2"),
        Field("radiation_m_s2", "f8", "Its own less the chief's", "m/s^2"),
        _time("until_s", "Until when its burns give its path; NaN for good"),
    ),
    "receipt": (
        _count("count", "That of the telecommand, or the sender of the message"),
        _choice("outcome", "What became of it", ("queued", "staged", "repeat")),
    ),
    "selection": (
        Field("table", "u4", "Which to read", labels=TABLES),
        _count("first_row", "From 0"),
    ),
    "page": (
        Field("table", "u4", "Which this is", labels=TABLES),
        _count("first_row", "Of this page"),
        _count("rows", "Of the whole table"),
        _count("cycles", "As in a report: pages with the same value belong together"),
    ),
    "plan": (
        *_PLAN,
        Field("delta_v_m_s", "f8", "Of all its firings", "m/s"),
        Field("miss_m", "f8", "As predicted at the end of a transfer; or NaN", "m"),
        Field("navigation_error_m", "f8", "3 sigma of the true miss from that; or NaN", "m"),
        Field("closest_approach_m", "f8", "To the chief; or NaN", "m"),
        _time("closest_approach_s", "When that is; or NaN"),
        _DEADLINE,
        Field("envelope_m_s", "f8", "For trims that need no approval; or NaN", "m/s"),
    ),
    "planned": (
        *_SPAN,
        _THRUST,
        _ATTITUDE,
        Field("delta_v_m_s", "f8", "Of this firing", "m/s"),
        _choice("cleared", "Whether it fires with no further approval", _NO_YES),
    ),
}

RECORDS: dict[str, np.dtype[Any]] = {
    name: np.dtype([(f.name, f.kind, (len(f.parts),) if f.parts else ()) for f in fields])
    for name, fields in FIELDS.items()
}
