"""Verified cases as C, for a bundle's self-test."""

from typing import Any

import numpy as np

from codegen.verify import Case
from flight.kernel import Shape
from flight.kernel.messages import STATUSES


def _literal(value: Any) -> str:
    """Hexadecimal floats, which lose no bit."""
    if isinstance(value, tuple | list | np.ndarray):
        return "{" + ", ".join(map(_literal, value)) + "}"
    return float(value).hex() if isinstance(value, float) else str(value)


def c_vectors(shape: Shape, cases: list[Case]) -> str:
    lines = ["/* Generated: problems and CVXPY's answers. */"]
    for k, case in enumerate(cases):
        slots = [f"    {_literal(slot)}," for slot in case.request.slot_records(shape).tolist()]
        lines += [f"static const ut_slot slots_{k}[] = {{", *slots, "};"]
    lines.append("static const test_case cases[] = {")
    for k, (request, plan, reference_m_s, tolerance) in enumerate(cases):
        expected = STATUSES.index(plan.status), reference_m_s or 0.0, tolerance, plan.delta_v_m_s
        lines.append(f"    {_literal([request.record().item(), f'slots_{k}', *expected])},")
    return "\n".join([*lines, "};", ""])
