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
