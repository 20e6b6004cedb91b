"""The whole app on another computer, in the loop."""

import json
import os
import select
import shlex
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from codegen.debian_python import python_command
from flight import InputError
from flight.link.remote_app import AppPatience
from ground_sim import load_scenario, save, simulate
from ground_sim.mission.mission import Mission
from ground_sim.simulation import served_apps
from ground_sim.simulation.deployment import configuration_of
from tests.flight.faults import fault
from tests.helpers import children, cli, need_board, samples

FAULTS = [
    fault("reboot", 1),
    fault("solver_failure", 2, duration_orbits=0.5),
    fault("navigation_outage", 3, duration_orbits=0.4),
    fault("missed_burn", 1.5),
    fault("new_target", 2.6, roe_m=[0, 0, 273, 0, 380, 120]),
    fault("new_window", 3.5, window_orbits=[4.0, 4.2]),
    fault("new_end_time", 4, end_orbits=7.5),
    fault("hold", 5),
    fault("resume", 5.2),
]
CASES = {
    "transfer": ("out-of-plane", []),
    "faults": ("out-of-plane-chosen", [f"faults=[{', '.join(FAULTS)}]"]),
    "operated": ("operated", ["operations.step_s=60", "schedule.duration_orbits=11"]),
    "keeping": ("absolute-keeping", [f"legs.0.duration_days={samples(1, 5)}"]),
}


@pytest.fixture
def serve(tmp_path):
    """The command that serves out-of-plane."""
    config = tmp_path / "configuration.utc"
    config.write_bytes(configuration_of(Mission.of(load_scenario("out-of-plane"))))
    files = "--config", str(config), "--checkpoint", str(tmp_path / "checkpoint")
    return [sys.executable, "-m", "flight", "serve", *files]


def flown_at(where, name="out-of-plane", sets=()):
    """And in this process."""
    scenario = load_scenario(name, sets)
    where = where if isinstance(where, str) else f"command:{shlex.join(where)}"
    return simulate(scenario, 3, app=where), simulate(scenario, 3)


def through(harm, after, serve):
    line = Path(__file__).with_name("harmful_line.py")
    return flown_at([sys.executable, str(line), harm, str(after), *serve])


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_debians_arm_python_flies_the_same_burns(case, tmp_path):
    try:
        python_command(need_board("arm-linux"), tmp_path)
    except InputError as error:
        pytest.skip(str(error))
    there, here = flown_at("arm-linux", *CASES[case])
    print(f"the slowest of {len(there.cycles)} cycles took {there.service.slowest_s:.3f} s")
    assert there.burns == here.burns != ()
    assert (there.status, there.events) == (here.status, here.events)


def test_a_serial_port_carries_it(serve):
    (near, host_end), (far, app_end) = os.openpty(), os.openpty()

    def cable():
        with suppress(OSError):
            while True:
                for end in select.select([near, far], [], [])[0]:
                    os.write(far if end == near else near, os.read(end, 4096))

    threading.Thread(target=cable, daemon=True).start()
    with subprocess.Popen([*serve, "--serial", f"{os.ttyname(app_end)}@460800"]) as app:
        try:
            there, here = flown_at(f"serial:{os.ttyname(host_end)}@460800")
        finally:
            app.kill()
            os.close(host_end), os.close(app_end)
    assert there.burns == here.burns


@pytest.mark.slow
def test_kills_at_random_moments_change_no_burn(serve):
    """Each comes as a checkpoint is written, or up to a few cycles later."""
    stored, staged = Path(serve[-1]), Path(f"{serve[-1]}.new")
    rng, done = np.random.default_rng(0), threading.Event()
    torn, spared = [], set(children(os.getpid()))

    def killer():
        at_last_kill = b""
        while not done.wait(0.0002) and len(torn) < samples(8, 150):
            if staged.exists() and stored.exists() and stored.read_bytes() != at_last_kill:
                time.sleep(rng.choice([0, 1]) * rng.uniform(0, 0.01))
                with suppress(OSError):
                    for pid in set(children(os.getpid())) - spared:
                        os.kill(pid, signal.SIGKILL)
                time.sleep(0.02)
                torn.append(staged.exists())
                at_last_kill = stored.read_bytes()

    thread, restarts = threading.Thread(target=killer), 0
    thread.start()
    try:
        while len(torn) < samples(8, 150):
            there, here = flown_at(serve)
            assert (there.status, there.burns) == ("ok", here.burns)
            restarts += len(there.record.served.restarts)
    finally:
        done.set()
        thread.join()
    print(f"{restarts} restarts, {sum(torn)} within a write")
    assert restarts


@pytest.mark.parametrize(("harm", "restarts"), [("drop", True), ("garble once", False)])
def test_a_passing_harm_changes_no_burn(serve, harm, restarts):
    there, here = through(harm, 5000, serve)
    assert (there.status, there.burns) == ("ok", here.burns)
    assert ("Restarts of the app or its link" in there.verdict.message) == restarts


@pytest.mark.parametrize(
    ("harm", "after", "cause"),
    [
        ("stall", 5000, "it was silent for"),
        ("garble", 800, "arrive damaged"),
        ("drop and forget", 3000, "and its next is 0"),
        ("alter", 0, "not that of the app here"),
    ],
)
@pytest.mark.slow
def test_a_lasting_harm_is_told_and_what_was_flown_is_kept(
    serve, tmp_path, monkeypatch, caplog, harm, after, cause
):
    monkeypatch.setattr(served_apps, "_HARDWARE", AppPatience(silence_s=0.7, quiet_s=0.05))
    there, here = through(harm, after, serve)
    summary = json.loads((save(there, tmp_path / "out") / "summary.json").read_text())
    assert summary["status"] == "app_failed"
    assert cause in summary["message"]
    assert cause in caplog.text
    assert 0 < len(there.burns) < len(here.burns)
    assert there.burns == here.burns[: len(there.burns)]


@pytest.mark.slow
def test_an_app_that_has_lost_its_steps_since_a_cycle_is_sent_them_again(serve):
    sets = ["operations={step_s=60, approval_s=900}", "navigation.ephemeris.uplink_days=0.05"]
    Path(serve[5]).write_bytes(configuration_of(Mission.of(load_scenario("out-of-plane", sets))))
    line = Path(__file__).with_name("harmful_line.py")
    there, here = flown_at([sys.executable, str(line), "drop", "45000", *serve], sets=sets)
    assert (there.status, there.burns) == (here.status, here.burns) and here.burns
    assert len(there.record.served.restarts) >= 3


@pytest.mark.slow
def test_what_cannot_fly_is_refused_with_the_cause(serve):
    refusals = {
        ("rendezvous", f"command:{shlex.join(serve)}"): "deploy this scenario",
        ("out-of-plane", f"command:{shlex.join(serve)} --locked"): "--locked",
        ("out-of-plane", f"command:{shlex.join(serve[:4])}"): "is not a deployed app",
        ("out-of-plane", "command:false"): "status 1",
        ("out-of-plane", "cortex-m7"): "no Python",
        ("out-of-plane", "arm-linus"): "use host, arm-linux",
    }
    for (name, where), cause in refusals.items():
        with pytest.raises(InputError, match=cause):
            simulate(load_scenario(name), app=where)
    assert "not both" in cli("run", "minimal", "--app", "host", "--target", "host", status=2).stderr


@pytest.mark.slow
def test_hardware_that_is_late_fails(serve):
    slow_disk = """if True:
        import itertools, os, runpy, time
        calls = itertools.count()
        os.fsync = lambda _: time.sleep(1.1 * (next(calls) == 10))
        runpy.run_module("flight", run_name="__main__")
    """
    wrapped = [sys.executable, "-c", slow_disk, *serve[3:]]
    sets = ["schedule.safety_s=0.5"]
    Path(serve[5]).write_bytes(configuration_of(Mission.of(load_scenario("out-of-plane", sets))))
    there, here = flown_at(wrapped, sets=sets)
    assert (there.status, there.burns) == ("app_failed", here.burns)
    assert "safety time is" in there.verdict.message
