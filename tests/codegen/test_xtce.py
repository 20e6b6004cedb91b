"""A ground system that knows only `link.xtce`."""

import shlex
import struct
import sys
from dataclasses import astuple

import pytest
import space_packet_parser as spp
from lxml import etree

from flight import EventKind
from flight.link.app_messages import MESSAGES
from flight.link.app_tables import unpack_telecommand
from flight.messages import Approve, NewTarget, Reject, SetParameter
from ground_sim import load_scenario, simulate
from ground_sim.mission.mission import load_mission
from ground_sim.output.deployment import write_deployment
from ground_sim.simulation.record import measurement_of
from tests.flight.faults import fault

SETS = [
    *("operations={step_s=60, approval_s=1500}", "schedule.duration_orbits=3", "errors={}"),
    *("target.roe_m=[0, 0, 273, 0, 60, 70]", "navigation.deputy.frame=earth_fixed"),
    *("navigation.chief.age_s=3", "navigation.ephemeris={sigma_m=5, uplink_days=0.02}"),
]


@pytest.fixture(scope="module")
def xtce(tmp_path_factory):
    write_deployment(load_mission("rendezvous"), "host", folder := tmp_path_factory.mktemp("xtce"))
    return folder / "link.xtce"


def served(xtce, folder, sets, operator=None):
    """The run, and each packet of both directions as the parser gives it."""
    write_deployment(load_mission("out-of-plane-chosen", sets), "host", folder)
    serve = [sys.executable, "-m", "flight", "serve", "--config", str(folder / "configuration.utc")]
    line = f"cd {folder}; tee up | {shlex.join(serve)} | tee down"
    where = f"command:sh -c {shlex.quote(line)}"
    run = simulate(load_scenario("out-of-plane-chosen", sets), app=where, operator=operator)
    definition = spp.load_xtce(xtce)

    def decoded(name):
        frames = filter(None, (folder / name).read_bytes().split(b"\xc0"))
        bodies = (f.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb") for f in frames)
        return [definition.parse_bytes(body) for body in spp.ccsds_generator(b"".join(bodies))]

    return run, decoded("up"), decoded("down")


def of(packets, key):
    return [packet for packet in packets if key in packet]


def values(packet, prefix):
    return [None if x != x else x for name, x in packet.items() if name.startswith(prefix)]


def flat(row):
    return [x for part in row for x in (flat(part) if isinstance(part, tuple) else [part])]


def assert_commands(packets, cycles, record):
    assert len(packets) == len(cycles)
    for packet, command in zip(packets, (cycle.command for cycle in cycles), strict=True):
        assert values(packet, "firing_") == flat(astuple(command.firing))
        assert values(packet, "slew_") == flat(astuple(command.slew)[:-1])
        assert values(packet, "tracking_") in ([], [command.slew.hold_rate_rad_s])
        assert values(packet, "status_") == ["running", 0, command.next_cycle_s, None]
        assert values(packet, record) == flat(tuple(map(astuple, command.events)))


def test_it_is_valid_xtce(xtce):
    """Against the OMG's schema, which the parser bundles."""
    result = spp.validate_xtce(xtce, level="all", print_results=False)
    assert result.valid, result.errors


@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_it_decodes_a_flight_of_version_1(xtce, tmp_path):
    window = fault("new_window", 1, window_orbits=[2, 2.5])
    run, up, down = served(xtce, tmp_path, [f"faults=[{window}]"])
    assert_commands(of(down, "firing_start_s"), run.cycles, "event_")
    for packet, cycle in zip(of(up, "cycle_number"), run.cycles, strict=True):
        given = cycle.measurement.navigation
        assert values(packet, "navigation_") == ["mean_elements", *flat(astuple(given)[:3])]
    ((kind, start_s, *_),) = (values(p, "telecommand_0") for p in of(up, "telecommand_0_kind"))
    assert (kind, start_s) == ("new_window", 2 * run.mission.period_s)


@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_it_decodes_every_packet_of_an_operated_flight(xtce, tmp_path):
    seen, target = [], (0.0, 0.0, 273.0, 0.0, 50.0, 70.0)

    def operator(telemetry):
        if EventKind.PLAN_PROPOSED not in [event.kind for event in telemetry.events]:
            return []
        app = telemetry.app
        seen.append((app.plan, app.parameters, app.legs, app.ephemeris))
        orders = {1: [Reject(1)], 2: [NewTarget(target), SetParameter("trim_share", 0.2)]}
        return orders.get(app.plan.number, [Approve(app.plan.number)])

    run, up, down = served(xtce, tmp_path, SETS, operator)
    assert run.status == "ok", run.verdict
    over_the_link, seen = seen, []
    simulate(load_scenario("out-of-plane-chosen", SETS), operator=operator)
    assert over_the_link == seen  # the app's own values

    reports = of(down, "progress_cycles")
    firsts = {packet["progress_cycles"]: packet for packet in reversed(reports)}
    assert_commands([firsts[k] for k in sorted(firsts)], run.cycles, "notice_")
    steps = [measurement_of(s) for c in run.cycles for s in (*c.idle_steps, c.measurement)]
    for packet, step in zip(of(up, "cycle_number"), steps, strict=True):
        assert values(packet, "deputy_fix") == [
            *("earth_fixed", step.deputy.time_s, *step.deputy.state, None, None, None)
        ]
    plan, parameters, (leg,), ephemeris = seen[-1]
    page = of(down, "plan_number")[-1]
    assert values(page, "plan_") == [*astuple(plan)[:3], *astuple(plan)[4:]]
    rows = ((*astuple(firing)[:-1], "yes" if firing.cleared else "no") for firing in plan)
    assert values(page, "planned_") == flat(tuple(rows))
    assert values(of(down, "parameter_0_name")[-1], "parameter_") == flat(tuple(parameters.items()))
    assert values(of(down, "leg_0_end_s")[-1], "leg_0")[:7] == [leg.end_s, *target]
    last = values(of(down, "state_0_frame")[-1], "state_")[-11:]
    assert last == ["inertial", ephemeris[-1].time_s, *ephemeris[-1].state, *ephemeris[-1].sigma_m]
    assert [values(packet, "target_") for packet in of(up, "target_roe_m_da")] == [[*target]]
    assert {p["order_function"] for p in of(up, "order_function")} >= {"reject", "load_state"}


def test_a_command_that_is_built_from_it_is_understood(xtce):
    tree, ns = etree.parse(xtce), {"x": "http://www.omg.org/spec/XTCE/20180204"}

    def built(name, **arguments):
        (command,), bits = tree.xpath(f"//x:MetaCommand[@name='{name}']", namespaces=ns), ""
        for entry in command.xpath(".//x:EntryList/*", namespaces=ns):
            if (size := entry.get("sizeInBits")) is None:
                key = entry.get("argumentRef")
                (kind,) = command.xpath(
                    f".//x:Argument[@name='{key}']/@argumentTypeRef", namespaces=ns
                )
                (encoding,) = tree.xpath(
                    f"//x:ArgumentTypeSet/*[@name='{kind}']/*[@encoding]", namespaces=ns
                )
                size, value = encoding.get("sizeInBits"), arguments.get(key, 0)
                if "Float" in encoding.tag:
                    value = int.from_bytes(struct.pack(">d", value), "big")
            else:
                value = int(entry.get("binaryValue"), 16)
            bits += f"{value:0{size}b}"
        packet = int(bits, 2).to_bytes(len(bits) // 8, "big")
        assert struct.unpack_from(">3H", packet) == (0x111B, 0xC000, len(packet) - 7)
        return unpack_telecommand(packet[6:-2])

    assert built("approve", order_count=9, decision_plan=3) == (9, Approve(3))
    assert built("set_trim_share", parameter_value=0.2) == (0, SetParameter("trim_share", 0.2))
    assert built("new_target", target_roe_m_dix=5.0)[1] == NewTarget((0, 0, 0, 0, 5, 0))
    names = set(tree.xpath("//x:MetaCommand/@name", namespaces=ns))
    assert {m.name for m in MESSAGES if m.to_target} - names == {"set_parameter"}
    (limits,) = tree.xpath("//*[@name='navigation_age_s_type']", namespaces=ns)
    assert limits.xpath(".//x:Unit/text() | .//@maxInclusive", namespaces=ns) == ["s", "600.0"]
