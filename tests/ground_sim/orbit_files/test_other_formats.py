import gzip
import json
import re
import tarfile
import zipfile

import erfa
import numpy as np
import pytest

from flight import Navigation
from ground_sim import InputError
from ground_sim.astro.offline import brahe
from ground_sim.orbit_files import read_orbit
from ground_sim.orbit_files.burn_detection import detect
from ground_sim.orbit_files.velocity_check import check_velocities
from tests.ground_sim.orbit_files.samples import (
    BARE,
    BETWEEN,
    COAST,
    FIRST,
    NAME,
    NOON,
    OMM,
    STATE,
    STATES,
    TIMES_S,
    TLE,
    as_chief,
    cpf,
    earth_explorer,
    edited_tle,
    fixed,
    kvn,
    launcher,
    oem,
    opm,
    sp3,
    starlink,
    state_in,
    stk,
    table,
    written,
    zipped,
)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([BARE]),
        json.dumps(
            {key: str(x) for key, x in OMM.items()} | {"TLE_LINE1": FIRST, "DECAY_DATE": None},
            indent=1,
        ),
        json.dumps({"data": [BARE]}),
        table(BARE),
        table({f'"{key}"': f'"{x}"' for key, x in OMM.items()} | {"SITE": '"Here, there"'}),
        "sep=;\nMy list\n" + table({key: str(x).replace(".", ",") for key, x in BARE.items()}, ";"),
    ],
    ids=["json", "quoted", "wrapped", "csv", "quoted csv", "semicolons"],
)
def test_an_omm_as_json_or_csv_gives_the_state_of_its_tle(tmp_path, text):
    expected = state_in(written(tmp_path, TLE), NAME, NOON + 5000.0)
    assert state_in(written(tmp_path, text), NAME, NOON + 5000.0) == pytest.approx(
        expected, abs=1e-3
    )


EPHEMERIDES = {
    "stk": stk("CoordinateSystem ICRF"),
    "stk positions": stk(
        "CoordinateSystem ICRF", kind="EphemerisTimePos", rows=np.c_[TIMES_S, STATES[:, :3]]
    ),
    "stk in km": stk(
        "DistanceUnit Kilometers", "CoordinateSystem ICRF", rows=np.c_[TIMES_S, STATES / 1e3]
    ),
    "stk in minutes": stk(
        "TimeFormat EpMin", "CoordinateSystem ICRF", rows=np.c_[TIMES_S / 60, STATES]
    ),
    "stk fixed by default": stk(rows=np.c_[TIMES_S, [*map(fixed, TIMES_S, STATES)]]),
    "stk with dates": stk(
        "TimeFormat UTCG",
        "CoordinateSystem ICRF",
        rows=[(f"18 Mar 2026 12:{2 * k:02d}:00.000", *state) for k, state in enumerate(STATES)],
    ),
    "sp3": sp3(),
    "sp3 positions": sp3("UTC", 0, velocities=False),
    "sp3 of BeiDou": sp3("BDT", 4),
    "gzipped": gzip.compress(sp3().encode()),
    "starlink": starlink(),
    "stk with padded times": stk(
        "TimeFormat UTCG",
        "CoordinateSystem ICRF",
        rows=[(f"18 Mar 2026 12:{2 * k:2d}: 0.000", *state) for k, state in enumerate(STATES)],
    ),
    "stk with a padded epoch": stk("CoordinateSystem ICRF").replace(":00:00.000", ": 0: 0.000"),
    "stk in TEME": stk(
        "CoordinateSystem TEME",
        rows=[
            (t, *brahe.state_gcrf_to_teme(NOON + t, state))
            for t, state in zip(TIMES_S, STATES, strict=True)
        ],
    ),
    "sp3 with a minute of 60": sp3().replace("*  2026  3 18 12  0", "*  2026  3 18 11 60"),
    "sp3 without EOF": sp3().removesuffix("EOF\n"),
    "earth explorer": earth_explorer(),
    "earth explorer in km": earth_explorer(unit="km").replace("_Explorer_", "_Observation_"),
    "cpf": cpf(),
    "cpf in J2000, with velocities": cpf(2, velocities=True),
    "launcher": launcher("only"),
    "launcher with weekdays": re.sub(r"T(..):(..):(.*)Z", r"-Wed-\1-\2-\3", launcher("only")),
    "zipped": zipped(earth_explorer()),
}


@pytest.mark.parametrize("kind", EPHEMERIDES)
def test_each_ephemeris_gives_the_orbit_that_was_written(tmp_path, kind):
    wanted = "L99" if "sp3" in kind or kind == "gzipped" else None
    found = state_in(path := written(tmp_path, EPHEMERIDES[kind]), wanted, NOON + 500.0)
    assert np.linalg.norm(Navigation.from_states(0, BETWEEN, found).roe_m) < 0.1
    assert not read_orbit(path, wanted).warnings


def in_other_units(text, factor):
    def scaled(record):
        return "VL99" + "".join(f"{factor * float(x):14.7f}" for x in record[0].split()[1:])

    return re.sub("VL99.*", scaled, text)


DOUBTS = {
    "velocities are in m/s": in_other_units(sp3(), 0.1),
    "velocities are in km/s": in_other_units(sp3(), 1e-4),
    "names no frame": sp3(frame="UNDEF"),
    "names no time system": sp3("ccc"),
    "ends after 12 of its 12 epochs and has no EOF": sp3()[:-20],
    "ends after 11 of its 12 epochs": sp3().rpartition("*")[0],
    "lacks its last record": cpf()[:-9],
    "the reflector's": cpf().replace("  0 0 0\n", "  0 0 1\n"),
    "12 of its rows, from 2026-03-18T12:00:00 .* DEGRADED-X": earth_explorer(quality="DEGRADED-X"),
    "ballistic_coef_kg_per_m2 is not used": launcher("only") + "\n  ballistic_coef_kg_per_m2: 50",
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_file_that_bends_its_format_is_read_with_a_warning(tmp_path, doubt):
    path, wanted = written(tmp_path, DOUBTS[doubt]), "L99" if "PL99" in DOUBTS[doubt] else None
    found = state_in(path, wanted, NOON + 500.0)
    assert np.linalg.norm(Navigation.from_states(0, BETWEEN, found).roe_m) < 0.3
    (warning,) = read_orbit(path, wanted).warnings
    assert re.search(doubt, warning)


def test_each_of_a_launchers_payloads_has_its_own_time(tmp_path):
    path = written(tmp_path, launcher("first", "second", "007"))
    assert read_orbit(path, "007").epoch - NOON == 240
    assert state_in(path, "Second", NOON + 500.0) == pytest.approx(BETWEEN, abs=0.01)


def test_barycentric_time_is_not_taken_for_terrestrial(tmp_path):
    """They differ by 1.6 ms in March, or 12 m along the track."""
    tt_s = 69.184 + erfa.dtdb(erfa.DJM0, 61117.5, 0.0, 0.0, 0.0, 0.0)
    text = oem(TIMES_S, STATES, NOON + tt_s, TIME_SYSTEM="TDB")
    assert state_in(written(tmp_path, text), None, NOON + 500.0) == pytest.approx(BETWEEN, abs=0.1)


def test_public_dialects_of_sp3(public_data):
    lageos = read_orbit(public_data / "sp3-dialects/issue895-minutes-increment.sp3")
    assert set(np.diff(lageos.segments[0].times_s).round(6)) == {120}
    assert check_velocities(lageos, lageos.epoch + 3600.0, COAST) == []
    beidou = state_in(public_data / "sp3-dialects/undef-frame.sp3", "C01")
    assert np.linalg.norm(beidou[3:]) == pytest.approx(3075, abs=3)  # geostationary


REFUSALS = {
    "ephemeris type 4 .* SGP4-XP": edited_tle("-4 0  99", "-4 4  99"),
    "EPHEMERIS_TYPE = 4: .* SGP4-XP": json.dumps([BARE | {"EPHEMERIS_TYPE": 4}]),
    "MEAN_ELEMENT_THEORY = SGP4-XP": kvn("OMM", **OMM | {"MEAN_ELEMENT_THEORY": "SGP4-XP"}),
    "BTERM = .* SGP4-XP": table(BARE | {"BTERM": 0.02}),
    "TIME_SYSTEM = UT1": table(BARE | {"TIME_SYSTEM": "UT1"}),
    "seconds are gone": table(BARE | {"EPOCH": "2026-03-18 12:00"}),
    "DECAY_DATE": json.dumps(BARE | {"DECAY_DATE": "2026-03-01"}),
    "record 1: .* lacks BSTAR": json.dumps(BARE | {"BSTAR": None}),
    "line 2: it has": table(BARE).rstrip().rpartition(",")[0],
    "CentralBody = Moon": stk("CentralBody Moon"),
    "CoordinateSystem = B1950": stk("CoordinateSystem B1950"),
    "lacks CoordinateSystemEpoch": stk("CoordinateSystem TEMEOfEpoch"),
    "TimeScale is not supported": stk("TimeScale 60"),
    "EphemerisLLATimePos is not": stk(kind="EphemerisLLATimePos"),
    "last line is not END": stk()[:-30],
    "time system 'GLO'": sp3("GLO"),
    "coordinate system 'B1950'": sp3(frame="B1950"),
    "time of day is out of range": sp3().replace("18 12  2", "18 12 62"),
    "REF_FRAME = BAR_MEAN_2000": earth_explorer("BAR_MEAN_2000"),
    r"X = .* \[ft\]: this unit": earth_explorer(unit="ft"),
    "line 4: this OSV lacks VZ": earth_explorer().replace("VZ", "VW", 2),
    "has no OSV": earth_explorer().replace("OSV>", "Attitude>"),
    "corrected for light time": cpf(direction=1),
    "reference frame of 0, 1 or 2": cpf(3),
    "a second prediction": cpf() * 2,
    r"2 objects \(a, b\)": launcher("a", "b"),
    "lacks v_ecef_m_per_s": launcher("a").partition("  v_")[0],
    "not valid YAML": launcher("a").replace("]", ""),
    "date is given twice": launcher("a") + "\n  date: 2026-01-01",
    "cut short": gzip.compress(opm().encode())[:-9],
    "zip file is damaged": zipped(opm())[:-30],
    "zip archive of other than one file": zipped(opm(), opm()),
    "unpack this zip file first": zipped(opm(), method=zipfile.ZIP_BZIP2),
    "tar archive": gzip.compress(tarfile.TarInfo("orbit.EOF").tobuf()),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_what_would_change_the_answer_is_refused_by_name(tmp_path, cause):
    text = REFUSALS[cause]
    wanted = "L99" if text[:2] == "#d" else NAME if "SYNTHETIC CHIEF" in str(text) else None
    with pytest.raises(InputError, match=cause):
        state_in(written(tmp_path, text), wanted)


@pytest.mark.parametrize(
    ("ilrs", "designator"),
    [
        ("1600201", "2016-002A"),
        ("1801410", "2018-014K"),
        ("0502325", "05023AA"),
        ("502301", "05023A"),
    ],
)
def test_a_cpf_answers_to_its_designator(tmp_path, ilrs, designator):
    path = written(tmp_path, cpf().replace("2690001", ilrs))
    assert read_orbit(path, designator).identity.number == "99001"


def test_the_limit_of_size_holds_after_unpacking(tmp_path):
    with pytest.raises(InputError, match=r"once unpacked, .* 64 MB"):
        read_orbit(written(tmp_path, zipped(bytes(65 * 10**6))))
    with pytest.raises(InputError, match=r"once unpacked, .* 64 MB"):
        read_orbit(written(tmp_path, gzip.compress(bytes(10**6)) * 5000))


def test_a_flagged_manoeuvre_is_the_chiefs(tmp_path):
    """Its rows give its size, which here is next to nothing."""
    (found,) = as_chief(
        written(tmp_path, sp3(flagged=6)), ("chief.object", "L99")
    ).world.chief.burns
    assert 600 <= found.at_s <= 720 and np.linalg.norm(found.delta_v_rtn_m_s) < 1e-3


def test_public_ephemerides(public_data):
    folder = public_data / "ephemerides"
    epoch = read_orbit(folder / "stk_02674_p.e").epoch + 130.0
    first, *others = (
        state_in(folder / f"stk_02674_{k}.e", None, epoch) for k in ("p", "pv", "pva")
    )
    for other in others:
        assert np.linalg.norm(Navigation.from_states(0, first, other).roe_m) < 1
    by_sgp4 = read_orbit(folder / "stk_02674_pv.e")
    assert check_velocities(by_sgp4, epoch, COAST) == []
    stella = as_chief(folder / "nsgf.orb.stella.v00.sp3.gz")
    assert not stella.warnings
    assert (stella.mean_chief.a_m, stella.mean_chief.i_rad) == pytest.approx(
        (7.176e6, 1.726), rel=2e-3
    )
    gps = read_orbit(folder / "example-c-1.sp3", "G01")
    assert gps.segments[0].states[0, :3] == pytest.approx([-11044805.8, -10475672.35, 21929418.2])
    burning = read_orbit(folder / "stk_impulsive_maneuver.e")
    (found,) = detect(burning, burning.epoch, 600.0, COAST).manoeuvres
    assert "50 m/s at 2007-01-12T00:05:00" in str(found)
    for name, cause in {
        "stk_invalid_coordinate_system.e": "CoordinateSystem = ASDF",
        "example-c-1.sp3": "26 objects",
    }.items():
        with pytest.raises(InputError, match=cause):
            as_chief(folder / name)


def test_other_public_messages_are_read_or_named(public_data):
    folder = public_data / "other-messages"
    assert read_orbit(folder / "NDM-opm.xml").body["mass_kg"] == 3000
    assert read_orbit(folder / "CDMExample1.txt").identity.name == "SATELLITE A"
    for name, kind in (
        ("OCMExample2.txt", "OCM"),
        ("NDM-ocm-apm.xml", "OCM"),
    ):
        with pytest.raises(InputError, match=rf"\({kind}\).* OEM"):
            read_orbit(folder / name)


def test_a_combined_message_gives_up_its_orbit(tmp_path):
    body = "".join("<{0}>{1}</{0}>".format(*line.split(" = ")) for line in opm().splitlines()[1:])
    attitude = "<apm><OBJECT_NAME>OTHER</OBJECT_NAME><Q1>0.5</Q1></apm>"
    text = f"<ndm><MESSAGE_ID>1</MESSAGE_ID>{attitude}<opm>{body}</opm><ocm><X>1</X></ocm></ndm>"
    assert state_in(written(tmp_path, text)) == pytest.approx(STATE)
    assert "OCM is not read" in as_chief(written(tmp_path, text)).warnings[0]
