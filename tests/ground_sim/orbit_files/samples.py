"""Synthetic orbit files, and ways to read them."""

import io
import zipfile
from functools import partial

import numpy as np
from sgp4 import exporter
from sgp4.api import Satrec

from ground_sim.astro.offline import brahe
from ground_sim.astro.times import parse_epoch, utc_text
from ground_sim.mission.initial_orbits import coasted
from ground_sim.mission.mission import load_mission
from ground_sim.orbit_files import read_orbit
from ground_sim.scenario.examples import EXAMPLES_DIR
from ground_sim.truth.forces import Body

COAST = partial(coasted, Body(200.0, 1.0, 2.2, 1.3), 20)
TLE = (EXAMPLES_DIR / "synthetic-pair.tle").read_text()
NOON = parse_epoch("2026-03-18T12:00:00")
KEYS = "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"
STATE = np.array([-5.27e6, 4.42e6, 1e4, 630.0, 750.0, 7550.0])
NAME, FIRST, SECOND = TLE.splitlines()[1:4]
OMM = exporter.export_omm(Satrec.twoline2rv(FIRST, SECOND), NAME)
BARE = {key: x for key, x in OMM.items() if key[:4] not in ("CCSD", "CENT", "REF_", "TIME")}
TIMES_S = 120.0 * np.arange(12)
STATES = COAST(NOON, STATE, TIMES_S.tolist())
BETWEEN = COAST(NOON, STATE, [500.0])[0]


def state_in(path, wanted=None, epoch=None):
    orbit = read_orbit(path, wanted)
    return orbit.at(epoch or orbit.epoch, COAST).state_gcrf


def written(tmp_path, text, name="orbit.txt"):
    (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return tmp_path / name


def kvn(kind, **keys):
    common = {
        "OBJECT_NAME": "SYNTHETIC",
        "CENTER_NAME": "EARTH",
        "REF_FRAME": "GCRF",
        "TIME_SYSTEM": "UTC",
    }
    return f"CCSDS_{kind}_VERS = 2.0\n" + "".join(
        f"{k} = {v}\n" for k, v in (common | keys).items()
    )


def opm(state=STATE, **keys):
    return kvn(
        "OPM",
        **({"EPOCH": "2026-03-18T12:00:00"} | dict(zip(KEYS, state / 1e3, strict=True)) | keys),
    )


def pair(chief, deputy, path, *sets):
    files = {f"{role}.file": str(path) for role in ("chief", "deputy")}
    return load_mission(
        "rendezvous", files | {"chief.object": chief, "deputy.object": deputy} | dict(sets)
    )


def oem(times_s, states, start=NOON, **keys):
    header, _, metadata = kvn("OEM", **keys).partition("\n")
    rows = (
        " ".join([utc_text(start + float(time_s)), *(f"{x:.10f}" for x in state / 1e3)])
        for time_s, state in zip(times_s, states, strict=True)
    )
    return f"{header}\nMETA_START\n{metadata}META_STOP\n" + "\n".join(rows) + "\n"


def as_chief(path, *sets):
    return load_mission("rendezvous", {"chief.file": str(path)} | dict(sets))


def signed(line):
    return line[:68] + str(sum(int(c) if c.isdigit() else c == "-" for c in line[:68]) % 10)


def edited_tle(old, new):
    lines = TLE.replace(old, new).splitlines()
    return "\n".join(
        signed(line) if len(line) == 69 and line[0] in "12" else line for line in lines
    )


def table(fields, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in (fields, fields.values()))


def stk(*keywords, kind="EphemerisTimePosVel", rows=None):
    rows = np.c_[TIMES_S, STATES] if rows is None else rows
    lines = (
        "stk.v.11.0",
        "BEGIN Ephemeris",
        "ScenarioEpoch 18 Mar 2026 12:00:00.000",
        *keywords,
        kind,
    )
    return "\n".join([*lines, *(" ".join(map(str, row)) for row in rows), "END Ephemeris\n"])


def fixed(time_s, state):
    return brahe.state_gcrf_to_itrf(NOON + float(time_s), state)


def sp3(system="GPS", lead_s=18, frame="IGS20", velocities=True, flagged=None):
    lines = [
        f"#d{'PV'[velocities]}2026  3 18 12  0  0.00000000      12 ORBIT {frame} FIT TEST",
        f"%c L  cc {system} ccc",
    ]
    for k, state in enumerate(map(fixed, TIMES_S, STATES)):
        lines.append(f"*  2026  3 18 12 {2 * k:2d} {lead_s:11.8f}")
        position = "PL99" + "".join(f"{x:14.6f}" for x in (*state[:3] / 1e3, 0))
        lines += [position.ljust(78) + "M" * (k == flagged), "PL98" + "      0.000000" * 4]
        lines += ["VL99" + "".join(f"{10 * x:14.6f}" for x in state[3:])] * velocities
    return "\n".join([*lines, "EOF\n"])


def starlink():
    lines = ["created:2026-03-18 12:00:00 UTC", "ephemeris_source:blend", "UVW"]
    for k, state in enumerate(map(brahe.state_gcrf_to_eme2000, STATES)):
        lines += [f"202607712{2 * k:02d}00.000 " + " ".join(map(str, state / 1e3)), "1e-07 " * 7]
    return "\n".join(lines)


def earth_explorer(frame="EARTH_FIXED", unit="m", quality="NOMINAL"):
    rows = []
    for time_s, state in zip(TIMES_S, map(fixed, TIMES_S, STATES), strict=True):
        parts = "".join(
            f'<{key} unit="{unit}{"/s" * (key[0] == "V")}">{x / 1e3 ** (unit == "km"):+.9f}</{key}>'
            for key, x in zip(("X", "Y", "Z", "VX", "VY", "VZ"), state, strict=True)
        )
        utc = f"<UTC>UTC={utc_text(NOON + time_s)}</UTC><Absolute_Orbit>+7</Absolute_Orbit>"
        rows.append(f"<OSV>{utc}{parts}<Quality>{quality}</Quality></OSV>")
    header = f"<Mission>Synthetic-1A</Mission><Ref_Frame>{frame}</Ref_Frame>"
    return "\n".join(
        [
            '<?xml version="1.0"?>\n<Earth_Explorer_File>',
            f'<Earth_Explorer_Header>{header}</Earth_Explorer_Header><List_of_OSVs count="12">',
            *rows,
            "</List_of_OSVs></Earth_Explorer_File>\n",
        ]
    )


def cpf(frame=0, velocities=False, direction=0):
    lines = ["H1 CPF  1  TST 2026  3 18 10  5771 synthetic", "00 A comment"]
    span = "2026  3 18 12  0  0 2026  3 18 12 22  0"
    lines += [f"H2  2690001 9001    99001 {span}   120 1 1  {frame} 0 0", "H9"]
    states = map(brahe.state_gcrf_to_eme2000, STATES) if frame else map(fixed, TIMES_S, STATES)
    for time_s, state in zip(TIMES_S, states, strict=True):
        position = " ".join(f"{x:17.3f}" for x in state[:3])
        lines.append(f"10 {direction} 61117 {43200 + time_s:13.6f}  0 {position}")
        lines += ["20 0 " + " ".join(f"{x:.6f}" for x in state[3:])] * velocities
    return "\n".join([*lines, "99\n"])


def launcher(*names):
    """Each is released two minutes after the one before."""
    lines = [
        "# Released in order",
        "header:",
        "  launch_date: 2026-03-18T11:00:00Z",
        "deployments:",
    ]
    for name, time_s, state in zip(names, TIMES_S, map(fixed, TIMES_S, STATES), strict=False):
        lines += [f"- name: {name}", f"  date: {utc_text(NOON + time_s)}Z"]
        lines += [f"  r_ecef_m: [{', '.join(f'{x:+.4f}' for x in state[:3])}]"]
        lines += ["  v_ecef_m_per_s:", *(f"    - {x:+.7f}" for x in state[3:])]
    return "\n".join(lines)


def zipped(*texts, method=zipfile.ZIP_DEFLATED):
    """As macOS does it."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        archive.mkdir("orbits")
        for k, text in enumerate(texts):
            archive.writestr(f"orbits/{k}", text)
            archive.writestr(f"__MACOSX/orbits/._{k}", "attributes")
    return packed.getvalue()
