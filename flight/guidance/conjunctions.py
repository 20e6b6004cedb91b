"""The conjunctions that a plan must allow for, with what the app knows of its own errors."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from flight.config import Config
from flight.errors import InputError
from flight.guidance.compute_budget import ComputeBudget
from flight.kernel import Kernel, Request, layout
from flight.kernel.filter import Estimate
from flight.kernel.plans import Records
from flight.messages import NewConjunction, UnsafeEllipse
from flight.state import State
from flight.vectors import Vector, as_vector, less, norm

MOST_PLANNED = layout.constant("UT_MOST_CONJUNCTIONS")
_TOO_LATE_ORBITS = 0.5  # before a closest approach, from when a correction is dear
_NEXT_LEG_ORBITS = 1.0  # a conjunction that comes so soon in the next leg cannot wait for it
_MOST_BURN_ERROR = 0.2
_MOST_CURVED_M = 10e3
_MARGIN_SIGMAS = 3.0  # as the kernel applies the final covariance
_SAME_SIGMAS = 4.0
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


def _due(state: State, epoch_s: float) -> list[tuple[NewConjunction, UnsafeEllipse]]:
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
    config: Config,
    kernel: Kernel,
    state: State,
    estimate: Estimate,
    request: Request,
    budget: ComputeBudget,
) -> Listed:
    if not (pairs := _due(state, request.chief.epoch_s)):
        return NO_CONJUNCTIONS
    budget.charge_conjunctions(len(pairs))
    share = norm((estimate.thrust_scale_sigma, config.uncertainty.pointing_rad))
    numbers, rows = [], []
    for one, ellipse in pairs:
        gradient, off_m = _rows_of(ellipse), _planned_offset_m(kernel, state, request, one)
        span_s = one.time_s - request.chief.epoch_s
        late_s = min(one.time_s - _last_chance_s(config, state, one.time_s), span_s)
        lasting = [*_lasting_errors_m(state, request, gradient, off_m)]
        final, whole = (
            _covariance_m2(kernel, estimate, request, gradient, after_s, lasting)
            for after_s in (late_s, span_s)
        )
        if one.number in state.avoided or not _stays_clear(ellipse, off_m, whole):
            at_zero_m = _miss_m(ellipse, tuple(-x for x in one.roe_m))
            errors = ellipse.sigmas * min(share, _MOST_BURN_ERROR), final, whole
            numbers.append(one.number)
            rows.append((one.time_s, at_zero_m, gradient, ellipse.semi_axes_m, *errors))
    return Listed(tuple(numbers), np.array(rows, layout.CONJUNCTION))


def depth_of(one: NewConjunction, roe_m: Vector) -> float:
    """How far within an ellipse a deputy at those elements is, as a share of it; or 0."""
    off_m = less(roe_m, one.roe_m)
    return max([0.0, *(1 - norm(_scaled(x, _miss_m(x, off_m))) for x in one.ellipses)])


def _rows_of(ellipse: UnsafeEllipse) -> Rows:
    return ellipse.gradient[:6], ellipse.gradient[6:]


def _miss_m(ellipse: UnsafeEllipse, off_m: Vector) -> Vector:
    """For elements that differ so from the message's."""
    pairs = zip(ellipse.miss_m, _rows_of(ellipse), strict=True)
    return tuple(miss_m + _dot(row, off_m) for miss_m, row in pairs)


def _scaled(ellipse: UnsafeEllipse, vector_m: Vector) -> Vector:
    return vector_m[0] / ellipse.semi_axes_m[0], vector_m[1] / ellipse.semi_axes_m[1]


def _stays_clear(ellipse: UnsafeEllipse, off_m: Vector, covariance_m2: Vector) -> bool:
    """Whether the message is clear, and the plan passes where it says, as far as the navigation can
    tell. That needs no margin."""
    x, y = _scaled(ellipse, _scaled(ellipse, ellipse.miss_m))  # outwards
    xx, xy, yy = covariance_m2
    moved = _dot((x, y), less(_miss_m(ellipse, off_m), ellipse.miss_m))
    unmoved = moved * moved <= _SAME_SIGMAS * _SAME_SIGMAS * (
        x * x * xx + 2 * x * y * xy + y * y * yy
    )
    return unmoved and norm(_scaled(ellipse, ellipse.miss_m)) >= 1


def _last_chance_s(config: Config, state: State, time_s: float) -> float:
    """When the last correction before a closest approach must be planned."""
    lead_s = _TOO_LATE_ORBITS * state.schedule.period_s
    fires_s = time_s - lead_s
    for window in reversed(state.schedule.windows):
        if window.start_s < fires_s < window.end_s:
            fires_s = window.start_s
    return fires_s - config.operations.approval_s


def _planned_offset_m(
    kernel: Kernel, state: State, request: Request, one: NewConjunction
) -> Vector:
    """How far the plan in force takes the deputy from the message's elements."""
    burns = state.burns
    ahead = None if burns is None else burns[burns["start_s"] >= request.chief.epoch_s]
    with suppress(InputError):
        return less(as_vector(kernel.predict(request, ahead, [one.time_s])[0][0]), one.roe_m)
    return (_MOST_CURVED_M,) * 6


def _lasting_errors_m(
    state: State, request: Request, gradient: Rows, off_m: Vector
) -> Iterator[Vector]:
    """Of the miss, each as one standard deviation: the chief's bias, and the curve of the orbit,
    which the gradient leaves out."""
    radial_m, along_m, normal_m = state.bias.now_m
    moved_m = min(abs(off_m[1]), _MOST_CURVED_M)
    radial_m = norm((radial_m, moved_m * moved_m / (2 * request.chief.a_m * _MARGIN_SIGMAS)))
    for element, sigma_m in (0, radial_m), (1, along_m), (4, normal_m), (5, normal_m):
        yield tuple(row[element] * sigma_m for row in gradient)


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
