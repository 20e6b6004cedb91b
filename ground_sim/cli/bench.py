"""The command bench."""

import math
from typing import Annotated, Any

from typer import Option

from flight import InputError
from flight.kernel import Shape
from ground_sim.cli import terminal
from ground_sim.cli.options import Json, KeepOut, MinThrust, Out, PassiveSafety, Target
from ground_sim.files import writing


def bench(
    target: Target = None,
    problems: Annotated[
        int, Option(min=1, max=1000, help="Random ones of each kind and size.")
    ] = 10,
    capacity: Annotated[int, Option(help="With a target: the kernel's burns.")] = 32,
    clock_mhz: Annotated[float, Option(help="With an emulator: the real clock rate.")] = 100.0,
    cycles_per_instruction: Annotated[float, Option(help="With an emulator.")] = 2.0,
    safety_s: Annotated[float, Option(help="With a target: the time that a plan may take.")] = 10.0,
    keep_out: KeepOut = False,
    min_thrust: MinThrust = False,
    passive_safety: PassiveSafety = False,
    out: Out = None,
    json: Json = False,
) -> None:
    """Measure time and memory: beside other solvers, or on a target."""
    rates = {
        "--clock-mhz": clock_mhz,
        "--cycles-per-instruction": cycles_per_instruction,
        "--safety-s": safety_s,
    }
    for option, value in rates.items():
        if not 1e-6 <= value < math.inf:
            raise InputError(f"{option} {value:g}: use a positive number")
    if out:
        writing.refuse_campaign_folder(out)
    if target:
        from ground_sim.bench import target as on_target

        shape = Shape(
            capacity,
            keep_out=keep_out or passive_safety,
            min_thrust=min_thrust,
            passive_safety=passive_safety,
        )
        instruction_s = cycles_per_instruction / (1e6 * clock_mhz)
        summary = on_target.benchmark(target, shape, instruction_s, safety_s, terminal.say)
    else:
        from ground_sim.bench import host

        summary = host.benchmark(problems, terminal.say)
    if out:
        writing.write_together(out, {writing.SUMMARY: writing.as_json(summary)})

    def show() -> None:
        assumed = f" at {clock_mhz:g} MHz and {cycles_per_instruction:g} cycles an instruction"
        title = (
            summary.get("machine")
            or f"{target}{assumed * bool(summary['seconds_per_instruction'])}"
        )
        skipped = [
            (name, f"skipped: {why}") for name, why in summary.get("skipped_peers", {}).items()
        ]
        terminal.opening(title, summary["status"], summary["message"], skipped)
        for key, heading in _HEADINGS.items():
            if rows := summary.get(key):
                columns = [name for name in rows[0] if any(row[name] is not None for row in rows)]
                head = [name.removesuffix("_s").replace("_", " ") for name in columns]
                terminal.table(heading, head, ([_cell(n, row[n]) for n in columns] for row in rows))

    terminal.finish(summary, json, show)


_HEADINGS = {
    "paper": "The paper's cases",
    "random": "Random problems: at 50 %, 99 % and 102 % of the reachable change",
    "memory": "Memory, without the stack",
    "growth": "Growth of the time, from 16 to 512 burns",
    "speed_up": "Geometric means over the paper's cases",
    "plans": "Plans",
    "cycles": "The worst cycle",
    "builds": "Firmware",
}


def _cell(name: str, value: Any) -> str:
    if isinstance(value, float) and name.endswith(("_s", "seconds")):
        scale, unit = (
            (1, "s") if abs(value) >= 1 else (1e3, "ms") if abs(value) >= 1e-3 else (1e6, "µs")
        )
        return f"{scale * value:.4g} {unit}"
    if isinstance(value, float) and abs(value) < 1000:
        return f"{value:.4g}"
    return f"{value:,.0f}" if isinstance(value, int | float) else str(value)
