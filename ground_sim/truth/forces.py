"""The two truth models, as brahe's force configurations."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from flight.orbit import Elements, state_from_elements
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.offline import brahe, space_weather
from ground_sim.astro.times import Epoch

_DRAG_SAMPLES = 24
_SUNLIGHT_N_M2 = 4.56e-6


@dataclass(frozen=True)
class Body:
    mass_kg: float
    area_m2: float
    drag_coefficient: float
    radiation_coefficient: float

    @property
    def radiation_m_s2(self) -> float:
        return _SUNLIGHT_N_M2 * self.radiation_coefficient * self.area_m2 / self.mass_kg


def j2_forces() -> Any:
    """A point mass and J2, about the z axis of whatever frame the state is in."""
    return brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration.earth_zonal(brahe.ZonalHarmonicsDegree.J2),
        frame_transform=brahe.FrameTransformationModel.EARTH_ROTATION_ONLY,
    )


def full_forces(body: Body, degree: int) -> Any:
    """For a state in GCRF: a gravity field, drag, radiation pressure, the Sun and the Moon."""
    space_weather()
    value = brahe.ParameterSource.value
    area = value(body.area_m2)
    return brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration.spherical_harmonic(degree, degree),
        drag=brahe.DragConfiguration(
            brahe.AtmosphericModel.NRLMSISE00, area, value(body.drag_coefficient)
        ),
        srp=brahe.SolarRadiationPressureConfiguration(
            area, value(body.radiation_coefficient), brahe.EclipseModel.CONICAL
        ),
        third_body=[
            brahe.ThirdBodyConfiguration(third, brahe.EphemerisSource.LowPrecision)
            for third in (brahe.ThirdBody.SUN, brahe.ThirdBody.MOON)
        ],
        mass=value(body.mass_kg),
    )


def mean_drag_m_s2(body: Body, orbit: Elements, epoch: Epoch) -> float:
    """The size of a body's drag, averaged round an orbit in the working frame."""
    space_weather()
    to_gcrf = working_from_gcrf(epoch).T
    pressures = []
    for u_rad in np.linspace(-np.pi, np.pi, _DRAG_SAMPLES, endpoint=False):
        state_gcrf = to_gcrf @ state_from_elements(orbit._replace(u_rad=u_rad))
        state = brahe.state_gcrf_to_itrf(epoch, state_gcrf)  # the air turns with the Earth
        pressures.append(0.5 * brahe.density_nrlmsise00(epoch, state[:3]) * state[3:] @ state[3:])
    return float(np.mean(pressures)) * body.drag_coefficient * body.area_m2 / body.mass_kg
