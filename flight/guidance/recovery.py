"""Guards against a weak thruster that recovers, whose next burn would then overshoot."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from flight.errors import InputError
from flight.kernel import Kernel, Plan, Request, Status
from flight.kernel.plans import Records
from flight.messages import EventKind
from flight.state import State
from flight.vectors import as_vector, norm


def guard(state: State, kernel: Kernel, request: Request, mass_kg: float) -> None:
    """Shortens the next burn, if at full strength it would not be passively safe.

    At full strength the shortened burn gives the planned ΔV. If the thruster stays weak, that is a
    failure within the burn, which the plan allows for. `request` models the weak thruster by a
    larger mass, and `mass_kg` is the nominal one.
    """
    if state.burns is None or state.coast_unsafe or len(request.slots) == 0:
        return
    burns, (from_s, until_s, _) = state.burns, request.slots[0]
    due = (burns["start_s"] >= from_s) & burns["thrust_rtn_n"].any(axis=1)
    if not state.schedule.times_chosen:  # those can be commanded past an idle slot
        due &= burns["start_s"] < until_s
    first = int(due.argmax()) if due.any() else None
    if first is not None and _is_unsafe(kernel, request.changed(mass_kg=mass_kg), burns[[first]]):
        lost_s = (1 - mass_kg / request.mass_kg) * (burns["end_s"] - burns["start_s"])[first]
        state.burns = burns.copy()
        state.burns["end_s"][first] -= lost_s
        state.report(EventKind.FIRING_LIMITED, "passive_safety", float(lost_s))


def _is_unsafe(kernel: Kernel, request: Request, burn: Records) -> bool:
    """By the kernel's check of that burn alone, which covers a failure within it too."""
    start_s, end_s = float(burn["start_s"][0]), float(burn["end_s"][0])
    slots = np.array([[start_s, end_s, 1.0]])
    alone = request.changed(slots=slots, end_s=end_s, guess_rtn_n=None, far=False)
    with suppress(InputError):  # a state that is out of range is far from the sphere
        final_m = as_vector(kernel.predict(alone, burn, [end_s])[0][0])
        plan = replace(
            Plan.failed(Status.OK),
            burns=burn,
            final_roe_m=final_m,
            miss_m=0.0,
            delta_v_m_s=norm(burn["thrust_rtn_n"][0].tolist()) * (end_s - start_s) / alone.mass_kg,
        )
        return not kernel.check(alone.changed(target_m=final_m), plan)
    return False
