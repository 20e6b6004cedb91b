"""Relative orbital elements in metres: a·[δa, δλ, δex, δey, δix, δiy]."""

from collections.abc import Iterable
from math import cos, sin

from flight.orbit.elements import Elements, wrap
from flight.vectors import Vector


def roe_from_elements(chief: Elements, deputy: Elements) -> Vector:
    d_raan = wrap(deputy.raan_rad - chief.raan_rad)
    return (
        deputy.a_m - chief.a_m,
        chief.a_m * (wrap(deputy.u_rad - chief.u_rad) + d_raan * cos(chief.i_rad)),
        chief.a_m * (deputy.ex - chief.ex),
        chief.a_m * (deputy.ey - chief.ey),
        chief.a_m * (deputy.i_rad - chief.i_rad),
        chief.a_m * d_raan * sin(chief.i_rad),
    )


def deputy_from_roe(chief: Elements, roe_m: Iterable[float]) -> Elements:
    """The inverse of `roe_from_elements`. Singular for an equatorial chief."""
    da, dl, dex, dey, dix, diy = (value / chief.a_m for value in roe_m)
    d_raan = diy / sin(chief.i_rad)
    return Elements(
        chief.a_m * (1 + da),
        wrap(chief.u_rad + dl - d_raan * cos(chief.i_rad)),
        chief.ex + dex,
        chief.ey + dey,
        chief.i_rad + dix,
        wrap(chief.raan_rad + d_raan),
    )
