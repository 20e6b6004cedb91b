import math
import subprocess
import sys

import numpy as np
import pytest

from flight import EventKind, FlightApp, InputError, Measurement, Navigation
from flight.kernel import Shape, load_kernel
from ground_sim.mission.mission import load_mission
from ground_sim.simulation.true_elements import true_navigation
from tests.helpers import FUEL, formation_of


def test_the_polytopes_corners_are_saturated():
    mission = load_mission("rendezvous")

    class Cornering:
        def plan(self, request):
            answer = mission.kernel.plan(request)
            answer.burns["thrust_rtn_n"] = 7e-3 * np.array([1 - 0.5**0.5, 0.5**0.5, 0.5**0.5])
            return answer

    app = FlightApp(mission.config, mission.kernel, Cornering())
    command = app.step(Measurement(-100.0, true_navigation(formation_of(mission.world), -100.0)))
    assert command.events[-1].kind is EventKind.THRUST_SATURATED
    assert math.hypot(*command.firing.thrust_rtn_n) == pytest.approx(7e-3, rel=1e-12)


def test_two_gnss_states_give_the_same_command():
    mission = load_mission("rendezvous", [FUEL])
    formation = formation_of(mission.world)
    chief, deputy = formation.trajectory.chief[0], formation.trajectory.deputy[0]
    navigation = Navigation.from_states(0.0, chief, deputy)
    assert navigation.roe_m == pytest.approx(mission.scenario.deputy.roe_m, abs=1e-6)
    app = FlightApp(mission.config, mission.kernel)
    assert app.step(Measurement(0.0, navigation)).events[-1].kind is EventKind.REPLANNED
    lost = Measurement(1.0, Navigation.from_states(1.0, [0.0] * 6, deputy))
    assert app.step(lost).events[0].kind is EventKind.NAVIGATION_INVALID


def test_a_kernel_that_is_too_small_is_refused(nominal):
    with pytest.raises(InputError, match="room for 60 burns"):
        FlightApp(nominal.mission.config, load_kernel(Shape(32)))


def test_the_flight_app_imports_nothing_heavy():
    script = "import sys, flight.app; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "cffi" in loaded
    assert not loaded & {"scipy", "brahe", "osqp", "cvxpy", "pydantic", "codegen", "ground_sim"}
