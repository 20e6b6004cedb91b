"""Random missions about chiefs of every kind that a scenario may have."""

import numpy as np

from codegen.reference.any_orbit import AnyOrbitDynamics
from flight.kernel import AnyOrbit
from tests.missions import ERRORS


def random_chief(rng):
    """A third each: low and nearly circular, eccentric with a low perigee, and high."""
    kind = rng.integers(3)
    e = [rng.uniform(0, 0.1) ** 1.5, min(rng.uniform(0.1, 0.95), 0.85), rng.uniform(0, 0.7) ** 3]
    perigee_km = [rng.uniform(6800, 8000), rng.uniform(6700, 9000), rng.uniform(1.5e4, 5e4)]
    tilt_deg = rng.choice([0, rng.uniform(0, 1), *rng.uniform(3, 90, 4)])
    perigee_rad = rng.uniform(0, 2 * np.pi)
    return {
        "a_km": float(perigee_km[kind] / (1 - e[kind])),
        "ex": float(e[kind] * np.cos(perigee_rad)),
        "ey": float(e[kind] * np.sin(perigee_rad)),
        "i_deg": float(rng.choice([tilt_deg, tilt_deg, 180 - tilt_deg])),
        "raan_deg": round(rng.uniform(0, 360)),
        "u_deg": round(rng.uniform(0, 360)),
    }


def least_range_m(chief, roe_m):
    angles = np.radians([chief["u_deg"], chief["i_deg"], chief["raan_deg"]])
    equatorial = min(chief["i_deg"], 180 - chief["i_deg"]) < 1
    orbit = 0, 1e3 * chief["a_km"], *angles[:2], chief["ex"], chief["ey"], angles[2], equatorial
    dynamics = AnyOrbitDynamics(AnyOrbit(*orbit))
    maps = dynamics.position_map(np.linspace(0, 2 * np.pi / dynamics.n, 500))
    return np.linalg.norm(maps @ roe_m, axis=1).min()


def random_transfer(seed, passive_safety=False):
    """With the paper's noise. Half of them have a sphere, which both ends keep well clear of."""
    rng = np.random.default_rng([25, seed])
    chief, radius_m = random_chief(rng), float(rng.choice([50, 100, 200]))
    e, tilt_rad = np.hypot(chief["ex"], chief["ey"]), np.radians(90 - abs(90 - chief["i_deg"]))
    most_iy = min(np.tan(tilt_rad) / (e + 1e-9), 1) if tilt_rad >= np.radians(1) else 1

    def orbit(along_m, size_m):
        tries = (
            np.r_[0, along_m * rng.uniform(-1, 1), size_m * rng.uniform(-1, 1, 4)]
            for _ in range(99)
        )
        scaled = (roe_m * [1, 1, 1, 1, 1, most_iy] for roe_m in tries)
        return next(y for y in scaled if least_range_m(chief, y) > 2 * radius_m).round().tolist()

    period_s = 2 * np.pi * np.sqrt(chief["a_km"] ** 3 / 398600.4)
    table = {
        "epoch": f"2025-{rng.integers(1, 13):02d}-{rng.integers(1, 29):02d}T06:00:00Z",
        "chief": chief,
        "deputy": {
            "roe_m": orbit(1e4, 500),
            "mass_kg": 150.0,
            "max_thrust_mN": round(rng.uniform(10, 40), 1),
            "max_slew_rate_deg_s": round(rng.uniform(1, 3), 1),
        },
        "target": {"roe_m": orbit(2000, 1000), "tolerance_m": 10.0},
        "schedule": {
            "duration_orbits": round(rng.uniform(5, 9) * (1.6 if period_s < 1e4 else 1), 1),
            "no_thrust_in_eclipse": bool(rng.random() < 0.3),
        },
        "errors": dict(ERRORS),
    }
    if rng.random() < 0.5 or passive_safety:
        table["guidance"] = {"keep_out_radius_m": radius_m}
    if passive_safety:
        table["guidance"]["passive_safety_orbits"] = 3.0
    return table


def random_climb(seed):
    """Of 10 to 300 km either way, in low orbit, with drag and noise, and with time to spare."""
    rng = np.random.default_rng([2502, seed])
    change_km, low_km = 10 * 30 ** rng.random(), rng.uniform(380, 700)
    start_km, end_km = (low_km, low_km + change_km)[:: rng.choice([1, -1])]
    accel_m_s2, eclipses = 10 ** rng.uniform(-4, -3.3), bool(rng.random() < 0.6)
    duty = float(rng.choice([1.0, 1.0, 0.4]))
    share = min(duty, 0.22 if eclipses else 1.0)
    days = 1 + rng.uniform(1.1, 2.0) * 0.55 * change_km / (accel_m_s2 * share) / 86400
    i_deg = float(rng.choice([0.0, 28.5, 51.6, 97.5, 97.5]))
    ripple_km = 9.5 * np.sin(np.radians(i_deg)) ** 2  # of the osculating semi-major axis, at a node
    return {
        "epoch": f"2025-{rng.integers(1, 13):02d}-{rng.integers(1, 29):02d}T06:00:00Z",
        "chief": {
            "virtual": True,
            "a_km": 6378.137 + start_km + ripple_km,
            "i_deg": i_deg,
            "raan_deg": round(rng.uniform(0, 360)),
            "ex": float(rng.choice([0.0, 0.001, 0.004])),
        },
        "deputy": {
            "roe_m": [0.0] * 6,
            "mass_kg": 100.0,
            "area_m2": 1.0,
            "max_thrust_mN": round(1e5 * accel_m_s2, 1),
            "max_slew_rate_deg_s": 1.0,
            "max_duty": duty,
        },
        "target": {"altitude_km": round(end_km, 1), "tolerance_m": 200.0},
        "schedule": {"duration_days": round(days, 1), "no_thrust_in_eclipse": eclipses},
        "errors": dict(ERRORS),
        "truth": {
            "model": "full",
            "gravity_degree": 4,
            "f107": rng.choice([80.0, 140.0]),
            "ap": 10,
        },
    }
