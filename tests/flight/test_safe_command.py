"""Whatever the app is fed, its command is safe."""

import math
from dataclasses import replace

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from flight import EventKind, FlightApp, Measurement, Navigation
from flight.messages import Abort, Hold, NewEndTime, NewTarget, NewWindow, Resume
from flight.orbit import Elements
from flight.state import Mode
from ground_sim.mission.mission import load_mission
from tests.helpers import FUEL, samples

anything = st.floats()
times_s = st.floats(-200, 4e4) | anything
sixes = st.tuples(*[st.floats(-500, 500)] * 6) | st.tuples(*[anything] * 6)
telecommands = st.one_of(
    st.sampled_from([Hold(), Resume(), Resume(), Abort()]),
    st.builds(NewTarget, sixes),
    st.builds(NewWindow, times_s, times_s),
    st.builds(NewEndTime, times_s),
)
SETTINGS = [
    (),
    (FUEL,),
    (
        FUEL,
        "deputy.min_thrust_mN=3",
        "guidance.keep_out_radius_m=100",
        "guidance.delta_v_budget_m_s=0.275",
    ),
    ("guidance.filter=true", "schedule.coast_s=90", "guidance.navigation_timeout_s=1000"),
]


class Flight(RuleBasedStateMachine):
    @initialize(sets=st.sampled_from(SETTINGS))
    def start(self, sets):
        self.mission = load_mission("windows-2", sets)
        self.app = FlightApp(self.mission.config, self.mission.kernel)
        self.now_s, self.next_s, self.roe_m = -1e6, -100.0, np.array(self.mission.request.roe_m)
        self.command, self.fired_until_s, self.spent_m_s = None, -math.inf, 0.0
        self.cycle(self.next_s)

    def honest(self, time_s):
        chief = self.mission.mean_chief._replace(u_rad=self.mission.request.chief.at(time_s).u_rad)
        return Navigation(time_s, chief, tuple(self.roe_m))

    def advance(self, time_s):
        """Flies the standing command through the linear model."""
        if self.command and time_s > self.now_s:
            chief, kernel = self.mission.request.chief, self.mission.kernel
            self.roe_m = kernel.matrices(chief, self.now_s, time_s)[0] @ self.roe_m
            if (burn := self.command.firing.between(self.now_s, time_s)).on:
                effect = kernel.matrices(chief, burn.start_s, burn.end_s)[1] @ burn.thrust_rtn_n
                self.roe_m += kernel.matrices(chief, burn.end_s, time_s)[0] @ effect / 200
                self.spent_m_s += math.hypot(*burn.thrust_rtn_n) * (burn.end_s - burn.start_s) / 200
                self.fired_until_s = burn.end_s
        self.now_s = max(self.now_s, time_s)

    def cycle(self, time_s, change=lambda navigation: navigation, commands=()):
        self.advance(time_s)
        self.check(self.app.step(Measurement(time_s, change(self.honest(time_s)), tuple(commands))))

    def check(self, command):
        craft, schedule = self.mission.config.spacecraft, self.app.schedule
        firing, slew = command.firing, command.slew
        numbers = [firing.start_s, firing.end_s, *firing.thrust_rtn_n, *slew.attitude]
        assert all(map(math.isfinite, [*numbers, slew.start_s, slew.end_s, slew.angle_rad]))
        assert 0 <= slew.rate_rad_s <= craft.max_slew_rate_rad_s
        assert slew.angle_rad <= craft.max_slew_rate_rad_s * (slew.end_s - slew.start_s) + 1e-6
        assert self.spent_m_s <= self.mission.config.guidance.delta_v_budget_m_s
        if (ahead := firing.between(self.now_s, math.inf)).on:
            assert self.app.mode is Mode.RUNNING
            assert (
                craft.min_thrust_n * (1 - 1e-12)
                <= math.hypot(*ahead.thrust_rtn_n)
                <= craft.max_thrust_n
            )
            assert all(
                ahead.end_s <= w.start_s or ahead.start_s >= w.end_s for w in schedule.windows
            )
            assert slew.end_s <= firing.start_s and firing.end_s <= schedule.end_s
            if ahead == firing:  # not yet begun: a whole slew lies between it and the last one
                assert firing.start_s >= self.fired_until_s + craft.slew_s - 1e-5
        self.command, self.next_s = command, command.next_cycle_s or self.now_s + 100

    @rule(count=st.integers(1, 4))
    def on_time(self, count):
        for _ in range(count):
            self.cycle(self.next_s)

    @rule(wait_s=st.floats(0, 3000), commands=st.lists(telecommands, max_size=2))
    def at_any_time(self, wait_s, commands):
        self.cycle(self.now_s + wait_s, commands=commands)

    @rule(lead_s=st.floats(-100, 700), length_s=st.floats(0.001, 900), wait_s=st.floats(0, 200))
    def a_window_nearby(self, lead_s, length_s, wait_s):
        start_s = self.now_s + wait_s + lead_s
        self.cycle(self.now_s + wait_s, commands=[NewWindow(start_s, start_s + length_s)])

    @rule(roe_m=sixes, count=st.integers(1, 4))
    def wrong_elements(self, roe_m, count):
        for _ in range(count):
            self.cycle(self.next_s, lambda navigation: replace(navigation, roe_m=roe_m))

    @rule(
        navigation=st.none()
        | st.builds(Navigation, times_s, st.builds(Elements, *[anything] * 6), sixes)
    )
    def garbage(self, navigation):
        self.cycle(self.next_s, lambda _: navigation)

    @rule(
        time_s=st.sampled_from([math.nan, math.inf, -math.inf, -1e5, 1e300]),
        commands=st.lists(telecommands, max_size=1),
    )
    def bad_clock(self, time_s, commands):
        command = self.app.step(Measurement(time_s, None, tuple(commands)))
        assert command.events[0].kind is EventKind.CLOCK_REJECTED
        self.check(command)

    @rule(wait_s=st.floats(0, 1500))
    def hold_without_a_clock(self, wait_s):
        self.advance(min(self.now_s + wait_s, self.next_s))
        self.check(self.app.step(Measurement(math.nan, None, (Hold(),))))
        self.cycle(self.now_s, commands=[Resume()])

    @rule()
    def restart(self):
        self.app = FlightApp.restore(self.app.checkpoint(), self.mission.kernel)


def test_the_command_is_always_safe():
    run_state_machine_as_test(
        Flight, settings=settings(max_examples=samples(100, 2000), stateful_step_count=30)
    )
