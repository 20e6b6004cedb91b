import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground_sim import InputError, load_scenario, plan
from ground_sim.results.common import NO_PLAN
from ground_sim.scenario.examples import example_names, example_text

TEXT = example_text("out-of-plane")


def refusal(tmp_path, old, new):
    assert old in TEXT
    path = tmp_path / "mine.toml"
    path.write_text(TEXT.replace(old, new, 1))
    with pytest.raises(InputError) as caught:
        load_scenario(path)
    assert str(caught.value).startswith(str(path))
    assert "\n" not in str(caught.value)
    return str(caught.value)


PHASES = re.search(r"phases = .*", TEXT)[0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("mass_kg", "mas_kg", ["deputy.mas_kg = 200", "did you mean mass_kg"]),
        ("safety_s", "n_dir", ["schedule.n_dir", "belongs in [guidance]"]),
        ("200.0", "nan", ["deputy.mass_kg = nan", "finite"]),
        ("200.0", '"200 kg"', ['"200 kg"', "without quotes"]),
        ("6828.0", "6828000.0", ["chief.a_km = 6828000", "kilometres"]),
        ("6828.0", "450.0", ["chief.a_km = 450", "atmosphere", "at least 6559"]),
        ("1e-5", "0.9", ["chief.ex = 0.9", "at most 0.85"]),
        ("1e-5", "0.05", ["chief.a_km = 6828", "108 km", "at least 6904"]),
        ("i_deg = 78.0", "", ["i_deg is missing"]),
        ("273, 0, 10, 70", "273, 0, 10", ["deputy.roe_m", "6 values"]),
        ("273, 0, 400", "273e3, 0, 400", ["target.roe_m", "linear model"]),
        (PHASES, "burns_s = [[0, 900], [800, 2000]]", ["burns_s[1] = [800, 2000]", "overlaps"]),
        (PHASES, "burns_s = [[0, 900], [950, 2000]]", ["burns_s[1]", "too short", "90 s"]),
        ("safety_s = 10", "coast_s = 30", ["schedule.coast_s = 30", "at least 90 s"]),
        (f"7\n{PHASES}", "800\nburn_orbits = 0.01", ["burn_orbits = 0.01", "limit of 2048"]),
        ("safety_s = 10", "no_thrust_in_eclipse = true", ["needs a date", "epoch ="]),
        ("safety_s = 10", "no_thrust_orbits = [[0, 7]]", ["no burn fits"]),
        ('planner = "qp"', "keep_out_radius_m = 300", ["deputy.roe_m", "inside", "300"]),
        ('planner = "qp"', 'planner = "mpc"', ['"mpc"', "'qp' or 'fuel'"]),
        ("name =", "epoch = '03/04/2026'\nname =", ["epoch", "ambiguous"]),
        ("name =", "format_version = 2\nname =", ["format_version = 2", "later release"]),
        ("[errors]", "[dispersions]\nguidance.n_dir = {sigma = 1}\n[errors]", ["nominal"]),
        (
            "[errors]",
            '[[faults]]\nkind = "new_target"\nat_s = 5\n[errors]',
            ["give one of roe_m, rtn_m"],
        ),
        ("[errors]", '[faults]\nkind = "abort"\n[errors]', ["[[faults]]"]),
        ("mass_kg", "min_thrust_mN = 7\nmin_firing_s = 2000\nmass_kg", ["min_firing_s = 2000"]),
        ("a_km = ", "a_km == ", ["not valid TOML", "line 5"]),
    ],
)
def test_bad_input_names_the_key_the_value_and_the_fix(tmp_path, old, new, words):
    message = refusal(tmp_path, old, new)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.replace('"qp"', '"qp"  # Müller\'s, at 78°').encode("cp1252"),
        TEXT.replace("\n", "  \r\n\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("[chief]", "[Chief]").replace("_mN", "_MN").replace('"qp"', '"QP"').encode(),
    ],
)
def test_a_scenario_is_read_as_people_save_it(tmp_path, saved):
    (tmp_path / "s.toml").write_bytes(saved)
    assert load_scenario(tmp_path / "s.toml") == load_scenario("out-of-plane")


def test_a_code_page_is_not_guessed_outside_comments(tmp_path):
    (tmp_path / "s.toml").write_bytes('# 78°\nname = "Run #3 at 78°"'.encode("cp1252"))
    with pytest.raises(InputError, match="line 2: the byte 0xb0 is not UTF-8"):
        load_scenario(tmp_path / "s.toml")


def test_an_override_replaces_its_alternatives():
    scenario = load_scenario("out-of-plane", {"schedule.burn_orbits": 0.2, "target.roe_m.4": 300})
    assert (scenario.schedule.phases, scenario.target.roe_m[4]) == (None, 300)


def test_a_huge_file_is_refused(tmp_path):
    (tmp_path / "s.toml").write_text(TEXT + "#" * 2_000_000)
    with pytest.raises(InputError, match="limit of 2 MB"):
        load_scenario(tmp_path / "s.toml")


LONG = "whole-life", "geo-approach", "eccentric-formation", "swap"


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (n in LONG)) for n in example_names()]
)
def test_every_example_plans_from_a_copy(tmp_path, name):
    (tmp_path / "copy.toml").write_text(example_text(name).replace("_days = 30", "_days = 2"))
    assert plan(load_scenario(tmp_path / "copy.toml")).status == "ok"


SECTIONS = ("chief", "deputy", "target", "schedule", "guidance", "errors", "truth")
KEYS = [
    f"{s}.{key}"
    for s in SECTIONS
    for key in type(getattr(load_scenario("rendezvous"), s)).model_fields
]
numbers = st.floats() | st.integers() | st.sampled_from([0, 1, 0.5, 1e-9, 7, 180])
values = (
    numbers
    | st.booleans()
    | st.text(max_size=5)
    | st.lists(numbers | st.lists(numbers, max_size=3), max_size=6)
)


@given(st.sampled_from([key for key in KEYS if not key.endswith("n_dir")]), values)
def test_any_value_gives_a_summary_or_a_message(key, value):
    try:
        summary = plan(load_scenario("rendezvous", {key: value})).summary()
    except InputError as error:
        assert str(error).startswith("rendezvous: ")
    else:
        assert (summary["delta_v_m_s"] is None) == (summary["status"] in NO_PLAN)


def test_a_file_name_is_not_a_scenario():
    with pytest.raises(InputError, match="load_scenario"):
        plan("rendezvous")
