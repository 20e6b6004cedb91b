"""The public surface, as lines of text. Every line of a release must hold in each later one.

`python -m tests.released.surface` prints today's. A release's folder holds the lines that it added.
"""

import inspect
import json
import re
import tempfile
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import get_args

import polars as pl
import typer.main

import flight
import flight.kernel
import ground_sim
from flight.messages import Telecommand
from ground_sim.cli import app
from tests.helpers import cli, cli_json

SCENARIO = Path(__file__).with_name("1") / "scenario.toml"

FORMATION = Path(__file__).with_name("3") / "formation.toml"
AVOIDANCE = Path(__file__).with_name("3") / "avoidance.toml"

TELECOMMANDS = [kind.__name__ for kind in get_args(Telecommand)]
NAMES = {
    "flight": [
        *flight.__all__,
        *(f"FlightApp.{name}" for name in ("step", "checkpoint", "restore")),
        *(f"FlightApp.{name}" for name in ("counters", "target_m", "schedule", "mode")),
        *(f"FlightApp.{name}" for name in ("rewind", "plan", "command", "message", "parameters")),
        *("Navigation.from_states", "Schedule.phased", "Schedule.explicit"),
    ],
    "flight.kernel": [
        *flight.kernel.__all__,
        *(f"Kernel.{name}" for name in ("plan", "check", "predict", "matrices")),
        *("Shape.fitting", "Shape.choosing", "ChiefOrbit.at", "Plan.reaches", "Plan.flyable"),
    ],
    "flight.messages": [*TELECOMMANDS, "Firing", "Firing.on", "Firing.between", "Slew"],
    "flight.orbit": ["Elements"],
    "codegen": ["kernel_for"],
    "ground_sim": ground_sim.__all__,
}
FIGURES = (
    *("status", "verdict", "summary", "burns", "delta_v_m_s", "min_separation_m", "miss_m"),
    *("terminal_error_m", "terminal_error_norm_m", "replans", "events", "final_roe_m"),
    *("runs", "failures", "cases", "success_lower_bound"),
    *("table", "figure", "has_plan", "costs", "terminal_error_rtn_m", "after_failure_m"),
    *("delta_v_limit_m_s", "open_loop_error_m", "rows", "deputies", "at_fault", "quantiles"),
)


def python_names():
    for module, names in NAMES.items():
        for name in names:
            value = import_module(module)
            for part in name.split("."):
                value = getattr(value, part)
            yield f"{module}.{name}"
            yield from (f"{module}.{name} {line}" for line in _described(value))


def _described(value):
    if isinstance(value, type) and issubclass(value, Enum):
        yield from (f"has {member.name} = {member.value}" for member in value)
    elif isinstance(value, type) and issubclass(value, Exception):
        yield f"is a {value.__base__.__name__}"
    elif callable(value):
        parameters = inspect.signature(value).parameters.values()
        yield f"needs ({', '.join(p.name for p in parameters if p.default is p.empty)})"
        for place, p in enumerate(parameters):
            where = "by name" if p.kind is p.KEYWORD_ONLY else f"in place {place}"
            default = "" if p.default is p.empty else f" = {p.default!r}"
            yield f"takes {p.name}{default} {where}"


def commands():
    root = typer.main.get_command(app)
    for name, command in {"": root, **root.commands}.items():
        yield f"unithrust {name} needs {[p.opts[0] for p in command.params if p.required]}"
        for p in command.params:
            yield f"unithrust {name} {p.opts[0]} = {p.default}"


def scenario_keys():
    schema = type(ground_sim.load_scenario(SCENARIO)).model_json_schema()
    for section, table in {"Scenario": schema, **schema["$defs"]}.items():
        for key, field in table["properties"].items():
            yield f"scenario {section}.{key}"
            yield from (f"scenario {section}.{key} may be {word}" for word in field.get("enum", ()))


def outputs(folder):
    """Of each command: the summary's keys, the files, and the tables' columns."""
    many = "--workers", 1
    for name, *words in [
        ("plan", SCENARIO, "--set", "epoch=2026-01-01"),
        ("run", SCENARIO, "--set", "epoch=2026-01-01", "--seed", 1),
        ("campaign", SCENARIO, "--runs", 2, "--seed", 1, *many),
        ("sensitivity", "rendezvous", "--burns", 0.2, "--coasts", 100, *many),
        ("compare", folder / "campaign", folder / "campaign"),
        ("codegen", "--capacity", 4, "--planners", "fuel"),
        ("sweep", SCENARIO, "--over", "deputy.mass_kg=90,100", *many),
        ("conjunction", "conjunction.cdm", "--radius-m", 10),
        ("run formation", FORMATION),
        ("run avoidance", AVOIDANCE),
    ]:
        command = name.split()[0]
        summary = cli_json(command, *words, "--out", folder / name)
        yield from (f"{name} summary {key}" for key in _keys(summary))
        for path in (folder / name).glob("[!.]*"):
            yield f"{name} writes {path.name}"
            if read := {".csv": pl.read_csv, ".parquet": pl.read_parquet}.get(path.suffix):
                yield from (f"{name} writes {path.name} with {c}" for c in read(path).columns)
    yield from (f"replay summary {key}" for key in _keys(cli_json("replay", folder / "run")))
    yield from (f"example {name}" for name in re.findall(r"^\S+", cli("example").stdout, re.M))


def _keys(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith((".files", ".counters", ".releases")):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(item, f"{path}.{key}")


def results():
    scenario = ground_sim.load_scenario(SCENARIO)
    for name, result in {
        "plan": ground_sim.plan(scenario),
        "simulate": ground_sim.simulate(scenario),
        "run_campaign": ground_sim.run_campaign(scenario, 1, workers=1),
        "sweep": ground_sim.sweep(scenario, {"deputy.mass_kg": [90]}, workers=1),
        "simulate formation": ground_sim.simulate(ground_sim.load_scenario(FORMATION)),
    }.items():
        yield from (f"ground_sim.{name}().{key}" for key in FIGURES if hasattr(result, key))


def surface():
    with tempfile.TemporaryDirectory() as folder:
        return {*python_names(), *commands(), *scenario_keys(), *outputs(Path(folder)), *results()}


if __name__ == "__main__":
    print(json.dumps(sorted(surface()), indent=0))
