import pytest

from ground_sim import InputError
from ground_sim.astro.times import parse_epoch, utc_text


@pytest.mark.parametrize(
    "spelling",
    [
        "2026-03-18T12:00:00Z",
        "2026-03-18 12:00",
        "2026-077T12:00:00.000",
        "18 Mar 2026 12:00:00 UTC",
        "2026/03/18 14:00:00+02:00",
        "18.03.2026 12:00",
        "3/18/2026 12:00",
        "20260318T120000Z",
        "March 18, 2026 12:00",
        "2026-03-18t12:00:37 tai",
    ],
)
def test_dates_have_many_spellings(spelling):
    assert utc_text(parse_epoch(spelling)) == "2026-03-18T12:00:00.000000"


def test_a_leap_second_exists_only_where_there_was_one():
    assert parse_epoch("2017-01-01") - parse_epoch("2016-12-31T23:59:60.25") == pytest.approx(0.75)
    with pytest.raises(InputError, match="no leap second"):
        parse_epoch("2018-12-31T23:59:60")
