"""The binding of the Kalman filter. `ut_navigation.h` documents each field and function."""

import math
from itertools import accumulate
from typing import Any, NamedTuple, Self

from flight.kernel.layout import ffi, struct
from flight.kernel.libraries import computed, navigation, written
from flight.kernel.plans import ChiefOrbit
from flight.vectors import Vector

_ESTIMATE = struct("ut_estimate")
_FIELDS = {name: _ESTIMATE[name].itemsize // 8 for name in _ESTIMATE.names or ()}  # their doubles
_STATES = _FIELDS["state"]
*_STARTS, _DOUBLES = accumulate(_FIELDS.values(), initial=0)
_AT = dict(zip(_FIELDS, _STARTS, strict=True))
_SCALE, _DRAG = _AT["state"] + 6, _AT["state"] + 7
_SCALE_VARIANCE = _AT["covariance"] + 6 * _STATES + 6
_SCALE_RANGE = 0.2, 2.0
_MOST_DRAG_M_S2 = 1e-4


class Estimate:
    """A `ut_estimate`, which is never changed. It stays in C's memory between the calls."""

    def __init__(self, doubles: Any) -> None:
        self.doubles = doubles

    @classmethod
    def from_fields(cls, **fields: Any) -> Self:
        fields["eccentricity"] = (fields["eccentricity"],)
        if {name: len(values) for name, values in fields.items()} != _FIELDS:
            raise ValueError("an estimate has other fields")
        return cls(ffi.new("double[]", [x for name in _FIELDS for x in fields[name]]))

    def fields(self) -> dict[str, Any]:
        fields = {name: self.field(name) for name in _FIELDS}
        return fields | {"eccentricity": fields["eccentricity"][0]}

    def field(self, name: str) -> Vector:
        return tuple(self.doubles[_AT[name] : _AT[name] + _FIELDS[name]])

    @property
    def chief(self) -> ChiefOrbit:
        return ChiefOrbit(*self.field("chief"))

    @property
    def eccentricity(self) -> float:
        """The chief's."""
        return float(self.doubles[_AT["eccentricity"]])

    @property
    def time_s(self) -> float:
        return float(self.doubles[0])

    @property
    def roe_m(self) -> Vector:
        return self.field("state")[:6]

    @property
    def raw_thrust_scale(self) -> float:
        return float(self.doubles[_SCALE])

    @property
    def thrust_scale(self) -> float:
        """Within the range that can be planned with."""
        return min(max(self.raw_thrust_scale, _SCALE_RANGE[0]), _SCALE_RANGE[1])

    @property
    def thrust_scale_sigma(self) -> float:
        return math.sqrt(max(self.doubles[_SCALE_VARIANCE], 0.0))

    @property
    def sigmas(self) -> Vector:
        """Of the elements, the thrust scale and the drag."""
        variances = self.field("covariance")[:: _STATES + 1]
        return tuple(math.sqrt(max(variance, 0.0)) for variance in variances)

    @property
    def drag_m_s2(self) -> float:
        return min(max(float(self.doubles[_DRAG]), -_MOST_DRAG_M_S2), _MOST_DRAG_M_S2)

    def delivered(self, comparison: "Comparison") -> float:
        """The share of the commanded thrust that would explain a measurement."""
        return self.raw_thrust_scale + comparison.thrust_error

    def about(self, a_m: float, i_rad: float) -> "Estimate":
        """With better values of the chief's orbit."""
        doubles = ffi.new("double[]", _DOUBLES)
        doubles[0:_DOUBLES] = self.doubles
        doubles[1], doubles[3] = a_m, i_rad
        return Estimate(doubles)

    def with_nominal_thrust(self, sigma: float) -> "Estimate":
        """With all that it has learnt of the thrust scale forgotten."""
        doubles = ffi.new("double[]", list(self.doubles))
        for k in range(_STATES):
            doubles[_AT["covariance"] + 6 * _STATES + k] = 0.0
            doubles[_AT["covariance"] + k * _STATES + 6] = 0.0
        doubles[_SCALE], doubles[_SCALE_VARIANCE] = 1.0, sigma * sigma
        return Estimate(doubles)

    def widened(self, sigmas_m: Vector) -> "Estimate":
        """With further, independent errors of the six elements."""
        doubles = ffi.new("double[]", list(self.doubles))
        for k, sigma_m in enumerate(sigmas_m):
            doubles[_AT["covariance"] + k * (_STATES + 1)] += sigma_m * sigma_m
        return Estimate(doubles)

    def as_certain_as(self, other: "Estimate") -> "Estimate":
        return self.from_fields(**self.fields() | {"covariance": other.field("covariance")})

    def inflated(self, *, accident: float = 0.0, lasting: float = 0.0) -> "Estimate":
        return self.changed_by(navigation().ut_filter_doubt, accident, lasting)

    def changed_by(self, function: Any, *inputs: Any) -> "Estimate":
        return Estimate(written(function, *inputs, count=_DOUBLES, start=self.doubles))


class Comparison(NamedTuple):
    chief_a_m: float
    chief_u_rad: float
    chief_i_rad: float
    distance_m: float
    chi_square: float
    thrust_error: float
    thrust_sigmas: float


class Filter:
    """It holds only its settings. The estimates are the caller's."""

    def __init__(self, settings: Vector) -> None:
        """Takes the doubles of `ut_filter`."""
        self._settings, self._c = ffi.new("double[]", settings), navigation()

    def start(self, time_s: float, mean_chief: Vector, roe_m: Vector) -> Estimate:
        inputs = self._settings, (time_s, *mean_chief, *roe_m)
        return Estimate(written(self._c.ut_filter_start, *inputs, count=_DOUBLES))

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
