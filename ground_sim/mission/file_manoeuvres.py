"""The manoeuvres of an orbit file. The chief's become its burns."""

from collections.abc import Iterator

import numpy as np

from flight import InputError
from flight.config.formation import MOST_CHIEF_BURNS
from flight.vectors import Array
from ground_sim.astro.frames import frame_named, gcrf_from
from ground_sim.astro.rtn import rtn_from_eci
from ground_sim.astro.times import Epoch
from ground_sim.orbit_files import Orbit
from ground_sim.orbit_files.burn_detection import detect
from ground_sim.orbit_files.ephemeris import Ephemeris
from ground_sim.orbit_files.orbits import Coast, Manoeuvre
from ground_sim.scenario.satellites import Chief, ChiefBurn, Deputy
from ground_sim.scenario.validate import checked

_BLIND_M_S = 0.05  # a file that would hide a larger burn gets a warning
_RTN_NAMES = "RTN", "RSW", "QSW", "RIC"
_IMPULSE_M_S2 = 10.0  # at which an impulse is flown, unless that takes less than a second
_WAY_OUT = "set chief.ignore_manoeuvres = true, and give it in chief.burns if it matters"


def manoeuvres_of(
    section: Chief | Deputy, orbit: Orbit, epoch: Epoch, duration_s: float, coast: Coast
) -> tuple[list[ChiefBurn], list[str]]:
    """Those of a chief during the flight, and warnings."""
    during = [m for m in orbit.manoeuvres if m.overlaps(epoch, 0.0, duration_s)]
    later = [m for m in orbit.manoeuvres if m.start - epoch >= duration_s]
    least_m_s = 0.0
    if isinstance(orbit, Ephemeris):
        found, least_m_s = detect(orbit, epoch, duration_s, coast)
        during = found + [
            m for m in during if not any(f.overlaps(m.start, -1.0, m.duration_s + 1) for f in found)
        ]
    during.sort(key=lambda manoeuvre: manoeuvre.start - epoch)
    shown = f"it shows {during[0]}" if during else ""
    if isinstance(section, Deputy):
        return [], [f"{shown}; the deputy flies only the burns that are planned here"] * bool(shown)
    burns, warnings = [], []
    if during and section.ignore_manoeuvres:
        warnings.append(f"{shown}, which is ignored: the chief makes only those of chief.burns")
    elif during:
        burns = [*_burns(during, orbit, epoch, coast)]
        more = f" and {len(during) - 1} more" * (len(during) > 1)
        warnings.append(f"{shown}{more}, which the chief flies and the app is told of")
    if later:
        first = min(later, key=lambda m: m.start - epoch)
        warnings.append(f"it shows {first}, after the end; the final orbit holds only until then")
    if least_m_s > _BLIND_M_S and not section.ignore_manoeuvres:
        warnings.append(f"its rows would not show a manoeuvre of less than {least_m_s:.2g} m/s")
    return burns, warnings


def _burns(
    manoeuvres: list[Manoeuvre], orbit: Orbit, epoch: Epoch, coast: Coast
) -> Iterator[ChiefBurn]:
    """A ΔV in another frame is turned into the RTN of the middle of its burn."""
    if len(manoeuvres) > MOST_CHIEF_BURNS:
        raise InputError(f"it shows over {MOST_CHIEF_BURNS} manoeuvres; fly a shorter part of it")
    state, state_s, free_s = orbit.at(epoch, coast)[0], 0.0, 0.0
    turns = any(manoeuvre.frame.upper() not in _RTN_NAMES for manoeuvre in manoeuvres)
    for manoeuvre in manoeuvres:
        if manoeuvre.delta_v_m_s is None:
            raise InputError(f"it shows {manoeuvre}, but not its ΔV and frame; {_WAY_OUT}")
        start_s, delta_v_m_s = manoeuvre.start - epoch, np.array(manoeuvre.delta_v_m_s)
        if turns:
            middle_s = max(start_s + manoeuvre.duration_s / 2, state_s)
            state = coast(epoch + state_s, state, [middle_s - state_s])[-1]
            delta_v_m_s, state_s = _in_rtn(manoeuvre, state, epoch + middle_s), middle_s
            state[3:] += delta_v_m_s @ rtn_from_eci(state)
        length_s = max(manoeuvre.duration_s, float(np.linalg.norm(delta_v_m_s)) / _IMPULSE_M_S2, 1)
        if start_s < 0 and manoeuvre.duration_s:  # the state at the epoch has had the rest
            delta_v_m_s, length_s = delta_v_m_s * (1 + start_s / length_s), length_s + start_s
        if delta_v_m_s.any() and length_s >= 0.01:
            keys = {"at_s": max(start_s, free_s), "duration_s": float(length_s)}
            table = keys | {"delta_v_rtn_m_s": delta_v_m_s.tolist()}
            yield checked(ChiefBurn, table, f"it shows {manoeuvre}, which cannot be flown: ")
            free_s = keys["at_s"] + length_s


def _in_rtn(manoeuvre: Manoeuvre, state: Array, time: Epoch) -> Array:
    name, given_m_s = manoeuvre.frame.upper(), np.array(manoeuvre.delta_v_m_s)
    to_rtn = rtn_from_eci(state)
    if name in _RTN_NAMES:
        return given_m_s
    if name == "TNW":
        along, normal = state[3:] / np.linalg.norm(state[3:]), to_rtn[2]
        return np.asarray(to_rtn @ (given_m_s @ [along, np.cross(normal, along), normal]))
    try:
        return np.asarray(
            to_rtn @ gcrf_from(frame_named(name), np.r_[given_m_s, 0, 0, 0], time)[:3]
        )
    except InputError as error:
        raise InputError(
            f"it gives {manoeuvre} in the frame {name}, which is not supported; use RTN, TNW or "
            f"an inertial frame, or {_WAY_OUT}"
        ) from error
