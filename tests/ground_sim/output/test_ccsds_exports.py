import re

import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo

from ground_sim import InputError, load_scenario, save, simulate
from ground_sim.astro.offline import brahe
from ground_sim.astro.times import parse_epoch
from ground_sim.mission.mission import load_mission
from ground_sim.orbit_files import read_orbit
from tests.ground_sim.orbit_files.samples import KEYS, NOON, opm, written


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    run = simulate(load_scenario("real-mission"))
    return run, save(run, tmp_path_factory.mktemp("run"))


def test_states_and_opms_are_brought_to_one_epoch(tmp_path, exported):
    """The chief's OEM, and an OPM that is propagated to it, give what the truth had then."""
    _, folder = exported
    rows = (folder / "chief.oem").read_text().splitlines()[-40:]
    states = [1e3 * np.array(row.split()[1:], float) for row in rows]
    earlier = written(tmp_path, opm(states[0] * (1 + 1e-10), EPOCH=rows[0].split()[0]))
    sets = {"epoch": rows[-1].split()[0], "deputy.file": str(earlier)}
    cartesian = {
        "chief.position_m": states[-1][:3],
        "chief.velocity_m_s": states[-1][3:],
        "chief.frame": "gcrf",
    }
    for chief in {"chief.file": str(folder / "chief.oem")}, cartesian:
        assert load_mission("rendezvous", sets | chief).request.roe_m == pytest.approx(
            [0] * 6, abs=0.2
        )
    with pytest.raises(InputError, match="its manoeuvre at"):
        load_mission("rendezvous", sets | cartesian | {"deputy.file": str(folder / "plan.opm")})


def test_another_library_reads_the_exports(exported):
    run, folder = exported
    summary = run.summary()
    data = NdmIo().from_path(folder / "plan.opm").body.segment.data
    state = [1e3 * getattr(data.state_vector, key.lower()).value for key in KEYS]
    assert state == pytest.approx(summary["initial_state_eci"]["deputy"], abs=1e-6)
    delta_v_m_s = 0.0
    for theirs, burn in zip(data.maneuver_parameters, run.burns, strict=True):
        assert parse_epoch(theirs.man_epoch_ignition) - NOON == pytest.approx(
            burn.start_s, abs=1e-6
        )
        assert theirs.man_duration.value == pytest.approx(burn.end_s - burn.start_s, abs=1e-6)
        delta_v_m_s += 1e3 * np.linalg.norm(
            [getattr(theirs, f"man_dv_{k}").value for k in (1, 2, 3)]
        )
    assert delta_v_m_s == pytest.approx(run.delta_v_m_s, rel=1e-9)
    for role in "chief", "deputy":
        (segment,) = NdmIo().from_path(folder / f"{role}.oem").body.segment
        last, rotation = segment.data.state_vector[-1], brahe.rotation_gcrf_to_tod(NOON)
        position_m = rotation @ [1e3 * last.x.value, 1e3 * last.y.value, 1e3 * last.z.value]
        assert position_m == pytest.approx(getattr(run.trajectory, role)[-1, :3], abs=4e-3)
        assert parse_epoch(last.epoch) - NOON == pytest.approx(run.schedule.end_s, abs=1e-6)


@pytest.mark.parametrize("wanted", ["synthetic chief", "99001", "26900A", "2026-900A"])
def test_exports_read_back_as_the_same_objects(exported, wanted):
    run, folder = exported
    files = {"chief.file": folder / "chief.oem", "deputy.file": folder / "plan.opm"}
    again = load_mission("rendezvous", files | {"chief.object": wanted, "deputy.object": 99002})
    assert (again.world.chief.name, again.world.chief.ids) == (
        "SYNTHETIC CHIEF",
        ["2026-900A", "99001"],
    )
    assert again.request.roe_m == pytest.approx(run.dynamics.roe_m, abs=0.01)
    assert ["only the burns that are planned" in warning for warning in again.warnings].count(
        True
    ) == 1


def test_names_outlive_the_files_that_gave_them(exported, tmp_path):
    save(simulate(load_scenario(exported[1] / "summary.json")), tmp_path)
    assert read_orbit(tmp_path / "deputy.oem").identity == (
        "SYNTHETIC DEPUTY",
        "99002",
        "2026-900B",
    )


@pytest.mark.parametrize(("name", "spelt"), [("Ørsted", "Orsted"), ("天宫 2", "TianGong 2")])
def test_the_text_is_ascii_and_answers_to_the_name_that_was_given(tmp_path, name, spelt):
    keys = {"deputy.name": name, "chief.name": "⺀" * 200, "legs.0.duration_days": 0.1}
    save(simulate(load_scenario("absolute-keeping", keys)), tmp_path)
    for path in (tmp_path / file for file in ("chief.oem", "deputy.oem", "plan.opm")):
        assert re.fullmatch(rb"([ -~]{0,254}\n)+", path.read_bytes())
    assert read_orbit(tmp_path / "deputy.oem", name).identity.name == spelt
