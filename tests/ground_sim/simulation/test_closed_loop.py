import math

import numpy as np
import pytest

from tests.helpers import flown


def test_each_error_has_its_own_stream_and_its_stated_size():
    def noises(*sets):
        cycles = flown("out-of-plane-fuel", *sets).cycles
        return np.array([np.subtract(c.measurement.navigation.roe_m, c.true_roe_m) for c in cycles])

    both = noises()
    assert both == pytest.approx(
        noises("errors.position_sigma_m=0", "errors.pointing_arcsec=0"), abs=1e-9
    )
    assert both.std() == pytest.approx(1.0, rel=0.15)
    run = flown("out-of-plane", "errors.pointing_arcsec=3600")
    commanded = np.array([cycle.command.firing.thrust_rtn_n for cycle in run.cycles[:-1]])
    turned = np.linalg.norm(
        [b.thrust_rtn_n for b in run.burns] - commanded, axis=1
    ) / np.linalg.norm(commanded, axis=1)
    assert np.degrees(np.sqrt(np.mean(turned**2))) == pytest.approx(math.sqrt(2 / 3), rel=0.4)


def test_the_app_estimates_the_differential_drag_and_gains_by_it():
    sets = "deputy.area_m2=3", "schedule.no_thrust_in_contact=[]"
    run, blind = (
        flown("real-mission", *sets),
        flown("real-mission", *sets, "guidance.drag_sigma_m_s2=0"),
    )
    assert run.cycles[-2].solves[0].request.drag_m_s2 == pytest.approx(
        run.mission.drag_m_s2, rel=0.2
    )
    assert run.terminal_error_norm_m < 3 < blind.terminal_error_norm_m


def test_radiation_pressure_in_a_high_orbit_is_not_taken_for_bad_navigation():
    sets = "epoch=2025-06-01", "truth.model=full", "truth.gravity_degree=2", "chief.a_km=42164"
    run = flown("out-of-plane-fuel", *sets, "chief.area_m2=2", "schedule.duration_orbits=2")
    assert not [kind for kind in run.counters if kind.startswith("navigation")]
