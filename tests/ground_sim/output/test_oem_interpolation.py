"""Other tools interpolate the exported ephemerides as those declare, against the truth."""

import tempfile
from functools import cache
from pathlib import Path

import erfa
import numpy as np
import pytest
from scipy.interpolate import KroghInterpolator

from ground_sim import load_scenario, plan, simulate
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.times import parse_epoch, utc_text
from ground_sim.mission.world import satellites
from ground_sim.orbit_files import read_orbit
from ground_sim.output.ccsds_exports import ccsds_files
from tests.helpers import samples


def random_result(seed):
    """With 0.02 to 20 mm/s² of thrust, as a plan or a run. Some cross a leap second."""
    rng = np.random.default_rng(seed)
    thrust_mn = 200 * 10 ** rng.uniform(-1.7, 1.3)
    start_m = rng.uniform(-200, 200, 6)
    keys = {
        "epoch": rng.choice(["2016-12-31T23:10:00", "2024-05-10T20:00:00.123456", "2026-03-18"]),
        "chief.a_km": rng.uniform(6750, 7400),
        "chief.i_deg": rng.uniform(20, 110),
        "chief.ex": rng.uniform(0, 0.005),
        "deputy.max_thrust_mN": thrust_mn,
        "deputy.min_thrust_mN": thrust_mn * (seed % 4 == 1),
        "deputy.roe_m": start_m,
        "target.roe_m": start_m + rng.uniform(-1, 1, 6) * min(4 * thrust_mn, 2000),
        "schedule.duration_orbits": rng.uniform(1.5, 2.5),
        "truth.model": "full" if seed % 5 == 0 else "j2",
    }
    scenario = load_scenario("out-of-plane-chosen" if seed % 3 else "out-of-plane", keys)
    return simulate(scenario, seed) if seed % 2 else plan(scenario)


def true_positions_m(result, role, times_s):
    """The truth's own propagator, from its latest node."""
    path, world = result.trajectory, result.record.world
    satellite, found = satellites(world)[role == "deputy"], []
    for time_s in times_s:
        node = path.times_s.searchsorted(time_s) - 1
        satellite.time_s, satellite.state = path.times_s[node], getattr(path, role)[node]
        firing = (b.thrust_rtn_n for b in result.burns if b.start_s < time_s < b.end_s)
        found.append(satellite.path([time_s], next(firing, None) if role == "deputy" else None)[0])
    return (np.array(found) @ working_from_gcrf(parse_epoch(world.epoch)))[:, :3]


def by_scipy(path, epoch, times_s, rows):
    """Degree 5 takes three rows by the standard, and six in some tools."""
    assert path.read_text().count("HERMITE\nINTERPOLATION_DEGREE = 5\n") > 0
    ephemeris = read_orbit(path)
    for time_s in times_s:
        (segment,) = ephemeris.covering(epoch + time_s)
        after = segment.times_s.searchsorted(time_s)
        first = np.clip(after - (rows + 1) // 2, 0, len(segment.times_s) - rows)
        nodes_s, states = segment.times_s[first:][:rows], segment.states[first:][:rows]
        scale_s = nodes_s[1] - nodes_s[0]
        values = (states * np.repeat([1, scale_s], 3)).reshape(-1, 3)
        yield KroghInterpolator(np.repeat(nodes_s - time_s, 2) / scale_s, values)(0.0)


@cache
def orekit_parser():
    """It is given its leap seconds, and an Earth without an ephemeris."""
    import jpype
    import orekit_jpype

    orekit_jpype.initVM()
    org = jpype.JPackage("org").orekit
    scales, frames = org.time.TimeScalesFactory, org.frames.FramesFactory
    offsets = jpype.java.util.ArrayList()
    for year, month, offset_s in erfa.leap_seconds.get()[14:].tolist():
        offsets.add(org.time.OffsetModel(org.time.DateComponents(year, month, 1), int(offset_s)))
    scales.addUTCTAIOffsetsLoader(lambda: offsets)
    earth = {"getName": lambda: "Earth", "getGM": lambda: 3.986004415e14}
    earth["getInertiallyOrientedFrame"] = frames.getGCRF
    body = jpype.JProxy(org.bodies.CelestialBody, earth)
    org.bodies.CelestialBodyFactory.addCelestialBodyLoader("Earth", lambda _: body)
    return org, org.files.ccsds.ndm.ParserBuilder()


def by_orekit(path, epoch, times_s):
    org, builder = orekit_parser()
    message = builder.buildOemParser().parseMessage(org.data.DataSource(str(path)))
    (ephemeris,) = message.getSatellites().values()
    propagator, utc = ephemeris.getPropagator(), org.time.TimeScalesFactory.getUTC()
    for time_s in times_s:
        date = org.time.AbsoluteDate(utc_text(epoch), utc).shiftedBy(float(time_s))
        yield [*propagator.getPosition(date, org.frames.FramesFactory.getGCRF()).toArray()]


READERS = {
    "SciPy, three rows": lambda *given: by_scipy(*given, 3),
    "SciPy, six rows": lambda *given: by_scipy(*given, 6),
} | samples({}, {"Orekit": by_orekit})


@pytest.mark.parametrize("batch", range(2))
@pytest.mark.slow
def test_between_the_rows_they_are_the_truth(batch):
    worst_m, burns = dict.fromkeys(READERS, 0.0), 0
    for seed in range(15 * batch, 15 * batch + 15):
        result, rng = random_result(seed), np.random.default_rng(seed)
        files, epoch = ccsds_files(result), parse_epoch(result.record.world.epoch)
        end_s, burns = result.schedule.end_s, burns + len(result.burns)
        switches_s = [0.0, end_s, *(time_s for burn in result.burns for time_s in burn[:2])]
        near_s = np.add.outer(switches_s, rng.uniform(-40, 40, samples(2, 20))).ravel()
        times_s = np.r_[near_s, rng.uniform(0, end_s, samples(5, 300))]
        times_s = times_s[(times_s > 0.01) & (times_s < end_s - 0.01)]
        for role, own_s in ("chief", times_s[-samples(8, 300) :]), ("deputy", times_s):
            true_m = true_positions_m(result, role, own_s)
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder, "orbit.oem")).write_text(files[f"{role}.oem"])
                for name, reader in READERS.items():
                    errors_m = np.linalg.norm([*reader(path, epoch, own_s)] - true_m, axis=1)
                    worst_m[name] = max(worst_m[name], errors_m.max())
    print(f"{burns} burns; at worst", {name: f"{m:.4f} m" for name, m in worst_m.items()})
    assert burns > 40
    assert max(worst_m.values()) < 0.1
