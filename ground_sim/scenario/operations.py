"""The keys of `[operations]` and `[navigation]`: how the app is run, and what it is fed."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from flight.inputs.step_rate import LONGEST_INTERVAL_S
from ground_sim.scenario.fields import AnyCase, Section, needs

Age = Annotated[float, Field(ge=0, le=86400)]


def _ordered(ages_s: list[float]) -> list[float]:
    if ages_s[0] > ages_s[1]:
        raise ValueError("give the least age first")
    return ages_s


AgeRange = Annotated[list[Age], Field(min_length=2, max_length=2), AfterValidator(_ordered)]


class Operations(Section):
    """How the app is [stepped](navigation.md#any-rate) and [supervised](operations.md#approval)."""

    step_s: float | None = Field(default=None, ge=0.1, le=60, description="10 Hz to once a minute")
    """The interval between the app's steps. By default it is stepped when it asks. A step brings
    navigation when a cycle is due, and every 30 s between."""
    step_jitter_s: float | None = Field(default=None, ge=0)
    """Each step is late by up to this, at random. It is at most `step_s`, and the two together are
    at most 90."""
    approval_s: float | None = Field(default=None, ge=0, le=1e6)
    """No plan fires before the ground approves it, which takes this long."""
    trim_m_s: float | None = Field(default=None, ge=0, le=1e3)
    """The fixed part of [the envelope](operations.md#the-envelope) within which a replan needs no
    approval. The default is 0.005."""
    trim_share: float | None = Field(default=None, ge=0, le=1, description="0.1 means 10 %")
    """The part that is a share of the approved ΔV. The default is 0.1."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        needs(self, "step_s", "step_jitter_s", optional=True)
        needs(self, "approval_s", "trim_m_s", "trim_share", optional=True)
        if self.step_s and self.step_jitter_s:
            most_s = min(self.step_s, LONGEST_INTERVAL_S - self.step_s)
            if self.step_jitter_s > most_s:
                raise ValueError(f"step_jitter_s = {self.step_jitter_s:g}: use at most {most_s:g}")
        return self


class Receiver(Section):
    """The fixes of one satellite."""

    frame: Annotated[Literal["inertial", "earth_fixed"], AnyCase] = "inertial"
    """The frame in which they are given."""
    age_s: Age | AgeRange = 0.0
    """How old each is when it arrives. Two values give a random age between them."""
    sigma_m: float | None = Field(default=None, gt=0, le=1e4)
    """White noise on each axis, with the mean motion times as much in the velocity. Each fix states
    it."""
    dropout: float = Field(default=0.0, ge=0, le=1, description="0.1 means 10 %")
    """The share of the fixes that are lost."""

    @property
    def ages_s(self) -> tuple[float, float]:
        least_s, most_s = self.age_s if isinstance(self.age_s, list) else (self.age_s, self.age_s)
        return least_s, most_s


class Ephemeris(Section):
    """The ground uplinks [the chief's predicted states](navigation.md#an-ephemeris). The chief then
    sends no fixes, unless `navigation.chief` is given too."""

    sigma_m: float = Field(default=0.0, ge=0, le=1e4)
    """1σ of each uplink's error at its start."""
    drift_m_day: float = Field(default=0.0, ge=0, le=1e5)
    """1σ of its drift along the track."""
    uplink_days: float = Field(default=1.0, ge=0.02, le=30)
    """The time between uplinks. The first is at the start."""


class Navigation(Section):
    """With this section, the app gets [each satellite's own fixes](navigation.md#fixes) in place of
    the relative elements. `errors.roe_sigma_m` then goes into the deputy's fix, unless both have a
    `sigma_m`. The errors of position and velocity in `[errors]` have no effect."""

    chief: Receiver | None = None
    """[The chief's receiver](#navigationchief-and-deputy)."""
    deputy: Receiver = Receiver()
    """The deputy's receiver."""
    ephemeris: Ephemeris | None = None
    """[An ephemeris](#navigationephemeris) of the chief."""

    @property
    def chief_receiver(self) -> Receiver | None:
        """With an ephemeris, the chief sends no fixes unless it is given too."""
        return self.chief or (None if self.ephemeris else Receiver())

    @property
    def states_its_accuracy(self) -> bool:
        chief = self.chief_receiver
        return bool(self.deputy.sigma_m and (chief is None or chief.sigma_m))
