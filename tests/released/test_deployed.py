"""A stored deployment still serves: its configuration, its checkpoint, and its link."""

import json
import shutil
from pathlib import Path

import pytest

from flight.link import app_protocol
from flight.link.packets import Deframer
from flight.service import deployment
from flight.service.served_app import ServedApp
from tests.helpers import cli_json


@pytest.fixture(params=[*Path(__file__).parent.glob("*/deployed")], ids=lambda p: p.parent.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def test_the_app_goes_on_and_answers_as_it_did(stored):
    app = ServedApp(deployment.load(stored / "configuration.utc"), stored / "checkpoint")
    (asked, identity), *steps = [
        Deframer().feed(bytes.fromhex(exchange["sent"] + exchange["answer"]))
        for exchange in json.loads((stored / "link.json").read_text())
    ]
    assert app.answer(asked) == identity
    fired = False
    for asked, answer in steps:
        now = app_protocol.unpack_command(app.answer(asked).data)[0].command
        then = app_protocol.unpack_command(answer.data)[0].command
        assert now.next_cycle_s == pytest.approx(then.next_cycle_s)
        assert now.firing.thrust_rtn_n == pytest.approx(then.firing.thrust_rtn_n, abs=1e-4)
        fired |= then.firing.on
    assert fired


def test_its_mission_deploys_over_it_and_no_key_is_gone(stored):
    then = json.loads((stored / "manifest.json").read_text())
    cli_json("deploy", stored / "mission.toml", "--out", stored)
    now = json.loads((stored / "manifest.json").read_text())
    assert now.keys() >= then.keys()
    assert now["shape"].items() >= then["shape"].items()


def test_version_2_of_the_link_is_answered_as_it_was(tmp_path):
    """The host loads a conjunction, and approves its avoidance."""
    folder = Path(__file__).with_name("3") / "operated"
    app = ServedApp(deployment.load(folder / "configuration.utc"), tmp_path / "checkpoint")
    for exchange in json.loads((folder / "link.json").read_text()):
        asked, then = Deframer().feed(bytes.fromhex(exchange["sent"] + exchange["answer"]))
        now = app.answer(asked)
        assert (now.apid, now.sequence, len(now.data)) == (then.apid, then.sequence, len(then.data))
