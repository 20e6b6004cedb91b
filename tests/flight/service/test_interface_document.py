"""A client that knows only `docs/app-link.md`."""

import re
import struct
import subprocess
import sys
from binascii import crc_hqx

from flight import Measurement, Navigation, messages
from ground_sim import flight_app
from ground_sim.mission.world import satellites
from ground_sim.simulation.deployment import configuration_of
from ground_sim.truth.formation import Formation
from tests.helpers import ROOT

PAGE = (ROOT / "docs" / "app-link.md").read_text()
APIDS = {name: int(apid, 16) for name, apid in re.findall(r"\| (\w+) \| (0x\w+) \|", PAGE)}
CODES = {"u32": "I", "f64": "d", "text": "s"}
FORMATS = {
    name: "".join(count + CODES[kind] for kind, count in re.findall(r"` (\w+)\[?(\d*)", fields))
    for name, fields in re.findall(r"\| (\w+) \| \d+ \| (`.*) \|", PAGE)
}


def layout(*records):
    return struct.Struct(">" + "".join(FORMATS[record] for record in records))


def exchange(app, message, data, answer):
    body = struct.pack(">3H", 0x1000 + APIDS[message], 0xC000 + 9, len(data) + 1) + data
    body += struct.pack(">H", crc_hqx(body, 0xFFFF))
    app.stdin.write(
        b"\xc0" + body.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"
    )
    while True:
        escaped = b""
        while (byte := app.stdout.read(1)) != b"\xc0":
            assert byte
            escaped += byte
        body = escaped.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")
        if body[:4] == struct.pack(">2H", APIDS[answer], 0xC000 + 9):
            assert body[-2:] == struct.pack(">H", crc_hqx(body[:-2], 0xFFFF))
            return body[6:-2]


def test_it_can_be_flown_from_the_page_alone(nominal, tmp_path):
    (tmp_path / "c").write_bytes(sealed := configuration_of(nominal.mission))
    serve = [sys.executable, "-m", "flight", "serve", "--config", "c"]
    time_s, window_s = nominal.cycles[0].measurement.time_s, (5000.0, 6000.0)
    chief, deputy = Formation(*satellites(nominal.mission.world)).states_at(time_s)
    with subprocess.Popen(
        serve, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=tmp_path
    ) as app:
        identity = exchange(app, "identify", layout("token").pack(42), "identity")
        asked = layout("token", "cycle", "navigation", "telecommand").pack(
            43, 0, 0, time_s, 2, time_s, *chief, *deputy, 5, *window_s, 0, 0, 0, 0
        )
        data = exchange(app, "step", asked, "command")
    assert app.returncode == 0
    assert layout("token", "app").unpack(identity) == (42, 1, 0, sealed.split()[2])

    navigation = Navigation.from_states(time_s, chief, deputy)
    measurement = Measurement(time_s, navigation, (messages.NewWindow(*window_s),))
    expected = flight_app(nominal.mission.scenario).step(measurement)
    fixed, firing, slew = (
        layout("token", "health", "status", "firing", "slew"),
        expected.firing,
        expected.slew,
    )
    token, stored, _, _, mode, leg, next_s, _, *rest = fixed.unpack_from(data)
    assert (token, stored, mode, leg, next_s) == (43, 1, 0, 0, expected.next_cycle_s)
    assert rest[:5] == [firing.start_s, firing.end_s, *firing.thrust_rtn_n]
    assert rest[5:12] == [slew.start_s, slew.end_s, *slew.attitude, slew.angle_rad]
    kinds = [
        kind.rstrip(b"\0") for _, kind, _, _ in layout("event").iter_unpack(data[fixed.size :])
    ]
    assert kinds == [b"telecommand_accepted", b"replanned"]
