"""The host's side, against the real firmware behind a line that does it harm."""

import math
import os
import select
import socket
import struct
import subprocess
import threading
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from spacepackets.ccsds.spacepacket import PacketType, SpacePacketHeader

from codegen import kernel_for
from codegen.boards import load_board
from codegen.firmware import firmware_for
from flight import EventKind, InputError
from flight.kernel import Shape, Status
from flight.link import protocol
from flight.link.packets import Deframer, Packet, crc16, frame
from flight.link.ports import Port
from flight.link.remote_planner import Patience, RemotePlanner
from ground_sim.bench.problems import paper_request
from ground_sim.mission.mission import load_mission
from ground_sim.simulation.processors import connected
from tests.helpers import run_of

SHAPE = Shape(32)
BRISK = Patience(solve_s=0.5, hello_s=0.3, boot_attempts=10, quiet_s=0.05)


@contextmanager
def through(harm, to_target=False, patience=BRISK, shape=SHAPE, harmed=None):
    """`harm(packet, count)` gives the bytes that go on in place of a request or of a plan."""
    near, far = socket.socketpair()
    near.setblocking(False)
    image = firmware_for(load_board("host"), shape)
    target = subprocess.Popen([image], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    routes = {
        far.fileno(): (target.stdin.fileno(), Deframer()),
        target.stdout.fileno(): (far.fileno(), Deframer()),
    }
    harmed = harmed or (protocol.PLAN_BURNS if to_target else protocol.PLAN)

    def relay():
        count = 0
        while True:
            for source in select.select(list(routes), [], [])[0]:
                sink, deframer = routes[source]
                if not (data := os.read(source, 65536)):
                    far.shutdown(socket.SHUT_RDWR)
                    return
                for packet in deframer.feed(data):
                    count += packet.apid == harmed.apid
                    onward = harm(packet, count) if packet.apid == harmed.apid else frame(packet)
                    with suppress(BrokenPipeError):  # the target may have been killed
                        os.write(sink, onward)

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    with target, near, far:
        try:
            port = Port(near.fileno(), near.fileno(), 1e6)
            yield RemotePlanner(port, kernel_for, patience), target
        finally:
            target.kill()
            thread.join()


def flipped(packet):
    data = frame(packet)
    return data[:200] + bytes([data[200] ^ 4]) + data[201:]


HARMS = {
    "corrupt": flipped,
    "truncated": lambda packet: frame(packet)[:150],
    "lost": lambda packet: b"",
    "repeated": lambda packet: frame(packet) * 3,
    "stale": lambda packet: frame(packet._replace(sequence=packet.sequence - 1)),
    "oversized": lambda packet: frame(packet._replace(data=packet.data * 20))[:-1] + b"x" * 140_000,
    "noisy": lambda packet: np.random.default_rng(0).bytes(500) + frame(packet),
}


def test_the_crc_has_its_published_check_value():
    assert crc16(b"123456789") == 0x29B1


@given(st.binary(max_size=50), st.binary(max_size=80), st.integers(0, 16383), st.integers(1, 40))
def test_a_packet_is_found_after_any_noise(noise, data, sequence, chunk):
    packet, deframer = Packet(0x102, True, sequence, data), Deframer()
    stream = noise + frame(packet)
    found = [p for k in range(0, len(stream), chunk) for p in deframer.feed(stream[k : k + chunk])]
    assert found[-1] == packet


@given(st.integers(0, 2047), st.booleans(), st.integers(0, 16383), st.binary(max_size=300))
def test_the_header_is_that_of_an_independent_library(apid, to_target, sequence, data):
    kind = PacketType.TC if to_target else PacketType.TM
    body = bytes(SpacePacketHeader(kind, apid, sequence, len(data) + 1).pack()) + data
    body += crc16(body).to_bytes(2, "big")
    framed = b"\xc0" + body.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"
    assert frame(Packet(apid, to_target, sequence, data)) == framed


def test_the_header_is_a_ccsds_telecommand():
    assert frame(Packet(0x102, True, 5, b"abcd"))[:8].hex() == "c01102dbdc050005"


@pytest.mark.parametrize("to_target", [False, True])
@pytest.mark.parametrize("kind", HARMS)
def test_a_damaged_exchange_is_repeated_to_the_right_plan(kind, to_target):
    with through(lambda p, count: HARMS[kind](p) if count in (1, 3) else frame(p), to_target) as (
        remote,
        _,
    ):
        for name in "rendezvous", "windows-1", "windows-2":
            request = paper_request(name, "qp")
            assert (
                remote.plan(request).burns.tobytes()
                == kernel_for(SHAPE).plan(request).burns.tobytes()
            )


def test_retries_are_bounded():
    counts = []
    with through(lambda packet, count: counts.append(count) or flipped(packet)) as (remote, _):
        assert remote.plan(paper_request("rendezvous", "qp")).status is Status.NO_ANSWER
    assert counts == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("edit", "status"),
    [
        (lambda data: data[:116] + b"\x3f\x70" + data[118:], Status.CHECK_FAILED),  # a thrust
        (lambda data: data[:-8] + b"\xff" * 8, Status.CHECK_FAILED),  # NaN
        (lambda data: data[:12] + b"\0\0\0\x63" + data[16:], Status.NO_ANSWER),  # the status
        (lambda data: data[:-96], Status.NO_ANSWER),
        (lambda data: b"else" + data[4:], Status.NO_ANSWER),  # the answer to another request
    ],
)
@pytest.mark.slow
def test_a_wrong_plan_under_a_good_crc_is_not_flown(edit, status):
    with through(lambda packet, _: frame(packet._replace(data=edit(packet.data)))) as (remote, _):
        assert remote.plan(paper_request("rendezvous", "qp")).status is status


def test_a_target_that_dies_is_a_failed_replan():
    def kill_at_the_third(packet, count):
        if count == 3:
            target.kill()
        return frame(packet)

    with through(kill_at_the_third, harmed=protocol.GUIDED) as (remote, target):
        run = run_of(load_mission("rendezvous", ["guidance.replan_threshold_m=0"]), planner=remote)
    assert run.counters[EventKind.REPLANNED] == 3
    assert run.counters[EventKind.REPLAN_FAILED] == 13
    assert len(run.burns) == 16
    assert "did not answer in time: 13." in run.verdict.message


def test_a_late_plan_is_not_waited_for():
    """The third attempt would be answered, but no time is left for it."""
    strict = replace(BRISK, late_s=0.6)
    with through(lambda p, count: frame(p) * (count > 2), patience=strict) as (remote, _):
        assert remote.plan(paper_request("rendezvous", "qp")).status is Status.NO_ANSWER


def test_another_protocol_version_is_refused():
    near, far = socket.socketpair()
    with near, far:
        far.send(frame(Packet(protocol.WELCOME.apid, False, 1, bytes(4) + b"\0\0\0\x07later")))
        with pytest.raises(InputError, match="version 7"):
            RemotePlanner(Port(near.fileno(), near.fileno(), 1e6), kernel_for, BRISK)


def released_firmware(**options):
    """Its welcome tells no layout, so the host sends only the released messages."""
    shape = Shape(64, planners=("fuel",), keep_out=True, **options)

    def short(packet, _):
        return frame(packet._replace(data=packet.data[:36]))

    return through(short, patience=Patience(), shape=shape, harmed=protocol.WELCOME)


@pytest.mark.slow
def test_released_firmware_that_would_drop_the_covariance_margin_is_refused():
    request = paper_request("fly-by", "fuel")
    with released_firmware() as (planner, _):
        here = kernel_for(planner.shape)
        assert planner.plan(request).burns.tobytes() == here.plan(request).burns.tobytes()
        assert planner.plan(replace(request, spread_m=60.0)).status is Status.BAD_REQUEST
        assert planner.failures == ["it lacks the sphere's covariance margin"]
        assert planner.lack(planner.shape) == "the sphere's covariance margin"
        assert planner.lack(Shape(64, planners=("fuel",))) is None


@pytest.mark.slow
def test_released_firmware_with_passive_safety_gets_all_of_a_request():
    request = paper_request("fly-by", "fuel")
    guess_rtn_n = np.full((len(request.slots), 3), 1e-4)
    request = replace(request, spread_m=60.0, free=(5,), guess_rtn_n=guess_rtn_n)
    with released_firmware(passive_safety=True) as (planner, _):
        expected = kernel_for(planner.shape).plan(request)
        assert planner.plan(request).burns.tobytes() == expected.burns.tobytes()
        assert planner.lack(planner.shape) is None


@pytest.mark.parametrize(
    ("place", "value"),
    [(-8, 1.0), (-8, math.nan), (-8, 1e-3), (-40, -1e3), (-16 * 40 - 8, 0.0)],
    ids=["too strong", "no number", "another end", "burns out of order", "slots out of order"],
)
def test_a_wrong_answer_of_guidance_is_not_flown(place, value):
    def spoil_the_first(packet, count):
        data = bytearray(packet.data)
        if count == 1:
            struct.pack_into(">d", data, place, value)
        return frame(packet._replace(data=bytes(data)))

    with through(spoil_the_first, harmed=protocol.GUIDED) as (remote, _):
        run = run_of(load_mission("rendezvous"), planner=remote)
    assert remote.failures == ["its plan failed the host's check"]
    assert not run.cycles[0].command.firing.on


@pytest.mark.slow
def test_firmware_with_only_the_planners_gives_the_same_burns():
    mission = load_mission("rendezvous")
    with connected("host", mission.shape, guides=False) as target:
        assert not target.planner.guides
        assert run_of(mission, planner=target.planner).burns == run_of(mission).burns
