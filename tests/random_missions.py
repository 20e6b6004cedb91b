"""Random drifts and legs without noise, under random limits of duty, firing and eclipse."""

import numpy as np

from flight import InputError
from ground_sim.mission.mission import Mission
from ground_sim.scenario.validate import validated
from ground_sim.simulation.closed_loop import has_a_first_plan


def random_scenario(seed):
    rng = np.random.default_rng([20, seed])

    def spread(low, high):
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")

    def orbit(along_m):
        return [0, round(along_m), *rng.uniform(-700, 700, 4).round().tolist()]

    mass_kg = spread(10, 300)
    accel_m_s2 = spread(4e-5, 5e-4)
    deputy = {
        "mass_kg": mass_kg,
        "max_thrust_mN": round(1e3 * accel_m_s2 * mass_kg, 2),
        "max_slew_rate_deg_s": spread(0.5, 3),
    }
    limits = {"max_duty": spread(0.1, 0.7), "max_firing_s": spread(200, 2500)}
    limits |= {"warm_up_s": spread(20, 400)}
    deputy |= {
        key: x for key, x in limits.items() if rng.random() < (0.3 if "warm" in key else 0.7)
    }
    if rng.random() < 0.15:
        deputy |= {"min_thrust_mN": deputy["max_thrust_mN"], "min_firing_s": spread(1, 5)}
    schedule = {"no_thrust_in_eclipse": bool(rng.random() < 0.5)}
    if rng.random() < 0.2:
        schedule["burn_orbits"] = round(min(0.2, deputy.get("max_firing_s", 1e4) / 6500), 3)
    elif rng.random() < 0.2:
        schedule["coast_s"] = spread(300, 1500)
    table = {
        "epoch": f"2026-{rng.integers(1, 13):02d}-{rng.integers(1, 29):02d}T06:00:00Z",
        "chief": {
            "a_km": round(rng.uniform(6850, 7200), 1),
            "i_deg": round(rng.choice([97.6, 97.6, 53.0, 45.0]) + rng.uniform(-1, 1), 2),
            "raan_deg": round(rng.uniform(0, 360)),
        },
        "deputy": deputy,
        "schedule": schedule,
    }
    side = rng.choice([-1, 1])
    if seed % 2:
        deputy["roe_m"] = [0, round(side * spread(2e4, 1.5e6)), 0, 0, 0, 0]
        table["target"] = {"roe_m": orbit(0), "tolerance_m": 10.0}
        schedule["duration_orbits"] = round(spread(15, 70))
        return validated(table)
    deputy["roe_m"] = orbit(side * spread(2e3, 2e5))
    table["legs"] = legs = []
    for _ in range(rng.integers(2, 4)):
        aim = {"roe_m": orbit(side * spread(500, 2e4)), "tolerance_m": 10.0}
        legs.append(aim | {"duration_orbits": round(spread(6, 30), 1)})
        if rng.random() < 0.3:
            legs.append(
                {"box_m": [50, 400, 60, 60, 60, 60], "duration_orbits": round(spread(5, 25))}
            )
    return validated(table)


def random_approach(seed, with_faults=False):
    """The table of a transfer past a keep-out sphere, with errors and with random limits of the
    hardware. Most are passively safe. Its duration is a guess, which may be too short."""
    rng = np.random.default_rng([22, seed])

    def spread(low, high):
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")

    def some(share, **keys):
        return {key: value for key, value in keys.items() if rng.random() < share}

    mass_kg, accel_m_s2, radius_m = spread(10, 250), spread(4e-5, 7e-4), rng.choice([50, 100, 150])
    thrust_mn, along_m = (
        round(1e3 * accel_m_s2 * mass_kg, 2),
        rng.choice([-1, 1]) * spread(3e3, 3e5),
    )
    deputy = {
        "mass_kg": mass_kg,
        "max_thrust_mN": thrust_mn,
        "max_slew_rate_deg_s": spread(0.5, 3),
        "roe_m": [
            round(rng.uniform(-80, 80)),
            round(along_m),
            *rng.integers(-200, 200, 4).tolist(),
        ],
        **some(0.5, max_slew_acceleration_deg_s2=spread(0.02, 0.1), settling_s=spread(5, 30)),
        **some(0.4, max_duty=spread(0.2, 0.7), max_firing_s=spread(400, 1800)),
        **some(0.2, warm_up_s=spread(20, 150)),
    }
    if rng.random() < 0.5:
        least_mn = thrust_mn if rng.random() < 0.5 else round(thrust_mn / 3, 2)
        deputy |= {"min_thrust_mN": least_mn, "min_firing_s": spread(0.001, 0.004) / accel_m_s2}
    if rng.random() < 0.5:  # a helix round the chief
        phase_rad, sizes_m = rng.uniform(0, 2 * np.pi), radius_m * rng.uniform(2, 5, 2)
        target_m = [0, 0, *np.outer(sizes_m, [np.cos(phase_rad), np.sin(phase_rad)]).ravel()]
    else:  # behind or ahead, mostly on the deputy's own side
        side = np.sign(along_m) * rng.choice([1, 1, 1, -1])
        target_m = [0, side * spread(2e3, 5e3), *rng.uniform(-100, 100, 4)]
    sigma_m = spread(0.3, 1.5)
    drift_orbits = np.sqrt(abs(along_m) / (0.2 * accel_m_s2)) / 5800
    table = {
        "epoch": f"2025-{rng.integers(1, 13):02d}-{rng.integers(1, 29):02d}T06:00:00Z",
        "chief": {
            "a_km": round(rng.uniform(6820, 7200), 1),
            "i_deg": round(rng.uniform(5, 100), 2),
            "raan_deg": round(rng.uniform(0, 360)),
            "u_deg": round(rng.uniform(0, 360)),
        },
        "deputy": deputy,
        "target": {"roe_m": np.round(target_m).tolist(), "tolerance_m": round(10 + 10 * sigma_m)},
        "schedule": {
            "duration_orbits": round(float(rng.uniform(1, 1.6) * (7 + drift_orbits)), 1),
            "no_thrust_in_eclipse": bool(rng.random() < 0.5),
        },
        "guidance": {"keep_out_radius_m": float(radius_m)}
        | some(0.8, passive_safety_orbits=float(rng.choice([3, 5]))),
        "errors": {
            "position_sigma_m": 5.0,
            "velocity_sigma_m_s": 0.05,
            "roe_sigma_m": sigma_m,
            "pointing_arcsec": float(rng.choice([25, 360])),
        },
        "truth": {"thrust_scale": round(rng.normal(1, 0.015), 3)},
    }
    if rng.random() < 0.3:
        table["truth"] |= {"model": "full", "gravity_degree": 4}
        table["chief"] |= {"mass_kg": mass_kg, "area_m2": round(0.02 * mass_kg, 3)}
        deputy["area_m2"] = round(rng.uniform(0.018, 0.022) * mass_kg, 3)
    return table | ({"faults": _random_faults(rng, table)} if with_faults else {})


def _random_faults(rng, table):
    orbits, target_m = table["schedule"]["duration_orbits"], table["target"]["roe_m"]

    def within(first, last):
        return round(rng.uniform(first, last) * orbits, 2)

    kinds = {
        "missed_burn": {},
        "degraded_thruster": {"scale": round(rng.uniform(0.6, 0.95), 2)},
        "navigation_outage": {"duration_orbits": round(rng.uniform(0.2, 1.3), 2)},
        "navigation_outlier": {"offset_m": rng.normal(0, 100, 6).round().tolist()},
        "navigation_bias": {
            "offset_m": rng.normal(0, 1, 6).round(1).tolist(),
            "duration_orbits": 1.0,
        },
        "solver_failure": {"duration_orbits": 0.3},
        "reboot": {},
        "new_target": {"roe_m": [round(1.1 * value_m) for value_m in target_m]},
        "new_window": {"window_orbits": [start := within(0.6, 0.8), start + 0.4]},
        "new_end_time": {"end_orbits": within(1.05, 1.2)},
    }
    struck = [kind for kind in kinds if rng.random() < 0.3]
    faults = [{"kind": kind, "at_orbits": within(0.05, 0.55), **kinds[kind]} for kind in struck]
    if rng.random() < 0.15:
        held = within(0.1, 0.5)
        faults += [{"kind": "hold", "at_orbits": held}, {"kind": "resume", "at_orbits": held + 0.5}]
    return faults + [{"kind": "abort", "at_orbits": within(0.5, 0.9)}] * (rng.random() < 0.03)


def lasting(table, orbits, **sections):
    schedule = table["schedule"] | {"duration_orbits": round(orbits, 2)}
    return Mission.of(validated(table | {"schedule": schedule} | sections))


def orbits_needed(table):
    """Within 12 %, the least time in which the app has a first plan. It counts up from the least
    without the sphere, which is quick to find."""

    def has_a_plan(orbits, **sections):
        try:
            return has_a_first_plan(lasting(table, orbits, faults=[], **sections), {})
        except InputError:
            return False

    short, long = 1.0, table["schedule"]["duration_orbits"]
    while not has_a_plan(long, guidance={}):
        short, long = long, 1.5 * long
    while long > 1.03 * short:
        middle = float(np.sqrt(short * long))
        short, long = (short, middle) if has_a_plan(middle, guidance={}) else (middle, long)
    return next(orbits for k in range(30) if has_a_plan(orbits := max(long, 2.0) * 1.12**k))


def random_operations(seed):
    """The sections of a scenario for a scheduler and two receivers, each with its own habits."""
    rng = np.random.default_rng([23, seed])
    step_s = float(f"{np.exp(rng.uniform(np.log(0.1), np.log(60))):.2g}")

    def receiver():
        return {
            "frame": str(rng.choice(["inertial", "earth_fixed"])),
            "age_s": np.sort(rng.uniform(0, 60, 2)).round(2).tolist(),
            "dropout": round(rng.uniform(0, 0.3), 2),
        }

    return {
        "operations": {"step_s": step_s, "step_jitter_s": rng.uniform(0, 0.4) * step_s},
        "navigation": {"chief": receiver(), "deputy": receiver()},
    }
