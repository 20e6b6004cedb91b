"""The binding of the Kalman filter. `ut_navigation.h` documents each field and function."""

import math
from functools import cache
from itertools import accumulate, pairwise, starmap
from typing import Any, NamedTuple, Self

from flight.kernel.layout import ffi, struct
from flight.kernel.libraries import computed, navigation, written
from flight.kernel.plans import AnyOrbit, Chief, ChiefOrbit
from flight.vectors import Vector

_SCALE_RANGE = 0.2, 2.0
_MOST_FORCING_M_S2 = 1e-4
_SCALE, _DRAG, _RADIATION = 6, 7, 8  # of the states


class _Layout(NamedTuple):
    """Of a `ut_estimate`, in doubles."""

    fields: dict[str, slice]
    doubles: int
    states: int

    def state(self, k: int) -> int:
        return int(self.fields["state"].start) + k

    def covariance(self, row: int, column: int) -> int:
        return int(self.fields["covariance"].start) + row * self.states + column


@cache
def _layout(any_orbit: bool) -> _Layout:
    kind = struct("ut_estimate", any_orbit)
    sizes = {name: kind[name].itemsize // 8 for name in kind.names or ()}
    spans = starmap(slice, pairwise(accumulate(sizes.values(), initial=0)))
    return _Layout(dict(zip(sizes, spans, strict=True)), kind.itemsize // 8, sizes["state"])


class Estimate:
    """A `ut_estimate`, which is never changed. It stays in C's memory between the calls."""

    def __init__(self, doubles: Any, any_orbit: bool = False) -> None:
        self.doubles, self.any_orbit, self._at = doubles, any_orbit, _layout(any_orbit)

    @classmethod
    def from_fields(cls, **fields: Any) -> Self:
        fields["eccentricity"] = (fields["eccentricity"],)
        spans = _layout(any_orbit := "ellipse" in fields).fields
        sizes = {name: span.stop - span.start for name, span in spans.items()}
        if {name: len(values) for name, values in fields.items()} != sizes:
            raise ValueError("an estimate has other fields")
        return cls(ffi.new("double[]", [x for name in spans for x in fields[name]]), any_orbit)

    def fields(self) -> dict[str, Any]:
        fields = {name: self.field(name) for name in self._at.fields}
        return fields | {"eccentricity": fields["eccentricity"][0]}

    def field(self, name: str) -> Vector:
        return tuple(self.doubles[self._at.fields[name]])

    @property
    def chief(self) -> Chief:
        if self.any_orbit:
            return AnyOrbit(*self.field("chief"), *self.field("ellipse"))
        return ChiefOrbit(*self.field("chief"))

    @property
    def eccentricity(self) -> float:
        """The chief's."""
        return self.field("eccentricity")[0]

    @property
    def time_s(self) -> float:
        return float(self.doubles[0])

    @property
    def roe_m(self) -> Vector:
        return self.field("state")[:6]

    @property
    def raw_thrust_scale(self) -> float:
        return float(self.doubles[self._at.state(_SCALE)])

    @property
    def thrust_scale(self) -> float:
        """Within the range that can be planned with."""
        return min(max(self.raw_thrust_scale, _SCALE_RANGE[0]), _SCALE_RANGE[1])

    @property
    def thrust_scale_sigma(self) -> float:
        return math.sqrt(max(self.doubles[self._at.covariance(_SCALE, _SCALE)], 0.0))

    @property
    def sigmas(self) -> Vector:
        """Of the elements, the thrust scale, the drag, and perhaps the radiation pressure."""
        variances = self.field("covariance")[:: self._at.states + 1]
        return tuple(math.sqrt(max(variance, 0.0)) for variance in variances)

    @property
    def drag_m_s2(self) -> float:
        return self._forcing_m_s2(_DRAG)

    @property
    def radiation_m_s2(self) -> float:
        return self._forcing_m_s2(_RADIATION) if self.any_orbit else 0.0

    def _forcing_m_s2(self, k: int) -> float:
        estimated_m_s2 = float(self.doubles[self._at.state(k)])
        return min(max(estimated_m_s2, -_MOST_FORCING_M_S2), _MOST_FORCING_M_S2)

    def delivered(self, comparison: "Comparison") -> float:
        """The share of the commanded thrust that would explain a measurement."""
        return self.raw_thrust_scale + comparison.thrust_error

    def about(self, a_m: float, i_rad: float) -> "Estimate":
        """With better values of the chief's orbit."""
        other = self._copy()
        other.doubles[1], other.doubles[3] = a_m, i_rad
        return other

    def with_nominal_thrust(self, sigma: float) -> "Estimate":
        """With all that it has learnt of the thrust scale forgotten."""
        other, at = self._copy(), self._at
        for k in range(at.states):
            other.doubles[at.covariance(_SCALE, k)] = other.doubles[at.covariance(k, _SCALE)] = 0.0
        other.doubles[at.state(_SCALE)] = 1.0
        other.doubles[at.covariance(_SCALE, _SCALE)] = sigma * sigma
        return other

    def widened(self, sigmas_m: Vector) -> "Estimate":
        """With further, independent errors of the six elements."""
        other = self._copy()
        for k, sigma_m in enumerate(sigmas_m):
            other.doubles[self._at.covariance(k, k)] += sigma_m * sigma_m
        return other

    def moved(self, chief: AnyOrbit, by_m: Vector, drag_times: float) -> "Estimate":
        """About another chief, at those elements from this one, and with so many times the drag."""
        other, at = self._copy(), self._at
        other.doubles[at.fields["chief"]], other.doubles[at.fields["ellipse"]] = (
            chief[:4],
            chief[4:],
        )
        for k, part_m in enumerate(by_m):
            other.doubles[at.state(k)] -= part_m
            other.doubles[at.fields["unfiltered_m"].start + k] -= part_m
        other.doubles[at.state(_DRAG)] *= drag_times
        for k in range(at.states):
            other.doubles[at.covariance(_DRAG, k)] *= drag_times
            other.doubles[at.covariance(k, _DRAG)] *= drag_times
        return other

    def knowing(self, scale: tuple[float, float], drag_m_s2: tuple[float, float]) -> "Estimate":
        """A first estimate, with a value and a standard deviation for each of those."""
        other = self._copy()
        for k, (value, sigma) in (_SCALE, scale), (_DRAG, drag_m_s2):
            other.doubles[self._at.state(k)] = value
            other.doubles[self._at.covariance(k, k)] = sigma * sigma
        return other

    def _copy(self) -> "Estimate":
        doubles = ffi.new("double[]", count := self._at.doubles)
        doubles[0:count] = self.doubles
        return Estimate(doubles, self.any_orbit)

    def as_certain_as(self, other: "Estimate") -> "Estimate":
        return self.from_fields(**self.fields() | {"covariance": other.field("covariance")})

    def inflated(self, *, accident: float = 0.0, lasting: float = 0.0) -> "Estimate":
        return self.changed_by(navigation(self.any_orbit).ut_filter_doubt, accident, lasting)

    def changed_by(self, function: Any, *inputs: Any) -> "Estimate":
        doubles = written(function, *inputs, count=self._at.doubles, start=self.doubles)
        return Estimate(doubles, self.any_orbit)


class Comparison(NamedTuple):
    chief_a_m: float
    chief_u_rad: float
    chief_i_rad: float
    distance_m: float
    chi_square: float
    thrust_error: float
    thrust_sigmas: float


class ImpulseFit(NamedTuple):
    time_s: float
    delta_v_rtn_m_s: Vector
    chi_square: float


class Filter:
    """It holds only its settings. The estimates are the caller's."""

    def __init__(self, settings: Vector, any_orbit: bool = False) -> None:
        """Takes the doubles of that model's `ut_filter`."""
        self._settings, self._c = ffi.new("double[]", settings), navigation(any_orbit)
        self._any_orbit = any_orbit

    def start(self, time_s: float, mean_chief: Vector, roe_m: Vector) -> Estimate:
        inputs = self._settings, (time_s, *mean_chief, *roe_m)
        doubles = written(self._c.ut_filter_start, *inputs, count=_layout(self._any_orbit).doubles)
        return Estimate(doubles, self._any_orbit)

    def predict(self, estimate: Estimate, firing: Vector, time_s: float) -> Estimate:
        """`firing` holds the doubles of `ut_firing`."""
        if time_s == estimate.time_s:
            return estimate
        return estimate.changed_by(self._c.ut_filter_predict, self._settings, firing, time_s)

    def compare(self, measured: Estimate, estimate: Estimate) -> Comparison:
        inputs = self._settings, measured.doubles, estimate.doubles
        count = len(Comparison._fields)
        return Comparison(*computed(self._c.ut_filter_compare, *inputs, count=count))

    def update(self, measured: Estimate, estimate: Estimate) -> Estimate:
        return estimate.changed_by(self._c.ut_filter_update, self._settings, measured.doubles)

    def with_chief_burn(self, estimate: Estimate, burn: Vector, error_share: float) -> Estimate:
        """`burn` holds the doubles of `ut_known_burn`."""
        return estimate.changed_by(self._c.ut_filter_chief_burn, self._settings, burn, error_share)

    def fit_impulse(self, measured: Estimate, estimate: Estimate, since_s: float) -> ImpulseFit:
        inputs = self._settings, measured.doubles, estimate.doubles, since_s
        time_s, *delta_v, chi_square = computed(self._c.ut_filter_fit_impulse, *inputs, count=5)
        return ImpulseFit(time_s, tuple(delta_v), chi_square)
