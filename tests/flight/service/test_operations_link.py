"""Version 2 of the link: telecommands, loads and read-backs."""

import math
import os
import stat
import struct
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flight import Fix, Leg, Measurement, messages
from flight.checkpoint import unseal
from flight.link import app_protocol, app_tables
from flight.link.app_messages import (
    DENIAL,
    MEASUREMENT,
    PAGES,
    READ,
    RECEIPT,
    REPORT,
    TELECOMMANDS,
)
from flight.link.app_protocol import Step
from flight.link.app_records import RECORDS
from flight.link.packets import Packet
from flight.service import deployment
from flight.service.served_app import ServedApp
from ground_sim.simulation.deployment import configuration_of
from tests.helpers import flown, samples
from tests.host import Host

LEGS = messages.NewLegs(
    (Leg(5e4, (0.0, 0.0, 273.0, 0.0, 300.0, 0.0), None, (5,), 4.0), Leg(9e4, None, (50.0,) * 6))
)


@pytest.fixture(scope="module")
def run():
    return flown("out-of-plane-chosen")


@pytest.fixture(scope="module")
def deployed(run, tmp_path_factory):
    path = tmp_path_factory.mktemp("deployed") / "configuration.utc"
    path.write_bytes(configuration_of(run.mission))
    return deployment.load(path)


@pytest.fixture(scope="module")
def ephemeris(run):
    chief = Host(run.mission).chief
    rows = (
        Fix(s, tuple(chief(s).tolist()), sigma_m=(1.0, 9.0, 2.0))
        for s in map(float, range(0, 2000, 100))
    )
    return messages.NewEphemeris(tuple(rows))


def ask(app, message, data):
    answer = app.answer(Packet(message.apid, True, 7, b"tokn" + data))
    return DENIAL.rows(answer.data)[0][0] if answer.apid == DENIAL.apid else answer.data


def send(app, told, count=0):
    return [ask(app, *packet) for packet in app_tables.pack_telecommand(told, count)]


def step(app, measurement):
    data = ask(app, MEASUREMENT, app_protocol.pack_measurement(Step(app.next_cycle, measurement)))
    return app_protocol.unpack_report(data)[0]


def read(app, name):
    pages = (ask(app, READ, READ.of((PAGES[name].code, first))) for first in (0, 16))
    return tuple(row for page in pages for row in app_tables.unpack_page(name, page).values)


def started(deployed, run, path):
    step(app := ServedApp(deployed, path), run.cycles[0].measurement)
    return app


@pytest.mark.parametrize("table", ["legs", "ephemeris"])
def test_a_kill_at_any_point_of_a_load_leaves_the_old_table_or_the_new(
    deployed, run, ephemeris, tmp_path, monkeypatch, table
):
    """After each packet, and within each write: half-way, before its renaming, and after it."""
    load = LEGS if table == "legs" else ephemeris
    packets, left = app_tables.pack_telecommand(load, 0), []
    old, (new,) = read(started(deployed, run, tmp_path / "old"), table), vars(load).values()
    for sent, moment in [(k, None) for k in range(len(packets) + 2)] + [(99, k) for k in range(6)]:
        app, calls = started(deployed, run, path := tmp_path / f"{sent}-{moment}"), []

        def killed(descriptor, calls=calls, moment=moment):
            calls += [1] if stat.S_ISDIR(os.fstat(descriptor).st_mode) else [1, 1]
            if moment is not None and len(calls) > moment:
                if moment % 3 == 0:
                    os.ftruncate(descriptor, 1000)
                raise SystemExit

        with monkeypatch.context() as patch, suppress(SystemExit):
            patch.setattr(os, "fsync", killed)
            for packet in packets[:sent]:
                ask(app, *packet)
            if sent > len(packets):
                step(app, Measurement(-99.0, None))
        step(app := ServedApp(deployed, path), Measurement(-98.0, None))
        left.append(read(app, table))
    assert left == [old] * len(packets) + [new] * 2 + [old] * 2 + [new] * 4


def test_rows_must_come_in_order_and_a_repeat_counts_once(deployed, run, ephemeris, tmp_path):
    app, packets = started(deployed, run, tmp_path / "c"), app_tables.pack_telecommand(ephemeris, 5)
    assert ask(app, *packets[1]) == "this is row 1, and the next of that load is 0"
    outcomes = [RECEIPT.rows(ask(app, *packets[k]))[0] for k in (0, 0, *range(1, 20), 19)]
    assert outcomes == [(5, 1), (5, 2), *((k, 1) for k in range(6, 24)), (24, 0), (24, 2)]
    events = step(app, Measurement(-99.0, None)).command.events
    assert [event.detail for event in events if "telecommand" in event.kind] == ["NewEphemeris"]


def test_a_refusal_comes_with_its_whole_reason(deployed, run, tmp_path):
    app = started(deployed, run, tmp_path / "c")
    send(app, messages.NewTarget((0, 0, 0, 0, 9000, 0)))
    events = step(app, Measurement(-99.0, None)).command.events
    (reason,) = (event.detail for event in events if event.kind == "telecommand_refused")
    assert reason.startswith("NewTarget: the best plan") and reason.endswith(" m")
    ((message, data),) = app_tables.pack_telecommand(messages.NewLegs(LEGS.legs[1:]), 0)
    assert "give values above zero" in ask(
        app, message, data.replace(struct.pack(">d", 50), bytes(8))
    )


def test_a_full_queue_still_takes_an_abort(deployed, run, tmp_path):
    app = started(deployed, run, tmp_path / "c")
    answers = [send(app, messages.Resume(), count)[0] for count in range(17)]
    assert answers[-1] == "16 telecommands are waiting for the next step"
    send(app, messages.Abort())
    assert step(app, Measurement(-99.0, None)).mode == "aborted"


def test_a_step_with_nothing_to_do_writes_nothing(deployed, run, tmp_path):
    app = started(deployed, run, path := tmp_path / "c")
    before = path.stat().st_ino, path.read_bytes()
    assert step(app, Measurement(-99.9, None)).cycles == 1
    assert (path.stat().st_ino, path.read_bytes()) == before
    assert (app.next_cycle, ServedApp(deployed, path).next_cycle) == (2, 1)


NUMBERS = st.floats() | st.floats(-1e4, 5e4) | st.sampled_from([0.0, 7e6, 1.0, math.nan])
CHANGES = st.lists(st.tuples(st.integers(0, 99), NUMBERS, st.integers(0, 20)), max_size=3)


@settings(max_examples=samples(40, 5000))
@given(st.lists(st.tuples(st.integers(0, 99), CHANGES, st.integers(0, 900)), max_size=4))
def test_no_packet_of_version_2_stops_it(deployed, run, ephemeris, tmp_path_factory, asked):
    fix = replace(ephemeris.states[0], time_s=-99.0)
    orders = (
        *(messages.NewLegs(LEGS.legs[:1]), messages.NewEphemeris((fix,)), messages.Approve(1)),
        *(messages.SetParameter("approval_s", 600), messages.NewTarget((1.0,) * 6)),
    )
    measured = Step(1, Measurement(-99.0, None, (), fix, fix))
    good = [
        (MEASUREMENT, app_protocol.pack_measurement(measured)),
        *((READ, READ.of((message.code, 0))) for message in PAGES.values()),
        *(packet for told in orders for packet in app_tables.pack_telecommand(told, 0)),
    ]
    app = started(deployed, run, path := tmp_path_factory.mktemp("any") / "c")
    for which, changes, length in asked:
        message, data = good[which % len(good)]
        kinds = [
            RECORDS[r][f].base
            for r in message.records[1:]
            for f in RECORDS[r].names
            for _ in range(math.prod(RECORDS[r][f].shape))
        ]
        layout = struct.Struct(">" + "".join("d" if kind.kind == "f" else "I" for kind in kinds))
        values = [*layout.unpack(data)]
        for place, number, code in changes:
            values[place % len(kinds)] = number if kinds[place % len(kinds)].kind == "f" else code
        assert "it failed with" not in str(ask(app, message, layout.pack(*values)[:length]))
    now_s = unseal(path.read_bytes())[1].clock_s
    firing = step(ServedApp(deployed, path), Measurement(now_s + 1, None)).command.firing
    assert math.hypot(*firing.thrust_rtn_n) <= deployed.config.spacecraft.max_thrust_n
    assert all("it failed" not in str(ask(app, READ, READ.of((k, 0)))) for k in range(1, 5))


def test_every_packet_fits_one_space_packet():
    for message in REPORT, *PAGES.values(), *TELECOMMANDS.values():
        records = *message.records, *[message.repeated] * message.most
        assert sum(RECORDS[record].itemsize for record in records) < 32_000


def test_a_load_begins_again_after_a_restart_with_the_same_packets(deployed, run, tmp_path):
    app = started(deployed, run, path := tmp_path / "c")
    ask(app, *app_tables.pack_telecommand(LEGS, 0)[0])
    step(app, run.cycles[1].measurement)
    answers = send(ServedApp(deployed, path), LEGS)
    assert [RECEIPT.rows(answer)[0] for answer in answers] == [(0, 1), (1, 0)]
