"""The conjunctions that a plan must allow for, with what the app knows of its own errors."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from flight.config import Config
from flight.errors import InputError
from flight.kernel import Kernel, Request, layout
from flight.kernel.filter import Estimate
from flight.kernel.plans import Records
from flight.messages import NewConjunction, UnsafeEllipse
from flight.state import State
from flight.vectors import Vector, less, norm

MOST_PLANNED = layout.constant("UT_MOST_CONJUNCTIONS")
_TOO_LATE_ORBITS = 0.5  # before a closest approach, from when a correction is dear
_NEXT_LEG_ORBITS = 1.0  # a conjunction that comes so soon in the next leg cannot wait for it
_MOST_BURN_ERROR = 0.2
_MOST_CURVED_M = 10e3
_MARGIN_SIGMAS = 3.0  # as the kernel applies the final covariance
_STATES = 0, 1, 2, 3, 4, 5, 7  # of the filter: the elements and the drag

Rows = Sequence[Sequence[float]]


class Listed(NamedTuple):
    """One record for each ellipse, with the number of its conjunction."""

    numbers: tuple[int, ...] = ()
    records: Records = np.zeros(0, layout.CONJUNCTION)

    def bits_of(self, numbers: tuple[int, ...]) -> int:
        return sum(1 << k for k, number in enumerate(self.numbers) if number in numbers)

    def numbers_of(self, bits: int) -> set[int]:
        return {number for k, number in enumerate(self.numbers) if bits >> k & 1}


NO_CONJUNCTIONS = Listed()


def due(state: State, epoch_s: float) -> list[tuple[NewConjunction, UnsafeEllipse]]:
    """The earliest, as far as the present leg can act on them. Boxes round one centre count as
    one leg."""
    if not state.conjunctions or state.leg.spiral:
        return []
    end_s = state.schedule.end_s
    for leg, later in pairwise(state.legs):
        if not (leg.box_m and later.box_m and later.roe_m in (None, state.target_m)):
            break
        end_s = later.end_s
    end_s += _NEXT_LEG_ORBITS * state.schedule.period_s
    ahead = (one for one in state.conjunctions if epoch_s < one.time_s < end_s)
    return [*islice(((one, ellipse) for one in ahead for ellipse in one.ellipses), MOST_PLANNED)]


def listed(
    config: Config, kernel: Kernel, state: State, estimate: Estimate, request: Request
) -> Listed:
    if not (pairs := due(state, request.chief.epoch_s)):
        return NO_CONJUNCTIONS
    share = norm((estimate.thrust_scale_sigma, config.uncertainty.pointing_rad))
    rows = []
    for one, ellipse in pairs:
        gradient = ellipse.gradient[:6], ellipse.gradient[6:]
        at_zero_m = [m - _dot(g, one.roe_m) for m, g in zip(ellipse.miss_m, gradient, strict=True)]
        span_s = one.time_s - request.chief.epoch_s
        late_s = min(one.time_s - _last_chance_s(config, state, one.time_s), span_s)
        lasting = [*_lasting_errors_m(kernel, state, request, one, gradient)]
        final, whole = (
            _covariance_m2(kernel, estimate, request, gradient, after_s, lasting)
            for after_s in (late_s, span_s)
        )
        burn_error = ellipse.sigmas * min(share, _MOST_BURN_ERROR)
        rows.append(
            (one.time_s, at_zero_m, gradient, ellipse.semi_axes_m, burn_error, final, whole)
        )
    return Listed(tuple(one.number for one, _ in pairs), np.array(rows, layout.CONJUNCTION))


def depth_of(one: NewConjunction, roe_m: Vector) -> float:
    """How far within an ellipse a deputy at those elements is, as a share of it; or 0."""
    off_m, depths = less(roe_m, one.roe_m), [0.0]
    for ellipse in one.ellipses:
        parts = zip(
            ellipse.miss_m,
            (ellipse.gradient[:6], ellipse.gradient[6:]),
            ellipse.semi_axes_m,
            strict=True,
        )
        depths.append(1 - norm([(m + _dot(row, off_m)) / axis_m for m, row, axis_m in parts]))
    return max(depths)


def _last_chance_s(config: Config, state: State, time_s: float) -> float:
    """When the last correction before a closest approach must be planned."""
    lead_s = _TOO_LATE_ORBITS * state.schedule.period_s
    fires_s = time_s - lead_s
    for window in reversed(state.schedule.windows):
        if window.start_s < fires_s < window.end_s:
            fires_s = window.start_s
    return fires_s - config.operations.approval_s


def _lasting_errors_m(
    kernel: Kernel, state: State, request: Request, one: NewConjunction, gradient: Rows
) -> Iterator[Vector]:
    """Of the miss, each as one standard deviation: the chief's bias, and the curve of the orbit,
    which the gradient leaves out."""
    radial_m, along_m, normal_m = state.bias.now_m
    moved_m = _moved_m(kernel, state, request, one)
    curve_m = moved_m * moved_m / (2 * request.chief.a_m)
    radial_m = norm((radial_m, curve_m / _MARGIN_SIGMAS))
    for element, sigma_m in (0, radial_m), (1, along_m), (4, normal_m), (5, normal_m):
        yield tuple(row[element] * sigma_m for row in gradient)


def _moved_m(kernel: Kernel, state: State, request: Request, one: NewConjunction) -> float:
    """How far along the track the plan in force takes the deputy from the message's place."""
    burns = state.burns
    ahead = None if burns is None else burns[burns["start_s"] >= request.chief.epoch_s]
    with suppress(InputError):
        along_m = float(kernel.predict(request, ahead, [one.time_s])[0][0][1])
        return min(abs(along_m - one.roe_m[1]), _MOST_CURVED_M)
    return _MOST_CURVED_M


def _covariance_m2(
    kernel: Kernel,
    estimate: Estimate,
    request: Request,
    gradient: Rows,
    after_s: float,
    lasting: Rows,
) -> Vector:
    """Of the miss, if the elements were predicted for so long: xx, xy and yy."""
    epoch_s = request.chief.epoch_s
    phi, psi = kernel.matrices(request.chief, epoch_s, epoch_s + after_s)
    columns = [*phi.T.tolist(), psi[:, 1].tolist()]
    slopes = [[_dot(row, column) for column in columns] for row in gradient]
    flat, count = estimate.field("covariance"), len(estimate.sigmas)
    covariance = [[flat[i * count + j] for j in _STATES] for i in _STATES]
    return tuple(
        _dot(slopes[i], [_dot(row, slopes[j]) for row in covariance])
        + math.fsum(error_m[i] * error_m[j] for error_m in lasting)
        for i, j in ((0, 0), (0, 1), (1, 1))
    )


def _dot(first: Iterable[float], second: Iterable[float]) -> float:
    return math.fsum(a * b for a, b in zip(first, second, strict=True))
