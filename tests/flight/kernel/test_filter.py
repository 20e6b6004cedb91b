"""The C filter against the textbook's equations, on the reference's dynamics."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2

from codegen.reference.dynamics import Dynamics
from flight import InputError
from flight.kernel.filter import Filter

MASS_KG, SIGMAS_M = 200.0, np.array([0.5, 5, 1, 1, 2, 2])
SETTINGS = (MASS_KG, *SIGMAS_M.tolist(), 0.0, 0.03, 1e-7, 0.0, 0.0, 0.0)
CHIEF = (6.9e6, 1.0, 0.0, 0.0, 1.2, 0.0)
NOISE_M2 = np.diag(SIGMAS_M**2 + 0.03**2)  # with the ripple's floor
OFF = (0.0,) * 5


def covariance(estimate):
    return np.reshape(estimate.field("covariance"), (8, 8))


def transition(chief, firing, end_s):
    dynamics, (on_s, off_s, *thrust_n), matrix = Dynamics(chief), firing, np.eye(8)
    matrix[:6, :6] = dynamics.phi(end_s - chief.epoch_s)
    matrix[:6, 6] = dynamics.phi(end_s - off_s) @ dynamics.psi(on_s, off_s) @ thrust_n / MASS_KG
    matrix[:6, 7] = dynamics.psi(chief.epoch_s, end_s)[:, 1]
    return matrix


def measured(kalman, estimate, roe_m):
    chief = (CHIEF[0], estimate.chief.u_rad, *CHIEF[2:])
    return kalman.start(estimate.chief.epoch_s, chief, tuple(roe_m))


@given(st.integers(0, 10**6))
def test_a_step_is_the_textbooks(seed):
    rng, kalman = np.random.default_rng(seed), Filter(SETTINGS)
    start = kalman.start(0.0, CHIEF, tuple(rng.normal(0, 100, 6)))
    on_s, off_s, end_s = np.sort(rng.uniform(0, 6000, 3))
    firing = (on_s, off_s, *rng.normal(0, 4e-3, 3))
    ahead, matrix = kalman.predict(start, firing, end_s), transition(start.chief, firing, end_s)
    assert ahead.field("state") == pytest.approx(matrix @ start.field("state"), abs=1e-6)
    assert ahead.field("unseen_thrust_m") == pytest.approx(matrix[:6, 6], abs=1e-6)
    added = covariance(ahead) - matrix @ covariance(start) @ matrix.T
    assert np.linalg.eigvalsh(added).min() > -1e-6
    assert np.trace(added) < 0.05 * np.trace(covariance(ahead))

    seen_m = ahead.roe_m + rng.normal(0, 3, 6)
    heard, prior = measured(kalman, ahead, seen_m), covariance(ahead)
    after, gain = (
        kalman.update(heard, ahead),
        prior[:, :6] @ np.linalg.inv(prior[:6, :6] + NOISE_M2),
    )
    kept = np.eye(8) - gain @ np.eye(6, 8)
    assert after.field("state") == pytest.approx(
        ahead.field("state") + gain @ (seen_m - ahead.roe_m), rel=1e-8
    )
    joseph = kept @ prior @ kept.T + gain @ NOISE_M2 @ gain.T
    scales = np.sqrt(np.outer(np.diag(prior), np.diag(prior)))
    assert covariance(after) / scales == pytest.approx(joseph / scales, abs=1e-9)
    assert kalman.compare(heard, ahead).distance_m == pytest.approx(
        np.linalg.norm(seen_m - ahead.roe_m)
    )


def test_its_errors_are_as_large_as_it_says():
    rng, kalman, squares = np.random.default_rng(0), Filter(SETTINGS), []
    for _ in range(30):
        true = np.r_[0, 300, 50, 0, 0, 80, rng.normal(1, 0.03), rng.normal(0, 1e-7)]
        estimate = kalman.start(0.0, CHIEF, tuple(true[:6] + rng.normal(0, SIGMAS_M)))
        for start_s in 600.0 * np.arange(8):
            firing = (start_s + 100, start_s + 600, 0.0, 3e-3, 5e-3)
            true = transition(estimate.chief, firing, firing[1]) @ true
            estimate = kalman.predict(estimate, firing, firing[1])
            heard = measured(kalman, estimate, true[:6] + rng.normal(0, SIGMAS_M))
            estimate = kalman.update(heard, estimate)
        error = estimate.field("state") - true
        squares.append(error @ np.linalg.solve(covariance(estimate), error))
    least, most = chi2.interval(0.999, 8 * len(squares))
    assert least < sum(squares) < most


def test_what_is_out_of_range_is_refused():
    kalman = Filter(SETTINGS)
    start = kalman.start(0.0, CHIEF, (0.0,) * 6)
    for call in (
        lambda: kalman.start(0.0, CHIEF, (np.nan,) * 6),
        lambda: kalman.start(0.0, (5e6, *CHIEF[1:]), (0.0,) * 6),
        lambda: kalman.predict(start, OFF, -1.0),
        lambda: kalman.predict(start, (0.0, np.nan, 0.0, 0.0, 0.0), 1.0),
        lambda: kalman.update(start, kalman.predict(start, OFF, 1.0)),
        lambda: Filter((0.0, *SETTINGS[1:])).predict(start, OFF, 1.0),
        lambda: start.inflated(lasting=-1.0),
    ):
        with pytest.raises(InputError):
            call()
