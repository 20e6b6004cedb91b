import csv
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.stats import ncx2, norm

from ground_sim import assess_conjunction
from ground_sim.astro.collision_probability import probability_of, unsafe_semi_axes_m
from ground_sim.astro.long_encounters import KeplerOrbit
from tests.helpers import samples
from tests.random_conjunctions import MU, by_quadrature, random_state

SIZES = st.floats(-1.5, 3.5).map(lambda power: 10**power)
SIGMAS = st.tuples(SIZES, SIZES).map(lambda pair: np.array(sorted(pair, reverse=True)))


def rows_of(path):
    return [*csv.DictReader(path.read_text().splitlines())]


@settings(max_examples=samples(40, 2000))
@given(SIGMAS, st.floats(0, 6), st.floats(0, 6), st.floats(0.5, 50))
def test_it_agrees_with_another_quadrature(sigmas_m, x, y, radius_m):
    miss_m = (sigmas_m + radius_m / 6) * [x, y]
    expected = by_quadrature(miss_m, np.diag(sigmas_m**2), radius_m)
    assert probability_of(miss_m, sigmas_m, radius_m) == pytest.approx(expected, 1e-5, 1e-14)


@pytest.mark.parametrize("sigma_m", [0.01, 1.0, 300.0])
@pytest.mark.parametrize("beyond", [-0.5, 0.0, 3.0, 12.0])
def test_a_round_covariance_gives_the_noncentral_chi_square(sigma_m, beyond):
    miss_m = abs(10.0 + beyond * sigma_m)
    expected = ncx2.cdf((10 / sigma_m) ** 2, 2, (miss_m / sigma_m) ** 2)
    found = probability_of(miss_m * np.array([0.6, 0.8]), np.full(2, sigma_m), 10.0)
    assert found == pytest.approx(expected, rel=1e-6, abs=0)


@settings(max_examples=samples(5, 300))
@given(SIGMAS, st.floats(1, 30), st.sampled_from([1e-4, 1e-7]))
def test_the_unsafe_ellipse_holds_the_limit_and_little_more(sigmas_m, radius_m, limit):
    covariance = np.diag(sigmas_m**2)
    if (axes_m := unsafe_semi_axes_m(sigmas_m, radius_m, limit)) is None:
        assert by_quadrature(np.zeros(2), covariance, radius_m) <= limit
        return
    edge_m = [axes_m * [math.cos(x), math.sin(x)] for x in np.linspace(0, math.pi / 2, 17)]
    assert max(by_quadrature(1.004 * m, covariance, radius_m) for m in edge_m) <= limit
    assert max(by_quadrature(0.99 * m, covariance, radius_m) for m in edge_m) > limit


@given(st.integers(0, 999), st.floats(0.8, 1.3), st.floats(-3e3, 3e3))
@settings(max_examples=10)
def test_a_kepler_orbit_follows_an_integrator(seed, faster, after_s):
    state = random_state(np.random.default_rng(seed)) * np.repeat([1.5, faster / 1.5**0.5], 3)
    orbit = KeplerOrbit(state)
    other = state + np.array([2e3, -3e3, 1e3, 2, 1, -3])
    flown = solve_ivp(
        lambda _, y: np.r_[y[3:], -MU * y[:3] / np.linalg.norm(y[:3]) ** 3],
        *((0, after_s), other, "DOP853"),
        rtol=1e-12,
    ).y[:, -1]
    assert orbit.states_of(orbit.elements_of(other[None]), after_s)[0] == pytest.approx(
        flown, abs=1e-2
    )


def test_orekits_encounter_planes(public_data):
    cases = rows_of(public_data / "conjunctions/orekit/pc_bplane_cases.csv")
    assert len(cases) == 19
    for case in cases:
        x, y, sx, sy, radius_m, expected, tolerance = map(float, [*case.values()][1:])
        found = probability_of(np.array([y, x]), np.array([sy, sx]), radius_m)
        if case["name"] == "Alfano test case 5":
            # Its σ is so small that one chord gives the answer, from which Orekit's is 2.9e-6 off.
            half_m = math.sqrt(radius_m**2 - x**2 - sx**2)
            one_chord = np.diff(norm.cdf([-half_m, half_m], y, sy))[0]
            assert 2e-6 < one_chord - expected < 3e-6
            expected, tolerance = one_chord, 1e-8
        assert found == pytest.approx(expected, rel=0, abs=tolerance), case["name"]


def test_alfanos_cases(public_data):
    folder = public_data / "conjunctions/cara"
    errors = []
    for case in rows_of(folder / "A09TestCases_01_12_Distributed.csv")[:11]:
        message = assess_conjunction(folder / f"alfano/AlfanoTestCase{int(case['Case']):02}.cdm")
        errors.append(abs(message.plane.probability / float(case["A09_PcLinear100"]) - 1))
        trusted = message.assessment.probability
        assert trusted is None or trusted == pytest.approx(float(case["A09_PcMC1e8"]), rel=0.02)
    print(f"At most {max(errors):.1e} from Alfano's")
    assert max(errors) <= 1e-3


def test_nasas_real_messages(public_data):
    folder, errors, ratios, short = public_data / "conjunctions/cara", [], [], []
    for case in rows_of(folder / "expected.csv"):
        message = assess_conjunction(folder / "real" / f"{case['Conjunction_ID']}.cdm")
        assert message.plane.radius_m == float(case["HBR_m"])
        errors.append(abs(message.plane.probability / float(case["Pc2D"]) - 1))
        short.append((message.assessment.is_short, case["ViolationsPc2D"] == "0"))
        if (trusted := message.assessment.probability) is None:
            assert message.verdict.status == "conjunction_not_cleared"
        else:
            ratios.append(trusted / float(case["PcSDMC"]))
        assert ("not a short encounter" in message.verdict.message) != short[-1][0]
    print(f"Pc2D within {max(errors):.1e}; {len(ratios)} trusted, from {min(ratios):.3f} to")
    print(f"{max(ratios):.3f} times the Monte Carlo; {sum(a for a, _ in short)} short")
    assert len(errors) == 53 and max(errors) <= 1e-4
    assert len(ratios) >= 50 and min(ratios) > 0.9 and max(ratios) < 1.15
    assert all(found == expected for found, expected in short)
