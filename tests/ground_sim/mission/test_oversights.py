import pytest

from ground_sim.mission.formation import load_any_mission
from ground_sim.mission.mission import load_mission
from ground_sim.scenario.examples import example_names


@pytest.mark.parametrize(
    ("sets", "words"),
    [
        (["schedule.no_thrust_orbits=[[20, 30]]"], "no_thrust_orbits lies wholly outside"),
        (["schedule.no_thrust_s=[[9, 99], [1e6, 2e6]]"], "no_thrust_s[1] lies wholly outside"),
        (["guidance.keep_out_radius_m=0", "guidance.keep_out_margin_m=9"], "margin_m has no"),
        (["deputy.min_firing_s=60"], "no effect without min_thrust_mN"),
        (["chief.area_m2=3"], "unequal drag"),
        (['faults=[{kind="abort", at_orbits=40}]'], "faults[0] comes after the end"),
        (["dispersions.deputy.mass_kg.uniform=[190, 210]"], "use [-10, 10]"),
        (["target.roe_m=[0, 600, 0, -240, 0, 0]"], "target orbit passes the chief at 120 m"),
        (
            [
                "epoch=2025-06-01",
                "truth.model=full",
                "chief.area_m2=60",
                "guidance.model=near-circular",
            ],
            "radiation pressure",
        ),
        (["chief.a_km=26560"], "leaves out the Sun, the Moon and radiation pressure"),
    ],
)
def test_a_likely_oversight_gives_a_warning(sets, words):
    (warning,) = load_mission("fly-by", sets).warnings
    assert words in warning


@pytest.mark.slow
def test_no_example_gives_a_warning():
    assert not [name for name in example_names() if load_any_mission(name).warnings]
