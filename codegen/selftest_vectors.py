"""Verified cases as C, for a bundle's self-test."""

from typing import Any

import numpy as np

from codegen.verify import Case
from flight.kernel.filter import Filter
from flight.kernel.plans import STATUSES
from flight.orbit import (
    Elements,
    chief_and_roe,
    deputy_from_roe,
    osculating_from_mean,
    state_from_elements,
)


def _literal(value: Any) -> str:
    """Hexadecimal floats, which lose no bit."""
    if isinstance(value, tuple | list | np.ndarray):
        return "{" + ", ".join(map(_literal, value)) + "}"
    return float(value).hex() if isinstance(value, float) else str(value)


def guidance_vectors(cases: list[Case]) -> str:
    lines = ["/* Generated: problems and CVXPY's answers. */"]
    for k, case in enumerate(cases):
        slots = [f"    {_literal(slot)}," for slot in case.request.thrust_slots().tolist()]
        lines += [f"static const ut_thrust_slot slots_{k}[] = {{", *slots, "};"]
    lines.append("static const test_case cases[] = {")
    for k, (request, plan, reference_m_s, tolerance) in enumerate(cases):
        expected = STATUSES.index(plan.status), reference_m_s or 0.0, tolerance, plan.delta_v_m_s
        lines.append(f"    {_literal([request.plan_request().item(), f'slots_{k}', *expected])},")
    return "\n".join([*lines, "};", ""])


def navigation_vectors(any_orbit: bool) -> str:
    """Two pairs of states of one formation, and this computer's estimate after both."""
    settings, firing = (
        (200.0, *[1.0] * 6, 1e-4, 0.03, 1e-8, 1e-4, 0, 0),
        (0.0, 50.0, 0.0, 7e-3, 0.0),
    )
    radiation = (3e-8, 1.0, 0.0) * any_orbit  # and whether the elements are equatorial
    kalman, pairs, measured = Filter(settings + radiation, any_orbit), [], []
    for time_s, u_rad, drift_m in (0.0, 0.7, 0.0), (90.0, 0.8, 3.0):
        chief = Elements(6.9e6, u_rad, 1e-3, -2e-3, 1.7, 0.5)
        chief = chief._replace(a_m=2.4e7, ex=0.5, ey=-0.4, u_rad=u_rad / 8) if any_orbit else chief
        deputy = deputy_from_roe(chief, (drift_m, 500.0, 100.0, -50.0, 20.0, 200.0))
        states = [state_from_elements(osculating_from_mean(mean)) for mean in (chief, deputy)]
        pairs.append((time_s, *states))
        measured.append(kalman.start(time_s, *chief_and_roe(states[0], states[1])))
    estimate = kalman.update(
        measured[1], kalman.predict(measured[0], firing, measured[1].chief.epoch_s)
    )
    filter_fields = settings[0], settings[1:7], *settings[7:]
    filter_fields += (radiation[:2], *radiation[2:]) * any_orbit
    values = filter_fields, (*firing[:2], firing[2:]), pairs, estimate.field("state")
    return "\n".join(
        [
            "#define WITH_NAVIGATION",
            '#include "ut_navigation.h"',
            "static const struct {",
            "    ut_filter filter;",
            "    ut_firing firing;",
            "    struct { double time_s, chief[6], deputy[6]; } pairs[2];",
            "    double state[UT_STATES];",
            f"}} navigation_case = {_literal(values)};",
            "",
        ]
    )
