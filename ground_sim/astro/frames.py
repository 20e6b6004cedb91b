"""The frames that we accept, and the one that we work in.

The working frame is the true equator and equinox of the scenario's epoch, frozen. It is
inertial, and its z axis is the Earth's pole, as mean elements need.
"""

import re

import numpy as np

from flight.errors import InputError
from flight.vectors import Array
from ground_sim.astro.earth_orientation import oriented_at
from ground_sim.astro.offline import brahe
from ground_sim.astro.times import Epoch

_ALIASES = {"J2000": "EME2000", "ICRF": "GCRF", "TRUEOFDATE": "TOD"}


def frame_named(name: str) -> str:
    """About the Earth, ICRF has the axes of GCRF. ITRF's realisations differ by centimetres."""
    frame = re.sub(r"[-_ ]", "", name.upper())
    frame = "ITRF" if re.fullmatch(r"ITRF(\d\d|\d{4})?", frame) else _ALIASES.get(frame, frame)
    if frame not in ("GCRF", "EME2000", "TEME", "TOD", "ITRF"):
        raise InputError("this frame is not supported; use GCRF, ICRF, EME2000, TEME, TOD or ITRF")
    return frame


def gcrf_from(frame: str, state: Array, epoch: Epoch) -> Array:
    if frame == "GCRF":
        return state
    if frame == "EME2000":
        return np.asarray(brahe.state_eme2000_to_gcrf(state))
    with oriented_at(epoch):
        return np.asarray(getattr(brahe, f"state_{frame.lower()}_to_gcrf")(epoch, state))


def working_from_gcrf(epoch: Epoch) -> Array:
    """The rotation of a state: 6×6, and its transpose goes back."""
    return np.kron(np.eye(2), brahe.rotation_gcrf_to_tod(epoch))
