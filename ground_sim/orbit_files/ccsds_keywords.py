"""The keywords of CCSDS 502.0 and the quantities of 508.0, and the values that they may have."""

import math
import re
import unicodedata

from ground_sim.orbit_files.ccsds_syntax import Entry

STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_AXES = "R", "T", "N", "RDOT", "TDOT", "NDOT"
COVARIANCE_KEYS = tuple(f"C{a}_{b}" for k, a in enumerate(_AXES) for b in _AXES[: k + 1])
BODY_KEYS = {  # and their keys in a scenario
    "MASS": "mass_kg",
    "DRAG_AREA": "area_m2",
    "DRAG_COEFF": "drag_coefficient",
    "SOLAR_RAD_AREA": "radiation_area_m2",
    "SOLAR_RAD_COEFF": "radiation_coefficient",
}

_TEXT = re.compile(
    r"CCSDS_O[MPE]M_VERS|CLASSIFICATION(_TYPE)?|CREATION_DATE|ORIGINATOR|MESSAGE_ID|OBJECT_NAME"
    r"|OBJECT_ID|CENTER_NAME|(COV_|MAN_)?REF_FRAME|(REF_FRAME_)?EPOCH|TIME_SYSTEM|NORAD_CAT_ID"
    r"|DECAY_DATE|MEAN_ELEMENT_THEORY|MAN_EPOCH_IGNITION|(USEABLE_)?(START|STOP)_TIME|INTERPOLATION"
    r"|USER_DEFINED_\w+|C[XYZ](_DOT)?_[XYZ](_DOT)?"
)

# For each unit that a number may be given in, its size in SI. The first is the standard's own.
_LENGTH = {"km": 1e3, "m": 1.0}
_SPEED = {"km/s": 1e3, "m/s": 1.0, "km*s-1": 1e3, "m*s-1": 1.0}
_ANGLE = {"deg": math.pi / 180, "°": math.pi / 180, "rad": 1.0}
_MASS = {"kg": 1.0}
_AREA = {"m2": 1.0}
_UNITS: dict[str, dict[str, float]] = {
    **dict.fromkeys(("X", "Y", "Z", "SEMI_MAJOR_AXIS"), _LENGTH),
    **dict.fromkeys(("X_DOT", "Y_DOT", "Z_DOT", "MAN_DV_1", "MAN_DV_2", "MAN_DV_3"), _SPEED),
    **dict.fromkeys(("SOLAR_RAD_AREA", "DRAG_AREA"), _AREA),
    **dict.fromkeys(("MASS", "MAN_DELTA_MASS"), _MASS),
    **dict.fromkeys(
        ("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY", "TRUE_ANOMALY"),
        _ANGLE,
    ),
    "MEAN_MOTION": {"rev/day": 1.0, "rev/d": 1.0},
    "MAN_DURATION": {"s": 1.0},
    "BSTAR": {"1/er": 1.0},
}
_COVARIANCES = (
    {"m2": 1.0, "km2": 1e6},
    {"m2/s": 1.0, "km2/s": 1e6, "m2*s-1": 1.0},
    {"m2/s2": 1.0, "km2/s2": 1e6, "m2*s-2": 1.0},
)
_CDM_UNITS = {
    **{key: {"m": 1.0, "km": 1e3} for key in ("MISS_DISTANCE", "HBR")},
    **{key: _COVARIANCES[key.count("DOT")] for key in COVARIANCE_KEYS},
}
_ANY_UNIT = re.compile(
    r"ECCENTRICITY|GM|(SOLAR_RAD|DRAG)_COEFF|EPHEMERIS_TYPE|ELEMENT_SET_NO|REV_AT_EPOCH|BTERM"
    r"|AGOM|MEAN_MOTION_D?DOT|INTERPOLATION_DEGREE|[XYZ]_DDOT"
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ED][+-]?\d{1,3})?", re.ASCII | re.I)


def is_known(key: str) -> bool:
    return key in _UNITS or bool(_ANY_UNIT.fullmatch(key) or _TEXT.fullmatch(key))


def check(entry: Entry) -> None:
    """Refuses an unknown keyword, a number that is none, and a unit of the wrong kind."""
    if entry.key in _UNITS or _ANY_UNIT.fullmatch(entry.key):
        quantity(entry)
    elif not _TEXT.fullmatch(entry.key):
        raise entry.fault("this keyword is not in the standard; remove or correct it")


def number(text: str, entry: Entry) -> float:
    if _NUMBER.fullmatch(text) and abs(value := float(text.upper().replace("D", "E"))) < 1e30:
        return value
    raise entry.fault(f"{text[:40]!r} is not a number; use digits and a decimal point")


def quantity(entry: Entry) -> float:
    """In SI units and radians, but for SGP4's own."""
    units = _UNITS.get(entry.key) or _CDM_UNITS.get(entry.key)
    if units is None:
        return number(entry.value, entry)
    spelt = unicodedata.normalize("NFKC", entry.unit).lower().replace("\u2212", "-")
    unit = re.sub(r"\*\*|\^| ", "", spelt).replace("\xd7", "*") or next(iter(units))
    if unit not in units:
        raise entry.fault(f"the unit does not fit this keyword; use {next(iter(units))}")
    return number(entry.value, entry) * units[unit]
