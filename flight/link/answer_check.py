"""The host's check of what a target's guidance has decided."""

from dataclasses import replace

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured

from flight.errors import InputError
from flight.kernel import Kernel, Plan, Request, Status, layout
from flight.kernel.calls import CAUSES, EVENT_KINDS, RELAXATIONS, Answer, Call
from flight.kernel.plans import STATUSES, Records
from flight.vectors import Array, as_vector, distance, norm

_MOST_THRUST = {"fuel": 1 + 1e-6, "qp": 2.0}  # of the limit: a polytope's corners pass it
_AGREEMENT_M = 0.01
_ROUNDING_S = 1e-6


def is_sound(kernel: Kernel, call: Call, answer: Answer) -> bool:
    """Whether its values are in range, its slots are in order and outside the windows, and a new
    plan keeps the thrust limit, keeps out of the sphere and ends where it says. Only the target's
    own check covers the spheres of neighbours and of a chief that manoeuvres, and conjunctions."""
    memory = answer.memory
    if not (
        _in_range(answer) and max(len(memory.slots), len(memory.burns)) <= kernel.shape.capacity
    ):
        return False
    if not (_ordered(memory.slots[:, :2]) and _outside(memory.slots, call.windows)):
        return False
    kinds = {kind for kind, *_ in answer.events()}
    if not answer.report["new_plan"][0] or not len(memory.burns):
        return True
    made_now = bool(kinds & {"replanned", "leaving"}) and "firing_limited" not in kinds
    times_s = np.c_[memory.burns["start_s"], memory.burns["end_s"]]
    try:
        return _ordered(times_s) and (not made_now or _flies(kernel, call, answer, times_s))
    except InputError:
        return False


def _in_range(answer: Answer) -> bool:
    report, memory = answer.report[0], answer.memory
    events = report["events"][: max(report["event_count"], 0)]
    indices = (
        (report["event_count"], layout.constant("UT_MOST_EVENTS") + 1),
        (report["result"]["status"], len(STATUSES)),
        (memory.plan["relaxation"], len(RELAXATIONS)),
        (events["kind"], len(EVENT_KINDS)),
        (events["cause"], len(CAUSES)),
    )
    records = answer.report, memory.plan, memory.search, memory.burns
    values = memory.slots, memory.thrusts, *map(structured_to_unstructured, records)
    return all(np.all((index >= 0) & (index < count)) for index, count in indices) and all(
        np.isfinite(part).all() for part in values
    )


def _ordered(times_s: Array) -> bool:
    return bool((times_s[:, 1] > times_s[:, 0]).all() and (np.diff(times_s.ravel()) >= 0).all())


def _outside(slots: Array, windows: Array) -> bool:
    starts_s, ends_s = slots[:, :1] + _ROUNDING_S, slots[:, 1:2] - _ROUNDING_S
    return not ((starts_s < windows[:, 1]) & (ends_s > windows[:, 0])).any()


def _flies(kernel: Kernel, call: Call, answer: Answer, times_s: Array) -> bool:
    burns, request = answer.memory.burns, _request_of(call, answer, times_s)
    final_m = as_vector(kernel.predict(request, burns, [request.end_s])[0][0])
    sizes_n = np.array([*map(norm, burns["thrust_rtn_n"].tolist())])
    if sizes_n.max() > request.max_thrust_n:
        return False
    # A long drift's model depends on its aim, which station keeping and some relaxations move.
    if not request.far and distance(final_m, answer.best.final_roe_m) > _AGREEMENT_M:
        return False
    impulse_n_s = float((sizes_n * (times_s[:, 1] - times_s[:, 0])).sum())
    plan = replace(Plan.failed(Status.OK), burns=burns, final_roe_m=final_m)
    plan = replace(plan, delta_v_m_s=impulse_n_s / request.mass_kg)
    unconstrained = request.far or not request.keep_out_m or bool(request.chief_burns)
    return unconstrained or kernel.check(request.changed(target_m=final_m), plan)


def _request_of(call: Call, answer: Answer, times_s: Array) -> Request:
    """That for which the plan was made, as far as the check reads it."""
    request = Request.from_record(
        call.situation["request"], np.c_[times_s, np.ones(len(times_s))], None
    )
    plan: Records = answer.memory.plan
    *_, chief_burns, virtual = call.situation["formation"][0].item()
    spiral = bool(call.situation["spiral"][0])
    along_m = max(abs(request.roe_m[1]), abs(request.target_m[1]))
    request = request.changed(
        planner="fuel",
        max_thrust_n=_MOST_THRUST[request.planner] * request.max_thrust_n,
        min_thrust_n=0.0,
        keep_out_m=0.0 if virtual else request.keep_out_m,
        chief_burns=tuple(map(tuple, call.known_burns[:chief_burns].tolist())),
        far=0 < float(call.settings["far_m"][0]) < along_m or (spiral and not request.keep_out_m),
    )
    if RELAXATIONS[plan["relaxation"][0]] == "escape":
        safe_s = float(plan["safe_by_s"][0])
        return request.changed(end_s=safe_s, safe_from_s=safe_s)
    avoids = RELAXATIONS[plan["relaxation"][0]].endswith("avoidance")
    in_cycles = spiral or avoids or call.situation["box_m"].any()
    end_s = float(plan["keeping"]["end_s"][0]) if in_cycles else request.end_s
    return request.changed(
        end_s=end_s, passive_s=0.0 if plan["coast_unsafe"][0] else request.passive_s
    )
