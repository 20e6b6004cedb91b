import erfa
import numpy as np
import pytest

from ground_sim.astro.earth_orientation import earth_orientation
from ground_sim.astro.frames import gcrf_from, working_from_gcrf
from ground_sim.astro.offline import EARTH_ORIENTATION, brahe
from ground_sim.astro.sky import site_at
from ground_sim.astro.times import parse_epoch

STATE = np.array([5.1e6, -4.2e6, 1.9e6, 1e3, 4e3, 6e3])


def to_gcrf_by_erfa(epoch):
    """UT1 − TAI has no jumps, so that is what is interpolated."""
    tai_mjd = epoch.mjd_as_time_system(brahe.TimeSystem.TAI)
    days = np.floor(tai_mjd) + np.arange(-1, 3)
    x, y, ut1_utc_s = np.array([EARTH_ORIENTATION.get_eop(day)[:3] for day in days]).T
    ut1_tai_s = ut1_utc_s - erfa.dat(*erfa.jd2cal(erfa.DJM0, days)[:3], 0.0)
    x, y, ut1_tai_s = (np.interp(tai_mjd, days, values) for values in (x, y, ut1_tai_s))
    tt, ut1 = (tai_mjd + offset_s / 86400 for offset_s in (32.184, ut1_tai_s))
    return erfa.c2t06a(erfa.DJM0, tt, erfa.DJM0, ut1, x, y).T


@pytest.mark.parametrize(
    "text",
    [
        "2016-12-30T18:00:00",
        "2016-12-31T00:00:20 TAI",
        "2016-12-31T12:00:00",
        "2016-12-31T23:59:59",
        "2016-12-31T23:59:60.5",
        "2017-01-01T00:00:00",
        "2017-01-01T00:00:10 GPS",
        "2017-01-01T00:01:00 TT",
        "2017-01-01T00:00:30 GPS",
        "2015-06-30T20:00:00",
        "2012-06-30T23:00:00 GPS",
    ],
)
def test_the_earth_turns_evenly_through_a_leap_second(text):
    epoch = parse_epoch(text)
    rotation = to_gcrf_by_erfa(epoch)
    assert gcrf_from("ITRF", STATE, epoch)[:3] == pytest.approx(rotation @ STATE[:3], abs=0.1)
    site_m = working_from_gcrf(epoch)[:3, :3] @ rotation @ [6378137.0, 0, 0]
    assert site_at(epoch, (0.0, 0.0, 0.0))[0] == pytest.approx(site_m, abs=0.1)


def test_a_file_without_earth_orientation_has_none_on_that_day_either():
    epoch = parse_epoch("2016-12-31T12:00:00")
    tt, utc = (epoch.mjd_as_time_system(s) for s in (brahe.TimeSystem.TT, brahe.TimeSystem.UTC))
    bare_m = erfa.c2t06a(erfa.DJM0, tt, erfa.DJM0, utc, 0.0, 0.0).T @ STATE[:3]
    with earth_orientation(False):
        assert gcrf_from("ITRF", STATE, epoch)[:3] == pytest.approx(bare_m, abs=0.1)
