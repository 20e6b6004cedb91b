"""Between the rows, and the manoeuvres that the rows show."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from flight import Navigation
from ground_sim import InputError
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.times import parse_epoch
from ground_sim.orbit_files import read_orbit
from tests.ground_sim.orbit_files.samples import COAST, NOON, STATE, TLE, as_chief, oem, written
from tests.helpers import samples
from tests.integrator import derivative

GRACE_EPOCH = parse_epoch("2021-07-17T00:00:51.184", "TT")


def worst_m(path, epoch, states, rows):
    """Against the states a minute apart that the file was thinned from."""
    orbit = read_orbit(path)
    found = (orbit.at(epoch + 60.0 * int(k), COAST).state_gcrf for k in rows)
    pairs = zip(states[rows], found, strict=True)
    return max(np.linalg.norm(Navigation.from_states(0, *pair).roe_m) for pair in pairs)


@pytest.mark.parametrize("every", [4, 10])
def test_grace_fo_is_within_a_metre_at_any_epoch(public_data, tmp_path, every):
    for source in sorted(public_data.glob("gracefo/*")):
        states = np.loadtxt(source, skiprows=29)[:1401, 2:]
        path = written(tmp_path, oem(60 * np.arange(0, 1401, every), states[::every], GRACE_EPOCH))
        rows = [1, 1399, *np.random.default_rng(0).integers(1400, size=samples(2, 60))]
        error_m = worst_m(path, GRACE_EPOCH, states, rows)
        print(f"every {every} minutes: {error_m:.2f} m")
        assert error_m < 0.5


@pytest.mark.parametrize("degree", [0, 1, 6, 25, "sgp4"])
def test_a_file_from_a_simpler_model_is_too(tmp_path, degree):
    times_s = 60.0 * np.arange(41)
    if degree == "sgp4":
        states = np.array(
            [read_orbit(written(tmp_path, TLE), "99001").at(NOON + t)[0] for t in times_s]
        )
    else:
        states = COAST(NOON, STATE, times_s.tolist(), degree)
    assert (
        worst_m(written(tmp_path, oem(times_s[::5], states[::5])), NOON, states, [2, 22, 38]) < 0.5
    )


def burning(times_s, on_s, off_s, accel_m_s2):
    def forces(time_s, state):
        return derivative(time_s, state, np.array([0, accel_m_s2 * (on_s <= time_s < off_s), 0]))

    options = {"rtol": 1e-12, "atol": 1e-9, "max_step": 20.0}
    rotation = working_from_gcrf(NOON)
    arc = solve_ivp(forces, times_s[[0, -1]], rotation @ STATE, "DOP853", times_s, **options)
    return arc.y.T @ rotation


@pytest.mark.parametrize(
    "burn",
    [
        (3010, 3030, 0.025),
        (2900, 3800, 3.5e-5),
        (0, 9000, 2e-5),
        (0, 9000, 3e-6),
        (0, 9000, -2e-5),
        (2400, 4800, 7e-6),
    ],
)
def test_a_burn_within_a_segment_is_found_and_flown(tmp_path, burn):
    times_s = 240.0 * np.arange(31)
    path = written(tmp_path, oem(times_s, burning(times_s, *burn)))
    found = as_chief(path).world.chief.burns
    on_s, off_s = burn[0], min(burn[1], times_s[-1])
    along_m_s = np.array([one.delta_v_rtn_m_s[1] for one in found])
    middles_s = [one.at_s + one.duration_s / 2 for one in found]
    assert along_m_s.sum() == pytest.approx(burn[2] * (off_s - on_s), rel=0.06)
    assert np.average(middles_s, weights=along_m_s) == pytest.approx((on_s + off_s) / 2, rel=0.02)
    assert "ignored" in as_chief(path, ("chief.ignore_manoeuvres", True)).warnings[0]


def test_a_burn_outside_the_flight_is_no_obstacle_but_one_at_the_epoch_is(tmp_path):
    times_s = 60.0 * np.arange(121)
    states = burning(times_s, 3010, 3030, 0.025)
    path = written(tmp_path, oem(times_s[::4], states[::4]))
    assert not as_chief(path, ("epoch", "2026-03-18T12:53")).warnings
    assert not as_chief(path, ("schedule.duration_s", 2800)).warnings
    assert worst_m(path, NOON, states, [47, 53]) < 0.5
    with pytest.raises(InputError, match="or a manoeuvre"):
        worst_m(path, NOON, states, [50])


def test_a_file_that_is_cut_short_says_so(tmp_path):
    times_s = 60.0 * np.arange(21)
    states = COAST(NOON, STATE, times_s.tolist())
    text = oem(times_s, states, STOP_TIME="2026-03-18T12:20:00")
    assert not read_orbit(written(tmp_path, text)).warnings
    at_a_line = read_orbit(written(tmp_path, "\n".join(text.splitlines()[:-3])))
    assert "end at 2026-03-18T12:17:00" in at_a_line.warnings[0]
    in_a_number = read_orbit(written(tmp_path, text[:-9]))
    assert "that row is not used" in in_a_number.warnings[0]
    assert in_a_number.segments[0].end_s == 1140


def test_a_jump_between_segments_is_a_manoeuvre(tmp_path):
    times_s = 60.0 * np.arange(21)
    first = COAST(NOON, STATE, times_s.tolist())

    def with_jump(jump_m_s):
        second = COAST(NOON + 1200.0, first[-1] + [0, 0, 0, 0, 0, jump_m_s], times_s.tolist())
        return written(
            tmp_path, oem(times_s, first) + oem(times_s + 1200, second).partition("\n")[2]
        )

    assert not as_chief(with_jump(0.0)).warnings
    assert not as_chief(with_jump(0.5), ("epoch", "2026-03-18T12:20")).warnings
    (found,) = as_chief(with_jump(0.01)).world.chief.burns
    assert (found.at_s, np.linalg.norm(found.delta_v_rtn_m_s)) == pytest.approx((1200, 0.01), 1e-3)


def test_a_real_coast_shows_no_manoeuvre(public_data, tmp_path):
    states = np.loadtxt(min(public_data.glob("gracefo/*")), skiprows=29)[: samples(200, 1440), 2:]
    path = written(tmp_path, oem(60 * np.arange(len(states)), states, GRACE_EPOCH))
    assert not as_chief(path, ("schedule.duration_orbits", 15)).warnings


def test_rows_in_another_frame_than_they_say_are_refused(tmp_path):
    times_s = 60.0 * np.arange(21)
    text = oem(times_s, COAST(NOON, STATE, times_s.tolist()), REF_FRAME="ITRF")
    with pytest.raises(InputError, match=r"do not follow an orbit|eccentricity"):
        as_chief(written(tmp_path, text))
