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
    step_s: float | None = Field(default=None, ge=0.1, le=60, description="10 Hz to once a minute")
    step_jitter_s: float | None = Field(default=None, ge=0)
    approval_s: float | None = Field(default=None, ge=0, le=1e6)
    trim_m_s: float | None = Field(default=None, ge=0, le=1e3)
    trim_share: float | None = Field(default=None, ge=0, le=1, description="0.1 means 10 %")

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
    frame: Annotated[Literal["inertial", "earth_fixed"], AnyCase] = "inertial"
    age_s: Age | AgeRange = 0.0  # two values: at random between them, for each fix
    sigma_m: float | None = Field(default=None, gt=0, le=1e4)
    dropout: float = Field(default=0.0, ge=0, le=1, description="0.1 means 10 %")

    @property
    def ages_s(self) -> tuple[float, float]:
        least_s, most_s = self.age_s if isinstance(self.age_s, list) else (self.age_s, self.age_s)
        return least_s, most_s


class Ephemeris(Section):
    sigma_m: float = Field(default=0.0, ge=0, le=1e4)
    drift_m_day: float = Field(default=0.0, ge=0, le=1e5)
    uplink_days: float = Field(default=1.0, ge=0.02, le=30)


class Navigation(Section):
    chief: Receiver | None = None
    deputy: Receiver = Receiver()
    ephemeris: Ephemeris | None = None

    @property
    def chief_receiver(self) -> Receiver | None:
        """With an ephemeris, the chief sends no fixes unless it is given too."""
        return self.chief or (None if self.ephemeris else Receiver())

    @property
    def states_its_accuracy(self) -> bool:
        chief = self.chief_receiver
        return bool(self.deputy.sigma_m and (chief is None or chief.sigma_m))
