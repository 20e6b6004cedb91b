from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flight import InputError, Phase, Schedule

windows = st.lists(
    st.builds(lambda a, n: (a, a + n), st.floats(-500, 9000), st.floats(1, 2000)), max_size=6
)


def test_a_window_cuts_a_burn_and_delays_the_next():
    schedule = Schedule.phased(3000, 100, [Phase(3000, 500)], [(900, 1500)])
    assert schedule.slots == ((0, 500), (600, 900), (1500, 2000), (2100, 2600), (2700, 2900))


def test_a_phase_holds_the_burns_that_start_in_it():
    schedule = Schedule.phased(2105, 100, [Phase(700, 500), Phase(2105, 300)])
    assert schedule.slots == ((0, 500), (600, 1100), (1200, 1500), (1600, 1900))  # and no sliver


@given(st.floats(20, 3000), windows, windows)
def test_slots_keep_their_coasts_and_avoid_every_window(burn_s, first, later):
    schedule = (
        Schedule.phased(8000, 100, [Phase(8000, burn_s)], first).without(later).extended(9000, 0)
    )
    assert all(b.start_s - a.end_s >= 100 - 1e-9 for a, b in pairwise(schedule.slots))
    for slot in schedule.slots:
        assert 0 <= slot.start_s < slot.end_s <= 8900
        assert all(slot.end_s <= start or slot.start_s >= end for start, end in first + later)


def test_too_many_burns_are_refused():
    with pytest.raises(InputError, match="limit of 2048 burns"):
        Schedule.phased(1e12, 100, [Phase(1e12, 10)])
