"""The app's own eclipses and contacts, against ERFA's Sun along the truth."""

import numpy as np
import pytest

from flight.config.schedule import merged
from ground_sim.astro.sky import sun_ellipse, sun_m
from ground_sim.astro.times import parse_epoch
from ground_sim.mission.no_thrust_windows import depths_rad, positive_spans
from ground_sim.mission.world import flown
from ground_sim.results.sky_windows import windows_along
from tests.helpers import samples
from tests.missions import helix


def test_the_suns_ellipse_holds_for_two_years():
    epoch, times_s = parse_epoch("2026-03-18"), np.linspace(0, 732 * 86400, 200)
    anomaly_rad, rate_rad_s, e, *axes = sun_ellipse(epoch)
    mean = anomaly_rad + rate_rad_s * times_s
    true = mean + 2 * e * np.sin(mean) + 1.25 * e * e * np.sin(2 * mean)
    theirs = sun_m(epoch, times_s)
    ours = np.c_[np.cos(true), np.sin(true)] @ np.reshape(axes, (2, 3))
    assert (
        np.linalg.norm(ours - theirs / np.linalg.norm(theirs, axis=1)[:, None], axis=1).max() < 3e-4
    )


@pytest.mark.parametrize("seed", range(samples(6, 100)))
def test_the_windows_cover_the_true_ones_closely(seed):
    rng = np.random.default_rng(seed)
    station = {"latitude_deg": rng.uniform(-60, 60), "longitude_deg": rng.uniform(-180, 180)}
    mission = helix(
        1,
        epoch=f"2026-{rng.integers(1, 13):02}-15",
        chief={"a_km": rng.uniform(6800, 8000), "i_deg": rng.uniform(20, 110), "ex": 0.004},
        chief__raan_deg=rng.uniform(0, 360),
        deputy__roe_m=[0, 100, 0, 0, 0, 0],
        schedule={"no_thrust_in_eclipse": True, "no_thrust_in_contact": [station]},
    )
    times_s, path = np.arange(0, 3e4, 1.0), flown(mission.world, (), 3e4).trajectory
    depths = depths_rad(mission.world, times_s, path).values()
    true = merged(span for depth in depths for span in positive_spans(times_s, depth))
    own = windows_along(mission.config.sky, mission.mean_chief, 0.0, 3e4, 1e-3)
    assert all(any(a <= on_s and off_s <= b for a, b in own) for on_s, off_s in true)
    assert np.diff(own).sum() <= np.diff(true).sum() + 60 * len(own) if true else len(own) < 7
