"""Types shared by every part."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Vector = tuple[float, ...]


def as_vector(values: Iterable[float]) -> Vector:
    """Plain floats, which compare, hash and serialise exactly."""
    return tuple(float(value) for value in values)
