"""The keys of a run's summary that tell how it began, and what happened on the way."""

import math
from typing import Any

from flight import Event
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.times import parse_epoch
from ground_sim.simulation.faults import Incident
from ground_sim.simulation.record import RunRecord


def history(record: RunRecord) -> dict[str, Any]:
    path = record.truth.trajectory
    states = {"chief": path.chief[0], "deputy": path.deputy[0]}
    if epoch := record.world.epoch:
        to_working = working_from_gcrf(parse_epoch(epoch))
        states = {role: state @ to_working for role, state in states.items()}
    return {
        "initial_state_eci": {role: state.tolist() for role, state in states.items()},
        "frame": "GCRF" if epoch else "inertial, with J2 about its z axis",
        "counters": record.app.counters,
        "events": [_event(event) for event in record.events],
        "faults": [_incident(incident) for incident in record.incidents],
        "draws": record.draws,
    }


def _event(event: Event) -> dict[str, Any]:
    return {
        "time_s": event.time_s,
        "kind": event.kind.value,
        "detail": str(event.detail),
        "value": _finite(event.value),
    }


def _incident(incident: Incident) -> dict[str, Any]:
    kind, start_s = incident.fault.kind, incident.start_s
    return {"kind": kind, "start_s": start_s, "end_s": _finite(incident.end_s)}


def _finite(value: float | None) -> float | None:
    """JSON has no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None
