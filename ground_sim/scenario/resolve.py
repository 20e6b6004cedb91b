"""From a scenario to its world: brings files and Cartesian states to one epoch and one frame."""

import math
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from flight import InputError
from flight.orbit import Elements, elements_from_state, mean_from_osculating, roe_from_elements
from flight.vectors import Array
from ground_sim.astro.frames import gcrf_from, working_from_gcrf
from ground_sim.astro.offline import earth_orientation, knows_earth_orientation, space_weather
from ground_sim.astro.times import Epoch, parse_epoch, utc_text
from ground_sim.orbit_files import Orbit, read_orbit
from ground_sim.orbit_files.orbits import Ephemeris
from ground_sim.scenario import envelope
from ground_sim.scenario.schema import Satellite as Section
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import shown
from ground_sim.scenario.world import ELEMENT_KEYS, bodies, osculating_chief
from ground_sim.truth.forces import Body
from ground_sim.truth.satellite import FullModel, Satellite, steps

OLD_DAYS = 3.0

_NO_SOURCE = dict.fromkeys(
    ("file", "object", "position_m", "velocity_m_s", "frame", "earth_orientation")
)


def resolve(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """The world, and warnings about it."""
    resolver = _Resolver(scenario)
    return resolver.world(), resolver.warnings


class _Resolver:
    def __init__(self, scenario: Scenario) -> None:
        self.warnings: list[str] = []
        self._scenario = scenario
        self._sections: dict[str, Section] = {"chief": scenario.chief, "deputy": scenario.deputy}
        self._bodies = dict(zip(self._sections, bodies(scenario), strict=True))
        self._epoch = parse_epoch(scenario.epoch) if scenario.epoch else None
        self._orbits: dict[str, Orbit] = {}
        for role, section in self._sections.items():
            if section.file:
                self._orbits[role] = read_orbit(Path(section.file), section.object, self._epoch)
            if role in self._orbits and role == "chief" and self._epoch is None:
                self._epoch = parse_epoch(utc_text(self._orbits[role].epoch))
        self._check_epoch()

    def world(self) -> Scenario:
        scenario = self._scenario
        chief: dict[str, Any] = {key: getattr(scenario.chief, key) or 0.0 for key in ELEMENT_KEYS}
        if scenario.chief.a_km is None:
            a_m, u_rad, ex, ey, i_rad, raan_rad = self._elements("chief")
            values = a_m / 1e3, math.degrees(u_rad), ex, ey, *map(math.degrees, (i_rad, raan_rad))
            chief = dict(zip(ELEMENT_KEYS, values, strict=True))
        chief |= _NO_SOURCE | asdict(self._bodies["chief"])
        epoch = f"{utc_text(self._epoch)}Z" if self._epoch else None
        placed = scenario.chief.model_copy(update=chief)
        world = scenario.model_copy(update={"epoch": epoch, "chief": placed})
        osculating = osculating_chief(world)
        envelope.check_orbit(osculating)

        key, roe_m = "deputy.roe_m", scenario.deputy.roe_m
        if roe_m is None:
            key = f"{self._origin('deputy')} gives the relative elements"
            means = map(mean_from_osculating, (osculating, self._elements("deputy")))
            roe_m = list(roe_from_elements(*means))
            if math.hypot(*roe_m) < 1e-3:
                raise InputError(f"{self._origin('deputy')}: this is the chief; pick another")
        envelope.check_roe(key, roe_m, osculating)
        deputy = scenario.deputy.model_copy(update=_NO_SOURCE | {"roe_m": roe_m})
        return world.model_copy(update={"deputy": deputy})

    def _check_epoch(self) -> None:
        scenario, timing = self._scenario, self._scenario.schedule
        needs = {
            'truth.model = "full"': scenario.truth.model == "full",
            "schedule.no_thrust_in_eclipse = true": timing.no_thrust_in_eclipse,
            "schedule.no_thrust_in_contact": timing.no_thrust_in_contact,
            "schedule.no_thrust_utc": timing.no_thrust_utc,
            "chief.position_m": scenario.chief.position_m,
            self._origin("deputy"): scenario.deputy.roe_m is None,
        }
        for setting, given in needs.items():
            if given and self._epoch is None:
                raise InputError(
                    f"{setting}: this needs a date; add a line such as "
                    "epoch = 2026-03-18T12:00:00Z above the first section"
                )
        if self._epoch and not knows_earth_orientation(self._epoch):
            self.warnings.append(
                "the epoch is past the bundled Earth orientation table, whose last values are "
                "held; Earth-fixed positions may be a few hundred metres off"
            )
        if (
            scenario.truth.model == "full"
            and self._epoch
            and self._epoch.mjd() > space_weather().mjd_last_daily_predicted()
        ):
            self.warnings.append(
                "the epoch is past the bundled daily space weather; drag follows a long-range "
                "forecast, so disperse the drag coefficients"
            )

    def _origin(self, role: str) -> str:
        section = self._sections[role]
        if section.file is None:
            return f"{role}.position_m = {shown(section.position_m)}"
        return f'{role}.file = "{section.file}"' + (
            f" ({section.object})" if section.object else ""
        )

    def _elements(self, role: str) -> Elements:
        """Osculating, in the working frame."""
        try:
            with earth_orientation(self._sections[role].earth_orientation is not False):
                state_gcrf = self._state_gcrf(role)
            elements = elements_from_state(working_from_gcrf(self._epoch) @ state_gcrf)
        except InputError as error:
            raise InputError(f"{self._origin(role)}: {error}") from error
        envelope.check_orbit(elements, self._origin(role), is_chief=role == "chief")
        return elements

    def _state_gcrf(self, role: str) -> Array:
        section = self._sections[role]
        if role not in self._orbits:
            state = np.array([*(section.position_m or ()), *(section.velocity_m_s or ())])
            return gcrf_from(section.frame or "", state, self._epoch)
        orbit = self._orbits[role]
        age_days = abs(self._epoch - orbit.epoch) / 86400
        if age_days > OLD_DAYS and not isinstance(orbit, Ephemeris):
            self.warnings.append(
                f"{self._origin(role)}: this orbit is {age_days:.1f} days older or newer than the "
                "epoch, and may be kilometres off; use one from nearer the epoch"
            )
        return orbit.state_gcrf(self._epoch, partial(self._coast, self._bodies[role]))

    def _coast(self, body: Body, epoch: Epoch, state_gcrf: Array, span_s: float) -> Array:
        """A real satellite feels the full model, whichever truth the scenario flies."""
        rotation = working_from_gcrf(epoch)
        model = FullModel(epoch, self._scenario.truth.gravity_degree, math.inf)
        path = Satellite(rotation @ state_gcrf, body, model).path(steps(0.0, span_s))
        return np.asarray(path[-1] @ rotation)
