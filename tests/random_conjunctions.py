"""Conjunction messages to order, random events, and judges that share no code with the product."""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.interpolate import CubicHermiteSpline
from scipy.special import erfc

from ground_sim import load_scenario, plan
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.times import parse_epoch

MU = 3.986004415e14
EPOCH = datetime(2026, 3, 18, 12)
AXES = "R", "T", "N", "RDOT", "TDOT", "NDOT"
BOX = "[[legs]]\nbox_m = [50, 500, 100, 100, 100, 100]\nduration_s = {}\n"


def rtn(state):
    r, h = state[:3], np.cross(state[:3], state[3:])
    r, h = r / np.linalg.norm(r), h / np.linalg.norm(h)
    return np.array([r, np.cross(h, r), h])


@dataclass(frozen=True)
class Event:
    """In GCRF. Each σ is of R, T and N."""

    time_s: float
    first: np.ndarray
    crossing_deg: float = 70.0
    miss_m: tuple = (20.0, 100.0)  # upwards, and across
    first_sigma_m: tuple = (8.0, 120.0, 6.0)
    second_sigma_m: tuple = (30.0, 600.0, 20.0)
    radius_m: float = 10.0
    limit: float = 1e-6
    name: str = "DEBRIS"
    created_s: float = -86400.0

    @property
    def second(self):
        up, along, normal = rtn(self.first)
        angle, speed = math.radians(self.crossing_deg), self.first[3:] @ along
        velocity = speed * (math.cos(angle) * along + math.sin(angle) * normal)
        velocity = velocity + (self.first[3:] @ up) * up
        across = np.cross(velocity - self.first[3:], up)
        miss = self.miss_m[0] * up + self.miss_m[1] * across / np.linalg.norm(across)
        return np.r_[self.first[:3] + miss, velocity]

    @property
    def covariance(self):
        pairs = (self.first, self.first_sigma_m), (self.second, self.second_sigma_m)
        return sum(rtn(state).T @ np.diag(np.square(s)) @ rtn(state) for state, s in pairs)

    def cdm(self):
        def date(time_s):
            return (EPOCH + timedelta(seconds=time_s)).isoformat()

        lines = ["CCSDS_CDM_VERS = 1.0", f"CREATION_DATE = {date(self.created_s)}"]
        lines += ["ORIGINATOR = TEST", "MESSAGE_ID = 1", f"TCA = {date(self.time_s)}"]
        lines.append(f"MISS_DISTANCE = {math.hypot(*self.miss_m):.1f} [m]")
        objects = (
            ("OURS", self.first, self.first_sigma_m),
            (self.name, self.second, self.second_sigma_m),
        )
        for k, (name, state, (r, t, n)) in enumerate(objects, 1):
            lines += [f"OBJECT = OBJECT{k}", f"OBJECT_NAME = {name}", "REF_FRAME = GCRF"]
            for axis, value in zip(("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), state, strict=True):
                lines.append(f"{axis} = {value / 1e3:.12f} [km{'/s' * ('DOT' in axis)}]")
            variances = np.diag(np.square([r, t, n, 1e-3 * t, 1e-3 * r, 1e-3 * n]))
            for i, j in zip(*np.tril_indices(6), strict=True):
                unit = ("m**2", "m**2/s", "m**2/s**2")[i // 3 + j // 3]
                lines.append(f"C{AXES[i]}_{AXES[j]} = {variances[i, j]:.9e} [{unit}]")
        return "\n".join(lines) + "\n"

    def keys(self, folder, file="event.cdm", **more):
        (folder / file).write_text(self.cdm())
        more = {"hard_body_radius_m": self.radius_m, "max_probability": self.limit} | more
        return f'[[conjunctions]]\nfile = "{file}"\n' + "".join(
            f"{key} = {value!r}\n" for key, value in more.items()
        )

    def in_the_plane(self, first):
        """The miss and the covariance, if the first object has another state."""
        relative = self.second - first
        up = rtn(first)[0]
        across = np.cross(relative[3:], up)
        axes = np.array([across, np.cross(across, relative[3:])])
        axes /= np.linalg.norm(axes, axis=1)[:, None]
        return axes @ relative[:3], axes @ self.covariance @ axes.T, axes

    def probability(self, first=None):
        miss, covariance, _ = self.in_the_plane(self.first if first is None else first)
        return by_quadrature(miss, covariance, self.radius_m)


def cdm_as_xml(text):
    body = []
    for line in filter(None, text.splitlines()[1:]):
        key, _, value = line.partition(" ") if line.startswith("COMMENT") else line.partition("=")
        value, _, unit = (value, "", "") if key == "COMMENT" else value.partition("[")
        key, units = key.strip(), f' units="{unit[:-1]}"' * bool(unit)
        body.append("</segment><segment>" * (key == "OBJECT"))
        body.append(f"<{key}{units}>{value.strip()}</{key}>\n")
    return f'<?xml version="1.0"?>\n<cdm version="1.0"><segment>{"".join(body)}</segment></cdm>\n'


def by_quadrature(miss, covariance, radius_m):
    """QUADPACK along the minor axis, where the product takes fixed nodes along the major one."""
    variances, turn = np.linalg.eigh(covariance)
    (y, x), (sy, sx) = np.abs(turn.T @ miss), np.sqrt(variances)

    def chord(at):
        half = math.sqrt(max(radius_m**2 - at**2, 0.0))
        across = erfc((x - half) / sx / math.sqrt(2)) - erfc((x + half) / sx / math.sqrt(2))
        return math.exp(-(((at - y) / sy) ** 2) / 2) * across

    points = [p for k in range(-8, 9, 2) if abs(p := y + k * sy) < radius_m]
    area = quad(chord, -radius_m, radius_m, points=points or None, epsabs=0, epsrel=1e-8, limit=200)
    return area[0] / (2 * sy * math.sqrt(math.tau))


def state_of(result, time_s, role="deputy"):
    """On the truth, in GCRF. The step before it is flown again by SciPy, under J2."""
    path = result.trajectory
    row = max(np.searchsorted(path.times_s, time_s) - 1, 0)
    states, (start_s, end_s) = getattr(path, role), path.times_s[row : row + 2]

    def rates(_, y):
        r2 = y[:3] @ y[:3]
        oblate = 1.5 * 1.0826267e-3 * 6378136.3**2 / r2 * (np.array([1, 1, 3]) - 5 * y[2] ** 2 / r2)
        return np.r_[y[3:], -MU / r2**1.5 * (1 + oblate) * y[:3]]

    coast = solve_ivp(
        rates, (start_s, end_s), states[row], "DOP853", rtol=1e-13, atol=1e-9, dense_output=True
    ).sol
    left = states[row + 1] - coast(end_s)
    thrust = CubicHermiteSpline([start_s, end_s], [np.zeros(3), left[:3]], [np.zeros(3), left[3:]])
    state = coast(time_s) + np.r_[thrust(time_s), thrust(time_s, 1)]
    return state @ working_from_gcrf(parse_epoch(result.mission.world.epoch))


def spent_before(result, time_s):
    mass_kg = result.mission.config.spacecraft.mass_kg
    return sum(burn.impulse_n_s for burn in result.burns if burn.start_s < time_s) / mass_kg


def least_delta_v(event, notice_s, accel_m_s2, may_fire=lambda times_s: True):
    """By Clohessy and Wiltshire's equations, with free steering and no time to plan or to slew. It
    tries 360 tangents of the limit's contour, each filled from its best instants. Or infinity."""
    miss, covariance, axes = event.in_the_plane(event.first)
    per_a = 2 / np.linalg.norm(event.first[:3]) - event.first[3:] @ event.first[3:] / MU
    n, step_s = math.sqrt(MU * per_a**3), 10.0
    leads_s = np.arange(step_s / 2, notice_s, step_s)
    leads_s = leads_s[np.broadcast_to(may_fire(event.time_s - leads_s), leads_s.shape)]
    s, c, none = np.sin(n * leads_s), np.cos(n * leads_s), 0 * leads_s
    moves = np.array(
        [[s, 2 - 2 * c, none], [2 * c - 2, 4 * s - 3 * n * leads_s, none], [none, none, s]]
    )
    effects = -np.einsum("ij,jkt->ikt", axes @ rtn(event.first).T, moves / n)
    root, contour = np.linalg.cholesky(covariance), []
    for angle in np.linspace(0, math.pi, 18, endpoint=False):
        ray, near, far = root @ [math.cos(angle), math.sin(angle)], 0.0, 30.0
        for _ in range(18):
            middle = (near + far) / 2
            unsafe = by_quadrature(middle * ray, covariance, event.radius_m) > event.limit
            near, far = (middle, far) if unsafe else (near, middle)
        contour.append(far)
    angles = np.linspace(0, math.tau, 360, endpoint=False)
    rays = np.array([np.cos(angles), np.sin(angles)])
    radii = np.interp(angles, np.linspace(0, math.pi, 18, endpoint=False), contour, period=math.pi)
    points, least = root @ (radii * rays), math.inf
    for normal in (np.linalg.inv(root).T @ rays).T:
        needed = (normal @ points).max() - normal @ miss
        gains = -np.sort(-np.linalg.norm(np.einsum("i,ikt->kt", normal, effects), axis=0))
        reached = np.r_[0, np.cumsum(gains * accel_m_s2 * step_s)]
        if needed <= reached[-1]:
            least = min(
                least, accel_m_s2 * step_s * np.interp(needed, reached, range(len(reached)))
            )
    return least


def random_event(rng, time_s, first):
    """One that is above its limit."""
    while True:
        second_sigma_m = rng.uniform(10, 80), 10 ** rng.uniform(2, 3.3), rng.uniform(10, 80)
        event = Event(
            *(time_s, first, rng.choice([-1, 1]) * rng.uniform(15, 175), (0.0, 0.0)),
            (rng.uniform(3, 15), rng.uniform(30, 200), rng.uniform(3, 15)),
            *(second_sigma_m, rng.uniform(3, 20), rng.choice([1e-4, 1e-5, 1e-6, 1e-7]).item()),
        )
        sigmas_m = np.sqrt(event.in_the_plane(first)[1].diagonal())[::-1]
        event = replace(event, miss_m=tuple(1.2 * sigmas_m * rng.standard_normal(2)))
        if event.probability() > 3 * event.limit:
            return event


def random_state(rng):
    radius_m, i, node, u = (
        6378137 + rng.uniform(450e3, 800e3),
        *rng.uniform([0.5, 0, 0], [1.75, 6.28, 6.28]),
    )
    line = np.array([math.cos(node), math.sin(node), 0])
    top = np.array([-math.sin(node) * math.cos(i), math.cos(node) * math.cos(i), math.sin(i)])
    up, along = math.cos(u) * line + math.sin(u) * top, math.cos(u) * top - math.sin(u) * line
    speed = math.sqrt(MU / radius_m)
    return np.r_[
        radius_m * up, speed * (rng.uniform(0.999, 1.001) * along + rng.uniform(-1e-3, 1e-3) * up)
    ]


def scenario_in(folder, *parts):
    (path := folder / "scenario.toml").write_text(
        f"epoch = {EPOCH.isoformat()}Z\n" + "".join(parts)
    )
    return load_scenario(path)


def deputy(thrust_mn=5.0, roe_m=(0, 0, 0, 0, 0, 0), more=""):
    return (
        f"[deputy]\nroe_m = {[*roe_m]}\nmass_kg = 100.0\nmax_thrust_mN = {thrust_mn}\n"
        f"max_slew_rate_deg_s = 1.0\n{more}\n"
    )


SLOT = '[chief]\nfile = "event.cdm"\nvirtual = true\n'
ERRORS = "[errors]\nroe_sigma_m = 1.0\npointing_arcsec = 360.0\n"


def random_case(seed, folder, hardware="", more=""):
    """The scenario, its event, the notice, and the thrust's acceleration. Half are told late."""
    rng = np.random.default_rng(seed)
    notice_s = round(3600 * rng.uniform(3, 48))
    time_s = notice_s + seed % 2 * round(rng.uniform(1e3, 3e4))
    event, thrust_mn = random_event(rng, time_s, random_state(rng)), round(rng.uniform(1, 10), 2)
    parts = SLOT, deputy(thrust_mn, more=hardware), BOX.format(time_s + 172800), ERRORS, more
    return (
        scenario_in(folder, *parts, event.keys(folder, notice_s=notice_s)),
        event,
        notice_s,
        thrust_mn / 1e5,
    )


def on_the_plan(folder, parts, time_s, whose=None, **changes):
    """An event whose first object lies on the plan of a scenario without it."""
    planned = plan(scenario_in(folder, *parts))
    return Event(time_s, state_of(planned.deputies[whose] if whose else planned, time_s), **changes)
