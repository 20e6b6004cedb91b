import numpy as np
import pytest

import ground_sim
from ground_sim import InputError
from ground_sim.mission.mission import load_mission
from ground_sim.scenario.examples import example_text
from tests.ground_sim.orbit_files.samples import COAST, NOON, STATE, as_chief, opm, written

BODY = {
    "MASS": 12,
    "DRAG_AREA": 0.3,
    "DRAG_COEFF": 2.4,
    "SOLAR_RAD_AREA": 0.5,
    "SOLAR_RAD_COEFF": 1.1,
}
KEYS = "mass_kg", "area_m2", "drag_coefficient", "radiation_area_m2", "radiation_coefficient"


def burn(time, size_km_s=5e-4):
    return opm(MAN_EPOCH_IGNITION=f"2026-03-{time}", MAN_DURATION=60, MAN_DV_2=size_km_s)


def test_a_files_mass_and_areas_count_where_the_scenario_is_silent(tmp_path):
    later = ("epoch", "2026-03-18T18:00")
    stated = [(f"chief.{key}", float(x)) for key, x in zip(KEYS, BODY.values(), strict=True)]
    path, bare = written(tmp_path, opm(**BODY)), written(tmp_path, opm(), "bare.opm")
    from_file = as_chief(path, later)
    assert from_file.world == as_chief(bare, later, *stated).world
    assert abs(from_file.mean_chief.a_m - as_chief(bare, later).mean_chief.a_m) > 5
    assert not [w for w in as_chief(path, *stated).warnings if "it gives" in w]
    heavier = as_chief(path, ("chief.mass_kg", 15.0))
    assert heavier.world.chief.mass_kg == 15
    assert "mass_kg = 12, and the scenario 15" in heavier.warnings[0]


def test_the_deputys_mass_may_come_from_its_file_alone(tmp_path):
    scenario = written(tmp_path, example_text("rendezvous").replace("mass_kg", "#"), "s.toml")
    sets = {"chief.file": written(tmp_path, opm()), "deputy.file": tmp_path / "deputy.opm"}

    def mission(**keys):
        written(tmp_path, opm(STATE * [1.00001, 1, 1, 1, 1, 1], **keys), "deputy.opm")
        return load_mission(scenario, sets)

    assert mission(MASS=150).config.spacecraft.mass_kg == 150
    for keys, cause in ({}, "no MASS"), ({"MASS": 0}, "out of range; set deputy.mass_kg"):
        with pytest.raises(InputError, match=cause):
            mission(**keys)


@pytest.mark.parametrize("frame", ["RTN", "TNW", "EME2000"])
def test_the_chief_flies_the_manoeuvre_of_its_file(tmp_path, frame):
    """Along the velocity, which each frame says in its own way."""
    middle = COAST(NOON, STATE, [7230.0])[0]
    along = {"RTN": [0, 1, 0], "TNW": [1, 0, 0]}.get(frame, middle[3:] / np.linalg.norm(middle[3:]))
    keys = {"MAN_EPOCH_IGNITION": "2026-03-18T14:00:00", "MAN_DURATION": 60, "MAN_REF_FRAME": frame}
    keys |= {f"MAN_DV_{k + 1}": 1e-5 * part for k, part in enumerate(along)}
    mission = as_chief(written(tmp_path, opm(**keys)), ("guidance.planner", "fuel"))
    (flown,) = mission.world.chief.burns
    assert (flown.at_s, flown.duration_s) == pytest.approx((7200, 60))
    assert flown.delta_v_rtn_m_s == pytest.approx([0, 0.01, 0], abs=1e-4)
    assert "which the chief flies" in mission.warnings[0]
    run = ground_sim.simulate(mission.scenario)
    assert run.status == "ok" and not run.counters.get("chief_burn_detected")


def test_a_manoeuvre_without_its_direction_is_refused_unless_told(tmp_path):
    path = written(tmp_path, burn("18T14:00"))
    with pytest.raises(
        InputError, match=r"0\.5 m/s at 2026-03-18T14:00:00.* chief.ignore_manoeuvres"
    ):
        as_chief(path)
    assert "ignored" in as_chief(path, ("chief.ignore_manoeuvres", True)).warnings[0]
    assert not as_chief(written(tmp_path, burn("18T14:00", 0))).warnings
    assert not as_chief(written(tmp_path, burn("18T11:00"))).warnings

    late = written(tmp_path, burn("19T02:00"))
    assert "after the end" in as_chief(late).warnings[0]
    with pytest.raises(InputError, match="but not its ΔV and frame"):
        as_chief(late, ("faults", [{"kind": "new_end_time", "at_s": 9, "end_orbits": 12}]))


def test_a_files_warnings_go_wherever_its_result_goes(tmp_path):
    mission = as_chief(written(tmp_path, burn("18T14:00")), ("chief.ignore_manoeuvres", True))
    folder = ground_sim.save(ground_sim.plan(mission.scenario), tmp_path / "out")
    assert load_mission(folder / "summary.json").warnings == mission.warnings
    assert "is ignored" in " ".join((folder / "chief.oem").read_text().split("\nCOMMENT "))
    assert not as_chief(folder / "chief.oem").warnings
