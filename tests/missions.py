"""Missions that several test files fly."""

import numpy as np

from ground_sim.mission.mission import Mission
from ground_sim.scenario.overrides import with_overrides
from ground_sim.scenario.validate import validated

ERRORS = {
    "position_sigma_m": 10.0,
    "velocity_sigma_m_s": 0.5,
    "roe_sigma_m": 1.0,
    "pointing_arcsec": 25.0,
}
BOX_M = np.array([20.0, 100, 15, 15, 15, 15])


def helix(days, **keys):
    """A radar pair of the size of TanDEM-X."""
    table = {
        "chief": {"a_km": 6892.0, "i_deg": 97.44},
        "deputy": {"mass_kg": 1340.0, "max_thrust_mN": 20.0, "roe_m": [0, 0, 0, 300, 0, 400]},
        "legs": [{"box_m": BOX_M.tolist(), "duration_days": days}],
        "dispersions": {"truth.thrust_scale": {"sigma": 0.02}},
    }
    return _mission(table, 1.0, keys)


def drift(along_m, days=28, **keys):
    """A CubeSat after a shared launch."""
    table = {
        "chief": {"a_km": 6903.0, "i_deg": 97.5},
        "deputy": {"mass_kg": 12.0, "max_thrust_mN": 0.35, "roe_m": [0, 2000, 0, 0, 0, 0]},
        "target": {"roe_m": [0, along_m, 0, 0, 0, 0]},
        "schedule": {"duration_days": days},
    }
    return _mission(table, 2.0, keys)


def _mission(table, rate_deg_s, keys):
    """In a key's name, two underscores stand for the dot."""
    table["deputy"]["max_slew_rate_deg_s"] = rate_deg_s
    changes = {key.replace("__", "."): value for key, value in keys.items()}
    return Mission.of(validated(with_overrides(table | {"errors": dict(ERRORS)}, changes)))
