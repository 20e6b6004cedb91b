"""Conjunction messages, as `unithrust conjunction` reads them."""

import re

import numpy as np
import pytest

from ground_sim import InputError, assess_conjunction, load_scenario, save
from ground_sim.orbit_files import read_orbit
from ground_sim.scenario.examples import EXAMPLES_DIR
from tests.helpers import cli, cli_json
from tests.random_conjunctions import Event, cdm_as_xml, random_state

TEXT = (EXAMPLES_DIR / "conjunction.cdm").read_text()
SECOND = TEXT.index("OBJECT2")
FIRST = random_state(np.random.default_rng(0))


@pytest.fixture
def assessed(tmp_path):
    def assess(text, *options):
        (tmp_path / "event.cdm").write_text(text)
        return assess_conjunction(tmp_path / "event.cdm", *options)

    return assess


def changed(key, value, text=TEXT):
    """In the second object."""
    line = "" if value is None else f"{key} = {value}\n"
    return text[:SECOND] + re.sub(rf"(?m)^{key} .*\n", line, text[SECOND:])


def without(pattern):
    return re.sub(rf"(?m)^{pattern}.*\n", "", TEXT)


def test_the_command_gives_the_miss_and_the_probability(tmp_path):
    (path := tmp_path / "event.cdm").write_text((event := Event(0.0, FIRST)).cdm())
    summary = cli_json("conjunction", path, "--radius-m", 10, "--out", tmp_path / "out")
    assert summary["probability"] == pytest.approx(event.probability(), rel=1e-6)
    assert summary["miss_m"] == pytest.approx(np.hypot(*event.miss_m))
    assert (summary["status"], summary["short_encounter"]) == ("ok", True)
    assert "The encounter plane" in (tmp_path / "out/report.html").read_text()
    done = cli("conjunction", "conjunction.cdm", "--max-probability", 1e-4, status=1)
    assert "CONJUNCTION NOT CLEARED" in done.stdout


def test_the_closest_approach_is_the_exact_one(assessed):
    event = Event(0.0, FIRST)
    text, later = event.cdm(), event.second + np.r_[0.01 * (event.second - FIRST)[3:], 0, 0, 0]
    for axis, value in zip("XYZ", later / 1e3, strict=False):
        head, tail = text.split("OBJECT2")
        text = head + "OBJECT2" + re.sub(rf"(?m)^{axis} = .*", f"{axis} = {value:.12f}", tail)
    message = assessed(text, 10.0)
    assert message.tca == "2026-03-18T11:59:59.990000Z"
    assert message.plane.distance_m == pytest.approx(np.hypot(*event.miss_m))


@pytest.mark.parametrize(
    "text",
    [
        cdm_as_xml(TEXT),
        f"<ndm>{cdm_as_xml(TEXT).partition('?>')[2]}</ndm>",
        TEXT.lower(),
        re.sub(r" \[.*\]", "", TEXT),
        TEXT.replace("HBR = 10 [m]", "=HBR   =0.01 [km]"),
        without("COMMENT HBR").replace(
            "\nREF_", "\nCOMMENT Operator Hard Body Radius = 5.00 [m]\nREF_"
        ),
        changed("CT_T", "0.36 [km**2]"),
        TEXT.replace("2026-03-19T", "2026-078T"),
    ],
    ids=["xml", "ndm", "lower", "no-units", "radius-km", "radius-each", "km2", "day-of-year"],
)
def test_other_spellings_give_the_same(assessed, text):
    message = assessed(text)
    assert message.plane.probability == pytest.approx(assessed(TEXT).plane.probability, rel=1e-12)
    assert not message.warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (without("COMMENT HBR"), "no hard-body radius.*--radius-m"),
        (TEXT.replace("HBR = 10 [m]", "HBR = 10 [m]\nCOMMENT HBR = 20"), "another radius"),
        (TEXT.replace("HBR = 10 [m]", "HBR = 30 [ft]"), "the unit does not fit"),
        (without("TCA"), "lacks TCA"),
        (TEXT[: SECOND - 30], "lacks OBJECT2"),
        (TEXT[:-18], "cut short"),
        (TEXT[: TEXT.rindex("CRDOT_R ")], "cut short"),
        (changed("Y_DOT", None), "OBJECT2 lacks Y_DOT"),
        (changed("CT_T", None), "covariance of OBJECT2 lacks CT_T"),
        (without("C[RTN](DOT)?_"), "OBJECT1 has no covariance"),
        (changed("CT_R", 1e5), "covariance of OBJECT2 is not positive definite"),
        (changed("CR_R", -900), "covariance of OBJECT2 is not positive definite"),
        (
            re.sub(r"(?m)^(C[RTN](?:DOT)?_\w+ +=) \S+", r"\1 0", TEXT),
            "not positive definite in the",
        ),
        (changed("CN_N", "NaN"), "not a number"),
        (changed("X_DOT", "6482.2 [km/s]"), "state of OBJECT2 describes no orbit"),
        (changed("REF_FRAME", "MOD"), "REF_FRAME = MOD"),
        (TEXT + TEXT.replace("T06:", "T07:"), "2 messages are of several events"),
        ("CCSDS_OPM_VERS = 2.0\nX = 1\n", "no Conjunction Data Message"),
    ],
)
def test_a_flawed_message_is_refused_by_its_cause(assessed, text, cause):
    with pytest.raises(InputError, match=f"event.cdm.*{cause}"):
        assessed(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (without(r"C\w+DOT"), "lacks the velocity"),
        (changed("CRDOT_T", 900), "not positive definite once the velocity"),
        (changed("CN_N", 0), "singular"),
        (
            TEXT[:SECOND] + re.sub(r"(?m)^(C[RTN]\w*_\w+ +=) \S+", r"\1 0", TEXT[SECOND:]),
            "all zeros",
        ),
        (changed("COVARIANCE_METHOD", "DEFAULT"), "is a default"),
        (TEXT.replace("155 [m]", "900 [m]"), "states are 155 m apart"),
        (TEXT + "SPIN = 3\n", "not used: SPIN"),
        (changed("CR_R", 9e8, changed("CT_T", 9e8)), "dilution"),
    ],
)
def test_what_is_doubtful_is_named(assessed, text, words):
    assert any(words in warning for warning in assessed(text).warnings)


def test_the_users_radius_and_the_newest_message_are_used(assessed):
    wider = assessed(TEXT, 20.0)
    assert wider.plane.radius_m == 20 and "yours is used" in wider.warnings[0]
    newer = changed("CT_T", 4e6).replace("T09:", "T10:")
    assert assessed(newer + TEXT).plane.probability == assessed(newer).plane.probability
    with pytest.raises(InputError, match="--radius-m = -1"):
        assessed(TEXT, -1.0)


def test_a_slow_encounter_is_not_called_clear(assessed):
    message = assessed(Event(0.0, FIRST, 0.005, (900.0, 100.0)).cdm(), 10.0, 1e-4)
    assert message.plane.probability < 1e-30
    assert message.verdict.status == "conjunction_not_cleared"
    assert message.summary()["trusted_probability"] is None


def test_names_stay_text_in_the_report(assessed, tmp_path):
    folder = save(assessed(TEXT.replace("FRAGMENT", "<script>x</script>")), tmp_path / "out")
    assert "<script>x" not in (folder / "report.html").read_text()


def test_it_is_an_orbit_file_of_either_object():
    path = EXAMPLES_DIR / "conjunction.cdm"
    names = [read_orbit(path, wanted).identity.name for wanted in (None, "99002", "object2")]
    assert names == ["EXAMPLESAT", "FRAGMENT", "FRAGMENT"]
    with pytest.raises(InputError, match="not after the start; set an earlier epoch"):
        load_scenario("conjunction", ["epoch=2026-03-19T06:00:00Z"])


def test_public_messages(public_data):
    folder = public_data / "conjunctions"
    kvn, xml = (
        assess_conjunction(folder / f"orekit/CDMExample1.{x}", 10.0) for x in ("txt", "xml")
    )
    assert kvn.plane.probability == xml.plane.probability
    earth_fixed = assess_conjunction(
        folder / "orekit/ION_SCV8_vs_STARLINK_1233.txt", 10.0
    ).summary()
    assert earth_fixed["miss_rtn_m"] == pytest.approx([-21.3, -15.2, -49.3], abs=1.0)
    assert earth_fixed["speed_m_s"] == pytest.approx(14544, abs=1)
    for name, cause in (
        ("orekit/CDM-covariance-wrong-entry-format.txt", "line 65: CRDOT_T.*not a number"),
        ("orekit/CDM-missing-TCA.txt", "lacks TCA"),
        ("orekit/CDM-missing-object2-state-vector.txt", "OBJECT2 lacks X"),
        ("cara/odd/OmitronTestCase_Test07_NonPDCovariance.cdm", "not positive definite"),
    ):
        with pytest.raises(InputError, match=cause):
            assess_conjunction(folder / name, 10.0)
