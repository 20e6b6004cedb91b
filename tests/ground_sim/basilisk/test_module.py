"""The module among Basilisk's own tasks, fed from the truth of a pair that coasts."""

from collections import Counter

import numpy as np
import pytest

from flight import FlightApp
from ground_sim.mission.mission import load_mission
from tests.helpers import formation_of

pytest.importorskip("Basilisk", reason="install unithrust[basilisk]")
from Basilisk.architecture import messaging, sysModel
from Basilisk.utilities import SimulationBaseClass

from ground_sim.basilisk import FlightAppModule

pytestmark = pytest.mark.slow


class Receiver(sysModel.SysModel):
    def __init__(self, state_at, delay_s=0.0, until_s=np.inf, tagged=True):
        super().__init__()
        self.message, self.state_at = messaging.NavTransMsg(), state_at
        self.delay_s, self.until_s, self.tagged = delay_s, until_s, tagged

    def UpdateState(self, now_ns):  # noqa: N802
        if (time_s := 1e-9 * now_ns - self.delay_s) <= self.until_s:
            state = self.state_at(time_s)
            payload = messaging.NavTransMsgPayload(r_BN_N=state[:3], v_BN_N=state[3:])
            payload.timeTag = time_s * self.tagged
            self.message.write(payload, now_ns * self.tagged)


class Loop:
    """Its receivers run every so many seconds, and the module every second."""

    def __init__(self, every_s=(1, 1), **of_the_chief):
        mission, self.seen = load_mission("out-of-plane"), []
        self.module = FlightAppModule(
            FlightApp(mission.config, mission.kernel), 1.0, None, self.see
        )
        self.formation = formation_of(mission.world)
        self.receivers = Receiver(self.state_of(0), **of_the_chief), Receiver(self.state_of(1))
        self.module.chiefNavInMsg.subscribeTo(self.receivers[0].message)
        self.module.deputyNavInMsg.subscribeTo(self.receivers[1].message)
        self.simulation = SimulationBaseClass.SimBaseClass()
        process = self.simulation.CreateNewProcess("all")
        for k, (model, step_s) in enumerate(
            zip((*self.receivers, self.module), (*every_s, 1), strict=True)
        ):
            process.addTask(self.simulation.CreateNewTask(f"{k}", round(1e9 * step_s)), 9 - k)
            self.simulation.AddModelToTask(f"{k}", model)

    def see(self, navigation):
        self.seen.append(navigation)
        return navigation

    def state_of(self, role):
        return lambda time_s: self.formation.states_at(time_s - self.module.zero_s)[role]

    def fly(self, span_s):
        self.simulation.InitializeSimulation()
        self.simulation.ConfigureStopTime(round(1e9 * span_s))
        self.simulation.ExecuteSimulation()
        return Counter(event.kind.value for event in self.module.events)


@pytest.fixture(scope="module")
def in_step():
    loop = Loop()
    loop.fly(2500)
    return loop


@pytest.mark.parametrize(
    "feeds",
    [
        {"every_s": (7, 1)},
        {"every_s": (2, 13)},
        {"every_s": (5, 1), "delay_s": 12.5},
        {"every_s": (7, 1), "tagged": False},
    ],
)
def test_messages_of_other_times_give_the_same_elements_and_attitude(in_step, feeds):
    loop = Loop(**feeds)
    assert loop.fly(2500)["navigation_outlier"] == 0
    assert len(loop.seen) == len(in_step.seen) > 1
    for own, other in zip(loop.seen, in_step.seen, strict=True):
        assert own.roe_m == pytest.approx(other.roe_m, abs=0.05)
    assert loop.module.firings.keys() == in_step.module.firings.keys() != set()
    sigmas = (each.module.attRefOutMsg.read().sigma_RN for each in (loop, in_step))
    assert next(sigmas) == pytest.approx(next(sigmas), abs=3e-4)


@pytest.mark.parametrize("tagged", [True, False])
def test_a_feed_that_stops_is_stale_and_no_outlier(tagged):
    events = Loop(until_s=100, tagged=tagged).fly(2000)
    assert events["navigation_stale"] > 0
    assert events["navigation_outlier"] == events["navigation_jump_accepted"] == 0


def test_a_second_initialisation_flies_the_same_mission_again():
    loop = Loop()
    first = loop.fly(2500), dict(loop.module.firings)
    assert (loop.fly(2500), loop.module.firings) == first
    assert first[1]
