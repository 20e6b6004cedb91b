"""Random formations, and their judge: SciPy flies each deputy again from its delivered burns."""

from itertools import combinations, pairwise

import numpy as np
from scipy.integrate import solve_ivp

from ground_sim import simulate
from ground_sim.scenario.formation import scenario_of
from tests.integrator import derivative

ERRORS = {
    "position_sigma_m": 10.0,
    "velocity_sigma_m_s": 0.1,
    "roe_sigma_m": 1.0,
    "pointing_arcsec": 25.0,
}
_PHASES = np.linspace(0, 2 * np.pi, 90)[:, None]


def _orbit_m(roe_m):
    _, along_m, ex_m, ey_m, ix_m, iy_m = roe_m
    cos, sin = np.cos(_PHASES), np.sin(_PHASES)
    radial_m, swing_m = -ex_m * cos - ey_m * sin, 2 * (ex_m * sin - ey_m * cos)
    return np.c_[radial_m, along_m + swing_m, ix_m * sin - iy_m * cos]


def _placed(draw, count, least_m, real_chief):
    """Orbits that each stay so far from all the others."""
    orbits_m = [np.zeros(6)] * real_chief
    while len(orbits_m) < count + real_chief:
        new_m = draw()
        if all(np.linalg.norm(_orbit_m(new_m - x), axis=1).min() > least_m for x in orbits_m):
            orbits_m.append(new_m)
    return [orbit_m.round().tolist() for orbit_m in orbits_m[real_chief:]]


def _ends(rng, count, radius_m, real_chief):
    """A string of pearls that is shuffled, a cloud that is shuffled, or one cloud to another."""
    kind, size_m = rng.integers(3), radius_m * (2 + count) ** 0.5

    def cloud():
        return np.r_[0, rng.uniform(-4, 4) * size_m, rng.uniform(-1.2, 1.2, 4) * size_m]

    def string():
        return np.r_[0, rng.uniform(-3, 3) * radius_m * (count + 1), 0, 0, 0, 0]

    starts_m = _placed(cloud if kind else string, count, 2 * radius_m, real_chief)
    if kind == 2:
        return starts_m, _placed(cloud, count, 2 * radius_m, real_chief)
    return starts_m, [starts_m[k] for k in rng.permutation(count)]


def _safe_ends(rng, count, radius_m):
    """Nested helices, whose places along the track are shuffled, and which all grow."""
    angle_rad, step_m = rng.uniform(0, 2 * np.pi), radius_m * rng.uniform(2.5, 3.5)
    vectors = np.tile([np.cos(angle_rad), np.sin(angle_rad)], 2)
    sizes = [(k // 2 + 1) * (-1) ** k for k in range(count)]

    def helices(scale):
        alongs_m = rng.uniform(-8, 8, count) * radius_m
        return [
            np.r_[0, along_m, scale * size * step_m * vectors].round().tolist()
            for along_m, size in zip(alongs_m, sizes, strict=True)
        ]

    return helices(1.0), helices(rng.uniform(0.9, 1.4))


def random_formation(seed, count=None, passive_safety=False):
    """Of two to eight deputies with unlike spacecraft. A tenth of the messages is lost."""
    rng = np.random.default_rng([2601, seed])
    count, radius_m = count or int(rng.integers(2, 9)), float(round(rng.uniform(30, 150)))
    real_chief = bool(rng.random() < 0.5)
    if passive_safety and rng.random() < 0.3:
        starts_m, targets_m = _safe_ends(rng, count, radius_m)
    else:
        starts_m, targets_m = _ends(rng, count, radius_m, real_chief)
    masses_kg = rng.uniform(12, 150, count).round()
    return {
        "chief": {
            "virtual": not real_chief,
            "a_km": round(rng.uniform(6850, 7300), 1),
            "i_deg": float(rng.choice([28.5, 51.6, 97.5])),
            "u_deg": float(rng.integers(360)),
            "ex": float(rng.choice([0.0, 0.001])),
        },
        "deputy": {"max_slew_rate_deg_s": float(rng.choice([1.0, 2.0]))},
        "deputies": [
            {
                "name": f"D{k + 1}",
                "mass_kg": float(masses_kg[k]),
                "max_thrust_mN": round(float(masses_kg[k]) * rng.uniform(0.04, 0.1), 2),
                "roe_m": starts_m[k],
                "target": {"roe_m": targets_m[k]},
            }
            for k in range(count)
        ],
        "target": {"tolerance_m": 10.0},
        "schedule": {"duration_orbits": round(rng.uniform(8, 14), 1)},
        "guidance": {"keep_out_radius_m": radius_m}
        | ({"passive_safety_orbits": 2.0} if passive_safety else {}),
        "crosslink": {"delay_s": [0.5, 10.0], "loss": 0.1},
        "errors": dict(ERRORS),
    }


def with_a_loss_of_thrust(seed):
    """Passively safe, of two to four deputies. One of them loses its thrust for good."""
    rng = np.random.default_rng([2602, seed])
    table = random_formation(10_000 + seed, int(rng.integers(2, 5)), passive_safety=True)
    at_orbits = round(rng.uniform(0, table["schedule"]["duration_orbits"]), 3)
    name = rng.choice([deputy["name"] for deputy in table["deputies"]])
    loss = {"kind": "degraded_thruster", "scale": 0.0, "at_orbits": at_orbits, "deputy": str(name)}
    return table | {"faults": [loss]}


def line_of(count, **sections):
    """Deputies 600 m apart along the track, which reverse their order."""
    places_m = [[0, 600 * k - 300 * (count - 1), 0, 0, 0, 0] for k in range(count)]
    return {
        "chief": {"virtual": True, "a_km": 6928.0, "i_deg": 97.5},
        "deputy": {"mass_kg": 24.0, "max_thrust_mN": 1.0, "max_slew_rate_deg_s": 2.0},
        "deputies": [
            {"name": chr(ord("A") + k), "roe_m": start_m, "target": {"roe_m": [*places_m[~k]]}}
            for k, start_m in enumerate(places_m)
        ],
        "schedule": {"duration_orbits": 8},
        "guidance": {"keep_out_radius_m": 100},
        "errors": {"roe_sigma_m": 1.0, "pointing_arcsec": 25.0},
    } | sections


def flown(table, seed=0, **options):
    return simulate(scenario_of(table), seed, **options)


def positions_m(state, burns, times_s):
    """Each burn is a start, an end and an acceleration in RTN."""
    edges_s = sorted(
        {0.0, times_s[-1], *(s for burn in burns for s in burn[:2] if s < times_s[-1])}
    )
    found_m = np.empty((len(times_s), 3))
    for start_s, end_s in pairwise(edges_s):
        middle_s = (start_s + end_s) / 2
        accel = next((np.array(b[2]) for b in burns if b[0] < middle_s < b[1]), np.zeros(3))
        options = {"args": (accel,), "rtol": 1e-11, "atol": 1e-8, "dense_output": True}
        path = solve_ivp(derivative, (start_s, end_s), state, "DOP853", **options)
        rows = (times_s >= start_s) & (times_s <= end_s)
        if rows.any():
            found_m[rows] = path.sol(times_s[rows])[:3].T
        state = path.y[:, -1]
    return found_m


def closest_by_scipy_m(result, adrift=None, safe_until_s=np.inf):
    """Of any two satellites, every two seconds. A chief never gives way, so the deputy that is
    adrift is safe from it only for a time."""
    runs = result.runs
    times_s = np.arange(0, max(run.schedule.end_s for run in runs), 2.0)
    paths_m = {}
    for name, run in result.deputies.items():
        mass_kg = run.record.truth.final_mass_kg
        burns = [(*burn[:2], np.divide(burn.thrust_rtn_n, mass_kg)) for burn in run.burns]
        paths_m[name] = positions_m(run.trajectory.deputy[0], burns, times_s)
    if not runs[0].mission.world.chief.virtual:
        burns = [(*row[:2], row[2:]) for row in runs[0].mission.chief_burns]
        paths_m["chief"] = positions_m(runs[0].trajectory.chief[0], burns, times_s)

    def closest_m(a, b):
        until_s = safe_until_s if (a, b) == (adrift, "chief") else np.inf
        return np.linalg.norm(paths_m[a] - paths_m[b], axis=1)[times_s <= until_s].min()

    return min(closest_m(*pair) for pair in combinations(paths_m, 2))
