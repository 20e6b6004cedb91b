"""What a formation's file may say, and how its slots are shared out."""

from itertools import permutations

import numpy as np
import pytest

from flight import InputError
from ground_sim import flight_app
from ground_sim.mission.formation import mission_of
from ground_sim.scenario.formation import scenario_of
from tests.random_formations import flown, line_of

SLOTS_M = [[0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 300, 0], [0, 0, 0, 0, 600, 0], [0, 0, 0, 0, 900, 0]]
STARTS_M = [[0, -2000, 0, 0, 640, 0], [0, 0, 0, 0, 20, 0], [0, 2000, 0, 0, 500, 0]]


def mission(table):
    return mission_of(scenario_of(table))


def sharing(propellants_kg=(1.0, 1.0, 1.0), **keys):
    deputies = [
        {"roe_m": start_m, "propellant_kg": left_kg}
        for start_m, left_kg in zip(STARTS_M, propellants_kg, strict=True)
    ]
    return line_of(3, deputies=deputies, target={"slots_m": SLOTS_M} | keys, guidance={})


def aims_m(table):
    return [member.world.target.roe_m[4] for member in mission(table).members]


def test_the_slots_go_to_whoever_makes_the_total_least():
    """Against every order, each flown."""
    table = sharing() | {"errors": {}}
    table["target"]["slots_m"] = SLOTS_M[:3]
    costs_m_s = np.zeros((3, 3))
    for row, column in np.ndindex(3, 3):
        alone = {"deputies": [table["deputies"][row]], "target": {"roe_m": SLOTS_M[column]}}
        costs_m_s[row, column] = flown(table | alone).delta_v_m_s
    least_m_s = min(costs_m_s[range(3), order].sum() for order in permutations(range(3)))
    assert flown(table).delta_v_m_s == pytest.approx(least_m_s, rel=0.01)
    assert least_m_s < 0.7 * costs_m_s.trace()


def test_the_deputy_with_the_least_propellant_can_be_spared():
    assert aims_m(sharing((1.0, 1.0, 0.1)))[2] != 600
    assert aims_m(sharing((1.0, 1.0, 0.1), spare_propellant=True))[2] == 600


def test_a_deputys_own_keys_go_before_the_shared_ones():
    table = line_of(2)
    table["deputies"][1] |= {"mass_kg": 50, "schedule": {"duration_orbits": 9}}
    first, second = mission(table).members
    assert (first.config.spacecraft.mass_kg, second.config.spacecraft.mass_kg) == (24, 50)
    assert second.end_s / first.end_s == pytest.approx(9 / 8)


def test_an_app_is_asked_for_by_its_deputys_name():
    scenario = scenario_of(line_of(2))
    assert flight_app(scenario, "B").config.formation.own == 1
    with pytest.raises(InputError, match="use one of A, B"):
        flight_app(scenario)


def with_second(**keys):
    table = line_of(2)
    table["deputies"][1] |= keys
    return table


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (line_of(25), "25 .*deputies.*at most 24"),
        (line_of(2, deputies=[]), "list of tables"),
        (line_of(2, crosslink={"loss": 10}), "^crosslink.loss"),
        (with_second(name="a"), r"deputies\[1\].name .* is taken"),
        (with_second(name="../B"), "names a folder"),
        (with_second(mass_kg=-1), r"B: deputies\[1\].mass_kg"),
        (with_second(roe_m=[0, -250, 0, 0, 0, 0]), "A's start less B's.* 50.0 m from B"),
        (with_second(target={"roe_m": [0, 320, 0, 0, 0, 0]}), "A's target less B's"),
        (with_second(guidance={"keep_out_radius_m": 50}), "holds for every pair"),
        (line_of(2, faults=[{"kind": "abort", "at_s": 0, "deputy": "Z"}]), "use one of A, B"),
        (line_of(2, guidance={"keep_out_radius_m": 100, "planner": "qp"}), "fuel"),
        (line_of(2, operations={"approval_s": 5400}), "approval_s"),
        (line_of(2, crosslink={"turn_s": 9000}), "in turns"),
        (sharing(slots_m=SLOTS_M[:2]), "2 slots, for 3 deputies"),
        (sharing((None,) * 3, spare_propellant=True), "its propellant_kg"),
    ],
)
def test_a_bad_formation_is_refused_by_its_cause(table, cause):
    with pytest.raises(InputError, match=cause):
        mission(table)
