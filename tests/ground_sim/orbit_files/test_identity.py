import pytest

from ground_sim import InputError
from ground_sim.orbit_files import read_orbit
from ground_sim.orbit_files.identity import Identity
from tests.ground_sim.orbit_files.samples import STATE, TLE, edited_tle, oem, opm, state_in, written

NUMBERS = "A0056", "a0056", "100056", "000100056"
DESIGNATORS = "26900B", "2026-900B", "2026-900b", "26-900B", "2026\u2212900B"


@pytest.mark.parametrize("wanted", NUMBERS + DESIGNATORS)
def test_each_spelling_finds_each_other(tmp_path, wanted):
    expected = state_in(written(tmp_path, TLE), "99002")
    assert (state_in(written(tmp_path, edited_tle("99002", "A0056")), wanted) == expected).all()
    for number, designator in zip(NUMBERS, DESIGNATORS, strict=False):
        text = opm(2 * STATE, OBJECT_NAME="OTHER") + opm(NORAD_CAT_ID=number, OBJECT_ID=designator)
        assert state_in(written(tmp_path, text), wanted) == pytest.approx(STATE)


def test_alpha_5_leaves_out_i_and_o():
    assert [Identity.of("", text).number for text in ("J0000", "P0000", "Z9999")] == [
        "180000",
        "230000",
        "339999",
    ]


@pytest.mark.parametrize(
    "text",
    [
        edited_tle("99002U 26900B", "99001U 26900A").replace("\n2 99002", "\n2 99001"),
        "".join(
            opm(OBJECT_NAME=f"SYNTHETIC {role}", OBJECT_ID="TBD") for role in ("CHIEF", "DEPUTY")
        ),
        "".join(
            oem([0], [STATE], OBJECT_NAME=f"SYNTHETIC {r}", OBJECT_ID="UNKNOWN")
            for r in ("CHIEF", "DEPUTY")
        ),
    ],
    ids=["tle", "opm", "oem"],
)
def test_objects_that_share_an_identifier_are_not_taken_for_one(tmp_path, text):
    with pytest.raises(InputError, match=r"2 objects \(SYNTHETIC CHIEF, SYNTHETIC DEPUTY\)"):
        read_orbit(written(tmp_path, text))
    assert read_orbit(written(tmp_path, text), "synthetic chief").identity.name == "SYNTHETIC CHIEF"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (opm() + opm(STATE + 5), "different orbits of one object"),
        (
            opm(OBJECT_NAME="UNKNOWN") + opm(OBJECT_NAME="UNKNOWN", EPOCH="2026-03-19"),
            "placeholders",
        ),
        (
            oem([0], [STATE]) + oem([0], [STATE], OBJECT_ID="1") + oem([0], [STATE], OBJECT_ID="2"),
            "objects",
        ),
    ],
    ids=["twins", "nameless", "numbered"],
)
def test_records_that_may_be_of_two_objects_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_orbit(written(tmp_path, text))


def test_an_object_that_was_renamed_keeps_its_number(tmp_path):
    text = opm(OBJECT_NAME="OBJECT A", OBJECT_ID=61000) + opm(OBJECT_ID=61000, EPOCH="2026-03-19")
    assert read_orbit(written(tmp_path, text), "61000").identity.name == "SYNTHETIC"
