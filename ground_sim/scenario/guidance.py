"""The `[guidance]` of a scenario, and its `[processor]`."""

from typing import Annotated, Literal

from pydantic import Field

from flight.kernel.shape import MAX_N_DIR
from ground_sim.scenario.fields import (
    Angle,
    AnyCase,
    Positive,
    Section,
    Text,
    Time,
)


class Guidance(Section):
    """How the app plans."""

    planner: Annotated[Literal["qp", "fuel"], AnyCase] = "qp"
    """`"fuel"` finds the least ΔV, and `"qp"` the paper's least control energy. A scenario that
    `qp` cannot fly gets `fuel`, such as any with chosen times."""
    model: Annotated[Literal["near-circular", "any-orbit"], AnyCase] | None = None
    """The [model of the motion](orbits.md#the-two-models). By default it follows from the orbit."""
    replan_threshold_m: float | None = Field(default=None, ge=0)
    """The plan is kept while the deputy is this near to it. The default is 5 for `qp`, and 0 for
    `fuel`."""
    filter: bool | None = None
    """Whether plans start from the Kalman filter's estimate. By default only those of `fuel` do."""
    n_dir: int = Field(default=12, ge=3, le=MAX_N_DIR)
    """The number of sides of the `qp` planner's thrust polygon."""
    gamma_first_deg: Angle = 0.0
    """The direction of its first side."""
    thrust_reserve: float | None = Field(default=None, ge=0, le=0.9, description="0.05 means 5 %")
    """The share of the thrust that later burns keep in reserve. The default is 0 for `qp`, and 0.03
    for `fuel`."""
    correction_orbits: Time = 0.0
    """The terminal reserve: burns this near to the end are planned at a fifth of the thrust. It is
    0.5 by default for a drift past 500 km."""
    keep_out_radius_m: float = Field(default=0.0, ge=0, le=1e5)
    """The radius of a keep-out sphere round the chief, and round each other deputy."""
    keep_out_margin_m: float | None = Field(default=None, ge=0, le=1e5)
    """How far outside the sphere plans aim to stay. The default [follows from the
    errors](algorithms.md#keep-out)."""
    passive_safety_orbits: float | None = Field(default=None, ge=0, le=30)
    """If thrust stops for good at any time, the deputy stays out of the sphere for this long."""
    delta_v_budget_m_s: float | None = Field(default=None, gt=0)
    """The app never spends more, and does not begin a transfer that needs more."""
    navigation_timeout_s: Positive = 6000.0
    """Thrust stops after this long without navigation. With the model for any orbit, the default is
    at least one orbit."""
    navigation_age_s: float | None = Field(default=None, ge=0, le=600)
    """Navigation of the deputy that is older than this on arrival is refused. The default is 90."""
    thrust_scale_sigma: float = Field(default=0.03, ge=0, le=0.5, description="0.03 means 3 %")
    """The filter's initial 1σ of the thrust, as a share."""
    drag_sigma_m_s2: float | None = Field(default=None, ge=0, le=1e-4)
    """Its initial 1σ of the differential drag. The default is half of the greater drag."""
    radiation_sigma_m_s2: float | None = Field(default=None, ge=0, le=1e-4)
    """The same for radiation pressure, with the model for any orbit. The default is a quarter of
    the greater pressure, or 0 for equal bodies."""


class Processor(Section):
    """It sets [the budget of each cycle](guidance.md#the-budget), so that the cycle fits
    `schedule.safety_s`."""

    board: Text = "cortex-m7"
    """[A board's name](processors.md), or its folder."""
    clock_mhz: float = Field(default=100.0, gt=0, le=1e6)
    """Its clock."""
    cycles_per_instruction: float = Field(default=2.0, ge=0.01, le=1e4)
    """The mean, with the waits for memory."""
