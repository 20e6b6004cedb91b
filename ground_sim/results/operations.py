"""How the app was operated: its steps, what it promised of its navigation, and its approvals."""

from collections.abc import Iterator
from typing import Any

from flight import Event, EventKind
from ground_sim.results.wording import counted
from ground_sim.simulation.record import RunRecord


def summary(record: RunRecord) -> dict[str, Any]:
    counters, promise = record.app.counters, _promise(record)
    return {
        "steps": sum(1 + len(cycle.idle_steps) for cycle in record.cycles),
        "coast_s": record.app.schedule.coast_s,
        "plans_proposed": counters.get(EventKind.PLAN_PROPOSED, 0),
        "plans_begun": counters.get(EventKind.PLAN_BEGUN, 0),
        "plans_rejected": _rejections(record),
        "plans_lapsed": counters.get(EventKind.PLAN_LAPSED, 0),
        "promised_m": promise.value if promise else None,
    }


def sentences(record: RunRecord) -> Iterator[str]:
    counters = record.app.counters
    if proposed := counters.get(EventKind.PLAN_PROPOSED, 0):
        begun, rejected = counters.get(EventKind.PLAN_BEGUN, 0), _rejections(record)
        yield (
            f"It proposed {counted(proposed, 'plan')}, and flew {begun} with approval"
            + f"; the ground rejected {rejected}" * bool(rejected)
            + "."
        )
    if (promise := _promise(record)) and promise.value:
        yield (
            f"From {promise.time_s:.0f} s on, the app's knowledge of the two orbits promised no "
            f"better than {promise.value:.1f} m."
        )
    if warning := _standing(record, EventKind.SPHERE_UNSUPPORTED, EventKind.SPHERE_SUPPORTED):
        yield (
            f"From {warning.time_s:.0f} s on, the chief's place was uncertain by "
            f"{warning.value or 0:.0f} m, which left no room between the sphere and the deputy or "
            "its target."
        )


def _promise(record: RunRecord) -> Event | None:
    return _standing(record, EventKind.TOLERANCE_UNSUPPORTED, EventKind.TOLERANCE_SUPPORTED)


def _standing(record: RunRecord, raised: EventKind, lifted: EventKind) -> Event | None:
    """The latest warning of a kind, unless it was lifted."""
    if raised not in record.app.counters:
        return None
    latest = next((e for e in reversed(record.events) if e.kind in (raised, lifted)), None)
    return latest if latest and latest.kind is raised else None


def _rejections(record: RunRecord) -> int:
    accepted = (e.detail for e in record.events if e.kind is EventKind.TELECOMMAND_ACCEPTED)
    return sum(name == "Reject" for name in accepted)
