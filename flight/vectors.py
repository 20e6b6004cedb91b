"""Vectors, with arithmetic that gives the same bits on every computer."""

import math
from collections.abc import Container, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Vector = tuple[float, ...]


def as_vector(values: Iterable[float]) -> Vector:
    """Plain floats, which compare, hash and serialise exactly."""
    return tuple(map(float, values))


def norm(vector: Iterable[float]) -> float:
    """The last bit of `math.hypot` depends on the version of Python."""
    square = 0.0
    for part in vector:
        square += part * part
    return math.sqrt(square)


def distance(first: Iterable[float], second: Iterable[float]) -> float:
    return norm([a - b for a, b in zip(first, second, strict=True)])


def less(roe_m: Iterable[float], target_m: Iterable[float], free: Container[int] = ()) -> Vector:
    """The difference, with zero for each free element."""
    pairs = enumerate(zip(roe_m, target_m, strict=True))
    return tuple(0.0 if k in free else a - b for k, (a, b) in pairs)


def number_or_nan(value: Any) -> float:
    return value if type(value) is float else numbers_or_nan([value], 1)[0]


def numbers_or_nan(values: Any, count: int) -> Vector:
    """So many floats, which are all NaN if the values are anything else."""
    try:
        array = np.array(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        array = np.zeros(0)
    return tuple(array.tolist()) if array.shape == (count,) else (math.nan,) * count
