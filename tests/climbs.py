"""The least ΔV of a change of altitude with drag, from the circular speed alone."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from flight.orbit import mean_from_state
from ground_sim.astro.earth import MU_M3_S2, RADIUS_M
from ground_sim.mission.world import bodies, full_model
from ground_sim.truth.forces import mean_drag_m_s2


def _drag_law(run):
    """Against altitude and time. It is measured round the orbits that were flown, and from each
    goes on with the scale height."""
    path, world = run.trajectory, run.record.world
    body, full, rows = bodies(world)[1], full_model(world), []
    for start_s in np.linspace(0, path.times_s[-1] - 1.1 * run.mission.period_s, 40):
        altitude_m = run.altitudes.at(start_s + run.mission.period_s / 2).altitude_m
        period_s = mean_from_state(path.deputy[path.times_s.searchsorted(start_s)], True).period_s
        states = path.deputy[path.times_s.searchsorted(start_s + np.arange(12) / 12 * period_s)]
        higher = states * np.repeat([1 + 1e4 / RADIUS_M, 1], 3)
        here, above = (
            np.mean([mean_drag_m_s2(body, [x], full.epoch + start_s, full.activity) for x in each])
            for each in (states, higher)
        )
        rows.append((start_s, altitude_m, np.log(here), np.log(above / here) / 1.07e4))
    times_s, *columns = np.transpose(rows)

    def drag_m_s2(time_s, altitude_m):
        flown_m, log_drag, slope = (np.interp(time_s, times_s, column) for column in columns)
        return np.exp(log_drag + slope * (altitude_m - flown_m))

    return drag_m_s2


def least_m_s(run):
    """Thrust comes first either way: a raise then leaves the air soonest, and a lowering has its
    help longest. It is on all the time that the duty and the eclipses leave for pairs of arcs."""
    world, (leg,), drag_m_s2 = run.record.world, run.legs, _drag_law(run)
    start_m, target_m, end_s = leg.climb.start.altitude_m, leg.leg.altitude_m, leg.end_s
    dark = sum(off_s - on_s for on_s, off_s in np.clip(run.windows, 0, end_s)) / end_s
    share = min(world.deputy.max_duty or 1.0, 1 - 2 * dark)
    accel_m_s2 = share * world.deputy.max_thrust_mN / 1e3 / world.deputy.mass_kg

    def miss_m(delta_v_m_s):
        off_s, altitude_m = min(abs(delta_v_m_s) / accel_m_s2, end_s), [start_m]
        for span_s, push_m_s2 in ((0, off_s), delta_v_m_s / (off_s or 1)), ((off_s, end_s), 0):

            def rate_m_s(time_s, at_m, push_m_s2=push_m_s2):
                at_m = max(at_m[0], 2e5)
                n = np.sqrt(MU_M3_S2 / (RADIUS_M + at_m) ** 3)
                return [2 * (push_m_s2 - drag_m_s2(time_s, at_m)) / n]

            altitude_m = solve_ivp(rate_m_s, span_s, altitude_m, rtol=1e-7).y[:, -1]
        return altitude_m[0] - target_m

    return abs(brentq(miss_m, -300, 300, xtol=1e-3))
