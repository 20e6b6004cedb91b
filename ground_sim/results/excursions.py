"""When a deputy may be outside its box: from the start of an avoidance until it is back."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from flight.vectors import Array

_SETTLED_ORBITS = 2.0  # within the box: it has then returned
_LONGEST_RETURN_ORBITS = 64.0  # station keeping plans no further ahead
_SHORTEST_RETURN_ORBITS = 6.0  # if a leg ends sooner, it may end outside

Span = tuple[float, float]


def excused_rows(
    times_s: Array, outside: NDArray[np.bool_], avoidances: Iterable[Span], period_s: float
) -> NDArray[np.bool_]:
    """Each avoidance is its start and its closest approach. If the deputy fails to return, the row
    at which it was due is not excused."""
    excused = np.zeros(len(times_s), bool)
    for start_s, approach_s in avoidances:
        due_s = min(approach_s + _LONGEST_RETURN_ORBITS * period_s, times_s[-1])
        back_s = approach_s
        for time_s in times_s[outside & (times_s > approach_s)].tolist():
            if time_s > back_s + _SETTLED_ORBITS * period_s:
                break
            back_s = time_s
        in_time = due_s < approach_s + _SHORTEST_RETURN_ORBITS * period_s
        excused |= (times_s >= start_s) & (times_s <= back_s) & ((times_s < due_s) | in_time)
    return excused


def spans_of(times_s: Array, chosen: NDArray[np.bool_]) -> Iterator[Span]:
    """Of the runs of rows."""
    edges = np.flatnonzero(np.diff(np.r_[0, chosen, 0])).reshape(-1, 2)
    return ((float(times_s[first]), float(times_s[after - 1])) for first, after in edges)
