"""A program that was written against a release still works.

Beside its stored files, a release's folder holds `surface.json`, a C program for its header, and
`link.json`: what a host sent to its firmware, and the answers.
"""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from codegen.boards import load_board
from codegen.firmware import firmware_for
from flight.kernel import Shape, load_kernel
from flight.link import protocol
from flight.link.packets import Deframer, frame
from ground_sim.bench.problems import paper_request
from tests.helpers import cli
from tests.released.surface import surface

HERE = Path(__file__).parent
BUNDLES = {
    "1": "--capacity 8 --planners fuel --keep-out --min-thrust",
    "2": "--capacity 16 --planners fuel --passive-safety --min-thrust --chosen-times",
    "3": "--capacity 32 --planners fuel --min-thrust --neighbours --pointing --any-orbit",
}


@pytest.mark.slow
def test_every_name_argument_flag_and_key_is_still_there():
    released = {
        line for path in HERE.glob("*/surface.json") for line in json.loads(path.read_text())
    }
    assert len(released) > 500
    assert not released - surface()


@pytest.mark.parametrize("program", [*HERE.glob("*/program.c")], ids=lambda path: path.parent.name)
@pytest.mark.slow
def test_a_c_program_builds_as_it_did_and_prints_the_same(tmp_path, program):
    cli("codegen", *BUNDLES[program.parent.name].split(), "--out", tmp_path)
    shutil.copy(program, tmp_path)
    build = "cc -std=c99 -ffp-contract=off -Wall -Werror -Iinclude -Isrc src/*.c program.c -lm"
    printed = subprocess.check_output(f"{build} && ./a.out", shell=True, cwd=tmp_path, text=True)
    assert printed == program.with_suffix(".txt").read_text()


def test_the_firmware_answers_a_released_host():
    exchanges = json.loads((HERE / "1" / "link.json").read_text())
    sent = b"".join(bytes.fromhex(exchange["sent"]) for exchange in exchanges)
    image = firmware_for(load_board("host"), Shape(32))
    now = Deframer().feed(subprocess.run([image], input=sent, capture_output=True).stdout)
    then = Deframer().feed(b"".join(bytes.fromhex(exchange["answer"]) for exchange in exchanges))
    assert [packet[:3] for packet in now] == [packet[:3] for packet in then]
    assert (now[0], now[2]) == (then[0], then[2])  # the welcome and a refusal

    *_, result, burns = protocol.PLAN.unpack(now[1].data, 16)
    *_, released_result, released_burns = protocol.PLAN.unpack(then[1].data, 16)
    assert result["status"] == released_result["status"] == 0
    assert result["delta_v_m_s"] == pytest.approx(0.3272, abs=1e-4)
    assert burns["thrust_rtn_n"] == pytest.approx(released_burns["thrust_rtn_n"], abs=1e-6)


def test_the_host_still_sends_what_released_firmware_reads():
    sent = bytes.fromhex(json.loads((HERE / "1" / "link.json").read_text())[1]["sent"])
    (packet,) = Deframer().feed(sent)
    token, request, slots = protocol.REQUEST.unpack(packet.data, 16)
    assert (protocol.VERSION, packet.apid) == (1, protocol.REQUEST.apid)
    assert (request["mass_kg"], request["max_thrust_n"], slots["limit"][0]) == (200, 7e-3, 1)
    assert frame(packet._replace(data=protocol.REQUEST.pack(token, request, slots))) == sent


def test_a_request_still_gives_the_records_of_the_released_structs():
    request = paper_request("fly-by", "fuel").changed(free=(5,), spread_m=3.0)
    plain, passive = Shape(64), Shape(64, keep_out=True, passive_safety=True)
    assert [s.request.itemsize for s in (plain, passive)] == [224, 264]
    assert [request.slot_records(s).itemsize for s in (plain, passive)] == [24, 48]
    assert request.record().tobytes() == request.record(passive).tobytes()[:224]
    assert request.record(passive)[["spread_m"]].item() == (3.0,)

    kernel, free = load_kernel(plain), request.changed(keep_out_m=0.0)
    marked = free.changed(free=(), target_m=tuple(free.record()["target_m"][0]))
    assert marked.target_m[5] == 1e30
    assert kernel.plan(marked).burns.tobytes() == kernel.plan(free).burns.tobytes()
    with pytest.raises(ValueError, match="broadcast"):
        kernel.plan(free.changed(slots=free.slots[:, :2]))
