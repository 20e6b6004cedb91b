"""Random missions under pointing rules, and two judges of them that use none of the product's
geometry: the angles from the exported attitudes, and the least ΔV by a fine linear program."""

from datetime import datetime
from itertools import pairwise

import erfa
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import linprog
from scipy.sparse import coo_array
from scipy.spatial.transform import Rotation

from ground_sim.scenario.validate import validated
from tests.helpers import formation_of

MU, RADIUS_M, J2 = 3.986004415e14, 6378136.3, 1.08262668e-3


def random_pointed(seed):
    """A transfer with errors and one to three rules, at any season and inclination."""
    rng = np.random.default_rng([24, seed])

    def axis():
        aligned = np.eye(3)[rng.integers(3)] * rng.choice([-1, 1])
        return (aligned if rng.random() < 0.6 else rng.normal(size=3).round(3)).tolist()

    kinds = [
        ("sun", "max_angle_deg", 25, 80),
        ("sun", "min_angle_deg", 25, 70),
        ("earth", "min_angle_deg", 80, 110),
        ("earth", "max_angle_deg", 40, 90),
        ("moon", "min_angle_deg", 10, 30),
    ]
    rules = [
        {"axis": axis(), "of": of, key: round(rng.uniform(least, most))}
        for of, key, least, most in (kinds[k] for k in rng.permutation(5)[: rng.integers(1, 4)])
    ]
    mass_kg = round(rng.uniform(20, 200))
    return {
        "epoch": f"2026-{rng.integers(1, 13):02d}-{rng.integers(1, 29):02d}T06:00:00Z",
        "chief": {
            "a_km": round(rng.uniform(6800, 7300), 1),
            "i_deg": round(rng.uniform(3, 140), 1),
            "raan_deg": round(rng.uniform(0, 360)),
            "u_deg": round(rng.uniform(0, 360)),
            "ex": round(rng.uniform(-0.003, 0.003), 4),
        },
        "deputy": {
            "roe_m": [0, round(rng.uniform(-8e3, 8e3)), *rng.integers(-200, 200, 4).tolist()],
            "mass_kg": mass_kg,
            "max_thrust_mN": round(mass_kg * rng.uniform(0.04, 0.15), 2),
            "max_slew_rate_deg_s": round(rng.uniform(1, 3), 1),
            "thrust_axis": axis(),
        },
        "target": {
            "roe_m": [0, round(rng.uniform(-1e3, 1e3)), *rng.integers(-300, 300, 4).tolist()],
            "tolerance_m": 5.0,
        },
        "schedule": {"duration_orbits": round(rng.uniform(8, 16), 1)},
        "pointing": rules,
        "errors": {"roe_sigma_m": 1.0, "pointing_arcsec": float(rng.choice([25, 360]))},
    }


def pointed_scenario(seed, **sections):
    return validated(random_pointed(seed) | sections)


def _rates(_, state):
    r = np.linalg.norm(state[:3])
    oblate = 1.5 * J2 * (RADIUS_M / r) ** 2 * (np.array([1, 1, 3]) - 5 * (state[2] / r) ** 2)
    return np.r_[state[3:], -MU / r**3 * (1 + oblate) * state[:3]]


def _coast(state, start_s, times_s):
    span_s = start_s, times_s[-1] + 1
    return solve_ivp(_rates, span_s, state, "DOP853", times_s, rtol=1e-9, atol=1e-6).y.T


def directions(of, epoch, times_s, deputy, chief=None):
    """Unit vectors in the deputy's RTN frame. States are in the true-of-date frame."""
    when = datetime.fromisoformat(epoch)
    day, part = erfa.taitt(*erfa.utctai(*erfa.dtf2d("UTC", *when.timetuple()[:6])))
    days, of_date = part + np.asarray(times_s) / 86400, erfa.pnm06a(day, part)
    places_m = {
        "sun": lambda: -erfa.DAU * erfa.epv00(day, days)[0]["p"] @ of_date.T,
        "moon": lambda: erfa.DAU * erfa.moon98(day, days)["p"] @ of_date.T,
        "earth": lambda: 0.0,
        "neighbours": lambda: chief[:, :3],
    }
    normal = np.cross(deputy[:, :3], deputy[:, 3:])
    axes = np.stack([deputy[:, :3], np.cross(normal, deputy[:, :3]), normal], axis=1)
    axes /= np.linalg.norm(axes, axis=2, keepdims=True)
    found = np.einsum("kij,kj->ki", axes, places_m[of]() - deputy[:, :3])
    return found / np.linalg.norm(found, axis=1, keepdims=True)


def slacks_deg(run):
    """For each rule, the least angle by which a firing keeps it, and the angle then."""
    scenario, path, found = run.mission.scenario, run.trajectory, []
    for burn in run.summary()["burns"] if run.burns else ():
        times_s = np.linspace(burn["start_s"], burn["end_s"], 7)
        node = path.times_s.searchsorted(times_s[0] + 1e-9) - 1
        deputy, chief = (
            _coast(states[node], path.times_s[node] - 1e-9, times_s)
            for states in (path.deputy, path.chief)
        )
        if any(rule.of == "neighbours" for rule in scenario.pointing):  # its own thrust counts
            rows = (path.times_s >= times_s[0] - 1e-6) & (path.times_s <= times_s[-1] + 1e-6)
            times_s, deputy, chief = path.times_s[rows], path.deputy[rows], path.chief[rows]
        turn, row = Rotation.from_quat(np.roll(burn["attitude"], -1)), []
        for rule in scenario.pointing:
            seen = directions(rule.of, scenario.epoch or "2026-01-01", times_s, deputy, chief)
            angles = np.degrees(np.arccos(seen @ turn.apply(rule.axis) / np.linalg.norm(rule.axis)))
            near = np.linalg.norm((deputy - chief)[:, :3], axis=1) <= (rule.within_m or np.inf)
            slack = (angles - rule.angle_deg) * (1 if rule.keeps_out else -1)
            row.append(slack[near].min(initial=np.inf))
        found.append(row)
    return np.min(found, axis=0) if found else np.full(len(scenario.pointing), np.inf)


def sphere(count):
    """Evenly spread unit vectors."""
    z, turn = 1 - (2 * np.arange(count) + 1) / count, np.pi * (1 + 5**0.5) * np.arange(count)
    return np.c_[np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z]


def allowed(thrusts, thrust_axis, rules, sightlines, rolls=90):
    """Whether some roll obeys every rule: one row for each time, one column for each direction."""
    thrust_axis = np.divide(thrust_axis, np.linalg.norm(thrust_axis))
    cross, cosine = np.cross(thrust_axis, thrusts), thrusts @ thrust_axis
    aimed = Rotation.from_quat(np.c_[cross, 1 + cosine])
    found = np.zeros((len(sightlines[0]), len(thrusts)), bool)
    for roll in np.linspace(0, 2 * np.pi, rolls, endpoint=False):
        turned, obeys = aimed * Rotation.from_rotvec(roll * thrust_axis), True
        for rule, seen in zip(rules, sightlines, strict=True):
            axes = turned.apply(rule.axis) / np.linalg.norm(rule.axis)
            cosines = seen.astype("f4") @ axes.T.astype("f4")
            obeys &= (cosines >= np.cos(np.radians(rule.angle_deg))) != rule.keeps_out
        found |= obeys
    return found


def least_m_s(mission, steps_an_orbit=50, count=4000):
    """With no coast and no margin, and with any mixture of allowed directions within a step. None
    if the target is out of reach. Columns enter the program as their prices call for them."""
    request, scenario, kernel = mission.request, mission.scenario, mission.kernel
    steps = round(steps_an_orbit * request.end_s / mission.period_s)
    edges_s, thrusts = np.linspace(0, request.end_s, steps + 1), sphere(count)
    times_s = (edges_s[1:] + edges_s[:-1]) / 2
    deputy = _coast(formation_of(mission.world).states_at(0.0)[1], 0.0, times_s)
    seen = [directions(rule.of, scenario.epoch, times_s, deputy) for rule in scenario.pointing]
    may = allowed(thrusts, scenario.deputy.thrust_axis or [1, 0, 0], scenario.pointing, seen)
    effects = np.array(
        [
            kernel.matrices(request.chief, end_s, request.end_s)[0]
            @ kernel.matrices(request.chief, start_s, end_s)[1]
            / (end_s - start_s)
            for start_s, end_s in pairwise(edges_s)
        ]
    )
    goal_m = request.target_m - kernel.matrices(request.chief, 0, request.end_s)[0] @ request.roe_m
    most_m_s = request.max_thrust_n / request.mass_kg * edges_s[1]
    columns, multipliers = set(), np.linalg.lstsq(effects.reshape(-1, 6), np.ones(3 * steps))[0]
    prices = np.zeros(steps)
    for _ in range(60):
        worth = np.where(may, (multipliers @ effects) @ thrusts.T, -np.inf)
        best = worth.argmax(axis=1)
        wanted = (worth.max(axis=1) > 1.002 + prices) if columns else may.any(axis=1)
        if not (new := {(k, best[k]) for k in np.flatnonzero(wanted)} - columns):
            break
        columns |= new
        at, along = np.transpose(sorted(columns))
        rows = np.c_[np.einsum("kij,kj->ik", effects[at], thrusts[along]), np.eye(6), -np.eye(6)]
        shares = coo_array((np.ones(len(at)), (at, np.arange(len(at)))), (steps, len(at) + 12))
        costs = np.r_[np.ones(len(at)), np.full(12, 0.1)]
        solved = linprog(costs, shares, np.full(steps, most_m_s), rows, goal_m)
        multipliers, prices = solved.eqlin.marginals, -solved.ineqlin.marginals
    return solved.x[:-12].sum() if columns and solved.x[-12:].sum() < 0.01 else None
