"""Each parser that we wrote in Python, with samples to start from.

A parser may refuse its input with InputError. Anything else that it raises or warns of is a find.
"""

import hashlib
import json
import tempfile
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from flight import Fix, FlightApp, InputError, Leg, Measurement, messages
from flight.checkpoint import VERSION
from flight.link import app_messages, app_protocol, app_tables
from flight.link.packets import Deframer, Packet, frame
from flight.service import deployment
from flight.service.served_app import ServedApp
from ground_sim import assess_conjunction
from ground_sim.files.writing import as_json
from ground_sim.mission.mission import load_mission
from ground_sim.orbit_files import read_orbit
from ground_sim.orbit_files.ephemeris import Ephemeris
from ground_sim.orbit_files.velocity_check import check_velocities
from ground_sim.scenario.examples import EXAMPLES_DIR
from ground_sim.simulation.deployment import configuration_of
from tests.ground_sim.orbit_files import samples as s
from tests.helpers import formation_of, run_of
from tests.random_conjunctions import cdm_as_xml

FINDS = Path(__file__).with_name("finds")
_SCRATCH = tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None)
_FILE = Path(_SCRATCH.name, "input")
_MANOEUVRE = {
    "MASS": 200,
    "DRAG_AREA": 1.5,
    "MAN_EPOCH_IGNITION": "2026-03-18T13:00:00",
    "MAN_DURATION": 60,
    "MAN_DELTA_MASS": -0.01,
    "MAN_REF_FRAME": "RTN",
    **{f"MAN_DV_{axis}": 1e-4 for axis in "123"},
}


def orbit_file(data):
    _FILE.write_bytes(data)
    for wanted in None, s.NAME, "L99":
        with suppress(InputError):
            orbit = read_orbit(_FILE, wanted)
            if isinstance(orbit, Ephemeris):
                check_velocities(orbit, orbit.epoch + 30.0, s.COAST)
            assert np.isfinite(orbit.at(orbit.epoch + 30.0, s.COAST).state_gcrf).all()
            return
    raise InputError("refused")


def conjunction(data):
    _FILE.write_bytes(data)
    as_json(assess_conjunction(_FILE).summary())


def conjunction_samples():
    text = (EXAMPLES_DIR / "conjunction.cdm").read_text()
    return [text, cdm_as_xml(text)]


def xml(kind, keys, more=""):
    body = "".join(f"<{key}>{escape(str(value))}</{key}>" for key, value in keys.items())
    segment = f"<body><segment><metadata>{body}</metadata><data>{more}</data></segment></body>"
    root = f'<{kind} id="CCSDS_{kind.upper()}_VERS" version="2.0">'
    return f'<?xml version="1.0"?>\n{root}{segment}</{kind}>'


def xml_samples():
    keys = dict(line.split(" = ") for line in s.opm(**_MANOEUVRE).splitlines()[1:])
    head = {key: keys[key] for key in ("OBJECT_NAME", "CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")}
    states = "".join(
        f"<stateVector><EPOCH>2026-03-18T12:{2 * k:02d}:00</EPOCH>"
        + "".join(
            f'<{key} units="km{"/s" * ("DOT" in key)}">{x / 1e3}</{key}>'
            for key, x in zip(s.KEYS, state, strict=True)
        )
        + "</stateVector>"
        for k, state in enumerate(s.STATES[:5])
    )
    omm = xml("omm", {key: x for key, x in s.OMM.items() if not key.startswith("CCSDS")})
    return [xml("opm", keys), xml("oem", head, states), omm, f"<ndm>{omm.partition('?>')[2]}</ndm>"]


@cache
def _missions():
    """One of each kind of configuration."""
    legs = ["legs.0.duration_days=0.2", "schedule.no_thrust_in_eclipse=true", "truth.model=j2"]
    return [
        load_mission("rendezvous", ["guidance.planner=fuel"]),
        load_mission("absolute-keeping", legs),
    ]


@cache
def _flown():
    return run_of(_missions()[0]).cycles


def _sealed(body):
    """Under a good checksum, or the parser would never see it."""
    return b"unithrust %d %s\n%s" % (VERSION, hashlib.sha256(body).hexdigest().encode(), body)


def checkpoint(data):
    FlightApp.restore(
        data if data.startswith(b"uni") else _sealed(data), _missions()[1].kernel
    ).checkpoint()


def checkpoint_samples():
    for mission in _missions():
        app = FlightApp(mission.config, mission.kernel)
        for cycle in run_of(mission).cycles[:15]:
            app.step(cycle.measurement)
        yield from (app.checkpoint(), app.checkpoint((3, 4)).partition(b"\n")[2])


def configuration(data):
    _FILE.write_bytes(data if data.startswith(b"uni") else _sealed(data))
    loaded = deployment.load(_FILE)
    FlightApp(loaded.config, loaded.kernel).step(_flown()[0].measurement)


def configuration_samples():
    for sealed in map(configuration_of, _missions()):
        yield from (sealed, sealed.partition(b"\n")[2])


@cache
def _served():
    (path := Path(_SCRATCH.name, "configuration")).write_bytes(configuration_of(_missions()[0]))
    return ServedApp(deployment.load(path), Path(_SCRATCH.name, "checkpoint"))


def app_packets(data):
    """As a stream of bytes, and as the records of a step and of a command."""
    _served().answer(Packet(app_messages.BEGIN.apid, True, 0, bytes(4)))
    for packet in *Deframer().feed(data), Packet(app_messages.STEP.apid, True, 0, data):
        assert not packet or b"it failed with" not in frame(_served().answer(packet))
    app_protocol.unpack_command(data)


def app_packet_samples():
    first = _flown()[0]
    told = (
        messages.NewTarget((0.0, 9.0) * 3),
        messages.NewWindow(9.0, 900.0),
        messages.NewEndTime(4e4),
    )
    for some in (), told, (messages.Hold(), messages.Resume(), messages.Abort()):
        measurement = Measurement(first.measurement.time_s, first.measurement.navigation, some)
        step = bytes(4) + app_protocol.pack_step(app_protocol.Step(0, measurement))
        yield from (step, frame(Packet(app_messages.STEP.apid, True, 0, step)))
    outcome = app_protocol.Outcome(first.command, app_protocol.MODES[0], 0)
    yield bytes(4) + app_protocol.pack_command(outcome, app_protocol.Health(True, 1, 0.1))


def operations_packets(data):
    """As the records of packets of version 2, each after its APID's last byte and its length; and
    then as a report and a page. A step follows, which obeys what has been queued."""
    app, rest = _served(), data
    app.answer(Packet(app_messages.BEGIN.apid, True, 0, bytes(4)))
    first = _flown()[0].measurement
    packets, denied = [], False
    while len(rest) > 2 and len(packets) < 6:
        packets.append(
            (0x100 + rest[0], bytes(4) + rest[3 : 3 + (size := int.from_bytes(rest[1:3]))])
        )
        rest = rest[3 + size :]
    for apid, records in *packets, (app_messages.MEASUREMENT.apid, None):
        step = app_protocol.Step(app.next_cycle, first)
        records = records or bytes(4) + app_protocol.pack_measurement(step)
        answer = app.answer(Packet(apid, True, 0, records))
        assert b"it failed with" not in answer.data
        denied |= answer.apid == app_messages.DENIAL.apid
    for message in app_messages.PAGES.values():
        page = app.answer(
            Packet(
                app_messages.READ.apid, True, 0, bytes(4) + app_messages.READ.of((message.code, 0))
            )
        )
        assert page.apid == message.apid, page.data
    for name in app_messages.PAGES:
        with suppress(InputError):
            app_tables.unpack_page(name, data)
    with suppress(InputError):
        app_protocol.unpack_report(data)
    if denied:
        raise InputError("denied")


def operations_packet_samples():
    first, mission = _flown()[0].measurement, _missions()[0]
    chief, deputy = (
        Fix(first.time_s, tuple(state.tolist()), sigma_m=1.0)
        for state in formation_of(mission.world).states_at(first.time_s)
    )
    step = app_protocol.Step(0, Measurement(first.time_s, None, (), chief, deputy))
    measured = [(app_messages.MEASUREMENT, app_protocol.pack_measurement(step))]
    for told in (
        (messages.SetParameter("approval_s", 600.0), messages.Approve(1), messages.Reject(1)),
        (messages.NewLegs((Leg(4e4, (0.0, 9.0) * 3), Leg(8e4, tolerance_m=3.0))),),
        (
            messages.NewEphemeris((chief,)),
            messages.NewEphemeris(()),
            messages.NewTarget((9.0,) * 6),
        ),
        (messages.NewWindow(9.0, 900.0), messages.NewEndTime(4e4), messages.Hold()),
        (
            messages.NewConjunction(
                1,
                2e4,
                (0.0,) * 6,
                (messages.UnsafeEllipse((9.0, 9.0), (1.0,) * 12, (900.0, 90.0), 4.0),),
            ),
        ),
    ):
        orders = [packet for one in told for packet in app_tables.pack_telecommand(one, 0)]
        for packets in measured + orders, orders + measured:
            yield b"".join(bytes([m.apid % 256]) + len(x).to_bytes(2) + x for m, x in packets)


PARSERS = {
    "tle": (orbit_file, lambda: [s.TLE, f"{s.FIRST}\n{s.SECOND}\n"]),
    "ccsds-text": (
        orbit_file,
        lambda: [
            s.opm(**_MANOEUVRE),
            s.oem(s.TIMES_S[:6], s.STATES[:6], INTERPOLATION_DEGREE=5),
            s.kvn("OMM", **{key: x for key, x in s.OMM.items() if not key.startswith("CCSDS")}),
        ],
    ),
    "ccsds-xml": (orbit_file, xml_samples),
    "omm-tables": (
        orbit_file,
        lambda: [json.dumps([s.BARE]), s.table(s.BARE), s.table(s.OMM, ";")],
    ),
    "stk": (
        orbit_file,
        lambda: [
            s.stk("CoordinateSystem ICRF", "DistanceUnit Meters", "NumberOfEphemerisPoints 12")
        ],
    ),
    "sp3": (orbit_file, lambda: [s.sp3(), s.sp3(velocities=False)]),
    "starlink": (orbit_file, lambda: [s.starlink()]),
    "earth-explorer": (orbit_file, lambda: [s.earth_explorer()]),
    "cpf": (orbit_file, lambda: [s.cpf(), s.cpf(2, velocities=True)]),
    "launcher": (orbit_file, lambda: [s.launcher("only"), s.launcher(s.NAME, "other")]),
    "cdm": (conjunction, conjunction_samples),
    "checkpoint": (checkpoint, checkpoint_samples),
    "configuration": (configuration, configuration_samples),
    "app-packets": (app_packets, app_packet_samples),
    "operations-packets": (operations_packets, operations_packet_samples),
}


def samples_of(name):
    return [one.encode() if isinstance(one, str) else one for one in PARSERS[name][1]()]


def accepts(name, data):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            PARSERS[name][0](data)
        except InputError:
            return False
    return True
