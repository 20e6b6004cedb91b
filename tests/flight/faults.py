"""Flies the app with faults, and reads its events."""

from flight import FlightApp
from tests.helpers import flown

CASE = "out-of-plane-fuel"


def fault(kind, at_orbits, **keys):
    listed = "".join(f", {key} = {value}" for key, value in keys.items())
    return f'{{kind = "{kind}", at_orbits = {at_orbits}{listed}}}'


def with_faults(*faults, name=CASE, sets=()):
    return flown(name, f"faults=[{', '.join(faults)}]", *sets)


def of_kind(run, kind):
    return [event for event in run.events if event.kind is kind]


def orbits(run, time_s):
    return time_s / run.mission.period_s


def app_after(cycles, run):
    app = FlightApp(run.mission.config, run.mission.kernel)
    for cycle in run.cycles[:cycles]:
        app.step(cycle.measurement)
    return app
