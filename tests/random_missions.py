"""Random drifts and legs without noise, under random limits of duty, firing and eclipse."""

import numpy as np

from ground_sim.scenario.validate import validated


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
