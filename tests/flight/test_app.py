import math
from dataclasses import replace

import numpy as np
import pytest

from flight import EventKind, FlightApp, InputError, Measurement, Navigation
from flight.attitude import rotate
from flight.kernel import Shape, load_kernel
from ground_sim.scenario.load import load_mission
from ground_sim.truth.formation import Formation
from tests.helpers import FUEL, NO_ERRORS, flown


def test_it_measures_then_slews_then_fires(nominal):
    for measurement, command, _, _ in nominal.cycles[:-1]:
        firing, slew = command.firing, command.slew
        assert slew.start_s == pytest.approx(measurement.time_s + 10)  # the safety time
        if firing.on:
            assert firing.start_s == slew.end_s == pytest.approx(slew.start_s + 90)
            direction = firing.thrust_rtn_n / np.linalg.norm(firing.thrust_rtn_n)
            assert rotate(slew.attitude, (1, 0, 0)) == pytest.approx(direction, abs=1e-12)
            assert slew.rate_rad_s * 90 == pytest.approx(slew.angle_rad)


def test_the_threshold_decides_when_to_replan():
    assert flown("out-of-plane", NO_ERRORS, "guidance.replan_threshold_m=50").replans == 1
    assert flown("out-of-plane", "guidance.replan_threshold_m=0").replans == 27


def test_the_polytopes_corners_are_saturated():
    mission = load_mission("rendezvous")

    class Cornering:
        def plan(self, request):
            answer = mission.kernel.plan(request)
            answer.burns["thrust_rtn_n"] = 7e-3 * np.array([1 - 0.5**0.5, 0.5**0.5, 0.5**0.5])
            return answer

    app = FlightApp(mission.config, mission.kernel, Cornering())
    command = app.step(Measurement(-100.0, Formation(mission.world).truth(-100.0)))
    assert command.events[-1].kind is EventKind.THRUST_SATURATED
    assert math.hypot(*command.firing.thrust_rtn_n) == pytest.approx(7e-3, rel=1e-12)


@pytest.mark.parametrize("planner", ["qp", "fuel"])
def test_the_filter_learns_the_thrusters_scale(planner):
    sets = f"guidance.planner={planner}", "truth.thrust_scale=0.95", "errors.roe_sigma_m=0.1"
    filtered, raw = (
        flown("rendezvous", *sets, f"guidance.filter={on}") for on in ("true", "false")
    )
    last = [solve for cycle in filtered.cycles for solve in cycle.solves][-1]
    assert 200 / last.request.mass_kg == pytest.approx(0.95, abs=0.005)
    assert filtered.terminal_error_norm_m < raw.terminal_error_norm_m


def test_two_gnss_states_give_the_same_command():
    mission = load_mission("rendezvous", [FUEL])
    formation = Formation(mission.world)
    chief, deputy = formation.trajectory.chief[0], formation.trajectory.deputy[0]
    navigation = Navigation.from_states(0.0, chief, deputy)
    assert navigation.roe_m == pytest.approx(mission.scenario.deputy.roe_m, abs=1e-6)
    app = FlightApp(mission.config, mission.kernel)
    assert app.step(Measurement(0.0, navigation)).events[-1].kind is EventKind.REPLANNED
    lost = Measurement(1.0, Navigation.from_states(1.0, [0.0] * 6, deputy))
    assert app.step(lost).events[0].kind is EventKind.NAVIGATION_INVALID


@pytest.mark.parametrize(
    "change", [{"keep_out_m": -200}, {"navigation_timeout_s": math.nan}, {"thrust_reserve": 2}]
)
def test_a_senseless_configuration_is_refused(nominal, change):
    config = nominal.mission.config
    with pytest.raises(InputError, match=next(iter(change))):
        replace(config, guidance=replace(config.guidance, **change))


def test_a_kernel_that_is_too_small_is_refused(nominal):
    with pytest.raises(InputError, match="room for 60 burns"):
        FlightApp(nominal.mission.config, load_kernel(Shape(32)))
