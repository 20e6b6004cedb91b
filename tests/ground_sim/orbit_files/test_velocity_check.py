import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ground_sim import InputError
from ground_sim.astro.earth import RATE_RAD_S
from ground_sim.orbit_files import read_orbit
from ground_sim.orbit_files.orbits import J2_ALONE, SGP4, TWO_BODY
from ground_sim.orbit_files.velocity_check import check_velocities
from tests.ground_sim.orbit_files.samples import COAST, NOON, STATE, as_chief, fixed, oem, written
from tests.helpers import samples


def turning(states):
    return np.c_[0 * states[:, :3], np.cross([0, 0, RATE_RAD_S], states[:, :3])]


def in_itrf(times_s, states):
    return np.array([*map(fixed, times_s, states)])


MISTAKES = {
    "lack the Earth's rotation": lambda t, x: (in_itrf(t, x) + turning(in_itrf(t, x)), "ITRF"),
    "relative to the turning Earth": lambda _, x: (x - turning(x), "TOD"),
    "1000 times too large": lambda _, x: (x * [1, 1, 1, 1e3, 1e3, 1e3], "GCRF"),
    "1000 times too small": lambda _, x: (x / [1, 1, 1, 1e3, 1e3, 1e3], "GCRF"),
    "check its frame, its units": lambda _, x: (x * [1, 1, 1, 1.002, 1.002, 1.002], "GCRF"),
    "check its frame, its units and its times": lambda t, x: (in_itrf(t, x), "GCRF"),
}


@pytest.mark.parametrize("cause", MISTAKES)
@pytest.mark.parametrize(("step_s", "virtual"), [(5.0, True), (60.0, False), (2400.0, True)])
def test_velocities_that_are_not_the_positions_own_are_refused(tmp_path, cause, step_s, virtual):
    times_s = step_s * np.arange(8)
    states, frame = MISTAKES[cause](times_s, COAST(NOON, STATE, times_s.tolist(), TWO_BODY))
    path = written(tmp_path, oem(times_s, states, REF_FRAME=frame))
    with pytest.raises(InputError, match=cause):
        as_chief(path, ("chief.virtual", virtual), ("guidance.keep_out_radius_m", 0))


def test_a_small_mismatch_is_a_warning_with_its_size(tmp_path):
    times_s = 30.0 * np.arange(20)
    states = COAST(NOON, STATE, times_s.tolist()) + np.array([0, 0, 0, 0, 0, 0.3])
    orbit = read_orbit(written(tmp_path, oem(times_s, states)))
    (warning,) = check_velocities(orbit, NOON + 200.0, COAST)
    assert "by 0.29 m/s, so the elements may be 526 m off" in warning


@pytest.mark.parametrize("step_s", [300.0, 900.0])
def test_sparse_rows_do_not_hide_one(tmp_path, step_s):
    times_s = step_s * np.arange(8)
    states = COAST(NOON, STATE, times_s.tolist(), 4) * np.repeat([1, 1 + 5e-6], 3)
    orbit = read_orbit(written(tmp_path, oem(times_s, states)))
    (warning,) = check_velocities(orbit, NOON + 3 * step_s, COAST)
    assert "by 0.038 m/s" in warning


def test_velocities_with_too_few_digits_are_told(tmp_path):
    times_s = 60.0 * np.arange(8)
    states = COAST(NOON, STATE, times_s.tolist()).round(2)
    (warning,) = check_velocities(read_orbit(written(tmp_path, oem(times_s, states))), NOON, COAST)
    assert "rounded to 0.01 m/s" in warning


def test_wrong_velocities_are_not_taken_for_thrust(tmp_path):
    times_s = 120.0 * np.arange(60)
    states = COAST(NOON, STATE, times_s.tolist(), J2_ALONE) * np.repeat([1, 1 + 5e-5], 3)
    (warning,) = as_chief(written(tmp_path, oem(times_s, states))).warnings
    assert "its velocities differ from those of its positions by 0.3" in warning


@settings(max_examples=samples(8, 300))
@given(st.sampled_from([30.0, 300.0, 900.0]), st.floats(0, 0.2), st.integers(0, 7), st.booleans())
def test_nor_are_burns_taken_for_wrong_velocities(tmp_path_factory, step_s, burn_m_s, row, up):
    times_s, burn_s = step_s * np.arange(8), 3.4 * step_s
    *before, state = COAST(NOON, STATE, [*times_s[:4], burn_s], J2_ALONE)
    state[3:] += burn_m_s * (way := state[:3] if up else state[3:]) / np.linalg.norm(way)
    after = COAST(NOON + burn_s, state, (times_s[4:] - burn_s).tolist(), J2_ALONE)
    path = written(tmp_path_factory.mktemp("burn"), oem(times_s, np.r_[before, after]))
    assert check_velocities(read_orbit(path), NOON + times_s[row], COAST) == []


@settings(max_examples=samples(25, 500))
@given(
    st.sampled_from([1.0, 10.0, 60.0, 300.0, 900.0, 5400.0]),
    st.sampled_from([TWO_BODY, J2_ALONE, SGP4, 20]),
    st.sampled_from(["GCRF", "ITRF"]),
    st.floats(0, 1),
    st.floats(1.0, 1.2),
)
def test_a_sound_file_passes_though_it_is_rounded(
    tmp_path_factory, step_s, degree, frame, share, speed
):
    times_s = step_s * np.arange(6)
    states = COAST(NOON, STATE * np.repeat([1, speed], 3), times_s.tolist(), degree)
    states = in_itrf(times_s, states) if frame == "ITRF" else states
    rounded = np.c_[states[:, :3].round(), states[:, 3:].round(3)]
    path = written(tmp_path_factory.mktemp("sound"), oem(times_s, rounded, REF_FRAME=frame))
    assert check_velocities(read_orbit(path), NOON + share * times_s[-1], COAST) == []
