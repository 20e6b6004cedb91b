"""The two truth models, as brahe's force configurations."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from flight.vectors import Array
from ground_sim.astro.earth_orientation import oriented_at
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.offline import brahe
from ground_sim.astro.space_weather import FixedActivity, weather_at
from ground_sim.astro.times import Epoch

_SUNLIGHT_N_M2 = 4.56e-6


@dataclass(frozen=True)
class Body:
    mass_kg: float
    area_m2: float
    drag_coefficient: float
    radiation_coefficient: float
    radiation_area_m2: float | None = None  # if it is not that for drag

    @property
    def sunlit_m2(self) -> float:
        return self.area_m2 if self.radiation_area_m2 is None else self.radiation_area_m2

    @property
    def radiation_m_s2(self) -> float:
        return _SUNLIGHT_N_M2 * self.radiation_coefficient * self.sunlit_m2 / self.mass_kg


@cache
def j2_forces() -> Any:
    """A point mass and J2, about the z axis of whatever frame the state is in."""
    return brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration.earth_zonal(brahe.ZonalHarmonicsDegree.J2),
        frame_transform=brahe.FrameTransformationModel.EARTH_ROTATION_ONLY,
    )


def full_forces(body: Body, degree: int) -> Any:
    """For a state in GCRF: a gravity field, drag, radiation pressure, the Sun and the Moon.
    Of degree 0, a point mass alone."""
    if degree == 0:
        return brahe.ForceModelConfig.two_body()
    value = brahe.ParameterSource.value
    area = value(body.area_m2)
    return brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration.spherical_harmonic(degree, degree),
        drag=brahe.DragConfiguration(
            brahe.AtmosphericModel.NRLMSISE00, area, value(body.drag_coefficient)
        ),
        srp=brahe.SolarRadiationPressureConfiguration(
            value(body.sunlit_m2), value(body.radiation_coefficient), brahe.EclipseModel.CONICAL
        ),
        third_body=[
            brahe.ThirdBodyConfiguration(third, brahe.EphemerisSource.LowPrecision)
            for third in (brahe.ThirdBody.SUN, brahe.ThirdBody.MOON)
        ],
        mass=value(body.mass_kg),
    )


def mean_drag_m_s2(
    body: Body,
    states: Sequence[Array],
    epoch: Epoch,
    activity: FixedActivity,
    weights: Array | None = None,
) -> float:
    """The size of a body's drag, averaged over states in the working frame."""
    to_gcrf = working_from_gcrf(epoch).T
    pressures = []
    with weather_at(epoch, activity), oriented_at(epoch):
        for working in states:
            state = brahe.state_gcrf_to_itrf(epoch, to_gcrf @ working)  # the air turns too
            density = brahe.density_nrlmsise00(epoch, state[:3])
            pressures.append(0.5 * density * state[3:] @ state[3:])
    pressure = float(np.average(pressures, weights=weights))
    return pressure * body.drag_coefficient * body.area_m2 / body.mass_kg
