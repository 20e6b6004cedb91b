"""From a scenario to its world: brings files and Cartesian states to one epoch and one frame."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from itertools import accumulate, chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from flight import InputError
from flight.config.legs import ALTITUDE_DATUM_M
from flight.config.pointing import MOON, SUN
from flight.orbit import Elements, elements_from_state, mean_from_osculating, roe_from_elements
from flight.vectors import Array
from ground_sim.astro.earth_orientation import earth_orientation
from ground_sim.astro.frames import gcrf_from, working_from_gcrf
from ground_sim.astro.space_weather import FixedActivity
from ground_sim.astro.times import Epoch, parse_epoch, utc_text
from ground_sim.mission import model_limits
from ground_sim.mission.conjunctions import read_messages
from ground_sim.mission.file_facts import completed
from ground_sim.mission.file_manoeuvres import manoeuvres_of
from ground_sim.mission.legs import latest_end_s
from ground_sim.mission.model_choice import is_equatorial, with_model
from ground_sim.mission.targets import with_start, with_targets
from ground_sim.mission.world import bodies, osculating_chief
from ground_sim.orbit_files import Orbit, read_orbit
from ground_sim.orbit_files.cdm import StateAtApproach
from ground_sim.orbit_files.ephemeris import Ephemeris
from ground_sim.orbit_files.orbits import J2_ALONE, SGP4, Coast
from ground_sim.orbit_files.sgp4_fit import coasted_by_sgp4
from ground_sim.orbit_files.velocity_check import check_velocities
from ground_sim.scenario.satellites import ChiefBurn
from ground_sim.scenario.schema import ELEMENT_KEYS, Scenario
from ground_sim.scenario.validate import shown, shown_m
from ground_sim.truth.forces import Body
from ground_sim.truth.satellite import STANDARD_GRAVITY_M_S2, FullModel, Satellite, steps

OLD_DAYS = 3.0
_WARNING_ERROR_M = 0.4  # of an interpolation's estimated error, which can be a few times too small

_NO_SOURCE = dict.fromkeys(
    ("file", "object", "position_m", "velocity_m_s", "frame", "earth_orientation")
)


def resolve(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """The world, and warnings about it."""
    world = _Resolver(read_messages(scenario)).world()
    return world, [*(world.chief.file_warnings or ()), *(world.deputy.file_warnings or ())]


class _Resolver:
    def __init__(self, scenario: Scenario) -> None:
        self._sections: dict[str, Any] = {"chief": scenario.chief, "deputy": scenario.deputy}
        self._of_files = {role: [*(s.file_warnings or ())] for role, s in self._sections.items()}
        self._epoch = parse_epoch(scenario.epoch) if scenario.epoch else None
        self._orbits: dict[str, Orbit] = {}
        for role, section in self._sections.items():
            if section.file:
                orbit = read_orbit(Path(section.file), section.object, self._epoch)
                self._orbits[role] = orbit
                with self._about(role) as warnings:
                    self._sections[role], differences = completed(section, role, orbit)
                    warnings += [*orbit.warnings, *differences]
            if role in self._orbits and role == "chief" and self._epoch is None:
                self._epoch = parse_epoch(utc_text(self._orbits[role].epoch))
        self._scenario = scenario.model_copy(update=self._sections)
        self._bodies = dict(zip(self._sections, bodies(self._scenario), strict=True))
        self._check_epoch()

    def world(self) -> Scenario:
        scenario = self._scenario
        chief: dict[str, Any] = {key: getattr(scenario.chief, key) or 0.0 for key in ELEMENT_KEYS}
        if scenario.chief.altitude_km:
            chief["a_km"] = _osculating_km(scenario.chief.altitude_km, chief)
        elif scenario.chief.a_km is None:
            a_m, u_rad, ex, ey, i_rad, raan_rad = self._elements("chief")
            values = a_m / 1e3, math.degrees(u_rad), ex, ey, *map(math.degrees, (i_rad, raan_rad))
            chief = dict(zip(ELEMENT_KEYS, values, strict=True))
        chief |= _NO_SOURCE | {"altitude_km": None} | asdict(self._bodies["chief"])
        epoch = f"{utc_text(self._epoch)}Z" if self._epoch else None
        placed = scenario.chief.model_copy(update=chief)
        world = scenario.model_copy(update={"epoch": epoch, "chief": placed})
        osculating = osculating_chief(world)
        model_limits.check_orbit(osculating)
        if equatorial := is_equatorial(scenario, osculating):
            placed = placed.model_copy(update={"equatorial": True})

        roe_m = scenario.deputy.roe_m
        if scenario.deputy.given_key is None:
            first, second = (
                mean_from_osculating(x, equatorial) for x in (osculating, self._elements("deputy"))
            )
            roe_m = list(roe_from_elements(first, second, equatorial))
            if math.hypot(*roe_m) < 1e-3 and not scenario.chief.virtual:
                raise InputError(f"{self._origin('deputy')}: this is the chief; pick another")
            elements = shown_m(roe_m)
            setting = f"{self._origin('deputy')} gives the relative elements = {elements}"
            model_limits.check_roe(setting, roe_m, osculating, equatorial)
        if burns := self._burns_of_files(mean_from_osculating(osculating).period_s):
            placed = placed.model_copy(update={"burns": [*(placed.burns or ()), *burns]})
        deputy = scenario.deputy.model_copy(update=_NO_SOURCE | {"roe_m": roe_m})
        warned = {  # they stay with the numbers, for whoever flies those again
            role: section.model_copy(update={"file_warnings": self._of_files[role] or None})
            for role, section in (("chief", placed), ("deputy", deputy))
        }
        world = with_targets(with_start(world.model_copy(update=warned)))
        return with_model(_within_its_propellant(world))

    def _check_epoch(self) -> None:
        scenario, timing = self._scenario, self._scenario.schedule
        needs = {
            'truth.model = "full"': scenario.truth.model == "full",
            "schedule.no_thrust_in_eclipse = true": timing.no_thrust_in_eclipse,
            "schedule.no_thrust_in_contact": timing.no_thrust_in_contact,
            "schedule.no_thrust_utc": timing.no_thrust_utc,
            "[[conjunctions]]": scenario.conjunctions,
            "chief.position_m": scenario.chief.position_m,
            self._origin("deputy"): scenario.deputy.given_key is None,
        }
        pointed = {f"pointing[{k}]": rule for k, rule in enumerate(scenario.pointing or ())}
        for key, section in (*pointed.items(), ("idle_attitude", scenario.idle_attitude)):
            needs |= {f'{key}.of = "{section.of}"': section.of in (SUN, MOON)} if section else {}
        for setting, given in needs.items():
            if given and self._epoch is None:
                raise InputError(
                    f"{setting}: this needs a date; add a line such as "
                    "epoch = 2026-03-18T12:00:00Z above the first section"
                )

    def _origin(self, role: str) -> str:
        section = self._sections[role]
        if section.file is None:
            return f"{role}.position_m = {shown(section.position_m)}"
        return f'{role}.file = "{section.file}"' + (
            f" ({section.object})" if section.object else ""
        )

    @contextmanager
    def _about(self, role: str) -> Iterator[list[str]]:
        """Names the satellite's source in each refusal, and in each warning added to the list."""
        warnings: list[str] = []
        try:
            with earth_orientation(self._sections[role].earth_orientation is not False):
                yield warnings
        except InputError as error:
            raise InputError(f"{self._origin(role)}: {error}") from error
        self._of_files[role] += [f"{self._origin(role)}: {warning}" for warning in warnings]

    def _elements(self, role: str) -> Elements:
        """Osculating, in the working frame."""
        with self._about(role) as warnings:
            state_gcrf = self._state_gcrf(role, warnings)
            elements = elements_from_state(working_from_gcrf(self._epoch) @ state_gcrf)
        model_limits.check_orbit(elements, self._origin(role), is_chief=role == "chief")
        return elements

    def _state_gcrf(self, role: str, warnings: list[str]) -> Array:
        section = self._sections[role]
        if role not in self._orbits:
            state = np.array([*section.position_m, *section.velocity_m_s])
            return gcrf_from(section.frame, state, self._epoch)
        orbit = self._orbits[role]
        age_days = abs(self._epoch - orbit.epoch) / 86400
        if isinstance(orbit, Ephemeris):
            if velocity_warnings := check_velocities(orbit, self._epoch, self._coast(role)):
                warnings += velocity_warnings
                self._orbits[role] = orbit.without_velocities()  # or their error looks like thrust
        elif isinstance(orbit, StateAtApproach):
            return orbit.at(self._epoch, self._coast_of_the_truth(role)).state_gcrf
        elif age_days > OLD_DAYS:
            warnings.append(
                f"this orbit is {age_days:.1f} days older or newer than the epoch, and may be "
                "kilometres off; use one from nearer the epoch"
            )
        state, error_m = orbit.at(self._epoch, self._coast(role))
        if error_m > _WARNING_ERROR_M:
            warnings.append(
                f"between its rows, the elements may be {3 * error_m:.0f} m off; give rows that "
                "are closer or have more digits, or set epoch to the time of one"
            )
        return state

    def _burns_of_files(self, period_s: float) -> list[ChiefBurn]:
        end_s, burns = latest_end_s(self._scenario, period_s), []
        for role, orbit in self._orbits.items():
            if role == "chief" and self._scenario.chief.virtual:
                continue  # only its state at the epoch counts
            with self._about(role) as warnings:
                section, coast = self._sections[role], self._coast(role)
                found, said = manoeuvres_of(section, orbit, self._epoch, end_s, coast)
                burns += found
                warnings += said
        return burns

    def _coast(self, role: str) -> Coast:
        return partial(coasted, self._bodies[role], self._scenario.truth.gravity_degree)

    def _coast_of_the_truth(self, role: str) -> Coast:
        """So that the flight passes through the state. A virtual chief starts as the deputy."""
        truth = self._scenario.truth
        body = self._bodies["deputy" if self._scenario.chief.virtual else role]
        degree = truth.gravity_degree if truth.model == "full" else J2_ALONE
        return partial(coasted, body, degree, activity=FixedActivity(truth.f107, truth.ap))


def _osculating_km(altitude_km: float, chief: dict[str, float]) -> float:
    """The semi-major axis at which the mean altitude is the given one."""
    a_m = mean_m = ALTITUDE_DATUM_M + 1e3 * altitude_km
    u_rad, i_rad, raan_rad = (math.radians(chief[f"{key}_deg"]) for key in ("u", "i", "raan"))
    orbit = Elements(a_m, u_rad, chief["ex"], chief["ey"], i_rad, raan_rad)
    if orbit.eccentricity <= model_limits.MOST_ECCENTRICITY:
        model_limits.check_altitude(
            f"chief.altitude_km = {altitude_km:g}", 1e3 * altitude_km, orbit.eccentricity
        )
        for _ in range(5):
            a_m += mean_m - mean_from_osculating(orbit._replace(a_m=a_m)).a_m
    return a_m / 1e3


def _within_its_propellant(world: Scenario) -> Scenario:
    """As a budget of ΔV, which takes no credit for the falling mass."""
    deputy, guidance = world.deputy, world.guidance
    if deputy.propellant_kg is None:
        return world
    exhaust_m_s = STANDARD_GRAVITY_M_S2 * deputy.specific_impulse_s
    most_m_s = exhaust_m_s * deputy.propellant_kg / bodies(world)[1].mass_kg
    budget = {"delta_v_budget_m_s": min(most_m_s, guidance.delta_v_budget_m_s or math.inf)}
    return world.model_copy(update={"guidance": guidance.model_copy(update=budget)})


def coasted(
    body: Body,
    own_degree: int,
    epoch: Epoch,
    state: Array,
    times_s: Sequence[float],
    degree: int | None = None,
    activity: FixedActivity | None = None,
) -> Array:
    """A `Coast`. A real satellite feels the full model, whichever truth the scenario flies."""
    degree = own_degree if degree is None else degree
    if degree == SGP4:
        return coasted_by_sgp4(epoch, state, times_s)
    weather = activity or FixedActivity()
    model = None if degree == J2_ALONE else FullModel(epoch, degree, math.inf, weather)
    rotation = working_from_gcrf(epoch)
    legs = [steps(start_s, end_s) for start_s, end_s in pairwise([0.0, *times_s])]
    path = Satellite(rotation @ state, body, model).path([0.0, *chain(*legs)])
    return np.asarray(path[list(accumulate(map(len, legs)))] @ rotation)
