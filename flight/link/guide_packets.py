"""A call of `ut_guide` and its answer, as the data of two packets."""

import numpy as np

from flight.kernel import layout
from flight.kernel.calls import NO_SEARCH, NO_THRUSTS, Answer, Call, Memory
from flight.kernel.plans import Records
from flight.link import protocol

_FIRING_VALUES = protocol.FIRING.itemsize // 8
_BURN_VALUES = layout.BURN.itemsize // 8
_HEAD_BYTES = sum(protocol.RECORDS[name].itemsize for name in protocol.GUIDED.records)


def pack_call(call: Call, capacity: int) -> bytes | None:
    """None if a target of that capacity, or a packet, cannot hold it."""
    if any(
        len(getattr(call, name)) > most for name, most in protocol.most_entries(capacity).items()
    ):
        return None
    plan, search, slots, burns, thrusts = call.memory
    plan, slots, burns = plan.copy(), slots[:capacity], burns[:capacity]
    plan["slot_count"], plan["burn_count"] = len(slots), len(burns)
    firings = np.ascontiguousarray(burns).view(np.float64).reshape(-1, _BURN_VALUES)
    if len(thrusts) != _thrust_count(search) or len(thrusts) > capacity:
        search, thrusts = NO_SEARCH, NO_THRUSTS
    lists = (
        call.stations,
        call.windows,
        call.fired,
        slots[:, :2],
        firings[:, :_FIRING_VALUES],
        thrusts,
        call.known_burns,
    )
    settings = call.settings.view(np.uint8)[: protocol.SETTINGS.itemsize].view(protocol.SETTINGS)
    data = protocol.GUIDE.pack(settings, call.situation, plan, search)
    data += b"".join(values.astype(">f8").tobytes() for values in lists)
    data += protocol.GUIDE.pack(call.neighbours, call.conjunctions)
    data += protocol.GUIDE.pack(call.settings["pointing"]) if call.has_rules else b""
    return data if protocol.TOKEN.itemsize + len(data) <= protocol.MOST_DATA_BYTES else None


def unpack_answer(data: bytes, call: Call) -> Answer | None:
    """None if it is malformed. The burns come only if they are new, and without their states."""
    if (head := protocol.GUIDED.unpack(data[:_HEAD_BYTES])) is None:
        return None
    *_, report, plan, search = head
    new_plan = bool(report["new_plan"][0])
    counts = (
        int(plan["slot_count"][0]),
        new_plan * int(plan["burn_count"][0]),
        _thrust_count(search),
    )
    sizes = np.multiply(counts, (2, _FIRING_VALUES, 3))
    if min(counts) < 0 or len(data) != _HEAD_BYTES + 8 * sizes.sum():
        return None
    values = np.frombuffer(data, ">f8", offset=_HEAD_BYTES).astype(np.float64)
    times_s, firings, thrusts = np.split(values, sizes.cumsum()[:2])
    slots = np.c_[times_s.reshape(-1, 2), np.ones(counts[0])]
    burns = layout.burns_of(firings.reshape(-1, _FIRING_VALUES).tolist())
    burns = burns if new_plan else call.memory.burns
    return Answer(Memory(plan, search, slots, burns, thrusts.reshape(-1, 3)), report)


def _thrust_count(search: Records) -> int:
    return int(search["starts"]["slot_count"][0])
