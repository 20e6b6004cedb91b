"""Which of the plans on offer is flown."""

from dataclasses import replace

import pytest

from flight.guidance.fallbacks import BestPlan
from flight.state import State
from ground_sim.mission.mission import load_mission
from tests.helpers import FUEL


@pytest.mark.parametrize(
    ("orbits", "extra_m_s", "stays"), [(30, 0.5, True), (30, 0.0, False), (5, 0.5, False)]
)
def test_a_miss_that_can_be_corrected_later_does_not_justify_a_costly_plan(
    orbits, extra_m_s, stays
):
    schedule = f"schedule={{burn_orbits = 0.15, coast_s = 1200, duration_orbits = {orbits}}}"
    mission = load_mission("real-hardware", [schedule, "deputy.min_firing_s=200", FUEL])
    good, config = mission.kernel.plan(mission.request), mission.config

    class Planner:
        """The set in force misses by 40 m. A search of all the slots arrives, for a price."""

        def plan(self, request):
            if (request.slots[:, 2] == 0).any():
                return replace(good, miss_m=40.0)
            return replace(good, miss_m=0.0, delta_v_m_s=good.delta_v_m_s + extra_m_s)

    state = State(config.schedule, config.target_m)
    state.burns = good.burns
    flown = BestPlan(config.guidance, mission.kernel, Planner()).find(state, mission.request)
    assert (flown.miss_m > 0) == stays
