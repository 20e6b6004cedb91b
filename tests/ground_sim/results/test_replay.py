from dataclasses import replace

import pytest

from flight.checkpoint import seal, unseal
from ground_sim import save
from tests.helpers import cli, cli_json, flown


def test_a_recording_replays_to_the_same_commands(tmp_path):
    save(flown("reboot"), tmp_path)
    assert cli_json("replay", tmp_path)["differing_s"] == []
    recording = tmp_path / "recording.utr"
    recording.write_bytes(recording.read_bytes().replace(b"0.007", b"0.008", 1))
    assert "checksum" in cli("replay", recording, status=2).stderr


@pytest.mark.parametrize(
    ("stamp", "change_n", "status"),
    [(None, 1e-12, "differs"), ("0.1.7", 1e-12, "ok"), ("0.1.7", 2e-4, "differs")],
)
def test_a_difference_is_given_with_its_size_and_the_release(tmp_path, stamp, change_n, status):
    recording = save(flown("rendezvous"), tmp_path) / "recording.utr"
    *head, ((heard, command), *rest), own, _, _ = unseal(recording.read_bytes())
    r, t, n = command.firing.thrust_rtn_n
    command = replace(command, firing=replace(command.firing, thrust_rtn_n=(r, t + change_n, n)))
    recording.write_bytes(seal((*head, [(heard, command), *rest], stamp or own)))
    summary = cli_json("replay", recording, status=int(status != "ok"))
    assert (summary["status"], summary["differing_s"]) == (status, [heard.time_s])
    assert summary["greatest_difference"]["thrust_mN"] == pytest.approx(1e3 * change_n, rel=1e-3)
    assert ("Another release made the recording: 0.1.7" in summary["message"]) == bool(stamp)
