"""Types shared by every part."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Vector = tuple[float, ...]


def as_vector(values: Iterable[float]) -> Vector:
    """Plain floats, which compare, hash and serialise exactly."""
    return tuple(float(value) for value in values)


def numbers_or_nan(values: Any, count: int) -> Vector:
    """So many floats, which are all NaN if the values are anything else."""
    try:
        array = np.array(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        array = np.zeros(0)
    return as_vector(array) if array.shape == (count,) else (math.nan,) * count
