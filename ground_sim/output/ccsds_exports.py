"""The burns as a CCSDS OPM, and both trajectories as OEM, in KVN.

brahe's writer rounds a ΔV to 1e-5 m/s and an OPM's velocity to 1 mm/s, which moves a deputy by
metres. So the lines are written here.
"""

import math
import re
import textwrap
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np
from anyascii import anyascii

from flight.vectors import Array
from ground_sim.astro.frames import working_from_gcrf
from ground_sim.astro.times import parse_epoch, utc_text
from ground_sim.mission.world import bodies, loses_mass
from ground_sim.orbit_files.ccsds_keywords import STATE_KEYS
from ground_sim.orbit_files.ccsds_syntax import NUMBER_COMMENT
from ground_sim.orbit_files.identity import Identity
from ground_sim.results.common import Result
from ground_sim.truth.satellite import STANDARD_GRAVITY_M_S2
from ground_sim.truth.trajectory import states_at

ORIGINATOR = "ORIGINATOR = UNITHRUST"
_NOT_FOR_SCREENING = 'this orbit feels only J2; for screening, set truth.model = "full"'
_MOST_STEP_S = 60.0
_LEAST_ROWS = 6  # Orekit takes a row for each coefficient of the declared degree
_GENTLE_M_S2 = 5e-5  # interpolation across a switch of this much costs at most 2 cm
_SHORTEST_SEGMENT_S = 0.05
_ROW = "{}" + " {:.9f}" * 3 + " {:.12f}" * 3
_LONGEST_LINE = 254  # that the standard allows


def ccsds_files(result: Result) -> dict[str, str]:
    export = _Export(result)
    path = result.trajectory
    chiefs = [(part.times_s, part.chief) for part in path.split(result.record.truth.new_chiefs_s)]
    switches_s = [time_s for burn in result.mission.chief_burns for time_s in burn[:2]]
    return {
        "plan.opm": export.opm(),
        "chief.oem": export.oem("chief", [part for part in chiefs if len(part[0]) > 1], switches_s),
        "deputy.oem": export.oem(
            "deputy", [(path.times_s, path.deputy)], _strong_switches_s(result)
        ),
    }


def _strong_switches_s(result: Result) -> list[float]:
    """The times across which no polynomial follows the deputy."""
    gentle_n = _GENTLE_M_S2 * result.record.truth.final_mass_kg
    strong = (burn for burn in result.burns if math.hypot(*burn.thrust_rtn_n) > gentle_n)
    return [time_s for burn in strong for time_s in (burn.start_s, burn.end_s)]


def _segment_times_s(switches_s: list[float], start_s: float, end_s: float) -> Iterator[Array]:
    """Evenly spaced, since close rows beside far ones amplify rounding, and on the microseconds
    that are written."""
    edges_s = [start_s]
    for time_s in switches_s:
        if edges_s[-1] + _SHORTEST_SEGMENT_S < time_s < end_s - _SHORTEST_SEGMENT_S:
            edges_s.append(time_s)
    for from_s, to_s in pairwise([*edges_s, end_s]):
        rows = max(math.ceil((to_s - from_s) / _MOST_STEP_S) + 1, _LEAST_ROWS)
        yield np.linspace(from_s, to_s, rows).round(6)


def _ascii(text: str) -> str:
    """Other letters are transliterated, as Ø to O."""
    return " ".join(re.sub("[^ -~]", " ", anyascii(text)).split())


class _Export:
    def __init__(self, result: Result) -> None:
        self._result = result
        self._world = result.record.world
        self._epoch = parse_epoch(self._world.epoch or "")
        self._to_working = working_from_gcrf(self._epoch)

    def opm(self) -> str:
        deputy, lighter = bodies(self._world)[1], loses_mass(self._world)
        state_km = self._result.trajectory.deputy[0] @ self._to_working / 1e3
        lines = [*self._header("OPM"), *self._metadata("deputy"), "", f"EPOCH = {self._utc(0.0)}"]
        for key, value in zip(STATE_KEYS, state_km, strict=True):
            lines.append(f"{key} = {value:.12f} [{'km/s' if 'DOT' in key else 'km'}]")
        lines += [
            f"MASS = {deputy.mass_kg:.9f} [kg]",
            f"SOLAR_RAD_AREA = {deputy.sunlit_m2:.6f} [m**2]",
            f"SOLAR_RAD_COEFF = {deputy.radiation_coefficient:.6f}",
            f"DRAG_AREA = {deputy.area_m2:.6f} [m**2]",
            f"DRAG_COEFF = {deputy.drag_coefficient:.6f}",
        ]
        mass_kg = deputy.mass_kg
        for burn in self._result.burns:
            duration_s = burn.end_s - burn.start_s
            impulse_n_s = np.multiply(burn.thrust_rtn_n, duration_s)
            burnt_kg = math.hypot(*impulse_n_s) / (
                STANDARD_GRAVITY_M_S2 * self._world.deputy.specific_impulse_s
            )
            flown_kg = burnt_kg if lighter else 0.0
            delta_v_km_s = impulse_n_s / (mass_kg - flown_kg / 2) / 1e3
            mass_kg -= flown_kg
            lines += [
                "",
                "COMMENT Constant thrust, held in the RTN frame as that frame turns",
                f"MAN_EPOCH_IGNITION = {self._utc(burn.start_s)}",
                f"MAN_DURATION = {duration_s:.6f} [s]",
                f"MAN_DELTA_MASS = {-burnt_kg:.9e} [kg]",
                "MAN_REF_FRAME = RTN",
                *(f"MAN_DV_{k} = {part:.12e} [km/s]" for k, part in enumerate(delta_v_km_s, 1)),
            ]
        return "\n".join(lines) + "\n"

    def oem(self, role: str, paths: list[tuple[Array, Array]], switches_s: list[float]) -> str:
        """A new segment begins with each path, which is times and states, and at each switch."""
        segments = (line for path in paths for line in self._segments(role, *path, switches_s))
        return "\n".join([*self._header("OEM"), *segments])

    def _segments(
        self, role: str, nodes_s: Array, states: Array, switches_s: list[float]
    ) -> list[str]:
        lines: list[str] = []
        segments_s = list(_segment_times_s(switches_s, *nodes_s[[0, -1]].tolist()))
        states_km = states_at(np.concatenate(segments_s), nodes_s, states) @ self._to_working / 1e3
        rows, metadata = iter(states_km), self._metadata(role)
        for times_s in segments_s:
            lines += ["META_START", *metadata, f"START_TIME = {self._utc(times_s[0])}"]
            lines += [f"STOP_TIME = {self._utc(times_s[-1])}", "INTERPOLATION = HERMITE"]
            lines += ["INTERPOLATION_DEGREE = 5", "META_STOP", ""]
            lines += [_ROW.format(self._utc(time_s), *next(rows).tolist()) for time_s in times_s]
            lines.append("")
        return lines

    def _metadata(self, role: str) -> list[str]:
        satellite = getattr(self._world, role)
        identity = Identity.of(satellite.name or role.upper(), *(satellite.ids or ()))
        both = identity.number and identity.designator
        lines = [
            *([f"{NUMBER_COMMENT}{identity.number}"] if both else []),
            f"OBJECT_NAME = {_ascii(identity.name) or role.upper()}",
            f"OBJECT_ID = {_ascii(identity.designator or identity.number) or 'UNKNOWN'}",
            "CENTER_NAME = EARTH",
            "REF_FRAME = GCRF",
            "TIME_SYSTEM = UTC",
        ]
        return [_ascii(line)[:_LONGEST_LINE] for line in lines]

    def _utc(self, time_s: float) -> str:
        return utc_text(self._epoch + float(time_s))

    def _header(self, kind: str) -> list[str]:
        """The file leaves without its report, so it takes the verdict and the warnings along."""
        status, message = self._result.verdict
        warnings = [*self._result.mission.warnings]
        if self._world.conjunctions and self._world.truth.model != "full":
            warnings.append(_NOT_FOR_SCREENING)
        remarks = f"{status}: {message}", *(f"warning: {warning}" for warning in warnings)
        plain = (_ascii(remark.replace("δ", "d").replace("λ", "lambda")) for remark in remarks)
        comments = [f"COMMENT {line}" for text in plain for line in textwrap.wrap(text, 100)]
        now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")
        return [f"CCSDS_{kind}_VERS = 2.0", *comments, f"CREATION_DATE = {now}", ORIGINATOR, ""]
