"""What one conjunction message means: its probability, and how far that can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from flight import InputError
from ground_sim.astro.collision_probability import greatest_probability
from ground_sim.astro.encounter import Plane
from ground_sim.astro.long_encounters import Assessment
from ground_sim.astro.rtn import rtn_from_eci
from ground_sim.astro.times import parse_epoch, utc_text
from ground_sim.mission.conjunctions import encounter_of, name_of, with_its_message
from ground_sim.results.common import Verdict
from ground_sim.results.header import header
from ground_sim.scenario.conjunctions import USUAL_LIMIT, Conjunction
from ground_sim.scenario.load import file_named
from ground_sim.scenario.validate import checked

NOT_CLEARED = "conjunction_not_cleared"
TOO_SLOW = (
    "For so slow an encounter, or so large a covariance, no encounter plane holds. It cannot be "
    "called clear, and needs a Monte Carlo method."
)
_DILUTION = 2.0  # times the probability, for a smaller covariance
_NOTABLE = 1e-6
_OPTIONS = {"hard_body_radius_m": "--radius-m", "max_probability": "--max-probability"}


def dilution(plane: Plane, limit: float) -> Iterator[str]:
    """Warns if the probability is low only because the covariance is large."""
    probability = plane.probability
    if probability <= limit and (abs(plane.miss_m) < 2 * plane.sigmas_m).all():
        most = greatest_probability(plane.miss_m, plane.sigmas_m, plane.radius_m)
        if most > max(_DILUTION * probability, min(limit, _NOTABLE)):
            yield (
                "the probability is low only because the covariance is large (dilution): with "
                f"better tracking, the same miss could give {most:.2g}"
            )


@dataclass(frozen=True)
class AssessedMessage:
    keys: Conjunction  # as numbers
    file: str
    limit: float | None  # if one was asked for
    stated_probability: float | None

    @classmethod
    def of(cls, file: str, radius_m: float | None, limit: float | None) -> Self:
        given = {"hard_body_radius_m": radius_m, "max_probability": limit}
        table = {key: value for key, value in given.items() if value is not None}
        try:
            keys = checked(Conjunction, table | {"file": str(file_named(file, Path()))})
        except InputError as error:
            key, _, rest = str(error).partition(" ")
            raise InputError(f"{_OPTIONS.get(key, key)} {rest}") from error
        numbers, message = with_its_message(keys, "--radius-m")
        return cls(numbers, file, limit, message.stated_probability if message else None)

    @cached_property
    def assessment(self) -> Assessment:
        return Assessment(encounter_of(self.keys))

    @property
    def plane(self) -> Plane:
        return self.assessment.encounter.plane

    @property
    def title(self) -> str:
        first, second = name_of(self.keys.first, "OBJECT1"), name_of(self.keys.second, "OBJECT2")
        return f"{first} and {second}"

    @property
    def tca(self) -> str:
        """The exact one."""
        return f"{utc_text(parse_epoch(self.keys.tca or '') + self.plane.after_s)}Z"

    @cached_property
    def warnings(self) -> list[str]:
        holding = self.plane if self.assessment.is_short else self.assessment.curved
        diluted = dilution(holding or self.plane, self.limit or USUAL_LIMIT)
        return [*(self.keys.file_warnings or ()), *diluted]

    @cached_property
    def verdict(self) -> Verdict:
        plane, holding = self.plane, self.assessment.probability
        miss = f"The miss is {plane.distance_m:.1f} m"
        if self.assessment.is_short:
            words = f"{miss}, and the probability of collision is {plane.probability:.3g}."
        else:
            words = (
                f"{miss}. This is not a short encounter: the two-dimensional method does not hold, "
                f"and its {plane.probability:.3g} must not be relied on."
            )
        if holding is None:
            return Verdict(NOT_CLEARED, f"{words} {TOO_SLOW}")
        if not self.assessment.is_short:
            words += f" Along the curve of the orbits, the probability is {holding:.3g}."
        if self.limit is None:
            usual = f" That is above the usual threshold of {USUAL_LIMIT:g} for a manoeuvre."
            return Verdict("ok", f"{words}{usual * (holding > USUAL_LIMIT)} No limit is set.")
        if holding > self.limit:
            return Verdict(NOT_CLEARED, f"{words} That is above the limit of {self.limit:g}.")
        return Verdict("ok", f"{words} That is within the limit of {self.limit:g}.")

    def summary(self) -> dict[str, Any]:
        plane, encounter = self.plane, self.assessment.encounter
        miss_rtn_m = rtn_from_eci(encounter.first.state) @ plane.axes.T @ plane.miss_m
        return {
            **header("conjunction", *self.verdict),
            "probability": plane.probability,
            "miss_m": plane.distance_m,
            "short_encounter": self.assessment.is_short,
            "trusted_probability": self.assessment.probability,
            "greatest_probability": greatest_probability(
                plane.miss_m, plane.sigmas_m, plane.radius_m
            ),
            "stated_probability": self.stated_probability,
            "max_probability": self.limit,
            "tca": self.tca,
            "miss_rtn_m": miss_rtn_m.tolist(),
            "speed_m_s": encounter.speed_m_s,
            "hard_body_radius_m": plane.radius_m,
            "encounter_plane": {
                "miss_m": plane.miss_m.tolist(),
                "sigmas_m": plane.sigmas_m.tolist(),
            },
            "file": self.file,
            "warnings": self.warnings,
        }
