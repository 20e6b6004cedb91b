"""How far a replay's commands are from the recorded ones."""

import math
from typing import Any

from flight import Command
from ground_sim.files.release import release
from ground_sim.results.header import header
from ground_sim.simulation.replay import Replay, ReplayedCycle

# Between releases, a difference within these is rounding. Within one, no bit may differ.
_ROUNDING_SHARE, _ROUNDING_S, _ROUNDING_DEG = 1e-6, 1e-3, 1e-3


def replay_summary(replay: Replay) -> dict[str, Any]:
    differing = [cycle for cycle in replay.cycles if cycle.recorded != cycle.replayed]
    most = {
        "thrust_mN": max(map(_thrust_mn, differing), default=0.0),
        "time_s": max(map(_time_s, differing), default=0.0),
        "attitude_deg": max(map(_attitude_deg, differing), default=0.0),
    }
    decisions = sum(_decisions(c.recorded) != _decisions(c.replayed) for c in differing)
    status, message = "ok", f"All {len(replay.cycles)} commands are the same as in the recording."
    if differing:
        status = "differs"
        message = (
            f"{len(differing)} of {len(replay.cycles)} commands differ, the first at "
            f"{differing[0].time_s:.1f} s: by up to {most['thrust_mN']:.2g} mN of thrust, "
            f"{most['time_s']:.2g} s and {most['attitude_deg']:.2g}°, and {decisions} in their "
            "events."
        )
    if replay.release != release():
        message += f" Another release made the recording: {replay.release}, not {release()}."
        limits = (
            _ROUNDING_SHARE * 1e3 * replay.config.spacecraft.max_thrust_n,
            _ROUNDING_S,
            _ROUNDING_DEG,
        )
        rounding = all(found <= limit for found, limit in zip(most.values(), limits, strict=True))
        if differing and rounding and not decisions:
            status, message = "ok", f"{message} The difference is only rounding."
    return header("replay", status, message) | {
        "cycles": len(replay.cycles),
        "differing_s": [cycle.time_s for cycle in differing],
        "greatest_difference": most,
        "cycles_with_other_events": decisions,
        "recorded_by": replay.release,
    }


def _decisions(command: Command) -> tuple[object, ...]:
    return command.next_cycle_s is None, *((event.kind, event.detail) for event in command.events)


def _thrust_mn(cycle: ReplayedCycle) -> float:
    return 1e3 * math.dist(cycle.recorded.firing.thrust_rtn_n, cycle.replayed.firing.thrust_rtn_n)


def _time_s(cycle: ReplayedCycle) -> float:
    then, now = (
        (c.firing.start_s, c.firing.end_s, c.slew.start_s, c.slew.end_s, c.next_cycle_s or 0.0)
        for c in (cycle.recorded, cycle.replayed)
    )
    return max(abs(a - b) for a, b in zip(then, now, strict=True))


def _attitude_deg(cycle: ReplayedCycle) -> float:
    then, now = cycle.recorded.slew.attitude, cycle.replayed.slew.attitude
    chord = min(math.dist(then, now), math.dist(then, [-part for part in now]))
    return math.degrees(4 * math.asin(chord / 2))
