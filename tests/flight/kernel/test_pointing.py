"""The kernel's attitudes and directions, against a search over the roll and against ERFA."""

from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from flight import Pointing, PointingRule
from flight.config.pointing import BODIES
from flight.kernel.layout import pointers
from flight.kernel.libraries import navigation
from flight.orbit import chief_and_roe
from flight.quaternions import X_AXIS
from ground_sim.mission.mission import Mission
from tests.helpers import formation_of, samples
from tests.pointing import directions, pointed_scenario

OK, INFEASIBLE, BAD_REQUEST = 0, 2, 4


class Sky(NamedTuple):
    """That of a random mission, at its start."""

    mission: Mission
    deputy: np.ndarray

    @classmethod
    def of(cls, seed):
        mission = Mission.of(pointed_scenario(seed))
        chief, roe_m = chief_and_roe(*formation_of(mission.world).states_at(0.0))
        return cls(mission, np.array([0.0, *chief, *roe_m, 0.0, 100.0, 0.0]))

    def record(self, rules):
        given = self.mission.config.pointing
        return Pointing(tuple(rules), None, given.sun, given.moon).record(X_AXIS)

    def direction(self, of, time_s):
        direction = np.zeros(3)
        record, deputy, written = pointers(self.record(()), self.deputy, direction)
        assert (
            navigation().ut_direction_to(record, deputy, BODIES.index(of) + 1, time_s, written)
            == OK
        )
        return direction

    def point(self, rules, thrust, start, span_s=0.0):
        axes, firing = start.apply(np.eye(3)[:2]).ravel(), np.array([0.0, span_s, *thrust])
        status = navigation().ut_point(*pointers(self.record(rules), self.deputy, firing, axes))
        x, y = axes.reshape(2, 3)
        return status, Rotation.from_matrix(np.c_[x, y, np.cross(x, y)])


@pytest.fixture(scope="module")
def sky():
    return Sky.of(0)


@pytest.mark.parametrize("seed", range(samples(4, 200)))
def test_the_directions_on_board_are_within_their_margins_of_erfas(seed):
    sky, times_s = Sky.of(seed), np.linspace(0, 3000, 7)
    formation, epoch = formation_of(sky.mission.world), sky.mission.world.epoch
    chief, deputy = np.transpose([formation.states_at(t) for t in times_s], (1, 0, 2))
    eccentricity, size_m = np.hypot(*sky.deputy[3:5]), np.linalg.norm(sky.deputy[9:13])
    map_rad = (0.004 + 2 * eccentricity) * size_m / np.linalg.norm((chief - deputy)[:, :3], axis=1)
    near_deg = 0.6 + np.degrees(4 * eccentricity + map_rad)
    for of, most_deg in {"sun": 0.15, "moon": 0.65, "earth": 0.05, "neighbours": near_deg}.items():
        true = directions(of, epoch, times_s, deputy, chief)
        own = np.array([sky.direction(of, t) for t in times_s])
        assert (np.degrees(np.linalg.norm(own - true, axis=1)) < most_deg).all(), of


def random_rules(rng):
    for _ in range(rng.integers(1, 6)):
        keeps_out = bool(rng.random() < 0.6)
        axis = rng.normal(size=3) if rng.random() < 0.7 else np.eye(3)[rng.integers(3)]
        angle_rad = rng.uniform(0.1, 1.3) if keeps_out else rng.uniform(0.6, 2.2)
        yield PointingRule(tuple(axis), str(rng.choice(BODIES[:3])), angle_rad, keeps_out)


def slacks_rad(sky, rules, attitudes, time_s=0.0):
    """The least, for each attitude."""
    slacks = []
    for rule in rules:
        axes = attitudes.apply(np.divide(rule.axis, np.linalg.norm(rule.axis)))
        angles_rad = np.arccos(np.clip(axes @ sky.direction(rule.of, time_s), -1, 1))
        slacks.append((angles_rad - rule.angle_rad) * (1 if rule.keeps_out else -1))
    return np.min(slacks, axis=0)


@settings(max_examples=samples(150, 5000), deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1))
def test_it_finds_the_nearest_allowed_roll_whenever_there_is_one(sky, seed):
    rng = np.random.default_rng(seed)
    rules, thrust, start = [*random_rules(rng)], rng.normal(size=3), Rotation.random(rng=rng)
    aimed = Rotation.align_vectors([thrust], [X_AXIS])[0]
    every = aimed * Rotation.from_rotvec(np.outer(np.radians(np.arange(0, 360, 0.25)), X_AXIS))
    slacks = slacks_rad(sky, rules, every)
    status, turned = sky.point(rules, thrust, start)
    if status != OK:
        assert status == INFEASIBLE and slacks.max() < 1e-6
        assert turned.approx_equal(start)
        return
    assert turned.apply(X_AXIS) == pytest.approx(thrust / np.linalg.norm(thrust))
    assert slacks_rad(sky, rules, turned) > -1e-7
    least_rad = (every[slacks > 0] * start.inv()).magnitude().min(initial=np.pi)
    assert (turned * start.inv()).magnitude() <= least_rad + 1e-6


def test_an_attitude_holds_its_rules_to_the_end_of_a_firing(sky):
    rng, found = np.random.default_rng(0), 0
    for _ in range(100):
        rules = [*random_rules(rng)]
        status, turned = sky.point(rules, 1e-3 * rng.normal(size=3), Rotation.identity(), 500.0)
        for time_s in np.linspace(0, 500, 5) if status == OK else ():
            assert slacks_rad(sky, rules, turned, time_s) > -1e-4  # the thrust moves the frame
        found += status == OK
    assert 20 < found < 90


@pytest.mark.parametrize("thrust", [(0, 0, 0), (np.nan, 0, 0), (np.inf, 0, 0)])
def test_a_thrust_without_a_direction_is_refused(sky, thrust):
    assert sky.point([], thrust, Rotation.identity())[0] == BAD_REQUEST
