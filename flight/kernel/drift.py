"""Carries a request to the reference orbit of a long drift, and its answers back.

`ut_reference` in `ut_navigation.h` has the relation.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from flight.kernel import layout
from flight.kernel.libraries import computed, navigation
from flight.kernel.plans import AnyOrbit, Chief, ChiefOrbit, Plan, Request
from flight.vectors import Array, as_vector

_ALONG = 1
SCALED_DOWN = 1024.0


def _written(function: Any, any_orbit: bool, *inputs: Any) -> Any:
    kind = layout.struct("ut_reference", any_orbit)
    return np.array(computed(function, *inputs, count=kind.itemsize // 8)).view(kind)[0]


class Reference:
    def __init__(self, request: Request) -> None:
        self._given, self._epoch_s = request, request.chief.epoch_s
        along_m = (request.roe_m if _ALONG in request.free else request.target_m)[_ALONG]
        inputs = request.roe_m, along_m, request.end_s - self._epoch_s
        self._orbit: Chief
        if request.any_orbit:
            chief, c = AnyOrbit(*request.chief), navigation(any_orbit=True)
            reference = _written(c.ut_drift_reference_about, True, chief[:4], chief[4:], *inputs)
            self._orbit = AnyOrbit(*reference["orbit"].item(), *reference["ellipse"].item())
        else:
            reference = _written(navigation().ut_drift_reference, False, request.chief, *inputs)
            self._orbit = ChiefOrbit(*reference["orbit"].item())
        self._offset_m, self._rate_m_s = reference["offset_m"], reference["rate_m_s"]
        self._scale = reference["scale"]

    @property
    def height_m(self) -> float:
        """Above the chief."""
        return float(self._offset_m[0])

    @property
    def request(self) -> Request:
        """The sphere lies round the chief, which is out of its reach."""
        given = self._given
        return given.changed(
            far=False,
            chief=self._orbit,
            roe_m=as_vector(self._relative(given.roe_m, self._epoch_s)),
            target_m=as_vector(self._relative(given.target_m, given.end_s)),
            keep_out_m=0.0,
        )

    @property
    def scaled_down(self) -> Request:
        """The reference orbit as a deputy of the chief, in the linear model. Its elements are
        divided by `SCALED_DOWN`, which brings them within the kernel's range."""
        roe_m = as_vector(self._offset_m / SCALED_DOWN)
        unforced = {"drag_m_s2": 0.0, "radiation_m_s2": 0.0, "chief_burns": ()}
        return self._given.changed(far=False, roe_m=roe_m, **unforced)

    def restored(self, plan: Plan) -> Plan:
        burns = plan.burns.copy()
        burns["roe_m"] = self.about_the_chief(burns["roe_m"], burns["start_s"])
        final_m = self.about_the_chief(plan.final_roe_m, self._given.end_s)
        return replace(plan, burns=burns, final_roe_m=as_vector(final_m))

    def about_the_chief(self, roe_m: ArrayLike, times_s: ArrayLike) -> Array:
        return np.asarray(np.asarray(roe_m) / self._scale + self._offsets_m(times_s))

    def _relative(self, roe_m: ArrayLike, time_s: float) -> Array:
        return np.asarray(self._scale * (np.asarray(roe_m) - self._offsets_m(time_s)))

    def _offsets_m(self, times_s: ArrayLike) -> Array:
        since_s = np.subtract(times_s, self._epoch_s)[..., None]
        return np.asarray(self._offset_m + since_s * self._rate_m_s)


def near(request: Request) -> Request:
    """As the kernel takes it."""
    return Reference(request).request if request.far else request
