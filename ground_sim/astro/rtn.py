"""The radial, transverse and normal frame."""

import numpy as np

from flight.vectors import Array


def rtn_from_eci(state_eci: Array) -> Array:
    """The rotation whose rows are R, T and N. A stack of states gives a stack of rotations."""
    position, velocity = state_eci[..., :3], state_eci[..., 3:6]
    radial = position / np.linalg.norm(position, axis=-1, keepdims=True)
    normal = np.cross(position, velocity)
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
    return np.stack([radial, np.cross(normal, radial), normal], axis=-2)


def relative_state(chief_eci: Array, deputy_eci: Array) -> Array:
    """The deputy's position and velocity in the chief's rotating frame. Stacks give a stack."""
    offset_m, offset_m_s = np.split(deputy_eci - chief_eci, 2, axis=-1)
    vectors = np.stack([offset_m, offset_m_s - np.cross(_spin_rad_s(chief_eci), offset_m)], -2)
    return np.asarray(vectors @ rtn_from_eci(chief_eci).swapaxes(-1, -2)).reshape(deputy_eci.shape)


def inertial_state(chief_eci: Array, state_rtn: Array) -> Array:
    """The inverse of `relative_state`, for one state."""
    offset_m, offset_m_s = state_rtn.reshape(2, 3) @ rtn_from_eci(chief_eci)
    carried_m_s = np.cross(_spin_rad_s(chief_eci), offset_m)
    return np.asarray(chief_eci + np.r_[offset_m, offset_m_s + carried_m_s])


def _spin_rad_s(state_eci: Array) -> Array:
    """The frame turns about N, at h / r²."""
    position, velocity = state_eci[..., :3], state_eci[..., 3:6]
    return np.asarray(np.cross(position, velocity) / np.sum(position**2, axis=-1, keepdims=True))
