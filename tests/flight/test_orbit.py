import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flight import InputError, Navigation
from flight.kernel.libraries import navigation
from flight.orbit import (
    Elements,
    deputy_from_roe,
    elements_from_state,
    mean_from_osculating,
    mean_from_state,
    osculating_from_mean,
    roe_from_elements,
    state_from_elements,
)
from ground_sim.astro.offline import brahe
from ground_sim.astro.rtn import rtn_from_eci
from tests.integrator import coasted

angles = st.sampled_from([0, math.pi, -math.pi, math.tau]) | st.floats(-7, 7)
small = st.just(0.0) | st.floats(-0.007, 0.007)
inclinations = st.sampled_from([math.acos(0.2**0.5), math.pi / 2]) | st.floats(0.02, 3.12)
orbits = st.builds(Elements, st.floats(6.6e6, 4.3e7), angles, small, small, inclinations, angles)


def apart_m(first, second):
    return math.hypot(*roe_from_elements(first, second))


def from_classical(a_m, e, i, raan, perigee, anomaly):
    return Elements(a_m, perigee + anomaly, e * math.cos(perigee), e * math.sin(perigee), i, raan)


@given(orbits)
def test_states_and_means_round_trip(orbit):
    assert apart_m(orbit, elements_from_state(state_from_elements(orbit))) < 1e-5
    assert apart_m(orbit, mean_from_osculating(osculating_from_mean(orbit))) < 1e-5


@given(orbits, st.tuples(*[st.floats(-2000, 2000)] * 6))
def test_relative_elements_round_trip_across_the_wrap(chief, roe_m):
    assert roe_from_elements(chief, deputy_from_roe(chief, roe_m)) == pytest.approx(roe_m, abs=1e-6)


def test_state_agrees_with_brahe_on_an_eccentric_retrograde_orbit():
    classical = [7.5e6, 0.1, 2.5, 4.0, 1.0, 5.0]
    expected = brahe.state_koe_to_eci(np.array(classical), brahe.AngleFormat.RADIANS)
    assert state_from_elements(from_classical(*classical)) == pytest.approx(expected, abs=1e-5)
    assert rtn_from_eci(expected) == pytest.approx(brahe.rotation_eci_to_rtn(expected))


@given(st.floats(-0.04, 0.04) | st.floats(-1e6, 1e6))
def test_the_sine_and_cosine_are_within_a_few_last_bits(angle):
    phase = navigation().ut_phase_of(angle)
    assert (phase.cosine, phase.sine) == pytest.approx(
        (math.cos(angle), math.sin(angle)), abs=3e-16
    )


@given(st.floats(-1e9, 1e9), st.floats(-1e9, 1e9))
def test_the_arctangent_is_within_a_few_last_bits(y, x):
    expected = math.atan2(y + 0.0, x + 0.0)
    assert navigation().ut_angle_of(y, x) == pytest.approx(expected, rel=1e-15, abs=1e-300)


@pytest.mark.parametrize("i_rad", [0.1, math.acos(0.2**0.5), 1.7, 2.9])
def test_mean_elements_of_an_integrated_orbit_are_steady(i_rad):
    """The app and the judge share the map, so it is held to an integrator that shares nothing."""
    start = state_from_elements(Elements(6.9e6, 0.3, 4e-3, -3e-3, i_rad, 1.0))
    states = coasted(start, np.linspace(0, 5700, 58))
    line = np.vander(np.arange(len(states)), 2)

    def ripple_m(convert):
        rows = np.unwrap([convert(state) for state in states] / np.r_[6.9e6, [1] * 5], axis=0)
        return 6.9e6 * np.abs(rows - line @ np.linalg.lstsq(line, rows)[0]).max()

    assert ripple_m(mean_from_state) < 40  # of second order in J2
    assert ripple_m(elements_from_state) > 4000


@pytest.mark.parametrize(
    "state", [[0.0] * 6, [7e6, 0, 0, 0, 2e4, 0], [7e6, 0, 0, 100, 0, 0], [math.nan] * 6, [7e6] * 5]
)
def test_a_state_without_an_orbit_is_refused(state):
    with pytest.raises(InputError):
        mean_from_state(state)
    assert math.isnan(Navigation.from_states(0, state, state).roe_m[0])


def test_mean_map_gives_gmats_values(public_data):
    vectors = json.loads((public_data / "vectors" / "mean_osculating.json").read_text())
    (case,) = vectors["gmat_short_cart_to_mean"]
    assert apart_m(from_classical(*case["mean_rad"]), mean_from_state(case["rv_m"])) < 0.1
    (case,) = vectors["gmat_short_mean_to_osc"]
    mean, osculating = (
        from_classical(*case[key][:2], *np.radians(case[key][2:]))
        for key in ("mean_deg", "osc_deg")
    )
    assert apart_m(osculating, osculating_from_mean(mean)) < 0.1
    for hard in vectors["hard_states"]:
        state = state_from_elements(osculating_from_mean(mean_from_state(hard["rv_m"])))
        assert state == pytest.approx(hard["rv_m"], abs=1e-4)


def test_grace_fo_has_the_published_mean_relative_elements(public_data):
    chief, deputy = (
        np.loadtxt(p, skiprows=29)[:, 2:] for p in sorted(public_data.glob("gracefo/*"))
    )
    roe_m = np.array(
        [Navigation.from_states(0, *pair).roe_m for pair in zip(chief, deputy, strict=True)]
    )
    assert roe_m.mean(axis=0) == pytest.approx([0.5, -205138.4, 124.3, 95.3, -0.8, 389.9], abs=0.3)
    line = np.vander(np.arange(len(roe_m)), 2)
    ripple_m = roe_m - line @ np.linalg.lstsq(line, roe_m)[0]
    assert ripple_m.std(axis=0) == pytest.approx([4.0, 5.5, 3.6, 3.5, 1.6, 1.7], abs=0.15)
