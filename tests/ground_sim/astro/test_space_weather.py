"""The air's density, against another implementation of NRLMSISE-00."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pymsis
import pytest

from ground_sim import InputError, load_scenario, run_campaign, simulate
from ground_sim.astro.offline import brahe
from ground_sim.astro.space_weather import FixedActivity, outliers, table, weather_at
from ground_sim.astro.times import date_text, parse_epoch, utc_text
from ground_sim.mission.mission import load_mission
from tests.helpers import formation_of

LATITUDES = np.r_[np.linspace(-80, 80, 6), np.linspace(80, -80, 6)]
LONGITUDES = np.repeat([40.0, -140.0], 6)
FULL = {"truth.model": "full", "truth.gravity_degree": 4, "chief.area_m2": 0.5}


def ours(epoch, fixed=FixedActivity()):  # noqa: B008
    """The mean round a polar orbit at 450 km."""
    with weather_at(epoch, fixed):
        places = zip(LONGITUDES, LATITUDES, strict=True)
        return np.mean([brahe.density_nrlmsise00_geod(epoch, np.r_[at, 450e3]) for at in places])


def theirs(epoch, f107=None, mean_f107=None, ap=None, storm=False):
    mjd = epoch.mjd()
    past = [table().get_ap(mjd - k / 8) for k in range(20)]
    aps = [table().get_ap_daily(mjd) if ap is None else ap, *past[:4]]
    aps += [np.mean(past[4:12]), np.mean(past[12:])]
    f107 = f107 or table().get_f107_observed(mjd - 1)
    mean_f107 = mean_f107 or table().get_f107_obs_avg81(mjd)
    date = np.datetime64(utc_text(epoch))
    dates, altitudes, *indices = ([value] * 12 for value in (date, 450, f107, mean_f107, aps))
    options = {"version": 0, "geomagnetic_activity": -1 if storm else 1}
    rows = pymsis.calculate(dates, LONGITUDES, LATITUDES, altitudes, *indices, **options)
    return float(rows[:, 0].mean())


@pytest.mark.parametrize("day", ["2024-05-10", "2015-03-17", "2018-08-25", "1989-03-13"])
def test_a_storm_follows_the_three_hourly_values(day):
    epochs = [parse_epoch(day) + 3600 * (1.5 + 3 * k) for k in range(16)]
    stormy = np.array([theirs(epoch, storm=True) for epoch in epochs])
    errors, daily = (np.array([*map(model, epochs)]) / stormy - 1 for model in (ours, theirs))
    print(f"{day}: {np.sqrt(np.mean(errors**2)):.3f}, daily {np.sqrt(np.mean(daily**2)):.3f}")
    assert np.sqrt(np.mean(errors**2)) < min(0.06, np.sqrt(np.mean(daily**2)) / 2)


def test_a_quiet_day_and_a_fixed_activity_are_the_models_own():
    epoch = parse_epoch("2019-12-03T07:00:00")
    assert ours(epoch) / theirs(epoch) == pytest.approx(1, abs=0.01)
    for f107, ap in (50, 0), (70, 4), (200, 15), (350, 100):
        fixed = theirs(epoch, f107, f107, ap)
        assert ours(epoch, FixedActivity(f107, ap)) / fixed == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("day", ["2011-03-08", "2005-09-10", "2006-12-07", "2001-04-07"])
def test_a_flares_flux_is_replaced_with_a_warning(day):
    epoch = parse_epoch(day) + 7200
    quiet = FixedActivity(ap=4.0)
    assert 0.6 < ours(epoch, quiet) / ours(epoch - 3 * 86400, quiet) < 1.6
    (warning,) = load_mission("rendezvous", FULL | {"epoch": day}).warnings
    assert f"on {date_text(epoch.mjd() - 1)} by" in warning


@pytest.mark.slow
def test_outliers_are_few_and_no_day_of_the_table_breaks_the_model():
    days = range(41700, int(table().mjd_last_daily_predicted()))
    assert 15 < len(outliers(days[0], days[-1])) < 40
    first, place = parse_epoch(date_text(days[0])), np.array([0.0, 70.0, 400e3])
    for k in range(len(days)):
        with weather_at(epoch := first + 86400.0 * (k + 0.5), FixedActivity()):
            assert 1e-13 < brahe.density_nrlmsise00_geod(epoch, place) < 1e-10


@pytest.mark.parametrize(
    ("mjd", "name"),
    [
        (table().mjd_last_daily_predicted() + 1, "daily space weather"),
        (table().mjd_last_monthly_predicted(), "forecast of space weather"),
        (brahe.get_global_eop_mjd_max(), "Earth orientation table"),
    ],
)
def test_the_end_of_a_table_is_told_when_the_flight_reaches_it(mjd, name):
    def told(before_s, **keys):
        epoch = utc_text(parse_epoch(date_text(mjd)) - before_s)
        warnings = load_mission("rendezvous", FULL | {"epoch": epoch} | keys).warnings
        return "".join(warning for warning in warnings if name in warning)

    assert told(10 * 86400) == ""
    assert "0.1 days into the flight" in told(8000)
    assert "the epoch is past" in told(-8000)
    assert bool(told(8000, **{"truth.f107": 100, "truth.ap": 5})) == ("Earth" in name)


def test_threads_keep_their_own_activity():
    def height_m(f107):
        keys = FULL | {"epoch": "2020-01-01", "truth.f107": f107}
        formation = formation_of(load_mission("rendezvous", keys).world)
        formation.coast(20_000.0)
        return formation.deputy.state.tobytes()

    with ThreadPoolExecutor(3) as pool:
        assert [*pool.map(height_m, (70, 150, 250))] == [*map(height_m, (70, 150, 250))]


@pytest.mark.slow
def test_a_fixed_activity_and_its_dispersion_reach_the_workers():
    keys = FULL | {"epoch": "2020-01-01", "truth.f107": 180, "truth.ap": 15, "errors": {}}
    scenario = load_scenario("rendezvous", keys | {"dispersions.truth.f107.uniform": [-90, 90]})
    cases = run_campaign(scenario, 4, workers=2).cases
    assert cases["delta_v_m_s"].n_unique() == 4
    assert cases["delta_v_m_s"].to_list() == [
        simulate(scenario, case=case).delta_v_m_s for case in range(4)
    ]


def test_solar_maximum_has_many_times_the_drag_of_minimum():
    low, high = (
        load_mission("rendezvous", FULL | {"epoch": "2020-01-01", "truth.f107": f107}).drag_m_s2
        for f107 in (70, 220)
    )
    assert 10 < high / low < 40


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"truth.ap": 4}, 'ap has an effect only with model = "full"'),
        (FULL | {"truth.f107": 938}, "solar flux units"),
        (FULL | {"dispersions.truth.ap.sigma": 3}, "added to truth.ap, so give that too"),
    ],
)
def test_an_activity_that_cannot_be_used_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        load_mission("rendezvous", {"epoch": "2020-01-01"} | keys)
