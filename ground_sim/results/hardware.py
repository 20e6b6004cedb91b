"""What the burns used, and whether they kept the hardware's limits. It shares no code with the
app's own enforcement."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ground_sim.mission.world import bodies
from ground_sim.scenario.schema import Scenario
from ground_sim.simulation.record import Burn, Record
from ground_sim.truth.satellite import STANDARD_GRAVITY_M_S2

_ROUNDING_S = 1e-3


class Usage(NamedTuple):
    propellant_kg: float
    thruster_hours: float
    firings: int


def usage(world: Scenario, burns: Sequence[Burn]) -> Usage:
    impulse_n_s = math.fsum(burn.impulse_n_s for burn in burns)
    exhaust_m_s = STANDARD_GRAVITY_M_S2 * world.deputy.specific_impulse_s
    hours = math.fsum(burn.end_s - burn.start_s for burn in burns) / 3600
    return Usage(impulse_n_s / exhaust_m_s, hours, len(burns))


def delta_vs_m_s(record: Record, whole_m_s: float) -> list[float]:
    """Each burn's part of the whole goes with its impulse, over the mass that is left."""
    impulses_n_s = np.array([burn.impulse_n_s for burn in record.burns])
    start_kg, end_kg = bodies(record.world)[1].mass_kg, record.truth.final_mass_kg
    spent = (np.cumsum(impulses_n_s) - impulses_n_s / 2) / (impulses_n_s.sum() or 1.0)
    shares = impulses_n_s / (start_kg + spent * (end_kg - start_kg))
    return list((whole_m_s / (shares.sum() or 1.0) * shares).tolist())


def broken_limits(world: Scenario, period_s: float, burns: Sequence[Burn]) -> list[str]:
    """Each key, with the seconds by which it was passed."""
    if not burns:
        return []
    deputy, timing = world.deputy, world.schedule
    on_s, off_s, settled_s, powered_s = np.array(
        [(burn.start_s, burn.end_s, burn.settled_s, burn.powered_s) for burn in burns]
    ).T
    edges_s, fired_s = np.c_[on_s, off_s].ravel(), np.repeat(np.cumsum(off_s - on_s), 2)
    fired_s[::2] -= off_s - on_s
    in_an_orbit_s = fired_s[1::2] - np.interp(off_s - period_s, edges_s, fired_s)
    rest_s = (timing.coast_s or 0.0) * timing.times_chosen
    excesses_s = {
        "deputy.max_firing_s": off_s - on_s - (deputy.max_firing_s or math.inf),
        "deputy.max_duty": in_an_orbit_s - (deputy.max_duty or 1.0) * period_s,
        "deputy.warm_up_s": powered_s + (deputy.warm_up_s or 0.0) - on_s,
        "the slew's limits or deputy.settling_s": settled_s + (deputy.settling_s or 0.0) - on_s,
        "schedule.coast_s": off_s[:-1] + rest_s - on_s[1:],
    }
    worst_s = {key: float(excess_s.max(initial=0.0)) for key, excess_s in excesses_s.items()}
    return [
        f"{key} by {seconds:.3g} s" for key, seconds in worst_s.items() if seconds > _ROUNDING_S
    ]
