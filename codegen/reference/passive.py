"""Keep-out with passive safety: every failure path on a grid, and a search from random starts."""

from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from codegen.reference.any_orbit import dynamics_of
from codegen.reference.problems import Solution
from flight.kernel import Request
from flight.vectors import Array

_ITERATIONS, _NEW_ROWS = 25, 30
_OVERSHOOT = 1.003


class Approaches(NamedTuple):
    """The closest point of each piece's failure paths, within each half orbit."""

    piece: Any
    share: Array  # of the piece, after which thrust stops
    sample: Any
    position_m: Array


class FailurePaths:
    """Each firing is cut into pieces. Between the failures at a piece's two ends, the position at
    any one time is taken to lie on a straight line. Drag is left out."""

    def __init__(self, request: Request, spans_s: Array, cuts: int, samples_an_orbit: int) -> None:
        dynamics, epoch_s = dynamics_of(request), request.chief.epoch_s
        self._start_m, self._cuts = np.array(request.roe_m), cuts
        edges_s = np.linspace(spans_s[:, 0], spans_s[:, 1], cuts + 1, axis=1)
        self.starts_s, self.ends_s = edges_s[:, :-1].ravel(), edges_s[:, 1:].ravel()
        pieces = zip(self.starts_s, self.ends_s, strict=True)
        # What a newton in each piece does, carried back to the epoch.
        effects = [
            dynamics.transition(off_s, epoch_s) @ dynamics.psi(on_s, off_s)
            for on_s, off_s in pieces
        ]
        self.effects = np.reshape(effects, (-1, 6, 3)) / request.mass_kg
        self.to_the_end = dynamics.transition(epoch_s, request.end_s)

        span_s = request.end_s + request.passive_s - epoch_s
        count = 2 + int(samples_an_orbit * span_s * dynamics.n / (2 * np.pi))
        times_s = np.linspace(epoch_s, epoch_s + span_s, count)
        phis = [np.eye(6)]
        for step in dynamics.transitions(times_s):
            phis.append(step @ phis[-1])
        self.views = dynamics.position_map(times_s) @ phis
        self._half = samples_an_orbit // 2
        firsts = np.searchsorted(times_s, self.starts_s)
        until_s = np.r_[self.starts_s[1:], request.end_s] + request.passive_s
        lasts = np.maximum(np.searchsorted(times_s, until_s, "right") - 1, firsts).clip(
            max=count - 1
        )
        width = self._half * (1 + int((lasts - firsts).max()) // self._half)
        self._samples = np.minimum(firsts[:, None] + np.arange(width), lasts[:, None])
        self._passive = request.passive_s > 0
        ahead_s = times_s[self._samples] - self.starts_s[:, None]
        lengths_s = (self.ends_s - self.starts_s)[:, None]
        self._most_shares = np.clip(ahead_s / lengths_s, 0, 1)
        self._least_shares = np.clip((ahead_s - request.passive_s) / lengths_s, 0, 1)

    def approaches(self, thrusts_n: Array) -> Approaches:
        steps_m = np.einsum("kij,kj->ki", self.effects, np.repeat(thrusts_n, self._cuts, axis=0))
        before_m = self._start_m + np.cumsum(steps_m, axis=0) - steps_m
        views = self.views[self._samples]
        from_m, by_m = (np.einsum("ktij,kj->kti", views, y_m) for y_m in (before_m, steps_m))
        shares = self._most_shares
        if self._passive:
            nearest = -np.sum(from_m * by_m, axis=2) / (np.sum(by_m * by_m, axis=2) + 1e-30)
            shares = np.clip(nearest, self._least_shares, shares)
        points_m = from_m + shares[..., None] * by_m
        halves = np.linalg.norm(points_m, axis=2).reshape(len(points_m), -1, self._half)
        piece, half = np.indices(halves.shape[:2]).reshape(2, -1)
        column = self._half * half + halves.argmin(axis=2).ravel()
        at = piece, column
        return Approaches(piece, shares[at], self._samples[at], points_m[at])

    def row(self, piece: int, share: float, sample: int, normal: Array) -> tuple[Array, float]:
        """normal · position, as its weights on the thrusts and its constant."""
        gradient = normal @ self.views[sample]
        fired = np.clip(piece + share - np.arange(len(self.effects)), 0, 1)
        weights = (fired[:, None] * (gradient @ self.effects)).reshape(-1, self._cuts, 3)
        return weights.sum(axis=1).ravel(), float(gradient @ self._start_m)


def closest_after_failure_m(request: Request, firings: Array) -> float:
    """A dense check. A firing is a row: on, off, and the thrust in RTN."""
    idle = [[request.chief.epoch_s, request.chief.epoch_s + 1e-6, 0, 0, 0]]
    rows = np.r_[idle, firings[firings[:, 2:].any(axis=1)]]
    found = FailurePaths(request, rows[:, :2], 12, 720).approaches(rows[:, 2:])
    return float(np.linalg.norm(found.position_m, axis=1).min())


def with_passive_safety(request: Request, starts: int = 12) -> Solution | None:
    """The cheapest plan of least ΔV that the starts lead to. With no horizon, it is keep-out."""
    paths, rng = FailurePaths(request, request.slots[:, :2], 2, 72), np.random.default_rng(0)
    best, free = None, _solve(request, paths, [], 0.0)
    if free is None:
        return None
    for start in range(starts):
        most_m_s = 1.5 * best.delta_v_m_s if best else np.inf
        found = _search(request, paths, _random_sides(request, rng, start), most_m_s)
        if found and found.delta_v_m_s < (best.delta_v_m_s if best else np.inf):
            best = found
            if found.delta_v_m_s <= 1.001 * free.delta_v_m_s:
                break
    return best


def _random_sides(request: Request, rng: np.random.Generator, start: int) -> tuple[Array, Array]:
    """Three relative orbits, whose side of the sphere the failures take in turn, and two times."""
    phase, hand = rng.uniform(0, 2 * np.pi), rng.choice([-1, 1])
    turn = np.array([np.cos(phase), np.sin(phase)])
    middles = request.target_m, request.roe_m, np.r_[rng.normal(0, 0.5), 0, turn, hand * turn]
    middle = np.array(middles[min(start // 2, 2)]) * [1, start % 2, 1, 1, 1, 1]
    shares = [rng.uniform(0, 0.6) * rng.integers(2), 1 - rng.uniform(0, 0.4) * rng.integers(2)]
    return np.array([request.roe_m, middle, request.target_m]), np.multiply(shares, request.end_s)


def _search(
    request: Request, paths: FailurePaths, sides: tuple[Array, Array], most_m_s: float
) -> Solution | None:
    radius_m, (orbits_m, turns_s) = request.keep_out_m + request.keep_out_margin_m, sides
    back = np.linalg.inv(paths.to_the_end)
    orbits_m = np.array([*orbits_m[:2], back @ orbits_m[2]])
    rows: list[tuple[Array, float]] = []
    best = None
    for _ in range(_ITERATIONS):
        solution = _solve(request, paths, rows, _OVERSHOOT * radius_m)
        if solution is None or solution.delta_v_m_s > most_m_s:
            break
        found = paths.approaches(solution.thrust_rtn_n)
        distances_m = np.linalg.norm(found.position_m, axis=1)
        if clear := distances_m.min() >= radius_m:
            settled = not rows or (best and solution.delta_v_m_s > 0.998 * best.delta_v_m_s)
            best = solution if not best or solution.delta_v_m_s < best.delta_v_m_s else best
            if settled:
                break
            rows = []
        near = np.flatnonzero(distances_m < (1.3 if clear else 1.0) * radius_m)
        for k in near[np.argsort(distances_m[near])][: _NEW_ROWS * (1 + 2 * clear)]:
            side_m = orbits_m[np.searchsorted(turns_s, paths.starts_s[found.piece[k]])]
            normal = found.position_m[k] if best else paths.views[found.sample[k]] @ side_m
            if not (best or side_m[1]):  # a way round is safe whatever the drift
                normal = normal * [1, 0, 1]
            unit = (normal + 1e-9) / np.linalg.norm(normal + 1e-9)
            rows.append(paths.row(found.piece[k], found.share[k], found.sample[k], unit))
    return best


def _solve(
    request: Request, paths: FailurePaths, rows: list[tuple[Array, float]], radius_m: float
) -> Solution | None:
    count, most_n = len(request.slots), request.max_thrust_n
    x = cp.Variable((count, 3))
    flat, sizes = cp.vec(x, order="C"), cp.norm(x, axis=1)
    effects = paths.to_the_end @ paths.effects.reshape(count, -1, 6, 3).sum(axis=1)
    goal_m = request.target_m - paths.to_the_end @ request.roe_m
    limits = [most_n * np.hstack(list(effects)) @ flat / 100 == goal_m / 100]
    limits.append(sizes <= request.slots[:, 2])
    if rows:
        weights, constants_m = map(np.array, zip(*rows, strict=True))
        limits.append((most_n * weights @ flat + constants_m) / radius_m >= 1)
    most_m_s = np.diff(request.slots[:, :2]).ravel() * most_n / request.mass_kg
    problem = cp.Problem(cp.Minimize(most_m_s @ sizes), limits)
    try:
        problem.solve(cp.CLARABEL)
    except cp.SolverError:
        return None
    solved = problem.status == cp.OPTIMAL and x.value is not None
    return Solution(most_n * np.asarray(x.value), float(problem.value)) if solved else None
