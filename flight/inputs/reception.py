"""Checks each measurement as it arrives, and holds it for the next cycle."""

import math
from contextlib import suppress

from flight.config import Config, Model
from flight.errors import InputError
from flight.inputs import frames
from flight.inputs.measurement import is_an_orbit, is_valid
from flight.messages import EARTH_FIXED, FRAMES, EventKind, Fix, Measurement, Navigation
from flight.orbit import deputy_from_roe
from flight.state import LATEST_S, NEVER_S, State

HISTORY_S = 200.0  # of fixes before the newest: enough to find a pair when one is much the later
_SPACING_S = 10.0
_AHEAD_S = 1.0  # by which a receiver's clock may lead the app's
_MOST_SIGMA_M = 1e6

Defect = tuple[EventKind, str]


def receive(config: Config, state: State, measurement: Measurement) -> bool:
    """Returns whether it has brought news that a cycle could use. A repeat is no fault, and changes
    nothing."""
    held = state.navigation, state.chief_fixes, state.deputy_fixes
    if measurement.navigation:
        _receive_navigation(
            config, state, measurement.navigation.converted(config.model.equatorial)
        )
    fix = None if state.alone else measurement.chief
    if (
        fix
        and not fix.time_s < state.reached_s
        and _is_usable(config, state, "chief", fix, state.chief_fixes)
    ):
        state.chief_fixes = _with(state.chief_fixes, fix)
    if (fix := measurement.deputy) and _is_usable(config, state, "deputy", fix, state.deputy_fixes):
        state.deputy_fixes = _with(state.deputy_fixes, fix)
    usable = state.navigation or (state.deputy_fixes and (state.chief_fixes or state.ephemeris))
    return bool(usable) and held != (state.navigation, state.chief_fixes, state.deputy_fixes)


def fix_defect(config: Config, state: State, fix: Fix, was_mislabelled: bool) -> Defect | None:
    """Whatever its age."""
    sigmas_m = fix.sigma_m if isinstance(fix.sigma_m, tuple) else ()
    flaws = {
        "its frame is neither inertial nor earth_fixed": fix.frame not in FRAMES,
        "its time is out of range": not NEVER_S < fix.time_s < LATEST_S,
        "its sigma_m is out of range": not all(0 <= x_m <= _MOST_SIGMA_M for x_m in sigmas_m),
        "its state is not six finite values": not all(map(math.isfinite, fix.state)),
    }
    if flaw := next((words for words, found in flaws.items() if found), None):
        return EventKind.NAVIGATION_INVALID, flaw
    orbit = frames.orbit_of(config, fix)
    if frames.is_mislabelled(config, state, fix, orbit, was_mislabelled):
        return EventKind.NAVIGATION_WRONG_FRAME, _mislabelled(fix.frame)
    if not is_an_orbit(orbit, config.model):
        kind = "orbit in range" if config.model.any_orbit else "near-circular orbit"
        return EventKind.NAVIGATION_INVALID, f"its state, in m and m/s, is no {kind}"
    return None


def _mislabelled(frame: str) -> str:
    if frame == EARTH_FIXED:
        return "it looks inertial, but is called Earth-fixed"
    return "it looks Earth-fixed, but is called inertial"


def _receive_navigation(config: Config, state: State, navigation: Navigation) -> None:
    latest_s = state.navigation.time_s if state.navigation else state.navigated_s
    was_wrong = "both" in state.in_wrong_frame
    wrong = not state.alone and frames.is_from_earth_fixed(config, state, navigation, was_wrong)
    _note_frame(state, "both", wrong)
    if wrong:
        state.report(EventKind.NAVIGATION_WRONG_FRAME, _mislabelled(""))
    elif not (_gives_a_deputy if state.alone else is_valid)(navigation, config.model):
        state.report(EventKind.NAVIGATION_INVALID)
    elif navigation.time_s < state.stepped_s - config.guidance.navigation_age_s:
        state.report(EventKind.NAVIGATION_STALE)
    elif not latest_s <= navigation.time_s <= state.stepped_s:
        state.report(EventKind.NAVIGATION_OUT_OF_ORDER)
    elif navigation.time_s > latest_s:
        state.navigation = navigation


def _gives_a_deputy(navigation: Navigation, model: Model) -> bool:
    """However far that is from its chief."""
    with suppress(InputError):
        deputy = deputy_from_roe(navigation.chief, navigation.roe_m, model.equatorial)
        return math.isfinite(navigation.time_s) and is_an_orbit(deputy, model)
    return False


def _is_usable(config: Config, state: State, role: str, fix: Fix, held: tuple[Fix, ...]) -> bool:
    """The chief's is never stale: it coasts, so an old state is only a less accurate one."""
    if any(fix.time_s == other.time_s and fix == other for other in reversed(held)):
        return False
    defect = fix_defect(config, state, fix, role in state.in_wrong_frame)
    if defect is None or defect[0] is EventKind.NAVIGATION_WRONG_FRAME:
        _note_frame(state, role, defect is not None)
    age_s = state.stepped_s - fix.time_s
    if defect is None and age_s < -_AHEAD_S:
        defect = EventKind.NAVIGATION_OUT_OF_ORDER, f"it is {-age_s:.3g} s ahead of the clock"
    if defect is None and role == "deputy" and age_s > config.guidance.navigation_age_s:
        defect = EventKind.NAVIGATION_STALE, f"it is {age_s:.0f} s old"
    if defect:
        state.report(defect[0], f"{role}: {defect[1]}")
    return defect is None


def _note_frame(state: State, source: str, wrong: bool) -> None:
    if wrong != (source in state.in_wrong_frame):
        state.in_wrong_frame = tuple(sorted({*state.in_wrong_frame} ^ {source}))


def _with(fixes: tuple[Fix, ...], fix: Fix) -> tuple[Fix, ...]:
    """In order of time, and thinned: the newest, and others that are some seconds apart."""
    others = (held for held in fixes if held.time_s != fix.time_s)
    *earlier, newest = sorted([*others, fix], key=lambda held: held.time_s)
    kept: list[Fix] = []
    for held in earlier:
        if held.time_s >= (kept[-1].time_s + _SPACING_S if kept else newest.time_s - HISTORY_S):
            kept.append(held)
    return *kept, newest
