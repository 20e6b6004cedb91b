"""A thruster that was learnt to be weak may recover, and its next burn then goes too far."""

from contextlib import suppress

import numpy as np

from flight.errors import InputError
from flight.kernel import Kernel, Request, Status
from flight.kernel.plans import Records
from flight.messages import EventKind
from flight.state import State
from flight.vectors import as_vector


def guard(state: State, kernel: Kernel, request: Request, mass_kg: float) -> None:
    """Cuts the next burn, if at full strength it would leave a coast that is not passively safe.

    At full strength the cut burn does what was planned. If the thruster stays weak it is a failure
    within the burn, which the plan allows for. `request` has the mass that makes it weak.
    """
    if state.burns is None or state.coast_unsafe or len(request.slots) == 0:
        return
    burns, (from_s, until_s, _) = state.burns, request.slots[0]
    due = (burns["start_s"] >= from_s) & burns["thrust_rtn_n"].any(axis=1)
    if not state.schedule.times_chosen:  # those can be commanded past an idle slot
        due &= burns["start_s"] < until_s
    first = int(due.argmax()) if due.any() else None
    if first is not None and _ends_unsafe(kernel, request.changed(mass_kg=mass_kg), burns[[first]]):
        lost_s = (1 - mass_kg / request.mass_kg) * (burns["end_s"] - burns["start_s"])[first]
        state.burns = burns.copy()
        state.burns["end_s"][first] -= lost_s
        state.report(EventKind.FIRING_LIMITED, "passive_safety", float(lost_s))


def _ends_unsafe(kernel: Kernel, request: Request, burn: Records) -> bool:
    end_s = float(burn["end_s"][0])
    with suppress(InputError):  # a state that is out of range is far from the sphere
        coast = request.changed(
            chief=request.chief.at(end_s),
            roe_m=as_vector(kernel.predict(request, burn, [end_s])[0][0]),
            end_s=end_s,
            slots=np.zeros((0, 3)),
            guess_rtn_n=None,
        )
        return kernel.plan(coast).status is Status.NO_CLEAR_PATH
    return False
