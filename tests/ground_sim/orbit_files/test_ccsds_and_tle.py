from importlib import resources

import erfa
import numpy as np
import pytest
from sgp4 import exporter
from sgp4.api import Satrec

from ground_sim import InputError
from ground_sim.astro.earth_orientation import earth_orientation
from ground_sim.astro.offline import brahe
from ground_sim.mission.mission import load_mission
from ground_sim.orbit_files import read_orbit
from ground_sim.scenario.examples import EXAMPLES_DIR
from tests.ground_sim.orbit_files.samples import (
    NOON,
    STATE,
    TLE,
    kvn,
    opm,
    pair,
    state_in,
    written,
)


@pytest.mark.parametrize(
    ("chief", "deputy", "roe_m"),
    [
        ("TERRASAR-X", "TANDEM-X", [0.1, 478.7, -186.7, 111.2, 108.1, 190.7]),
        ("piesat a", "PIESAT C", [1.2, -65.3, -31.2, 21.7, 24.1, -35.8]),
        ("GRACE-FO 1", 43477, [6.9, -190762.5, 13.7, -4.2, 0.0, 28.6]),
    ],
)
def test_real_pairs_have_their_published_elements(public_data, chief, deputy, roe_m):
    found_m = pair(chief, deputy, public_data / "tle" / "formations_2026-03.tle").request.roe_m
    print(f"{chief}: {np.abs(np.subtract(found_m, roe_m)).max():.2f} m")
    assert found_m == pytest.approx(roe_m, abs=2)


@pytest.mark.parametrize("number", [8195, 9880, 14128, 23599, 28626])
def test_deep_space_tles_give_vallados_vectors(tmp_path, number):
    """Molniya, geostationary and transfer orbits, from the verification set that `sgp4` ships."""
    lines = resources.files("sgp4").joinpath("SGP4-VER.TLE").read_text().splitlines()
    (path := tmp_path / "deep.tle").write_text(
        "".join(f"{line[:69]}\n" for line in lines if line[2:7] == f"{number:05d}")
    )
    printed = resources.files("sgp4").joinpath("tcppver.out").read_text()
    minutes, *teme_km = map(float, printed.split(f"\n{number} xx\n")[1].splitlines()[9].split()[:4])
    orbit = read_orbit(path)
    state, _ = orbit.at(epoch := orbit.epoch + 60 * minutes, None)
    found_m = brahe.rotation_gcrf_to_teme(epoch) @ state[:3]
    assert found_m == pytest.approx(1e3 * np.array(teme_km), abs=1.0)


CAUSES = {
    "OEM-ephemeris-number-format-error.txt": "line 44: 'this-is-not-a-number' is not a number",
    "OEM-inconsistent-time-systems.txt": "TCG: line .* has another time system",
    **dict.fromkeys(["OEMExample1.txt", "OEMExample3.txt", "OEMExample3.xml"], "MARS BARYCENTER"),
    "OEMExample2.txt": "MRT: this time system",
    "OPM-incompatible-units.txt": r"line 20: SOLAR_RAD_AREA .*\[s\]",
    "OPM-non-standard-units.txt": "GMST: this time system",
    "OPM-number-format-error.txt": "line 17: SEMI_MAJOR_AXIS",
    "OPM-unknown-frame.txt": "ZZRF: this frame",
    "OPM-wrong-keyword.txt": "line 11: WRONG_KEYWORD",
}


def test_each_public_file_is_read_as_brahe_reads_it_or_refused_for_its_cause(public_data):
    from brahe import ccsds

    paths = [*public_data.glob("ccsds/orekit/o?m/*"), *public_data.glob("ccsds/oem/*.oem")]
    assert len(paths) == 32
    for path in paths:
        if path.name in CAUSES:
            with pytest.raises(InputError, match=CAUSES[path.name]):
                read_orbit(path)
        elif path.parent.name == "omm":
            theirs, ours = ccsds.OMM.from_file(str(path)), read_orbit(path)
            assert ours.epoch - theirs.epoch == pytest.approx(0, abs=1e-6)
            assert (ours.satellite.ecco, ours.satellite.bstar) == (
                theirs.eccentricity,
                theirs.bstar,
            )
            assert np.degrees(ours.satellite.nodeo) == pytest.approx(theirs.ra_of_asc_node)
        elif path.parent.name == "opm":
            theirs, ours = ccsds.OPM.from_file(str(path)), read_orbit(path)
            assert ours.epoch - theirs.epoch == pytest.approx(0, abs=1e-6)
            assert ours.state == pytest.approx(theirs.state)
        else:
            theirs = np.array(
                [row.state for row in ccsds.OEM.from_file(str(path)).segments[0].states]
            )
            assert read_orbit(path).segments[0].states == pytest.approx(theirs)


def test_the_iss_is_the_same_in_gcrf_and_itrf_and_is_not_extrapolated(public_data):
    """The ITRF file was written without Earth orientation, which is worth 225 m on that day."""
    paths = [public_data / "ccsds/orekit/oem" / f"OEMExample5{frame}.txt" for frame in ("", "ITRF")]
    start = read_orbit(paths[0]).epoch
    with earth_orientation(False):
        gcrf, itrf = ([state_in(p, None, start + 1800.0 * k) for k in range(49)] for p in paths)
    assert np.array(itrf) == pytest.approx(np.array(gcrf), abs=0.01)
    files = {"chief.file": str(paths[0]), "deputy.file": str(paths[1])}
    assert np.abs(load_mission("rendezvous", files).request.roe_m).max() > 50
    bare = load_mission("rendezvous", files | {"deputy.earth_orientation": False})
    assert bare.request.roe_m == pytest.approx([0] * 6, abs=0.1)
    with pytest.raises(InputError, match="not extrapolated"):
        state_in(paths[0], None, start - 1.0)


def test_an_ephemeris_interpolates_to_its_denser_twin(public_data):
    coarse, fine = (public_data / f"ccsds/oem/LEO_{step}s.oem" for step in (60, 10))
    for offset_s in 10.0, 1230.0, 3590.0:
        epoch = read_orbit(fine).epoch + offset_s
        assert state_in(coarse, None, epoch) == pytest.approx(state_in(fine, None, epoch), abs=0.2)


@pytest.mark.parametrize("frame", ["ICRF", "EME2000", "TOD", "TEME", "ITRF2014"])
def test_each_frame_agrees_with_erfa(tmp_path, frame):
    """On a day with UT1 - UTC of 0.45 s, so that leaving it out would show."""
    utc = erfa.dtf2d("UTC", 2017, 4, 11, 22, 0, 0)
    mjd = utc[0] - 2400000.5 + utc[1]
    pole_rad, offset_s = brahe.get_global_pm(mjd), brahe.get_global_ut1_utc(mjd)
    assert offset_s == pytest.approx(0.45, abs=0.01)

    def rotation(after_s):
        tt, ut1 = erfa.taitt(*erfa.utctai(*utc)), erfa.utcut1(*utc, offset_s)
        equinoxes_rad = erfa.gst06a(*ut1, *tt) - erfa.gmst82(*ut1)
        return {
            "ICRF": np.eye(3),
            "EME2000": erfa.bp06(*tt)[0],
            "TOD": erfa.pnm06a(*tt),
            "TEME": erfa.rz(equinoxes_rad, erfa.pnm06a(*tt)),
            "ITRF2014": erfa.c2t06a(*tt, ut1[0], ut1[1] + after_s / 86400, *pole_rad),
        }[frame]

    turning = rotation(0.5) - rotation(-0.5)
    state = np.r_[rotation(0) @ STATE[:3], rotation(0) @ STATE[3:] + turning @ STATE[:3]]
    found = state_in(written(tmp_path, opm(state, REF_FRAME=frame, EPOCH="2017-04-11T22:00:00")))
    assert found[:3] == pytest.approx(STATE[:3], abs=0.1)
    assert found[3:] == pytest.approx(STATE[3:], abs=2e-4)


@pytest.mark.parametrize(
    ("system", "time"), [("TAI", "00:37"), ("TT", "01:09.184"), ("GPS", "00:18")]
)
def test_each_time_system_has_its_offset(tmp_path, system, time):
    orbit = read_orbit(written(tmp_path, opm(TIME_SYSTEM=system, EPOCH=f"2026-03-18T12:{time}")))
    assert orbit.epoch - NOON == pytest.approx(0, abs=1e-6)


def test_an_omm_in_kvn_or_xml_gives_the_state_of_its_tle(tmp_path):
    name, first, second = TLE.splitlines()[1:4]
    fields = exporter.export_omm(Satrec.twoline2rv(first, second), name)
    xml = "".join(f"<{key}>{value}</{key}>" for key, value in fields.items())
    expected = state_in(written(tmp_path, f"{first}\n{second}"), None, NOON + 5000.0)
    for text in (
        kvn("OMM", **fields),
        f'<ndm><omm version="2.0"><segment>{xml}</segment></omm></ndm>',
    ):
        assert state_in(written(tmp_path, text), name, NOON + 5000.0) == pytest.approx(
            expected, abs=1e-3
        )


@pytest.mark.parametrize("text", [TLE, opm()], ids=["tle", "opm"])
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: "\n \n" + text.replace("\n", "  \r\n\r\n"),
        str.lower,
        lambda text: text.replace("2026-03-18T12", "18 Mar 2026 12").rstrip(),
    ],
)
def test_files_are_read_as_people_save_them(tmp_path, text, saved):
    wanted = "99002" if text is TLE else None
    assert (
        state_in(written(tmp_path, saved(text)), wanted)
        == state_in(written(tmp_path, text), wanted)
    ).all()


@pytest.mark.parametrize(("name", "code_page"), [("Ørsted", "ISO-8859-1"), ("天绘", "gbk")])
def test_a_code_page_is_read_if_declared_or_only_in_comments(tmp_path, name, code_page):
    pairs = [line.split(" = ") for line in opm(OBJECT_NAME=name).splitlines()[1:]]
    body = "".join(f"<{key}>{value}</{key}>" for key, value in pairs)
    xml = f'<?xml version="1.0" encoding="{code_page}"?><opm><segment>{body}</segment></opm>'
    assert state_in(written(tmp_path, xml.encode(code_page)), name) == pytest.approx(STATE)
    commented = f"{opm()}COMMENT {name}\n".encode(code_page)
    assert state_in(written(tmp_path, commented)) == pytest.approx(STATE)
    with pytest.raises(InputError, match=r"line 2: the byte .* UTF-8"):
        state_in(written(tmp_path, opm(OBJECT_NAME=name).encode(code_page)))


def test_metres_are_not_taken_for_kilometres(tmp_path):
    assert state_in(written(tmp_path, opm(X=f"{STATE[0]} [m]"))) == pytest.approx(STATE)


@pytest.mark.parametrize(
    ("text", "wanted", "cause"),
    [
        (TLE.replace("97.4005", "97.4006"), "99002", "line 7: the checksum"),
        (TLE.replace("  97.4005", " 97.4005"), "99002", "line 7: a TLE line has 69"),
        (TLE, None, "holds 2 objects"),
        (TLE, "SYNTHETIC DEPUTI", "did you mean SYNTHETIC DEPUTY"),
        (TLE.replace("DEPUTY", "CHIEF"), "synthetic chief", "names 2 objects .* give the number"),
        (TLE.rstrip().rpartition("\n")[0], "99002", "line 6: the second line"),
        (opm(EPOCH="03/04/2026 12:00"), None, "line 6: .* ambiguous"),
        (opm(X="6,500.1"), None, "line 7: .* not a number"),
        (opm() + "X = 1\n", None, "line 13: .* line 7 gives another value"),
        (opm(REF_FRAME="RTN"), None, "line 4: REF_FRAME = RTN"),
        (opm().replace("Z_DOT", "COMMENT"), None, "lacks Z_DOT"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>\n<opm>&b;</opm>', None, "declares entities"),
        ("<opm>\n<X>1</opm>", None, "line 2: this is not valid XML"),
        ("", None, "not a TLE"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_bad_file_is_refused_with_its_name_and_line(tmp_path, text, wanted, cause):
    with pytest.raises(InputError, match=f"orbit.txt.*{cause}"):
        read_orbit(written(tmp_path, text), wanted)


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(10**10)
    with pytest.raises(InputError, match="limit of 64 MB"):
        read_orbit(tmp_path / "huge")


def test_an_old_tle_gives_a_warning():
    path = EXAMPLES_DIR / "synthetic-pair.tle"
    assert not pair(99001, 99002, path).warnings
    assert "5.0 days" in pair(99001, 99002, path, ("epoch", "2026-03-23T12:00")).warnings[0]


def test_the_chief_is_not_its_own_deputy():
    with pytest.raises(InputError, match="this is the chief"):
        pair("SYNTHETIC CHIEF", "99001", EXAMPLES_DIR / "synthetic-pair.tle")
