"""The least value of a key that works, to three digits. More is taken to work if less does."""

import math
from collections.abc import Callable

Works = Callable[[float], bool]


def rounded(value: float) -> float:
    return float(f"{value:.3g}")


def bracket(works: Works, given: float, factor: float, reach: float) -> tuple[float, float] | None:
    """A value that fails and a greater one that works, within `reach` times of the given one.
    That must fail if the factor is above 1, and work if it is below."""
    last, value = given, rounded(given * factor)
    while given / reach <= value <= given * reach:
        if works(value) == (factor > 1):
            return min(last, value), max(last, value)
        last, value = value, rounded(value * factor)
    return None


def narrowed(works: Works, low: float, high: float, ratio: float) -> tuple[float, float]:
    """The same, and at most that ratio apart."""
    while high > ratio * low and low < (middle := rounded(math.sqrt(low * high))) < high:
        low, high = (low, middle) if works(middle) else (middle, high)
    return low, high
