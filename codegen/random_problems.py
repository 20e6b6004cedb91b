"""Random planning problems at a known distance from the edge of feasibility."""

from dataclasses import replace

import numpy as np
from scipy.spatial import HalfspaceIntersection

from codegen.reference import condensed
from codegen.reference.dynamics import Dynamics
from codegen.reference.problems import polytope
from flight.config.schedule import Phase, Schedule
from flight.kernel import AnyOrbit, ChiefOrbit, Request
from flight.vectors import as_vector

_GREATEST_CHANGE_M = 5e5  # a long schedule gets a weaker thruster, to stay a formation


def random_orbit(rng: np.random.Generator) -> AnyOrbit:
    """A quarter of them are circular, a quarter as eccentric as may be, and a third equatorial."""
    e = rng.choice([0.0, 0.85, rng.uniform(0, 0.1), rng.uniform(0.1, 0.85)])
    perigee_m = rng.choice([rng.uniform(6.7e6, 8e6), rng.uniform(8e6, 4.5e7 * (1 - e) + 2e6)])
    equatorial = rng.random() < 1 / 3
    tilt_deg = rng.choice([0, rng.uniform(0, 1)]) if equatorial else rng.uniform(5, 90)
    i_rad = np.radians(rng.choice([tilt_deg, 180 - tilt_deg]))
    u_rad, perigee_rad, raan_rad = rng.uniform(-np.pi, np.pi, 3)
    ellipse = e * np.cos(perigee_rad), e * np.sin(perigee_rad), raan_rad, equatorial
    return AnyOrbit(*as_vector((0, perigee_m / (1 - e), u_rad, i_rad, *ellipse)))


def random_schedule(
    rng: np.random.Generator, burns: int, planner: str, any_orbit: bool = False
) -> Request:
    """A random chief, spacecraft, start and schedule. The target is left at zero."""
    special_rad = rng.choice([0.0, np.pi, -np.pi, 2 * np.pi])
    u_rad = special_rad if rng.random() < 0.3 else rng.uniform(-np.pi, np.pi)
    circular = ChiefOrbit(0.0, rng.uniform(6.7e6, 8e6), u_rad, np.radians(rng.uniform(2, 178)))
    chief = random_orbit(rng) if any_orbit else circular
    period_s = 2 * np.pi / Dynamics(chief).n
    typical_s = period_s * rng.uniform(0.03, 0.4 if burns <= 128 else 0.15)
    lengths_s = typical_s * rng.uniform(rng.choice([0.3, 1.0]), 1.0, burns)
    windows_s = (rng.random(burns) < 0.05) * rng.uniform(0, period_s, burns)
    gaps_s = rng.uniform(60, 240) + windows_s
    ends_s = np.cumsum(lengths_s + gaps_s)
    return Request(
        chief=chief,
        roe_m=as_vector(rng.uniform(-1, 1, 6) * [100, 5000, 500, 500, 500, 500]),
        target_m=(0.0,) * 6,
        end_s=float(ends_s[-1] + 100),
        slots=np.c_[ends_s - lengths_s, ends_s, np.ones(burns)],
        max_thrust_n=rng.uniform(1e-3, 20e-3),
        mass_kg=rng.uniform(100, 400),
        planner=planner,
    )


def random_fly_by(rng: np.random.Generator, planner: str, burns: int) -> Request:
    """From well behind the chief to well ahead of it, or back, past a keep-out sphere."""
    chief = ChiefOrbit(0.0, rng.uniform(6.8e6, 7.4e6), rng.uniform(-3, 3), rng.uniform(0.3, 2.8))
    period_s = 2 * np.pi / Dynamics(chief).n
    end_s = max(rng.uniform(4, 6), 0.1 * burns) * period_s
    schedule = Schedule.phased(end_s, 100.0, [Phase(end_s, end_s / burns - 100.0)])
    radius_m, side = rng.uniform(50, 400), rng.choice([-1, 1])
    ends_m = (
        rng.uniform(-1, 1, (2, 6)) * rng.choice([0, 0.1, 0.5]) * radius_m * [0.1, 0, 1, 1, 1, 1]
    )
    ends_m[:, 1] = side * np.array([-1, 1]) * (2.5 * radius_m + rng.uniform(0, 1500, 2))
    return Request(
        chief=chief,
        roe_m=as_vector(ends_m[0]),
        target_m=as_vector(ends_m[1]),
        end_s=end_s,
        slots=np.array([(*slot, 1.0) for slot in schedule.slots]),
        max_thrust_n=7e-3,
        mass_kg=200.0,
        planner=planner,
        keep_out_m=radius_m,
    )


def random_approach(rng: np.random.Generator, passive: bool) -> Request:
    """Between two orbits that are clear of a sphere for five more: along the track, or round it."""
    chief = ChiefOrbit(0.0, rng.uniform(6.8e6, 7.4e6), rng.uniform(-3, 3), rng.uniform(0.3, 2.8))
    period_s, radius_m = 2 * np.pi / Dynamics(chief).n, rng.uniform(50, 250)
    end_s, ends_m = rng.uniform(6, 14) * period_s, np.zeros((2, 6))
    for end_m in ends_m:
        phase = rng.uniform(0, 2 * np.pi) + np.array(
            [0, rng.choice([0, np.pi]) + rng.normal(0, 0.1)]
        )
        circling = rng.random() < 0.5
        sizes_m = radius_m * (rng.uniform(1.4, 2.2, 2) if circling else rng.uniform(0, 0.4, 2))
        end_m[2:] = (sizes_m * [np.cos(phase), np.sin(phase)]).T.ravel()
        along_m = (
            rng.uniform(-2, 2) * radius_m if circling else 2.5 * radius_m + 6000 * rng.random() ** 2
        )
        end_m[1] = rng.choice([-1, 1]) * along_m
    if not passive:  # or most paths would miss the sphere anyway
        ends_m[:, 1] = np.array([-1, 1]) * (2.5 * radius_m + np.abs(ends_m[:, 1]) / 4)
        ends_m[:, 2:] *= rng.uniform(0, 0.5)
    return Request(
        chief=chief,
        roe_m=as_vector(ends_m[0]),
        target_m=as_vector(ends_m[1]),
        end_s=end_s,
        slots=Schedule.phased(end_s, 100.0, [Phase(end_s, 0.1 * period_s)]).slot_rows,
        max_thrust_n=rng.uniform(7e-3, 14e-3),
        mass_kg=200.0,
        planner="fuel",
        keep_out_m=radius_m,
        passive_s=passive * rng.uniform(2, 5) * period_s,
    )


def random_request(
    rng: np.random.Generator,
    burns: int,
    planner: str,
    share: float,
    n_dir: int = 12,
    any_orbit: bool = False,
) -> Request:
    """A problem that asks for `share` of the greatest change that is possible in its direction."""
    request = random_schedule(rng, burns, planner, any_orbit)
    drifted_m, effects = condensed(request)
    # The plan that goes farthest along any one direction ends exactly on the edge.
    direction = rng.normal(size=6) / np.linalg.norm(effects, axis=(0, 2))
    primers = direction @ effects
    if planner == "qp":
        normals, heights = polytope(n_dir, request.gamma_first_rad)
        corners = HalfspaceIntersection(np.c_[normals, -heights], np.zeros(3)).intersections
        thrusts = corners[np.argmax(primers @ corners.T, axis=1)]
    else:
        thrusts = primers / np.linalg.norm(primers, axis=1, keepdims=True)
    edge_m = np.einsum("kij,kj->i", effects, thrusts)
    throttle = min(1.0, _GREATEST_CHANGE_M / float(np.abs(edge_m).max()))
    return replace(
        request,
        target_m=as_vector(drifted_m + share * throttle * edge_m),
        max_thrust_n=throttle * request.max_thrust_n,
    )
