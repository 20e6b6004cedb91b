"""The command codegen."""

from pathlib import Path
from typing import Annotated

from typer import Option

from flight.kernel import Shape
from ground_sim.cli import terminal
from ground_sim.cli.options import (
    AnyOrbit,
    ChosenTimes,
    Json,
    KeepOut,
    MinThrust,
    Neighbours,
    Out,
    PassiveSafety,
    PointingRules,
)
from ground_sim.files import writing


def codegen(
    capacity: Annotated[int, Option(help="The most burns in a plan.")],
    n_dir: Annotated[int, Option(help="Sides of the qp planner's thrust polygon.")] = 12,
    planners: Annotated[str, Option(help="qp, fuel, or both with a comma.")] = "qp,fuel",
    prefix: Annotated[str, Option(help="Of every symbol and macro.")] = "ut",
    keep_out: KeepOut = False,
    min_thrust: MinThrust = False,
    passive_safety: PassiveSafety = False,
    chosen_times: ChosenTimes = False,
    pointing: PointingRules = False,
    any_orbit: AnyOrbit = False,
    neighbours: Neighbours = False,
    guidance_only: Annotated[
        bool, Option("--guidance-only", help="Only the planners: no elements, filter or ut_guide.")
    ] = False,
    target: Annotated[str | None, Option(metavar="BOARD", help="Also build its firmware.")] = None,
    prove: Annotated[
        bool, Option("--prove", help="Also run Frama-C and cppcheck, for EVIDENCE.md.")
    ] = False,
    out: Out = None,
    json: Json = False,
) -> None:
    """Write the C bundle for a flight project."""
    from codegen.bundle import write_bundle
    from ground_sim.results.header import header

    names = tuple(dict.fromkeys(name.strip().lower() for name in planners.split(",")))
    passive_safety = passive_safety or neighbours
    keep_out, chosen_times = keep_out or passive_safety, chosen_times or pointing or neighbours
    options = keep_out, min_thrust, chosen_times, passive_safety, pointing, any_orbit, neighbours
    shape = Shape(capacity, n_dir, names, *options)
    folder = out or Path("results", f"bundle-{shape.name}")
    with writing.into(folder.parent):
        manifest = write_bundle(
            shape, folder, prefix, target, navigation=not guidance_only, prove=prove
        )
    message = f"Wrote {folder}. Run `make test` there."
    if count := manifest["open_findings"]:
        message += f" The analysers leave {count} findings open: see its EVIDENCE.md."
    if target:
        from ground_sim.bench.cycle_bound import on_the_safety_time

        timing = " ".join(on_the_safety_time(target, shape))
        message += f" The default processor has 100 MHz, and two cycles an instruction. {timing}"
    summary = header("bundle", "ok", message) | manifest
    sizes = [
        (name.replace("_", " ").capitalize(), f"{value}")
        for name, value in manifest["sizes"].items()
    ]
    terminal.finish(
        summary,
        json,
        lambda: terminal.opening(f"Kernel {shape.name}", "ok", summary["message"], sizes),
    )
