"""Refuses a way of operating that cannot work, and warns of keys that it leaves without effect."""

from collections.abc import Iterator

import numpy as np

from flight import Config, InputError
from flight.inputs.step_rate import LONGEST_INTERVAL_S
from ground_sim.mission.legs import duration_setting
from ground_sim.scenario.schema import Scenario

MOST_STEPS = 3_000_000


def check_operations(world: Scenario, config: Config, latest_end_s: float) -> Iterator[str]:
    step_s = world.operations and world.operations.step_s
    if step_s and latest_end_s / step_s > MOST_STEPS:
        raise InputError(
            f"operations.step_s = {step_s:g}: the simulator takes at most {MOST_STEPS:,} steps; "
            f"use {1.01 * latest_end_s / MOST_STEPS:.3g} or more"
        )
    approval_s, first = config.operations.approval_s, config.itinerary[0]
    if approval_s and not first.box_m and approval_s + LONGEST_INTERVAL_S >= first.end_s:
        raise InputError(
            f"operations.approval_s = {approval_s:g}: no plan could be approved before the end of "
            f"{duration_setting(world, next(iter(world.named_legs)))}; give that more time"
        )
    turned_on = any(fault.parameter == "approval_s" for fault in world.faults)
    for k, fault in enumerate(world.faults):
        if fault.kind in ("ground_outage", "reject_plan") and not (approval_s or turned_on):
            raise InputError(f'faults[{k}]: kind = "{fault.kind}" needs operations.approval_s')
    if fixes := world.fixes:
        age_s, most_s = fixes.deputy.ages_s[0], config.guidance.navigation_age_s
        if age_s > most_s:
            raise InputError(
                f"navigation.deputy.age_s = {age_s:g}: the app takes no fix that is over "
                f"{most_s:g} s old; raise guidance.navigation_age_s"
            )
        errors = world.errors
        if errors.position_sigma_m or errors.velocity_sigma_m_s:
            yield (
                "errors.position_sigma_m and velocity_sigma_m_s have no effect on fixes; give "
                "navigation.chief.sigma_m and navigation.deputy.sigma_m for their errors"
            )
        if fixes.states_its_accuracy and np.any(errors.roe_sigma_m):
            yield "errors.roe_sigma_m has no effect, since each fix has its own sigma_m"
