"""Settings that are valid, but probably do not do what was meant."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from codegen import kernel_for
from flight import Config
from flight.kernel import Request, Shape
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import shown
from ground_sim.scenario.windows import utc_windows

_RADIATION_DRIFT_M = 1.0  # in an orbit


def oversights(world: Scenario, config: Config, request: Request, period_s: float) -> Iterator[str]:
    yield from _outside_the_manoeuvre(world, request.end_s, period_s)
    yield from _doubled_by_dispersion(world)
    if request.keep_out_m:
        yield from _entering_after_the_end(request, period_s)
    drift_m = 1.5 * config.uncertainty.radiation_m_s2 * period_s**2 / math.tau
    if drift_m > _RADIATION_DRIFT_M:
        yield (
            f"unequal radiation pressure moves the deputy by about {drift_m:.0f} m an orbit, which "
            "the planner does not model; only replanning corrects it"
        )


def _entering_after_the_end(request: Request, period_s: float) -> Iterator[str]:
    final = replace(request, chief=request.chief.at(request.end_s), roe_m=request.target_m)
    times_s = request.end_s + np.linspace(0, period_s, 360)
    positions_m = kernel_for(Shape.fitting(1)).predict(final, None, times_s)[1]
    if (nearest_m := np.linalg.norm(positions_m, axis=1).min()) < request.keep_out_m:
        yield (
            f"within an orbit of the end, the target orbit passes the chief at {nearest_m:.0f} m; "
            "the keep-out sphere holds only until the end"
        )


def _outside_the_manoeuvre(world: Scenario, end_s: float, period_s: float) -> Iterator[str]:
    end_s = max([end_s, *((fault.end_orbits or 0) * period_s for fault in world.faults)])
    timing = world.schedule
    windows_s = {
        "no_thrust_s": timing.no_thrust_s,
        "no_thrust_orbits": np.multiply(timing.no_thrust_orbits, period_s).tolist(),
        "no_thrust_utc": utc_windows(world),
    }
    for key, windows in windows_s.items():
        outside = [start_s >= end_s or stop_s <= 0 for start_s, stop_s in windows]
        if outside and all(outside):
            yield f"schedule.{key} lies wholly outside the manoeuvre, and has no effect"
    for index, fault in enumerate(world.faults):
        at_s = np.multiply(fault.at_orbits or 0, period_s) if fault.at_s is None else fault.at_s
        if np.min(at_s) > end_s:
            yield f"faults[{index}] comes after the end of the manoeuvre, and has no effect"


def _doubled_by_dispersion(world: Scenario) -> Iterator[str]:
    """A range round the nominal value, where one round zero belongs."""
    for key, dispersion in world.dispersions.items():
        section, name = key.split(".")
        nominal = getattr(getattr(world, section), name)
        if dispersion.uniform and isinstance(nominal, float):
            low, high = np.ravel(dispersion.uniform)
            if 0 < low <= nominal <= high:
                yield (
                    f"dispersions.{key}.uniform = {shown(dispersion.uniform)} is added to "
                    f"{nominal:g}; for that very range, use [{low - nominal:g}, {high - nominal:g}]"
                )
