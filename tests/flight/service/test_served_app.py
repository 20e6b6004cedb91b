"""The served app, asked directly."""

import math
import os
import stat
import struct
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flight import EventKind, FlightApp, InputError, messages
from flight.checkpoint import seal
from flight.link import app_protocol
from flight.link.app_messages import BEGIN, COMMAND, DENIAL, IDENTIFY, RECALL, STEP
from flight.link.app_protocol import Injected, Step
from flight.link.packets import Packet
from flight.service import deployment, files
from flight.service.served_app import ServedApp
from flight.state import Mode
from ground_sim.mission.mission import load_mission
from ground_sim.simulation.deployment import configuration_of
from tests.helpers import samples


@pytest.fixture(scope="module")
def deployed(nominal, tmp_path_factory):
    path = tmp_path_factory.mktemp("deployed") / "configuration.utc"
    path.write_bytes(configuration_of(nominal.mission))
    return deployment.load(path)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "checkpoint"


def ask(app, message, data=b""):
    return app.answer(Packet(message.apid, True, 7, b"tokn" + data))


def step(app, *values):
    answer = ask(app, STEP, app_protocol.pack_step(Step(*values)))
    if answer.apid == DENIAL.apid:
        return DENIAL.rows(answer.data)[0][0]
    return app_protocol.unpack_command(answer.data)[0].command


def test_a_repeat_is_answered_again_and_any_other_number_is_denied(deployed, nominal, path):
    app, (first, second, *_) = ServedApp(deployed, path), nominal.cycles
    assert step(app, 0, first.measurement) == step(app, 0, first.measurement) == first.command
    assert step(app, 0, second.measurement) == "this is cycle 0, and its next is 1"
    assert step(app, 2, second.measurement) == "this is cycle 2, and its next is 1"
    assert step(ServedApp(deployed, path), 0, first.measurement) == first.command
    assert step(ServedApp(deployed, path), 1, second.measurement) == second.command


@pytest.mark.parametrize("moment", range(3))
def test_a_kill_within_the_write_changes_no_command(deployed, nominal, path, monkeypatch, moment):
    """With half of the file written, with all of it, and after its renaming."""

    def killed(descriptor):
        if moment == 0:
            os.ftruncate(descriptor, 1000)
        if moment < 2 or stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise SystemExit

    for number, cycle in enumerate(nominal.cycles[:6]):
        app = ServedApp(deployed, path)
        with monkeypatch.context() as patch, pytest.raises(SystemExit):
            patch.setattr(os, "fsync", killed)
            step(app, number, cycle.measurement)
        assert step(ServedApp(deployed, path), number, cycle.measurement) == cycle.command


NUMBERS = st.floats() | st.floats(-1e4, 5e4) | st.sampled_from([0.0, 7e6, 1.0])
TOLD = st.tuples(st.integers(0, 7), st.tuples(*[NUMBERS] * 6))


@settings(max_examples=samples(150, 5000))
@given(
    st.sampled_from([STEP.apid] * 8 + [IDENTIFY.apid, 0x100, 0x7FF]),
    st.lists(st.tuples(st.integers(0, 14), NUMBERS), max_size=3),
    st.tuples(st.integers(0, 4), st.integers(0, 3)),
    st.lists(TOLD, max_size=3),
    st.none() | st.none() | st.integers(0, 200),
)
def test_no_packet_stops_it_and_a_denied_one_changes_nothing(
    deployed, nominal, tmp_path_factory, apid, changes, codes, told, length
):
    path, measurement = tmp_path_factory.mktemp("any") / "checkpoint", nominal.cycles[1].measurement
    step(app := ServedApp(deployed, path), 0, nominal.cycles[0].measurement)
    before, navigation = path.read_bytes(), measurement.navigation
    values = [measurement.time_s, navigation.time_s, *navigation.chief, *navigation.roe_m, 0.0]
    for place, value in changes:
        values[place] = value
    data = struct.pack(">4xIIdI13d", 1, codes[0], values[0], codes[1], *values[1:14])
    data += b"".join(struct.pack(">I6d", kind, *six) for kind, six in told)
    answer = app.answer(Packet(apid, True, 0, data[:length]))
    assert b"it failed with" not in answer.data
    if answer.apid == COMMAND.apid:
        thrust_n = app_protocol.unpack_command(answer.data)[0].command.firing.thrust_rtn_n
        assert math.hypot(*thrust_n) <= deployed.config.spacecraft.max_thrust_n
    else:
        assert path.read_bytes() == before
        assert step(app, 1, measurement) == nominal.cycles[1].command


def test_a_fault_of_our_own_is_told_and_undone(deployed, nominal, path, monkeypatch):
    app, cycle = ServedApp(deployed, path), nominal.cycles[0]
    with monkeypatch.context() as patch:
        patch.setattr("flight.commands.arbiter.Arbiter.decide", lambda *_: 1 / 0)
        assert "ZeroDivisionError" in step(app, 0, cycle.measurement)
    assert step(app, 0, cycle.measurement) == cycle.command


def test_an_abort_counts_beside_an_unknown_telecommand_and_on_a_full_disk(
    deployed, nominal, path, monkeypatch
):
    def full(*_):
        raise OSError(28, "No space left on device")

    app = ServedApp(deployed, path)
    monkeypatch.setattr(files, "replace", full)
    measurement = replace(nominal.cycles[0].measurement, telecommands=(messages.Abort(),))
    data = app_protocol.pack_step(Step(0, measurement))
    answer = ask(app, STEP, data[:-52] + struct.pack(">I48x", 99) + data[-52:])
    outcome, health = app_protocol.unpack_command(answer.data)
    assert EventKind.TELECOMMAND_REFUSED in [event.kind for event in outcome.command.events]
    assert (outcome.mode, health.stored) == (Mode.ABORTED, False)


def test_beginning_anew_keeps_the_flight_before_unless_it_is_locked(deployed, nominal, path):
    first = nominal.cycles[0].measurement
    locked = ServedApp(deployed, path, locked=True)
    assert "--locked" in step(locked, 0, first, Injected.REBOOT)
    step(locked, 0, first)
    flown = path.read_bytes()
    assert ask(locked, BEGIN).apid == DENIAL.apid
    for _ in range(2):
        ask(app := ServedApp(deployed, path), BEGIN)
    assert app.next_cycle == 0
    assert files.beside(path, "before").read_bytes() == flown
    assert FlightApp.restore(flown, deployed.kernel).command == nominal.cycles[0].command


def test_a_damaged_or_foreign_checkpoint_is_refused_and_kept(deployed, path):
    own, other = FlightApp(deployed.config, deployed.kernel), load_mission("rendezvous")
    refused = {
        own.checkpoint()[:-9]: "checksum does not match",
        b"": "damaged, or was not written",
        FlightApp(other.config, other.kernel).checkpoint(): "not a checkpoint of this config",
        configuration_of(other): "not a checkpoint of this config",
        seal(3): "not a checkpoint of the flight app",
        bytes(17_000_000): "limit of 16 MB",
    }
    for content, cause in refused.items():
        path.write_bytes(content)
        with pytest.raises(InputError, match=f"{path}: .*{cause}"):
            ServedApp(deployed, path)
        assert path.read_bytes() == content


def test_a_configuration_is_refused_unless_only_a_transfer_changed_it(deployed, nominal, path):
    sealed = configuration_of(nominal.mission)
    path.write_bytes(b"\xef\xbb\xbf" + sealed.replace(b"\n", b"\r\n") + b"\r\n")
    assert deployment.load(path)[::2] == deployed[::2]
    refused = {
        sealed.replace(b"200.0", b"201.0"): "checksum does not match",
        sealed.replace(b"unithrust 2", b"unithrust 9"): "version 9",
        FlightApp(deployed.config, deployed.kernel).checkpoint(): "not a configuration",
        seal(("configuration", deployed.config, (77,))): "needs the kernel 77-",
        seal(("configuration", deployed.config, (8,))): "lacks room",
    }
    for content, cause in refused.items():
        path.write_bytes(content)
        with pytest.raises(InputError, match=cause):
            deployment.load(path)


def test_two_apps_cannot_share_a_checkpoint(path):
    with files.exclusively(path), pytest.raises(InputError, match="another app"):
        files.exclusively(path).__enter__()


def test_a_host_that_has_restarted_can_recall_the_command(deployed, nominal, path):
    def recalled():
        answer = ask(ServedApp(deployed, path), RECALL)
        return app_protocol.unpack_command(answer.data)[0].command

    assert recalled().next_cycle_s == nominal.cycles[0].measurement.time_s
    step(ServedApp(deployed, path), 0, nominal.cycles[0].measurement)
    assert recalled() == nominal.cycles[0].command


def test_a_locked_app_does_not_start_without_its_checkpoint(nominal, tmp_path):
    def status(*words):
        command = [sys.executable, "-m", "flight", *words, "--config", "c"]
        return subprocess.run(command, cwd=tmp_path, input=b"", capture_output=True).returncode

    (tmp_path / "c").write_bytes(configuration_of(nominal.mission))
    order = [("serve", "--locked"), ("begin",)] * 2
    assert [status(*words) for words in order] == [2, 0, 0, 2]
